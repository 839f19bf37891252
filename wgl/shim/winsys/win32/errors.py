"""WGL reports errors through GetLastError."""

from wgl.host import libgl
from wgl.shim.winsys.exports import Refusal, exporter

INVALID_HANDLE, INVALID_DATA, NOT_SUPPORTED, INVALID_PARAMETER, BUSY = 6, 13, 50, 87, 170
NO_SYSTEM_RESOURCES, INVALID_PIXEL_FORMAT, INVALID_OPERATION = 1450, 2000, 4317


def _report(refusal: Refusal | None) -> None:
    # Python would overwrite the thread's last error on its way back to C, so the library sets it.
    if refusal and (stubs := libgl.loaded()):
        stubs.wgl_set_last_error(refusal.code)


export = exporter(_report, NO_SYSTEM_RESOURCES)
