"""Shows a picture in a Wayland window of glfw's or SDL's, says "look", and waits for a line of input."""

import sys

from OpenGL.GL import *

SIDE = 128

if sys.argv[1] == "glfw":
    import glfw

    glfw.init()
    glfw.window_hint(glfw.DECORATED, False)  # without libdecor, glfw's own frame would not fit the screen
    window = glfw.create_window(SIDE, SIDE, "glfw", None, None)
    glfw.make_context_current(window)
    glfw.set_input_mode(window, glfw.CURSOR, glfw.CURSOR_HIDDEN)
    print("on Wayland:", glfw.get_platform() == glfw.PLATFORM_WAYLAND)

    def swap():
        glfw.swap_buffers(window)
        glfw.poll_events()
else:
    import pygame

    pygame.display.init()
    pygame.display.set_mode((SIDE, SIDE), pygame.OPENGL | pygame.DOUBLEBUF, vsync=1)
    pygame.mouse.set_visible(False)
    print("on Wayland:", pygame.display.get_driver() == "wayland")

    def swap():
        pygame.display.flip()
        pygame.event.pump()


for _ in range(5):
    glViewport(0, 0, SIDE, SIDE)
    glClearColor(0.2, 0.4, 0.6, 1)
    glClear(GL_COLOR_BUFFER_BIT)
    glColor3f(1, 0.8, 0)
    glRectf(-0.75, -0.5, 0.25, 0)
    swap()
print("look at the window: error", int(glGetError()), flush=True)
input()
