/* Loads libEGL and libGLESv2 by the two paths that it is given, as ANGLE's users do, and clears a pbuffer on a thread.
 * It needs no header of GL's, which macOS lacks. */
#include <dlfcn.h>
#include <pthread.h>
#include <stdio.h>

#define CALL(library, result, name, ...) ((result(*)(__VA_ARGS__))dlsym(library, #name))

enum { EGL_SURFACE_TYPE = 0x3033, EGL_NONE = 0x3038, EGL_HEIGHT = 0x3056, EGL_WIDTH, EGL_CONTEXT_CLIENT_VERSION = 0x3098 };
enum { EGL_PBUFFER_BIT = 1, GL_UNSIGNED_BYTE = 0x1401, GL_RGBA = 0x1908, GL_VENDOR = 0x1F00, GL_COLOR_BUFFER_BIT = 0x4000 };

static void *egl, *gles, *display;

static void *draw(void *config) {
    unsigned char pixel[4] = {0};
    void *surface = CALL(egl, void *, eglCreatePbufferSurface, void *, void *, int *)(
        display, config, (int[]){EGL_WIDTH, 4, EGL_HEIGHT, 4, EGL_NONE});
    void *context = CALL(egl, void *, eglCreateContext, void *, void *, void *, int *)(
        display, config, NULL, (int[]){EGL_CONTEXT_CLIENT_VERSION, 2, EGL_NONE});
    CALL(egl, int, eglMakeCurrent, void *, void *, void *, void *)(display, surface, surface, context);
    CALL(gles, void, glClearColor, float, float, float, float)(1, 0.2f, 0, 1);
    void (*clear)(int) = CALL(egl, void *, eglGetProcAddress, const char *)("glClear");
    clear(GL_COLOR_BUFFER_BIT);
    CALL(gles, void, glReadPixels, int, int, int, int, int, int, void *)(1, 1, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, pixel);
    printf("%d %d %d by %s\n", pixel[0], pixel[1], pixel[2], CALL(gles, char *, glGetString, int)(GL_VENDOR));
    return NULL;
}

int main(int count, char **paths) {
    void *config;
    pthread_t thread;
    if (!(egl = dlopen(paths[1], RTLD_NOW)) || !(gles = dlopen(paths[2], RTLD_NOW))) return puts(dlerror()), 1;
    display = CALL(egl, void *, eglGetDisplay, void *)(NULL);
    CALL(egl, int, eglInitialize, void *, int *, int *)(display, NULL, NULL);
    CALL(egl, int, eglChooseConfig, void *, int *, void **, int, int *)(
        display, (int[]){EGL_SURFACE_TYPE, EGL_PBUFFER_BIT, EGL_NONE}, &config, 1, &count);
    pthread_create(&thread, NULL, draw, config);
    return pthread_join(thread, NULL);
}
