/* Goes through WGL, and prints what any driver must answer alike, as lines of "subject: answer". */
#include "window.h"

#define CALL(type, name) ((PFN##type##PROC)(void *)wglGetProcAddress(#name))
#define SAY(subject, format, ...) printf(subject ": " format "\n", __VA_ARGS__)

static HDC dc;
static HGLRC context;

static int integer(GLenum name) {
    int value = -1;
    glGetIntegerv(name, &value);
    return value;
}

static void clear(int rgb) {
    glClearColor((rgb >> 16) / 255.0f, (rgb >> 8 & 255) / 255.0f, (rgb & 255) / 255.0f, 1);
    glClear(GL_COLOR_BUFFER_BIT);
}

static int pixel(int x, int y) {
    GLubyte rgba[4];
    glReadPixels(x, y, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, rgba);
    return rgba[0] << 16 | rgba[1] << 8 | rgba[2];
}

/* What the screen shows, once it has had time to show `expected`. */
static int on_screen(int x, int y, int expected) {
    int rgb = -1;
    for (int tries = 0; tries < 200 && rgb != expected; tries++, Sleep(10), pump()) {
        HDC screen = GetDC(NULL);
        COLORREF color = GetPixel(screen, x, y);
        ReleaseDC(NULL, screen);
        rgb = GetRValue(color) << 16 | GetGValue(color) << 8 | GetBValue(color);
    }
    return rgb;
}

static int choose(const int *attributes) {
    int number = 0;
    UINT count = 0;
    CALL(WGLCHOOSEPIXELFORMATARB, wglChoosePixelFormatARB)(dc, attributes, NULL, 1, &number, &count);
    return count ? number : 0;
}

static int attribute(int number, int name) {
    int value = -1;
    CALL(WGLGETPIXELFORMATATTRIBIVARB, wglGetPixelFormatAttribivARB)(dc, number, 0, 1, &name, &value);
    return value;
}

static void formats(void) {
    PIXELFORMATDESCRIPTOR format;
    int number = GetPixelFormat(dc), count = DescribePixelFormat(dc, number, sizeof format, &format);
    SAY("format", "red %d, depth %d, double %lu", format.cRedBits, format.cDepthBits, format.dwFlags & PFD_DOUBLEBUFFER);
    SAY("attributes", "depth %d, double %d", attribute(number, WGL_DEPTH_BITS_ARB), attribute(number, WGL_DOUBLE_BUFFER_ARB));
    SAY("formats are counted", "%d", attribute(number, WGL_NUMBER_PIXEL_FORMATS_ARB) >= count);
    SAY("the same format again", "%d", SetPixelFormat(dc, number, &format));
    SAY("another format", "%d", SetPixelFormat(dc, number % count + 1, &format));
    SAY("impossible format", "%d", choose((int[]){WGL_DEPTH_BITS_ARB, 99, 0}));
    HDC bare = GetDC(new_window(300, 0, 16, NULL));
    HGLRC refused = wglCreateContext(bare);
    SAY("context without a format", "%d, error %lu", refused != NULL, GetLastError());
    SAY("unknown function", "%d", wglGetProcAddress("wglNothing") != NULL);
}

/* Makes a new context current in a new window of the format that is asked for. */
static void enter_window(const int *attributes) {
    HDC other = GetDC(new_window(200, 0, 32, NULL));
    SetPixelFormat(other, choose(attributes), NULL);
    wglMakeCurrent(other, wglCreateContext(other));
}

static void leave_window(void) {
    HWND window = WindowFromDC(wglGetCurrentDC());
    wglDeleteContext(wglGetCurrentContext());
    DestroyWindow(window);
    wglMakeCurrent(dc, context);
}

static void srgb_and_samples(void) {
    enter_window((int[]){WGL_DRAW_TO_WINDOW_ARB, 1, WGL_RED_BITS_ARB, 8, WGL_FRAMEBUFFER_SRGB_CAPABLE_ARB, 1, 0});
    glEnable(GL_FRAMEBUFFER_SRGB);
    clear(0x404040);
    SAY("sRGB", "%06x", pixel(1, 1));
    leave_window();
    enter_window((int[]){WGL_DRAW_TO_WINDOW_ARB, 1, WGL_SAMPLE_BUFFERS_ARB, 1, WGL_SAMPLES_ARB, 4, 0});
    SAY("samples", "%d", integer(GL_SAMPLES));
    leave_window();
}

static void showing(HWND window) {
    clear(0x2040c0);
    SwapBuffers(dc);
    SAY("shown", "%06x", on_screen(8, 8, 0x2040c0));
    for (int interval = 0; interval < 2; interval++) {
        CALL(WGLSWAPINTERVALEXT, wglSwapIntervalEXT)(interval);
        clear(0x800000 + interval);
        SwapBuffers(dc);
        int given = CALL(WGLGETSWAPINTERVALEXT, wglGetSwapIntervalEXT)();
        printf("interval %d: %d, %06x\n", interval, given, on_screen(8, 8, 0x800000 + interval));
    }
    MoveWindow(window, 0, 0, 128, 128, FALSE);
    pump();
    glViewport(0, 0, 128, 128);
    for (int frame = 0; frame < 3; frame++) { /* Mesa's software driver is late in following a window's size */
        clear(0x00ff80);
        SwapBuffers(dc);
    }
    SAY("resized", "%06x", on_screen(120, 120, 0x00ff80));

    HDC single = with_format(new_window(200, 100, 32, NULL), 0);
    wglMakeCurrent(single, wglCreateContext(single));
    clear(0xff00ff);
    glFlush();
    SAY("single-buffered", "%d, %06x", integer(GL_DOUBLEBUFFER), on_screen(208, 108, 0xff00ff));
    leave_window();

    HDC child = with_format(new_window(40, 40, 16, new_window(200, 200, 64, NULL)), PFD_DOUBLEBUFFER);
    wglMakeCurrent(child, wglCreateContext(child));
    clear(0x123456);
    SwapBuffers(child);
    SAY("child window", "%06x", on_screen(248, 248, 0x123456));
    leave_window();
}

static void with_attributes(const char *subject, const int *attributes) {
    HGLRC made = CALL(WGLCREATECONTEXTATTRIBSARB, wglCreateContextAttribsARB)(dc, NULL, attributes);
    if (!made) {
        printf("%s: refused\n%s, error: %#lx\n", subject, subject, GetLastError() & 0xFFFF);
        return;
    }
    wglMakeCurrent(dc, made);
    if (strncmp((char *)glGetString(GL_VERSION), "OpenGL ES", 9))
        printf("%s: profile %d, flags %#x, reset %#x, release %#x\n", subject, integer(GL_CONTEXT_PROFILE_MASK),
               integer(GL_CONTEXT_FLAGS), integer(GL_RESET_NOTIFICATION_STRATEGY), integer(GL_CONTEXT_RELEASE_BEHAVIOR));
    else
        printf("%s: ES\n", subject);
    wglDeleteContext(made);
    wglMakeCurrent(dc, context);
}

static void context_attributes(void) {
#define VERSION(major, minor) WGL_CONTEXT_MAJOR_VERSION_ARB, major, WGL_CONTEXT_MINOR_VERSION_ARB, minor
    with_attributes("core", (int[]){VERSION(3, 3), 0});
    with_attributes("compatibility", (int[]){VERSION(3, 3), WGL_CONTEXT_PROFILE_MASK_ARB, 2, 0});
    with_attributes("es", (int[]){VERSION(3, 0), WGL_CONTEXT_PROFILE_MASK_ARB, WGL_CONTEXT_ES2_PROFILE_BIT_EXT, 0});
    with_attributes("debug and forward-compatible", (int[]){VERSION(3, 3), WGL_CONTEXT_FLAGS_ARB, 3, 0});
    with_attributes("robust", (int[]){VERSION(3, 3), WGL_CONTEXT_FLAGS_ARB, 4, 0x8256, 0x8252, 0});
    with_attributes("no error", (int[]){VERSION(3, 3), WGL_CONTEXT_OPENGL_NO_ERROR_ARB, 1, 0});
    with_attributes("no flush", (int[]){VERSION(3, 3), WGL_CONTEXT_RELEASE_BEHAVIOR_ARB, 0, 0});
    with_attributes("version 3.9", (int[]){VERSION(3, 9), 0});
    with_attributes("profile 8", (int[]){VERSION(3, 3), WGL_CONTEXT_PROFILE_MASK_ARB, 8, 0});
}

static GLuint texture;

static DWORD WINAPI take(void *taken) { return wglMakeCurrent(dc, taken); }

static DWORD WINAPI upload(void *shared) {
    if (wglGetCurrentContext() || !wglMakeCurrent(dc, shared)) return 0;
    glBindTexture(GL_TEXTURE_2D, texture);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, 1, 1, 0, GL_RGBA, GL_UNSIGNED_BYTE, "\1\2\3\4");
    glFinish();
    return 1; /* with the context still current */
}

static DWORD on_thread(LPTHREAD_START_ROUTINE function, void *argument) {
    DWORD result = 0;
    HANDLE thread = CreateThread(NULL, 0, function, argument, 0, NULL);
    WaitForSingleObject(thread, INFINITE);
    GetExitCodeThread(thread, &result);
    return result;
}

static void sharing(void) {
    unsigned texel = 0;
    glGenTextures(1, &texture);
    glBindTexture(GL_TEXTURE_2D, texture);
    HGLRC later = wglCreateContext(dc), apart = wglCreateContext(dc);
    HGLRC at_once = CALL(WGLCREATECONTEXTATTRIBSARB, wglCreateContextAttribsARB)(dc, context, NULL);
    SAY("wglShareLists", "%d", wglShareLists(context, later));
    SAY("taken by another thread", "%lu", on_thread(take, context));
    SAY("uploaded on a thread", "%lu", on_thread(upload, later));
    wglMakeCurrent(dc, at_once);
    glBindTexture(GL_TEXTURE_2D, texture);
    glGetTexImage(GL_TEXTURE_2D, 0, GL_RGBA, GL_UNSIGNED_BYTE, &texel);
    SAY("shared texel", "%08x", texel);
    wglMakeCurrent(dc, apart);
    SAY("unshared texture", "%d", glIsTexture(texture));
    glBindTexture(GL_TEXTURE_2D, 7);
    SAY("sharing into a context with objects", "%d", wglShareLists(context, apart));
    SAY("current after its thread has ended", "%d", wglMakeCurrent(dc, later));
    wglDeleteContext(apart);
    BOOL is_current = wglMakeCurrent(dc, apart);
    SAY("deleted context", "%d, error %lu", is_current, GetLastError());
    wglMakeCurrent(dc, context);
}

static void pbuffers(void) {
    int width = 0, height = 0;
    HPBUFFERARB pbuffer = CALL(WGLCREATEPBUFFERARB, wglCreatePbufferARB)(dc, GetPixelFormat(dc), 24, 12, (int[]){0});
    CALL(WGLQUERYPBUFFERARB, wglQueryPbufferARB)(pbuffer, WGL_PBUFFER_WIDTH_ARB, &width);
    CALL(WGLQUERYPBUFFERARB, wglQueryPbufferARB)(pbuffer, WGL_PBUFFER_HEIGHT_ARB, &height);
    HDC hidden = CALL(WGLGETPBUFFERDCARB, wglGetPbufferDCARB)(pbuffer);
    wglMakeCurrent(hidden, context);
    clear(0x102030);
    SAY("pbuffer", "%d x %d, %06x", width, height, pixel(23, 11));
    CALL(WGLMAKECONTEXTCURRENTARB, wglMakeContextCurrentARB)(dc, hidden, context);
    clear(0xffffff);
    SAY("read from the pbuffer", "%06x, %d", pixel(1, 1), CALL(WGLGETCURRENTREADDCARB, wglGetCurrentReadDCARB)() == hidden);
    wglMakeCurrent(dc, context);
    CALL(WGLRELEASEPBUFFERDCARB, wglReleasePbufferDCARB)(pbuffer, hidden);
    SAY("pbuffer destroyed", "%d", CALL(WGLDESTROYPBUFFERARB, wglDestroyPbufferARB)(pbuffer));
}

int main(void) {
    HWND window = new_window(0, 0, 64, NULL);
    dc = with_format(window, PFD_DOUBLEBUFFER);
    context = wglCreateContext(dc);
    if (!wglMakeCurrent(dc, context)) return 1;
    SAY("current", "%d, %d", wglGetCurrentContext() == context, wglGetCurrentDC() == dc);
    formats();
    srgb_and_samples();
    showing(window);
    context_attributes();
    sharing();
    pbuffers();
    SAY("error", "%#x", glGetError());
    return 0;
}
