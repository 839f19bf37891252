"""EXT_gpu_shader4, ARB_gpu_shader5, the group votes, and what GLSL 4.60 and GLSL ES 3.20 took in from extensions."""

import numpy as np
import pytest
from support import *

import wgl
from wgl import glsl

SHADER_4 = [
    "flat varying unsigned int a; unsigned int f(unsigned int x) { return unsigned int(1.5) + (~x >> 2) % 3u; }",
    "centroid noperspective varying vec2 a; noperspective centroid varying vec2 b;",
    "uint a;",
    "smooth varying float a;",
    "varying out ivec4 a;",
    "attribute ivec2 a;",
    "int f() { return gl_VertexID + gl_InstanceID; }",
    "int f() { return gl_PrimitiveID; }",
    "void f(int a) { switch (a) { default: break; } }",
    "float f(float x) { return truncate(x) + round(x); }",
    "float f(float x) { return trunc(x); }",
    "uvec2 f(uvec2 x) { return clamp(min(x, 3u), x, uvec2(lessThan(x, x))); }",
    "uniform isampler2DArray s; ivec4 f() { return texture2DArrayLodOffset(s, vec3(0), 1.0, ivec2(1)); }",
    "uniform usampler2D s; uvec4 f() { return texture2D(s, vec2(0), 1.0); }",
    "uniform samplerCubeShadow s; vec4 f() { return shadowCubeGrad(s, vec4(0), vec3(0), vec3(0)); }",
    "uniform samplerBuffer s; vec4 f() { return texelFetchBuffer(s, textureSizeBuffer(s)); }",
    "uniform sampler2D s; vec4 f() { return texture(s, vec2(0)); }",
    "uniform sampler2D s; vec4 f(ivec2 by) { return texture2DOffset(s, vec2(0), by); }",
    "uniform sampler2DMS s;",
]
SHADER_5 = [
    "float f(float x) { precise float y = fma(x, x, ldexp(x, 2)); return y; }",
    "uint f(int x) { return uint(bitCount(x)) + x; }",
    "uint f(vec4 x) { return packUnorm4x8(x) + packUnorm2x16(x.xy) + floatBitsToUint(x.x); }",
    "uint f(vec2 x) { return packHalf2x16(x); }",
    "uniform sampler2D s[2]; vec4 f(int i) { return textureGatherOffset(s[i], vec2(0), ivec2(i), 2); }",
    "uniform sampler2DRectShadow s; vec4 f() { return textureGather(s, vec2(0), 0.5); }",
    "uniform B { float x; } b[2]; float f(int i) { return b[i].x; }",
    "void g(float a, int b) {} void g(float a, float b) {} void f() { g(1, 1); }",
]
ES_320 = [
    "float f(float x) { precise float y = fma(x, x, x); return y; }",
    "uniform sampler2D s[2]; vec4 f(int i) { return texture(s[i], vec2(0)); }",
    "buffer B { float x; } b[2]; float f(int i) { return b[i].x; }",
    "uniform highp samplerCubeArray s; vec4 f() { return texture(s, vec4(0)); }",
    "uniform highp isamplerBuffer s; int f() { return textureSize(s); }",
    "uniform highp sampler2DMSArray s; vec4 f() { return texelFetch(s, ivec3(0), 0); }",
    "layout(r32i) uniform highp iimageCubeArray i; int f() { return imageAtomicAdd(i, ivec3(0), 1); }",
    "layout(r32f) uniform highp imageBuffer i; float f() { return imageAtomicExchange(i, 0, 1.0); }",
    "in Block { vec2 a; } b;",
    "float a = 1;",
]
NAMES = ["int packed;", "int row_major;", "int subroutine;"]
INVARIANT = ["in Block { invariant vec4 a; } b;", "invariant in vec4 a;", "in flat invariant vec4 a;"]
VOTES = ["bool f(bool x) { return anyInvocationARB(x) && allInvocationsARB(x) && allInvocationsEqualARB(x); }"]
TYPES = {"vertex": GL_VERTEX_SHADER, "fragment": GL_FRAGMENT_SHADER}


def statuses(cases):
    found = np.zeros((len(cases), 1), "i4")
    for status, (text, stage) in zip(found, cases, strict=True):
        glGetShaderiv(shader(TYPES[stage], text), GL_COMPILE_STATUS, status)
    return found.ravel().tolist()


def with_and_without(version, extension):
    return [f"{version}\n", f"{version}\n#extension {extension} : require\n"]


@pytest.mark.parametrize(
    ("heads", "snippets"),
    [
        (with_and_without(110, "GL_EXT_gpu_shader4"), SHADER_4),
        (with_and_without(150, "GL_ARB_gpu_shader5"), SHADER_5),
        (with_and_without(330, "GL_ARB_shader_group_vote"), VOTES),
        ([f"{version}\n" for version in (120, 130, 330, 400)], NAMES),
        (["420\n"], INVARIANT),
    ],
    ids=["gpu_shader4", "gpu_shader5", "group_vote", "reserved names", "invariant"],
)
def test_what_compiles_is_what_mesa_compiles(both, heads, snippets):
    """The stage is in the text, by which alone Mesa's cache remembers that a shader compiled."""
    cases = [(f"#version {head}{each} // {stage}", stage) for head in heads for each in snippets for stage in TYPES]
    ours, theirs = both(statuses, cases)
    assert 0 < sum(theirs) < len(cases)
    assert [case for case, one, other in zip(cases, ours, theirs, strict=True) if one != other] == []


def test_es_320_compiles_what_mesas_does(mesa):
    heads = [f"#version {version} es\nprecision highp float;" for version in (310, 320)]
    cases = [(f"{head}{each} // fragment", "fragment") for head in heads for each in ES_320]
    theirs = mesa.call(on_mesa, statuses, "gles", cases)
    with wgl.Context(1, 1, api="gles", version=(3, 2)):
        assert statuses(cases) == theirs and 0 < sum(theirs) < len(ES_320)


def draw_integers():
    head = "#version 120\n#extension GL_EXT_gpu_shader4 : require\nflat varying unsigned int bits;"
    vertex = f"""{head} attribute uvec2 given;
        void main() {{
            bits = given.x << given.y;
            gl_Position = vec4(gl_VertexID % 2 * 4 - 1, gl_VertexID / 2 * 4 - 1, 0, 1);
        }}"""
    fragment = f"""{head} uniform usampler2D image; uniform unsigned int mask; varying out uvec4 color;
        void main() {{
            ivec2 at = ivec2(truncate(gl_FragCoord.xy)) % (textureSize2D(image, 0) - 1);
            color = texelFetch2DOffset(image, at, 0, ivec2(1, 0)) ^ (bits & mask);
            color.a = texture2DLodOffset(image, vec2(0.1), 0.0, ivec2(2, 1)).g + unsigned int(gl_PrimitiveID);
        }}"""
    name = program(vertex, fragment, link=False)
    glBindAttribLocation(name, 1, b"given")
    glLinkProgram(name)
    glUseProgram(name)
    framebuffer(texture(GL_TEXTURE_2D, GL_RGBA32UI, np.zeros((8, 8, 4), "u4"), GL_RGBA_INTEGER))
    texture(GL_TEXTURE_2D, GL_RGBA32UI, noise((4, 4, 4), "u4"), GL_RGBA_INTEGER)
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, GL_NEAREST)
    glVertexAttribI2ui(1, 0xABC, 9)
    glUniform1ui(glGetUniformLocation(name, b"mask"), 0xFF0F0)
    glDrawArrays(GL_TRIANGLES, 0, 3)
    return checked(pixels(8, 8, GL_RGBA_INTEGER, GL_UNSIGNED_INT, "u4"))


def test_gpu_shader_4_draws_as_on_mesa(both):
    ours, theirs = both(draw_integers)
    assert len(np.unique(theirs)) > 20
    np.testing.assert_array_equal(ours, theirs)


def test_glsl_460_has_the_votes_and_the_counter_operations(adapters):
    """Each invocation votes alike, so the results do not depend on how a driver groups them."""
    source = """#version 460
        layout(local_size_x = 1) in; uniform bool no;
        layout(binding = 0) uniform atomic_uint counter; layout(std430) buffer Results { uint results[5]; };
        void main() {
            results[0] = uint(anyInvocation(no)) + 2u * uint(anyInvocation(!no));
            results[1] = uint(allInvocations(no)) + 2u * uint(allInvocations(true));
            results[2] = uint(allInvocationsEqual(atomicCounterAdd(counter, 7u) > 3u));
            results[3] = atomicCounterCompSwap(counter, 7u, 30u);
            atomicCounterSubtract(counter, 4u);
            results[4] = atomicCounterMax(counter, 1u);
        }"""
    with wgl.Context(1, 1, version=(4, 6), adapter=adapters[0]):
        glUseProgram(glCreateShaderProgramv(GL_COMPUTE_SHADER, 1, strings(source)))
        for target in (GL_ATOMIC_COUNTER_BUFFER, GL_SHADER_STORAGE_BUFFER):
            glBindBufferBase(target, 0, glGenBuffers(1))
            glBufferData(target, 20, results := np.zeros(5, "u4"), GL_DYNAMIC_READ)
        glDispatchCompute(1, 1, 1)
        glGetBufferSubData(GL_SHADER_STORAGE_BUFFER, 0, 20, results)
    assert results.tolist() == [2, 2, 1, 7, 26]
    with pytest.raises(glsl.CompileError, match=r"`anyInvocation\(bool\)` needs GLSL 4\.60"):
        glsl.compile_shader(source.replace("460", "450"), "compute")
