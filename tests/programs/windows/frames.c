/* Shows three frames, the nth with 10n of red behind a triangle, and exits with the status that is its argument.
 * With a second argument, it copies outside the window, which `wgl check` reports. */
#include "window.h"

int main(int count, char **arguments) {
    HDC dc = with_format(new_window(0, 0, 64, NULL), PFD_DOUBLEBUFFER);
    if (!wglMakeCurrent(dc, wglCreateContext(dc))) return 99;
    printf("renderer: %s\n", glGetString(GL_RENDERER));
    fprintf(stderr, "on standard error\n");
    if (count > 2) glCopyTexImage2D(GL_TEXTURE_2D, 0, GL_RGB, 60, 60, 16, 16, 0);
    for (int frame = 1; frame <= 3; frame++) {
        glClearColor(frame * 10 / 255.0f, 0, 1, 1);
        glClear(GL_COLOR_BUFFER_BIT);
        glBegin(GL_TRIANGLES);
        glColor3d(1, 1, 0);
        glVertex2f(-0.5f, -0.5f), glVertex2f(0.5f, -0.5f), glVertex2f(0, 0.75f);
        glEnd();
        SwapBuffers(dc);
    }
    return count > 1 ? strtoul(arguments[1], NULL, 0) : 0;
}
