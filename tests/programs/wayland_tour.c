/* Draws through EGL on Wayland, and prints what it finds. After a line that starts with "look", it waits for a line
 * of input, so that a test can take the compositor's picture.
 *
 * The window under test is a subsurface, which the shell leaves where it is put, over a blue one that fills the screen.
 */
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <GLES2/gl2.h>
#include <stdio.h>
#include <string.h>
#include <wayland-client.h>
#include <wayland-egl.h>

#include "xdg-shell.h"

static struct wl_display *connection;
static struct wl_compositor *compositor;
static struct wl_subcompositor *subcompositor;
static struct xdg_wm_base *shell;
static EGLDisplay display;
static EGLContext context;

struct window {
    struct wl_surface *surface;
    struct wl_subsurface *role;
    struct wl_egl_window *native;
    EGLSurface egl;
};

static void on_global(void *data, struct wl_registry *registry, uint32_t name, const char *interface, uint32_t version) {
    if (!strcmp(interface, "wl_compositor")) compositor = wl_registry_bind(registry, name, &wl_compositor_interface, 4);
    if (!strcmp(interface, "wl_subcompositor")) subcompositor = wl_registry_bind(registry, name, &wl_subcompositor_interface, 1);
    if (!strcmp(interface, "xdg_wm_base")) shell = wl_registry_bind(registry, name, &xdg_wm_base_interface, 1);
}

static void on_configure(void *data, struct xdg_surface *surface, uint32_t serial) { xdg_surface_ack_configure(surface, serial); }
static void on_done(void *count, struct wl_callback *callback, uint32_t time) { ++*(int *)count; }

static void step(const char *label, long result) { printf("%s: %d, error %x\n", label, result != 0, eglGetError()); }

static void look(const char *label) {
    wl_display_roundtrip(connection);
    printf("look %s: error %x\n", label, eglGetError());
    getchar();
}

static EGLConfig config_with_alpha(int alpha) {
    EGLConfig configs[256];
    EGLint count, size, wanted[] = {EGL_RENDERABLE_TYPE, EGL_OPENGL_ES2_BIT, EGL_RED_SIZE, 8, EGL_NONE};
    eglChooseConfig(display, wanted, configs, 256, &count);
    for (int index = 0; index < count; index++)
        if (eglGetConfigAttrib(display, configs[index], EGL_BUFFER_SIZE, &size) && size == 24 + alpha) {
            eglGetConfigAttrib(display, configs[index], EGL_RED_SIZE, &size);
            if (size == 8) return configs[index];
        }
    return NULL;
}

static struct window open_window(struct wl_surface *parent, int width, int height, int alpha, const EGLAttrib *attributes) {
    struct window window = {wl_compositor_create_surface(compositor)};
    if (parent) {
        window.role = wl_subcompositor_get_subsurface(subcompositor, window.surface, parent);
        wl_subsurface_set_position(window.role, 8, 8);
        wl_subsurface_set_desync(window.role);
        wl_surface_commit(parent);
    }
    window.native = wl_egl_window_create(window.surface, width, height);
    window.egl = eglCreatePlatformWindowSurface(display, config_with_alpha(alpha), window.native, attributes);
    eglMakeCurrent(display, window.egl, window.egl, context);
    return window;
}

static void close_window(struct window window) {
    eglMakeCurrent(display, EGL_NO_SURFACE, EGL_NO_SURFACE, EGL_NO_CONTEXT);
    eglDestroySurface(display, window.egl);
    wl_egl_window_destroy(window.native);
    if (window.role) wl_subsurface_destroy(window.role);
    wl_surface_destroy(window.surface);
}

/* Half-transparent red, with a green mark near the bottom left. */
static void draw(int mark_width) {
    glClearColor(.4, 0, 0, .4);
    glClear(GL_COLOR_BUFFER_BIT);
    glEnable(GL_SCISSOR_TEST);
    glScissor(1, 2, mark_width, 3);
    glClearColor(0, 1, 0, 1);
    glClear(GL_COLOR_BUFFER_BIT);
    glDisable(GL_SCISSOR_TEST);
}

static void print_attached_size(const char *label, struct window window) {
    int width, height;
    wl_egl_window_get_attached_size(window.native, &width, &height);
    printf("%s: %d x %d\n", label, width, height);
}

static void resizing(struct window window) {
    wl_egl_window_resize(window.native, 31, 17, 0, 0);
    draw(4);
    eglSwapBuffers(display, window.egl);
    print_attached_size("resized before drawing", window);
    look("resized");

    draw(5);
    wl_egl_window_resize(window.native, 12, 25, 0, 0);
    eglSwapBuffers(display, window.egl);
    print_attached_size("resized after drawing", window);
    draw(6);
    eglSwapBuffers(display, window.egl);
    print_attached_size("a frame later", window);
    look("resized again");
}

static void moving(struct window window) {
    wl_egl_window_resize(window.native, 15, 27, -3, -2);
    for (int frame = 0; frame < 2; frame++) {
        draw(6);
        eglSwapBuffers(display, window.egl);
    }
    look("grown to the top left");
}

static void many_frames(struct window window) {
    int dispatched = 0;
    static const struct wl_callback_listener listener = {on_done};
    wl_callback_add_listener(wl_display_sync(connection), &listener, &dispatched);
    for (int frame = 0; frame < 24; frame++) {
        eglSwapInterval(display, frame < 4);
        draw(1 + frame % 10);
        eglSwapBuffers(display, window.egl);
    }
    printf("the program's events that EGL dispatched: %d\n", dispatched);
    look("after many frames");
    printf("the program's events that it dispatched: %d\n", dispatched);
}

static void tour(void) {
    struct window back = open_window(NULL, 64, 64, 0, NULL);
    static const struct xdg_surface_listener listener = {on_configure};
    struct xdg_surface *role = xdg_wm_base_get_xdg_surface(shell, back.surface);
    xdg_surface_add_listener(role, &listener, NULL);
    xdg_toplevel_set_fullscreen(xdg_surface_get_toplevel(role), NULL);
    wl_surface_commit(back.surface);
    wl_display_roundtrip(connection);
    glClearColor(0, 0, 1, 0);
    glClear(GL_COLOR_BUFFER_BIT);
    eglSwapBuffers(display, back.egl);

    const EGLAttrib opaque[] = {EGL_PRESENT_OPAQUE_EXT, EGL_TRUE, EGL_NONE};
    const char *labels[] = {"without alpha", "presented opaque", "with alpha"};
    /* Where a driver lacks the extension, a config without alpha gives the picture to expect. */
    int can_be_opaque = strstr(eglQueryString(display, EGL_EXTENSIONS), "EGL_EXT_present_opaque") != NULL;
    struct window window;
    for (int index = 0; index < 3; index++) {
        int is_opaque = index == 1 && can_be_opaque;
        window = open_window(back.surface, 21, 10, is_opaque || index == 2 ? 8 : 0, is_opaque ? opaque : NULL);
        draw(3);
        eglSwapBuffers(display, window.egl);
        look(labels[index]);
        if (index < 2) close_window(window);
    }
    resizing(window);
    many_frames(window);
    moving(window);

    EGLConfig config = config_with_alpha(8);
    step("no window", (long)eglCreatePlatformWindowSurface(display, config, NULL, NULL));
    step("a second surface", (long)eglCreatePlatformWindowSurface(display, config, window.native, NULL));
    step("a pixmap", (long)eglCreatePlatformPixmapSurface(display, config, window.native, NULL));
    wl_egl_window_destroy(window.native);
    step("a swap after the window has gone", eglSwapBuffers(display, window.egl));
    step("destroying its surface", eglDestroySurface(display, window.egl));
}

/* A surface without a role is never shown, and gets no frame callbacks. Mesa would wait for one for ever. */
static void hidden(void) {
    struct window window = open_window(NULL, 20, 10, 8, NULL);
    PFNEGLSWAPBUFFERSWITHDAMAGEKHRPROC swap = (void *)eglGetProcAddress("eglSwapBuffersWithDamageKHR");
    EGLint age, damage[] = {1, 2, 4, 3, 18, -1, 5, 2, 30, 0, 1, 1};
    for (int frame = 0; frame < 6; frame++) {
        if (frame == 4) wl_egl_window_resize(window.native, 22, 10, 0, 0);
        eglQuerySurface(display, window.egl, EGL_BUFFER_AGE_EXT, &age);
        draw(3);
        printf("frame %d: age %d, swapped %d\n", frame, age, swap(display, window.egl, damage, frame == 1 ? 3 : frame != 2));
    }
    step("a negative count", swap(display, window.egl, damage, -1));
    step("no rectangles", swap(display, window.egl, NULL, 1));
}

int main(int count, char **arguments) {
    static const struct wl_registry_listener listener = {on_global};
    setlinebuf(stdout);
    connection = wl_display_connect(NULL);
    wl_registry_add_listener(wl_display_get_registry(connection), &listener, NULL);
    wl_display_roundtrip(connection);
    display = eglGetDisplay((EGLNativeDisplayType)connection);
    step("one display", display == eglGetPlatformDisplay(EGL_PLATFORM_WAYLAND_KHR, connection, NULL));
    step("initialise", eglInitialize(display, NULL, NULL));
    context = eglCreateContext(display, EGL_NO_CONFIG_KHR, NULL, (EGLint[]){EGL_CONTEXT_MAJOR_VERSION, 2, EGL_NONE});
    (count > 1 ? hidden : tour)();
    wl_display_disconnect(connection); /* with a window still open, which the driver must not touch at exit */
}
