/* The tap on Linux. It is preloaded, and passes every call on. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "tap.h"

#define EXPORT __attribute__((visibility("default")))

enum { GLX_WIDTH = 0x801D, GLX_HEIGHT, EGL_HEIGHT = 0x3056, EGL_WIDTH, EGL_DRAW = 0x3059 };

/* ---- The system's functions ---- */

typedef void *Lookup(void *library, const char *name);

static Lookup *system_dlsym(void) {
    static const char *const versions[] = {"GLIBC_2.34", "GLIBC_2.17", "GLIBC_2.2.5", "GLIBC_2.0"};
    static Lookup *found;
    for (size_t index = 0; !found && index < COUNT(versions); index++) found = dlvsym(RTLD_NEXT, "dlsym", versions[index]);
    return found;
}

static void *exported(const char *name) {
    /* libGL's glX functions lead to libGLX's, and might do so through this library. */
    static const char *const libraries[] = {"libGLX.so.0", "libEGL.so.1", "libGL.so.1", "libOpenGL.so.0", "libGLESv2.so.2"};
    for (size_t index = 0; index < COUNT(libraries); index++) {
        void *library = dlopen(libraries[index], RTLD_LAZY | RTLD_NOLOAD);
        void *function = library ? system_dlsym()(library, name) : NULL;
        if (library) dlclose(library);
        if (function) return function;
    }
    return system_dlsym()(RTLD_NEXT, name);
}

void *system_function(const char *name) {
    void *function = exported(name);
    if (!function && strstr(name, "WithDamage")) return SYSTEM(void *, eglGetProcAddress, const char *)(name);
    if (function || strncmp(name, "gl", 2) || !strncmp(name, "glX", 3)) return function;
    void *(*address_of)(const char *) = exported("glXGetProcAddressARB") ?: exported("eglGetProcAddress");
    return address_of ? address_of(name) : NULL;
}

void report(const char *name, const char *heading, const void *data, size_t length) {
    char unfinished[4096], path[4096];
    snprintf(unfinished, sizeof unfinished, "%s/unfinished-%d", getenv("WGL_RUN_FOLDER"), (int)getpid());
    snprintf(path, sizeof path, "%s/%s", getenv("WGL_RUN_FOLDER"), name);
    FILE *file = fopen(unfinished, "we");
    if (!file) return;
    int is_whole = fprintf(file, "%s\n", heading) > 0 && fwrite(data, 1, length, file) == length;
    if (!fclose(file) && is_whole) rename(unfinished, path);
}

void measure(int *width, int *height) {
    void *drawable;
    if (system_function("eglGetCurrentSurface") && (drawable = SYSTEM(void *, eglGetCurrentSurface, int)(EGL_DRAW))) {
        void *display = SYSTEM(void *, eglGetCurrentDisplay, void)();
        SYSTEM(int, eglQuerySurface, void *, void *, int, int *)(display, drawable, EGL_WIDTH, width);
        SYSTEM(int, eglQuerySurface, void *, void *, int, int *)(display, drawable, EGL_HEIGHT, height);
    } else if (system_function("glXGetCurrentDrawable") && (drawable = SYSTEM(void *, glXGetCurrentDrawable, void)())) {
        void *display = SYSTEM(void *, glXGetCurrentDisplay, void)();
        SYSTEM(void, glXQueryDrawable, void *, void *, int, int *)(display, drawable, GLX_WIDTH, width);
        SYSTEM(void, glXQueryDrawable, void *, void *, int, int *)(display, drawable, GLX_HEIGHT, height);
    }
}

/* ---- The calls that show a picture ---- */

EXPORT void glXSwapBuffers(void *display, void *drawable) {
    before_swap(drawable);
    SYSTEM(void, glXSwapBuffers, void *, void *)(display, drawable);
}

EXPORT int eglSwapBuffers(void *display, void *surface) {
    before_swap(surface);
    return SYSTEM(int, eglSwapBuffers, void *, void *)(display, surface);
}

#define SWAP_WITH_DAMAGE(function)                                                                           \
    EXPORT int function(void *display, void *surface, const int *rectangles, int count) {                    \
        before_swap(surface);                                                                                \
        return SYSTEM(int, function, void *, void *, const int *, int)(display, surface, rectangles, count); \
    }

SWAP_WITH_DAMAGE(eglSwapBuffersWithDamageEXT)
SWAP_WITH_DAMAGE(eglSwapBuffersWithDamageKHR)

EXPORT void glReadPixels(int x, int y, int width, int height, unsigned format, unsigned type, void *pixels) {
    SYSTEM(void, glReadPixels, int, int, int, int, unsigned, unsigned, void *)(x, y, width, height, format, type, pixels);
    after_read(x, y, width, height, format, type);
}

EXPORT void glFlush(void) {
    SYSTEM(void, glFlush, void)();
    after_flush();
}

EXPORT void glFinish(void) {
    SYSTEM(void, glFinish, void)();
    after_flush();
}

/* ---- The ways in which programs look those up ---- */

static void *replacement(const char *name);

#define GET_PROC_ADDRESS(function)                                                                \
    EXPORT void *function(const char *name) {                                                     \
        return replacement(name) ?: SYSTEM(void *, function, const char *)(name);                 \
    }

GET_PROC_ADDRESS(glXGetProcAddress)
GET_PROC_ADDRESS(glXGetProcAddressARB)
GET_PROC_ADDRESS(eglGetProcAddress)

static void *replacement(const char *name) {
    static const struct { const char *name; void *function; } replaced[] = {
        {"glXSwapBuffers", glXSwapBuffers}, {"eglSwapBuffers", eglSwapBuffers}, {"glReadPixels", glReadPixels},
        {"glFlush", glFlush}, {"glFinish", glFinish}, {"glXGetProcAddress", glXGetProcAddress},
        {"glXGetProcAddressARB", glXGetProcAddressARB}, {"eglGetProcAddress", eglGetProcAddress},
        {"eglSwapBuffersWithDamageEXT", eglSwapBuffersWithDamageEXT},
        {"eglSwapBuffersWithDamageKHR", eglSwapBuffersWithDamageKHR},
    };
    for (size_t index = 0; name && index < COUNT(replaced); index++)
        if (!strcmp(name, replaced[index].name)) return replaced[index].function;
    return NULL;
}

EXPORT void *dlsym(void *library, const char *name) {
    void *ours = replacement(name);
    if (ours && exported(name)) return system_dlsym()(library, name) ? ours : NULL;
    if (ours && system_dlsym()(library, name) == ours) return NULL; /* no GL is loaded, and so none must seem to be */
    return system_dlsym()(library, name); /* a tail call, so that RTLD_NEXT still counts from the caller */
}
