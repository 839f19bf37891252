"""`wgl check`, which reports where a program's results are undefined, unportable or surprising."""

from wgl.check.checker import FORMAT_VERSION, Checker, Place

__all__ = ["FORMAT_VERSION", "Checker", "Place"]
