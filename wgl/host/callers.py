"""Finding the line of the program that made a GL call."""

import sys
from types import FrameType

_LIBRARIES = ("wgl", "OpenGL", "moderngl", "numpy")  # NumPy wraps every call, to silence its warnings


def frames_to_caller() -> list[FrameType]:
    """The frames from this function's caller outward, ending with the first that is in no GL library."""
    frames = [sys._getframe(1)]
    while frames[-1].f_back and frames[-1].f_globals.get("__name__", "").split(".")[0] in _LIBRARIES:
        frames.append(frames[-1].f_back)
    return frames
