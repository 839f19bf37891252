"""The image formats, and the image functions, whose parameters follow from the image's shape."""

from collections.abc import Iterator
from typing import NamedTuple

from wgl.glsl.builtin.overload import Overload
from wgl.glsl.builtin.textures import SAMPLE_QUERIES, coordinate_count
from wgl.glsl.ir.types import INT, NAMED, VOID, Base, Type, vector
from wgl.glsl.language import ES_310_COMPATIBILITY, IMAGES, Since


class Format(NamedTuple):
    base: Base  # of the images that may have the format
    since: Since


_NV_FORMATS = Since(IMAGES.desktop, extensions=(*IMAGES.extensions, "GL_NV_image_formats"))
_FORMATS = {
    IMAGES: "rgba32f rgba16f r32f rgba8 rgba8_snorm rgba32i rgba16i rgba8i r32i rgba32ui rgba16ui rgba8ui r32ui",
    _NV_FORMATS: "rg32f rg16f r11f_g11f_b10f r16f rgb10_a2 rg8 r8 rg8_snorm r8_snorm rg32i rg16i rg8i r16i r8i "
    "rgb10_a2ui rg32ui rg16ui rg8ui r16ui r8ui rgba16 rg16 r16 rgba16_snorm rg16_snorm r16_snorm",
}
FORMATS = {
    name: Format("uint" if name.endswith("ui") else "int" if name.endswith("i") else "float", since)
    for since, names in _FORMATS.items()
    for name in names.split()
}
WORD_FORMATS = ("r32f", "r32i", "r32ui")  # those that take atomic operations

ATOMIC_OPERATIONS = ("Add", "Min", "Max", "And", "Or", "Xor", "Exchange", "CompSwap")
IMAGE_ATOMICS = frozenset(f"imageAtomic{operation}" for operation in ATOMIC_OPERATIONS)
IMAGE_READS = IMAGE_ATOMICS | {"imageLoad"}
IMAGE_WRITES = IMAGE_ATOMICS | {"imageStore"}
IMAGE_FUNCTIONS = IMAGE_READS | IMAGE_WRITES | {"imageSize", "imageSamples"}

_SIZE = Since(430, 310, ("GL_ARB_shader_image_size",))
_ATOMICS = Since(420, 320, (*IMAGES.extensions, "GL_OES_shader_image_atomic"))
_FLOAT_EXCHANGE = Since(450, 320, (*ES_310_COMPATIBILITY.extensions, "GL_OES_shader_image_atomic"))


def image_overloads(name: str) -> Iterator[Overload]:
    for image in NAMED.values():
        if image.is_image and (overload := _overload(name, image)):
            yield overload


def _overload(name: str, image: Type) -> Overload | None:
    shape, base, _ = image.sampler
    coordinates = coordinate_count(shape)
    if name == "imageSize":
        return Overload(name, vector("int", coordinates - shape.startswith("Cube")), (image,), _SIZE)
    if name == "imageSamples":
        return Overload(name, INT, (image,), SAMPLE_QUERIES) if "MS" in shape else None

    # A cube array's layer and face are one coordinate.
    texel = (image, vector("int", min(coordinates, 3)), *([INT] if "MS" in shape else []))
    if name == "imageLoad":
        return Overload(name, vector(base, 4), texel, IMAGES)
    if name == "imageStore":
        return Overload(name, VOID, (*texel, vector(base, 4)), IMAGES)
    if base == "float" and name != "imageAtomicExchange":
        return None
    scalar = vector(base, 1)
    operands = (scalar, scalar) if name == "imageAtomicCompSwap" else (scalar,)
    return Overload(name, scalar, texel + operands, _FLOAT_EXCHANGE if base == "float" else _ATOMICS)
