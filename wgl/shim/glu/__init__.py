"""The common functions of GLU, for when wgl's libGL is not loaded. The system's GLU would then call the system's GL."""

import ctypes
from collections.abc import Callable
from functools import cache
from typing import Any

from wgl import capi
from wgl.gl.types import C_FUNCTION
from wgl.shim.glu import cameras, common, images, quadrics
from wgl.shim.signatures import signature_of

_FUNCTIONS: dict[str, Callable[..., Any]] = {
    name: function
    for module in (cameras, common, images, quadrics)
    for name, function in vars(module).items()
    if name.startswith("glu")
}


@cache
def _callback(name: str) -> Any:
    def call(*arguments: float) -> Any:
        try:
            return _FUNCTIONS[name](*arguments)
        except BaseException as failure:
            capi.contain(name, failure)
            return 0

    result, parameters = signature_of(_FUNCTIONS[name])
    return C_FUNCTION(result, *parameters)(call)


def get_proc_address(name: str) -> int:
    return ctypes.cast(_callback(name), ctypes.c_void_p).value or 0 if name in _FUNCTIONS else 0
