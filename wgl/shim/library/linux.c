/* What interpreter.c asks of the system, on Linux with glibc. */
#define _GNU_SOURCE
#include <link.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

#include "library.h"
#include "names.h"

enum { PATIENCE_SECONDS = 5 };

bool is_main_thread(void) { return syscall(SYS_gettid) == getpid(); }

void at_thread_exit(void (*destructor)(void *)) {
    extern int __cxa_thread_atexit_impl(void (*)(void *), void *, void *) __attribute__((weak));
    extern void *__dso_handle;
    if (__cxa_thread_atexit_impl) __cxa_thread_atexit_impl(destructor, NULL, &__dso_handle);
}

bool runs_python(const char *executable) {
    struct stat running, installed;
    if (stat("/proc/self/exe", &running) || stat(executable, &installed)) return false;
    return running.st_dev == installed.st_dev && running.st_ino == installed.st_ino;
}

static bool names_pythons_start(const char *bytes, size_t size) {
    static const char *const starters[] = {"Py_Initialize", "Py_BytesMain", "Py_Main"};
    for (const char *end = bytes + size; (bytes = memmem(bytes, end - bytes, "Py_", 3)); bytes++)
        for (size_t index = 0; index < sizeof starters / sizeof *starters; index++) {
            size_t length = strlen(starters[index]);
            if (length <= (size_t)(end - bytes) && !memcmp(bytes, starters[index], length)) return true;
        }
    return false;
}

/* A library that is to start Python later holds the name of a function that does so, for the linker or for dlsym. */
static int can_start_python(struct dl_phdr_info *object, size_t size, void *unused) {
    bool code_is_apart = false; /* from the constants, so that it need not be read */
    if (strstr(object->dlpi_name, STUBS)) return false;
    for (const ElfW(Phdr) *part = object->dlpi_phdr; part < object->dlpi_phdr + object->dlpi_phnum; part++) {
        if (part->p_type != PT_LOAD) continue;
        code_is_apart |= part->p_flags == PF_R;
        bool has_constants = part->p_flags == PF_R || (part->p_flags == (PF_R | PF_X) && !code_is_apart);
        const char *bytes = (char *)object->dlpi_addr + part->p_vaddr;
        if (has_constants && names_pythons_start(bytes, part->p_filesz)) return true;
    }
    return false;
}

bool may_start_python(void) { return dl_iterate_phdr(can_start_python, NULL); }

static void explain_wait(union sigval unused) {
    fputs("wgl: a thread's first GL call is still waiting for Python's global lock. If a library holds that while it "
          "waits for this thread, it will hang; have it draw on the thread that calls it\n", stderr);
}

void wait_for_python(void (*take_lock)(void)) {
    timer_t timer;
    struct sigevent event = {.sigev_notify = SIGEV_THREAD, .sigev_notify_function = explain_wait};
    bool is_timed = !timer_create(CLOCK_MONOTONIC, &event, &timer);
    if (is_timed) timer_settime(timer, 0, &(struct itimerspec){.it_value.tv_sec = PATIENCE_SECONDS}, NULL);
    take_lock();
    if (is_timed) timer_delete(timer);
}
