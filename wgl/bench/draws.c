// The cost of a draw in a compiled program, when one kind of state changes before it. Any EGL driver can run this.
// draws.py has the same rows in Python.
//
// Reads the name of a row from each line of standard input, and answers with one line, separated by tabs:
// the calling thread's seconds for a frame, the picture in hexadecimal, and the driver.
#include <dlfcn.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "gl.h"  // written by compiled.py

#define COUNT(array) (sizeof(array) / sizeof *(array))

enum { SIDE = 64, DRAWS = 1000, PROGRAMS = 24, MATERIALS = 16, BLOCK_STRIDE = 256, TRIANGLE_BYTES = 24 };
enum { STREAM_BYTES = 1 << 20, RING_BYTES = 16 << 20, RING_FRAMES = RING_BYTES / (DRAWS * TRIANGLE_BYTES) };
enum { WARM_UP_FRAMES = 2, LEAST_SAMPLES = 3, MOST_SAMPLES = 9, LEAST_TICKS = 10 };
static const double ENOUGH_SECONDS = 0.5;
static const float EDGE = 1.125f;  // No pixel's centre lies on a triangle's edge, where rasterisers may differ.

static struct {
  GLuint programs[PROGRAMS], textures[MATERIALS], arrays[MATERIALS], blocks, stream;
  GLint places[PROGRAMS];
  float *ring;
  int frame;
} scene;
static unsigned char picture[SIDE * SIDE * 4];

static void fail(const char *reason) {
  fprintf(stderr, "%s\n", reason);
  exit(2);
}

// The scene

static float grid(int i) { return i % 31 / 16.0f - 1; }

static void write_triangle(float *to, float x, float y) {
  float vertices[] = {x, y, x + EDGE, y, x, y + EDGE};
  memcpy(to, vertices, sizeof vertices);
}

static GLuint create_program(int index) {
  const char *vertex =
      "#version 330\n"
      "layout(location = 0) in vec2 position;\n"
      "layout(std140) uniform Object { vec4 shift; };\n"
      "uniform vec4 place;\n"
      "void main() { gl_Position = vec4(position / 16.0 + place.xy + shift.xy, 0, 1); }\n";
  char fragment[300];
  snprintf(fragment, sizeof fragment,
           "#version 330\n"
           "uniform sampler2D image;\n"
           "out vec4 color;\n"
           "void main() { color = texture(image, vec2(0.5)) * %d.0 / 32.0; }\n",
           32 - index);
  const char *sources[] = {vertex, fragment};
  GLuint program = glCreateProgram();
  for (int stage = 0; stage < 2; stage++) {
    GLuint shader = glCreateShader(stage ? GL_FRAGMENT_SHADER : GL_VERTEX_SHADER);
    glShaderSource(shader, 1, &sources[stage], NULL);
    glCompileShader(shader);
    glAttachShader(program, shader);
  }
  glLinkProgram(program);
  return program;
}

static GLuint create_buffer(GLenum target, GLsizeiptr size, const void *data, GLenum usage) {
  GLuint buffer;
  glGenBuffers(1, &buffer);
  glBindBuffer(target, buffer);
  glBufferData(target, size, data, usage);
  return buffer;
}

static void define_texture(GLuint texture, unsigned texel) {
  glBindTexture(GL_TEXTURE_2D, texture);
  glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 1, 1, 0, GL_RGBA, GL_UNSIGNED_BYTE, &texel);
}

static void point_at_bound_buffer(void) { glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, 0, NULL); }

static void create_scene(void) {
  static float shifts[DRAWS][BLOCK_STRIDE / sizeof(float)];
  float vertices[6];
  GLushort indices[] = {0, 1, 2};
  memset(&scene, 0, sizeof scene);
  write_triangle(vertices, 0, 0);
  for (int i = 0; i < PROGRAMS; i++) {
    scene.programs[i] = create_program(i);
    scene.places[i] = glGetUniformLocation(scene.programs[i], "place");
  }
  glGenTextures(MATERIALS, scene.textures);
  glGenVertexArrays(MATERIALS, scene.arrays);
  for (int i = 0; i < MATERIALS; i++) {
    define_texture(scene.textures[i], 0xc02040ff + 0x0d0700 * i);
    glBindVertexArray(scene.arrays[i]);
    create_buffer(GL_ELEMENT_ARRAY_BUFFER, sizeof indices, indices, GL_STATIC_DRAW);
    create_buffer(GL_ARRAY_BUFFER, sizeof vertices, vertices, GL_STATIC_DRAW);
    point_at_bound_buffer();
    glEnableVertexAttribArray(0);
  }
  for (int i = 1; i < DRAWS; i++) {
    shifts[i][0] = grid(i);
    shifts[i][1] = grid(i / 31);
  }
  scene.stream = create_buffer(GL_ARRAY_BUFFER, STREAM_BYTES, NULL, GL_STREAM_DRAW);
  scene.blocks = create_buffer(GL_UNIFORM_BUFFER, sizeof shifts, shifts, GL_DYNAMIC_DRAW);
  glBindBufferBase(GL_UNIFORM_BUFFER, 0, create_buffer(GL_UNIFORM_BUFFER, 16, shifts, GL_DYNAMIC_DRAW));
  glBlendFunc(GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA);
  glUseProgram(scene.programs[0]);
}

// The rows. Each makes draw number i of a frame.

static void draw(void) { glDrawElements(GL_TRIANGLES, 3, GL_UNSIGNED_SHORT, NULL); }

static void place_and_draw(int program, int i) {
  glUniform4f(scene.places[program], grid(i), grid(i / 31), 0, 0);
  draw();
}

static void write_moving_triangle(float *to, int i) { write_triangle(to, 16 * grid(i + scene.frame), 16 * grid(i / 31)); }

static void row_nothing(int i) { draw(); }

static void row_uniform(int i) { place_and_draw(0, i); }

static void row_texture(int i) {
  glBindTexture(GL_TEXTURE_2D, scene.textures[i % MATERIALS]);
  place_and_draw(0, i);
}

static void row_array(int i) {
  glBindVertexArray(scene.arrays[i % MATERIALS]);
  place_and_draw(0, i);
}

static void row_redundant(int i) {
  glDisable(GL_BLEND);
  glUseProgram(scene.programs[0]);
  glDepthMask(GL_TRUE);
  place_and_draw(0, i);
}

static void row_blend(int i) {
  (i % 2 ? glEnable : glDisable)(GL_BLEND);
  place_and_draw(0, i);
}

static void row_scissor(int i) {
  glEnable(GL_SCISSOR_TEST);
  glScissor(i % 25, i / 25, 40, 24);
  place_and_draw(0, i);
}

static void row_program(int i) {
  glUseProgram(scene.programs[i % PROGRAMS]);
  place_and_draw(i % PROGRAMS, i);
}

static void row_block(int i) {
  glBindBufferRange(GL_UNIFORM_BUFFER, 0, scene.blocks, BLOCK_STRIDE * i, 16);
  draw();
}

static void row_rewrite(int i) {
  float shift[4] = {grid(i), grid(i / 31)};
  glBufferSubData(GL_UNIFORM_BUFFER, 0, sizeof shift, shift);
  draw();
}

static void row_stream(int i) {
  GLbitfield access = GL_MAP_WRITE_BIT | GL_MAP_UNSYNCHRONIZED_BIT | GL_MAP_INVALIDATE_RANGE_BIT;
  if (i == 0) {
    glBindBuffer(GL_ARRAY_BUFFER, scene.stream);
    glBufferData(GL_ARRAY_BUFFER, STREAM_BYTES, NULL, GL_STREAM_DRAW);
    point_at_bound_buffer();
  }
  write_moving_triangle(glMapBufferRange(GL_ARRAY_BUFFER, TRIANGLE_BYTES * i, TRIANGLE_BYTES, access), i);
  glUnmapBuffer(GL_ARRAY_BUFFER);
  glDrawArrays(GL_TRIANGLES, 3 * i, 3);
}

static void row_persistent(int i) {
  if (!scene.ring) {
    GLbitfield access = GL_MAP_WRITE_BIT | GL_MAP_PERSISTENT_BIT | GL_MAP_COHERENT_BIT;
    GLuint buffer;
    glGenBuffers(1, &buffer);
    glBindBuffer(GL_ARRAY_BUFFER, buffer);
    glBufferStorage(GL_ARRAY_BUFFER, RING_BYTES, NULL, access);
    scene.ring = glMapBufferRange(GL_ARRAY_BUFFER, 0, RING_BYTES, access);
    point_at_bound_buffer();
  }
  int triangle = scene.frame % RING_FRAMES * DRAWS + i;
  write_moving_triangle(scene.ring + 6 * triangle, i);
  glDrawArrays(GL_TRIANGLES, 3 * triangle, 3);
}

// Draws are sorted by program, then by material. One small texture is redefined each frame, as a glyph cache is.
static void row_engine(int i) {
  int program = i * PROGRAMS / DRAWS;
  if (i == 0) define_texture(scene.textures[MATERIALS - 1], 0xff00ff00);
  glUseProgram(scene.programs[program]);
  (program % 3 ? glDisable : glEnable)(GL_BLEND);
  glActiveTexture(GL_TEXTURE0);
  glBindTexture(GL_TEXTURE_2D, scene.textures[i / 4 % MATERIALS]);
  glBindBufferRange(GL_UNIFORM_BUFFER, 0, scene.blocks, BLOCK_STRIDE * i, 16);
  glUniform4f(scene.places[program], 0, 0, 0, 0);
  glBindVertexArray(scene.arrays[i % MATERIALS]);
  draw();
  glBindVertexArray(0);
}

typedef void (*Row)(int);

static Row find_row(const char *name) {
#define ROW(name) {#name, row_##name}
  static const struct { const char *name; Row row; } rows[] = {
      ROW(nothing), ROW(uniform), ROW(texture), ROW(array),  ROW(redundant),  ROW(blend),  ROW(scissor),
      ROW(program), ROW(block),   ROW(rewrite), ROW(stream), ROW(persistent), ROW(engine),
  };
  for (size_t i = 0; i < COUNT(rows); i++)
    if (!strcmp(name, rows[i].name)) return rows[i].row;
  fail("there is no such row");
  return NULL;
}

// Timing, by the same method as timing.py

static void draw_frame(Row row) {
  glDisable(GL_SCISSOR_TEST);
  glClear(GL_COLOR_BUFFER_BIT);
  for (int i = 0; i < DRAWS; i++) row(i);
  glReadPixels(0, 0, SIDE, SIDE, GL_RGBA, GL_UNSIGNED_BYTE, picture);
  scene.frame++;
}

static double thread_seconds(void) {
  struct timespec time;
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
  return time.tv_sec + time.tv_nsec / 1e9;
}

static double clock_tick(void) {
  double start = thread_seconds(), now;
  while ((now = thread_seconds()) == start) continue;
  return now - start;
}

static int ascending(const void *a, const void *b) {
  double first = *(const double *)a, second = *(const double *)b;
  return (first > second) - (first < second);
}

static double median_seconds(Row row) {
  double samples[MOST_SAMPLES], shortest = LEAST_TICKS * clock_tick(), total = 0;
  int count = 0;
  while (count < LEAST_SAMPLES || (count < MOST_SAMPLES && total < ENOUGH_SECONDS)) {
    double start = thread_seconds(), seconds;
    int frames = 0;
    do {
      draw_frame(row);
      frames++;
    } while ((seconds = thread_seconds() - start) < shortest);
    samples[count++] = seconds / frames;
    total += seconds;
  }
  qsort(samples, count, sizeof *samples, ascending);
  return (samples[(count - 1) / 2] + samples[count / 2]) / 2;
}

static void measure(Row row) {
  static char hexadecimal[2 * sizeof picture + 1];
  create_scene();
  for (int i = 0; i < WARM_UP_FRAMES; i++) draw_frame(row);
  for (size_t i = 0; i < sizeof picture; i++) sprintf(hexadecimal + 2 * i, "%02x", picture[i]);
  double seconds = median_seconds(row);
  if (glGetError()) fail("the driver flagged a GL error");
  printf("%.9f\t%s\t%s, %s\n", seconds, hexadecimal, (char *)glGetString(GL_RENDERER), (char *)glGetString(GL_VERSION));
  fflush(stdout);
}

#define EGL(result, name, ...) ((result(*)(__VA_ARGS__))dlsym(egl, #name))
#define LOAD(name) name = EGL(void *, eglGetProcAddress, const char *)(#name);

int main(void) {
  const int wanted[] = {EGL_SURFACE_TYPE, EGL_PBUFFER_BIT, EGL_RENDERABLE_TYPE, EGL_OPENGL_BIT, EGL_RED_SIZE, 8,
                        EGL_ALPHA_SIZE,   8,               EGL_NONE};
  const int size[] = {EGL_WIDTH, SIDE, EGL_HEIGHT, SIDE, EGL_NONE};
  const int version[] = {EGL_CONTEXT_MAJOR_VERSION, 4, EGL_CONTEXT_MINOR_VERSION, 4, EGL_NONE};
  void *egl = dlopen("libEGL.so.1", RTLD_NOW);
  if (!egl) fail(dlerror());
  EACH_GL_FUNCTION(LOAD)
  int (*make_current)(void *, void *, void *, void *) = dlsym(egl, "eglMakeCurrent");
  void *display = EGL(void *, eglGetDisplay, void *)(NULL), *config;
  int count = 0;
  if (EGL(int, eglInitialize, void *, int *, int *)(display, NULL, NULL) && EGL(int, eglBindAPI, int)(EGL_OPENGL_API))
    EGL(int, eglChooseConfig, void *, const int *, void **, int, int *)(display, wanted, &config, 1, &count);
  if (!count) fail("EGL offers no surfaceless display for GL");

  for (char name[32]; scanf("%31s", name) == 1;) {
    void *surface = EGL(void *, eglCreatePbufferSurface, void *, void *, const int *)(display, config, size);
    void *context = EGL(void *, eglCreateContext, void *, void *, void *, const int *)(display, config, NULL, version);
    if (!context || !make_current(display, surface, surface, context)) fail("EGL gave no OpenGL 4.4 context");
    measure(find_row(name));
    make_current(display, NULL, NULL, NULL);
    EGL(int, eglDestroyContext, void *, void *)(display, context);
    EGL(int, eglDestroySurface, void *, void *)(display, surface);
  }
}
