"""Fences (EGL 1.5, section 3.8.1)."""

import ctypes

from wgl.shim.signatures import Int, Pointer, UInt, UInt64
from wgl.shim.winsys.egl.enums import *
from wgl.shim.winsys.egl.errors import check_names, check_output, export
from wgl.shim.winsys.egl.objects import Display, current_context, initialized
from wgl.shim.winsys.exports import Refusal, attribute_list, new_handle, store

_OF_FENCES = {
    EGL_SYNC_TYPE: EGL_SYNC_FENCE,
    EGL_SYNC_STATUS: EGL_SIGNALED,
    EGL_SYNC_CONDITION: EGL_SYNC_PRIOR_COMMANDS_COMPLETE,
}


def _holding(display: int, sync: int) -> Display:
    found = initialized(display)
    if sync not in found.syncs:
        raise Refusal(EGL_BAD_PARAMETER, f"{sync:#x} is not a sync object of this display")
    return found


@export(waits=True)
def eglCreateSync(display: Pointer, kind: UInt, attributes: Pointer) -> Pointer:
    """Create a fence. This waits for the context's work, so the fence starts out signalled for every thread."""
    found, context = initialized(display), current_context()
    if kind != EGL_SYNC_FENCE:
        raise Refusal(EGL_BAD_PARAMETER, f"type {kind:#x} is not EGL_SYNC_FENCE")
    check_names(attribute_list(attributes, EGL_NONE, ctypes.c_ssize_t), (), "fences")
    if not context or context.display is not found:
        raise Refusal(EGL_BAD_MATCH, "no context of this display is current")
    context.gl.finish()
    found.syncs.add(handle := new_handle())
    return handle


@export(after_exit=True)
def eglDestroySync(display: Pointer, sync: Pointer) -> UInt:
    _holding(display, sync).syncs.remove(sync)
    return True


@export(after_exit=EGL_CONDITION_SATISFIED)
def eglClientWaitSync(display: Pointer, sync: Pointer, flags: Int, timeout: UInt64) -> Int:
    _holding(display, sync)
    return EGL_CONDITION_SATISFIED


@export(after_exit=True)
def eglWaitSync(display: Pointer, sync: Pointer, flags: Int) -> UInt:
    _holding(display, sync)
    if not current_context():
        raise Refusal(EGL_BAD_MATCH, "no context is current")
    if flags:
        raise Refusal(EGL_BAD_PARAMETER, f"flags {flags:#x} is not 0")
    return True


@export()
def eglGetSyncAttrib(display: Pointer, sync: Pointer, attribute: Int, value: Pointer) -> UInt:
    _holding(display, sync)
    check_names({attribute: 0}, _OF_FENCES, "fences")
    check_output(value, "value")
    store(value, _OF_FENCES[attribute], ctypes.c_ssize_t)
    return True
