"""Finding adapters, for programs that share one with wgl."""

from wgl.gpu.core.adapters import INSTALL_HINT, describe, find_adapter, list_adapters

__all__ = ["INSTALL_HINT", "describe", "find_adapter", "list_adapters"]
