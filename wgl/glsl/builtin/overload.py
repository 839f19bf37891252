"""One signature of a built-in function."""

from typing import NamedTuple

from wgl.glsl.language import ALWAYS, Language, Since
from wgl.glsl.tree import Stage
from wgl.glsl.types import Type

_OLD_TEXTURES_REMOVED = Since(420)


class Overload(NamedTuple):
    name: str  # in the checked tree
    result: Type
    parameters: tuple[Type, ...]
    since: Since
    stage: Stage | None = None  # the only one that has it
    outputs: tuple[int, ...] = ()
    offset: int | None = None  # which parameter is a texel offset
    is_old_texture: bool = False  # such as texture2D, which later versions remove
    also_since: Since = ALWAYS  # a second condition
    specified: Since = ALWAYS  # if that is later than `since`, a call in between draws a warning

    def dispensation(self, language: Language) -> str | None:
        """Why the specification forbids a call that Mesa lets through, if it does."""
        if self.is_old_texture and language.es and language.version >= 300:
            return f"is not in {language}; use `{self.name}`"
        if not language.has(self.specified):
            return f"needs {self.specified}, and this shader is {language}"
        return None

    def absence(self, language: Language) -> str | None:
        """Why a shader cannot call it, or None if it can."""
        for since in (self.since, self.also_since):
            if not language.has(since):
                return f"needs {since}, and this {language.stage} shader is {language}"
        if self.stage not in (None, language.stage):
            return f"is only for {self.stage} shaders"
        if self.is_old_texture and not language.compatibility and language.has(_OLD_TEXTURES_REMOVED):
            return f"is not in {language}; use `{self.name}`"
        if self.name == "ftransform" and not language.compatibility:
            return "is only in the compatibility profile"
        return None
