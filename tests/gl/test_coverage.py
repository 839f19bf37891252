"""The versions that wgl has whole: every command, switch and state variable, at the least limits or more."""

import sys

import numpy as np
import pytest
from support import *

import wgl
from wgl.state.profiles import PROFILES_3_3

sys.path.insert(0, str(ROOT / "tools"))
import generate_registry as registry

VERSIONS = {
    "3.3 core": ("gl", 3.3, {"profile": "core", "version": (3, 3)}),
    "3.3 compatibility": ("gl", 3.3, {"profile": "compatibility", "version": (3, 3)}),
    "2.0 es": ("gles2", 2.0, {"api": "gles", "version": (2, 0)}),
    "3.0 es": ("gles2", 3.0, {"api": "gles", "version": (3, 0)}),
}
# The greater of what OpenGL 3.3 and ES 3.0 ask for, in their tables of implementation-dependent values.
LEAST = {
    GL_SUBPIXEL_BITS: 4,
    GL_MAX_TEXTURE_SIZE: 2048,
    GL_MAX_3D_TEXTURE_SIZE: 256,
    GL_MAX_CUBE_MAP_TEXTURE_SIZE: 2048,
    GL_MAX_RECTANGLE_TEXTURE_SIZE: 1024,
    GL_MAX_ARRAY_TEXTURE_LAYERS: 256,
    GL_MAX_RENDERBUFFER_SIZE: 2048,
    GL_MAX_TEXTURE_BUFFER_SIZE: 65536,
    GL_MAX_TEXTURE_LOD_BIAS: 2,
    GL_MAX_ELEMENT_INDEX: 2**24 - 1,
    GL_MAX_CLIP_DISTANCES: 8,
    GL_MAX_DRAW_BUFFERS: 8,
    GL_MAX_COLOR_ATTACHMENTS: 8,
    GL_MAX_DUAL_SOURCE_DRAW_BUFFERS: 1,
    GL_MAX_SAMPLES: 4,
    GL_MAX_SAMPLE_MASK_WORDS: 1,
    GL_MAX_COLOR_TEXTURE_SAMPLES: 1,
    GL_MAX_DEPTH_TEXTURE_SAMPLES: 1,
    GL_MAX_INTEGER_SAMPLES: 1,
    GL_MAX_VERTEX_ATTRIBS: 16,
    GL_MAX_VERTEX_UNIFORM_COMPONENTS: 1024,
    GL_MAX_VERTEX_UNIFORM_VECTORS: 256,
    GL_MAX_VERTEX_UNIFORM_BLOCKS: 12,
    GL_MAX_VERTEX_OUTPUT_COMPONENTS: 64,
    GL_MAX_VERTEX_TEXTURE_IMAGE_UNITS: 16,
    GL_MAX_GEOMETRY_UNIFORM_COMPONENTS: 1024,
    GL_MAX_GEOMETRY_UNIFORM_BLOCKS: 12,
    GL_MAX_GEOMETRY_INPUT_COMPONENTS: 64,
    GL_MAX_GEOMETRY_OUTPUT_COMPONENTS: 128,
    GL_MAX_GEOMETRY_OUTPUT_VERTICES: 256,
    GL_MAX_GEOMETRY_TOTAL_OUTPUT_COMPONENTS: 1024,
    GL_MAX_GEOMETRY_TEXTURE_IMAGE_UNITS: 16,
    GL_MAX_FRAGMENT_UNIFORM_COMPONENTS: 1024,
    GL_MAX_FRAGMENT_UNIFORM_VECTORS: 224,
    GL_MAX_FRAGMENT_UNIFORM_BLOCKS: 12,
    GL_MAX_FRAGMENT_INPUT_COMPONENTS: 128,
    GL_MAX_TEXTURE_IMAGE_UNITS: 16,
    GL_MAX_PROGRAM_TEXEL_OFFSET: 7,
    GL_MAX_VARYING_COMPONENTS: 60,
    GL_MAX_VARYING_VECTORS: 15,
    GL_MAX_UNIFORM_BUFFER_BINDINGS: 36,
    GL_MAX_UNIFORM_BLOCK_SIZE: 16384,
    GL_MAX_COMBINED_UNIFORM_BLOCKS: 36,
    GL_MAX_COMBINED_TEXTURE_IMAGE_UNITS: 48,
    GL_MAX_TRANSFORM_FEEDBACK_INTERLEAVED_COMPONENTS: 64,
    GL_MAX_TRANSFORM_FEEDBACK_SEPARATE_ATTRIBS: 4,
    GL_MAX_TRANSFORM_FEEDBACK_SEPARATE_COMPONENTS: 4,
}
# Mesa answers these in calls, or profiles, that the specifications do not give them to.
MESA_IS_LENIENT = {("glIsEnabled", GL_SAMPLE_COVERAGE_INVERT), ("glGetFloatv", GL_LIGHT0)}


@pytest.fixture(scope="module")
def xml():
    need(registry.DEBIAN_XML.exists(), "Khronos' gl.xml is needed: apt-get install khronos-api")
    return registry.ElementTree.parse(registry.DEBIAN_XML).getroot()


def members(xml, version, kind):
    api, number, options = VERSIONS[version]
    return registry.members_of_version(xml, api, number, options.get("profile", "gles"), kind)


@pytest.mark.parametrize(
    ("version", "count"), [("3.3 core", 344), ("3.3 compatibility", 724), ("2.0 es", 142), ("3.0 es", 246)]
)
def test_every_command_is_there(xml, version, count):
    commands = members(xml, version, "command")
    profile = VERSIONS[version][2].get("profile", "gles")
    assert len(commands) == count
    assert [name for name in commands if not (hasattr(wgl.gl, name) and wgl.get_proc_address(name))] == []
    assert [name for name in commands if profile not in wgl.registry.COMMANDS[name][2]] == []


def answered(values):
    """Each query, with each enum that it takes."""
    glBindTexture(GL_TEXTURE_2D, glGenTextures(1))
    glBindBuffer(GL_ARRAY_BUFFER, glGenBuffers(1))
    glBindRenderbuffer(GL_RENDERBUFFER, glGenRenderbuffers(1))
    glBindVertexArray(glGenVertexArrays(1))
    out, found = np.zeros(256, "f4"), set()
    queries = {
        "glGetFloatv": lambda value: glGetFloatv(value, out),
        "glIsEnabled": glIsEnabled,
        "glGetBufferParameteriv": lambda value: glGetBufferParameteriv(GL_ARRAY_BUFFER, value, out.view("i4")),
        "glGetRenderbufferParameteriv": lambda value: glGetRenderbufferParameteriv(
            GL_RENDERBUFFER, value, out.view("i4")
        ),
        "glGetVertexAttribfv": lambda value: glGetVertexAttribfv(1, value, out),
    }
    for name, query in queries.items():
        for value in values:
            query(value)
            if not glGetError():
                found.add((name, value))
    return found


@pytest.mark.parametrize("version", ["3.3 core", "3.3 compatibility", "3.0 es"])
def test_every_switch_and_variable_that_mesa_answers_is_answered(xml, adapters, mesa, version):
    numbers = registry.enum_values(xml)
    values = sorted({numbers[name] for name in members(xml, version, "enum") if numbers[name] < 2**32})
    options = VERSIONS[version][2]
    with wgl.Context(SIZE, SIZE, adapter=adapters[0], errors="flag", **options):
        ours = answered(values)
    theirs = mesa.call(on_mesa, answered, options.get("profile", "gles"), values)
    assert len(theirs) > 150
    assert [label(each) for each in theirs - ours - MESA_IS_LENIENT] == []


def test_the_limits_are_at_least_those_of_the_specifications(context):
    assert {label(pname): least for pname, least in LEAST.items() if glGetInteger64v(pname) < least} == {}
    assert glGetIntegerv(GL_MIN_PROGRAM_TEXEL_OFFSET) <= -8
    assert min(glGetIntegerv(GL_MAX_VIEWPORT_DIMS)) >= glGetIntegerv(GL_MAX_RENDERBUFFER_SIZE)


def test_the_extensions_that_piglits_lists_count_on_are_advertised():
    lines = (ROOT / "tests/piglit/extensions.txt").read_text().splitlines()
    wanted = {name for line in lines if not line.startswith("#") for name in line.split()}
    advertised = {*PROFILES_3_3["compatibility"].extensions, *wgl.state.profiles.GLES.extensions}
    assert len(wanted) > 100 and wanted - advertised == set()
