"""What a context is asked for when it is created, besides its version and profile."""

from typing import NamedTuple

from wgl.enums import *


class ContextFlags(NamedTuple):
    debug: bool = True  # GL_DEBUG_OUTPUT starts enabled
    forward_compatible: bool = False  # wide lines, the one deprecated feature of the core profile, are refused
    robust_access: bool = False  # reading outside an array gives zeros, and is not reported
    no_error: bool = False  # invalid calls are refused without an error
    notifies_reset: bool = True  # glGetGraphicsResetStatus reports a lost device
    flushes_on_release: bool = True  # the context submits its work when it stops being current

    @property
    def values(self) -> dict[int, int]:
        """The state variables that report the flags."""
        bits = {
            GL_CONTEXT_FLAG_FORWARD_COMPATIBLE_BIT: self.forward_compatible,
            GL_CONTEXT_FLAG_DEBUG_BIT: self.debug,
            GL_CONTEXT_FLAG_ROBUST_ACCESS_BIT: self.robust_access,
            GL_CONTEXT_FLAG_NO_ERROR_BIT: self.no_error,
        }
        return {
            GL_CONTEXT_FLAGS: sum(bit for bit, is_set in bits.items() if is_set),
            GL_CONTEXT_ROBUST_ACCESS: self.robust_access,
            GL_RESET_NOTIFICATION_STRATEGY: GL_LOSE_CONTEXT_ON_RESET
            if self.notifies_reset
            else GL_NO_RESET_NOTIFICATION,
            GL_CONTEXT_RELEASE_BEHAVIOR: GL_CONTEXT_RELEASE_BEHAVIOR_FLUSH if self.flushes_on_release else GL_NONE,
        }


DEFAULT_FLAGS = ContextFlags()
