"""The components of locations that inputs and outputs take (GLSL 4.50, sections 4.4.1 and 4.4.2)."""

from collections.abc import Iterator
from math import prod

from wgl.glsl import limits
from wgl.glsl.ir.tree import Shader, Stage, Storage, Variable
from wgl.glsl.ir.types import Type
from wgl.glsl.layout import is_wide, row_count
from wgl.glsl.linker.declarations import shape_of
from wgl.glsl.program import LinkError

Place = tuple[int, int, bool]  # a location, a component, and whether they are those of a patch


def ports_of(shader: Shader, storage: Storage) -> list[Variable]:
    """Return a shader's inputs or outputs, with the members of blocks in place of the blocks."""
    declared = [*shader.globals, *(member for block in shader.blocks for member in block.members)]
    return [each for each in declared if each.storage == storage]


def is_per_vertex(stage: Stage, port: Variable) -> bool:
    """Whether a variable is an array with an element for each vertex. A block's member is not: its block is."""
    return port.is_per_vertex(stage) and not port.block


def vertex_type(stage: Stage, port: Variable) -> Type:
    """Return the type of what one vertex has of a variable."""
    return port.type.element if is_per_vertex(stage, port) else port.type


def block_shape(stage: Stage, port: Variable) -> list[int]:
    """Return the dimensions that one vertex has of the array of blocks that holds a member."""
    shape = shape_of(port.block) if port.block else []
    return shape[1:] if port.is_per_vertex(stage) else shape


def place_of(port: Variable) -> Place | None:
    return None if port.location is None else (port.location, port.component or 0, port.patch)


class Components:
    """Records which variable has each component. Variables may share a location if they take different components."""

    def __init__(self, what: str, mixes_signs: bool) -> None:
        self._what = what  # such as "of the vertex shader"
        self._mixes_signs = mixes_signs  # whether an int and a uint may share a location
        self._owners: dict[int, dict[int, Variable]] = {}

    def take(self, variable: Variable, type: Type, first: int) -> None:
        start, inner = variable.component or 0, type.innermost
        words = inner.column.words if inner.rows else 4  # a struct takes whole locations
        for location in range(first, first + row_count(type)):
            is_second = is_wide(inner) and (location - first) % 2  # of the two that a dvec3 or a dvec4 takes
            components = range(words - 4) if is_second else range(start, min(start + words, 4))
            owners = self._owners.setdefault(location, {})
            for component, owner in owners.items():
                reason = "" if component in components else self._difference(owner, variable)
                if reason is not None:
                    raise LinkError(
                        f"`{owner.name}` and `{variable.name}` {self._what} share location {location}{reason}"
                    )
            owners.update(dict.fromkeys(components, variable))

    def _difference(self, one: Variable, other: Variable) -> str | None:
        bases = {one.type.innermost.base, other.type.innermost.base}
        if len(bases) > 1 and not (self._mixes_signs and bases == {"int", "uint"}):
            return f", but are {one.type.name} and {other.type.name}"
        if len({(each.interpolation or "smooth", each.centroid, each.sample) for each in (one, other)}) > 1:
            return ", but are not interpolated alike"
        return None


def _first_locations(stage: Stage, port: Variable, location: int) -> Iterator[int]:
    """Yield a variable's location. A member of an array of blocks has one in each element."""
    members = port.block.members if port.block else []
    stride = sum(row_count(each.type) for each in members)
    return (location + element * stride for element in range(prod(block_shape(stage, port))))


def check_varying_locations(shader: Shader, storage: Storage) -> None:
    """Raise LinkError if the explicit locations of varyings overlap, or are out of range."""
    # Per-patch variables have locations of their own, as on Mesa.
    components = {patch: Components(f"of the {shader.stage} shader", mixes_signs=True) for patch in (False, True)}
    limit = limits.MAX_FRAGMENT_INPUT_COMPONENTS // 4
    for port in ports_of(shader, storage):
        if port.location is None:
            continue
        type = vertex_type(shader.stage, port)
        for first in _first_locations(shader.stage, port, port.location):
            if (end := first + row_count(type)) > limit:
                raise LinkError(f"varying `{port.name}` reaches location {end - 1}; the last is {limit - 1}")
            if not (shader.is_spirv and storage == "out"):  # glslang overlaps outputs that only feedback reads
                components[port.patch].take(port, type, first)
