/* Choosing the Python that runs wgl, starting it, attaching threads to it, and leaving it at exit. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "library.h"

/* Python's functions are looked up late, so this library needs no Python headers, and no libpython until a GL call. */
#define PYTHON(result, name, ...) ((result(*)(__VA_ARGS__))python_symbol(#name))
#define HOST_PYTHON(result, name, ...) ((result(*)(__VA_ARGS__))dlsym(RTLD_DEFAULT, #name))

enum { GIL_WAS_HELD, GIL_WAS_FREE };

enum interpreter {
    UNCHOSEN,
    HOST,     /* the program's own, which has imported wgl or is the one that wgl is installed for */
    EMBEDDED, /* started here, in a program that has no Python */
    PRIVATE,  /* started here from the copy of private_python.c, in a program that has another Python */
};

/* Set by boot.py. */
EXPORT void *(*wgl_resolve)(const char *name);
EXPORT void (*wgl_before_exit)(void);

__thread struct thread this_thread;
int has_exited;

static __thread enum { DETACHED, ATTACHED, ABANDONED } thread_state;
static _Atomic enum interpreter interpreter;
static pid_t embedder; /* the process in which this library started Python */
static int (*python_is_running)(void);
static pthread_key_t thread_key;

static void *python_symbol(const char *name) {
    return interpreter == PRIVATE ? private_python_symbol(name) : dlsym(RTLD_DEFAULT, name);
}

/* ---- Choosing a Python ---- */

/* Whether the program is the Python that wgl is installed for, in the same environment, and is making this call. */
static bool host_is_wgls_python(void) {
    if (!runs_python(wgl_setting("EXECUTABLE"))) return false;
    if (!HOST_PYTHON(int, Py_IsInitialized, void)()) return true; /* it is exiting, and calls will do nothing */
    /* For a thread that Python did not start, the lock's holder may be waiting. */
    if (!HOST_PYTHON(void *, PyGILState_GetThisThreadState, void)()) return false;
    int gil = HOST_PYTHON(int, PyGILState_Ensure, void)();
    void *prefix = HOST_PYTHON(void *, PySys_GetObject, const char *)("prefix");
    const char *text = prefix ? HOST_PYTHON(const char *, PyUnicode_AsUTF8, void *)(prefix) : NULL;
    bool is_same = text && !strcmp(text, wgl_setting("PREFIX"));
    if (!text) HOST_PYTHON(void, PyErr_Clear, void)();
    HOST_PYTHON(void, PyGILState_Release, int)(gil);
    return is_same;
}

static enum interpreter best_interpreter(void) {
    const char *forced = getenv("WGL_PRIVATE_PYTHON");
    if (forced && !strcmp(forced, "1")) return PRIVATE;
    if (host_is_wgls_python()) return HOST;
    return dlsym(RTLD_DEFAULT, "Py_IsInitialized") || may_start_python() ? PRIVATE : EMBEDDED;
}

/* The first choice stands. Returns it. */
static enum interpreter choose(enum interpreter wanted) {
    enum interpreter chosen = UNCHOSEN;
    return atomic_compare_exchange_strong(&interpreter, &chosen, wanted) ? wanted : chosen;
}

/* Called by `import wgl`, with that Python's Py_IsInitialized. Returns whether GL calls go to that Python. */
EXPORT int wgl_claim(int (*is_running)(void)) { return choose(HOST) != PRIVATE || is_running == python_is_running; }

/* ---- Exit ---- */

/* Whether exit() has interrupted wgl on this thread, as from a signal handler. wgl then holds locks for good. */
static bool wgl_is_interrupted(void) {
    bool is_wgls_thread = thread_state != ATTACHED && PYTHON(void *, PyGILState_GetThisThreadState, void)();
    return this_thread.depth || is_wgls_thread;
}

static void before_exit(void *unused) {
    if (embedder == getpid() && wgl_before_exit && !has_exited && !wgl_is_interrupted()) wgl_before_exit();
}

static void at_exit(void) {
    before_exit(NULL);
    has_exited = true;
}

/* The program's exit handlers may call GL. If exit() has interrupted a call, theirs must do nothing. */
static void abandon_interrupted_call(void *unused) {
    if (!this_thread.depth) return;
    thread_state = ABANDONED;
    this_thread.is_direct = false;
}

/* `wgl run --frames` ends a program with _exit, which would lose what the program's Python has buffered. */
EXPORT void wgl_flush_host_python(void) {
    int (*is_running)(void) = HOST_PYTHON(int, Py_IsInitialized, void);
    if (interpreter != PRIVATE || !is_running || !is_running()) return;
    int gil = HOST_PYTHON(int, PyGILState_Ensure, void)();
    HOST_PYTHON(int, PyRun_SimpleString, const char *)(
        "import sys\n"
        "for stream in (sys.stdout, sys.stderr):\n"
        "    try: stream.flush()\n"
        "    except Exception: pass\n");
    HOST_PYTHON(void, PyGILState_Release, int)(gil);
}

/* ---- Starting Python ---- */

/* Python's PyStatus and PyPreConfig, which have not changed since 3.8. PyConfig has, so it is treated as opaque. */
struct status { int type; const char *function, *message; int exit_code; };
struct preconfig { int earlier_fields[7], utf8_mode, later_fields[24]; };
struct config { void *opaque[512]; };

static void check(struct status status) {
    if (status.type) give_up("could not start Python in this program: ", status.message ?: "it exited");
}

static void load_python(void) {
    const char *path = wgl_setting("LIBPYTHON");
    const char *failure = interpreter == PRIVATE                 ? load_private_python(path)
                          : dlopen(path, RTLD_NOW | RTLD_GLOBAL) ? NULL
                                                                 : dlerror();
    if (failure) give_up(wgl_setting("WITHOUT_LIBPYTHON"), failure);
}

/* Python starts isolated, since the locale, the signals, PYTHONHOME and PYTHONPATH belong to the program. */
static void start_python(void) {
    static struct config config;
    struct preconfig preconfig;
    PYTHON(void, PyPreConfig_InitIsolatedConfig, void *)(&preconfig);
    preconfig.utf8_mode = true;
    check(PYTHON(struct status, Py_PreInitialize, void *)(&preconfig));
    PYTHON(void, PyConfig_InitIsolatedConfig, void *)(&config);
    /* Python finds its home and its virtual environment from argv[0]. */
    const char *executable = wgl_setting("EXECUTABLE");
    check(PYTHON(struct status, PyConfig_SetBytesArgv, void *, ssize_t, const char **)(&config, 1, &executable));
    check(PYTHON(struct status, Py_InitializeFromConfig, void *)(&config));
    /* Importing `signal` takes Ctrl-C if the program has no handler, so it is given back. `threading` is imported
     * now because it takes its importer for the main thread. */
    PYTHON(int, PyRun_SimpleString, const char *)(
        "import signal, threading\n"
        "if callable(signal.getsignal(signal.SIGINT)): signal.signal(signal.SIGINT, signal.SIG_DFL)\n");
    PYTHON(void *, PyEval_SaveThread, void)();
    embedder = getpid();
    atexit(at_exit);
}

static void find_python(void) {
    if (interpreter == UNCHOSEN) choose(best_interpreter());
    if (interpreter != HOST) load_python();
    python_is_running = PYTHON(int, Py_IsInitialized, void);
    if (interpreter != HOST) start_python();
}

static void import_wgl(void) {
    int gil = PYTHON(int, PyGILState_Ensure, void)();
    void *path = PYTHON(void *, PyUnicode_DecodeFSDefault, const char *)(own_path());
    PYTHON(int, PySys_SetObject, const char *, void *)("_wgl_library", path); /* for boot.py */
    PYTHON(void, Py_DecRef, void *)(path);
    /* A host finds wgl by its own path, and that may be another installation, for another version of Python. */
    bool is_imported = PYTHON(void *, PyDict_GetItemString, void *, const char *)(
        PYTHON(void *, PyImport_GetModuleDict, void)(), "wgl");
    PYTHON(int, PyRun_SimpleString, const char *)(wgl_setting(is_imported ? "BOOT" : "BOOT_WITH_PATH"));
    PYTHON(void, PyGILState_Release, int)(gil);
    if (!wgl_resolve) give_up("could not start in this program", "");
}

/* ---- Threads ---- */

/* Python drops a C thread's state after each callback, and the current context with it. This holds on to the state. */
static void hold_thread_state(void) {
    if (PYTHON(int, PyGILState_Ensure, void)() == GIL_WAS_FREE) PYTHON(void *, PyEval_SaveThread, void)();
}

static void attach_thread(void) {
    if (interpreter == HOST && !is_main_thread()) wait_for_python(hold_thread_state);
    else hold_thread_state();
    pthread_setspecific(thread_key, &thread_key);
    thread_state = ATTACHED;
}

static void detach_thread(void *unused) {
    if (has_exited || thread_state != ATTACHED || !python_is_running()) return;
    this_thread.is_direct = false;
    thread_state = DETACHED;
    if (!PYTHON(void *, PyGILState_GetThisThreadState, void)()) return;
    PYTHON(int, PyGILState_Ensure, void)();
    PYTHON(void, PyGILState_Release, int)(GIL_WAS_HELD);
    PYTHON(void, PyGILState_Release, int)(GIL_WAS_FREE);
}

__attribute__((constructor)) static void on_load(void) {
    pthread_key_create(&thread_key, detach_thread);
    if (is_main_thread()) at_thread_exit(before_exit);
}

void *python_target(void **known, const char *name) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    if (thread_state == ABANDONED) return NULL;
    if (thread_state == DETACHED) {
        at_thread_exit(abandon_interrupted_call);
        pthread_once(&once, find_python);
    }
    if (has_exited || !python_is_running()) return NULL; /* destructors call GL as late as this */
    if (thread_state == DETACHED) attach_thread();
    if (!wgl_resolve) import_wgl();
    /* Only a host's Python can be finalised while the process goes on. */
    this_thread.is_direct = interpreter != HOST;
    return *known ?: (*known = wgl_resolve(name));
}
