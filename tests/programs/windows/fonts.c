/* Shows a frame for each way of making display lists from a font, and prints a glyph's metrics. */
#include "window.h"

static HDC dc;

static void select_font(int height) {
    SelectObject(dc, CreateFontA(height, 0, 0, 0, 400, 0, 0, 0, 0, 0, 0, NONANTIALIASED_QUALITY, 0, "DejaVu Sans"));
}

static void show(void) {
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
    glListBase(1000 - 'A');
    glCallLists(4, GL_UNSIGNED_BYTE, "BQgj");
    SwapBuffers(dc);
}

static void show_outlines(int format, float extrusion) {
    GLYPHMETRICSFLOAT metrics[42];
    if (!wglUseFontOutlinesW(dc, 'A', 42, 1000, 0, extrusion, format, metrics)) exit(3);
    GLYPHMETRICSFLOAT g = metrics['g' - 'A'];
    printf("%.2f %.2f %.2f %.2f %.2f\n", g.gmfBlackBoxX, g.gmfBlackBoxY, g.gmfptGlyphOrigin.x, g.gmfptGlyphOrigin.y,
           g.gmfCellIncX);
    glLoadIdentity();
    glTranslatef(-0.9f, 0, 0);
    glScalef(0.7f, 0.7f, 0.7f);
    glMultMatrixf((GLfloat[]){1, 0, 0, 0, 0, 1, 0, 0, -1, 0, 1, 0, 0, 0, 0, 1}); /* depth shows to the right */
    show();
}

int main(void) {
    dc = with_format(new_window(0, 0, 256, NULL), PFD_DOUBLEBUFFER);
    wglMakeCurrent(dc, wglCreateContext(dc));
    select_font(-60);
    if (!wglUseFontBitmapsA(dc, 'A', 42, 1000)) return 2;
    glRasterPos2f(-0.75f, 0);
    show();
    show_outlines(WGL_FONT_POLYGONS, 0);
    show_outlines(WGL_FONT_LINES, 0);
    glEnable(GL_DEPTH_TEST);
    glEnable(GL_CULL_FACE);
    show_outlines(WGL_FONT_POLYGONS, 0.2f);
    return 0;
}
