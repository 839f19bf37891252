"""For the tours of windows: painting one, and finding it on the X screen."""

import os
import time

import numpy as np
from PIL import ImageGrab


def paint(gl, *color):
    """Fill the window, with a white mark at the bottom left."""
    gl.glClearColor(*color, 1)
    gl.glClear(gl.GL_COLOR_BUFFER_BIT)
    gl.glEnable(gl.GL_SCISSOR_TEST)
    gl.glScissor(0, 0, 8, 4)
    gl.glClearColor(1, 1, 1, 1)
    gl.glClear(gl.GL_COLOR_BUFFER_BIT)
    gl.glDisable(gl.GL_SCISSOR_TEST)


def _box(screen, color):
    rows, columns = np.nonzero((screen == np.multiply(color, 255)).all(-1))
    return [int(each) for each in (columns.min(), rows.min(), columns.max(), rows.max())] if len(rows) else None


def await_screen(*color):
    """Return the box in which the screen has a colour, once it has, and the box of the white marks."""
    for _ in range(200):
        screen = np.asarray(ImageGrab.grab(xdisplay=os.environ["DISPLAY"]))
        if box := _box(screen, color):
            return box, _box(screen, (1, 1, 1))
        time.sleep(0.01)
    raise AssertionError(f"{color} never reached the screen")
