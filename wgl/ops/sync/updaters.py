"""Updaters, the loop that runs a table of them, and the rows that the tables of draws and dispatches share.

An updater is a function of the driver, the DrawState and the dirty bits. It derives its result, and returns the bits
that later updaters must see, which are none unless the result changed. It raises GLError if the state is invalid.
"""

from collections.abc import Callable, Sequence
from typing import Generic, NamedTuple, TypeVar

from wgl.ops.draw_state import DrawState
from wgl.ops.driver import Driver
from wgl.ops.sync.resources import update_resource_set
from wgl.ops.sync.storage import refresh_storage, update_storage
from wgl.ops.sync.textures import refresh_textures, update_textures
from wgl.ops.sync.verify import Check
from wgl.state.dirty import *

S = TypeVar("S", bound=DrawState, contravariant=True)


class Updater(NamedTuple, Generic[S]):
    run: Callable[[Driver, S, int], int]
    reads: int  # dirty bits
    results: str = ""  # the attributes of DrawState that WGL_DEBUG=state derives again and compares


RESOURCE_UPDATERS = (
    Updater(update_textures, TEXTURES | NEW_FRAMEBUFFER, "textures"),
    Updater(update_storage, STORAGE, "storage"),
    Updater(update_resource_set, NEW_TEXTURES, "resource_set"),
    Updater(refresh_textures, STALE_TEXTURES | RENDER_PASS),
    Updater(refresh_storage, NEW_STORAGE | RENDER_PASS),
)

# An updater that is due, its dirty bits, the step after each result seen so far, and its position in the table.
# Remembering them spares a scan of the table, which would cost half a draw.
Step = tuple[Callable[..., int], int, dict[int, "Step | None"], int]

_MAX_REMEMBERED_STEPS = 2048


def checks_of(table: Sequence[Updater[S]]) -> list[Check]:
    return [Check(updater.run, updater.results.split()) for updater in table if updater.results]


def updater_loop(table: Sequence[Updater[S]]) -> Callable[[Driver, S], None]:
    """Return the function that runs a table's updaters, in order, until no bit is dirty."""
    first_steps: dict[int, Step | None] = {}

    def find_step(steps: dict[int, Step | None], key: int, start: int, bits: int) -> Step | None:
        """Return the first updater from `start` on that reads one of the bits, and remember it under `key`."""
        position = next((position for position in range(start, len(table)) if table[position].reads & bits), None)
        if len(steps) >= _MAX_REMEMBERED_STEPS:
            steps.clear()
        steps[key] = None if position is None else (table[position].run, bits, {}, position)
        return steps[key]

    def run_updaters(driver: Driver, draw: S) -> None:
        """Raise GLError on invalid state, leaving the dirty bits set."""
        state = driver.state
        while bits := state.dirty:  # an updater that ends the pass or changes an object sets bits again
            state.dirty = 0
            try:
                step = first_steps.get(bits) or find_step(first_steps, bits, 0, bits)
                while step is not None:
                    run, bits, following, position = step
                    new_bits = run(driver, draw, bits)
                    try:
                        step = following[new_bits]
                    except KeyError:
                        step = find_step(following, new_bits, position + 1, bits | new_bits)
            except BaseException:
                state.dirty, draw.is_fresh, draw.repeatable_mode = ALL, True, -1
                raise
            draw.is_fresh = False
        if draw.volatile:
            state.dirty, draw.volatile = draw.volatile, 0

    return run_updaters
