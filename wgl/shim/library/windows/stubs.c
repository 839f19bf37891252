/* The exports of opengl32.dll. functions.h is generated, and has a line for each. */
#include <stdlib.h>
#include <string.h>

#include "opengl32.h"

__thread struct thread this_thread;
HMODULE this_library;

__attribute__((noinline)) static void *target(void **known, const char *name, void *caller) {
    this_thread.depth++;
    this_thread.caller = caller;
    return find_target(known, name);
}

__attribute__((noinline)) static void leave(void) {
    this_thread.depth--;
    if (this_thread.last_error) SetLastError(this_thread.last_error);
    this_thread.last_error = 0;
}

#define PROCEDURE(find, name, parameters, arguments)                                    \
    EXPORT void name parameters {                                                       \
        static void *known;                                                             \
        void (*function) parameters = find(&known, #name, __builtin_return_address(0)); \
        if (function) function arguments;                                               \
        leave();                                                                        \
    }

#define FUNCTION(find, name, parameters, arguments, result, after_exit)                   \
    EXPORT result name parameters {                                                       \
        static void *known;                                                               \
        result (*function) parameters = find(&known, #name, __builtin_return_address(0)); \
        result value = function ? function arguments : (result)after_exit;                \
        leave();                                                                          \
        return value;                                                                     \
    }

struct named { const char *name; void *address; };

/* Optimising thousands of stubs would take many seconds, and would save only a few moves. */
#pragma clang optimize off
#include "functions.h" /* ends with `by_name`, which is sorted */
#pragma clang optimize on

static int compare_names(const void *name, const void *entry) {
    return strcmp(name, ((const struct named *)entry)->name);
}

void *find_stub(const char *name) {
    const struct named *found = name ? bsearch(name, by_name, COUNT(by_name), sizeof *by_name, compare_names) : NULL;
    return found ? found->address : NULL;
}

BOOL WINAPI DllMain(HINSTANCE library, DWORD reason, void *unused) {
    if (reason != DLL_PROCESS_ATTACH) return TRUE;
    /* SDL and GLFW free the library and load it again, so it is pinned. */
    GetModuleHandleExW(GET_MODULE_HANDLE_EX_FLAG_PIN | GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS, (void *)library,
                       &this_library);
    preload_into_children();
    on_load();
    return TRUE;
}
