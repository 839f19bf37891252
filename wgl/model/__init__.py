"""An independent NumPy model of GL's conversions: the oracle of the tests and of `wgl conform`.

It is written from the specification, works on GL's names as strings, and imports nothing from the rest of wgl.
No GL call runs through it. Texels are float64 arrays whose last axis is RGBA.
"""

from wgl.model.pixels import addresses, pack, pixel_bytes, unpack
from wgl.model.texels import Format, describe, step, store

__all__ = ["Format", "addresses", "describe", "pack", "pixel_bytes", "step", "store", "unpack"]
