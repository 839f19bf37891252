"""Turning calls into the steps of a list."""

from collections.abc import Sequence
from functools import cache
from typing import Any

from wgl.enums import *
from wgl.errors import GLError, invalid_operation
from wgl.gl.entry import ENTRIES, Entry
from wgl.gl.families import Components
from wgl.gl.lists import arrays, pixels, vectors
from wgl.gl.lists.merging import merged
from wgl.gl.lists.playback import Command, Failure, run_from_base
from wgl.host.text import read_text
from wgl.ops.driver import Driver
from wgl.ops.legacy import bitmaps
from wgl.state.legacy.imaging import TABLE_PROXIES
from wgl.state.legacy.lists import DisplayList, Step
from wgl.state.objects.targets import PROXY_TARGETS
from wgl.validate.lists import list_offsets

_PROXIES = {*PROXY_TARGETS, *TABLE_PROXIES, GL_PROXY_HISTOGRAM}


@cache
def _components(call: str) -> Components | None:
    """Return the Components of a compiled call whose implementation takes only a vector's numbers, or else None."""
    binding, is_compiled = ENTRIES[call].binding, ENTRIES[call].options.in_lists == "compiled"
    return binding.components if is_compiled and not (binding.find or binding.keywords) else None


class Compiler:
    def __init__(self, name: int, mode: int) -> None:
        self.name = name
        self.mode = mode
        self._steps: list[Step] = []
        self._begun: Step | None = None  # the list's own glBegin, while that is open

    def take_attribute(self, call: str, arguments: Sequence[object]) -> bool:
        if self.mode != GL_COMPILE or not (components := _components(call)):
            return False
        entry = ENTRIES[call]
        try:
            self._steps.append(Command(entry, entry.implementation, components.of(entry.converted(arguments))))
        except (GLError, TypeError):  # `take` will report it
            return False
        return True

    def take(self, driver: Driver, call: str, arguments: Sequence[object]) -> bool:
        entry = ENTRIES[call]
        if entry.options.in_lists == "executed":
            return True
        converted = entry.converted(arguments)
        if entry.options.takes_proxies and converted[0] in _PROXIES:
            return True
        if entry.options.in_lists == "refused":
            raise invalid_operation(f"this call cannot be compiled, and list {self.name} is open")
        try:
            self._steps += self._compiled(driver, entry, converted)
        except GLError as error:
            if error.err == GL_INVALID_OPERATION:  # unreadable data is reported when the list is compiled
                raise
            self._steps.append(Failure(call, error.err, error.description))
        if call in ("glBegin", "glEnd"):
            self._begun = self._steps[-1] if call == "glBegin" else None
        return self.mode == GL_COMPILE_AND_EXECUTE

    def _compiled(self, driver: Driver, entry: Entry, arguments: list[Any]) -> Sequence[Step]:
        match entry.options.in_lists:
            case "list names":
                return [Command(entry, run_from_base, [list_offsets(*arguments)])]
            case "text":
                *leading, length, string = arguments
                return [Command(entry, entry.action, [*leading, length, read_text(string, "string", max(length, 0))])]
            case "bitmap":
                width, height, *placing, bitmap = arguments
                return [Command(entry, bitmaps.draw, [bitmaps.unpack(driver, width, height, bitmap), *placing])]
            case "array element":
                return arrays.element(driver, arguments[0], self._begun)
            case "vertices":
                return arrays.draw(driver, entry, arguments)
            case "pixels":
                return [pixels.captured(driver, entry, arguments)]
        if components := _components(entry.name):
            return [Command(entry, entry.implementation, components.of(arguments))]
        return [Command(entry, entry.action, vectors.captured(entry, arguments))]

    def finish(self) -> DisplayList:
        return DisplayList(self.name, merged(self._steps))
