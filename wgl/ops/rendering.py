"""The entry functions of draws and dispatches. Each is imported on first use, as a program that copies needs none."""

from collections.abc import Callable
from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from wgl.ops.compute.dispatch import dispatch, dispatch_indirect
    from wgl.ops.draw.capture import primitives_written
    from wgl.ops.draw.draw import draw_arrays, draw_elements, draw_vertices
    from wgl.ops.draw.indirect import draw_indirect
    from wgl.ops.draw.repeat import repeat_arrays, repeat_elements
    from wgl.ops.legacy.immediate import begin, draw_part, end
    from wgl.ops.legacy.selection import report_arrays, report_elements, report_vertices
else:
    _MODULES = {
        "compute.dispatch": ("dispatch", "dispatch_indirect"),
        "draw.capture": ("primitives_written",),
        "draw.draw": ("draw_arrays", "draw_elements", "draw_vertices"),
        "draw.indirect": ("draw_indirect",),
        "draw.repeat": ("repeat_arrays", "repeat_elements"),
        "legacy.immediate": ("begin", "draw_part", "end"),
        "legacy.selection": ("report_arrays", "report_elements", "report_vertices"),
    }

    def _stand_in(module: str, name: str) -> Callable[..., object]:
        """Return a function that imports the real one and replaces itself with it.

        A module `__getattr__` would be simpler, but it slows the lookup of all the module's attributes.
        """

        def load_and_call(*arguments: object, **keywords: object) -> object:
            function = globals()[name] = getattr(import_module(f"wgl.ops.{module}"), name)
            return function(*arguments, **keywords)

        return load_and_call

    globals().update({name: _stand_in(module, name) for module, names in _MODULES.items() for name in names})


__all__ = [
    "begin",
    "dispatch",
    "dispatch_indirect",
    "draw_arrays",
    "draw_elements",
    "draw_indirect",
    "draw_part",
    "draw_vertices",
    "end",
    "primitives_written",
    "repeat_arrays",
    "repeat_elements",
    "report_arrays",
    "report_elements",
    "report_vertices",
]
