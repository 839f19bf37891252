"""pygame's OpenGL windows: modes, attributes, resizing and sharing. Prints what GL and the screen hold at each step."""

import os

os.environ |= {"PYGAME_HIDE_SUPPORT_PROMPT": "1", "SDL_VIDEO_WINDOW_POS": "20,30", "SDL_FRAMEBUFFER_ACCELERATION": "0"}
import pygame
from on_screen import await_screen, paint
from OpenGL import GL
from OpenGL.GL import *
from pygame import display
from pygame.display import flip


def report(step, swap, *color):
    for _ in range(2):  # Mesa follows a resize at the first swap
        pygame.event.pump()
        paint(GL, *color)
        swap()
    print(step, glGetIntegerv(GL_VIEWPORT).tolist(), await_screen(*color))


def refusal(call, *arguments):
    try:
        call(*arguments)
    except (pygame.error, TypeError) as error:
        return type(error).__name__
    return "accepted"


display.init()
display.set_caption("tour")
software = display.set_mode((30, 20))
display.gl_set_attribute(pygame.GL_STENCIL_SIZE, 8)
display.gl_set_attribute(pygame.GL_DEPTH_SIZE, 24)
mode = pygame.OPENGL | pygame.DOUBLEBUF | pygame.RESIZABLE
screen = display.set_mode((64, 48), mode)
software.fill("red")
print("renderer:", glGetString(GL_RENDERER).decode())
print(screen.get_size(), screen is display.get_surface(), bool(screen.get_flags() & pygame.OPENGL))
print(display.get_caption()[0], display.get_window_size(), pygame.Surface((2, 2)).convert().get_bitsize())
print([display.gl_get_attribute(each) for each in (pygame.GL_STENCIL_SIZE, pygame.GL_DOUBLEBUFFER, pygame.GL_RED_SIZE)])
print(
    refusal(display.update, (0, 0, 1, 1)), refusal(display.set_mode, (-1, 1), mode), refusal(display.set_mode, 3, mode)
)
display.set_mode((64, 48), mode)
report("first", flip, 1, 0, 0)

glBindTexture(GL_TEXTURE_2D, texture := glGenTextures(1))
display.set_mode((100, 70), mode)
report("resized", display.flip, 0, 1, 0)
print("kept its objects:", bool(glIsTexture(texture)))

display.set_mode((40, 30)).fill("blue")
flip()
print("software", await_screen(0, 0, 1))

display.gl_set_attribute(pygame.GL_CONTEXT_MAJOR_VERSION, 3)
display.gl_set_attribute(pygame.GL_CONTEXT_MINOR_VERSION, 3)
display.gl_set_attribute(pygame.GL_CONTEXT_PROFILE_MASK, pygame.GL_CONTEXT_PROFILE_CORE)
display.set_mode((50, 40), pygame.OPENGL)
print(int(glGetIntegerv(GL_CONTEXT_PROFILE_MASK)), display.gl_get_attribute(pygame.GL_CONTEXT_MAJOR_VERSION))
report("core", lambda: glFlush() or flip(), 1, 1, 0)
print("kept its objects:", bool(glIsTexture(texture)))
for _ in range(2):
    display.toggle_fullscreen()
    print("toggled", display.is_fullscreen(), display.get_window_size(), glGetIntegerv(GL_VIEWPORT).tolist())
pygame.quit()

display.init()
display.gl_set_attribute(pygame.GL_CONTEXT_MAJOR_VERSION, 9)
print(refusal(display.set_mode, (8, 8), pygame.OPENGL | pygame.DOUBLEBUF))
display.quit()

if hasattr(pygame, "IS_CE"):
    display.init()
    first = pygame.Window(size=(40, 30), position=(200, 10), opengl=True, resizable=True)
    glBindTexture(GL_TEXTURE_2D, texture := glGenTextures(1))
    report("window", first.flip, 0, 1, 1)
    first.size = 60, 50
    report("resized window", first.flip, 1, 0, 1)
    first.hide()
    display.gl_set_attribute(pygame.GL_SHARE_WITH_CURRENT_CONTEXT, 1)
    second = pygame.Window(size=(20, 30), position=(300, 10), opengl=True)
    print(second.opengl, pygame.Window(hidden=True).opengl, "shares:", bool(glIsTexture(texture)))
    first.destroy()
    report("second window", second.flip, 1, 0, 0)
