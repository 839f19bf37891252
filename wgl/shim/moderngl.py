"""moderngl on wgl."""

from typing import Any

from wgl.capi import address_or_refusal
from wgl.gl.entry import current_driver


class Loader:
    """For moderngl.init_context. moderngl calls what it loads untested, so a call that wgl lacks flags an error."""

    def load_opengl_function(self, name: str) -> int:
        return address_or_refusal(name)

    def __enter__(self) -> None:
        """moderngl asks a loader to make its context current here. wgl's is the program's own to manage."""

    def __exit__(self, *_exception: object) -> None:
        pass

    def release(self) -> None:
        pass


def moderngl_context() -> Any:
    """A moderngl context for the current wgl context."""
    import moderngl

    current_driver("moderngl_context")
    moderngl.init_context(Loader())
    return moderngl.get_context()
