"""Each EGL call leaves its outcome for eglGetError (EGL 1.5, section 3.1)."""

import threading
from collections.abc import Collection, Mapping

from wgl.shim.signatures import Int
from wgl.shim.winsys.egl.enums import *
from wgl.shim.winsys.exports import Refusal, exporter, store


class _Thread(threading.local):
    error = EGL_SUCCESS
    api = EGL_OPENGL_ES_API


thread = _Thread()


def _report(refusal: Refusal | None) -> None:
    thread.error = refusal.code if refusal else EGL_SUCCESS


export = exporter(_report, EGL_BAD_ALLOC)


@export(after_exit=EGL_SUCCESS)
def eglGetError() -> Int:
    return thread.error


def check_names(attributes: Mapping[int, int], known: Collection[int], of: str) -> None:
    for name in attributes:
        if name not in known:
            raise Refusal(EGL_BAD_ATTRIBUTE, f"{name:#x} is not an attribute of {of}")


def check_values(attributes: Mapping[int, int], accepted: Mapping[int, Collection[int]]) -> None:
    for name, value in attributes.items():
        if name in accepted and value not in accepted[name]:
            raise Refusal(EGL_BAD_ATTRIBUTE, f"attribute {name:#x} cannot be {value:#x}")


def check_output(address: int, parameter: str) -> None:
    if not address:
        raise Refusal(EGL_BAD_PARAMETER, f"{parameter} is NULL")


def answer(values: Mapping[int, int], attribute: int, value: int, of: str) -> bool:
    check_names({attribute: 0}, values, of)
    check_output(value, "value")
    store(value, values[attribute])
    return True
