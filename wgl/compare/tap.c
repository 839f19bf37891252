/* Takes a program's frames on the system's own GL driver. tap_linux.c and tap_windows.c intercept its calls.
 *
 * on_wgl.py takes the same frames on wgl, and frames.py reads the files of both.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "tap.h"

/* So that no header of GL's need be installed. */
enum {
    GL_FRONT = 0x404, GL_BACK, GL_READ_BUFFER = 0xC02, GL_DOUBLEBUFFER = 0xC32,
    GL_PACK_ROW_LENGTH = 0xD02, GL_PACK_SKIP_ROWS, GL_PACK_SKIP_PIXELS, GL_PACK_ALIGNMENT,
    GL_UNSIGNED_BYTE = 0x1401, GL_RGB = 0x1907, GL_RGBA, GL_RENDERER = 0x1F01, GL_VERSION, GL_BGR = 0x80E0, GL_BGRA,
    GL_PIXEL_PACK_BUFFER = 0x88EB, GL_PIXEL_PACK_BUFFER_BINDING = 0x88ED, GL_DRAW_FRAMEBUFFER_BINDING = 0x8CA6,
    GL_READ_FRAMEBUFFER = 0x8CA8, GL_DRAW_FRAMEBUFFER, GL_READ_FRAMEBUFFER_BINDING, GL_FRAMEBUFFER = 0x8D40,
    GL_FRONT_LEFT = 0x400, GL_BACK_LEFT = 0x402, GL_RED_BITS = 0xD52, GL_FRAMEBUFFER_ATTACHMENT_RED_SIZE = 0x8212,
    GL_SCISSOR_TEST = 0xC11, GL_NEAREST = 0x2600, GL_COLOR_BUFFER_BIT = 0x4000, GL_RGBA8 = 0x8058, GL_SAMPLES = 0x80A9,
    GL_RENDERBUFFER_BINDING = 0x8CA7, GL_COLOR_ATTACHMENT0 = 0x8CE0, GL_RENDERBUFFER = 0x8D41, GL_RGB8 = 0x8051,
    GL_ALPHA_BITS = 0xD55, GL_FRAMEBUFFER_SRGB = 0x8DB9,
};

enum kind { SWAP, READ, FLUSH, FIRST_SWAP };
static const char *const kind_names[] = {"swap", "read", "flush"};
static int counts[3];

/* ---- Reading, with GL's state left as it was ---- */

static const char *string(unsigned name) { return SYSTEM(const char *, glGetString, unsigned)(name) ?: ""; }
static int is_es(void) { return !strncmp(string(GL_VERSION), "OpenGL ES", 9); }
static int has_gl3(void) { return atoi(string(GL_VERSION) + (is_es() ? strlen("OpenGL ES ") : 0)) >= 3; }

static int integer(unsigned name) {
    int value = 0;
    SYSTEM(void, glGetIntegerv, unsigned, int *)(name, &value);
    return value;
}

/* A program that does not say how many bits it wants may be given a window with five. */
static int red_bits(void) {
    int bits = 8;
    if (!has_gl3()) return integer(GL_RED_BITS);
    if (integer(GL_READ_FRAMEBUFFER_BINDING)) return bits;
    int source = integer(GL_READ_BUFFER);
    int buffer = is_es() ? GL_BACK : source == GL_BACK || source == GL_BACK_LEFT ? GL_BACK_LEFT : GL_FRONT_LEFT;
    SYSTEM(void, glGetFramebufferAttachmentParameteriv, unsigned, int, unsigned, int *)
    (GL_READ_FRAMEBUFFER, buffer, GL_FRAMEBUFFER_ATTACHMENT_RED_SIZE, &bits);
    return bits;
}

static int is_black(const char *pixels, size_t count) {
    for (size_t at = 0; at < 4 * count; at += 4)
        if (pixels[at] | pixels[at + 1] | pixels[at + 2]) return 0;
    return 1;
}

static int is_first_swap(void *drawable) {
    static void *seen[64];
    for (size_t index = 0; index < COUNT(seen) && seen[index] != drawable; index++)
        if (!seen[index]) return (seen[index] = drawable) != NULL;
    return 0;
}

static void read_bytes(int x, int y, int width, int height, char *pixels) {
    SYSTEM(void, glReadPixels, int, int, int, int, unsigned, unsigned, void *)
    (x, y, width, height, GL_RGBA, GL_UNSIGNED_BYTE, pixels);
}

static void bind_framebuffer(unsigned target, int name) { SYSTEM(void, glBindFramebuffer, unsigned, int)(target, name); }

static int turn_off(unsigned capability) {
    int was_on = SYSTEM(unsigned char, glIsEnabled, unsigned)(capability);
    SYSTEM(void, glDisable, unsigned)(capability);
    return was_on;
}

/* Mesa's glReadPixels gives one sample of a window that shows the mean of four. A blit gives the mean. */
static void read_resolved(int x, int y, int width, int height, char *pixels) {
    int framebuffer, renderbuffer, bound = integer(GL_RENDERBUFFER_BINDING), right = x + width, top = y + height;
    int format = is_es() && !integer(GL_ALPHA_BITS) ? GL_RGB8 : GL_RGBA8; /* ES resolves only into the same */
    int had_scissor = turn_off(GL_SCISSOR_TEST), had_srgb = !is_es() && turn_off(GL_FRAMEBUFFER_SRGB);
    SYSTEM(void, glGenRenderbuffers, int, int *)(1, &renderbuffer);
    SYSTEM(void, glBindRenderbuffer, unsigned, int)(GL_RENDERBUFFER, renderbuffer);
    SYSTEM(void, glRenderbufferStorage, unsigned, int, int, int)(GL_RENDERBUFFER, format, right, top);
    SYSTEM(void, glGenFramebuffers, int, int *)(1, &framebuffer);
    bind_framebuffer(GL_DRAW_FRAMEBUFFER, framebuffer);
    SYSTEM(void, glFramebufferRenderbuffer, unsigned, unsigned, unsigned, int)
    (GL_DRAW_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_RENDERBUFFER, renderbuffer);
    SYSTEM(void, glBlitFramebuffer, int, int, int, int, int, int, int, int, unsigned, unsigned)
    (x, y, right, top, x, y, right, top, GL_COLOR_BUFFER_BIT, GL_NEAREST);
    bind_framebuffer(GL_READ_FRAMEBUFFER, framebuffer);
    read_bytes(x, y, width, height, pixels);
    SYSTEM(void, glDeleteFramebuffers, int, int *)(1, &framebuffer); /* which binds the window again */
    SYSTEM(void, glDeleteRenderbuffers, int, int *)(1, &renderbuffer);
    SYSTEM(void, glBindRenderbuffer, unsigned, int)(GL_RENDERBUFFER, bound);
    if (had_scissor) SYSTEM(void, glEnable, unsigned)(GL_SCISSOR_TEST);
    if (had_srgb) SYSTEM(void, glEnable, unsigned)(GL_FRAMEBUFFER_SRGB);
}

static int reads_samples(void) {
    return has_gl3() && !integer(GL_READ_FRAMEBUFFER_BINDING) && !integer(GL_DRAW_FRAMEBUFFER_BINDING) &&
           integer(GL_SAMPLES) > 1;
}

static void save(enum kind kind, int x, int y, int width, int height) {
    static const unsigned modes[] = {GL_PACK_ALIGNMENT, GL_PACK_ROW_LENGTH, GL_PACK_SKIP_ROWS, GL_PACK_SKIP_PIXELS};
    char name[64], size[32], *pixels = calloc((size_t)width * height, 4);
    if (!pixels) return;
    int values[COUNT(modes)], mode_count = has_gl3() || !is_es() ? COUNT(modes) : 1;
    int buffer = has_gl3() || !is_es() ? integer(GL_PIXEL_PACK_BUFFER_BINDING) : 0;
    for (int index = 0; index < mode_count; index++) {
        values[index] = integer(modes[index]);
        SYSTEM(void, glPixelStorei, unsigned, int)(modes[index], modes[index] == GL_PACK_ALIGNMENT);
    }
    if (buffer) SYSTEM(void, glBindBuffer, unsigned, int)(GL_PIXEL_PACK_BUFFER, 0);
    (reads_samples() && x >= 0 && y >= 0 ? read_resolved : read_bytes)(x, y, width, height, pixels);
    if (buffer) SYSTEM(void, glBindBuffer, unsigned, int)(GL_PIXEL_PACK_BUFFER, buffer);
    for (int index = 0; index < mode_count; index++) SYSTEM(void, glPixelStorei, unsigned, int)(modes[index], values[index]);

    /* glfw shows a black frame as it makes a window. */
    if (kind == FIRST_SWAP) kind = is_black(pixels, (size_t)width * height) ? FLUSH : SWAP;
    snprintf(name, sizeof name, "identity-%d", (int)getpid());
    report(name, string(GL_RENDERER), string(GL_VERSION), strlen(string(GL_VERSION)));
    snprintf(name, sizeof name, "%s-%08d-%08d", kind_names[kind], (int)getpid(), ++counts[kind]);
    snprintf(size, sizeof size, "%d %d %d", width, height, red_bits());
    report(name, size, pixels, (size_t)width * height * 4);
    free(pixels);
}

static void save_window(enum kind kind) {
    int width = 0, height = 0;
    measure(&width, &height);
    if (width < 1 || height < 1) return;
    int drawn = integer(GL_DRAW_FRAMEBUFFER_BINDING), read = has_gl3() ? integer(GL_READ_FRAMEBUFFER_BINDING) : drawn;
    if (kind == FLUSH && drawn) return;
    if (drawn || read) bind_framebuffer(GL_FRAMEBUFFER, 0);
    int source = has_gl3() || !is_es() ? integer(GL_READ_BUFFER) : GL_BACK;
    int shown = is_es() || integer(GL_DOUBLEBUFFER) ? GL_BACK : source ?: GL_FRONT;
    if (source != shown) SYSTEM(void, glReadBuffer, int)(shown);
    save(kind, 0, 0, width, height);
    if (source != shown) SYSTEM(void, glReadBuffer, int)(source);
    if (drawn || read) bind_framebuffer(GL_FRAMEBUFFER, drawn);
    if (drawn != read) bind_framebuffer(GL_READ_FRAMEBUFFER, read);
}

static int limit(void) { return atoi(getenv("WGL_COMPARE_FRAMES") ?: "0"); }

static int wants(enum kind kind) {
    return counts[kind] < limit() && !(kind == FLUSH && counts[SWAP] + counts[READ]);
}

/* ---- The calls that show a picture ---- */

void before_swap(void *drawable) {
    if (!wants(SWAP)) return;
    save_window(is_first_swap(drawable) ? FIRST_SWAP : SWAP);
    if (counts[SWAP] < limit()) return;
    fflush(NULL);
    _exit(0);
}

void after_read(int x, int y, int width, int height, unsigned format, unsigned type) {
    int is_color = format == GL_RGB || format == GL_RGBA || format == GL_BGR || format == GL_BGRA;
    int is_picture = is_color && width > 0 && height > 0 && (width > 1 || height > 1);
    if (wants(READ) && is_picture && *string(GL_VERSION) && (type == GL_UNSIGNED_BYTE || !is_es()))
        save(READ, x, y, width, height);
}

void after_flush(void) {
    if (wants(FLUSH)) save_window(FLUSH);
}
