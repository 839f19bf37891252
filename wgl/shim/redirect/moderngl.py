"""moderngl on wgl."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from wgl.capi import get_proc_address
from wgl.context import Context, current_context, highest_version
from wgl.gl.entry import current_driver
from wgl.shim.patching import replaced


class Loader:
    """For moderngl.init_context."""

    def load_opengl_function(self, name: str) -> int:
        return get_proc_address(name)

    def __enter__(self) -> None:
        """Do nothing. moderngl asks the loader to make its context current here, but the program manages wgl's."""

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


class _Backend(Loader):
    """Replaces glcontext's back end. It adopts the current context, or makes a standalone or a shared one."""

    def __init__(self, mode: str = "detect", **_settings: object) -> None:
        found = current_context()
        if mode != "standalone" and not found:
            raise RuntimeError("moderngl found no current context")
        self._is_own = mode != "detect"
        if self._is_own or not found:
            share = found if mode == "share" else None
            found = Context(1, 1, version=highest_version(), profile="core", errors="flag", share=share)
            found.attach(None)
            found.make_current()
        self._context = found
        self._outer: list[Context | None] = []

    def __enter__(self) -> None:
        self._outer.append(current_context())
        self._context.make_current()

    def __exit__(self, *_exception: object) -> None:
        outer = self._outer.pop()
        if outer and not outer.closed:
            outer.make_current()
        else:
            self._context.release_current()

    def release(self) -> None:
        if self._is_own:
            self._context.close()


@contextmanager
def redirected() -> Iterator[None]:
    """Give moderngl's own contexts to wgl, if it is installed."""
    try:
        import _moderngl
        import glcontext
    except ImportError:
        yield
        return
    backends = {"default_backend": lambda: _Backend, "get_backend_by_name": lambda name: _Backend}
    with replaced(glcontext, backends), replaced(_moderngl, {"DefaultLoader": lambda: _Backend()}):
        yield
