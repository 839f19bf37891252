/* macOS's libEGL, which passes each call to libGLESv2, as ANGLE's does. A Mach-O program takes a function only from the
 * library that it names, so this one cannot be empty as on Linux. */
#include <stdint.h>

#include "library.h"

#define PROCEDURE(find, name, parameters, arguments) \
    EXPORT void name parameters { ((void(*) parameters)wgl_address_of(#name)) arguments; }

#define FUNCTION(find, name, parameters, arguments, result, after_exit) \
    EXPORT result name parameters { return ((result(*) parameters)wgl_address_of(#name))arguments; }

#include "egl_functions.h"

EXPORT void *eglGetProcAddress(const char *name) { return wgl_address_of(name); }
