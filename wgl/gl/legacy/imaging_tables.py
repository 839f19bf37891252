"""Code that the imaging subset's tables share: validating their formats and sizes, and answering queries."""

from collections.abc import Mapping

import numpy as np

from wgl import enums
from wgl.enums import *
from wgl.errors import GLError, enum_name, format_name, invalid_enum, invalid_value
from wgl.formats.client import PixelFormat
from wgl.formats.encoding import Aspect, Kind
from wgl.formats.internal import INTERNAL_FORMATS, InternalFormat
from wgl.gl.results import answer
from wgl.host.kinds import Array, Result
from wgl.ops.driver import Driver
from wgl.ops.pixels import transfers
from wgl.state.legacy.imaging import MAX_TABLE_SIZE
from wgl.validate import formats, memory
from wgl.validate.rules import choice, not_negative

COMPONENTS = ("RED", "GREEN", "BLUE", "ALPHA", "LUMINANCE")


def table_format(internalformat: int, intensity: bool = True) -> InternalFormat:
    format = INTERNAL_FORMATS.get(internalformat)
    usable = format and format.is_color and format.encoding.kind is Kind.UNORM and internalformat > 4
    if not format or not usable or format.base in (GL_RED, GL_RG) or (format.base == GL_INTENSITY and not intensity):
        raise invalid_enum(
            f"internalformat {format_name(internalformat)} is not an alpha, luminance, RGB or RGBA format"
        )
    return format


def table_fits(width: int, is_proxy: bool) -> bool:
    not_negative(width=width)
    if width & (width - 1):
        raise invalid_value(f"width {width} is not a power of two")
    if width > MAX_TABLE_SIZE and not is_proxy:
        raise GLError(GL_TABLE_TOO_LARGE, f"width {width} is more than {MAX_TABLE_SIZE}")
    return width <= MAX_TABLE_SIZE


def _kept(entries: np.ndarray, internalformat: int) -> np.ndarray:
    """Return the entries as queries report them, with zero in the channels that the format lacks."""
    return np.where(np.array(INTERNAL_FORMATS[internalformat].encoding.bits) > 0, entries, 0).astype(entries.dtype)


def color_format(driver: Driver, format: int, type: int, packing: bool = False) -> PixelFormat:
    client = formats.client_format(driver.state, format, type, packing)
    if Aspect.COLOR not in client.layouts or client.is_integer or format == GL_COLOR_INDEX:
        raise invalid_enum(f"format {enum_name(format)} is not a plain colour format")
    return client


def destination_for(
    driver: Driver, entries: np.ndarray, format: int, type: int, data: Array, capacity: int | None
) -> memory.Pixels:
    height, width, _ = entries.shape
    return memory.destination(
        driver.state, data, color_format(driver, format, type, packing=True), (width, height, 1), 2, capacity
    )


def give_entries(
    driver: Driver, entries: np.ndarray, internalformat: int, format: int, type: int, data: Array, capacity: int | None
) -> Result:
    destination = destination_for(driver, entries, format, type, data, capacity)
    transfers.pack_array(driver, _kept(entries, internalformat), destination)
    return destination.given


def component_sizes(prefix: str, internalformat: int, width: int, components: tuple[str, ...]) -> dict[int, int]:
    present = INTERNAL_FORMATS[internalformat].sizes if width else {}
    return {getattr(enums, f"{prefix}_{name}_SIZE"): 32 * (name in present) for name in components}


def give_parameter(values: Mapping[int, object], pname: int, dtype: str, params: Array) -> Result:
    choice("pname", pname, values)
    return answer(values[pname], dtype, params, normalised=pname == GL_CONVOLUTION_BORDER_COLOR)
