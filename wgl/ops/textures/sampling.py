"""Textures and their sampling parameters, as requests to wgl.gpu.binding.textures."""

from collections.abc import Mapping

import numpy as np

from wgl.enums import *
from wgl.formats.encoding import Aspect, Encoding, Kind, natural_layout
from wgl.formats.geometry import Box, Strides
from wgl.formats.internal import BASE_SWIZZLES, ONE, ZERO
from wgl.glsl.limits import BUFFER_TEXTURE_WIDTH
from wgl.gpu.binding import textures
from wgl.gpu.binding.compressed import Blocks
from wgl.gpu.binding.sampler_usage import SamplerUsage
from wgl.gpu.binding.textures import INCOMPLETE, Filtering, Mipmaps, SampledTexture, TextureRequest, Wrap
from wgl.gpu.core.image import Image, Resource, mip_image
from wgl.gpu.pixels import transfer
from wgl.gpu.pixels.linear import BufferPixels
from wgl.ops import buffers
from wgl.ops.driver import Driver
from wgl.ops.textures import storage
from wgl.state.limits import MAX_LOD_BIAS
from wgl.state.objects.samplers import WRAP_PARAMETERS
from wgl.state.objects.textures import SWIZZLE_PARAMETERS, Texture, TextureBuffer
from wgl.state.units import Unit
from wgl.validate.parameters import SWIZZLES

_WRAPS = {
    GL_CLAMP_TO_EDGE: Wrap.EDGE,
    GL_REPEAT: Wrap.REPEAT,
    GL_MIRRORED_REPEAT: Wrap.MIRROR,
    GL_CLAMP_TO_BORDER: Wrap.BORDER,
    GL_CLAMP: Wrap.HALF_BORDER,
    GL_MIRROR_CLAMP_TO_EDGE: Wrap.MIRROR_ONCE,
}
# Whether each minifying filter is linear within a level, and what it does between levels.
_FILTERS = {
    GL_NEAREST: (False, Mipmaps.NONE),
    GL_LINEAR: (True, Mipmaps.NONE),
    GL_NEAREST_MIPMAP_NEAREST: (False, Mipmaps.NEAREST),
    GL_LINEAR_MIPMAP_NEAREST: (True, Mipmaps.NEAREST),
    GL_NEAREST_MIPMAP_LINEAR: (False, Mipmaps.LINEAR),
    GL_LINEAR_MIPMAP_LINEAR: (True, Mipmaps.LINEAR),
}


def _filtering(driver: Driver, sampling: Mapping[int, int], is_shadow: bool) -> Filtering:
    minifies_linearly, mipmaps = _FILTERS[sampling[GL_TEXTURE_MIN_FILTER]]
    return Filtering(
        tuple(_WRAPS[sampling[pname]] for pname in WRAP_PARAMETERS),
        minifies_linearly,
        sampling[GL_TEXTURE_MAG_FILTER] == GL_LINEAR,
        mipmaps,
        is_seamless=driver.state.profile.is_es or GL_TEXTURE_CUBE_MAP_SEAMLESS in driver.state.enabled,
        compares=is_shadow,
        comparison=sampling[GL_TEXTURE_COMPARE_FUNC] - GL_NEVER if is_shadow else 0,
    )


def _swizzle(texture: Texture, base: int, aspect: Aspect, is_modern_shadow: bool) -> tuple[int, ...]:
    if aspect is not Aspect.COLOR:  # depth or stencil is stored in red; the mode chooses the channels
        base = texture.parameters[GL_DEPTH_TEXTURE_MODE] if aspect is Aspect.DEPTH else GL_RED
        base = GL_INTENSITY if base == GL_ALPHA and is_modern_shadow else base  # such a lookup returns only red
    selectors = [*(each if aspect is Aspect.COLOR or each >= ZERO else 0 for each in BASE_SWIZZLES[base]), ZERO, ONE]
    return tuple(selectors[SWIZZLES.index(texture.parameters[pname])] for pname in SWIZZLE_PARAMETERS)


def _border_color(given: bytes, encoding: Encoding) -> bytes:
    if not encoding.kind.is_normalised or not any(given):
        return given
    return np.frombuffer(given, np.float32).clip(-(encoding.kind is Kind.SNORM), 1).tobytes()


def _levels(driver: Driver, texture: Texture, numbers: range, aspect: Aspect) -> tuple[Image, ...]:
    """Return an image for each level, which spans all its faces."""
    if texture.target.enum != GL_TEXTURE_1D_ARRAY:  # a 1D array's height counts layers, which a chain would halve
        storage.chain(driver, texture, numbers, aspect)
    images = (texture.levels[number, 0].planes[aspect] for number in numbers)
    return tuple(
        image._replace(box=image.box._replace(depth=image.box.depth * texture.target.faces)) for image in images
    )


def _blocks(texture: Texture, numbers: range) -> Blocks | None:
    if not (coding := texture.levels[numbers[0], 0].format.compression):
        return None

    def faces(number: int) -> tuple[Image, ...]:
        levels = (texture.levels[number, face] for face in range(texture.target.faces))
        return tuple(level.blocks.planes[Aspect.COLOR] for level in levels if level.blocks)

    return Blocks(coding, tuple(map(faces, numbers)))


def _buffer_image(driver: Driver, source: TextureBuffer) -> Image:
    """Copy a buffer texture's texels into the rows of an image.

    The shader does not read the buffer itself, because the GL back end misdraws when a fragment stage does that.
    """
    encoding, texel_bytes = source.format.encoding, source.texel_bytes
    rows, rest = divmod(source.texels, BUFFER_TEXTURE_WIDTH)
    size = (BUFFER_TEXTURE_WIDTH if rows else rest, rows + bool(rest), 1)
    image = mip_image(driver.gpu.allocate(encoding, size), 0, size, encoding)
    row_bytes = BUFFER_TEXTURE_WIDTH * texel_bytes
    for box in (Box(0, 0, 0, size[0], rows, 1), Box(0, rows, 0, rest, 1, 1)):
        if not box.is_empty:
            strides = Strides(source.range.offset + box.y * row_bytes, texel_bytes, row_bytes, row_bytes * box.height)
            plane = transfer.Plane(image.crop(box), natural_layout(encoding))
            with buffers.on_device(driver, source.range.buffer, strides.offset, strides.span(box.size)) as buffer:
                transfer.upload_from_buffer(driver.gpu, BufferPixels(buffer, strides), [plane])
    return image


def sample_buffer(driver: Driver, source: TextureBuffer) -> SampledTexture:
    levels, swizzle = (_buffer_image(driver, source),), BASE_SWIZZLES[source.format.base]
    request = TextureRequest("Buffer", levels, 0, False, swizzle, Filtering(), buffer_texels=source.texels)
    return textures.bind(driver.gpu, request)


def sample_image(driver: Driver, image: Image) -> SampledTexture:
    """Bind a whole image for texelFetch."""
    return textures.bind(
        driver.gpu, TextureRequest("2D", (image,), 0, False, (0, 1, 2, 3), Filtering(), is_fetched=True)
    )


def sample_texture(
    driver: Driver, unit: Unit, texture: Texture, usage: SamplerUsage, attached: frozenset[Resource]
) -> SampledTexture:
    """Bind a unit's texture for a draw. `attached` has the resources that the draw writes."""
    sampling = unit.sampling(texture)
    if not (numbers := texture.sampled_levels(sampling)):
        return INCOMPLETE
    if usage.queries_levels and texture.immutable_levels:  # these all count, whatever the filter (section 11.1.3.4)
        numbers = texture.chain()
    level = texture.levels[numbers[0], 0]
    format, aspect = level.format, texture.sampled_aspect(level.format)
    levels = _levels(driver, texture, numbers, aspect)
    bias = sampling[GL_TEXTURE_LOD_BIAS] + unit.environment[GL_TEXTURE_LOD_BIAS]
    bias = min(max(-MAX_LOD_BIAS, bias), MAX_LOD_BIAS)  # in this order, NaN goes to the lower limit
    is_attached = any(image.resource in attached for image in levels)
    misreads_blocks = usage.may_run_in_compute and driver.gpu.device.workarounds.no_compressed_reads_in_compute
    request = TextureRequest(
        shape=usage.shape,
        levels=levels,
        border=level.border[0],
        # texelFetch always decodes, and then so do the sampler's other lookups (EXT_texture_sRGB_decode).
        decodes_srgb=format.srgb and (usage.is_fetched or sampling[GL_TEXTURE_SRGB_DECODE_EXT] == GL_DECODE_EXT),
        swizzle=_swizzle(texture, format.base, aspect, usage.is_shadow and usage.is_modern),
        filtering=_filtering(driver, sampling, usage.is_shadow and not levels[0].encoding.kind.is_integer),
        lod=(sampling[GL_TEXTURE_MIN_LOD], sampling[GL_TEXTURE_MAX_LOD], bias),
        border_color=_border_color(sampling[GL_TEXTURE_BORDER_COLOR], levels[0].encoding),
        anisotropy=int(sampling[GL_TEXTURE_MAX_ANISOTROPY]),
        stencil=level.planes.get(Aspect.STENCIL),
        is_attached=is_attached,
        has_explicit_lod=usage.has_explicit_lod,
        has_fetches=usage.has_fetches,
        is_gathered=usage.is_gathered,
        queries_lod=usage.queries_lod,
        blocks=None if misreads_blocks else _blocks(texture, numbers),
        is_depth=aspect is Aspect.DEPTH,
    )
    bound = textures.bind(driver.gpu, request)
    if bound.slow_path:
        driver.debug.slow_path(bound.slow_path)
    return bound
