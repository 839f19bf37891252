"""What the tests share. A scenario is a function of GL calls in C's conventions, for wgl and Mesa alike."""

import ctypes
import os
import random
import subprocess
import sys
from pathlib import Path
from unittest import mock

import numpy as np
import pytest

from wgl import enums
from wgl.conform.drivers import WglContext
from wgl.errors import enum_name
from wgl.gl import *
from wgl.gpu.core.adapters import find_adapter
from wgl.harness.system_driver import NativeContext

ROOT = Path(__file__).resolve().parent.parent
SIZE = 32  # of a scenario's default framebuffer


def need(present, reason):
    """Skip without something that the machine may lack. Where WGL_TEST_STRICT is set, as in CI, fail."""
    if not present:
        (pytest.fail if os.environ.get("WGL_TEST_STRICT") else pytest.skip)(reason)


def sample(values, count, full=False):
    values = list(values)
    return values if full or len(values) <= count else random.Random(1).sample(values, count)


def label(value):
    if isinstance(value, tuple):
        return "-".join(map(label, value))
    return (enum_name(value) if isinstance(value, int) and value > 0x200 else str(value)).removeprefix("GL_")


def gl(name):
    return getattr(enums, name)


def version():
    return glGetString(GL_VERSION).decode()


def on_mesa(scenario, profile, *arguments):
    """Runs in Mesa's process, where the tests' modules have their GL names replaced."""
    context = NativeContext(SIZE, SIZE, profile)
    context.gl.glClear(GL_COLOR_BUFFER_BIT)  # wgl's starts as zeros, and Mesa's as whatever the memory held
    folder = str(ROOT / "tests")
    of_tests = [
        vars(each) for each in list(sys.modules.values()) if str(getattr(each, "__file__", "")).startswith(folder)
    ]
    for names in (scenario.__globals__, *of_tests):
        names.update({name: _late(context.gl, name) for name in names if name[:2] == "gl" and name[2:3].isupper()})
    try:
        return scenario(*arguments)
    finally:
        context.close()


def _late(functions, name):
    return lambda *arguments: getattr(functions, name)(*arguments)


def on_adapters(adapters, scenario, profile, arguments, exact):
    results = []
    for adapter in adapters:
        context = WglContext(SIZE, SIZE, profile, adapter)
        try:
            results.append(scenario(*arguments))
        finally:
            context.close()
    if not exact:  # the caller compares each with Mesa
        return results
    for other in results[1:]:
        np.testing.assert_equal(other, results[0], err_msg="the adapters disagree")
    return results[0]


def counting(owner, name):
    """Patch a function or a method so that its calls are counted."""
    return mock.patch.object(owner, name, autospec=True, side_effect=getattr(owner, name))


def own_device(adapter):
    """A device apart from the shared one."""
    return find_adapter(adapter).request_device_sync()


def checked(result):
    """For the end of a scenario, where errors are only flagged."""
    assert enum_name(glGetError()) == "GL_NONE"
    return result


def noise(shape, dtype="u1", seed=0):
    generator = np.random.default_rng(seed)
    if np.dtype(dtype).kind == "f":
        return generator.random(shape).astype(dtype)
    return generator.integers(np.iinfo(dtype).min, np.iinfo(dtype).max, shape, dtype, endpoint=True)


def texture(target, internalformat, pixels, format=GL_RGBA, type=None):
    """A new, bound, complete texture of pixels shaped (depth,) height, width, channels."""
    name = glGenTextures(1)
    glBindTexture(target, name)
    glTexParameteri(target, GL_TEXTURE_MIN_FILTER, GL_NEAREST)
    type = (
        type
        or {"uint8": GL_UNSIGNED_BYTE, "float32": GL_FLOAT, "uint32": GL_UNSIGNED_INT, "int32": GL_INT}[
            pixels.dtype.name
        ]
    )
    size = pixels.shape[-2::-1]
    if target == GL_TEXTURE_CUBE_MAP:
        for face, layer in enumerate(pixels):
            glTexImage2D(GL_TEXTURE_CUBE_MAP_POSITIVE_X + face, 0, internalformat, *size[:2], 0, format, type, layer)
    else:
        (glTexImage1D, glTexImage2D, glTexImage3D)[len(size) - 1](
            target, 0, internalformat, *size, 0, format, type, pixels
        )
    return name


def framebuffer(name, point=GL_COLOR_ATTACHMENT0, target=GL_FRAMEBUFFER):
    """A new, bound framebuffer with a 2D texture attached."""
    result = glGenFramebuffers(1)
    glBindFramebuffer(target, result)
    glFramebufferTexture2D(target, point, GL_TEXTURE_2D, name, 0)
    return result


def source(pixels, internalformat=GL_RGBA8, format=GL_RGBA):
    return framebuffer(texture(GL_TEXTURE_2D, internalformat, pixels, format))


def level_parameter(target, pname, level=0):
    value = np.zeros(1, "i4")
    glGetTexLevelParameteriv(target, level, pname, value)
    return int(value[0])


def texels(target, level=0, format=GL_RGBA, type=GL_FLOAT, dtype="f4", channels=4):
    shape = [level_parameter(target, pname, level) for pname in (GL_TEXTURE_DEPTH, GL_TEXTURE_HEIGHT, GL_TEXTURE_WIDTH)]
    result = np.zeros((*shape, channels), dtype)
    glPixelStorei(GL_PACK_ALIGNMENT, 1)
    glGetTexImage(target, level, format, type, result)
    return result


def pixels(width=SIZE, height=SIZE, format=GL_RGBA, type=GL_UNSIGNED_BYTE, dtype="u1", channels=4):
    result = np.zeros((height, width, channels), dtype)
    glPixelStorei(GL_PACK_ALIGNMENT, 1)
    glReadPixels(0, 0, width, height, format, type, result)
    return result


def strings(*texts):
    return (ctypes.c_char_p * len(texts))(*(text.encode() for text in texts))


def shader(type, text):
    name = glCreateShader(type)
    glShaderSource(name, 1, strings(text), None)
    glCompileShader(name)
    return name


def program(vertex=(), fragment=(), geometry=(), link=True):
    """A new program. Each stage is a source, or a list of them."""
    name = glCreateProgram()
    for type, texts in ((GL_VERTEX_SHADER, vertex), (GL_GEOMETRY_SHADER, geometry), (GL_FRAGMENT_SHADER, fragment)):
        for text in [texts] if isinstance(texts, str) else texts:
            glAttachShader(name, shader(type, text))
    if link:
        glLinkProgram(name)
    return name


def program_parameter(name, pname):
    value = np.zeros(1, "i4")
    glGetProgramiv(name, pname, value)
    return int(value[0])


def run_script(script, names):
    """Each line is a call, or a query whose results go to `out`. Gives what each returned, flagged and wrote."""
    lines = []
    for line in map(str.strip, script.strip().splitlines()):
        names["out"] = out = np.full(12, -7, "i4")
        result = eval(line, names)
        lines.append((line, int(result) if isinstance(result, int) else None, label(glGetError()), out.tolist()))
    return lines


def assert_same_transcripts(ours, theirs):
    differing = [f"{mine} against {mesas[1:]}" for mine, mesas in zip(ours, theirs, strict=True) if mine != mesas]
    assert not differing, "\n".join(differing)


def assert_close(actual, expected, tolerance):
    np.testing.assert_allclose(np.asarray(actual, float), np.asarray(expected, float), rtol=0, atol=tolerance)


def python(*arguments, cwd=None, adapter=None, timeout=240, prefix=(), **environment):
    """Run this Python in another process, with no display."""
    variables = (
        os.environ
        | {"WGL_HEADLESS": "1", "PYTHONIOENCODING": "utf-8"}
        | ({"WGL_ADAPTER": adapter} if adapter else {})
        | environment
    )
    command = [*prefix, sys.executable, *map(str, arguments)]
    return subprocess.run(
        command, cwd=cwd, env=variables, capture_output=True, encoding="utf-8", timeout=timeout, check=False
    )


def wgl_command(*arguments, **options):
    return python("-m", "wgl", *arguments, **options)
