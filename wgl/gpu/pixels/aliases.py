"""Aliases: resources that hold the same bits in different formats, for texture views that reinterpret them.

WebGPU cannot view a texture in another format, so each format has a resource of its own. A write to one leaves an
`_Outdated` entry in the `pending` of the others, and the texels are converted when one of those is next used.

Every writer brings its resource up to date first. So a slice is never both outdated and has a deferred write, and any
alias, once flushed, can serve as the source for any other.
"""

from collections.abc import Callable, Mapping
from weakref import WeakValueDictionary

from wgl.formats.encoding import Encoding, Kind, natural_layout
from wgl.formats.geometry import Box, Strides
from wgl.gpu.core.buffer import Buffer
from wgl.gpu.core.image import Image, Resource
from wgl.gpu.core.recorder import PIECE_BYTES, Recorder
from wgl.gpu.pixels import grid
from wgl.gpu.pixels.linear import BufferPixels
from wgl.gpu.pixels.transfer import Plane, unpack_changed, upload_from_buffer

Convert = Callable[[Recorder, Image, Image], None]  # brings the second image up to date with the first

# Decoding and encoding these may change the bits: they have NaNs, or several codes for one value.
_LOSSY_KINDS = (Kind.SNORM, Kind.FLOAT, Kind.UFLOAT, Kind.SHARED_EXPONENT)


class _Outdated:
    """Some slices of a mip, whose newer texels are in an alias."""

    def __init__(self, source: Image, encoding: Encoding, convert: Convert) -> None:
        self.box = source.box
        self._source = source
        self._encoding = encoding
        self._convert = convert

    def flush_pending(self, recorder: Recorder, resource: Resource) -> None:
        source = self._source
        recorder.flush_pending(source.resource)
        self._convert(recorder, source, Image(resource, source.mip, source.box, self._encoding))

    def note_flushed(self, writes: int) -> None:
        """Do nothing: a flushed entry is dropped, so it tracks no writes."""


class Aliases:
    """The aliases of one resource, itself included. Each lives while a view uses it or it has the newest texels."""

    def __init__(
        self, original: Resource, encoding: Encoding, boxes: Mapping[int, Box], convert: Convert | None
    ) -> None:
        """`boxes` has all the texels of each mip. Without `convert`, the bits are reinterpreted."""
        self._members: WeakValueDictionary[Encoding, Resource] = WeakValueDictionary()
        self._members[encoding] = original
        self._boxes = boxes
        self._convert = convert
        self._keeps_bytes = _keeps_bytes(original, encoding)
        original.aliases = self

    def resource_for(self, recorder: Recorder, encoding: Encoding) -> Resource:
        """Find or allocate the alias that has an encoding."""
        if found := self._members.get(encoding):
            return found
        source_encoding, source = next(iter(self._members.items()))
        alias = recorder.allocate(encoding, source.raw.size, source.raw.mip_level_count, source.is_volume)
        self._members[encoding], alias.aliases = alias, self
        self._keeps_bytes &= _keeps_bytes(alias, encoding)
        for mip, box in self._boxes.items():
            self._mark(alias, encoding, Image(source, mip, box, source_encoding))
        return alias

    def encoding_of(self, alias: Resource) -> Encoding:
        return next(encoding for encoding, member in self._members.items() if member is alias)

    def outdate(self, writer: Resource, written: Image | None) -> None:
        boxes = self._boxes
        if written:
            boxes = {written.mip: boxes[written.mip]._replace(z=written.box.z, depth=written.box.depth)}
        members, own = dict(self._members), self.encoding_of(writer)
        for encoding, member in members.items():
            if member is not writer:
                for mip, box in boxes.items():
                    self._mark(member, encoding, Image(writer, mip, box, own))
        # One pass may write different slices of two aliases, and each is then the other's source. A resource's own
        # deferred writes must therefore be flushed ahead of its outdated slices.
        writer.pending = dict(sorted(writer.pending.items(), key=lambda item: isinstance(item[1], _Outdated)))

    def _mark(self, alias: Resource, encoding: Encoding, source: Image) -> None:
        entry = _Outdated(source, encoding, self._convert or (_copy_bytes if self._keeps_bytes else _reinterpret))
        slices = range(source.box.z, source.box.z + source.box.depth)
        alias.pending.update(((source.mip, z), entry) for z in slices)


def _keeps_bytes(resource: Resource, encoding: Encoding) -> bool:
    return resource.storage.is_exactly(encoding) and resource.copies_natively


def _copy_bytes(recorder: Recorder, source: Image, target: Image) -> None:
    pixel_bytes = source.resource.storage.layout.pixel_bytes
    for box, strides in grid.staged_pieces(source.size, pixel_bytes, grid.ROW_ALIGNMENT, PIECE_BYTES):
        words = recorder.scratch_buffer("alias", strides.image * box.depth)
        grid.copy_image_to_buffer(recorder, source.crop(box), words, strides)
        grid.copy_buffer_to_image(recorder, words, strides, target.crop(box))


def _packed(recorder: Recorder, purpose: str, image: Image, strides: Strides) -> Buffer:
    words = recorder.scratch_buffer(purpose, strides.image * image.box.depth)
    grid.pack(recorder, image, natural_layout(image.encoding), words, strides)
    return words


def _unpack(recorder: Recorder, words: Buffer, strides: Strides, image: Image) -> None:
    upload_from_buffer(recorder, BufferPixels(words, strides), [Plane(image, natural_layout(image.encoding))])


def _reinterpret(recorder: Recorder, source: Image, target: Image) -> None:
    pixel_bytes = natural_layout(source.encoding).pixel_bytes
    for box, strides in grid.staged_pieces(source.size, pixel_bytes, 4, PIECE_BYTES):
        words = _packed(recorder, "alias", source.crop(box), strides)
        if source.encoding.kind in _LOSSY_KINDS:
            _unpack_changed(recorder, words, strides, source.encoding, target.crop(box))
        else:
            _unpack(recorder, words, strides, target.crop(box))


def _unpack_changed(recorder: Recorder, words: Buffer, strides: Strides, encoding: Encoding, target: Image) -> None:
    """Store only the texels whose value in `encoding` has changed, so that all others keep their exact bits."""
    before = recorder.scratch_image("alias", encoding, target.size)
    _unpack(recorder, _packed(recorder, "alias before", target, strides), strides, before)
    unchanged = _packed(recorder, "alias before", before, strides)
    unpack_changed(recorder, words, unchanged, strides, Plane(target, natural_layout(target.encoding)))
