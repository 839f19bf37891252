/* The tap on Windows: an opengl32.dll with the same exports as wgl's, which passes every call on to the system's. */
#include <string.h>
#include <wchar.h>

#include "opengl32.h"
#include "tap.h"

static HMODULE system_library(void) {
    static HMODULE library;
    wchar_t path[MAX_PATH + 16];
    if (!library && GetSystemDirectoryW(path, MAX_PATH)) library = LoadLibraryW(wcscat(path, L"\\opengl32.dll"));
    return library;
}

static void *exported(const char *name) { return GetProcAddress(system_library(), name); }

static void *extension(const char *name) { return ((void *(*)(const char *))exported("wglGetProcAddress"))(name); }

void *system_function(const char *name) { return exported(name) ?: extension(name); }

void measure(int *width, int *height) {
    RECT area;
    if (GetClientRect(WindowFromDC(SYSTEM(HDC, wglGetCurrentDC, void)()), &area)) *width = area.right, *height = area.bottom;
}

static int swap_buffers(HDC dc) {
    before_swap(WindowFromDC(dc));
    return SYSTEM(int, wglSwapBuffers, HDC)(dc);
}

static int swap_layer_buffers(HDC dc, unsigned planes) {
    before_swap(WindowFromDC(dc));
    return SYSTEM(int, wglSwapLayerBuffers, HDC, unsigned)(dc, planes);
}

static void read_pixels(int x, int y, int width, int height, unsigned format, unsigned type, void *pixels) {
    SYSTEM(void, glReadPixels, int, int, int, int, unsigned, unsigned, void *)(x, y, width, height, format, type, pixels);
    after_read(x, y, width, height, format, type);
}

static void flush(void) {
    SYSTEM(void, glFlush, void)();
    after_flush();
}

static void finish(void) {
    SYSTEM(void, glFinish, void)();
    after_flush();
}

static void *replacement(const char *name) {
    static const struct { const char *name; void *function; } replaced[] = {
        {"wglSwapBuffers", swap_buffers}, {"wglSwapLayerBuffers", swap_layer_buffers}, {"glReadPixels", read_pixels},
        {"glFlush", flush}, {"glFinish", finish},
    };
    for (size_t index = 0; name && index < COUNT(replaced); index++)
        if (!strcmp(name, replaced[index].name)) return replaced[index].function;
    return NULL;
}

EXPORT void *wglGetProcAddress(const char *name) { return replacement(name) ?: extension(name); }

void *find_target(void **known, const char *name) {
    return *known ?: (*known = replacement(name) ?: system_function(name));
}

/* The system's library cannot be loaded under the loader's lock, so that waits for the first call. */
void on_load(void) {}
