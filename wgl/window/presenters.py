"""Getting a context's front buffer onto the screen."""

from typing import Any

from wgl.context import Context
from wgl.errors import AdapterError
from wgl.gpu.core import surfaces
from wgl.window import x11


class SurfacePresenter:
    """Draws to a wgpu canvas context. The pixels never leave the GPU."""

    def __init__(self, context: Context, surface: Any) -> None:
        self._surface = surface
        self._device = context.driver.gpu.device
        surfaces.configure(self._device, surface)

    def draw(self, context: Context) -> bool:
        """Whether there is a frame to present. A window that is covered, or slow to give a texture, skips one."""
        texture = surfaces.next_texture(self._device, self._surface)
        if texture is not None:
            context.present(texture)
        return texture is not None

    def show(self, context: Context, size: tuple[int, int]) -> None:
        self._surface.set_physical_size(*size)
        if self.draw(context):
            surfaces.present(self._device, self._surface)

    def close(self) -> None:
        surfaces.release(self._device, self._surface)


class ReadbackPresenter:
    """Reads the pixels back and sends them to the X server, for an adapter that cannot present, and for pixmaps."""

    def __init__(self, server: x11.Server, drawable: int) -> None:
        self._server = server
        self._drawable = drawable

    def show(self, context: Context, size: tuple[int, int]) -> None:
        self._server.put(self._drawable, context.screenshot(front=True))

    def close(self) -> None:
        """The connection is shared, and nothing else is held."""


Presenter = SurfacePresenter | ReadbackPresenter


def presenter_for(context: Context, present_info: dict[str, Any], server: x11.Server | None = None) -> Presenter:
    """The best way to show a window, which `present_info` describes as wgpu has it."""
    if surface := surfaces.surface_for(context.driver.gpu.device, present_info, context.size):
        return SurfacePresenter(context, surface)
    if present_info.get("platform") not in ("x11", "xcb"):
        raise AdapterError(f"{context.adapter_name} can show a window only under X11; install a Vulkan driver")
    context.driver.debug.slow_path("this adapter cannot present, so each frame is read back for the window")
    return ReadbackPresenter(server or x11.server(), present_info["window"])
