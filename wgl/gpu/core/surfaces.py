"""Window surfaces."""

import sys
from typing import Any

import wgpu

from wgl.gpu.core.device import Device


def can_present(device: Device) -> bool:
    """On Linux the GL back end must be told of the display at start-up, which wgpu-py does not do. It would abort."""
    return not (device.is_opengl and sys.platform == "linux")


def surface_for(present_info: dict[str, Any], size: tuple[int, int]) -> Any:
    surface = wgpu.gpu.get_canvas_context(present_info)
    surface.set_physical_size(*size)
    return surface


def configure(device: Device, surface: Any) -> None:
    with device.lock:
        surface.configure(device=device.raw, format=surface.get_preferred_format(device.raw.adapter))
