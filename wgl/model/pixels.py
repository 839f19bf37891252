"""Client pixels: their addresses in memory, and the meaning of their bytes (OpenGL 4.5, section 8.4)."""

import re
from collections.abc import Iterator

import numpy as np

from wgl.model.texels import DEFAULTS, Format, code_range, shared_exponent, store

_DTYPES = {
    "UNSIGNED_BYTE": "u1",
    "BYTE": "i1",
    "UNSIGNED_SHORT": "u2",
    "SHORT": "i2",
    "UNSIGNED_INT": "u4",
    "INT": "i4",
    "HALF_FLOAT": "f2",
    "FLOAT": "f4",
}
_COMPONENTS = {
    "RED": "R",
    "GREEN": "G",
    "BLUE": "B",
    "ALPHA": "A",
    "LUMINANCE": "L",
    "LUMINANCE_ALPHA": "LA",
    "DEPTH_COMPONENT": "R",
    "STENCIL_INDEX": "R",
}


class _Client:
    """A client format and type, parsed from their names."""

    def __init__(self, format: str, type: str) -> None:
        base = re.sub("^GL_|_INTEGER(_EXT)?$", "", format)
        self.components = _COMPONENTS.get(base, base)
        self.dtype = np.dtype(_DTYPES[re.sub(r"^GL_|_\d.*", "", type)])
        self.fields = [int(digits) for digits in re.findall(r"\d+", type)]  # highest bits first
        self.is_reversed = type.endswith("_REV")
        self.elements = 1 if self.fields else len(self.components)
        integer = "INTEGER" in format or "STENCIL" in format
        kind = {"u": "uint" if integer else "unorm", "i": "sint" if integer else "snorm", "f": "float"}[self.dtype.kind]
        self.kind = "ufloat" if "11F" in type else "shared" if "9_9_9" in type else kind
        widths = [width for _, width in self.places()] or [self.dtype.itemsize * 8] * self.elements
        self.format = Format(self.kind, (*widths, 0, 0, 0)[:4])  # in memory order

    def places(self) -> Iterator[tuple[int, int]]:
        """Return the shift and width of each field of a packed type, first component first."""
        pairs = [(sum(self.fields[index + 1 :]), width) for index, width in enumerate(self.fields)]
        return reversed(pairs) if self.is_reversed else iter(pairs)


def pixel_bytes(format: str, type: str) -> int:
    client = _Client(format, type)
    return client.elements * client.dtype.itemsize


def addresses(size: tuple[int, ...], pixel: int, modes: dict[str, int]) -> np.ndarray:
    """Return each byte's address, in an array shaped depth, height, width, byte.

    `modes` has keys such as ROW_LENGTH.
    """
    width, height, depth = size
    alignment = modes.get("ALIGNMENT", 4)
    row = -(-(modes.get("ROW_LENGTH") or width) * pixel // alignment) * alignment
    z, y, x, byte = np.indices((depth, height, width, pixel))
    rows = (z + modes.get("SKIP_IMAGES", 0)) * (modes.get("IMAGE_HEIGHT") or height) + y + modes.get("SKIP_ROWS", 0)
    return rows * row + (x + modes.get("SKIP_PIXELS", 0)) * pixel + byte


def unpack(data: np.ndarray, format: str, type: str, swap: bool = False) -> np.ndarray:
    """Convert client bytes to RGBA. The last axis of `data` holds one pixel's bytes."""
    client = _Client(format, type)
    elements = np.ascontiguousarray(data).view(client.dtype)
    elements = elements.byteswap() if swap else elements
    if client.fields:
        elements = np.concatenate(
            [elements.astype(np.int64) >> shift & 2**width - 1 for shift, width in client.places()], -1
        )
    count = len(client.components)
    with np.errstate(invalid="ignore"):
        if client.kind in ("unorm", "snorm"):
            values = np.maximum(elements / code_range(client.format)[1][:count], -1)
        elif client.kind == "ufloat":  # each is a half float without its sign and lowest bits
            values = (elements << np.array([4, 4, 5])).astype(np.uint16).view(np.float16).astype(float)
        elif client.kind == "shared":
            values = elements[..., :3] * 2.0 ** (elements[..., 3:] - 24)
        else:
            values = elements.astype(float)
    rgba = np.tile(DEFAULTS, (*values.shape[:-1], 1))
    for index, component in enumerate(client.components):
        rgba[..., slice(3) if component == "L" else ["RGBA".index(component)]] = values[..., index : index + 1]
    return rgba


def pack(rgba: np.ndarray, format: str, type: str, swap: bool = False) -> np.ndarray:
    """Convert RGBA to client bytes, with one pixel's bytes along the last axis. Luminance is taken from red."""
    client = _Client(format, type)
    order = ["RGBA".index(component) for component in client.components.replace("L", "R")]
    values = store(client.format, rgba[..., (*order, 0, 0, 0)[:4]])
    if client.kind in ("unorm", "snorm"):
        values = np.rint(values * code_range(client.format)[1])
    elif client.kind == "ufloat":
        values = values.astype(np.float16).view(np.uint16) >> np.array([4, 4, 5, 5])
    elif client.kind == "shared":
        exponent = shared_exponent(values)
        values = np.concatenate([values[..., :3] / 2.0 ** (exponent - 24), exponent], -1)
    if client.fields:
        values = np.sum(
            [values[..., [index]].astype(np.int64) << shift for index, (shift, _) in enumerate(client.places())], 0
        )
    elements = np.ascontiguousarray(values[..., : client.elements].astype(client.dtype))
    return (elements.byteswap() if swap else elements).view(np.uint8)
