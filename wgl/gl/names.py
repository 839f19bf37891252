"""The code that glGen*, glCreate*, glBind* and glDelete* share for all kinds of object."""

from collections.abc import Callable
from typing import TypeVar

from wgl.errors import GLError, invalid_operation
from wgl.gl.results import count_of_names, counted
from wgl.host import hostmemory
from wgl.host.kinds import Array, Result
from wgl.state.context import State
from wgl.state.objects.base import GLObject
from wgl.state.objects.names import Names
from wgl.validate.rules import bindable, not_negative

T = TypeVar("T")


def generate(names: Names[T], n: int, out: Array, make: Callable[[int], T] | None = None) -> Result:
    """Implement glGen*, or with `make` glCreate*. Without `out`, return the name or an array of names."""
    result = hostmemory.output_values(out, "u4", count_of_names(n), "names")
    result[:] = generated = names.generate(n)
    if make:
        names.objects.update({name: make(name) for name in generated})
    return out if out is not None else generated[0] if n == 1 else result


def delete(state: State, names: Names[T], n: Array, given: Array, unbind: Callable[[State, T], None]) -> None:
    """Implement glDelete*."""
    for name in counted(n, given, "names"):
        if deleted := names.remove(name):
            unbind(state, deleted)
            if isinstance(deleted, GLObject):
                state.touch(deleted)


def bind_each(first: int, count: int, names: Array, points: int, limit: str, bind: Callable[[int, int], None]) -> None:
    """Implement the multi-bind calls. An error at one binding point does not stop the others from being bound."""
    not_negative(count=count)
    if first + count > points:
        raise invalid_operation(f"first {first} + count {count} = {first + count} is more than {limit} ({points})")
    given = [0] * count if hostmemory.address_of(names) == 0 else hostmemory.read_values(names, "u4", count, "names")
    faults = []
    for index, name in enumerate(given, first):
        try:
            bind(index, name)
        except GLError as fault:
            faults.append(fault)
    if faults:
        raise faults[0]


def found_or_made(state: State, names: Names[T], name: int, make: Callable[[int], T]) -> T:
    if name not in names.objects:
        bindable(state, names, name)
        names.objects.setdefault(name, make(name))  # another thread may have made it meanwhile
    return names.objects[name]
