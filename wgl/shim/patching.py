"""Temporarily replacing the entries of a mapping, or the functions of another module."""

import sys
from collections.abc import Iterator, Mapping, MutableMapping
from contextlib import contextmanager
from types import ModuleType
from typing import TypeVar

Value = TypeVar("Value")


@contextmanager
def patched(table: MutableMapping[str, Value], changes: Mapping[str, Value]) -> Iterator[None]:
    previous = {name: table[name] for name in changes if name in table}
    table.update(changes)
    try:
        yield
    finally:
        for name in changes:
            table.pop(name, None)
        table.update(previous)


def _swap_everywhere(pairs: list[tuple[object, object]]) -> None:
    by_id = {id(old): new for old, new in pairs}
    for module in list(sys.modules.values()):
        if type(module) is ModuleType and not by_id.keys().isdisjoint(map(id, list((names := vars(module)).values()))):
            names.update({name: by_id[id(value)] for name, value in names.items() if id(value) in by_id})


@contextmanager
def replaced(module: ModuleType, changes: Mapping[str, object]) -> Iterator[None]:
    """Replace a module's functions, also in every module that has imported them by name."""
    pairs = [(getattr(module, name), new) for name, new in changes.items()]
    _swap_everywhere(pairs)
    try:
        yield
    finally:
        _swap_everywhere([(new, old) for old, new in pairs])
