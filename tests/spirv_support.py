"""Makes SPIR-V modules with Khronos' tools, and programs of them."""

import functools
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import support

from wgl.gl import *

SUFFIXES = {
    GL_VERTEX_SHADER: "vert",
    GL_TESS_CONTROL_SHADER: "tesc",
    GL_TESS_EVALUATION_SHADER: "tese",
    GL_GEOMETRY_SHADER: "geom",
    GL_FRAGMENT_SHADER: "frag",
    GL_COMPUTE_SHADER: "comp",
}


def _run(tool, options, suffix, given):
    support.need(shutil.which(tool), f"{tool} is needed: apt-get install glslang-tools spirv-tools")
    with tempfile.TemporaryDirectory() as folder:
        source, output = Path(folder, f"given.{suffix}"), Path(folder, "made.spv")
        source.write_bytes(given)
        done = subprocess.run([tool, *options, source, "-o", output], capture_output=True, text=True, check=False)
        assert done.returncode == 0, done.stdout + done.stderr
        return output.read_bytes()


@functools.cache
def compiled(type, text, optimizes=False):
    """glslang's module of GLSL in any desktop version or none. It chooses any locations that the text leaves out."""
    text = "#version 460\n" + re.sub(r"#version .*", "", text)
    module = _run("glslangValidator", ["-G", "--aml"], SUFFIXES[type], text.encode())
    return _run("spirv-opt", ["-O"], "spv", module) if optimizes else module


@functools.cache
def assembled(text):
    return _run("spirv-as", ["--target-env", "spv1.0"], "spvasm", text.encode())


def loaded(type, module):
    name = glCreateShader(type)
    glShaderBinary(1, np.array([name], "u4"), GL_SHADER_BINARY_FORMAT_SPIR_V, np.frombuffer(module, "u1"), len(module))
    return name


def specialized(type, module, constants=None, entry_point=b"main"):
    ids, words = (np.array([*each, 0], "u4") for each in (constants or {}, (constants or {}).values()))
    glSpecializeShader(name := loaded(type, module), entry_point, len(ids) - 1, ids, words)
    return name


def log_of(name, query):
    query(name, 2000, None, log := np.zeros(2000, "u1"))
    return log.tobytes().rstrip(b"\0").decode()


def linked(modules, constants=None, is_separable=False):
    """A new program of a module for each stage."""
    name = glCreateProgram()
    for type, module in modules.items():
        glAttachShader(name, specialized(type, module, constants))
    glProgramParameteri(name, GL_PROGRAM_SEPARABLE, int(is_separable))
    glLinkProgram(name)
    assert support.program_parameter(name, GL_LINK_STATUS), log_of(name, glGetProgramInfoLog)
    return name


def through_spirv(monkeypatch, optimizes):
    """From here on wgl gets the tests' GLSL as SPIR-V. Mesa runs in another process, and still gets the text."""

    def shader(type, text):
        name = specialized(type, compiled(type, text, optimizes))
        assert not log_of(name, glGetShaderInfoLog)
        return name

    monkeypatch.setattr(support, "shader", shader)
