/* libGL, libGLX, libOpenGL, libEGL and libGLESv2, as jumps into Python.
 *
 * source.py writes functions.h, which has a line for each function. A stub asks boot.py for its target when it is first
 * called, and interpreter.c starts Python if needed.
 */
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "library.h"

#define CALLER __builtin_return_address(0)

EXPORT void *wgl_last_caller(void) { return this_thread.caller; }

__attribute__((noinline)) static void *checked_target(void **known, const char *name) {
    return (wgl_is_beside_system ? native_target(name) : NULL) ?: python_target(known, name);
}

/* Enters a call. Returns the function to jump to, or NULL once Python has shut down. */
static void *target(void **known, const char *name, void *caller) {
    this_thread.depth++;
    this_thread.caller = caller;
    return *known && this_thread.is_direct && !has_exited ? *known : checked_target(known, name);
}

static void *egl_target(void **known, const char *name, void *caller) {
    void *system = driver_target(name, caller);
    if (!system) return target(known, name, caller);
    this_thread.depth++;
    return system;
}

#define PROCEDURE(find, name, parameters, arguments)                \
    EXPORT void name parameters {                                   \
        static void *known;                                         \
        void (*function) parameters = find(&known, #name, CALLER);  \
        if (function) function arguments;                           \
        this_thread.depth--;                                        \
    }

#define FUNCTION(find, name, parameters, arguments, result, after_exit)     \
    EXPORT result name parameters {                                         \
        static void *known;                                                 \
        result (*function) parameters = find(&known, #name, CALLER);        \
        result value = function ? function arguments : (result)after_exit;  \
        this_thread.depth--;                                                \
        return value;                                                       \
    }

#ifndef WITHOUT_GLX
EXPORT void *glXGetProcAddress(const char *name) { return wgl_address_of(name); }
EXPORT void *glXGetProcAddressARB(const char *name) { return wgl_address_of(name); }
#endif
EXPORT void *eglGetProcAddress(const char *name);

struct named { const char *name; void *address; };

/* Optimising thousands of stubs would make the first run many seconds longer, and would save only a few moves. */
#ifdef __clang__
#pragma clang optimize off
#else
#pragma GCC optimize("O0")
#endif

#include "functions.h" /* ends with `by_name`, which is sorted */

static int compare_names(const void *name, const void *entry) {
    return strcmp(name, ((const struct named *)entry)->name);
}

void *wgl_address_of(const char *name) {
    const struct named *found =
        name ? bsearch(name, by_name, sizeof by_name / sizeof *by_name, sizeof *by_name, compare_names) : NULL;
    return found ? found->address : NULL;
}

void *eglGetProcAddress(const char *name) {
    void *(*system)(const char *) = driver_target("eglGetProcAddress", CALLER);
    return system ? system(name) : wgl_address_of(name);
}
