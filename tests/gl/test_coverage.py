"""The versions that wgl has whole: every command, switch and state variable, at the least limits or more."""

import ctypes
import sys

import numpy as np
import pytest
from support import *

import wgl
from wgl import capi
from wgl.state.least_limits import shortfalls
from wgl.state.profiles import CORE, GLES, GLES_3_1, PROFILES_3_3

sys.path.insert(0, str(ROOT / "tools"))
import generate_registry as registry

VERSIONS = {
    "3.3 core": ("gl", 3.3, {"profile": "core", "version": (3, 3)}),
    "3.3 compatibility": ("gl", 3.3, {"profile": "compatibility", "version": (3, 3)}),
    "2.0 es": ("gles2", 2.0, {"api": "gles", "version": (2, 0)}),
    "3.0 es": ("gles2", 3.0, {"api": "gles", "version": (3, 0)}),
    "3.1 es": ("gles2", 3.1, {"api": "gles", "version": (3, 1)}),
    "3.2 es": ("gles2", 3.2, {"api": "gles", "version": (3, 2)}),
    "4.6 core": ("gl", 4.6, {"profile": "core", "version": (4, 6)}),
    "4.6 compatibility": ("gl", 4.6, {"profile": "compatibility", "version": (4, 6)}),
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
# What ES 3.1 asks for besides, in its tables 20.40 to 20.48.
LEAST_OF_ES_3_1 = {
    GL_MAX_FRAMEBUFFER_WIDTH: 2048,
    GL_MAX_FRAMEBUFFER_HEIGHT: 2048,
    GL_MAX_FRAMEBUFFER_SAMPLES: 4,
    GL_MAX_VERTEX_ATTRIB_RELATIVE_OFFSET: 2047,
    GL_MAX_VERTEX_ATTRIB_BINDINGS: 16,
    GL_MAX_VERTEX_ATTRIB_STRIDE: 2048,
    GL_MAX_PROGRAM_TEXTURE_GATHER_OFFSET: 7,
    GL_MAX_UNIFORM_LOCATIONS: 1024,
    GL_MAX_COMPUTE_WORK_GROUP_INVOCATIONS: 128,
    GL_MAX_COMPUTE_SHARED_MEMORY_SIZE: 16384,
    GL_MAX_COMPUTE_UNIFORM_BLOCKS: 12,
    GL_MAX_COMPUTE_UNIFORM_COMPONENTS: 1024,
    GL_MAX_COMPUTE_TEXTURE_IMAGE_UNITS: 16,
    GL_MAX_COMPUTE_IMAGE_UNIFORMS: 4,
    GL_MAX_COMPUTE_ATOMIC_COUNTER_BUFFERS: 1,
    GL_MAX_COMPUTE_ATOMIC_COUNTERS: 8,
    GL_MAX_COMPUTE_SHADER_STORAGE_BLOCKS: 4,
    GL_MAX_ATOMIC_COUNTER_BUFFER_BINDINGS: 1,
    GL_MAX_ATOMIC_COUNTER_BUFFER_SIZE: 32,
    GL_MAX_COMBINED_ATOMIC_COUNTER_BUFFERS: 1,
    GL_MAX_COMBINED_ATOMIC_COUNTERS: 8,
    GL_MAX_IMAGE_UNITS: 4,
    GL_MAX_COMBINED_IMAGE_UNIFORMS: 4,
    GL_MAX_SHADER_STORAGE_BUFFER_BINDINGS: 4,
    GL_MAX_SHADER_STORAGE_BLOCK_SIZE: 2**27,
    GL_MAX_COMBINED_SHADER_STORAGE_BLOCKS: 4,
    GL_MAX_COMBINED_SHADER_OUTPUT_RESOURCES: 4,
}
_STAGES = ("VERTEX", "TESS_CONTROL", "TESS_EVALUATION", "GEOMETRY", "FRAGMENT", "COMPUTE")
# The greater of what OpenGL 4.6 and ES 3.2 ask for, among the limits that do not follow the adapter.
LEAST_OF_4_6 = {
    **{gl(f"GL_MAX_{stage}_UNIFORM_BLOCKS"): 14 for stage in _STAGES},
    **{gl(f"GL_MAX_{stage}_UNIFORM_COMPONENTS"): 1024 for stage in _STAGES},
    **{
        gl(f"GL_MAX_TESS_{stage}_{way}PUT_COMPONENTS"): 128
        for stage in ("CONTROL", "EVALUATION")
        for way in ("IN", "OUT")
    },
    GL_MAX_COMBINED_TEXTURE_IMAGE_UNITS: 96,
    GL_MAX_COMBINED_UNIFORM_BLOCKS: 70,
    GL_MAX_UNIFORM_BUFFER_BINDINGS: 84,
    GL_MAX_CULL_DISTANCES: 8,
    GL_MAX_VIEWPORTS: 16,
    GL_MAX_VERTEX_STREAMS: 4,
    GL_MAX_GEOMETRY_SHADER_INVOCATIONS: 32,
    GL_MAX_PATCH_VERTICES: 32,
    GL_MAX_TESS_GEN_LEVEL: 64,
    GL_MAX_TESS_PATCH_COMPONENTS: 120,
    GL_MAX_TESS_CONTROL_TOTAL_OUTPUT_COMPONENTS: 4096,
    GL_MAX_SUBROUTINES: 256,
    GL_MAX_SUBROUTINE_UNIFORM_LOCATIONS: 1024,
    GL_FRAGMENT_INTERPOLATION_OFFSET_BITS: 4,
    GL_MAX_TRANSFORM_FEEDBACK_BUFFERS: 4,
    GL_MAX_FRAGMENT_SHADER_STORAGE_BLOCKS: 8,
    GL_MAX_COMPUTE_SHADER_STORAGE_BLOCKS: 8,
    GL_MAX_SHADER_STORAGE_BUFFER_BINDINGS: 8,
    GL_MAX_COMPUTE_ATOMIC_COUNTER_BUFFERS: 8,
    GL_MAX_FRAGMENT_IMAGE_UNIFORMS: 8,
    GL_MAX_IMAGE_UNITS: 8,
    GL_MAX_COMBINED_SHADER_OUTPUT_RESOURCES: 8,
    GL_MAX_TEXTURE_MAX_ANISOTROPY: 16,
    GL_MAX_LABEL_LENGTH: 256,
    GL_MAX_DEBUG_GROUP_STACK_DEPTH: 64,
    GL_MIN_MAP_BUFFER_ALIGNMENT: 64,
}
# Mesa answers these in calls, or profiles, that the specifications do not give them to.
MESA_IS_LENIENT = {
    ("glIsEnabled", GL_SAMPLE_COVERAGE_INVERT),
    ("glGetFloatv", GL_LIGHT0),
    ("glGetFloatv", GL_VERTEX_ARRAY),
}


@pytest.fixture(scope="module")
def xml():
    need(registry.DEBIAN_XML.exists(), "Khronos' gl.xml is needed: apt-get install khronos-api")
    return registry.ElementTree.parse(registry.DEBIAN_XML).getroot()


def members(xml, version, kind):
    api, number, options = VERSIONS[version]
    return registry.members_of_version(xml, api, number, options.get("profile", "gles"), kind)


@pytest.mark.parametrize(
    ("version", "count"),
    [
        ("3.3 core", 344),
        ("3.3 compatibility", 724),
        ("2.0 es", 142),
        ("3.0 es", 246),
        ("3.1 es", 314),
        ("3.2 es", 358),
        ("4.6 core", 657),
        ("4.6 compatibility", 1048),
    ],
)
def test_every_command_is_there(xml, version, count):
    commands = members(xml, version, "command")
    profile = VERSIONS[version][2].get("profile", {"3.1 es": "gles31", "3.2 es": "gles32"}.get(version, "gles"))
    assert len(commands) == count
    assert [name for name in commands if not (hasattr(wgl.gl, name) and wgl.get_proc_address(name))] == []
    assert [name for name in commands if profile not in wgl.registry.COMMANDS[name][2]] == []


def extension_members(xml, profile, kind):
    """The commands or enums of the extensions that a profile advertises, each with its extension."""
    api = "gles2" if profile.is_es else "gl"
    return [
        (extension, name)
        for extension in profile.extensions
        for block in xml.findall(f"extensions/extension[@name='{extension}']/require")
        if block.get("api", api) == api and block.get("profile", profile.name) == profile.name
        for name in registry.names(block, kind)
    ]


def test_every_command_of_the_later_extensions_is_there(xml):
    for profile, earlier in ((CORE, PROFILES_3_3["core"]), (GLES_3_1, GLES)):
        commands = [each for each in extension_members(xml, profile, "command") if each[0] not in earlier.extensions]
        wanted = [name for _, name in commands if name not in registry.INTERACTIONS]
        assert len(wanted) > 40
        assert [name for name in wanted if not wgl.get_proc_address(name)] == []


def test_es_3_0_refuses_what_es_3_1_adds(xml, adapters):
    numbers = registry.enum_values(xml)
    added = members(xml, "3.1 es", "enum") - members(xml, "3.0 es", "enum")
    added = {numbers[name] for name in added} - {numbers[name] for name in members(xml, "3.0 es", "enum")}
    with wgl.Context(1, 1, adapter=adapters[0], errors="flag", api="gles", version=(3, 0)):
        assert [label(each) for each in answered(added)] == []
        for name in sorted(members(xml, "3.1 es", "command") - members(xml, "3.0 es", "command")):
            call = capi.prototype(name)(wgl.get_proc_address(name))
            call(*(None if kind is ctypes.c_void_p else 0 for kind in call.argtypes))
            assert (name, glGetError()) == (name, GL_INVALID_OPERATION)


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


@pytest.mark.parametrize("version", [each for each in VERSIONS if each != "2.0 es"])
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


def test_so_are_those_of_4_6(context):
    assert {label(pname): least for pname, least in LEAST_OF_4_6.items() if glGetInteger64v(pname) < least} == {}


def test_the_limits_that_an_adapter_cannot_reach_are_named(context):
    limits = context.driver.gpu.device.limits | {
        "max-texture-dimension-3d": 1024,
        "max-uniform-buffers-per-shader-stage": 12,
        "max-texture-array-layers": 2048,
    }
    short = "; ".join(shortfalls(limits))
    assert "1024 of 2048 for GL_MAX_3D_TEXTURE_SIZE" in short and "11 of 14 for GL_MAX_VERTEX_UNIFORM_BLOCKS" in short
    assert "GL_MAX_ARRAY_TEXTURE_LAYERS" not in short


def test_so_are_those_of_es_3_1(gl_adapter):
    with wgl.Context(1, 1, adapter=gl_adapter, api="gles", version=(3, 1)):
        assert {label(pname): least for pname, least in LEAST_OF_ES_3_1.items() if glGetInteger64v(pname) < least} == {}
        for axis, size in enumerate((128, 128, 64)):
            assert glGetIntegeri_v(GL_MAX_COMPUTE_WORK_GROUP_SIZE, axis) >= size
            assert glGetIntegeri_v(GL_MAX_COMPUTE_WORK_GROUP_COUNT, axis) >= 65535


def test_the_extensions_that_piglits_lists_count_on_are_advertised():
    lines = (ROOT / "tests/piglit/extensions.txt").read_text().splitlines()
    wanted = {name for line in lines if not line.startswith("#") for name in line.split()}
    advertised = {*PROFILES_3_3["compatibility"].extensions, *GLES.extensions}
    assert len(wanted) > 100 and wanted - advertised == set()
