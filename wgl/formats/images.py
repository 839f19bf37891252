"""The formats that an image unit can have (OpenGL 4.5, table 8.26).

ES has those beyond its own table 8.27 through NV_image_formats and EXT_texture_norm16.
"""

from wgl import enums

_NAMES = """
    RGBA32F RGBA16F RG32F RG16F R11F_G11F_B10F R32F R16F
    RGBA16 RGB10_A2 RGBA8 RG16 RG8 R16 R8
    RGBA16_SNORM RGBA8_SNORM RG16_SNORM RG8_SNORM R16_SNORM R8_SNORM
    RGBA32I RGBA16I RGBA8I RG32I RG16I RG8I R32I R16I R8I
    RGBA32UI RGBA16UI RGB10_A2UI RGBA8UI RG32UI RG16UI RG8UI R32UI R16UI R8UI
"""
IMAGE_FORMATS = frozenset(getattr(enums, f"GL_{name}") for name in _NAMES.split())
