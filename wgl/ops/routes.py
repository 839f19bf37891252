"""The short way for a copy that differs from an earlier one only in its rectangle."""

from wgl.ops.driver import current


def follow_route(
    call: str, key: int, level: int, xoffset: int, yoffset: int, zoffset: int, x: int, y: int, width: int, height: int
) -> bool:
    """Offer a copy to the batch that took the earlier one. If it declines, the general path validates the call."""
    driver = current.driver
    if not driver:
        return False
    try:
        batch = driver.routes[call, key, level, driver.bindings.get(key)]
    except (KeyError, TypeError):
        return False
    return batch.join(xoffset, yoffset, zoffset, x, y, width, height)
