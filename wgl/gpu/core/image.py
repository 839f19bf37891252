"""wgpu textures, and boxes in them."""

from collections.abc import Hashable
from typing import Any, NamedTuple, Protocol

import wgpu

from wgl.formats.encoding import Encoding, Kind
from wgl.formats.geometry import Box, Size, whole
from wgl.gpu.core import native
from wgl.gpu.core.cache import next_serial
from wgl.gpu.core.device import Device, Usage
from wgl.gpu.core.storage import STORAGES, Storage

_USAGE = Usage.TEXTURE_BINDING | Usage.STORAGE_BINDING | Usage.COPY_SRC | Usage.COPY_DST
_DEPTH_24, _FLOAT_DEPTH = Encoding(Kind.UNORM, (24, 0, 0, 0)), Encoding(Kind.FLOAT, (32, 0, 0, 0))


class Pending(Protocol):
    """A deferred write to a resource: a clear, or what was drawn into an attachment shadow.

    Each is also a `recorder.Flushable`. That half of the interface needs a Recorder, so it is declared there.
    """

    box: Box


class AliasSet(Protocol):
    """Resources that hold the same bits in different formats; see wgl.gpu.pixels.aliases."""

    def outdate(self, writer: "Resource", written: "Image | None") -> None: ...

    def encoding_of(self, alias: "Resource") -> Encoding: ...


class Resource:
    """One wgpu texture. It lives as long as an image or a recorded command refers to it."""

    def __init__(
        self, device: Device, raw: wgpu.GPUTexture, storage: Storage, nbytes: int = 0, aspect: str = "all"
    ) -> None:
        self.device = device
        self.storage = storage
        self.nbytes = nbytes
        self.serial = next_serial()
        self.usage: int = raw.usage
        self.is_volume: bool = raw.dimension == "3d"
        self.has_parts: bool = raw.mip_level_count > 1 or (raw.size[2] > 1 and not self.is_volume)
        self.view_dimension = "3d" if self.is_volume else "2d-array" if raw.size[2] > 1 else "2d"
        is_flawed = device.workarounds.volumes_as_arrays and self.is_volume
        # Whether a compute kernel can store to the texture. Only images shared with other code can lack this.
        self.is_writable = bool(self.usage & Usage.STORAGE_BINDING) and "bgra" not in storage.name and not is_flawed
        exact = not device.workarounds.inexact_texture_copies or (storage.name == "rgba8unorm" and not is_flawed)
        self.copies_natively = exact and bool(self.usage & Usage.COPY_SRC)
        self.is_zeroed = False  # see Encoder.location
        self.samples: int = raw.sample_count
        self.has_srgb_view = False
        self.is_shared = False  # other wgpu code may read or write it between submissions
        self.writes = 0  # the count of recorded writes, which tells shadows that they are stale
        self.pending: dict[tuple[int, int], Pending] = {}  # deferred writes, by mip and slice
        self.shadows: dict[Hashable, object] = {}  # copies that draws use instead; see wgl.gpu.attachments.shadows
        self.aliases: AliasSet | None = None  # set once a texture view reinterprets its bits
        self._aspect = aspect
        self._objects: dict[Any, Any] = {"texture": raw}
        device.allocated_bytes += nbytes

    def __del__(self) -> None:
        self.device.retire(self._objects, self.nbytes, self.serial)

    @property
    def raw(self) -> wgpu.GPUTexture:
        return self._objects["texture"]

    def outdate_aliases(self, written: "Image | None" = None) -> None:
        """Tell any aliases of a write to an image, or else to all of the resource. It must be up to date there."""
        if self.aliases:
            self.aliases.outdate(self, written)

    def shares_bits_with(self, other: "Resource") -> bool:
        return other is self or (self.aliases is not None and other.aliases is self.aliases)

    def view(self, **options: object) -> wgpu.GPUTextureView:
        key = tuple(options.items())
        if key not in self._objects:
            self._objects[key] = self.raw.create_view(**options)
        return self._objects[key]

    def sampled_view(self) -> wgpu.GPUTextureView:
        """Return a view of all mips and layers.

        wgpu's GL back end ignores a view's base layer, and applies its base mip to the whole texture.
        """
        format = None if self._aspect == "all" else self.storage.name
        return self.view(dimension=self.view_dimension, aspect=self._aspect, format=format)

    def storage_view(self, mip: int) -> wgpu.GPUTextureView:
        return self.view(dimension=self.view_dimension, base_mip_level=mip, mip_level_count=1)

    def attachment_view(self, mip: int, layer: int, srgb: bool = False) -> wgpu.GPUTextureView:
        options = {"format": "rgba8unorm-srgb", "usage": Usage.RENDER_ATTACHMENT} if srgb else {}
        return self.view(dimension="2d", base_mip_level=mip, mip_level_count=1, base_array_layer=layer, **options)


class Image(NamedTuple):
    """A box in one mip of a resource, and the encoding in which its texels are interpreted."""

    resource: Resource
    mip: int
    box: Box
    encoding: Encoding

    @property
    def size(self) -> Size:
        return self.box.size

    @property
    def is_natural(self) -> bool:
        """Whether the texture's format is exactly the encoding, so that its bytes need no conversion."""
        return self.resource.storage.is_exactly(self.encoding)

    @property
    def is_writable(self) -> bool:
        return self.resource.is_writable

    @property
    def copies_natively(self) -> bool:
        return self.resource.copies_natively

    @property
    def is_attachable(self) -> bool:
        """Whether a render pass can use the image as an attachment."""
        resource, (width, height, _) = self.resource, self.resource.raw.size
        fills_mip = self.box[:2] == (0, 0) and self.size == (max(1, width >> self.mip), max(1, height >> self.mip), 1)
        return fills_mip and not resource.is_volume and bool(resource.usage & Usage.RENDER_ATTACHMENT)

    def unrounded(self) -> "Image":
        """Return the image as a write should see it. Where depth24plus is a float, 24-bit depths are not rounded."""
        if self.resource.device.workarounds.float_depth24 and self.encoding == _DEPTH_24:
            return self._replace(encoding=_FLOAT_DEPTH)
        return self

    def crop(self, box: Box) -> "Image":
        resource, mip, (x, y, z, width, height, depth), encoding = self
        if box == (0, 0, 0, width, height, depth):
            return self
        return Image(resource, mip, box.moved(x, y, z), encoding)

    def slice(self, z: int) -> "Image":
        return self.crop(Box(0, 0, z, self.box.width, self.box.height, 1))


def _looks_like_a_cube(size: Size) -> bool:
    return size[0] == size[1] and size[2] % 6 == 0


def as_layers(size: Size, mips: int) -> Size:
    """Return the size of a 2D array that holds a 3D texture. Its longer side is enlarged if `mips` levels need that."""
    width, height, depth = size
    least = 1 << (mips - 1)
    return (max(width, least), height, depth) if width >= height else (width, max(height, least), depth)


def chain_bytes(storage: Storage, size: Size, mips: int, volume: bool) -> int:
    width, height, depth = size
    return storage.layout.pixel_bytes * sum(
        max(1, width >> mip) * max(1, height >> mip) * (max(1, depth >> mip) if volume else depth)
        for mip in range(mips)
    )


def create_resource(
    device: Device,
    storage: Storage,
    size: Size,
    mips: int = 1,
    volume: bool = False,
    usage: int = _USAGE,
    nbytes: int = 0,
) -> Resource:
    """Create a texture. Pass `nbytes` for a compressed format, whose size cannot be computed per texel."""
    nbytes = nbytes or chain_bytes(storage, size, mips, volume)
    if device.workarounds.pad_cube_like_arrays and not volume and _looks_like_a_cube(size):
        size = size[0], size[1], size[2] + 1
    if not volume and device.supports(storage.name, Usage.RENDER_ATTACHMENT):
        usage |= Usage.RENDER_ATTACHMENT
    has_srgb_view = storage.name == "rgba8unorm" and not device.workarounds.no_srgb_views
    raw = device.raw.create_texture(
        size=size,
        mip_level_count=mips,
        dimension="3d" if volume else "2d",
        format=storage.name,
        usage=usage,
        view_formats=["rgba8unorm-srgb"] if has_srgb_view else [],
    )
    resource = Resource(device, raw, storage, nbytes)
    resource.has_srgb_view = has_srgb_view
    return resource


def adopt(device: Device, texture: wgpu.GPUTexture) -> Resource:
    """Wrap another library's texture. Raise ValueError if wgl cannot read it."""
    if not isinstance(texture, wgpu.GPUTexture):
        raise TypeError(f"texture must be a wgpu.GPUTexture, not {type(texture).__name__}")
    if native.owner_of(texture) is not device.raw:
        raise ValueError("the texture belongs to another device; make the context with adapter=that device")
    if texture.format not in STORAGES:
        raise ValueError(f"the texture's format is {texture.format}; wgl takes uncompressed colour formats")
    if texture.dimension == "1d" or texture.sample_count != 1:
        raise ValueError("the texture must be 2d or 3d, and not multisampled")
    if not texture.usage & Usage.TEXTURE_BINDING:
        raise ValueError("the texture needs the usage TEXTURE_BINDING, so that shaders can read it")
    if device.workarounds.pad_cube_like_arrays and texture.dimension == "2d" and _looks_like_a_cube(texture.size):
        raise ValueError(
            "wgpu's GL back end cannot read a square texture of 6, 12, ... layers as an array; add a layer"
        )
    resource = Resource(device, texture, STORAGES[texture.format])
    resource.is_shared = True
    return resource


def mip_image(resource: Resource, mip: int, size: Size, encoding: Encoding, layer: int = 0) -> Image:
    return Image(resource, mip, whole(size).moved(0, 0, layer), encoding)
