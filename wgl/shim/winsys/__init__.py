"""The window systems: EGL 1.5 and GLX 1.4, as the C functions that wgl's libGL jumps to."""

from wgl.shim.winsys import egl, glx
from wgl.shim.winsys.exports import FUNCTIONS
from wgl.shim.winsys.routing import address_of

__all__ = ["FUNCTIONS", "address_of", "egl", "glx"]
