"""Window surfaces: creating and configuring them, and presenting frames."""

import sys
import time
from typing import TypeAlias

import wgpu

from wgl.gpu.core import native
from wgl.gpu.core.device import Device

_SKIPPED_FRAME_SECONDS = 1 / 60

Surface: TypeAlias = wgpu.GPUCanvasContext


def can_present(device: Device) -> bool:
    return not (device.workarounds.no_surfaces_on_linux and sys.platform == "linux")


def surface_for(device: Device, present_info: dict[str, object], size: tuple[int, int]) -> wgpu.GPUCanvasContext | None:
    """Create a surface. Return None if the device cannot present there, as a GPU cannot over VNC, `ssh -X` or Xvfb."""
    if not can_present(device):
        return None
    surface = wgpu.gpu.get_canvas_context(present_info)
    surface.set_physical_size(*size)
    return surface if native.has_surface_formats(surface, device.raw.adapter) else None


def can_blend(device: Device, surface: wgpu.GPUCanvasContext) -> bool:
    """Whether the window system can take the surface's alpha as premultiplied."""
    return "premultiplied" in native.alpha_modes(surface, device.raw.adapter)


def configure(device: Device, surface: wgpu.GPUCanvasContext, blends: bool = False) -> None:
    """Configure a surface, preferably without sRGB encoding, since GL's bytes must reach the screen unchanged."""
    preferred = surface.get_preferred_format(device.raw.adapter)
    alpha_mode = "premultiplied" if blends else "opaque"
    with device.lock, device.reporting("a window's surface"):
        try:
            surface.configure(device=device.raw, format=preferred.removesuffix("-srgb"), alpha_mode=alpha_mode)
        except ValueError:
            surface.configure(device=device.raw, format=preferred, alpha_mode=alpha_mode)


def next_texture(device: Device, surface: wgpu.GPUCanvasContext) -> wgpu.GPUTexture | None:
    """Return the surface's next texture, or None if the window is hidden or the request times out."""
    try:
        with device.lock, device.reporting("a window's surface"):
            return surface.get_current_texture()
    except wgpu.DrawCancelled:
        # macOS refuses a covered window at once. With no vertical blank to wait for, the program's loop would spin.
        time.sleep(_SKIPPED_FRAME_SECONDS)
        return None


def present(device: Device, surface: wgpu.GPUCanvasContext) -> None:
    with device.lock, device.reporting("a window's surface"):
        surface.present()


def release(device: Device, surface: wgpu.GPUCanvasContext) -> None:
    with device.lock, device.reporting("a window's surface"):
        surface.unconfigure()


def abandon(surface: wgpu.GPUCanvasContext) -> None:
    """Keep a surface from ever being released, which would use a connection that the program may have freed."""
    native.forget_surface(surface)
