"""How a program's storage blocks, atomic counters and images are bound, as far as its shader code depends on that."""

from collections.abc import Iterable
from enum import IntEnum
from typing import NamedTuple

from wgl.formats.encoding import FLOAT32, Encoding
from wgl.glsl.storage_calls import Operation
from wgl.glsl.translation import Translation
from wgl.gpu.core.storage import STORAGES, Storage


class Access(NamedTuple):
    """What a program does with one buffer or image."""

    reads: bool
    writes: bool
    is_atomic: bool  # it has atomic operations, or its stores must reach other invocations without a barrier


def _access(operations: Iterable[Operation], is_coherent: bool) -> Access:
    used = set(operations)
    has_atomics = any(each.is_atomic for each in used)
    return Access(has_atomics or Operation.LOAD in used, any(each.writes for each in used), has_atomics or is_coherent)


def buffer_accesses(translation: Translation) -> list[Access]:
    calls = [call for stage in translation.stages for call in stage.memory_calls]
    return [
        _access((call.operation for call in calls if call.memory == use), use.is_coherent)
        for use in translation.resources.buffers
    ]


def image_accesses(translation: Translation) -> list[Access]:
    calls = [call for stage in translation.stages for call in stage.image_calls]
    return [
        _access((call.operation for call in calls if call.image == index), use.is_coherent)
        for index, use in enumerate(translation.resources.images)
    ]


class BufferKey(NamedTuple):
    """One wgpu buffer. All the blocks and images that lie in it share its binding, since Metal forbids overlap."""

    is_written: bool
    is_atomic: bool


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
    buffer: int = 0  # an index into `StorageKey.buffers`


class StorageKey(NamedTuple):
    buffers: tuple[BufferKey, ...] = ()
    blocks: tuple[int | None, ...] = ()  # for each of `Resources.buffers`, an index into `buffers` if it is bound
    images: tuple[ImageKey, ...] = ()

    @property
    def needs_general_path(self) -> bool:
        """Whether a draw must be prepared on its own, because it writes memory or reads an image shadow."""
        return any(each.is_written for each in self.buffers) or any(
            each.method > ImageMethod.LOADED for each in self.images
        )
