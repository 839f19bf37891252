"""The stencil test, for both faces or for one."""

from wgl.enums import *
from wgl.gl.entry import entry
from wgl.ops.driver import Driver
from wgl.state.variables import BACK_STENCIL, FRONT_STENCIL, StencilFace
from wgl.validate.parameters import COMPARISONS
from wgl.validate.rules import choice

_FACES = {GL_FRONT: (FRONT_STENCIL,), GL_BACK: (BACK_STENCIL,), GL_FRONT_AND_BACK: (FRONT_STENCIL, BACK_STENCIL)}
_OPERATIONS = (GL_KEEP, GL_ZERO, GL_REPLACE, GL_INCR, GL_DECR, GL_INVERT, GL_INCR_WRAP, GL_DECR_WRAP)


def _faces(face: int) -> tuple[StencilFace, ...]:
    choice("face", face, _FACES)
    return _FACES[face]


@entry(fast_path=True, in_lists="compiled")
def glStencilFunc(driver: Driver, func: int, ref: int, mask: int) -> None:
    """Set the comparison of the stencil test."""
    glStencilFuncSeparate(driver, GL_FRONT_AND_BACK, func, ref, mask)


@entry(fast_path=True, in_lists="compiled")
def glStencilFuncSeparate(driver: Driver, face: int, func: int, ref: int, mask: int) -> None:
    """Set the comparison of the stencil test for front or back faces."""
    choice("func", func, COMPARISONS)
    for names in _faces(face):
        driver.state.update({names.function: func, names.reference: ref, names.value_mask: mask})


@entry(fast_path=True, in_lists="compiled")
def glStencilMask(driver: Driver, mask: int) -> None:
    """Choose the stencil bits that may be written."""
    glStencilMaskSeparate(driver, GL_FRONT_AND_BACK, mask)


@entry(fast_path=True, in_lists="compiled")
def glStencilMaskSeparate(driver: Driver, face: int, mask: int) -> None:
    """Choose the stencil bits that front or back faces may write."""
    for names in _faces(face):
        driver.state.set(names.write_mask, mask)


@entry(fast_path=True, in_lists="compiled")
def glStencilOp(driver: Driver, fail: int, zfail: int, zpass: int) -> None:
    """Set the stencil operations for each outcome of the stencil and depth tests."""
    glStencilOpSeparate(driver, GL_FRONT_AND_BACK, fail, zfail, zpass)


@entry(fast_path=True, in_lists="compiled")
def glStencilOpSeparate(driver: Driver, face: int, fail: int, zfail: int, zpass: int) -> None:
    """Set the stencil operations for front or back faces."""
    choice("fail", fail, _OPERATIONS)
    choice("zfail", zfail, _OPERATIONS)
    choice("zpass", zpass, _OPERATIONS)
    for names in _faces(face):
        driver.state.update({names.fail: fail, names.depth_fail: zfail, names.depth_pass: zpass})
