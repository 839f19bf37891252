"""Findings about the textures that a draw samples."""

from collections.abc import Mapping

from wgl.enums import *
from wgl.errors import enum_name
from wgl.state.objects.textures import Texture


def incompleteness(texture: Texture, sampling: Mapping[int, int]) -> tuple[str, str]:
    """Return the reason why a texture is incomplete, and advice on how to fix it."""
    base, minify = texture.base_level, enum_name(sampling[GL_TEXTURE_MIN_FILTER])
    if not texture.levels:
        return "it has no image", "bind a texture with an image to that unit, or set the sampler to the right unit"
    if not texture.complete_levels(mipmapped=False):
        if texture.target.faces > 1:
            return f"the faces of level {base} are missing or unlike", "give all six faces one size and format"
        return f"its base level, {base}, has no image", "define that level, or set GL_TEXTURE_BASE_LEVEL"
    if "MIPMAP" in minify and not texture.complete_levels(mipmapped=True):
        missing = next((number for number in texture.chain() if not texture.faces(number)), None)
        fault = "its levels' sizes or formats do not fit" if missing is None else f"level {missing} is missing"
        return (
            f"GL_TEXTURE_MIN_FILTER is {minify}, and {fault}",
            "call glGenerateMipmap, or set GL_TEXTURE_MIN_FILTER to GL_LINEAR or GL_TEXTURE_MAX_LEVEL to 0",
        )
    return "it holds integers, and its filters are not GL_NEAREST", "set both filters to GL_NEAREST"


def depends_on_level_of_detail(levels: range, sampling: Mapping[int, int]) -> bool:
    """Return whether derivatives can affect a sample: the texture has several levels, two filters or anisotropy."""
    minifies_linearly = enum_name(sampling[GL_TEXTURE_MIN_FILTER]).startswith("GL_LINEAR")
    has_two_filters = minifies_linearly != (sampling[GL_TEXTURE_MAG_FILTER] == GL_LINEAR)
    return len(levels) > 1 or has_two_filters or sampling[GL_TEXTURE_MAX_ANISOTROPY] > 1
