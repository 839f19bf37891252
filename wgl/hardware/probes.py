"""The short parts of a report. These functions load drivers, so they run in a process of their own."""

import importlib
from collections.abc import Callable
from functools import partial
from types import ModuleType

import numpy as np

import wgl
from wgl import gl
from wgl.gpu.core.adapters import describe, find_adapter, list_adapters
from wgl.gpu.core.bandwidth import measure_bandwidth
from wgl.harness.documents import Document
from wgl.harness.system_driver import Unavailable

_SIDE = 16


def adapters(wanted: str | None) -> Document:
    """Describe every adapter, and name the one that the other parts use."""
    chosen = find_adapter(wanted)
    return {
        "chosen": describe(chosen),
        "is_software": chosen.info["adapter_type"] == "CPU",
        "all": [
            {
                "name": describe(adapter),
                "type": str(adapter.info["adapter_type"]),
                "driver": f"{adapter.info['vendor']} {adapter.info['description']}".strip(),
                "features": sorted(adapter.features),
                "limits": dict(adapter.limits),
            }
            for adapter in list_adapters()
        ],
    }


def bandwidth(adapter: str | None) -> Document:
    return {"bytes_per_second": round(measure_bandwidth(find_adapter(adapter)))}


def _texture_holds(given: object, expected: np.ndarray) -> bool:
    format, type = (gl.GL_RGBA32F, gl.GL_FLOAT) if expected.dtype == np.float32 else (gl.GL_RGBA8, gl.GL_UNSIGNED_BYTE)
    gl.glBindTexture(gl.GL_TEXTURE_2D, 1)
    gl.glTexImage2D(gl.GL_TEXTURE_2D, 0, format, _SIDE, _SIDE, 0, gl.GL_RGBA, type, given)  # type: ignore[arg-type]
    return np.array_equal(np.asarray(gl.glGetTexImage(gl.GL_TEXTURE_2D, 0, gl.GL_RGBA, type)), expected)


def _buffer_holds(given: object, expected: np.ndarray) -> bool:
    actual = np.zeros_like(expected)
    gl.glBindBuffer(gl.GL_ARRAY_BUFFER, 1)
    gl.glBufferData(gl.GL_ARRAY_BUFFER, expected.nbytes, given, gl.GL_STATIC_DRAW)  # type: ignore[arg-type]
    gl.glGetBufferSubData(gl.GL_ARRAY_BUFFER, 0, expected.nbytes, actual)
    return np.array_equal(actual, expected)


def _is_refused_as_output(given: object) -> bool:
    """wgl would fill a copy on the host, and the program would never see the pixels."""
    try:
        gl.glReadPixels(0, 0, _SIDE, _SIDE, gl.GL_RGBA, gl.GL_UNSIGNED_BYTE, given)  # type: ignore[arg-type]
    except TypeError:
        return True
    return False


def _outcome(check: Callable[[], bool]) -> str:
    try:
        return "pass" if check() else "wrong result"
    except Exception as error:
        return f"{type(error).__name__}: {error}"


def _import_cupy() -> ModuleType:
    try:
        cupy = importlib.import_module("cupy")
        cupy.asarray(np.zeros(1))
    except ModuleNotFoundError:
        raise Unavailable("CuPy is not installed") from None
    except Exception as error:
        raise Unavailable(f"CuPy cannot use a device here: {error}") from None
    return cupy


def cupy_arrays(adapter: str | None) -> Document:
    """Give wgl arrays that are on a CUDA device, and compare what it stored with the NumPy arrays they came from."""
    cupy = _import_cupy()
    floats = np.random.default_rng(1).random((_SIDE, _SIDE, 4), np.float32)
    pixels = (floats * 255).astype(np.uint8)
    checks = {
        "bytes into a texture": partial(_texture_holds, cupy.asarray(pixels), pixels),
        "floats into a texture": partial(_texture_holds, cupy.asarray(floats), floats),
        "a flipped view into a texture": partial(_texture_holds, cupy.asarray(pixels)[::-1], pixels[::-1]),
        "floats into a buffer": partial(_buffer_holds, cupy.asarray(floats), floats),
        "refused as an output": partial(_is_refused_as_output, cupy.asarray(pixels)),
    }
    with wgl.Context(_SIDE, _SIDE, adapter=adapter):
        return {"version": str(cupy.__version__), "checks": {name: _outcome(check) for name, check in checks.items()}}
