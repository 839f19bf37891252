"""Detects forks. A child inherits its parent's drivers but not their threads, so waiting on them would hang."""

import os

from wgl.errors import ContextError
from wgl.gpu.core import native

ADVICE = (
    "this process was forked after its parent had opened a graphics driver, and drivers do not survive a fork; "
    'start it with multiprocessing.get_context("spawn"), or fork before the first context is made'
)

has_inherited_drivers = False
_owner: int | None = None  # the ID of the process that opened the drivers


def _after_fork() -> None:
    global has_inherited_drivers
    if native.has_started():
        has_inherited_drivers = True
        native.stop_releasing()


def claim() -> None:
    """Raise ContextError if this process inherited drivers through a fork.

    Call before opening an adapter or a device.
    """
    global _owner
    if _owner not in (None, os.getpid()):
        _after_fork()  # C code forks without telling Python
    if has_inherited_drivers:
        raise ContextError(ADVICE)
    _owner = os.getpid()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)
