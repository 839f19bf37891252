/* What the C files of wgl's libGL share. */
#include <stdbool.h>

#define EXPORT __attribute__((visibility("default")))

struct thread {
    int depth;     /* how many of the library's functions the thread is inside */
    int is_direct; /* its calls need no check but `has_exited` on their way into Python */
    void *caller;  /* the return address of its last call */
};

/* stubs.c */
/* Returns the stub of a function, or NULL. */
EXPORT void *wgl_address_of(const char *name);

/* interpreter.c */
extern __thread struct thread this_thread __attribute__((tls_model("initial-exec")));
extern int has_exited;
/* Returns Python's function for a name and keeps it in `known`, or returns NULL once Python has shut down. */
void *python_target(void **known, const char *name);

/* settings.c */
const char *own_path(void);
/* Ends the process if the library has no such setting. */
EXPORT const char *wgl_setting(const char *name);

/* reports.c */
int open_report(const char *kind);
_Noreturn void give_up(const char *reason, const char *detail);

/* linux.c or macos.c */
bool is_main_thread(void);
/* exit() runs its thread's destructors before any exit handler, so they find the GPU's driver still whole. */
void at_thread_exit(void (*destructor)(void *));
/* Whether this process may be a run of that Python. */
bool runs_python(const char *executable);
/* Whether the program has code that would start a Python of its own. */
bool may_start_python(void);
/* Calls a function that waits for the global lock of the program's Python. On Linux a long wait is explained. */
void wait_for_python(void (*take_lock)(void));

/* private_python.c or macos.c */
/* Returns NULL, or why the library could not be loaded. */
const char *load_private_python(const char *path);
void *private_python_symbol(const char *name);

#ifdef WITHOUT_SYSTEM_EGL
#define driver_target(name, caller) NULL
#define native_target(name) NULL
enum { wgl_is_beside_system };
#else
/* system_egl.c */
/* Returns the system's EGL function if the caller is a driver beneath wgl, and otherwise NULL. */
void *driver_target(const char *name, void *caller);
/* Returns the system's function if one of the system's contexts is current on this thread, and otherwise NULL. */
void *native_target(const char *name);
extern int wgl_is_beside_system;
#endif
