"""Renderbuffer storage."""

from wgl import enums
from wgl.enums import *
from wgl.errors import invalid_operation
from wgl.gl.entry import entry
from wgl.gl.results import answer
from wgl.host.kinds import Array, Result
from wgl.ops.driver import Driver
from wgl.ops.textures import storage
from wgl.state.context import State
from wgl.state.objects.framebuffers import Renderbuffer
from wgl.validate import definitions
from wgl.validate.rules import choice, existing

COMPONENTS = ("RED", "GREEN", "BLUE", "ALPHA", "DEPTH", "STENCIL")


def bound_renderbuffer(state: State, target: int) -> Renderbuffer:
    choice("target", target, (GL_RENDERBUFFER,))
    if not state.renderbuffer:
        raise invalid_operation("no renderbuffer is bound")
    return state.renderbuffer


def _named_renderbuffer(state: State, name: int) -> Renderbuffer:
    return existing(state.renderbuffers, name)


@entry("glRenderbufferStorageMultisample", find=bound_renderbuffer)
@entry("glNamedRenderbufferStorageMultisample", find=_named_renderbuffer)
def glRenderbufferStorageMultisample(
    driver: Driver, renderbuffer: Renderbuffer, samples: int, internalformat: int, width: int, height: int
) -> None:
    """Give a renderbuffer new multisampled storage."""
    renderbuffer.level = storage.allocate(
        driver, definitions.renderbuffer(driver.state, samples, internalformat, width, height)
    )
    driver.state.touch(renderbuffer)


@entry("glRenderbufferStorage", find=bound_renderbuffer)
@entry("glNamedRenderbufferStorage", find=_named_renderbuffer)
def glRenderbufferStorage(
    driver: Driver, renderbuffer: Renderbuffer, internalformat: int, width: int, height: int
) -> None:
    """Give a renderbuffer new storage."""
    glRenderbufferStorageMultisample(driver, renderbuffer, 0, internalformat, width, height)


@entry("glGetRenderbufferParameteriv", find=bound_renderbuffer)
@entry("glGetNamedRenderbufferParameteriv", find=_named_renderbuffer)
def glGetRenderbufferParameteriv(
    driver: Driver, renderbuffer: Renderbuffer, pname: int, params: Array = None
) -> Result:
    """The size or format of a renderbuffer."""
    level = renderbuffer.level
    values = {
        GL_RENDERBUFFER_WIDTH: level.size[0] if level else 0,
        GL_RENDERBUFFER_HEIGHT: level.size[1] if level else 0,
        GL_RENDERBUFFER_SAMPLES: level.samples if level else 0,
        GL_RENDERBUFFER_INTERNAL_FORMAT: level.internalformat if level else GL_RGBA,
        **{
            getattr(enums, f"GL_RENDERBUFFER_{name}_SIZE"): level.format.sizes.get(name, 0) if level else 0
            for name in COMPONENTS
        },
    }
    choice("pname", pname, values)
    return answer(values[pname], "i4", params)
