"""GLX reports errors to Xlib's error handler."""

from wgl.shim.winsys import xlib
from wgl.shim.winsys.exports import Refusal, exporter

# These are offsets from the first error code that the server has assigned to GLX.
BAD_CONTEXT, BAD_DRAWABLE, BAD_PIXMAP, BAD_FB_CONFIG, BAD_PBUFFER, BAD_WINDOW, BAD_PROFILE = 0, 2, 3, 9, 10, 12, 13


class XError(Refusal):
    """An error of X's core protocol."""

    def __init__(self, display: int, code: int, reason: str) -> None:
        super().__init__(code, reason)
        self.display = display


class GlxError(XError):
    def __init__(self, display: int, code: int, reason: str) -> None:
        super().__init__(display, xlib.glx_codes(display)[2] + code, reason)


def _report(refusal: Refusal | None) -> None:
    if isinstance(refusal, XError):
        xlib.send_error(refusal.display, refusal.code)


export = exporter(_report, xlib.BAD_ALLOC)
