"""Textures as draws sample them: by a hardware sampler if that gives GL's result, and otherwise in the shader."""

import struct
from collections.abc import Callable
from enum import IntEnum
from typing import NamedTuple

import wgpu

from wgl.formats.encoding import FLOAT32, Aspect, Encoding
from wgl.formats.geometry import Size
from wgl.glsl.translation import Scalar, Shape
from wgl.gpu.attachments import shadows
from wgl.gpu.binding.compressed import Blocks, CompressedShadow, native_storage
from wgl.gpu.binding.sampler_shadows import SRGB, Form, SamplerShadow, atlas_column
from wgl.gpu.core.cache import next_serial
from wgl.gpu.core.device import Device, Usage
from wgl.gpu.core.image import Image, Resource
from wgl.gpu.core.kernels import snaps
from wgl.gpu.core.recorder import Recorder

COMPARISONS = ("never", "less", "equal", "less-equal", "greater", "not-equal", "greater-equal", "always")
_BASE_LEVEL_ONLY = 0.25  # a maximum LOD that selects level 0, yet still distinguishes minification from magnification
_VALUES = struct.Struct("4i8f")  # a Texture of shaders/draw/uniforms.wgsl

Refresh = Callable[[Recorder], None]


class Source(NamedTuple):
    """The texture to bind: a shadow, which holds just the sampled levels and has a `refresh`, or the levels' own."""

    resource: Resource
    refresh: Refresh | None = None
    first_mip: int = 0
    first_layer: int = 0
    is_atlas: bool = False


class Wrap(IntEnum):
    """Wrap modes. Keep in step with shaders/draw/texture.wgsl."""

    EDGE = 0
    REPEAT = 1
    MIRROR = 2
    BORDER = 3
    HALF_BORDER = 4  # GL_CLAMP
    MIRROR_ONCE = 5


class Mipmaps(IntEnum):
    """Mipmap filters. Keep in step with shaders/draw/texture.wgsl."""

    NONE = 0
    NEAREST = 1
    LINEAR = 2


class Filtering(NamedTuple):
    """Sampler state. Keep in step with the struct of this name in shaders/draw/texture.wgsl."""

    wrap: tuple[Wrap, ...] = (Wrap.EDGE,) * 3
    minifies_linearly: bool = False
    magnifies_linearly: bool = False
    mipmaps: Mipmaps = Mipmaps.NONE
    is_seamless: bool = False
    compares: bool = False
    comparison: int = 0  # an index into COMPARISONS


class TextureRequest(NamedTuple):
    """A complete texture, and how it is to be sampled."""

    shape: Shape
    levels: tuple[Image, ...]  # from the base level on, each with all its faces or layers, and its border
    border: int
    decodes_srgb: bool
    swizzle: tuple[int, ...]  # 0 to 3 pick a channel, 4 is zero and 5 is one
    filtering: Filtering
    lod: tuple[float, float, float] = (0, 0, 0)  # minimum, maximum, bias
    border_color: bytes = bytes(16)
    anisotropy: int = 1
    stencil: Image | None = None  # the stencil plane of the base level, for a depth-stencil format
    is_attached: bool = False  # the draw writes to the same resource
    buffer_texels: int = 0
    has_explicit_lod: bool = False  # whether the shader ever gives a level, a bias or gradients
    has_fetches: bool = False  # whether the shader ever calls texelFetch
    is_gathered: bool = False
    queries_lod: bool = False
    is_fetched: bool = False  # it is read only by texel, and so needs no sampler
    blocks: Blocks | None = None  # if the levels are compressed
    is_depth: bool = False


class Method(IntEnum):
    ABSENT = 0  # the texture is incomplete
    LOADED = 1  # read with textureLoad, and filtered in the shader if at all
    SAMPLED = 2
    COMPARED = 3


class TextureKey(NamedTuple):
    """What the generated shader code and the binding layout depend on."""

    method: Method
    shape: Shape = "2D"
    view: str = "2d"
    scalar: Scalar = "f32"
    swizzle: tuple[int, ...] = (4, 4, 4, 5)
    encoding: Encoding = FLOAT32
    snaps: bool = False  # the storage has more bits than the encoding, so the shader rounds texels to it
    decodes_srgb: bool = False  # in the shader
    border: int = 0
    is_biased: bool = False
    is_filterable: bool = True
    filtering: Filtering = Filtering()  # only the part that the shader implements
    is_atlas: bool = False  # the levels lie side by side in one


class SampledTexture:
    """A texture as one sampler of a program reads it."""

    def __init__(
        self,
        key: TextureKey,
        uniforms: bytes,
        resource: Resource | None = None,
        view: wgpu.GPUTextureView | None = None,
        sampler: wgpu.GPUSampler | None = None,
        refresh: Refresh | None = None,
        slow_path: str | None = None,
    ) -> None:
        self.serial = next_serial()
        self.key = key
        self.uniforms = uniforms  # a Texture of shaders/draw/uniforms.wgsl
        self.resource = resource
        self.view = view
        self.sampler = sampler
        self.refresh = refresh  # brings a shadow up to date. None where the texture itself is sampled
        self.slow_path = slow_path
        self.is_attached = False  # it is also attached, so each draw must see what the previous one wrote


INCOMPLETE = SampledTexture(TextureKey(Method.ABSENT), _VALUES.pack(1, 1, 1, *[0] * 9))
EMPTY_BUFFER = SampledTexture(TextureKey(Method.ABSENT), bytes(_VALUES.size))


def axis_count(shape: Shape) -> int:
    """How many axes are filtered."""
    return 3 if shape == "3D" else 1 if shape in ("1D", "1DArray", "Buffer") else 2


def _is_filterable(device: Device, image: Image) -> bool:
    kind, bits = image.resource.storage.layout.encoding
    return not kind.is_integer and (bits[0] < 32 or "float32-filterable" in device.features)


def _reason_to_filter_in_shader(device: Device, request: TextureRequest, filtering: Filtering) -> str | None:
    base = request.levels[0]
    is_linear = filtering.minifies_linearly or filtering.magnifies_linearly
    has_one_filter = filtering.mipmaps is Mipmaps.NONE and filtering.minifies_linearly == filtering.magnifies_linearly
    if request.border:
        return "a texture with a border"
    if Wrap.MIRROR_ONCE in filtering.wrap:
        return "GL_MIRROR_CLAMP_TO_EDGE"
    if {Wrap.BORDER, Wrap.HALF_BORDER} & set(filtering.wrap) and (not has_one_filter or "Cube" in request.shape):
        return "a border colour or GL_CLAMP, with mipmaps or two filters,"
    if filtering.is_seamless and (device.workarounds.no_seamless_cube_maps or filtering.compares):
        return "a seamless cube map"
    if filtering.compares:
        is_explicit = request.has_explicit_lod or "Cube" in request.shape
        return "a depth comparison at a chosen level" if is_explicit and not has_one_filter else None
    if (is_linear or filtering.mipmaps is Mipmaps.LINEAR) and not _is_filterable(device, base):
        return f"{base.resource.storage.name}, which the adapter cannot filter,"
    return None


def _simplest(request: TextureRequest) -> Filtering:
    """Return equivalent filtering with the settings that have no effect reset, so that more textures share a key."""
    filtering = request.filtering
    is_linear = filtering.minifies_linearly or filtering.magnifies_linearly
    is_seamless = filtering.is_seamless and "Cube" in request.shape
    wrap = tuple(
        Wrap.EDGE
        if axis >= axis_count(request.shape) or is_seamless or (mode is Wrap.HALF_BORDER and not is_linear)
        else mode
        for axis, mode in enumerate(filtering.wrap)
    )
    return filtering._replace(
        wrap=wrap,
        is_seamless=is_seamless and (is_linear or request.is_gathered),
        mipmaps=filtering.mipmaps if len(request.levels) > 1 else Mipmaps.NONE,
    )


def _sampler(device: Device, request: TextureRequest, filtering: Filtering) -> wgpu.GPUSampler:
    modes = {Wrap.REPEAT: "repeat", Wrap.MIRROR: "mirror-repeat"}
    last = _BASE_LEVEL_ONLY if filtering.mipmaps is Mipmaps.NONE else len(request.levels) - 1
    least, greatest = (min(max(0.0, limit), last) for limit in request.lod[:2])
    filters = (filtering.minifies_linearly, filtering.magnifies_linearly, filtering.mipmaps is Mipmaps.LINEAR)
    minifies, magnifies, blends_levels = ("linear" if is_linear else "nearest" for is_linear in filters)
    options = {
        **{
            f"address_mode_{axis}": modes.get(mode, "clamp-to-edge")
            for axis, mode in zip("uvw", filtering.wrap, strict=True)
        },
        "min_filter": minifies,
        "mag_filter": magnifies,
        "mipmap_filter": blends_levels,
        "lod_min_clamp": min(least, greatest),
        "lod_max_clamp": greatest,
        "compare": COMPARISONS[filtering.comparison] if filtering.compares else None,
        "max_anisotropy": request.anisotropy if all(filters) else 1,
    }
    return device.cached(device.samplers, tuple(options.values()), lambda: device.raw.create_sampler(**options))


def _needs_shadow(device: Device, request: TextureRequest, method: Method) -> bool:
    base = request.levels[0]
    resource = base.resource
    if request.is_attached or request.shape == "1DArray" or method is Method.COMPARED:
        return True
    if base.box.y or any(level.resource is not resource for level in request.levels):  # levels that cannot be moved
        return True
    if resource.is_volume and request.shape != "3D":  # an EGL image of a slice
        return True
    if base.box.z and device.workarounds.no_base_layer_views:
        return True
    if "srgb" in resource.storage.name and not request.decodes_srgb:  # a linear view of another library's texture
        return True
    if method is Method.LOADED:
        return False
    width, height, _ = resource.raw.size
    is_whole = base.box.x == 0 and base.size[:2] == (max(1, width >> base.mip), max(1, height >> base.mip))
    lacks_srgb = request.decodes_srgb and not resource.has_srgb_view and "srgb" not in resource.storage.name
    workarounds = device.workarounds
    needs_mip_0 = workarounds.no_base_mip_views or (workarounds.no_loads_from_base_mip_views and request.has_fetches)
    is_flawed = (request.shape == "3D" and not resource.is_volume) or (needs_mip_0 and base.mip > 0)
    return not is_whole or lacks_srgb or is_flawed


def _needs_atlas(device: Device, request: TextureRequest, method: Method) -> bool:
    levels = request.levels
    if not device.workarounds.no_loads_from_varying_levels or method is not Method.LOADED or len(levels) == 1:
        return False
    fits: bool = atlas_column(levels[0].box.width, len(levels)) <= device.limits["max-texture-dimension-2d"]
    return fits and not request.border and request.shape != "3D"


def _compressed_source(recorder: Recorder, request: TextureRequest, method: Method) -> Source | None:
    base, blocks = request.levels[0], request.blocks
    if not blocks or method is not Method.SAMPLED or request.shape not in ("2D", "2DArray", "Cube", "CubeArray"):
        return None
    if not (storage := native_storage(recorder.device, blocks, base, request.decodes_srgb)):
        return None
    key = ("compressed", base.mip, base.box, len(blocks.levels), storage)
    shadow = shadows.cached_shadow(base.resource, key, lambda: CompressedShadow(recorder, storage, base.size, blocks))
    return Source(shadow.resource, lambda recorder: shadow.refresh(recorder, blocks))


def _reads_depth_attachment(request: TextureRequest, method: Method) -> bool:
    """Depth is nearly always sampled after it was drawn, and reading the attachment shadow then saves a copy."""
    if request.shape not in ("2D", "2DRect") or len(request.levels) > 1 or request.is_attached:
        return False
    if method is Method.COMPARED:
        return True
    is_linear = request.filtering.minifies_linearly or request.filtering.magnifies_linearly
    needs_filtering_sampler = method is Method.SAMPLED and is_linear  # which a depth format refuses
    return request.is_depth and not needs_filtering_sampler


def _source(recorder: Recorder, request: TextureRequest, method: Method) -> Source:
    levels, base = request.levels, request.levels[0]
    if _reads_depth_attachment(request, method):
        attached = shadows.depth_stencil_shadows(recorder, base, request.stencil)[Aspect.DEPTH]
        if method is Method.COMPARED or not attached.is_coarser:
            return Source(attached.texture, lambda recorder: attached.load(recorder, base))
    is_atlas = _needs_atlas(recorder.device, request, method)
    if is_atlas or _needs_shadow(recorder.device, request, method):
        form = Form(method is Method.COMPARED, method is Method.SAMPLED and request.decodes_srgb, is_atlas)
        key = ("shadow", base.mip, base.box, len(levels), form)
        shadow = shadows.cached_shadow(
            base.resource, key, lambda: SamplerShadow(recorder, levels, request.shape, request.border, form)
        )
        return Source(shadow.resource, lambda recorder: shadow.refresh(recorder, levels), is_atlas=is_atlas)
    return Source(base.resource, first_mip=base.mip, first_layer=base.box.z)


def _size(request: TextureRequest) -> Size:
    """Return the base level's size without its border. The layer count excludes faces and samples."""
    width, height, depth = request.levels[0].size
    if request.shape == "Buffer":
        return request.buffer_texels, 1, 1
    sizes = [
        size - 2 * request.border * (axis < axis_count(request.shape))
        for axis, size in enumerate((width, height, depth))
    ]
    slices = 6 if "Cube" in request.shape else 4 if "MS" in request.shape else 1
    return sizes[0], sizes[1], sizes[2] // slices


def bind(recorder: Recorder, request: TextureRequest) -> SampledTexture:
    device, base, filtering = recorder.device, request.levels[0], _simplest(request)
    encoding = base.encoding
    reason = _reason_to_filter_in_shader(device, request, filtering)
    if reason or request.is_fetched or encoding.kind.is_integer or request.shape in ("Buffer", "2DMS", "2DMSArray"):
        method = Method.LOADED
    else:
        method = Method.COMPARED if filtering.compares else Method.SAMPLED
    compressed = _compressed_source(recorder, request, method)
    resource, refresh, first_mip, first_layer, is_atlas = compressed or _source(recorder, request, method)
    is_srgb, view_dimension = "srgb" in resource.storage.name, resource.view_dimension
    is_nearest = not (
        filtering.minifies_linearly or filtering.magnifies_linearly or filtering.mipmaps is Mipmaps.LINEAR
    )
    reads_texels = method is Method.LOADED or (method is Method.SAMPLED and is_nearest)
    is_attachment = "depth" in resource.storage.name
    rounds = reads_texels and not (compressed or is_attachment) and snaps(base, precise=False)
    sampler = None
    with device.lock:
        options: dict[str, object] = {"base_array_layer": first_layer} if first_layer else {}
        if method is not Method.LOADED:
            sampler = _sampler(device, request, filtering)
            if filtering.is_seamless:
                view_dimension = "cube" if request.shape == "Cube" else "cube-array"
                options["array_layer_count"] = base.size[2]
            if request.decodes_srgb and not is_srgb:
                options |= {"format": SRGB.name, "usage": Usage.TEXTURE_BINDING}
            if first_mip:
                options["base_mip_level"], first_mip = first_mip, 0
        view = resource.view(dimension=view_dimension, **options) if options else resource.sampled_view()
    in_shader = filtering
    if method is not Method.LOADED:
        borders = tuple(mode if mode in (Wrap.BORDER, Wrap.HALF_BORDER) else Wrap.EDGE for mode in filtering.wrap)
        in_shader = filtering._replace(wrap=borders) if any(borders) or request.queries_lod else Filtering()
    is_filterable = _is_filterable(device, base) and not is_attachment
    sampling = TextureKey(
        method=method,
        shape=request.shape,
        view=view_dimension,
        scalar="f32" if resource.storage.scalar == "f32" else "i32" if resource.storage.scalar == "i32" else "u32",
        swizzle=request.swizzle,
        encoding=encoding if rounds or method is not Method.SAMPLED else FLOAT32,
        snaps=rounds,
        decodes_srgb=method is Method.LOADED and request.decodes_srgb and not is_srgb,
        border=request.border,
        is_biased=request.lod[2] != 0,
        is_filterable=method is Method.COMPARED or (method is Method.SAMPLED and is_filterable),
        filtering=in_shader,
        is_atlas=is_atlas,
    )
    values = (
        struct.pack("4i4f", *_size(request), first_mip, *request.lod, len(request.levels) - 1) + request.border_color
    )
    slow_path = reason and f"{reason} is filtered in the shader"
    if request.is_attached:
        slow_path = "a texture is sampled while it is drawn into, so it is copied before each draw"
    texture = SampledTexture(sampling, values, resource, view, sampler, refresh, slow_path)
    texture.is_attached = request.is_attached
    return texture
