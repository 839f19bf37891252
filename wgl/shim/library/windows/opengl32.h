/* What the C files of an opengl32.dll share. There are two such libraries: wgl's, and the tap of `wgl compare`. */
#define NOGDI /* which would declare the wgl* functions as imports */
#define WIN32_LEAN_AND_MEAN
#include <stdbool.h>
#include <stdint.h>
#include <windows.h>

#define EXPORT __declspec(dllexport)
#define COUNT(array) (sizeof array / sizeof *array)

enum { LONGEST_PATH = 4096 };

struct thread {
    int depth;        /* how many of the library's functions the thread is inside */
    void *caller;     /* the return address of its last call */
    DWORD last_error; /* to be set as the call returns */
};

/* stubs.c */
extern __thread struct thread this_thread;
extern HMODULE this_library;
void *find_stub(const char *name);

/* Each of the two libraries has its own of these. */
void on_load(void);
/* Returns the function that does a call, and keeps it in `known`. With NULL, the call does nothing. */
void *find_target(void **known, const char *name);

/* children.c */
/* Points a module's import of a function at another. Returns the function that it pointed at, or NULL. */
void *replace_import(const wchar_t *module, const char *name, void *replacement);
void preload_into_children(void);

/* drivers.c */
void watch_for_other_drivers(void);

/* preload.c */
/* Returns NULL, or why the process, which must not have run yet, cannot be given the library. */
const char *preload(HANDLE process, const wchar_t *library);

/* reports.c */
void report(const char *name, const char *heading, const void *data, size_t length);
void report_path(const char *kind, DWORD process, const wchar_t *path);
