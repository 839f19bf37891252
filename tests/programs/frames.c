/* Draws for ever into a pbuffer, each frame a step redder. Its argument picks a misdeed. */
#define GL_GLEXT_PROTOTYPES
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <GL/gl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static void call_late(void) { glClear(GL_COLOR_BUFFER_BIT); }

static void leave(int number) { exit(7); }

/* Gives glFinish much to wait for, and has a signal's handler call exit() meanwhile. */
static void finish_until_alarm(void) {
    signal(SIGALRM, leave);
    for (int round = 0;; round++) {
        glDrawArraysInstanced(GL_POINTS, 0, 1, 200000);
        glFlush();
        if (round == 1) ualarm(5000, 0);
        glFinish();
    }
}

int main(int count, char **arguments) {
    const char *mode = count > 1 ? arguments[1] : "";
    EGLConfig config;
    EGLint found;
    unsigned char pixel[4];
    atexit(call_late);
    EGLDisplay display = eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, NULL, NULL);
    eglInitialize(display, NULL, NULL);
    eglBindAPI(EGL_OPENGL_API);
    eglChooseConfig(display, (EGLint[]){EGL_SURFACE_TYPE, EGL_PBUFFER_BIT, EGL_RENDERABLE_TYPE, EGL_OPENGL_BIT, EGL_NONE},
                    &config, 1, &found);
    EGLSurface surface = eglCreatePbufferSurface(display, config, (EGLint[]){EGL_WIDTH, 6, EGL_HEIGHT, 4, EGL_NONE});
    EGLContext newer = eglCreateContext(display, config, NULL, (EGLint[]){EGL_CONTEXT_MAJOR_VERSION, 4, EGL_NONE});
    eglMakeCurrent(display, surface, surface, eglCreateContext(display, config, NULL, NULL));
    printf("%.3s by %s, %s 4.0\n", glGetString(GL_VERSION), glGetString(GL_VENDOR), newer ? "with" : "without");
    if (!strcmp(mode, "alarm")) {
        glEnableClientState(GL_VERTEX_ARRAY);
        glVertexPointer(2, GL_FLOAT, 0, (float[]){0, 0});
        finish_until_alarm();
    }
    for (int frame = 1;; frame++) {
        glClearColor(frame * 10 / 255.0, 0, 1, 1);
        glClear(GL_COLOR_BUFFER_BIT);
        if (!strcmp(mode, "missing")) glVertexBlendARB(2);
        if (!strcmp(mode, "outside")) glReadPixels(9, 9, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, pixel);
        if (!strcmp(mode, "maps") && frame == 1) system("cat /proc/$PPID/maps");
        if (!strcmp(mode, "interrupt") && frame == 3) raise(SIGINT);
        eglSwapBuffers(display, surface);
        if (!strcmp(mode, "return") && frame == 2) return 0;
    }
}
