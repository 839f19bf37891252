"""The buffers, shared variables and images of a translation, and the functions on them that its caller must define."""

from enum import Enum
from typing import NamedTuple

from wgl.glsl.ir.types import Shape
from wgl.glsl.texture_calls import Scalar


class Operation(Enum):
    """The operations that all accesses to memory and images are lowered to.

    On memory, `place` is `word: u32`, and values are u32 or vectors of it. On an image, `place` is
    `position: vec3i, sample: i32`, with the position padded with zeros, and values are vec4u with the bits of a texel.
    The caller makes a load outside the resource give zeros, and drops a store there.
    """

    LOAD = "load"  # (place) -> value
    STORE = "store"  # (place, value)
    SIZE = "size"  # () -> u32, the words of memory; () -> vec3i, as imageSize gives it, padded
    SAMPLES = "samples"  # () -> i32
    # The atomic operations are (place, value: u32) -> u32, and return the old value.
    ADD = "add"
    SUBTRACT = "sub"
    MIN = "min"
    MAX = "max"
    SIGNED_MIN = "signed_min"
    SIGNED_MAX = "signed_max"
    AND = "and"
    OR = "or"
    XOR = "xor"
    EXCHANGE = "exchange"
    COMPARE_EXCHANGE = "compare_exchange"  # (place, expected: u32, value: u32) -> u32

    @property
    def is_atomic(self) -> bool:
        return self.writes and self is not Operation.STORE

    @property
    def writes(self) -> bool:
        return self not in (Operation.LOAD, Operation.SIZE, Operation.SAMPLES)


class MemoryKind(Enum):
    BLOCK = "block"
    COUNTERS = "counters"
    SHARED = "shared"
    PATCH = "patch"  # never in a MemoryCall, as its functions have fixed names


class MemoryUse(NamedTuple):
    """An array of words: a storage block, the atomic counters of one binding point, or a shared variable."""

    kind: MemoryKind
    number: int  # the block's index in its program, the counters' binding point, or a count of the shared variables
    words: int = 0  # the size of a shared variable
    is_coherent: bool = False  # other invocations must see its stores without a barrier


class MemoryCall(NamedTuple):
    function: str  # the name of the WGSL function that the caller must define
    memory: MemoryUse
    operation: Operation
    words: int = 1  # in the value. Two are aligned to two words, and three or four to four


class ImageUse(NamedTuple):
    """An image uniform, or one element of an array of them."""

    shape: Shape
    scalar: Scalar
    program: int  # the index of the translated program that declares it
    row: int  # the row of that program's default block whose x holds the image unit
    is_coherent: bool = False


class ImageCall(NamedTuple):
    function: str
    image: int  # an index into `Resources.images`
    operation: Operation
