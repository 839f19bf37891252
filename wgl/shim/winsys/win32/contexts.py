"""Contexts, sharing between them, and making them current."""

from wgl.shim.requests import Request
from wgl.shim.signatures import Int, Pointer, UInt
from wgl.shim.winsys import current
from wgl.shim.winsys.create_context import BadAttributes, Fault, request_from
from wgl.shim.winsys.current import ClientContext
from wgl.shim.winsys.exports import Refusal, attribute_list, new_handle
from wgl.shim.winsys.win32 import errors
from wgl.shim.winsys.win32.drawables import forget_dead_windows, surface_for
from wgl.shim.winsys.win32.enums import *
from wgl.shim.winsys.win32.errors import export

_ERRORS = {
    Fault.VALUE: errors.INVALID_PARAMETER,
    Fault.PROFILE: ERROR_INVALID_PROFILE_ARB,
    Fault.UNDEFINED_VERSION: ERROR_INVALID_VERSION_ARB,
    Fault.UNAVAILABLE_VERSION: ERROR_INVALID_VERSION_ARB,
}


class WglContext(ClientContext):
    def __init__(self, request: Request, share: ClientContext | None) -> None:
        super().__init__(request, share)
        self.handle = new_handle()
        self.draw_dc = self.read_dc = 0


_contexts: dict[int, WglContext] = {}


def _context_for(handle: int) -> WglContext:
    if handle not in _contexts:
        raise Refusal(errors.INVALID_HANDLE, f"{handle:#x} is not a rendering context")
    return _contexts[handle]


def _idle_context_for(handle: int) -> WglContext:
    if (context := _context_for(handle)).is_current_elsewhere:
        raise Refusal(errors.BUSY, f"context {handle:#x} is current on another thread")
    return context


def current_context() -> WglContext | None:
    context = current.context()
    return context if isinstance(context, WglContext) else None


def _create(dc: int, share: int, request: Request) -> int:
    surface_for(dc)
    shared = _context_for(share) if share else None
    if conflict := request.conflict(shared.gl if shared else None):
        raise Refusal(errors.INVALID_OPERATION, conflict)
    context = WglContext(request, shared)
    _contexts[context.handle] = context
    return context.handle


@export()
def wglCreateContext(dc: Pointer) -> Pointer:
    return _create(dc, 0, Request())


@export()
def wglCreateContextAttribsARB(dc: Pointer, share: Pointer, attributes: Pointer) -> Pointer:
    given = attribute_list(attributes, 0)
    if plane := given.pop(WGL_CONTEXT_LAYER_PLANE_ARB, 0):
        raise Refusal(errors.INVALID_PARAMETER, f"WGL_CONTEXT_LAYER_PLANE_ARB {plane} is not 0, the only plane")
    try:
        return _create(dc, share, request_from(given))
    except BadAttributes as bad:
        raise Refusal(_ERRORS[bad.fault], str(bad)) from None


@export()
def wglShareLists(source: Pointer, destination: Pointer) -> Int:
    """Have the destination, which must have no objects yet, use the source's."""
    giver, taker = _context_for(source), _idle_context_for(destination)
    state, group = taker.gl.driver.state, giver.gl.driver.state.share_group
    if state.share_group is group:
        return True
    if conflict := taker.request.conflict(giver.gl):
        raise Refusal(errors.INVALID_OPERATION, conflict)
    if state.share_group.is_shared or not state.share_group.is_empty:
        raise Refusal(errors.INVALID_OPERATION, f"context {destination:#x} has objects or shares them already")
    state.join(group)
    group.is_shared = True
    return True


@export()
def wglCopyContext(source: Pointer, destination: Pointer, mask: UInt) -> Int:
    raise Refusal(errors.NOT_SUPPORTED, "wgl does not implement this call")


@export(after_exit=True)
def wglDeleteContext(context: Pointer) -> Int:
    found = _idle_context_for(context)
    if found.thread is not None:
        current.release()
    del _contexts[context]
    found.destroy()
    forget_dead_windows()
    return True


@export(after_exit=True)
def wglMakeContextCurrentARB(draw: Pointer, read: Pointer, context: Pointer) -> Int:
    if not context:
        if current_context():
            current.release()
        return True
    found, drawn, source = _idle_context_for(context), surface_for(draw), surface_for(read)
    drawn.measure()
    source.measure()
    found.make_current(drawn, source)
    found.draw_dc, found.read_dc = draw, read
    return True


@export(after_exit=True)
def wglMakeCurrent(dc: Pointer, context: Pointer) -> Int:
    return wglMakeContextCurrentARB(dc, dc, context)


@export()
def wglGetCurrentContext() -> Pointer:
    return context.handle if (context := current_context()) else 0


@export()
def wglGetCurrentDC() -> Pointer:
    return context.draw_dc if (context := current_context()) else 0


@export()
def wglGetCurrentReadDCARB() -> Pointer:
    return context.read_dc if (context := current_context()) else 0
