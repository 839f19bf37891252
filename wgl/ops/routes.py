"""The short way for a copy that is like an earlier one."""

from wgl.gpu.pixels.copy import MAX_BATCH_BYTES, PACKED_TEXELS, ROW
from wgl.ops.driver import current

_pack, _unpack = ROW.pack, ROW.unpack


def follow_route(
    call: str, key: int, level: int, xoffset: int, yoffset: int, zoffset: int, x: int, y: int, width: int, height: int
) -> bool:
    """Add a copy to the batch that its route leads to. If not, the call takes the general path, and is validated."""
    driver = current.driver
    if not driver:
        return False
    try:
        batch, level_width, level_height, level_depth = driver.routes[call, key, level, driver.bindings.get(key)]
        # Packing refuses floats and negative offsets; unpacking gives Python integers, which cannot wrap.
        row = _pack(xoffset, yoffset, zoffset, x, y, width, height)
        xoffset, yoffset, zoffset, _, _, width, height = _unpack(row)
    except Exception:
        return False
    fits = xoffset + width <= level_width and yoffset + height <= level_height and zoffset < level_depth
    if fits and batch.is_open and width * height < PACKED_TEXELS and len(batch.rows) < MAX_BATCH_BYTES:
        batch.rows += row
        return True
    return False
