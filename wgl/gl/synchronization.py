"""Submitting work, and waiting for it."""

import time

from wgl.enums import *
from wgl.errors import ArgumentTypeError, invalid_value
from wgl.gl.entry import entry, usable
from wgl.gl.results import answer
from wgl.host import hostmemory
from wgl.host.kinds import Array, Pointer, Result
from wgl.ops import buffers
from wgl.ops.driver import Driver
from wgl.state.context import State
from wgl.state.objects.fences import Fence
from wgl.validate.rules import choice, existing, not_negative, only_bits

_POLL_SECONDS = 50e-6
_LONG_TIMEOUT = 10**9  # nanoseconds


def _name(sync: Pointer) -> int:
    name = hostmemory.offset_of(sync)
    if name is None:
        raise ArgumentTypeError("sync", sync, f"must be what glFenceSync returned, not {type(sync).__name__}")
    return name


def fence_of(state: State, sync: Pointer) -> Fence:
    return existing(state.syncs, _name(sync), GL_INVALID_VALUE)


def _catch_up(driver: Driver) -> None:
    """After a wait, make the results of completed commands visible, including those of other contexts."""
    buffers.update_persistent_mappings(driver)
    driver.state.publish()


def _is_signaled(driver: Driver, fence: Fence) -> bool:
    """Looking at a fence submits the work before it, so a program that polls without glFlush gets its answer."""
    if fence.recorder is driver.gpu and fence.submission > driver.gpu.submitted:
        driver.gpu.flush()
    if signaled := fence.is_signaled:
        _catch_up(driver)
    return signaled


@entry
def glFlush(driver: Driver) -> None:
    """Submit the recorded work to the GPU."""
    driver.gpu.flush()
    driver.state.publish()


@entry
def glFinish(driver: Driver) -> None:
    """Submit the recorded work, and wait for it to end."""
    driver.gpu.finish()
    _catch_up(driver)


# A display list keeps these barriers, so that it does not join the draws on either side into one.
@entry(in_lists="compiled")
def glTextureBarrier(driver: Driver) -> None:
    """Do nothing. A draw that samples its own attachment already sees what all earlier draws wrote."""


@entry(in_lists="compiled")
def glBlendBarrier(driver: Driver) -> None:
    """Do nothing. A draw with an advanced blend equation already blends with what all earlier draws wrote."""


@entry(in_lists="compiled")
def glFramebufferFetchBarrierEXT(driver: Driver) -> None:
    """Do nothing. A draw that fetches from the framebuffer already sees what all earlier draws wrote."""


@entry
def glFenceSync(driver: Driver, condition: int, flags: int) -> int:
    """Create a sync object that is signalled when all earlier work has completed."""
    choice("condition", condition, (GL_SYNC_GPU_COMMANDS_COMPLETE,))
    only_bits("flags", flags, 0)
    state, recorder = driver.state, driver.gpu
    if state.share_group.is_shared:  # another context may wait for the fence, and cannot submit this one's work
        glFlush(driver)
    (name,) = state.syncs.generate(1)
    state.syncs.objects[name] = Fence(recorder, recorder.submitted + (not recorder.is_empty))
    return name


@entry
def glIsSync(driver: Driver, sync: Pointer) -> bool:
    """Whether this is a sync object."""
    return _name(sync) in driver.state.syncs


@entry
def glDeleteSync(driver: Driver, sync: Pointer) -> None:
    """Delete a sync object."""
    if _name(sync):
        fence_of(driver.state, sync)
        driver.state.syncs.remove(_name(sync))


@entry
def glClientWaitSync(driver: Driver, sync: Pointer, flags: int, timeout: int) -> int:
    """Wait for a sync object, for `timeout` nanoseconds. A timeout of a second or more never expires."""
    fence = fence_of(driver.state, sync)
    only_bits("flags", flags, GL_SYNC_FLUSH_COMMANDS_BIT)
    if _is_signaled(driver, fence):
        return GL_ALREADY_SIGNALED
    if timeout >= _LONG_TIMEOUT and fence.submission <= fence.recorder.submitted:
        # wgpu's wait has no timeout, and GL allows one to be exceeded (OpenGL 4.5, section 4.1.1).
        fence.recorder.wait_for(fence.submission)
        _catch_up(driver)
        return GL_CONDITION_SATISFIED
    deadline = time.monotonic() + timeout / 1e9
    while time.monotonic() < deadline:
        time.sleep(_POLL_SECONDS)
        if _is_signaled(driver, fence):
            return GL_CONDITION_SATISFIED
    return GL_TIMEOUT_EXPIRED


@entry(in_lists="compiled")
def glWaitSync(driver: Driver, sync: Pointer, flags: int, timeout: int) -> None:
    """Order later commands after a fence. Contexts that share it have one queue, so no actual wait is needed."""
    fence_of(driver.state, sync)
    only_bits("flags", flags, 0)
    if timeout != GL_TIMEOUT_IGNORED:
        raise invalid_value(f"timeout {timeout} must be GL_TIMEOUT_IGNORED")
    driver.state.publish()


@entry(survives_loss=True)
def glGetSynciv(
    driver: Driver, sync: Pointer, pname: int, count: int, length: Array = None, values: Array = None
) -> Result:
    """A property of a sync object, such as its status."""
    if driver.gpu.device.is_lost and pname == GL_SYNC_STATUS and count > 0:
        answer(GL_SIGNALED, "i4", values)  # so that a polling loop ends (OpenGL 4.6, section 2.3.2)
    usable(driver)
    signaled = _is_signaled(driver, fence_of(driver.state, sync))
    known = {
        GL_OBJECT_TYPE: GL_SYNC_FENCE,
        GL_SYNC_STATUS: GL_SIGNALED if signaled else GL_UNSIGNALED,
        GL_SYNC_CONDITION: GL_SYNC_GPU_COMMANDS_COMPLETE,
        GL_SYNC_FLAGS: 0,
    }
    choice("pname", pname, known)
    not_negative(count=count)
    if hostmemory.address_of(length) != 0:
        answer(min(count, 1), "i4", length)
    return answer(known[pname], "i4", values) if count else None
