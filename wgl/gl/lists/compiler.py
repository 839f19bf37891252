"""Turning calls into the steps of a list."""

import re
from collections.abc import Sequence
from functools import cache
from typing import Any

from wgl.enums import *
from wgl.errors import GLError, invalid_operation
from wgl.gl.entry import ENTRIES, Entry
from wgl.gl.families import Components
from wgl.gl.lists import arrays, pixels, vectors
from wgl.gl.lists.merging import merged
from wgl.gl.lists.playback import Command, Failure, run_from_base
from wgl.ops.driver import Driver
from wgl.ops.legacy import bitmaps
from wgl.state.legacy.imaging import TABLE_PROXIES
from wgl.state.legacy.lists import DisplayList, Step
from wgl.state.objects.targets import PROXY_TARGETS
from wgl.validate.lists import list_offsets

# The calls that run at once, by how their names begin (section 21.4.1). Where the specification and Mesa differ, as
# over glBlitFramebuffer and the named forms of calls, this follows Mesa.
_RUN_AT_ONCE = re.compile(
    r"""gl(
      Get | Is | Gen | Create | Delete | Are | Check | Read(n?)Pixels | Flush | Finish | NewList | EndList
    | RenderMode | FeedbackBuffer | SelectBuffer | PixelStore | FenceSync | ClientWaitSync | MemoryBarrier
    | \w*Pointer | \w*Client | InterleavedArrays | PrimitiveRestartIndex | \w*VertexArray | \w*VertexAttribArray
    | VertexAttrib(I?Format|Binding) | VertexBinding | BindVertexBuffer
    | \w*Named | Buffer | BindBuffer | ClearBuffer(Sub)?Data | CopyBuffer | (Map|Unmap)Buffer | Invalidate
    | (Bind)?(Framebuffer|Renderbuffer) | TransformFeedback
    | (Copy|Compressed)?Texture | Tex(Buffer|Storage|Image\dDMultisample) | ClearTex | CopyImage
    | Bind(TextureUnit|Textures|Samplers)
    | Shader | (Attach|Detach|Compile|Release|Link|Validate)(Shader|Program) | Program(Parameter|Binary)
    | Bind(Attrib|FragData)Location | Debug | (Push|Pop)DebugGroup | Object(Ptr)?Label
    )""",
    re.VERBOSE,
)
_PROXIES = {*PROXY_TARGETS, *TABLE_PROXIES, GL_PROXY_HISTOGRAM}
_TAKES_PROXIES = re.compile(r"gl((Compressed)?TexImage\dD|ColorTable|Histogram)$")


@cache
def is_compiled(call: str) -> bool:
    return not _RUN_AT_ONCE.match(call)


def is_refused(call: str) -> bool:
    return "Instanced" in call or "Indirect" in call


@cache
def _components(call: str) -> Components | None:
    """Of a call whose implementation takes just the numbers of a vector."""
    binding = ENTRIES[call].binding
    return binding.components if is_compiled(call) and not (binding.find or binding.keywords) else None


class Compiler:
    def __init__(self, name: int, mode: int) -> None:
        self.name = name
        self.mode = mode
        self._steps: list[Step] = []
        self._begun: Step | None = None  # the list's own glBegin, while that is open

    def take_attribute(self, call: str, arguments: Sequence[object]) -> bool:
        if self.mode != GL_COMPILE or not (components := _components(call)):
            return False
        entry = ENTRIES[call]
        try:
            self._steps.append(Command(entry, entry.implementation, components.of(entry.converted(arguments))))
        except (GLError, TypeError):  # `take` will report it
            return False
        return True

    def take(self, driver: Driver, call: str, arguments: Sequence[object]) -> bool:
        if not is_compiled(call):
            return True
        entry = ENTRIES[call]
        converted = entry.converted(arguments)
        if _TAKES_PROXIES.match(call) and converted[0] in _PROXIES:
            return True
        if is_refused(call):
            raise invalid_operation(f"this call cannot be compiled, and list {self.name} is open")
        try:
            self._steps += self._compiled(driver, entry, converted)
        except GLError as error:
            if error.err == GL_INVALID_OPERATION:  # the data cannot be read, and now is the time to say so
                raise
            self._steps.append(Failure(call, error.err, error.description))
        if call in ("glBegin", "glEnd"):
            self._begun = self._steps[-1] if call == "glBegin" else None
        return self.mode == GL_COMPILE_AND_EXECUTE

    def _compiled(self, driver: Driver, entry: Entry, arguments: list[Any]) -> Sequence[Step]:
        if components := _components(entry.name):
            return [Command(entry, entry.implementation, components.of(arguments))]
        if entry.name == "glCallLists":
            return [Command(entry, run_from_base, [list_offsets(*arguments)])]
        if entry.name == "glBitmap":
            width, height, *placing, bitmap = arguments
            return [Command(entry, bitmaps.draw, [bitmaps.unpack(driver, width, height, bitmap), *placing])]
        if entry.name == "glArrayElement":
            return arrays.element(driver, arguments[0], self._begun)
        if arrays.is_draw(entry.name):
            return arrays.draw(driver, entry, arguments)
        if pixels.takes_pixels(entry.name):
            return [pixels.captured(driver, entry, arguments)]
        return [Command(entry, entry.action, vectors.captured(entry, arguments))]

    def finish(self) -> DisplayList:
        return DisplayList(self.name, merged(self._steps))
