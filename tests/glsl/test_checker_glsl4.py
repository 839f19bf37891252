"""Compute shaders, storage, images, counters and the other parts of GLSL 4 and ES 3.10: what compiles, and the log."""

import pytest
from support import *

import wgl
from wgl.glsl.compiler import compile_shader
from wgl.glsl.language import DESKTOP_EXTENSIONS, ES_EXTENSIONS
from wgl.glsl.log import CompileError

TYPES = {"vertex": GL_VERTEX_SHADER, "fragment": GL_FRAGMENT_SHADER, "compute": GL_COMPUTE_SHADER}
SNIPPETS = (Path(__file__).parent / "glsl4_snippets.txt").read_text().splitlines()


def enabling(names):
    return "".join(f"\n#extension {name} : enable" for name in names)


OF_ES_310 = [name for name, (_, needed) in ES_EXTENSIONS.items() if needed == 310]
OF_FRAMEBUFFER_READS = [name for name in ES_EXTENSIONS if "framebuffer_fetch" in name or "blend_equation" in name]
ES_310_EXTENDED = "310 es" + enabling(OF_ES_310 + OF_FRAMEBUFFER_READS)
DESKTOP_330_EXTENDED = "330" + enabling(name for name, needed in DESKTOP_EXTENSIONS.items() if needed >= 400)
VERSIONS = {
    "core": {"330": False, "400": False, "420": False, "430": True, "450": True, DESKTOP_330_EXTENDED: True},
    "gles": {"300 es": False, "310 es": True, ES_310_EXTENDED: True},
}  # each with whether it has compute shaders


def source_of(snippet, version, stage):
    """The stage is in the text, by which alone Mesa's cache remembers that a shader compiled."""
    return f"#version {version}\n{'precision highp float;' * (' es' in version)}\n{snippet} // {stage}"


def log_of(text, stage, api="core", max_version=450):
    try:
        compile_shader(text, stage, api=api, max_version=max_version)
    except CompileError as error:
        return error.log
    return ""


def compile_statuses(cases):
    statuses = []
    for text, stage in cases:
        glGetShaderiv(shader(TYPES[stage], text), GL_COMPILE_STATUS, status := np.zeros(1, "i4"))
        statuses.append(bool(status[0]))
    return statuses


@pytest.mark.parametrize(("profile", "context"), [("core", ("core", 450)), ("gles", ("es", 310))], ids=["core", "gles"])
def test_each_version_accepts_what_mesas_does(mesa, profile, context):
    cases = [
        (source_of(snippet, version, stage), stage)
        for snippet in SNIPPETS
        for version, has_compute in VERSIONS[profile].items()
        for stage in TYPES
        if has_compute or stage != "compute"
    ]
    expected = mesa.call(on_mesa, compile_statuses, profile, cases)
    assert len(cases) / 5 < sum(expected) < len(cases) * 3 / 4
    assert [case for case, status in zip(cases, expected, strict=True) if bool(log_of(*case, *context)) == status] == []


R32F = "layout(r32f) uniform highp image2D i;"


@pytest.mark.parametrize(
    ("version", "stage", "text", "message"),
    [
        # Mesa accepts these, and the specifications do not.
        ("450", "compute", "shared float a = 1.0;", "`a` is `shared`, and cannot have an initializer"),
        ("450", "compute", "void f() { shared float a; }", "a variable inside a function cannot be `shared`"),
        ("450", "compute", "in B { float a; };", "a compute shader cannot have an `in` block"),
        ("450", "vertex", "buffer B { float a[]; }; bool f() { return a == a; }", "float[] has no size"),
        ("450", "vertex", "readonly buffer B { int a; }; void f() { atomicAdd(a, 1); }", "`a` is `readonly`"),
        ("450", "vertex", "layout(std430) uniform;", "`std430` does not apply to the default for uniform blocks"),
        ("430", "vertex", "layout(std430) buffer B { layout(offset = 8) float a; };", "`a` needs GLSL 4.40"),
        ("450", "vertex", "void f(float a[2][]) {}", "parameter `a` of type float[2][] needs a size"),
        ("450", "vertex", "out B { bool a; };", "vertex output `a` cannot be of type bool"),
        ("450", "vertex", "uniform sampler2D s; vec4 a = textureGather(s, vec2(0), 4);", "component 4 of"),
        ("310 es", "fragment", "out vec4 a, b;", "`a` needs layout(location) in GLSL ES 3.10"),
        ("310 es", "vertex", "uniform B { float a; } B;", "`B` is already the name of a block"),
        ("310 es", "vertex", "precision mediump atomic_uint;", "atomic_uint cannot be `mediump`"),
        (
            "450",
            "vertex",
            "layout(binding = 0) uniform atomic_uint c[2]; layout(binding = 0, offset = 4) uniform atomic_uint d;",
            "`d` and `c` are both at offset 4 of binding 0",
        ),
        # Mesa refuses these too.
        ("330", "compute", "void main() {}", "a compute shader needs GLSL 4.30 or GLSL ES 3.10"),
        ("450", "compute", "layout(local_size_z = 65) in;", "local_size_z 65 is outside 1 to 64"),
        (
            "450",
            "compute",
            "layout(local_size_x = 64, local_size_y = 32) in;",
            "2048 invocations, and the limit is 1024",
        ),
        ("450", "compute", "uvec3 a = gl_WorkGroupSize;", "`gl_WorkGroupSize` is used before"),
        ("450", "vertex", "void f() { barrier(); }", "is only for compute and tessellation control shaders"),
        ("450", "vertex", "void f(int a) { atomicAdd(a, 1); }", "must be in a storage block or be `shared`"),
        ("450", "vertex", "writeonly buffer B { float a; }; float b = a;", "`a` is `writeonly`, and cannot be read"),
        (
            "450",
            "vertex",
            f"readonly {R32F} void f() {{ imageStore(i, ivec2(0), vec4(0)); }}",
            "`imageStore` writes it",
        ),
        ("450", "vertex", "layout(r32i) uniform image2D i;", "`i` of type image2D cannot have the format r32i"),
        ("310 es", "vertex", "layout(rgba8) uniform highp image2D i;", "must be `readonly` or `writeonly`"),
        ("310 es", "vertex", "float a = fma(1., 1., 1.);", "needs GLSL 4.00 or GLSL ES 3.20 or GL_ARB_gpu_shader5"),
        ("450", "vertex", "layout(location = 0, component = 2) out vec3 a;", "component 4 is outside 0 to 3"),
        ("450", "vertex", "layout(xfb_offset = 2) out float a;", "xfb_offset 2 is not a multiple of 4"),
        ("450", "vertex", "out B { layout(location = 3) float a; } b[2];", "`a` is in an array of blocks"),
        ("450", "vertex", "float a; void f() { precise a; }", "only in the scope that declares it"),
        ("450", "vertex", "float a[]; const int n = a.length();", "must be a constant expression"),
        ("420", "vertex", "float a[]; int n = a.length();", "length() of `a` of type float[] needs GLSL 4.30"),
    ],
)
def test_the_log_names_the_fault(version, stage, text, message):
    assert message in log_of(source_of(text, version, stage), stage)


@pytest.mark.parametrize(
    ("version", "text"),
    [
        ("450", "readonly writeonly buffer B { float a[]; }; int f() { return a.length(); }"),
        ("450", "writeonly buffer B { float a; }; void g(out float c) {} void f() { g(a); }"),
        ("450", f"restrict {R32F} void g(image2D j) {{}} void f() {{ g(i); }}"),
        ("450", "precise float f(precise float a) { return a; }"),
        ("310 es", "layout(local_size_x = 2, local_size_x = 4) in;"),
        ("310 es", "int f(vec2 v, mat2 m) { return v.length() + m.length(); }"),
    ],
)
def test_what_only_mesa_refuses_compiles(version, text):
    assert log_of(source_of(text, version, "compute"), "compute") == ""


@pytest.mark.parametrize(
    ("arguments", "version", "known"),
    [({"version": (4, 5)}, "330", DESKTOP_EXTENSIONS), ({"api": "gles", "version": (3, 1)}, "310 es", OF_ES_310)],
    ids=["desktop", "gles"],
)
def test_the_extensions_that_a_shader_may_enable_are_advertised(adapters, arguments, version, known):
    with wgl.Context(1, 1, adapter=adapters[0], **arguments):
        glGetIntegerv(GL_NUM_EXTENSIONS, count := np.zeros(1, "i4"))
        advertised = {glGetStringi(GL_EXTENSIONS, index).decode() for index in range(count[0])}
        sources = [(f"#version {version}\n#extension {name} : require", "vertex") for name in known]
        enabled = {name for name, status in zip(known, compile_statuses(sources), strict=True) if status}
    assert len(enabled) > 10 and enabled - advertised == set()


def test_the_work_group_limit_is_the_contexts(context):
    glGetIntegeri_v(GL_MAX_COMPUTE_WORK_GROUP_SIZE, 0, limit := np.zeros(1, "i4"))
    sizes = [limit[0], limit[0] + 1, "gl_MaxComputeWorkGroupSize.x", "gl_MaxComputeWorkGroupSize.x + 1"]
    sources = [(f"#version 450\nlayout(local_size_x = {size}) in;", "compute") for size in sizes]
    assert compile_statuses(sources) == [True, False, True, False]


def test_a_default_offset_without_the_type_draws_a_warning_and_has_no_effect():
    text = "#version 330\n#extension GL_ARB_shader_atomic_counters : enable\n"
    text += "layout(binding = 7, binding = 2, offset = 4) uniform%s; layout(binding = 2) uniform atomic_uint c;"
    without, typed = (compile_shader(text % type, "fragment") for type in ("", " atomic_uint"))
    assert (without.globals[0].offset, typed.globals[0].offset) == (0, 4)
    assert "has no effect" in without.log and typed.log == ""
