"""pyglet's windows: two at once, sharing, resizing and configs. Prints what GL and the screen hold at each step."""

import pyglet
from on_screen import await_screen, paint
from pyglet import gl


def report(step, window, *color):
    for _ in range(2):  # Mesa follows a resize at the first swap
        window.switch_to()
        window.dispatch_events()
        paint(gl, *color)
        window.flip()
    gl.glGetIntegerv(gl.GL_VIEWPORT, viewport := (gl.GLint * 4)())
    print(step, list(viewport), window.get_framebuffer_size(), await_screen(*color))


def has_config(**attributes):
    return bool(first.screen.get_matching_configs(gl.Config(**attributes)))


first = pyglet.window.Window(64, 48, resizable=True)
first.set_location(20, 30)
print("renderer:", gl.gl_info.get_renderer())
report("first", first, 1, 0, 0)
texture = pyglet.image.Texture.create(2, 2)
first.set_size(100, 70)
report("resized", first, 0, 1, 0)

major, minor = (2, 1) if pyglet.version < "2" else (3, 3)
config = gl.Config(double_buffer=True, stencil_size=8, major_version=major, minor_version=minor)
second = pyglet.window.Window(30, 20, config=config, vsync=False)
second.set_location(200, 10)
print("shares:", gl.glIsTexture(texture.id), second.config.stencil_size, second.context.get_vsync())
report("second", second, 0, 0, 1)
report("first again", first, 1, 1, 0)
print(has_config(depth_size=24), has_config(stereo=True), has_config(stencil_size=16))
first.close()
report("second alone", second, 0, 1, 1)
print("outlives its window:", gl.glIsTexture(texture.id))
try:
    gl.glEnable(0)
except gl.GLException:
    print("an error is raised")

second.set_fullscreen(True)
report("full screen", second, 1, 0, 1)
second.close()
