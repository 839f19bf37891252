"""Contexts, and making them current (EGL 1.5, sections 3.7, 3.8 and 3.12)."""

from wgl.shim.requests import Request
from wgl.shim.signatures import Int, Pointer, UInt
from wgl.shim.winsys import current, xlib
from wgl.shim.winsys.egl.enums import *
from wgl.shim.winsys.egl.errors import answer, check_names, check_values, export, thread
from wgl.shim.winsys.egl.objects import EglContext, EglSurface, any_display, current_context, initialized
from wgl.shim.winsys.exports import Refusal, attribute_list

_DEFAULTS = {
    EGL_CONTEXT_MAJOR_VERSION: 1,
    EGL_CONTEXT_MINOR_VERSION: 0,
    EGL_CONTEXT_FLAGS_KHR: 0,
    EGL_CONTEXT_OPENGL_DEBUG: False,
    EGL_CONTEXT_OPENGL_ROBUST_ACCESS: False,
    EGL_CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY: EGL_NO_RESET_NOTIFICATION,
    EGL_CONTEXT_OPENGL_NO_ERROR_KHR: False,
    EGL_CONTEXT_RELEASE_BEHAVIOR_KHR: EGL_CONTEXT_RELEASE_BEHAVIOR_FLUSH_KHR,
}
_ES_DEFAULTS = {
    EGL_CONTEXT_OPENGL_ROBUST_ACCESS_EXT: False,
    EGL_CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY_EXT: EGL_NO_RESET_NOTIFICATION,
}
_DESKTOP_DEFAULTS = {
    EGL_CONTEXT_OPENGL_PROFILE_MASK: EGL_CONTEXT_OPENGL_CORE_PROFILE_BIT,
    EGL_CONTEXT_OPENGL_FORWARD_COMPATIBLE: False,
}
_PROFILES = (EGL_CONTEXT_OPENGL_CORE_PROFILE_BIT, EGL_CONTEXT_OPENGL_COMPATIBILITY_PROFILE_BIT)
_STRATEGIES = (EGL_CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY, EGL_CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY_EXT)
_ALL_DEFAULTS = _DEFAULTS | _ES_DEFAULTS | _DESKTOP_DEFAULTS
_VALUES = {
    EGL_CONTEXT_FLAGS_KHR: range(8),
    **dict.fromkeys(_STRATEGIES, (EGL_NO_RESET_NOTIFICATION, EGL_LOSE_CONTEXT_ON_RESET)),
    EGL_CONTEXT_RELEASE_BEHAVIOR_KHR: (EGL_CONTEXT_RELEASE_BEHAVIOR_NONE_KHR, EGL_CONTEXT_RELEASE_BEHAVIOR_FLUSH_KHR),
}


@export()
def eglBindAPI(api: UInt) -> UInt:
    if api not in (EGL_OPENGL_API, EGL_OPENGL_ES_API):
        raise Refusal(EGL_BAD_PARAMETER, f"api {api:#x} is not EGL_OPENGL_API or EGL_OPENGL_ES_API")
    thread.api = api
    return True


@export()
def eglQueryAPI() -> UInt:
    return thread.api


def _request(given: dict[int, int]) -> Request:
    is_es = thread.api == EGL_OPENGL_ES_API
    check_names(
        given, _DEFAULTS | (_ES_DEFAULTS if is_es else _DESKTOP_DEFAULTS), f"{'ES' if is_es else 'GL'} contexts"
    )
    check_values(given, _VALUES)
    asked = _ALL_DEFAULTS | given
    flags, profile = asked[EGL_CONTEXT_FLAGS_KHR], asked[EGL_CONTEXT_OPENGL_PROFILE_MASK]
    if is_es and flags & EGL_CONTEXT_OPENGL_FORWARD_COMPATIBLE_BIT_KHR:
        raise Refusal(EGL_BAD_ATTRIBUTE, f"EGL_CONTEXT_FLAGS_KHR is {flags:#x}, and ES is never forward-compatible")
    request = Request(
        is_es=is_es,
        version=(asked[EGL_CONTEXT_MAJOR_VERSION], asked[EGL_CONTEXT_MINOR_VERSION]),
        wants_core=profile == EGL_CONTEXT_OPENGL_CORE_PROFILE_BIT,
        is_forward_compatible=bool(
            asked[EGL_CONTEXT_OPENGL_FORWARD_COMPATIBLE] or flags & EGL_CONTEXT_OPENGL_FORWARD_COMPATIBLE_BIT_KHR
        ),
        wants_debug=bool(asked[EGL_CONTEXT_OPENGL_DEBUG] or flags & EGL_CONTEXT_OPENGL_DEBUG_BIT_KHR),
        is_robust=bool(
            asked[EGL_CONTEXT_OPENGL_ROBUST_ACCESS]
            or asked[EGL_CONTEXT_OPENGL_ROBUST_ACCESS_EXT]
            or flags & EGL_CONTEXT_OPENGL_ROBUST_ACCESS_BIT_KHR
        ),
        wants_no_error=bool(asked[EGL_CONTEXT_OPENGL_NO_ERROR_KHR]),
        notifies_reset=any(asked[name] == EGL_LOSE_CONTEXT_ON_RESET for name in _STRATEGIES),
        flushes_on_release=asked[EGL_CONTEXT_RELEASE_BEHAVIOR_KHR] == EGL_CONTEXT_RELEASE_BEHAVIOR_FLUSH_KHR,
    )
    if request.version >= (3, 2) and profile not in _PROFILES:
        raise Refusal(EGL_BAD_MATCH, f"EGL_CONTEXT_OPENGL_PROFILE_MASK {profile:#x} is not one profile")
    if not request.is_defined or request.shortfall:
        raise Refusal(EGL_BAD_MATCH, request.shortfall or f"there is no version {request.version} with these flags")
    return request


@export()
def eglCreateContext(display: Pointer, config: Pointer, share: Pointer, attributes: Pointer) -> Pointer:
    found = initialized(display)
    chosen, shared = found.config(config) if config else None, found.context(share) if share else None
    request = _request(attribute_list(attributes, EGL_NONE, known=_ALL_DEFAULTS))
    if conflict := request.conflict(shared.gl if shared else None):
        raise Refusal(EGL_BAD_MATCH, conflict)
    context = EglContext(request, shared, found, chosen)
    found.contexts[context.handle] = context
    return context.handle


@export(after_exit=True)
def eglDestroyContext(display: Pointer, context: Pointer) -> UInt:
    found = initialized(display)
    found.context(context).destroy()
    del found.contexts[context]
    return True


def _check_binding(context: EglContext, surface: EglSurface) -> None:
    user = surface.surface.user
    if user and user.is_current_elsewhere and surface.surface in (user.draw, user.read):
        raise Refusal(EGL_BAD_ACCESS, "the surface is current on another thread")
    if context.config and context.config is not surface.config:
        raise Refusal(EGL_BAD_MATCH, "the surface and the context were made with different configs")
    if not surface.surface.measure():
        raise Refusal(EGL_BAD_NATIVE_WINDOW, "the surface's window has been destroyed")


@export(after_exit=True)
def eglMakeCurrent(display: Pointer, draw: Pointer, read: Pointer, context: Pointer) -> UInt:
    if not (draw or read or context):
        any_display(display)
        if current_context():
            current.release()
        return True
    found = initialized(display)
    if not context or bool(draw) != bool(read):
        raise Refusal(EGL_BAD_MATCH, "name both surfaces and a context, or no surface")
    chosen = found.context(context)
    surfaces = {EGL_DRAW: found.surface(draw), EGL_READ: found.surface(read)} if draw else {}
    if chosen.is_current_elsewhere:
        raise Refusal(EGL_BAD_ACCESS, "the context is current on another thread")
    for surface in set(surfaces.values()):
        _check_binding(chosen, surface)
    if surfaces:
        chosen.make_current(surfaces[EGL_DRAW].surface, surfaces[EGL_READ].surface)
    else:
        chosen.make_current(None, None)
    chosen.surfaces = surfaces
    return True


@export()
def eglGetCurrentContext() -> Pointer:
    return context.handle if (context := current_context()) else 0


@export()
def eglGetCurrentDisplay() -> Pointer:
    return context.display.handle if (context := current_context()) else 0


@export()
def eglGetCurrentSurface(which: Int) -> Pointer:
    if which not in (EGL_DRAW, EGL_READ):
        raise Refusal(EGL_BAD_PARAMETER, f"readdraw {which:#x} is not EGL_DRAW or EGL_READ")
    context = current_context()
    return context.surfaces[which].handle if context and context.surfaces else 0


@export()
def eglQueryContext(display: Pointer, context: Pointer, attribute: Int, value: Pointer) -> UInt:
    found = initialized(display).context(context)
    drawn = found.surfaces.get(EGL_DRAW) if found.thread else None
    values = {
        EGL_CONFIG_ID: found.config.attributes[EGL_CONFIG_ID] if found.config else 0,
        EGL_CONTEXT_CLIENT_TYPE: found.api,
        EGL_CONTEXT_CLIENT_VERSION: found.request.version[0],
        EGL_RENDER_BUFFER: drawn.attributes[EGL_RENDER_BUFFER] if drawn else EGL_NONE,
    }
    return answer(values, attribute, value, "contexts")


@export("eglWaitGL", after_exit=True, waits=True)
def eglWaitClient() -> UInt:
    if context := current_context():
        context.wait()
    return True


@export(after_exit=True, waits=True)
def eglWaitNative(engine: Int) -> UInt:
    if engine != EGL_CORE_NATIVE_ENGINE:
        raise Refusal(EGL_BAD_PARAMETER, f"engine {engine:#x} is not EGL_CORE_NATIVE_ENGINE")
    if (context := current_context()) and context.display.x_display:
        xlib.library().XSync(context.display.x_display, False)
    return True


@export(after_exit=True)
def eglReleaseThread() -> UInt:
    if current_context():
        current.release()
    thread.api = EGL_OPENGL_ES_API
    return True
