"""Contexts, and making them current (GLX 1.4, sections 3.3.7 to 3.3.9, and GLX_ARB_create_context)."""

from wgl.shim.requests import Request
from wgl.shim.signatures import XID, Int, Pointer
from wgl.shim.winsys import current, xlib
from wgl.shim.winsys.create_context import BadAttributes, Fault, request_from
from wgl.shim.winsys.current import ClientContext
from wgl.shim.winsys.exports import attribute_list, new_handle, store
from wgl.shim.winsys.glx import errors
from wgl.shim.winsys.glx.configs import Config, config_for, config_for_visual
from wgl.shim.winsys.glx.drawables import drawable_for, forget_dead_windows
from wgl.shim.winsys.glx.enums import *
from wgl.shim.winsys.glx.errors import GlxError, XError, export

_ERRORS = {
    Fault.VALUE: (XError, xlib.BAD_VALUE),
    Fault.PROFILE: (GlxError, errors.BAD_PROFILE),
    Fault.UNDEFINED_VERSION: (XError, xlib.BAD_MATCH),
    Fault.UNAVAILABLE_VERSION: (GlxError, errors.BAD_FB_CONFIG),
}


class GlxContext(ClientContext):
    def __init__(self, request: Request, share: ClientContext | None, config: Config) -> None:
        super().__init__(request, share)
        self.config = config
        self.handle = new_handle()
        self.display = self.draw_id = self.read_id = 0  # as the program named them to make it current


_contexts: dict[int, GlxContext] = {}


def _context_for(display: int, handle: int) -> GlxContext:
    """Return the context of a handle. A destroyed context keeps its handle for as long as it is current."""
    if handle not in _contexts or _contexts[handle].gl.closed:
        raise GlxError(display, errors.BAD_CONTEXT, f"context {handle:#x} is not a GLXContext")
    return _contexts[handle]


def current_context() -> GlxContext | None:
    context = current.context()
    return context if isinstance(context, GlxContext) else None


def _create(display: int, config: Config, share: int, request: Request) -> int:
    shared = _context_for(display, share) if share else None
    if conflict := request.conflict(shared.gl if shared else None):
        raise XError(display, xlib.BAD_MATCH, conflict)
    context = GlxContext(request, shared, config)
    _contexts[context.handle] = context
    return context.handle


def _check_render_type(display: int, render_type: int) -> None:
    if render_type != GLX_RGBA_TYPE:
        code = xlib.BAD_MATCH if render_type == GLX_COLOR_INDEX_TYPE else xlib.BAD_VALUE
        raise XError(display, code, f"the render type {render_type:#x} is not GLX_RGBA_TYPE")


@export()
def glXCreateContext(display: Pointer, visual: Pointer, share: Pointer, direct: Int) -> Pointer:
    return _create(display, config_for_visual(display, visual), share, Request())


@export()
def glXCreateNewContext(display: Pointer, config: Pointer, render_type: Int, share: Pointer, direct: Int) -> Pointer:
    found = config_for(display, config)
    _check_render_type(display, render_type)
    return _create(display, found, share, Request())


def _request(display: int, given: dict[int, int]) -> Request:
    _check_render_type(display, given.pop(GLX_RENDER_TYPE, GLX_RGBA_TYPE))
    try:
        return request_from(given)
    except BadAttributes as bad:
        error, code = _ERRORS[bad.fault]
        raise error(display, code, str(bad)) from None


@export()
def glXCreateContextAttribsARB(
    display: Pointer, config: Pointer, share: Pointer, direct: Int, attributes: Pointer
) -> Pointer:
    return _create(display, config_for(display, config), share, _request(display, attribute_list(attributes, 0)))


@export()
def glXDestroyContext(display: Pointer, context: Pointer) -> None:
    if context:
        _context_for(display, context).destroy()
        for closed in [handle for handle, each in _contexts.items() if each.gl.closed]:
            del _contexts[closed]
        forget_dead_windows()


@export("glXMakeCurrentReadSGI", after_exit=True)
def glXMakeContextCurrent(display: Pointer, draw: XID, read: XID, context: Pointer) -> Int:
    if bool(draw) != bool(read) or (draw and not context):
        raise XError(display, xlib.BAD_MATCH, "name both drawables and a context, or no drawable")
    if not context:
        if current_context():
            current.release()
        return True
    found = _context_for(display, context)
    if found.is_current_elsewhere:
        raise XError(display, xlib.BAD_ACCESS, "the context is current on another thread")
    drawn = drawable_for(display, draw, found.config).surface if draw else None
    found.make_current(drawn, drawn if read == draw else drawable_for(display, read, found.config).surface)
    found.display, found.draw_id, found.read_id = display, draw, read
    return True


@export(after_exit=True)
def glXMakeCurrent(display: Pointer, drawable: XID, context: Pointer) -> Int:
    return glXMakeContextCurrent(display, drawable, drawable, context)


@export()
def glXGetCurrentContext() -> Pointer:
    return context.handle if (context := current_context()) else 0


@export("glXGetCurrentDisplayEXT")
def glXGetCurrentDisplay() -> Pointer:
    return context.display if (context := current_context()) else 0


@export()
def glXGetCurrentDrawable() -> XID:
    return context.draw_id if (context := current_context()) else 0


@export("glXGetCurrentReadDrawableSGI")
def glXGetCurrentReadDrawable() -> XID:
    return context.read_id if (context := current_context()) else 0


@export()
def glXIsDirect(display: Pointer, context: Pointer) -> Int:
    _context_for(display, context)
    return True


@export()
def glXQueryContext(display: Pointer, context: Pointer, attribute: Int, value: Pointer) -> Int:
    config = _context_for(display, context).config.attributes
    values = {name: config[name] for name in (GLX_FBCONFIG_ID, GLX_SCREEN, GLX_VISUAL_ID)}
    values[GLX_RENDER_TYPE] = GLX_RGBA_TYPE
    if attribute not in values:
        return GLX_BAD_ATTRIBUTE
    store(value, values[attribute])
    return 0


@export(waits=True)
def glXWaitGL() -> None:
    if context := current_context():
        context.wait()


@export(waits=True)
def glXWaitX() -> None:
    if context := current_context():
        xlib.library().XSync(context.display, False)
        if context.draw:
            context.draw.measure()
            context.follow_size()
