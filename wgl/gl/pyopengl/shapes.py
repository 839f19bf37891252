"""Converts the arrays of PyOpenGL's typed calls, such as glTexImage2Df, which take their sizes from the array."""

import numpy as np

from wgl.errors import GLError
from wgl.host import hostmemory
from wgl.host.kinds import Array


def shaped(call: str, data: Array, dtype: str, axes: int) -> np.ndarray:
    """Return the data converted to `dtype`. Raise TypeError if it has fewer than `axes` axes."""
    try:
        array = hostmemory.as_array(data, "the array")
        if not isinstance(data, bytes | bytearray):
            values = hostmemory.as_elements(array[None, None], np.dtype(dtype), "the array", "this call")
            with np.errstate(all="ignore"):
                array = np.ascontiguousarray(values[0, 0], dtype)
        else:
            array = np.frombuffer(data, dtype, len(data) // np.dtype(dtype).itemsize)
    except GLError as error:
        error.call = call
        raise
    except TypeError as error:
        raise TypeError(f"{call}: {error}") from error
    if array.ndim < axes:
        raise TypeError(f"{call}: the array has {array.ndim} axes, and needs {axes} to give the sizes")
    return array
