"""The formats that an image unit can have (OpenGL 4.5, table 8.26; OpenGL ES 3.1, table 8.27)."""

from wgl import enums


def _named(names: str) -> frozenset[int]:
    return frozenset(getattr(enums, f"GL_{name}") for name in names.split())


# ES has the second group through NV_image_formats.
ES_IMAGE_FORMATS = _named(
    "RGBA32F RGBA16F R32F RGBA8 RGBA8_SNORM RGBA32I RGBA16I RGBA8I R32I RGBA32UI RGBA16UI RGBA8UI R32UI"
) | _named(
    "RG32F RG16F R11F_G11F_B10F R16F RGB10_A2 RG8 R8 RG8_SNORM R8_SNORM RG32I RG16I RG8I R16I R8I "
    "RGB10_A2UI RG32UI RG16UI RG8UI R16UI R8UI"
)
IMAGE_FORMATS = ES_IMAGE_FORMATS | _named("RGBA16 RG16 R16 RGBA16_SNORM RG16_SNORM R16_SNORM")
