"""How a program's storage blocks, atomic counters and images are bound, as far as its shader code depends on that."""

from collections.abc import Sequence
from enum import IntEnum
from typing import Literal, NamedTuple

from wgl.formats.encoding import FLOAT32, Encoding
from wgl.glsl.storage_calls import Operation
from wgl.glsl.translation import Translation
from wgl.gpu.core.storage import STORAGES, Storage


class Access(NamedTuple):
    """What a program does with one buffer or image."""

    reads: bool
    writes: bool
    is_atomic: bool  # it has atomic operations, or its stores must reach other invocations without a barrier
    has_vectors: bool  # it loads or stores three or four words at once
    has_narrow_stores: bool  # it stores fewer than four words at once


def _access(calls: Sequence[tuple[Operation, int]], is_coherent: bool) -> Access:
    """Each call has an operation, and the words of its value."""
    return Access(
        reads=any(operation.is_atomic or operation is Operation.LOAD for operation, _ in calls),
        writes=any(operation.writes for operation, _ in calls),
        is_atomic=is_coherent or any(operation.is_atomic for operation, _ in calls),
        has_vectors=any(words > 2 for _, words in calls),
        has_narrow_stores=any(operation.writes and words < 4 for operation, words in calls),
    )


def buffer_accesses(translation: Translation) -> list[Access]:
    calls = [call for stage in translation.stages for call in stage.memory_calls]
    return [
        _access([(call.operation, call.words) for call in calls if call.memory == use], use.is_coherent)
        for use in translation.resources.buffers
    ]


def image_accesses(translation: Translation) -> list[Access]:
    calls = [call for stage in translation.stages for call in stage.image_calls]
    return [
        _access([(call.operation, 4) for call in calls if call.image == index], use.is_coherent)
        for index, use in enumerate(translation.resources.images)
    ]


class BufferKey(NamedTuple):
    """One wgpu buffer. All the blocks and images that lie in it share its binding, since Metal forbids overlap."""

    is_written: bool
    element: Literal["u32", "vec4u", "atomic<u32>"]  # of its array in WGSL


def buffer_key(accesses: Sequence[Access], is_written: bool, stores_whole_vectors: bool) -> BufferKey:
    """Return the key for all the accesses to a buffer. llvmpipe moves a vec4u nearly twice as fast as four words."""
    if is_written and any(each.is_atomic for each in accesses):
        return BufferKey(is_written, "atomic<u32>")
    may_race = stores_whole_vectors and any(each.has_narrow_stores for each in accesses)
    return BufferKey(is_written, "vec4u" if any(each.has_vectors for each in accesses) and not may_race else "u32")


class ImageMethod(IntEnum):
    ABSENT = 0  # the image unit is invalid, or only the image's size is asked for
    LOADED = 1  # read with textureLoad from a sampled texture, which any format allows
    STORED = 2  # a write-only storage texture
    READ_WRITE = 3  # a storage texture
    BUFFER = 4  # texels in a storage buffer, which the shader packs and unpacks


class ImageKey(NamedTuple):
    method: ImageMethod
    encoding: Encoding = FLOAT32  # of the image unit's format
    storage: Storage = STORAGES["rgba32float"]  # of the texture
    view: str = "2d"
    is_offset: bool = True  # the image may start at another level or texel than the first of its binding
    buffer: int = 0  # an index into `StorageKey.buffers`


ALWAYS = 7  # a comparison passes on less (bit 0), equal (bit 1) and greater (bit 2)


class StencilComparison(NamedTuple):
    comparison: int = ALWAYS
    reference: int = 0
    mask: int = 0


class EarlyTests(NamedTuple):
    """The comparisons of wgl.gpu.codegen.early_tests."""

    depth: int
    front: StencilComparison
    back: StencilComparison


class StorageKey(NamedTuple):
    buffers: tuple[BufferKey, ...] = ()
    blocks: tuple[int | None, ...] = ()  # for each of `Resources.buffers`, an index into `buffers` if it is bound
    images: tuple[ImageKey, ...] = ()
    early_tests: EarlyTests | None = None
    has_offsets: bool = True  # a block may start after the first word of its binding
    varies_addresses: bool = False  # stores add the zero of shaders/common/varying_zero.wgsl to their addresses

    @property
    def needs_general_path(self) -> bool:
        """Whether a draw must be prepared on its own, because it writes memory or reads an image shadow."""
        return any(each.is_written for each in self.buffers) or any(
            each.method > ImageMethod.LOADED for each in self.images
        )
