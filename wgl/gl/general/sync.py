"""Submitting work, and waiting for it."""

import time
from typing import Any

from wgl.enums import *
from wgl.errors import invalid_value
from wgl.gl.entry import entry
from wgl.gl.results import answer
from wgl.host import hostmemory
from wgl.ops.driver import Driver
from wgl.validate.rules import choice, existing, not_negative, only_bits

_POLL_SECONDS = 50e-6


def _name(sync: Any) -> int:
    name = hostmemory.offset_of(sync)
    if name is None:
        raise TypeError(f"sync must be what glFenceSync returned, not {type(sync).__name__}")
    return name


def _submission(driver: Driver, sync: Any) -> int:
    return existing(driver.state.syncs, _name(sync), GL_INVALID_VALUE)


@entry
def glFlush(driver: Driver) -> None:
    driver.gpu.flush()


@entry
def glFinish(driver: Driver) -> None:
    driver.gpu.finish()


@entry
def glFenceSync(driver: Driver, condition: int, flags: int) -> int:
    choice("condition", condition, (GL_SYNC_GPU_COMMANDS_COMPLETE,))
    only_bits("flags", flags, 0)
    driver.gpu.flush()
    (name,) = driver.state.syncs.generate(1)
    driver.state.syncs.objects[name] = driver.gpu.submitted
    return name


@entry
def glIsSync(driver: Driver, sync: Any) -> bool:
    return _name(sync) in driver.state.syncs


@entry
def glDeleteSync(driver: Driver, sync: Any) -> None:
    if _name(sync):
        _submission(driver, sync)
        driver.state.syncs.remove(_name(sync))


@entry
def glClientWaitSync(driver: Driver, sync: Any, flags: int, timeout: int) -> int:
    submission = _submission(driver, sync)
    only_bits("flags", flags, GL_SYNC_FLUSH_COMMANDS_BIT)
    if driver.gpu.has_completed(submission):
        return GL_ALREADY_SIGNALED
    deadline = time.monotonic() + timeout / 1e9
    while time.monotonic() < deadline:
        time.sleep(_POLL_SECONDS)
        if driver.gpu.has_completed(submission):
            return GL_CONDITION_SATISFIED
    return GL_TIMEOUT_EXPIRED


@entry
def glWaitSync(driver: Driver, sync: Any, flags: int, timeout: int) -> None:
    """A context has one queue, so later commands already wait for earlier ones."""
    _submission(driver, sync)
    only_bits("flags", flags, 0)
    if timeout != GL_TIMEOUT_IGNORED:
        raise invalid_value(f"timeout {timeout} must be GL_TIMEOUT_IGNORED")


@entry
def glGetSynciv(driver: Driver, sync: Any, pname: int, count: int, length: Any = None, values: Any = None) -> Any:
    signaled = driver.gpu.has_completed(_submission(driver, sync))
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
