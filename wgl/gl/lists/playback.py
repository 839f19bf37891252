"""Running display lists, and the simple kinds of step: Command and Failure."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from wgl.enums import GL_LIST_BASE
from wgl.errors import GLError
from wgl.gl.entry import Entry, outside_primitive
from wgl.gl.families import Implementation
from wgl.ops.driver import Driver
from wgl.state.legacy.classic import MAX_LIST_NESTING


class Command(NamedTuple):
    """A compiled call. Its arguments are converted, and refer to none of the program's memory."""

    entry: Entry
    action: Implementation
    arguments: Sequence[object]

    @property
    def call(self) -> str:
        return self.entry.name

    def run(self, driver: Driver) -> None:
        entry, action, arguments = self
        if driver.state.primitive and not entry.options.in_primitive:
            outside_primitive(driver)
        action(driver, *arguments)


class Failure(NamedTuple):
    """A call that is invalid in any state. GL reports the error when the list runs, not when it is compiled."""

    call: str
    code: int
    description: str

    def run(self, _driver: Driver) -> None:
        raise GLError(self.code, self.description)


@np.errstate(all="ignore")  # as for the general path of each call
def run_lists(driver: Driver, names: Iterable[int]) -> None:
    state = driver.state
    if state.list_depth >= MAX_LIST_NESTING:
        return
    lists, first_error = state.share_group.lists.objects, None
    state.list_depth += 1
    try:
        for name in names:
            for step in lists[name].steps if name in lists else ():
                try:
                    step.run(driver)
                except GLError as error:
                    error.description = f"in list {name}, {step.call}: {error.description}"
                    if first_error:
                        driver.debug.error(error.err, error.description)
                    first_error = first_error or error
    finally:
        state.list_depth -= 1
    if first_error:
        raise first_error


def run_from_base(driver: Driver, offsets: Sequence[int]) -> None:
    base = driver.state.values[GL_LIST_BASE]
    run_lists(driver, [(base + offset) & 0xFFFFFFFF for offset in offsets])
