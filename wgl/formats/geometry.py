"""Boxes of texels."""

from typing import NamedTuple

Size = tuple[int, int, int]


class Box(NamedTuple):
    x: int
    y: int
    z: int
    width: int
    height: int
    depth: int

    @property
    def origin(self) -> Size:
        return self.x, self.y, self.z

    @property
    def size(self) -> Size:
        return self.width, self.height, self.depth

    @property
    def is_empty(self) -> bool:
        return self.width <= 0 or self.height <= 0 or self.depth <= 0

    @property
    def slices(self) -> tuple[slice, slice, slice]:
        """The box as an index into an array shaped depth, height, width."""
        x, y, z, width, height, depth = self
        return slice(z, z + depth), slice(y, y + height), slice(x, x + width)

    def moved(self, x: int, y: int, z: int = 0) -> "Box":
        return Box(self.x + x, self.y + y, self.z + z, self.width, self.height, self.depth)

    def fits(self, size: Size) -> bool:
        """Return whether the box lies within an image of this size."""
        x, y, z, width, height, depth = self
        return min(self) >= 0 and x + width <= size[0] and y + height <= size[1] and z + depth <= size[2]

    def intersection(self, other: "Box") -> "Box":
        x, y, z = max(self.x, other.x), max(self.y, other.y), max(self.z, other.z)
        return Box(
            x,
            y,
            z,
            max(0, min(self.x + self.width, other.x + other.width) - x),
            max(0, min(self.y + self.height, other.y + other.height) - y),
            max(0, min(self.z + self.depth, other.z + other.depth) - z),
        )


def rectangle(x: int, y: int, width: int, height: int) -> Box:
    return Box(x, y, 0, width, height, 1)


def whole(size: Size) -> Box:
    return Box(0, 0, 0, *size)


def round_up(value: int, multiple: int) -> int:
    return -(-value // multiple) * multiple


class Strides(NamedTuple):
    """The byte offset and strides of a box of pixels in linear memory."""

    offset: int
    pixel: int
    row: int
    image: int

    def moved(self, x: int, y: int, z: int) -> "Strides":
        offset, pixel, row, image = self
        return Strides(offset + x * pixel + y * row + z * image, pixel, row, image)

    def at(self, offset: int) -> "Strides":
        return Strides(offset, self.pixel, self.row, self.image)

    def span(self, size: Size) -> int:
        """Return the number of bytes from the start of the first pixel to the end of the last."""
        width, height, depth = size
        return (depth - 1) * self.image + (height - 1) * self.row + width * self.pixel if min(size) > 0 else 0


def tight_strides(size: Size, pixel_bytes: int, alignment: int = 1) -> Strides:
    row = round_up(size[0] * pixel_bytes, alignment)
    return Strides(0, pixel_bytes, row, row * size[1])


def pieces(size: Size, strides: Strides, limit: int) -> list[Box]:
    """Split a box into runs of whole slices, or of whole rows, that each span at most `limit` bytes (or one row)."""
    width, height, depth = size
    row = max(strides.row, width * strides.pixel)
    image = max(strides.image, height * row)
    if step := limit // image:
        return [Box(0, 0, z, width, height, min(step, depth - z)) for z in range(0, depth, step)]
    step = max(1, limit // row)
    return [Box(0, y, z, width, min(step, height - y), 1) for z in range(depth) for y in range(0, height, step)]
