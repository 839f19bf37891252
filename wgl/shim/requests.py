"""What a program asks of a context, through any window system."""

from typing import NamedTuple

from wgl.context import DESKTOP_VERSIONS, ES_VERSIONS, Context, highest_version
from wgl.state.profiles import Version


class Request(NamedTuple):
    is_es: bool = False
    version: Version = (1, 0)
    wants_core: bool = True  # ignored below 3.2, which has no profiles
    is_forward_compatible: bool = False
    wants_debug: bool = True
    is_robust: bool = False
    wants_no_error: bool = False
    notifies_reset: bool = False
    flushes_on_release: bool = True

    @property
    def is_defined(self) -> bool:
        """Whether Khronos defines this version, whether or not wgl has it."""
        if self.is_es:
            return self.version in ((1, 0), (1, 1), *ES_VERSIONS) and not self.is_forward_compatible
        return self.version in DESKTOP_VERSIONS and (self.version >= (3, 0) or not self.is_forward_compatible)

    @property
    def shortfall(self) -> str | None:
        """The reason that wgl cannot make this context, or None if it can."""
        major, minor = self.version
        if self.is_es:
            return None if self.version in ES_VERSIONS else f"wgl has ES 2.0 to 3.2, not {major}.{minor}"
        highest = highest_version()
        return None if self.version <= highest else f"OpenGL {major}.{minor} is above {highest[0]}.{highest[1]}"

    def conflict(self, share: Context | None) -> str | None:
        """Return the reason that the flags do not suit each other or the context to share with, or None if they do."""
        if self.wants_no_error and (self.wants_debug or self.is_robust):
            return "a no-error context cannot also be a debug or a robust one"
        if share and share.driver.state.flags.no_error != self.wants_no_error:
            return "only one of the two contexts that would share objects is a no-error context"
        if share and share.driver.state.flags.notifies_reset != self.notifies_reset:
            return "the two contexts that would share objects differ in their reset notification strategy"
        return None

    def open(self, size: tuple[int, int], share: Context | None, errors: str) -> Context:
        """Make the context. A desktop program gets the highest version, whatever it asked for."""
        is_core = self.is_forward_compatible or (self.wants_core and self.version >= (3, 2))
        return Context(
            *size,
            api="gles" if self.is_es else "gl",
            version=self.version if self.is_es else highest_version(),
            profile="core" if is_core else "compatibility",
            share=share,
            errors="none" if self.wants_no_error else errors,
            debug=self.wants_debug,
            forward_compatible=self.is_forward_compatible,
            robust=self.is_robust,
            notify_reset=self.notifies_reset,
            flush_on_release=self.flushes_on_release,
        )
