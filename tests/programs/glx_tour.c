/* GLX's configs, errors and drawables, as a compiled program meets them. It prints what each step gave. */
#define GLX_GLXEXT_PROTOTYPES
#include <GL/glx.h>
#include <X11/Xutil.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>

static Display *display;
static int error, first_glx_error;

static int on_error(Display *display, XErrorEvent *event) {
    error = event->error_code < first_glx_error ? event->error_code : 1000 + event->error_code - first_glx_error;
    return 0;
}

static void show(const char *step, long value) {
    XSync(display, False);
    printf("%s: %lx, error %d\n", step, value, error);
    error = 0;
}

static Window open_window(XVisualInfo *visual, int x) {
    Window root = DefaultRootWindow(display);
    XSetWindowAttributes attributes = {.colormap = XCreateColormap(display, root, visual->visual, AllocNone)};
    Window window = XCreateWindow(display, root, x, 0, 20, 10, 0, visual->depth, InputOutput, visual->visual,
                                  CWColormap | CWBorderPixel, &attributes);
    XMapWindow(display, window);
    return window;
}

static long on_screen(Drawable drawable, int x, int y) {
    return XGetPixel(XGetImage(display, drawable, x, y, 1, 1, AllPlanes, ZPixmap), 0, 0) & 0xffffff;
}

static long in_framebuffer(void) {
    unsigned pixel = 0;
    glReadPixels(0, 0, 1, 1, GL_BGRA, GL_UNSIGNED_BYTE, &pixel);
    return pixel & 0xffffff;
}

static void clear(float red, float green, float blue) {
    glClearColor(red, green, blue, 1);
    glClear(GL_COLOR_BUFFER_BIT);
}

static long integer(GLenum name) {
    GLint values[4] = {0};
    glGetIntegerv(name, values);
    return values[name == GL_VIEWPORT ? 2 : 0];
}

static GLXContext context;
static Window window;

static void *draw_on_a_thread(void *unused) {
    glXMakeCurrent(display, window, context);
    clear(1, 0, 1);
    glXSwapBuffers(display, window);
    glXMakeCurrent(display, None, NULL);
    return NULL;
}

static GLXContext create(GLXFBConfig config, int major, int minor, int profile) {
    int attributes[] = {GLX_CONTEXT_MAJOR_VERSION_ARB, major,   GLX_CONTEXT_MINOR_VERSION_ARB, minor,
                        GLX_CONTEXT_PROFILE_MASK_ARB,  profile, None};
    return glXCreateContextAttribsARB(display, config, context, True, attributes);
}

int main(void) {
    int count, value;
    unsigned width;
    pthread_t thread;
    XInitThreads();
    display = XOpenDisplay(NULL);
    glXQueryExtension(display, &first_glx_error, NULL);
    XSetErrorHandler(on_error);

    show("stereo", !!glXChooseVisual(display, 0, (int[]){GLX_RGBA, GLX_STEREO, None}));
    show("no GLX_RGBA", !!glXChooseVisual(display, 0, (int[]){GLX_DOUBLEBUFFER, None}));
    XVisualInfo *visual = glXChooseVisual(display, 0, (int[]){GLX_RGBA, GLX_DOUBLEBUFFER, GLX_STENCIL_SIZE, 1, None});
    glXGetConfig(display, visual, GLX_STENCIL_SIZE, &value);
    show("stencil", value);
    show("unknown attribute", glXGetConfig(display, visual, 0x1234, &value));
    window = open_window(visual, 0);
    context = glXCreateContext(display, visual, NULL, True);
    show("make current", glXMakeCurrent(display, window, context));
    show("viewport", integer(GL_VIEWPORT));
    clear(1, 0, 0);
    glXSwapBuffers(display, window);
    clear(0, 1, 0);
    glFinish();
    show("only a swap shows", on_screen(window, 19, 9));

    if (strstr(glXQueryExtensionsString(display, 0), "GLX_EXT_swap_control")) glXSwapIntervalEXT(display, window, 0);
    for (int frame = 1; frame <= 5; frame++) {
        clear(0.2 * frame, 0.2, 0);
        glXSwapBuffers(display, window);
    }
    glXWaitGL();
    show("the last of frames that nobody waited for", on_screen(window, 19, 9));
    if (strstr(glXQueryExtensionsString(display, 0), "GLX_EXT_swap_control")) glXSwapIntervalEXT(display, window, 1);

    XResizeWindow(display, window, 40, 30);
    XSync(display, False);
    glViewport(0, 0, 40, 30);
    clear(0, 0, 1);
    glEnable(GL_SCISSOR_TEST);
    glScissor(0, 0, 40, 1);
    clear(1, 1, 0);
    glDisable(GL_SCISSOR_TEST);
    glXSwapBuffers(display, window);
    show("top after a resize", on_screen(window, 39, 0));
    show("bottom after a resize", on_screen(window, 39, 29));

    glXMakeCurrent(display, None, NULL);
    pthread_create(&thread, NULL, draw_on_a_thread, NULL);
    pthread_join(thread, NULL);
    show("drawn on a thread", on_screen(window, 0, 0));
    show("current here", !!glXGetCurrentContext());

    XVisualInfo *single = glXChooseVisual(display, 0, (int[]){GLX_RGBA, None});
    Window other = open_window(single, 50);
    GLXContext plain = glXCreateContext(display, single, NULL, True);
    glXMakeCurrent(display, other, plain);
    show("double-buffered", integer(GL_DOUBLEBUFFER));
    clear(0, 1, 1);
    glFinish();
    show("a flush shows one buffer", on_screen(other, 0, 0));

    GLXFBConfig *configs = glXChooseFBConfig(
        display, 0, (int[]){GLX_DRAWABLE_TYPE, GLX_PBUFFER_BIT, GLX_DOUBLEBUFFER, False, GLX_RED_SIZE, 8, None}, &count);
    show("no such version", !!create(configs[0], 3, 7, GLX_CONTEXT_CORE_PROFILE_BIT_ARB));
    show("two profiles", !!create(configs[0], 3, 3, 3));
    GLXContext core = create(configs[0], 3, 3, GLX_CONTEXT_CORE_PROFILE_BIT_ARB);
    GLXPbuffer pbuffer = glXCreatePbuffer(display, configs[0], (int[]){GLX_PBUFFER_WIDTH, 9, GLX_PBUFFER_HEIGHT, 3, None});
    XFree(configs);
    glXQueryDrawable(display, pbuffer, GLX_WIDTH, &width);
    show("pbuffer's width", width);
    show("pbuffer", glXMakeContextCurrent(display, pbuffer, pbuffer, core));
    show("profile", integer(GL_CONTEXT_PROFILE_MASK));
    glXDestroyContext(display, core);
    clear(1, 1, 1);
    show("a destroyed context lives while it is current", in_framebuffer());
    show("and so does its handle", glXIsDirect(display, core));
    show("context without a drawable", glXMakeCurrent(display, window, NULL));

    glXMakeCurrent(display, window, context);
    clear(0, 0, 0);
    XDestroyWindow(display, other);
    XCloseDisplay(display); /* with a context current, and work outstanding */
    return 0;
}
