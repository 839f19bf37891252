"""Overlay and underlay planes. No pixel format has any, so only the main plane, number 0, can be named."""

import ctypes

from wgl.shim.signatures import Int, Pointer, UInt
from wgl.shim.winsys.exports import Refusal
from wgl.shim.winsys.win32 import errors
from wgl.shim.winsys.win32.contexts import wglCreateContext
from wgl.shim.winsys.win32.drawables import wglSwapBuffers
from wgl.shim.winsys.win32.enums import *
from wgl.shim.winsys.win32.errors import export


class _Swap(ctypes.Structure):
    _fields_ = (("dc", ctypes.c_size_t), ("planes", ctypes.c_uint32))


def _no_such_plane(plane: int) -> Refusal:
    return Refusal(errors.INVALID_PARAMETER, f"plane {plane} is no overlay or underlay; wgl's pixel formats have none")


@export()
def wglCreateLayerContext(dc: Pointer, plane: Int) -> Pointer:
    if plane:
        raise _no_such_plane(plane)
    return wglCreateContext(dc)


@export(waits=True)
def wglSwapLayerBuffers(dc: Pointer, planes: UInt) -> Int:
    if planes != WGL_SWAP_MAIN_PLANE:
        raise Refusal(errors.INVALID_PARAMETER, f"planes {planes:#x} is not WGL_SWAP_MAIN_PLANE, the only one there is")
    return wglSwapBuffers(dc)


@export(waits=True)
def wglSwapMultipleBuffers(count: UInt, swaps: Pointer) -> UInt:
    """Return a bit for each device context that was swapped."""
    return sum(wglSwapBuffers(swap.dc) << index for index, swap in enumerate((_Swap * count).from_address(swaps)))


@export()
def wglDescribeLayerPlane(dc: Pointer, number: Int, plane: Int, size: UInt, descriptor: Pointer) -> Int:
    raise _no_such_plane(plane)


@export("wglSetLayerPaletteEntries")
def wglGetLayerPaletteEntries(dc: Pointer, plane: Int, first: Int, count: Int, colors: Pointer) -> Int:
    raise _no_such_plane(plane)


@export()
def wglRealizeLayerPalette(dc: Pointer, plane: Int, realize: Int) -> Int:
    raise _no_such_plane(plane)
