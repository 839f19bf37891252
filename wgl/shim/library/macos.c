/* What interpreter.c asks of the system, on macOS. This has been built, and has not been run on a Mac. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <pthread.h>

#include "library.h"

bool is_main_thread(void) { return pthread_main_np(); }

void at_thread_exit(void (*destructor)(void *)) {
    extern void _tlv_atexit(void (*)(void *), void *); /* libSystem's, for C++'s thread_local */
    _tlv_atexit(destructor, NULL);
}

/* A framework's executable only starts another, so the files cannot be compared. The caller compares sys.prefix. */
bool runs_python(const char *executable) { return dlsym(RTLD_DEFAULT, "Py_IsInitialized"); }

/* Only a private copy could keep out of a later Python's way, and private_python.c can edit only ELF files. */
bool may_start_python(void) { return false; }

const char *load_private_python(const char *path) {
    give_up("on macOS a program that has a Python must call EGL and GL from that Python's threads, with wgl installed "
            "for it. This library belongs to ", wgl_setting("EXECUTABLE"));
}

void *private_python_symbol(const char *name) { __builtin_unreachable(); }

void wait_for_python(void (*take_lock)(void)) { take_lock(); }
