"""DynamicState surfaces."""

import sys

import wgpu

from wgl.gpu.core.device import Device


def can_present(device: Device) -> bool:
    return not (device.workarounds.no_surfaces_on_linux and sys.platform == "linux")


def surface_for(device: Device, present_info: dict[str, object], size: tuple[int, int]) -> wgpu.GPUCanvasContext | None:
    """None if the device cannot draw to this window, as a GPU cannot to one on a virtual or remote screen."""
    if not can_present(device):
        return None
    surface = wgpu.gpu.get_canvas_context(present_info)
    surface.set_physical_size(*size)
    try:
        surface.get_preferred_format(device.raw.adapter)
    except RuntimeError:
        return None
    return surface


def configure(device: Device, surface: wgpu.GPUCanvasContext) -> None:
    """Without sRGB encoding if it can be, as GL's bytes are to arrive as they are."""
    preferred = surface.get_preferred_format(device.raw.adapter)
    with device.lock:
        try:
            surface.configure(device=device.raw, format=preferred.removesuffix("-srgb"))
        except ValueError:
            surface.configure(device=device.raw, format=preferred)


def next_texture(device: Device, surface: wgpu.GPUCanvasContext) -> wgpu.GPUTexture | None:
    """None if the window is covered, or gives none in time."""
    try:
        with device.lock:
            return surface.get_current_texture()
    except wgpu.DrawCancelled:
        return None


def present(device: Device, surface: wgpu.GPUCanvasContext) -> None:
    with device.lock:
        surface.present()


def release(device: Device, surface: wgpu.GPUCanvasContext) -> None:
    with device.lock:
        surface.unconfigure()
