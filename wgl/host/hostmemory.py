"""A program's own memory as NumPy arrays: buffers, arrays of other libraries, lists, images and C pointers."""

import ctypes
import errno
import mmap
import sys
from typing import Any

import numpy as np

from wgl.errors import ArgumentTypeError, invalid_operation, invalid_value

_LOWEST_ADDRESS = 1 << 16  # no system maps memory below this
_ADDRESS_LIMIT = 1 << 56
_ByReference: Any = type(ctypes.byref(ctypes.c_int()))

if sys.platform == "win32":

    def _is_mapped(address: int, nbytes: int) -> bool:
        return not ctypes.windll.kernel32.IsBadReadPtr(ctypes.c_void_p(address), ctypes.c_size_t(nbytes))

else:
    _msync = ctypes.CDLL(None, use_errno=True).msync
    _msync.argtypes = [ctypes.c_void_p, ctypes.c_size_t, ctypes.c_int]

    def _is_mapped(address: int, nbytes: int) -> bool:
        slack = address % mmap.PAGESIZE
        asynchronous = 1
        return _msync(address - slack, nbytes + slack, asynchronous) == 0 or ctypes.get_errno() != errno.ENOMEM


def bytes_at(address: int, nbytes: int, parameter: str) -> np.ndarray:
    """A C pointer has no length, so all that can be checked is that the memory exists."""
    if not nbytes:
        return np.zeros(0, np.uint8)
    if not address:
        raise invalid_value(f"{parameter} is a null pointer, and {nbytes} bytes are needed")
    if address < _LOWEST_ADDRESS or address + nbytes > _ADDRESS_LIMIT or not _is_mapped(address, nbytes):
        raise invalid_operation(
            f"{parameter} is {address:#x}, where this process does not have {nbytes} bytes; "
            "if it is an offset, bind the buffer first"
        )
    return np.frombuffer(memoryview((ctypes.c_ubyte * nbytes).from_address(address)), np.uint8)


def address_of(data: Any) -> int | None:
    """The value of a bare pointer; None for anything that knows its own size."""
    if data is None:
        return 0
    if isinstance(data, ctypes.c_void_p | ctypes._Pointer) and not hasattr(data, "_arr"):
        return (data if isinstance(data, ctypes.c_void_p) else ctypes.cast(data, ctypes.c_void_p)).value or 0
    return None


def offset_of(data: Any) -> int | None:
    """Like `address_of`, where a bound buffer makes a plain integer an offset too."""
    return int(data) if isinstance(data, int | np.integer) else address_of(data)


def is_image(data: Any) -> bool:
    return hasattr(data, "getbands") and hasattr(data, "convert")


def _from_library(data: Any) -> np.ndarray | None:
    if hasattr(data, "__cuda_array_interface__") and hasattr(data, "get"):
        return np.asarray(data.get())  # CuPy copies to the host only when asked
    if hasattr(data, "__dlpack__"):
        on_host = not hasattr(data, "__dlpack_device__") or data.__dlpack_device__()[0] == 1
        return np.from_dlpack(data) if on_host else np.from_dlpack(data, device="cpu")
    if any(hasattr(data, name) for name in ("__array_interface__", "__array_struct__", "__array__")):
        return np.asarray(data)
    return None


def as_array(data: Any, parameter: str) -> np.ndarray:
    """The data with its own shape and dtype, not copied if that can be helped."""
    array: np.ndarray | None
    try:
        if isinstance(data, np.ndarray | list | tuple | range):
            array = np.asarray(data)
        elif isinstance(data, _ByReference):
            array = np.asarray(memoryview(data._obj))
        elif isinstance(data, ctypes.c_void_p | ctypes._Pointer):
            array = getattr(data, "_arr", None)  # from ndarray.ctypes.data_as
        elif isinstance(data, np.generic):
            array = None
        else:
            try:
                array = np.asarray(memoryview(data))
            except TypeError:
                array = _from_library(data)
    except (ValueError, BufferError, RuntimeError, OverflowError) as error:
        raise ArgumentTypeError(parameter, data, f"cannot be read as an array: {error}") from error
    if array is None:
        raise ArgumentTypeError(parameter, data, f"must be an array, a buffer or a list, not {type(data).__name__}")
    if array.dtype == "S1" or (array.dtype.kind == "V" and not array.dtype.hasobject):
        return np.ascontiguousarray(array).reshape(-1).view(np.uint8)
    if array.dtype.kind not in "biuf":
        raise ArgumentTypeError(parameter, data, f"must hold numbers, not {array.dtype}")
    return array


def _is_plain_bytes(array: np.ndarray, packed_bytes: int) -> bool:
    return array.dtype == np.uint8 and (array.ndim <= 1 or array.shape[-1] == packed_bytes)


def _fits(array: np.ndarray, dtype: np.dtype) -> bool:
    limits = np.iinfo(dtype)
    return not array.size or (limits.min <= int(array.min()) and int(array.max()) <= limits.max)


def as_elements(
    data: Any, dtype: np.dtype, parameter: str, type_name: str, packed_bytes: int = 0, writing: bool = False
) -> np.ndarray:
    """An array whose values are elements of `dtype`, or else plain bytes. What is ambiguous is refused.

    Flat bytes are plain, and so are bytes shaped like packed pixels. Floats convert to floats. Integers convert when
    they have no width of their own, as in lists and 64-bit arrays, or the right width, and every value fits.
    """
    array = as_array(data, parameter)
    given = array.dtype
    is_list = isinstance(data, list | tuple | range)
    if writing and (is_list or not array.flags.writeable):
        raise ArgumentTypeError(
            parameter, data, f"must be a writable array or buffer; this {type(data).__name__} is not"
        )
    if given.newbyteorder("=") == dtype or _is_plain_bytes(array, packed_bytes):
        return array
    if dtype == np.float16 and given.kind == "u" and given.itemsize == 2:
        return array.view(dtype.newbyteorder(given.byteorder))  # half floats are commonly held as their bits
    if dtype.kind == "f" and (given.kind == "f" or is_list):
        return array
    if dtype.kind != "f" and given.kind in "iu" and given.itemsize in (8, dtype.itemsize):
        if writing or _fits(array, dtype):
            return array
        raise invalid_operation(
            f"{parameter} holds {given} values from {array.min()} to {array.max()}, which {type_name} ({dtype}) cannot"
        )
    if not array.size:
        return array.astype(dtype)
    raise invalid_operation(
        f"{parameter} holds {given}, but {type_name} means {dtype}; convert the array, or pass its bytes"
    )


def flat_bytes(array: np.ndarray, dtype: np.dtype | None = None) -> np.ndarray:
    """The bytes of an array in C order, with its elements as `dtype` unless they are plain bytes already."""
    wanted = array.dtype.newbyteorder("=") if dtype is None or array.dtype == np.uint8 else dtype
    return np.ascontiguousarray(array, wanted).reshape(-1).view(np.uint8)


def read_values(data: Any, dtype: str, count: int, parameter: str) -> list[Any]:
    """The first `count` numbers of a short array argument."""
    wanted = np.dtype(dtype)
    if (address := address_of(data)) is not None:
        return bytes_at(address, count * wanted.itemsize, parameter).view(wanted).tolist()
    if isinstance(data, int) and abs(data) >= 1 << 63:
        raise invalid_value(f"{parameter} {data} is outside {wanted}")
    array = as_array([data] if isinstance(data, int | float | np.number) else data, parameter)
    if isinstance(data, bytes | bytearray):
        array = array[: len(array) // wanted.itemsize * wanted.itemsize].view(wanted)
    if array.size < count:
        raise invalid_operation(f"{parameter} holds {array.size} values, and {count} are needed")
    array = array.reshape(-1)[:count]
    if wanted.kind != "f" and count:
        if array.dtype.kind == "f" and not (np.isfinite(array).all() and (array == np.rint(array)).all()):
            raise ArgumentTypeError(parameter, data, f"must hold integers, not {array.dtype}")
        if not _fits(array, wanted):
            raise invalid_value(f"{parameter} holds values from {array.min()} to {array.max()}, outside {wanted}")
    return array.astype(wanted).tolist()


def output_values(out: Any, dtype: str, count: int, parameter: str) -> np.ndarray:
    """Room for `count` results: in the caller's array, or in a new one if there is none."""
    wanted = np.dtype(dtype)
    if out is None:
        return np.zeros(count, wanted)
    if (address := address_of(out)) is not None:
        return bytes_at(address, count * wanted.itemsize, parameter).view(wanted)
    array = as_array(out, parameter)
    if isinstance(out, list | tuple | range) or not (array.flags.writeable and array.flags.c_contiguous):
        raise ArgumentTypeError(
            parameter, out, f"must be a writable, contiguous array; this {type(out).__name__} is not"
        )
    array = array.reshape(-1)
    if array.dtype == np.uint8:
        array = array[: len(array) // wanted.itemsize * wanted.itemsize].view(wanted)
    elif (
        array.dtype.itemsize == wanted.itemsize
        and array.dtype.isnative
        and {array.dtype.kind, wanted.kind} <= set("biu")
    ):
        array = array.view(wanted)
    elif not np.can_cast(wanted, array.dtype):
        raise ArgumentTypeError(parameter, out, f"holds {array.dtype}, and the results are {wanted}")
    if array.size < count:
        raise invalid_operation(f"{parameter} has room for {array.size} values, and {count} are needed")
    return array[:count]
