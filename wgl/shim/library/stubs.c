/* libGL, libGLX, libOpenGL, libEGL and libGLESv2, as jumps into Python.
 *
 * build.py writes the two headers. config.h says where Python and the system's libEGL are, and functions.h has a line
 * for each function. A stub asks boot.py for its target when it is first called, and starts Python if it must.
 */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <fcntl.h>
#include <link.h>
#include <locale.h>
#include <pthread.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

#include "config.h"

#define EXPORT __attribute__((visibility("default")))
#define CALLER __builtin_return_address(0)
/* Looked up late, so that this library needs neither Python's headers nor a libpython until a program calls GL. */
#define PYTHON(result, name, ...) ((result(*)(__VA_ARGS__))dlsym(RTLD_DEFAULT, #name))

enum { GIL_WAS_HELD, GIL_WAS_FREE };
enum { EGL_NOT_INITIALIZED = 0x3001 };
enum { PATIENCE_SECONDS = 5 };

/* Set by boot.py. */
EXPORT void *(*wgl_resolve)(const char *name);
EXPORT void (*wgl_before_exit)(void);

/* Set by embedded.py, where this library stands beside the system's libEGL and not in its place. */
EXPORT int wgl_is_beside_system;

static pid_t embedder; /* the process in which this library started Python */
static int has_exited;
static int (*python_is_running)(void);
static pthread_key_t thread_key;
static __thread int thread_is_attached;
static __thread void *last_caller;

EXPORT const char *wgl_system_egl = SYSTEM_EGL;
EXPORT void *wgl_last_caller(void) { return last_caller; }

/* Opens a file in the folder through which `wgl run` hears from a program's processes. */
static int open_report(const char *kind) {
    const char *folder = getenv("WGL_RUN_FOLDER");
    char path[4096];
    if (!folder) return -1;
    snprintf(path, sizeof path, "%s/%s-%d", folder, kind, (int)getpid());
    return open(path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0600);
}

static void give_up(const char *reason, const char *detail) {
    fprintf(stderr, "wgl: %s%s\n", reason, detail);
    fflush(NULL);
    close(open_report("failure"));
    _exit(2);
}

/* ---- Starting and stopping ---- */

static void before_exit(void *unused) {
    if (embedder == getpid() && wgl_before_exit && !has_exited) wgl_before_exit();
}

static void at_exit(void) {
    before_exit(NULL);
    has_exited = 1;
}

/* The main thread's destructors run ahead of every exit handler, so the GPU's driver is still whole in them. */
static void watch_main_thread(void) {
    extern int __cxa_thread_atexit_impl(void (*)(void *), void *, void *) __attribute__((weak));
    extern void *__dso_handle;
    if (__cxa_thread_atexit_impl && syscall(SYS_gettid) == getpid())
        __cxa_thread_atexit_impl(before_exit, NULL, &__dso_handle);
}

static void embed_python(void) {
    struct sigaction interrupt;
    char *locale = strdup(setlocale(LC_CTYPE, NULL));
    if (!PYTHON(int, Py_IsInitialized, void) && !dlopen(LIBPYTHON, RTLD_NOW | RTLD_GLOBAL))
        give_up("a compiled program needs Python as a shared library. Install it (apt-get install libpython"
                PYTHON_VERSION "), or a Python built with --enable-shared. ", dlerror());
    /* Python would take over Ctrl-C and the locale, which are the program's. */
    sigaction(SIGINT, NULL, &interrupt);
    PYTHON(void, Py_SetProgramName, wchar_t *)(PYTHON(wchar_t *, Py_DecodeLocale, char *, size_t *)(EXECUTABLE, NULL));
    PYTHON(void, Py_InitializeEx, int)(0);
    /* With no handler on Python's books, wgl never sets one. `threading` takes its importer for the main thread. */
    PYTHON(int, PyRun_SimpleString, const char *)("import signal, threading; signal.signal(2, signal.SIG_DFL)");
    PYTHON(void *, PyEval_SaveThread, void)();
    sigaction(SIGINT, &interrupt, NULL);
    setlocale(LC_CTYPE, locale);
    free(locale);
    embedder = getpid();
    atexit(at_exit);
}

static void find_python(void) {
    int (*is_running)(void) = PYTHON(int, Py_IsInitialized, void);
    int (*is_ending)(void) = PYTHON(int, Py_IsFinalizing, void) ?: PYTHON(int, _Py_IsFinalizing, void);
    const char *version = is_running ? PYTHON(const char *, Py_GetVersion, void)() : PYTHON_VERSION ".";
    if (strncmp(version, PYTHON_VERSION ".", strlen(PYTHON_VERSION ".")))
        give_up("wgl is installed for Python " PYTHON_VERSION ". Install it for this program's Python: ", version);
    if (!is_running || !(is_running() || (is_ending && is_ending()))) embed_python();
    python_is_running = PYTHON(int, Py_IsInitialized, void);
}

static void explain_wait(union sigval unused) {
    fputs("wgl: a thread's first GL call is still waiting for Python's global lock. If a library holds that while it "
          "waits for this thread, it will hang; have it draw on the thread that calls it\n", stderr);
}

/* Python forgets a thread of C's after each callback, and with it the current context, unless it is held on to. */
static void attach_thread(void) {
    timer_t timer;
    struct sigevent event = {.sigev_notify = SIGEV_THREAD, .sigev_notify_function = explain_wait};
    int is_timed = !embedder && syscall(SYS_gettid) != getpid() && !timer_create(CLOCK_MONOTONIC, &event, &timer);
    if (is_timed) timer_settime(timer, 0, &(struct itimerspec){.it_value.tv_sec = PATIENCE_SECONDS}, NULL);
    if (PYTHON(int, PyGILState_Ensure, void)() == GIL_WAS_FREE) PYTHON(void *, PyEval_SaveThread, void)();
    if (is_timed) timer_delete(timer);
    pthread_setspecific(thread_key, &thread_key);
    thread_is_attached = 1;
}

static void detach_thread(void *unused) {
    if (has_exited || !python_is_running() || !PYTHON(void *, PyGILState_GetThisThreadState, void)()) return;
    PYTHON(int, PyGILState_Ensure, void)();
    PYTHON(void, PyGILState_Release, int)(GIL_WAS_HELD);
    PYTHON(void, PyGILState_Release, int)(GIL_WAS_FREE);
    thread_is_attached = 0;
}

static void import_wgl(void) {
    int gil = PYTHON(int, PyGILState_Ensure, void)();
    PYTHON(int, PyRun_SimpleString, const char *)(BOOT);
    PYTHON(void, PyGILState_Release, int)(gil);
    if (!wgl_resolve) give_up("could not start in this program", "");
}

__attribute__((constructor)) static void on_load(void) {
    pthread_key_create(&thread_key, detach_thread);
    watch_main_thread();
}

static void *native_target(const char *name);

/* The function to jump to, or NULL once Python has shut down: destructors call GL as late as that. */
static void *target(void **known, const char *name, void *caller) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    void *native = wgl_is_beside_system ? native_target(name) : NULL;
    if (native) return native;
    if (!thread_is_attached) pthread_once(&once, find_python);
    if (has_exited || !python_is_running()) return NULL;
    if (!thread_is_attached) attach_thread();
    if (!wgl_resolve) import_wgl();
    last_caller = caller;
    return *known ?: (*known = wgl_resolve(name));
}

/* ---- Other drivers ---- */

static int is_in_wgpu(struct dl_phdr_info *object, size_t size, void *address) {
    if (!strstr(object->dlpi_name, "wgpu_native")) return 0;
    for (const ElfW(Phdr) *part = object->dlpi_phdr; part < object->dlpi_phdr + object->dlpi_phnum; part++)
        if (part->p_type == PT_LOAD && (uintptr_t)address - object->dlpi_addr - part->p_vaddr < part->p_memsz) return 1;
    return 0;
}

static void *system_egl;

static void open_system_egl(void) {
    /* This mapping tells `wgl run` that it was wgpu, and not the program, that loaded the system's driver. */
    int mark = memfd_create(SYSTEM_EGL_MARK, MFD_CLOEXEC);
    mmap(NULL, 1, PROT_NONE, MAP_PRIVATE, mark, 0);
    close(mark);
    system_egl = *SYSTEM_EGL ? dlopen(SYSTEM_EGL, RTLD_NOW) : NULL;
}

static void *nothing(void) { return NULL; }
static int not_initialized(void) { return EGL_NOT_INITIALIZED; }

/* wgpu's GL back end opens libEGL too, and gets this library. Its calls go on to the system's. */
static void *system_target(const char *name, void *caller) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    if (!dl_iterate_phdr(is_in_wgpu, caller)) return NULL;
    pthread_once(&once, open_system_egl);
    void *found = system_egl ? dlsym(system_egl, name) : NULL;
    return found ?: strcmp(name, "eglGetError") ? (void *)nothing : (void *)not_initialized;
}

static void *(*current_native_context)(void);
static void *(*native_address)(const char *name);

static void find_native_functions(void) {
    void *egl = *SYSTEM_EGL ? dlopen(SYSTEM_EGL, RTLD_NOW) : NULL;
    if (!egl) return;
    native_address = dlsym(egl, "eglGetProcAddress");
    current_native_context = dlsym(egl, "eglGetCurrentContext");
}

/* The system's function, while one of the system's contexts is current on this thread. */
static void *native_target(const char *name) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, find_native_functions);
    return current_native_context && current_native_context() ? native_address(name) : NULL;
}

static void *egl_target(void **known, const char *name, void *caller) {
    return system_target(name, caller) ?: target(known, name, caller);
}

static int may_be_a_driver(struct dl_phdr_info *object, size_t size, void *unused) {
    const char *name = object->dlpi_name;
    return strstr(name, "libGLX_") || strstr(name, "libEGL_") || strstr(name, "libOSMesa");
}

/* `wgl run` watches what its processes load, but one may be gone before it has looked. */
__attribute__((destructor)) static void report_drivers(void) {
    char text[4096];
    ssize_t length;
    if (!dl_iterate_phdr(may_be_a_driver, NULL)) return;
    int maps = open("/proc/self/maps", O_RDONLY | O_CLOEXEC), report = open_report("maps");
    while ((length = read(maps, text, sizeof text)) > 0 && write(report, text, length) == length) {}
    close(maps);
    close(report);
}

/* ---- The functions ---- */

#define FUNCTION(find, result, name, parameters, arguments, after_exit) \
    EXPORT result name parameters {                                     \
        static void *known;                                             \
        result(*function) parameters = find(&known, #name, CALLER);     \
        return function ? function arguments : (result)after_exit;      \
    }

EXPORT void *glXGetProcAddress(const char *name);
EXPORT void *glXGetProcAddressARB(const char *name);
EXPORT void *eglGetProcAddress(const char *name);

struct named { const char *name; void *address; };

#include "functions.h" /* ends with `by_name`, which is sorted */

static int compare_names(const void *name, const void *entry) {
    return strcmp(name, ((const struct named *)entry)->name);
}

void *glXGetProcAddress(const char *name) {
    const struct named *found =
        name ? bsearch(name, by_name, sizeof by_name / sizeof *by_name, sizeof *by_name, compare_names) : NULL;
    return found ? found->address : NULL;
}

void *glXGetProcAddressARB(const char *name) { return glXGetProcAddress(name); }

void *eglGetProcAddress(const char *name) {
    void *(*system)(const char *) = system_target("eglGetProcAddress", CALLER);
    return system ? system(name) : glXGetProcAddress(name);
}
