"""The attributes of GLX_ARB_create_context and WGL_ARB_create_context, which have the same values and rules."""

from collections.abc import Mapping
from enum import Enum, auto

from wgl.shim.requests import Request

_MAJOR_VERSION, _MINOR_VERSION, _FLAGS, _RELEASE_BEHAVIOR = 0x2091, 0x2092, 0x2094, 0x2097
_NO_ERROR, _RESET_NOTIFICATION_STRATEGY, _PROFILE_MASK = 0x31B3, 0x8256, 0x9126
_DEBUG_BIT, _FORWARD_COMPATIBLE_BIT, _ROBUST_ACCESS_BIT = 1, 2, 4
_CORE_PROFILE_BIT, _COMPATIBILITY_PROFILE_BIT, _ES_PROFILE_BIT = 1, 2, 4
_RELEASE_BEHAVIOR_NONE, _RELEASE_BEHAVIOR_FLUSH = 0, 0x2098
_LOSE_CONTEXT_ON_RESET, _NO_RESET_NOTIFICATION = 0x8252, 0x8261

_DEFAULTS = {
    _MAJOR_VERSION: 1,
    _MINOR_VERSION: 0,
    _FLAGS: 0,
    _PROFILE_MASK: _CORE_PROFILE_BIT,
    _NO_ERROR: False,
    _RESET_NOTIFICATION_STRATEGY: _NO_RESET_NOTIFICATION,
    _RELEASE_BEHAVIOR: _RELEASE_BEHAVIOR_FLUSH,
}
_VALUES = {
    _RESET_NOTIFICATION_STRATEGY: (_NO_RESET_NOTIFICATION, _LOSE_CONTEXT_ON_RESET),
    _RELEASE_BEHAVIOR: (_RELEASE_BEHAVIOR_NONE, _RELEASE_BEHAVIOR_FLUSH),
}


class Fault(Enum):
    VALUE = auto()
    PROFILE = auto()
    UNDEFINED_VERSION = auto()
    UNAVAILABLE_VERSION = auto()


class BadAttributes(Exception):
    """Each window system has its own error code for each fault."""

    def __init__(self, fault: Fault, reason: str) -> None:
        super().__init__(reason)
        self.fault = fault


def request_from(given: Mapping[int, int]) -> Request:
    for name in given.keys() - _DEFAULTS.keys():
        raise BadAttributes(Fault.VALUE, f"{name:#x} is not an attribute of contexts")
    asked = {**_DEFAULTS, **given}
    flags, profile = asked[_FLAGS], asked[_PROFILE_MASK]
    for name, accepted in _VALUES.items():
        if asked[name] not in accepted:
            raise BadAttributes(Fault.VALUE, f"{asked[name]:#x} is not a value of attribute {name:#x}")
    if flags & ~(_DEBUG_BIT | _FORWARD_COMPATIBLE_BIT | _ROBUST_ACCESS_BIT):
        raise BadAttributes(Fault.VALUE, f"CONTEXT_FLAGS_ARB {flags:#x} has unknown bits")
    if profile not in (_CORE_PROFILE_BIT, _COMPATIBILITY_PROFILE_BIT, _ES_PROFILE_BIT):
        raise BadAttributes(Fault.PROFILE, f"CONTEXT_PROFILE_MASK_ARB {profile:#x} is not one profile")
    request = Request(
        is_es=profile == _ES_PROFILE_BIT,
        version=(asked[_MAJOR_VERSION], asked[_MINOR_VERSION]),
        wants_core=profile == _CORE_PROFILE_BIT,
        is_forward_compatible=bool(flags & _FORWARD_COMPATIBLE_BIT),
        wants_debug=bool(flags & _DEBUG_BIT),
        is_robust=bool(flags & _ROBUST_ACCESS_BIT),
        wants_no_error=bool(asked[_NO_ERROR]),
        notifies_reset=asked[_RESET_NOTIFICATION_STRATEGY] == _LOSE_CONTEXT_ON_RESET,
        flushes_on_release=asked[_RELEASE_BEHAVIOR] == _RELEASE_BEHAVIOR_FLUSH,
    )
    if not request.is_defined:
        if request.is_es:
            raise BadAttributes(Fault.PROFILE, f"there is no ES of version {request.version}")
        raise BadAttributes(Fault.UNDEFINED_VERSION, f"there is no version {request.version} with flags {flags:#x}")
    if request.shortfall:
        raise BadAttributes(Fault.UNAVAILABLE_VERSION, request.shortfall)
    return request
