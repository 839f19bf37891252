"""Giving the OpenGL windows of pygame and pygame-ce wgl contexts, if the script imports one of them."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from types import ModuleType

from wgl.shim.redirect.imports import after_import


@contextmanager
def redirected() -> Iterator[None]:
    with ExitStack() as stack:

        def redirect(pygame: ModuleType) -> None:
            from wgl.shim.redirect import pygame_display

            stack.enter_context(pygame_display.redirected())

        with after_import({"pygame": redirect}):
            yield
