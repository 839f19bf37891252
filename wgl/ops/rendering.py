"""The entrances of the draw path. Each is imported on first use, since a program that only copies needs none of it."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from wgl.ops.draw.draw import draw_arrays, draw_elements, draw_vertices
    from wgl.ops.legacy.immediate import begin, draw_part, end
    from wgl.ops.legacy.selection import report_arrays, report_elements, report_vertices
else:
    _MODULES = {
        "draw.draw": ("draw_arrays", "draw_elements", "draw_vertices"),
        "legacy.immediate": ("begin", "draw_part", "end"),
        "legacy.selection": ("report_arrays", "report_elements", "report_vertices"),
    }

    def __getattr__(name: str) -> object:
        for module, names in _MODULES.items():
            if name in names:
                return globals().setdefault(name, getattr(import_module(f"wgl.ops.{module}"), name))
        raise AttributeError(name)


__all__ = [
    "begin",
    "draw_arrays",
    "draw_elements",
    "draw_part",
    "draw_vertices",
    "end",
    "report_arrays",
    "report_elements",
    "report_vertices",
]
