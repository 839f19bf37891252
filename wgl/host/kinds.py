"""Type aliases for the arguments and results of GL calls."""

from typing import TYPE_CHECKING, Any, TypeAlias

if TYPE_CHECKING:
    import ctypes
    from collections.abc import Callable, Sequence
    from typing import Protocol, SupportsFloat, SupportsIndex

    from numpy.typing import ArrayLike

    class _DLPack(Protocol):
        @property
        def __dlpack__(self) -> object: ...

    class _ArrayInterface(Protocol):
        @property
        def __array_interface__(self) -> object: ...

    class _CudaArray(Protocol):
        @property
        def __cuda_array_interface__(self) -> object: ...

    Float: TypeAlias = float | SupportsFloat | ctypes._SimpleCData[Any]
    Int: TypeAlias = int | SupportsIndex | Float  # a float must have an integer value
    Pointer: TypeAlias = int | ctypes._CData | ctypes._CArgObject | None  # an address, or an offset into a buffer
    # Anything accepted where C takes a pointer: any library's array, a buffer, a list, an image, text or an address.
    Array: TypeAlias = ArrayLike | Sequence[object] | _DLPack | _ArrayInterface | _CudaArray | Pointer
    Callback: TypeAlias = Callable[..., object] | Pointer
else:  # numpy.typing takes milliseconds to import
    Float = Int = Pointer = Array = Callback = object

# A query returns a number or an array, depending on its arguments. A union would force every caller to cast.
Result: TypeAlias = Any
