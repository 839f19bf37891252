"""Resolves targets, levels and offsets to surfaces, for every call that addresses part of a texture."""

from collections.abc import Collection
from typing import NamedTuple

from wgl.enums import *
from wgl.errors import enum_name, invalid_operation, invalid_value, one_of
from wgl.formats.geometry import Box, Size
from wgl.state.context import State
from wgl.state.objects.levels import Level, Surface
from wgl.state.objects.targets import (
    BINDABLE_TARGETS,
    CUBE_FACES,
    IMAGE_TARGETS,
    MULTISAMPLE_PROXIES,
    MULTISAMPLE_TARGETS,
    PROXY_TARGETS,
    TARGETS,
)
from wgl.state.objects.textures import Texture
from wgl.validate.rules import existing, listed, not_negative

OFFSETS = ("xoffset", "yoffset", "zoffset")
EXTENTS = ("width", "height", "depth")

_ALL_TARGETS = BINDABLE_TARGETS | IMAGE_TARGETS
PARAMETER_TARGETS = TARGETS | MULTISAMPLE_TARGETS
# The targets that glGetTexLevelParameter accepts.
LEVEL_TARGETS = {*IMAGE_TARGETS, *PROXY_TARGETS, *MULTISAMPLE_TARGETS, *MULTISAMPLE_PROXIES, GL_TEXTURE_BUFFER}


def _by_dimensions(*tables: dict) -> dict[int, frozenset[int]]:
    targets = {enum: target for table in tables for enum, target in table.items()}
    return {n: frozenset(enum for enum, target in targets.items() if target.dimensions == n) for n in (1, 2, 3)}


SUBIMAGE_TARGETS = _by_dimensions(IMAGE_TARGETS)
DEFINING_TARGETS = _by_dimensions(IMAGE_TARGETS, PROXY_TARGETS)
STORAGE_TARGETS = _by_dimensions(TARGETS, PROXY_TARGETS)
MULTISAMPLE_STORAGE_TARGETS = _by_dimensions(MULTISAMPLE_TARGETS, MULTISAMPLE_PROXIES)
# Direct state access calls cannot name a cube face, so they address a cube map as six slices.
NAMED_SUBIMAGE_TARGETS = {n: targets.difference(CUBE_FACES) for n, targets in SUBIMAGE_TARGETS.items()}
NAMED_SUBIMAGE_TARGETS[3] |= {GL_TEXTURE_CUBE_MAP}


class Address(NamedTuple):
    texture: Texture
    face: int | None = 0  # None for a whole cube map, where z selects the face

    def describe(self, level: int) -> str:
        face = (
            f"{enum_name(CUBE_FACES[self.face])} of " if self.face is not None and self.texture.target.faces > 1 else ""
        )
        return f"level {level} of {face}{self.texture}"


def bound(state: State, target: int, accepted: Collection[int] = TARGETS) -> Address:
    """Return the texture, and face, that a target refers to on the active unit."""
    listed(state, "texture_targets", "target", target, accepted)
    if target in state.proxy_textures:
        return Address(state.proxy_textures[target])
    texture = state.unit.textures[_ALL_TARGETS[target].enum]
    return Address(texture, CUBE_FACES.index(target)) if target in CUBE_FACES else whole_texture(texture)


def named(state: State, name: int, accepted: Collection[int] = TARGETS) -> Address:
    texture = existing(state.textures, name)
    if texture.target.enum not in accepted:
        raise invalid_operation(
            f"{texture} is a {texture.target}; this call takes {one_of(BINDABLE_TARGETS.keys() & accepted)}"
        )
    return whole_texture(texture)


def whole_texture(texture: Texture) -> Address:
    return Address(texture, None if texture.target.faces > 1 else 0)


def level_number(state: State, texture: Texture, level: int) -> None:
    not_negative(level=level)
    target = texture.target
    if level and not target.has_mipmaps:
        raise invalid_value(f"level {level} is not 0, the only level of a {target}")
    limit = state.limits[target.size_limit]
    if level >= limit.bit_length():
        raise invalid_value(
            f"level {level} is past {limit.bit_length() - 1}, log2 of {enum_name(target.size_limit)} ({limit})"
        )


def defined_level(state: State, address: Address, level: int) -> Level:
    level_number(state, address.texture, level)
    if found := address.texture.levels.get((level, address.face or 0)):
        return found
    raise invalid_operation(f"{address.describe(level)} has not been defined; call glTexImage or glTexStorage first")


def check_box(
    box: Box, size: Size, border: Size, where: str, offsets: tuple[str, ...] = OFFSETS, slice_only: bool = False
) -> None:
    """Raise GLError if the box is outside the image. `box` is in GL's coordinates, which start at minus the border."""
    for axis, extent in enumerate(EXTENTS):
        first, length, limit = box[axis], box[axis + 3], size[axis] - border[axis]
        if length >= 0 and -border[axis] <= first <= limit - length:
            continue
        not_negative(**{extent: length})
        given = f"{offsets[axis]} {first}"
        if -border[axis] <= first < limit and not (slice_only and axis == 2):
            given += f" + {extent} {length} = {first + length}"
        bordered = f", border {border[axis]}" if border[axis] else ""
        raise invalid_value(f"{given} is outside {where} ({extent} {size[axis]}{bordered})")


def region(
    state: State, address: Address, level: int, box: Box, offsets: tuple[str, ...] = OFFSETS, slice_only: bool = False
) -> list[Surface]:
    """Return the surfaces that a box covers: one, or one per face of a whole cube map. All have the same format."""
    texture = address.texture
    if address.face is not None:
        found = defined_level(state, address, level)
        if samples := found.samples:
            check_box(box, found.layered_size, found.border, address.describe(level), offsets)
            return [Surface(found, box._replace(z=box.z * samples, depth=box.depth * samples))]
        if not (min(box) >= 0 and all(box[n] + box[n + 3] <= found.size[n] - found.border[n] for n in range(3))):
            check_box(box, found.size, found.border, address.describe(level), offsets, slice_only)
        return [Surface(found, box.moved(*found.border))]
    level_number(state, texture, level)
    faces = box._replace(x=0, y=0, width=0, height=0)
    check_box(faces, (0, 0, 6), (0, 0, 0), f"the faces of {texture}", offsets, slice_only)
    flat = box._replace(z=0, depth=min(box.depth, 1))
    touched = range(box.z, box.z + box.depth) or [min(box.z, 5)]
    surfaces = [region(state, Address(texture, face), level, flat, offsets)[0] for face in touched]
    if len({surface.format for surface in surfaces}) > 1:
        raise invalid_operation(f"the faces of {address.describe(level)} differ in format")
    return surfaces


def cube_complete(address: Address, level: int) -> None:
    if address.face is None and not address.texture.faces(level):
        raise invalid_operation(
            f"the six faces of {address.describe(level)} are not all defined, with one size and format"
        )


def whole_box(address: Address, level: Level) -> Box:
    x, y, z = level.border
    width, height, depth = level.size
    return Box(-x, -y, -z, width, height, 6 if address.face is None else depth)
