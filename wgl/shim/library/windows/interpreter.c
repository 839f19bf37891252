/* wgl's opengl32.dll: starting the Python that runs wgl, attaching threads to it, and leaving it at exit.
 *
 * An extension module on Windows names its Python's DLL, so wgl's Python can share a process with one of another version.
 */
#include <stdio.h>
#include <stdlib.h>
#include <wchar.h>

#include "opengl32.h"

#define PYTHON(result, name, ...) ((result(*)(__VA_ARGS__))(void *)GetProcAddress(python, #name))

enum { GIL_WAS_HELD, GIL_WAS_FREE };

/* Set by boot.py. */
EXPORT void *(*wgl_resolve)(const char *name);
EXPORT void (*wgl_before_exit)(void);

static HMODULE python;
static int (*python_is_running)(void);
static bool is_embedded, has_exited;
static DWORD thread_slot;
static __thread bool is_attached;

EXPORT void *wgl_last_caller(void) { return this_thread.caller; }
EXPORT void wgl_set_last_error(DWORD code) { this_thread.last_error = code; }
EXPORT void *wglGetProcAddress(const char *name) { return find_stub(name); }

/* Called by `import wgl`, with that Python's Py_IsInitialized. Returns whether GL calls go to that Python. */
EXPORT int wgl_claim(void *is_running) {
    HMODULE claimant;
    GetModuleHandleExW(GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS, is_running, &claimant);
    InterlockedCompareExchangePointer((void **)&python, claimant, NULL);
    return python == claimant;
}

static _Noreturn void give_up(const char *reason) {
    fprintf(stderr, "wgl: %s\n", reason);
    fflush(NULL);
    report_path("failure", GetCurrentProcessId(), L"");
    TerminateProcess(GetCurrentProcess(), 2);
    abort();
}

/* ---- Starting Python ---- */

static const wchar_t *setting(const wchar_t *name) {
    DWORD size = GetEnvironmentVariableW(name, NULL, 0);
    wchar_t *value = size ? malloc(size * sizeof *value) : NULL;
    if (!value) give_up("this program lacks the variables that `wgl run` sets; has its environment been cleared?");
    GetEnvironmentVariableW(name, value, size);
    return value;
}

/* Python's PyStatus, which has not changed since 3.8. PyConfig has, so it is treated as opaque. */
struct status { int type; const char *function, *message; int exit_code; };
struct config { void *opaque[512]; };

/* Python starts isolated, since the locale, Ctrl-C, PYTHONHOME and PYTHONPATH belong to the program. It finds its
 * standard library beside its DLL, and WGL_BOOT names the folders of a virtual environment. */
static void start_python(void) {
    static struct config config;
    PYTHON(void, PyConfig_InitIsolatedConfig, void *)(&config);
    struct status status = PYTHON(struct status, Py_InitializeFromConfig, void *)(&config);
    if (status.type) give_up(status.message ?: "could not start Python in this program");
    /* Importing `signal` takes Ctrl-C if the program has no handler, so it is given back. `threading` is imported
     * now because it takes its importer for the main thread. */
    PYTHON(int, PyRun_SimpleString, const char *)(
        "import signal, threading\n"
        "if callable(signal.getsignal(signal.SIGINT)): signal.signal(signal.SIGINT, signal.SIG_DFL)\n");
    PYTHON(void *, PyEval_SaveThread, void)();
    is_embedded = true;
}

/* Never called from DllMain: Python loads libraries and wgpu starts threads, which the loader's lock forbids. */
static BOOL CALLBACK find_python(INIT_ONCE *once, void *parameter, void **context) {
    bool is_claimed = python;
    if (!is_claimed) {
        const wchar_t *path = setting(L"WGL_PYTHON_DLL");
        /* A program's own Python of the same version must serve, as wgl's extension modules would bind to it. */
        python = GetModuleHandleW(wcsrchr(path, L'\\') + 1) ?: LoadLibraryExW(path, NULL, LOAD_WITH_ALTERED_SEARCH_PATH);
        if (!python) give_up("could not load the Python that WGL_PYTHON_DLL names");
    }
    python_is_running = PYTHON(int, Py_IsInitialized, void);
    if (!is_claimed && !python_is_running()) start_python();
    return TRUE;
}

static void import_wgl(void) {
    static char statement[4 * LONGEST_PATH] = "import wgl.shim.library.boot";
    int gil = PYTHON(int, PyGILState_Ensure, void)();
    void *modules = PYTHON(void *, PyImport_GetModuleDict, void)();
    if (!PYTHON(void *, PyDict_GetItemString, void *, const char *)(modules, "wgl"))
        snprintf(statement, sizeof statement, "%ls", setting(L"WGL_BOOT"));
    void *scope = PYTHON(void *, PyDict_New, void)();
    enum { PY_FILE_INPUT = 257 };
    if (!PYTHON(void *, PyRun_String, const char *, int, void *, void *)(statement, PY_FILE_INPUT, scope, scope))
        PYTHON(void, PyErr_Print, void)();
    PYTHON(void, PyGILState_Release, int)(gil);
    if (!wgl_resolve) give_up("could not start in this program");
}

/* ---- Threads ---- */

/* Python drops a C thread's state after each callback, and the current context with it. This holds on to the state. */
static void attach_thread(void) {
    if (PYTHON(int, PyGILState_Ensure, void)() == GIL_WAS_FREE) PYTHON(void *, PyEval_SaveThread, void)();
    FlsSetValue(thread_slot, &thread_slot);
    is_attached = true;
}

/* As a thread ends, its context stops being current, and its state is dropped. */
static void WINAPI detach_thread(void *unused) {
    if (has_exited || !is_attached || !python_is_running()) return;
    is_attached = false;
    if (!PYTHON(void *, PyGILState_GetThisThreadState, void)()) return; /* Python's own thread has dropped it */
    ((int (*)(void *, void *))wgl_resolve("wglMakeCurrent"))(NULL, NULL);
    PYTHON(int, PyGILState_Ensure, void)();
    PYTHON(void, PyGILState_Release, int)(GIL_WAS_HELD);
    PYTHON(void, PyGILState_Release, int)(GIL_WAS_FREE);
}

void *find_target(void **known, const char *name) {
    static INIT_ONCE once = INIT_ONCE_STATIC_INIT;
    if (has_exited) return NULL;
    if (!is_attached) InitOnceExecuteOnce(&once, find_python, NULL, NULL);
    if (!python_is_running()) return NULL; /* destructors call GL as late as this */
    if (!is_attached) attach_thread();
    if (!wgl_resolve) import_wgl();
    return *known ?: (*known = wgl_resolve(name));
}

/* ---- Exit ---- */

static void (*system_exit)(DWORD status);

/* ExitProcess kills every other thread before it tells libraries, so this is the last moment at which Python can run.
 * It cannot if the exit has interrupted wgl on this thread, which then holds locks for good. */
static void exit_process(DWORD status) {
    if (is_embedded && wgl_before_exit && !has_exited && !this_thread.depth) wgl_before_exit();
    has_exited = true;
    system_exit(status);
}

void on_load(void) {
    thread_slot = FlsAlloc(detach_thread);
    system_exit = replace_import(L"kernel32.dll", "RtlExitUserProcess", exit_process);
    watch_for_other_drivers();
}
