"""Framebuffer parameters: the default size for one without attachments, and queries of a whole framebuffer."""

from wgl.enums import *
from wgl.errors import enum_name, invalid_operation
from wgl.formats import gles
from wgl.formats.encoding import Aspect
from wgl.gl.entry import entry
from wgl.gl.results import answer
from wgl.host.kinds import Array, Result
from wgl.ops.driver import Driver
from wgl.state.objects.framebuffers import Framebuffer
from wgl.state.profiles import Profile
from wgl.validate import framebuffers as validate
from wgl.validate.completeness import complete, read_surface
from wgl.validate.rules import check, choice, within

_LIMITS = {
    GL_FRAMEBUFFER_DEFAULT_WIDTH: GL_MAX_FRAMEBUFFER_WIDTH,
    GL_FRAMEBUFFER_DEFAULT_HEIGHT: GL_MAX_FRAMEBUFFER_HEIGHT,
    GL_FRAMEBUFFER_DEFAULT_LAYERS: GL_MAX_FRAMEBUFFER_LAYERS,
    GL_FRAMEBUFFER_DEFAULT_SAMPLES: GL_MAX_FRAMEBUFFER_SAMPLES,
}
_OF_ES = (*_LIMITS, GL_FRAMEBUFFER_DEFAULT_FIXED_SAMPLE_LOCATIONS)
_READ_FORMAT = (GL_IMPLEMENTATION_COLOR_READ_FORMAT, GL_IMPLEMENTATION_COLOR_READ_TYPE)


def _in_profile(profile: Profile, pname: int) -> None:
    if profile.is_es:
        choice("pname", pname, _OF_ES)


def _has_defaults(framebuffer: Framebuffer, pname: int) -> None:
    if not framebuffer.name:
        raise invalid_operation(f"the default framebuffer has no {enum_name(pname)}")


@entry("glFramebufferParameteri", find=validate.bound)
@entry("glNamedFramebufferParameteri", find=validate.named)
def glFramebufferParameteri(driver: Driver, framebuffer: Framebuffer, pname: int, value: int) -> None:
    """Set the default width, height, layers or samples, which apply while nothing is attached."""
    choice("pname", pname, framebuffer.defaults)
    check(driver.state, _in_profile, pname)
    _has_defaults(framebuffer, pname)
    if limit := _LIMITS.get(pname):
        within(enum_name(pname), value, driver.state.limits[limit], enum_name(limit))
    framebuffer.defaults[pname] = value if limit else int(value != 0)
    driver.state.touch(framebuffer)


@entry("glGetFramebufferParameteriv", find=validate.bound)
@entry("glGetNamedFramebufferParameteriv", find=validate.named)
def glGetFramebufferParameteriv(driver: Driver, framebuffer: Framebuffer, pname: int, params: Array = None) -> Result:
    """A property of a framebuffer."""
    state = driver.state
    values = {
        **framebuffer.defaults,
        GL_DOUBLEBUFFER: state.double_buffered and not framebuffer.name,
        GL_STEREO: False,
        GL_SAMPLES: framebuffer.samples,
        GL_SAMPLE_BUFFERS: framebuffer.samples > 0,
    }
    choice("pname", pname, (*values, *_READ_FORMAT))
    check(state, _in_profile, pname)
    if pname in framebuffer.defaults:
        _has_defaults(framebuffer, pname)
    if pname in _READ_FORMAT:
        format = read_surface(complete(state, framebuffer), Aspect.COLOR).format
        values.update(zip(_READ_FORMAT, gles.preferred_read_format(format), strict=True))
    return answer(values[pname], "i4", params)
