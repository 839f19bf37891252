"""One signature of a built-in function."""

from typing import NamedTuple

from wgl.glsl.ir.tree import Stage
from wgl.glsl.ir.types import Type
from wgl.glsl.language import ALWAYS, Language, Since

_LEGACY_TEXTURES_REMOVED = Since(420)


class Overload(NamedTuple):
    name: str  # the function's name in the checked tree
    result: Type
    parameters: tuple[Type, ...]
    since: Since
    stage: Stage | None = None  # set if only this stage has the overload
    outputs: tuple[int, ...] = ()
    offset: int | None = None  # the index of the texel offset parameter, if there is one
    is_atomic: bool = False  # the first argument is buffer or shared memory, which the function updates in place
    is_legacy_texture: bool = False  # a function such as texture2D, which later versions remove
    also_since: Since = ALWAYS  # a second version requirement, checked along with `since`
    specified: Since = ALWAYS  # the specification's first version; a call before it compiles with a warning

    def tolerated_warning(self, language: Language) -> str | None:
        """Return a warning if the specification forbids this call but Mesa accepts it, or else None."""
        if self.is_legacy_texture and language.es and language.version >= 300:
            return f"is not in {language}; use `{self.name}`"
        if not language.has(self.specified):
            return f"needs {self.specified}, and this shader is {language}"
        return None

    def unavailable_reason(self, language: Language) -> str | None:
        """Return the reason why a shader in `language` cannot call this overload, or None if it can."""
        for since in (self.since, self.also_since):
            if not language.has(since):
                return f"needs {since}, and this {language.stage} shader is {language}"
        if self.stage not in (None, language.stage):
            return f"is only for {self.stage} shaders"
        if self.is_legacy_texture and not language.compatibility and language.has(_LEGACY_TEXTURES_REMOVED):
            return f"is not in {language}; use `{self.name}`"
        if self.name == "ftransform" and not language.compatibility:
            return "is only in the compatibility profile"
        return None
