"""Renderbuffer storage."""

from typing import Any

from wgl import enums
from wgl.enums import *
from wgl.errors import invalid_operation
from wgl.gl.entry import define_both
from wgl.gl.results import answer
from wgl.ops import storage
from wgl.ops.driver import Driver
from wgl.state.context import State
from wgl.state.framebuffers import Renderbuffer
from wgl.validate import definitions
from wgl.validate.rules import choice, existing

COMPONENTS = ("RED", "GREEN", "BLUE", "ALPHA", "DEPTH", "STENCIL")


def _bound_renderbuffer(state: State, target: int) -> Renderbuffer:
    choice("target", target, (GL_RENDERBUFFER,))
    if not state.renderbuffer:
        raise invalid_operation("no renderbuffer is bound")
    return state.renderbuffer


def _multisample_storage(
    driver: Driver, renderbuffer: Renderbuffer, samples: int, internalformat: int, width: int, height: int
) -> None:
    renderbuffer.level = storage.allocate(
        driver, definitions.renderbuffer(driver.state, samples, internalformat, width, height)
    )


def _plain_storage(driver: Driver, renderbuffer: Renderbuffer, internalformat: int, width: int, height: int) -> None:
    _multisample_storage(driver, renderbuffer, 0, internalformat, width, height)


def _get_renderbuffer(driver: Driver, renderbuffer: Renderbuffer, pname: int, params: Any = None) -> Any:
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


_RENDERBUFFER_CALLS: dict[str, Any] = {
    "glRenderbufferStorage": _plain_storage,
    "glRenderbufferStorageMultisample": _multisample_storage,
    "glGetRenderbufferParameteriv": _get_renderbuffer,
}
for _name, _action in _RENDERBUFFER_CALLS.items():
    _named = _name.replace("Renderbuffer", "NamedRenderbuffer")
    define_both(
        (_name, _bound_renderbuffer), (_named, lambda state, name: existing(state.renderbuffers, name)), _action
    )
