"""Finding the line of the program that made a GL call."""

import sys
from types import FrameType

_LIBRARIES = ("wgl", "OpenGL", "moderngl", "numpy")  # NumPy is on the stack because np.errstate wraps calls


def frames_to_caller() -> list[FrameType]:
    """Return the stack frames from this function's caller outward, up to the first one outside the GL libraries."""
    frames = [sys._getframe(1)]
    while frames[-1].f_back and frames[-1].f_globals.get("__name__", "").split(".")[0] in _LIBRARIES:
        frames.append(frames[-1].f_back)
    return frames
