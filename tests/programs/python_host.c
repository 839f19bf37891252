/* A program with a Python of its own, which it opens by the path in its first argument.
 *
 * Each further argument is a step: "start" starts that Python, "draw" draws a frame on this thread, "thread" draws one
 * on another thread while this one waits, and anything else is Python code. This thread never lets go of Python's lock.
 */
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <GL/gl.h>
#include <dlfcn.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>

static void *draw(void *unused) {
    EGLConfig config;
    EGLint found, wanted[] = {EGL_SURFACE_TYPE, EGL_PBUFFER_BIT, EGL_RENDERABLE_TYPE, EGL_OPENGL_BIT, EGL_NONE};
    unsigned char pixel[4] = {0};
    EGLDisplay display = eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, NULL, NULL);
    eglInitialize(display, NULL, NULL);
    eglBindAPI(EGL_OPENGL_API);
    eglChooseConfig(display, wanted, &config, 1, &found);
    EGLSurface surface = eglCreatePbufferSurface(display, config, (EGLint[]){EGL_WIDTH, 4, EGL_HEIGHT, 4, EGL_NONE});
    eglMakeCurrent(display, surface, surface, eglCreateContext(display, config, NULL, NULL));
    glColor3ub(10, 20, 30);
    glRectf(-1, -1, 1, 1);
    glReadPixels(1, 1, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, pixel);
    printf("%s drew %d %d %d\n", glGetString(GL_VENDOR), pixel[0], pixel[1], pixel[2]);
    fflush(stdout);
    eglSwapBuffers(display, surface);
    eglMakeCurrent(display, NULL, NULL, NULL);
    return NULL;
}

int main(int count, char **arguments) {
    void *python = NULL;
    for (char **step = arguments + 2; *step; step++) {
        pthread_t thread;
        if (!strcmp(*step, "draw")) {
            draw(NULL);
        } else if (!strcmp(*step, "thread")) {
            pthread_create(&thread, NULL, draw, NULL);
            pthread_join(thread, NULL);
        } else if (!strcmp(*step, "start")) {
            python = dlopen(arguments[1], RTLD_NOW | RTLD_GLOBAL);
            ((void (*)(void))dlsym(python, "Py_Initialize"))();
        } else if (((int (*)(const char *))dlsym(python, "PyRun_SimpleString"))(*step)) {
            return 1;
        }
    }
    if (python) ((void (*)(void))dlsym(python, "Py_Finalize"))();
    return 0;
}
