"""What a program asks of a context, through any window system."""

from typing import NamedTuple

from wgl.context import DESKTOP_VERSIONS, ES_VERSIONS, Context, highest_version
from wgl.enums import GL_DEBUG_OUTPUT
from wgl.state.dirty import CAPABILITIES
from wgl.state.profiles import Version


class Request(NamedTuple):
    is_es: bool = False
    version: Version = (1, 0)
    wants_core: bool = True  # ignored below 3.2, which has no profiles
    is_forward_compatible: bool = False
    wants_debug: bool = True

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

    def open(self, size: tuple[int, int], share: Context | None, errors: str) -> Context:
        """Make the context. A desktop program gets the highest version, whatever it asked for."""
        if self.is_es:
            context = Context(*size, api="gles", version=self.version, share=share, errors=errors)
            if self.version >= (3, 1) and not self.wants_debug:  # KHR_debug; older versions always start with it on
                context.driver.state.disable(CAPABILITIES[GL_DEBUG_OUTPUT])
            return context
        is_core = self.wants_core if self.version >= (3, 2) else self.is_forward_compatible
        profile = "core" if is_core else "compatibility"
        return Context(*size, version=highest_version(), profile=profile, share=share, errors=errors)
