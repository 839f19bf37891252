"""Views a program's memory as NumPy arrays: buffers, other libraries' arrays, lists, images and C pointers."""

import ctypes
import struct
from typing import Any

import numpy as np

from wgl.errors import ArgumentTypeError, invalid_operation, invalid_value
from wgl.host.kinds import Array
from wgl.host.pointers import LOWEST_ADDRESS, FromC, address_of, bytes_at, memory_at, raw_memory

__all__ = [
    "STRUCT_CODES",
    "address_of",
    "as_array",
    "as_elements",
    "bytes_at",
    "count_values",
    "flat_bytes",
    "is_image",
    "offset_of",
    "output_bytes",
    "output_values",
    "plain_bytes",
    "read_values",
]

STRUCT_CODES = dict(zip(("i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8", "f4", "f8"), "bBhHiIqQfd", strict=True))
_LISTS = (list, tuple, range)
_SHORT = 64  # arrays of up to this many values are read with struct, not NumPy
_DLPACK_CPU = 1


offset_of = address_of  # of a pointer argument, where it is an offset into the bound buffer


def is_image(data: object) -> bool:
    return hasattr(data, "getbands") and hasattr(data, "convert")


def _is_on_device(data: Any) -> bool:
    if hasattr(data, "__cuda_array_interface__"):
        return True
    return hasattr(data, "__dlpack_device__") and data.__dlpack_device__()[0] != _DLPACK_CPU


def _from_library(data: Any) -> np.ndarray | None:
    if hasattr(data, "__cuda_array_interface__") and hasattr(data, "get"):
        return np.asarray(data.get())  # CuPy copies to the host only when asked
    if hasattr(data, "__dlpack__"):
        return np.from_dlpack(data, device="cpu") if _is_on_device(data) else np.from_dlpack(data)
    if any(hasattr(data, name) for name in ("__array_interface__", "__array_struct__", "__array__")):
        return np.asarray(data)
    return None


def _converted(data: Any) -> np.ndarray | None:
    if isinstance(data, (np.ndarray, *_LISTS)):
        return np.asarray(data)
    if isinstance(data, ctypes.Array) and np.dtype(type(data)).base.kind in "iuf":
        return np.asarray(memoryview(data))
    if (memory := raw_memory(data)) is not None:
        return memory
    if isinstance(data, np.generic) or address_of(data) is not None:
        return None
    try:
        return np.asarray(memoryview(data))
    except TypeError:
        return _from_library(data)


def as_array(data: Array, parameter: str) -> np.ndarray:
    """Return the data as an array with its own shape and dtype, avoiding a copy if possible. A pointer gives bytes."""
    try:
        array = _converted(data)
    except (ValueError, BufferError, RuntimeError, OverflowError, TypeError) as error:
        raise ArgumentTypeError(parameter, data, f"cannot be read as an array: {error}") from error
    if array is None:
        raise ArgumentTypeError(parameter, data, f"must be an array, a buffer or a list, not {type(data).__name__}")
    if array.dtype == "S1" or (array.dtype.kind == "V" and not array.dtype.hasobject):
        return np.ascontiguousarray(array).reshape(-1).view(np.uint8)
    if array.dtype.kind not in "biuf":
        raise ArgumentTypeError(parameter, data, f"must hold numbers, not {array.dtype}")
    return array


def _as_given(data: Array, parameter: str) -> np.ndarray:
    """Like `as_array`, but return a ctypes array as bytes, whatever its element type."""
    memory = None if type(data) is np.ndarray else raw_memory(data)
    return as_array(data, parameter) if memory is None else memory


def _as_output(data: Array, parameter: str) -> np.ndarray:
    """Return a writable view of the data. Reject objects that give only copies, since the results would be lost."""
    kind = type(data).__name__
    if _is_on_device(data):
        raise ArgumentTypeError(
            parameter, data, f"is a {kind} on a device, and results can be written only to the host"
        )
    array = _as_given(data, parameter)
    if isinstance(data, _LISTS) or not array.flags.writeable:
        raise ArgumentTypeError(parameter, data, f"must be a writable array or buffer; this {kind} is not")
    if array is not data and array.size and not np.may_share_memory(array, _as_given(data, parameter)):
        raise ArgumentTypeError(parameter, data, f"must be writable in place; this {kind} gives only copies of itself")
    return array


def _is_plain_bytes(array: np.ndarray, packed_bytes: int) -> bool:
    return array.dtype == np.uint8 and (array.ndim <= 1 or array.shape[-1] == packed_bytes)


def _fits(array: np.ndarray, dtype: np.dtype) -> bool:
    limits = np.iinfo(dtype)
    return not array.size or (limits.min <= int(array.min()) and int(array.max()) <= limits.max)


def _are_integers(array: np.ndarray) -> bool:
    return array.dtype.kind != "f" or bool(np.isfinite(array).all() and (array == np.rint(array)).all())


def _convert_exactly(array: np.ndarray, dtype: np.dtype, parameter: str, type_name: str) -> np.ndarray:
    """Convert integers to floats, or any numbers to integers. Raise GLError if a value would change."""
    if dtype.kind == "f":
        with np.errstate(all="ignore"):
            converted = array.astype(dtype)
            if np.isfinite(converted).all() and (converted.astype(array.dtype) == array).all():
                return converted
    elif not _are_integers(array):
        raise invalid_operation(
            f"{parameter} holds {array.dtype} values that are not whole, but {type_name} means {dtype}; "
            "convert the array, or pass its bytes"
        )
    elif _fits(array, dtype):
        return array.astype(dtype)
    raise invalid_operation(
        f"{parameter} holds {array.dtype} values from {array.min()} to {array.max()}, "
        f"which {type_name} ({dtype}) cannot hold exactly"
    )


def _elements(
    array: np.ndarray, is_list: bool, dtype: np.dtype, parameter: str, type_name: str, packed_bytes: int, writing: bool
) -> np.ndarray:
    given = array.dtype
    if given.newbyteorder("=") == dtype or _is_plain_bytes(array, packed_bytes):
        return array
    if dtype == np.float16 and given.kind == "u" and given.itemsize == 2:
        return array.view(dtype.newbyteorder(given.byteorder))  # half floats are commonly held as their bits
    if not array.size:
        return array.astype(dtype)
    if dtype.kind == "f" and (given.kind == "f" or is_list):
        return array
    if writing and dtype.kind != "f" and given.kind in "iu" and given.itemsize in (8, dtype.itemsize):
        return array
    if writing or given.itemsize < packed_bytes:  # narrower elements are parts of a packed pixel, not its value
        raise invalid_operation(
            f"{parameter} holds {given}, but {type_name} means {dtype}; convert the array, or pass its bytes"
        )
    return _convert_exactly(array, dtype, parameter, type_name)


def as_elements(
    data: Array,
    dtype: np.dtype,
    parameter: str,
    type_name: str,
    packed_bytes: int = 0,
    writing: bool = False,
    swapped: bool = False,
) -> np.ndarray:
    """Return an array whose values are to be taken as elements of `dtype`, or else an array of raw bytes.

    Flat byte arrays, byte arrays shaped like packed pixels, and ctypes memory count as raw bytes. Floats may convert to
    any float type; other conversions must be exact. `swapped` means that GL will reverse each element's bytes.
    """
    array = _as_output(data, parameter) if writing else _as_given(data, parameter)
    is_foreign = not array.dtype.isnative
    array = _elements(array, isinstance(data, _LISTS), dtype, parameter, type_name, packed_bytes, writing)
    if not (swapped and is_foreign):
        return array
    # The array's byte order and GL's swap mode describe the same swap, so it must be applied only once.
    if not writing:
        return array.astype(dtype.newbyteorder(), copy=False).view(dtype)
    if array.dtype.itemsize != dtype.itemsize:
        raise invalid_operation(
            f"{parameter} holds {array.dtype}, but swapped {type_name} means {dtype.newbyteorder()}"
        )
    return array.view(dtype)


def flat_bytes(array: np.ndarray, dtype: np.dtype | None = None) -> np.ndarray:
    """Return an array's bytes in C order, after converting its elements to `dtype` unless they are raw bytes."""
    wanted = array.dtype.newbyteorder("=") if dtype is None or array.dtype == np.uint8 else dtype
    return np.ascontiguousarray(array, wanted).reshape(-1).view(np.uint8)


def _whole_elements(memory: np.ndarray, dtype: np.dtype) -> np.ndarray:
    return memory[: len(memory) // dtype.itemsize * dtype.itemsize].view(dtype)


def _values_of(data: Array, dtype: np.dtype, parameter: str) -> np.ndarray:
    memory = np.frombuffer(data, np.uint8) if isinstance(data, bytes | bytearray) else raw_memory(data)
    if memory is not None:
        return _whole_elements(memory, dtype)
    if isinstance(data, int) and abs(data) >= 1 << 63:
        raise invalid_value(f"{parameter} {data} is outside {dtype}")
    return as_array([data] if isinstance(data, int | float | np.number) else data, parameter).reshape(-1)


def count_values(data: Array, dtype: str, parameter: str) -> int:
    """Return how many values `read_values` can read from an array, for calls that take no count."""
    return len(_values_of(data, np.dtype(dtype), parameter))


def _read_any(data: Array, dtype: np.dtype, count: int, parameter: str) -> list[Any]:
    address = address_of(data)
    is_number = isinstance(data, int | np.integer) and (count <= 1 or int(data) < LOWEST_ADDRESS)
    if address is not None and not is_number:
        return bytes_at(address, count * dtype.itemsize, parameter).view(dtype).tolist()
    array = _values_of(data, dtype, parameter)
    if array.size < count:
        raise invalid_operation(f"{parameter} holds {array.size} values, and {count} are needed")
    array = array[:count]
    if dtype.kind != "f":
        if not _are_integers(array):
            raise ArgumentTypeError(parameter, data, f"must hold integers, not {array.dtype}")
        if not _fits(array, dtype):
            raise invalid_value(f"{parameter} holds values from {array.min()} to {array.max()}, outside {dtype}")
    with np.errstate(all="ignore"):
        return array.astype(dtype).tolist()


class _Reader:
    """A precompiled reader for a fixed number of values of one type."""

    def __init__(self, dtype: str, count: int) -> None:
        self.dtype = np.dtype(dtype)
        self.packing = struct.Struct(f"{count}{STRUCT_CODES[dtype]}")
        self.nbytes = self.packing.size


_readers: dict[tuple[str, int], _Reader] = {}


def read_values(data: Any, dtype: str, count: int, parameter: str) -> list[Any]:
    """Return the first `count` values of an array argument, converted to `dtype`.

    NumPy's warnings are not triggered.
    """
    shape = _readers.get((dtype, count))
    if shape is None:
        if not 0 < count <= _SHORT or dtype not in STRUCT_CODES:
            return _read_any(data, np.dtype(dtype), count, parameter)
        shape = _readers[dtype, count] = _Reader(dtype, count)
    kind, packing = type(data), shape.packing
    try:
        if kind is FromC:
            return [*packing.unpack(memory_at(data.value or 0, shape.nbytes, parameter))]
        if kind is np.ndarray:
            if data.size == count:
                values = data.ravel().tolist()
                return values if data.dtype is shape.dtype else [*packing.unpack(packing.pack(*values))]
        elif kind is tuple or kind is list:
            return [*packing.unpack(packing.pack(*data))]
        elif kind is float or kind is int:
            return [*packing.unpack(packing.pack(data))]
        elif isinstance(data, ctypes.c_void_p) and not hasattr(data, "_arr"):
            return [*packing.unpack(memory_at(data.value or 0, shape.nbytes, parameter))]
        elif isinstance(data, ctypes.Array):
            return [*packing.unpack_from(data)]
    except (struct.error, TypeError, ValueError, OverflowError):
        pass  # nested, too long or invalid: the general path handles it
    return _read_any(data, shape.dtype, count, parameter)


def plain_bytes(data: object, nbytes: int, parameter: str) -> bytes | None:
    """Return the first `nbytes` of bytes, a flat uint8 array or a C pointer. Return None for other or shorter data."""
    if type(data) is np.ndarray and data.dtype == np.uint8 and data.ndim == 1:
        data = data[:nbytes].tobytes()
    if type(data) is bytes:
        return data[:nbytes] if len(data) >= nbytes else None
    if isinstance(data, ctypes.c_void_p) and data.value and not hasattr(data, "_arr"):
        return memory_at(data.value, nbytes, parameter).tobytes()
    return None


def _contiguous_output(out: Array, parameter: str) -> np.ndarray:
    array = _as_output(out, parameter)
    if not array.flags.c_contiguous:
        raise ArgumentTypeError(
            parameter, out, f"must be a writable, contiguous array; this {type(out).__name__} is not"
        )
    return array.reshape(-1)


def output_bytes(out: Array, nbytes: int, parameter: str) -> np.ndarray:
    """Return a writable view of the first `nbytes` bytes of the caller's memory."""
    if (address := address_of(out)) is not None:
        return bytes_at(address, nbytes, parameter)
    array = _contiguous_output(out, parameter)
    if not array.dtype.isnative:
        raise ArgumentTypeError(parameter, out, f"must be in this machine's byte order, not {array.dtype}")
    if array.nbytes < nbytes:
        raise invalid_operation(f"{parameter} has {array.nbytes} bytes, and {nbytes} are needed")
    return array.view(np.uint8)[:nbytes]


def output_values(out: Array, dtype: str, count: int, parameter: str) -> np.ndarray:
    """Return a writable array for `count` results: a view of the caller's, or a new one if `out` is None."""
    wanted = np.dtype(dtype)
    if out is None:
        return np.zeros(count, wanted)
    if (address := address_of(out)) is not None:
        return bytes_at(address, count * wanted.itemsize, parameter).view(wanted)
    array = _contiguous_output(out, parameter)
    given = array.dtype
    if given == np.uint8:
        array = _whole_elements(array, wanted)
    elif given.itemsize == wanted.itemsize and given.isnative and {given.kind, wanted.kind} <= set("biu"):
        array = array.view(wanted)
    elif not np.can_cast(wanted, given):
        raise ArgumentTypeError(parameter, out, f"holds {given}, and the results are {wanted}")
    if array.size < count:
        raise invalid_operation(f"{parameter} has room for {array.size} values, and {count} are needed")
    return array[:count]
