"""The code of SPIR-V shaders. wgl runs what glslang and spirv-opt make of some GLSL, and Mesa runs the GLSL itself."""

import functools
from unittest import mock

import numpy as np
import pytest
import random_programs
import support
import test_texture_functions
import test_writer
from spirv_support import assembled, linked, through_spirv
from storage_support import buffer, compute, contents, drawing
from support import SIZE, checked, pixels

from wgl.gl import *
from wgl.glsl.builtin.textures import texture_overloads


@pytest.fixture(params=["glslang", "spirv-opt"])
def spirv(request, monkeypatch):
    through_spirv(monkeypatch, optimizes=request.param == "spirv-opt")


def random_picture(seed):
    """Mesa gets the same program without `do` loops, some of which its GLSL compiler gets wrong."""
    source = random_programs.program(seed, uses_do="Mesa" not in support.version())
    source = source.replace("uniform int given", "layout(location = 3) uniform int given")
    main = "out vec4 result; void main() { result = color(ivec2(gl_FragCoord.xy)); }"
    given = np.array([5, -3, 1 << 20, 42], "i4")
    source = source.replace("#version 330", "#version 450")
    return test_writer.cover(source + main, prepare=lambda name: glUniform1iv(3, 4, given))


@pytest.mark.sample("seed", range(60), 3)
def test_random_programs_draw_what_mesa_draws(both, spirv, seed):
    test_writer.agree(both, random_picture, seed)


def without_shadow_lod(scenario, *arguments):
    """glslang 12 lacks that extension."""

    def overloads(name):
        needs = {each: each.since.extensions + each.also_since.extensions for each in texture_overloads(name)}
        return [each for each, extensions in needs.items() if "GL_EXT_texture_shadow_lod" not in extensions]

    with mock.patch.multiple(test_texture_functions, SHADOW_LOD="", texture_overloads=overloads):
        return scenario(*arguments)


@pytest.mark.sample("sampler", test_texture_functions.SAMPLERS, 2)
def test_texture_functions_take_the_texels_that_mesas_do(both, spirv, sampler):
    test_texture_functions.assert_agreement(functools.partial(both, without_shadow_lod), sampler, "fragment")


# Each has statements that write `r`, which has 24 words, from the ints `x` and `y`, and before them any declarations.
CODE = {
    "loops": """
        int found = -1, i = 0;
        for (; i < 9; i++) {
            if ((i + x) % 3 == 0) continue;
            int j = 0;
            do { if (++j == 2) continue; r[1] += j; if (j * i > y + 9) break; } while (j < x && j < 6);
            if (i * j > 14) { found = i * y; break; }
        }
        r[0] = found; r[2] = i;
        for (int a = x, b = y, n = 0; n < 3; n++) { int c = a; a = b; b = c; r[3 + n] = a - 2 * b; }""",
    "switches": """
        int pick(int n) { for (int i = 0; i < 5; i++) { switch (n + i) { case 3: return i; case 5: continue;
            case 6: if (i > 1) return -i; } r[9] += i; } return 77; }
        ---
        for (int i = 0; i < 4; i++) switch (x + i - 2) {
            case -1: r[0] += 1; case 4: r[1] += 2; if (y > 1) break;
            default: r[2] += i; case 2: case 7: r[3] += 5; break; case 3: continue;
        }
        r[4] = pick(x);""",
    "a long chain of else if": " else ".join(f"if (x * 7 + y == {n}) r[{n % 24}] = {n + 1};" for n in range(50)),
    "functions": """
        struct Pair { int a[2]; vec2 b; }; int calls = 3;
        Pair swap(inout int p, out Pair q, Pair s) { calls++; q = s; q.a[p & 1] = p; p += s.a[1]; return q; }
        ---
        Pair s = Pair(int[](x, y), vec2(x, 0.5)), q;
        const int table[5] = int[](4, 8, 15, 16, 23);
        s = swap(x, q, s); r[0] = x; r[1] = s.a[0]; r[2] = q.a[1]; r[3] = calls; r[4] = int(s == q);
        r[5] = table[y]; vec4 v = vec4(1, 2, 3, 4); v[y] = 9.0; v.wx = v.yz;
        r[6] = int(dot(v, vec4(1, 10, 100, 1000)));""",
    "integers": """
        uint u = uint(x - 3) * 0x12345671u, high, low; int s = int(u), sh, sl;
        r[0] = s / (y + 1); r[1] = int(u / uint(y + 1)); r[2] = int(u % 7u); r[3] = s >> y; r[4] = int(u >> y);
        r[5] = bitfieldExtract(s, x, 9); r[6] = int(bitfieldExtract(u, x, 9)); r[7] = bitfieldInsert(s, y, x, 4);
        r[8] = bitCount(u); r[9] = findMSB(s); r[10] = findMSB(u); r[11] = findLSB(u); r[12] = bitfieldReverse(s);
        umulExtended(u, u, high, low); imulExtended(s, -s, sh, sl); r[13] = int(high - low); r[14] = sh - sl;
        r[15] = int(uaddCarry(u, u, low) + low); r[16] = int(usubBorrow(7u, u, low) + low); r[17] = clamp(s, -9, 9);
        r[18] = int(min(u, 99u)); r[19] = sign(s) * abs(x - 4); r[20] = int(u < 5u) + 2 * int(s < 5);
        r[21] = int(any(lessThan(ivec2(x, y), ivec2(2)))) + 2 * int(all(not(equal(ivec2(x, y), ivec2(1)))));""",
    "floats": """
        float f = float(x) * 0.75 - 2.0, whole; int exponent; vec3 v = vec3(f, y, 2); mat2x3 m = mat2x3(v, v.zxy);
        r[0] = int(modf(f, whole) * 4.0 + whole * 40.0); r[1] = int(frexp(f, exponent) * 64.0) + 100 * exponent;
        r[2] = floatBitsToInt(ldexp(f, y)); r[3] = int(mod(f, 1.5) * 4.0); r[4] = int((v * m).y * 16.0);
        r[5] = int(determinant(transpose(m) * m) * 256.0); r[6] = int(outerProduct(v, v.xy)[1][2]);
        r[7] = int(packUnorm4x8(vec4(0.25 * v, 1))); r[8] = int(packHalf2x16(v.xy)); r[9] = int(roundEven(f));
        r[10] = int(mix(v, -v, greaterThan(v, vec3(0.5))).x * 4.0); r[11] = int(cross(v, v.yzx).x * 16.0);
        precise float p = fma(f, f, 1.0) * f + 2.0; r[12] = floatBitsToInt(p); r[13] = int(step(0.0, f));""",
    "doubles": """
        double d = double(x) + 1.0lf / 1099511627776.0lf; dvec3 v = dvec3(d, y, 0.5); dmat2 m = dmat2(v.xy, v.zx);
        uvec2 words = unpackDouble2x32(d * 3.0lf); r[0] = int(words.x); r[1] = int(words.y);
        r[2] = int((m * v.xy).y * 4.0lf); r[3] = int(d > double(x)); r[4] = floatBitsToInt(float(floor(v.x)));""",
    "shared memory and atomics": """
        shared int total, most; shared uint bits[2];
        ---
        if (gl_LocalInvocationIndex == 0u) { total = 0; most = -99; bits = uint[](0u, 5u); }
        memoryBarrierShared(); barrier();
        atomicAdd(total, x - y); atomicMax(most, -x - 1); atomicOr(bits[0], 1u << x); atomicCompSwap(bits[1], 5u, 8u);
        barrier();
        r[0] = total; r[1] = most; r[2] = int(bits[0]); r[3] = int(bits[1]); r[4] = results.length();""",
}


def computed(name):
    declarations, _, statements = CODE[name].rpartition("---")
    compute(
        f"""layout(std430, binding = 0) buffer Results {{ int results[][24]; }}; int r[24];
        {declarations}
        void main() {{
            int x = int(gl_LocalInvocationID.x), y = int(gl_LocalInvocationID.y);
            for (int i = 0; i < 24; i++) r[i] = 0;
            {statements}
            results[gl_LocalInvocationIndex] = r;
        }}""",
        (8, 4, 1),
    )
    results = buffer(np.zeros((32, 24), "i4"))
    glDispatchCompute(1, 1, 1)
    return checked(contents(results, "i4").reshape(32, 24))


@pytest.mark.parametrize("name", CODE)
def test_code_computes_what_mesa_computes(both, spirv, name):
    ours, theirs = both(computed, name, profile="core")
    assert len(np.unique(theirs)) > 3
    np.testing.assert_array_equal(ours, theirs)


def stored_and_gathered():
    images = [support.texture(GL_TEXTURE_2D, GL_R32UI, support.noise((4, 4, 1), "u4"), GL_RED_INTEGER) for _ in "ab"]
    for unit, image in enumerate(images, 2):
        glBindImageTexture(unit, image, 0, False, 0, GL_READ_WRITE, GL_R32UI)
    glActiveTexture(GL_TEXTURE3)
    test_texture_functions.bind_texture("2D", "uint")
    compute(
        """layout(binding = 2, r32ui) uniform uimage2D images[2]; layout(binding = 3) uniform usampler2D noise;
        layout(binding = 0, offset = 4) uniform atomic_uint counters[2];
        layout(std430, binding = 0) buffer Results { uvec4 results[][3]; };
        uvec4 gather(usampler2D from, vec2 at) {
            const ivec2 offsets[4] = ivec2[](ivec2(1, 0), ivec2(0, 2), ivec2(-1), ivec2(3));
            return textureGatherOffsets(from, at, offsets, 1) + 256u * textureGatherOffset(from, at, ivec2(at * 4.0));
        }
        void main() {
            ivec2 at = ivec2(gl_LocalInvocationID); uint n = gl_LocalInvocationIndex;
            results[n][0] = uvec4(imageAtomicAdd(images[1], at, n), imageLoad(images[0], at).x, imageSize(images[0]));
            results[n][1] = gather(noise, (vec2(at) + 0.1) / 4.0);
            imageStore(images[0], at, imageLoad(images[1], at) + textureQueryLevels(noise));
            results[n][2] = imageLoad(images[0], at);
            atomicCounterDecrement(counters[0]); atomicCounterIncrement(counters[1]);
        }""",
        (4, 4, 1),
    )
    results, counters = buffer(np.zeros(192, "u4")), buffer(np.full(3, 100, "u4"), 0, GL_ATOMIC_COUNTER_BUFFER)
    glDispatchCompute(1, 1, 1)
    return checked([*contents(results), *contents(counters)])


def test_images_gathers_and_counters_agree_with_mesas(both, spirv):
    ours, theirs = both(stored_and_gathered, profile="core")
    assert ours == theirs
    assert ours[-3:] == [100, 84, 116]


STAGES = {
    GL_VERTEX_SHADER: """layout(location = 0) out vec2 corner;
        void main() { corner = vec2(gl_VertexID & 1, gl_VertexID >> 1); gl_Position = vec4(corner * 2 - 1, 0, 1); }""",
    GL_TESS_CONTROL_SHADER: """layout(vertices = 4) out; layout(location = 0) in vec2 corner[];
        layout(location = 0) out Control { vec2 place; } control[]; layout(location = 2) patch out float blue;
        void main() {
            control[gl_InvocationID].place = corner[gl_InvocationID];
            gl_out[gl_InvocationID].gl_Position = gl_in[gl_InvocationID].gl_Position;
            barrier();
            blue = control[3].place.x / float(gl_PatchVerticesIn);
            gl_TessLevelOuter = float[](2.0, 2.0, 2.0, 2.0); gl_TessLevelInner = float[](2.0, 2.0);
        }""",
    GL_TESS_EVALUATION_SHADER: """layout(quads, equal_spacing, point_mode) in;
        layout(location = 0) in Control { vec2 place; } control[]; layout(location = 2) patch in float blue;
        layout(location = 1) out vec3 shade;
        void main() {
            shade = vec3(mix(control[0].place, control[3].place, gl_TessCoord.xy), blue);
            gl_Position = vec4(0.5 * mix(gl_in[0].gl_Position.xy, gl_in[3].gl_Position.xy, gl_TessCoord.xy), 0, 1);
        }""",
    GL_GEOMETRY_SHADER: """layout(points, invocations = 2) in; layout(triangle_strip, max_vertices = 4) out;
        layout(location = 1) in vec3 shade[]; layout(location = 0, component = 1) flat out vec3 color;
        out float gl_ClipDistance[1];
        void main() {
            for (int i = 0; i < 4; i++) {
                color = gl_InvocationID == 0 ? shade[0] : shade[0].bgr;
                gl_Position = gl_in[0].gl_Position + 0.25 * vec4((i & 1) - gl_InvocationID, i >> 1, 0, 0);
                gl_ClipDistance[0] = gl_Position.x + 0.5;
                EmitVertex();
            }
        }""",
    GL_FRAGMENT_SHADER: """layout(location = 0, component = 1) flat in vec3 color; out vec4 result;
        void main() { if (gl_FragCoord.y < 5.0) discard; result = vec4(color, dFdx(gl_FragCoord.x) * 0.5); }""",
}


def through_all_stages():
    name = glCreateProgram()
    for type, text in STAGES.items():
        glAttachShader(name, support.shader(type, f"#version 450\n{text}"))
    glLinkProgram(name)
    glUseProgram(name)
    glBindVertexArray(glGenVertexArrays(1))
    glPatchParameteri(GL_PATCH_VERTICES, 4)
    glEnable(GL_CLIP_DISTANCE0)
    glDrawArrays(GL_PATCHES, 0, 4)
    return checked(pixels())


def test_five_stages_draw_what_mesas_draw(both, spirv):
    ours, theirs = both(through_all_stages, profile="core", exact=False)
    assert len(np.unique(theirs.view("u4"))) > 8
    for each in ours:
        support.assert_close(each, theirs, 1)


def routed():
    vertex = """#version 450
        #extension GL_ARB_shader_viewport_layer_array : require
        #extension GL_ARB_shader_draw_parameters : require
        layout(location = 0) flat out vec4 shade; out float gl_CullDistance[1];
        void main() {
            int corner = gl_VertexID % 3;
            gl_Position = vec4(corner == 1 ? 3 : -1, corner == 2 ? 3 : -1, 0, 1);
            gl_ViewportIndex = gl_DrawIDARB; gl_CullDistance[0] = gl_DrawIDARB == 1 ? -1.0 : 1.0;
            shade = vec4(gl_DrawIDARB, gl_BaseVertexARB, gl_BaseInstanceARB, 4) / 4.0;
        }"""
    drawing("layout(location = 0) flat in vec4 shade; out vec4 color; void main() { color = shade; }", vertex)
    glBindVertexArray(glGenVertexArrays(1))
    for index in range(3):
        glViewportIndexedf(index, 8 * index, 0, 8, 8)
    glBindBuffer(GL_DRAW_INDIRECT_BUFFER, buffer(np.array([[3, 1, 0, first] for first in (3, 2, 1)], "u4")))
    glMultiDrawArraysIndirect(GL_TRIANGLES, None, 3, 0)
    return checked(pixels())


def test_draw_parameters_viewports_and_cull_distances_work_as_on_mesa(both, spirv):
    ours, theirs = both(routed, profile="core", exact=False)
    assert len(np.unique(theirs.view("u4"))) == 3
    for each in ours:
        support.assert_close(each, theirs, 1)


def interpolated():
    glBindFramebuffer(GL_FRAMEBUFFER, samples := glGenFramebuffers(1))
    glBindRenderbuffer(GL_RENDERBUFFER, color := glGenRenderbuffers(1))
    glRenderbufferStorageMultisample(GL_RENDERBUFFER, 4, GL_RGBA8, SIZE, SIZE)
    glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_RENDERBUFFER, color)
    vertex = f"""#version 450
        layout(location = 0) sample out vec2 a; layout(location = 1) out vec2 b;
        void main() {{ {test_writer.COVER} a = b = (gl_Position.xy + 1.0) * {SIZE / 2}; }}"""
    fragment = """
        layout(location = 0) sample in vec2 a; layout(location = 1) in vec2 b; out vec4 color;
        void main() {
            color = vec4(abs(fract(a.x) - 0.5), fract(interpolateAtOffset(b.y, vec2(0.25))),
                         fract(interpolateAtSample(b, 1).x), gl_SamplePosition.y * float(gl_SampleID & 1));
            gl_SampleMask[0] = gl_SampleMaskIn[0] & int(gl_FragCoord.x);
        }"""
    drawing(fragment, vertex)
    glBindVertexArray(glGenVertexArrays(1))
    glClear(GL_COLOR_BUFFER_BIT)
    glDrawArrays(GL_TRIANGLES, 0, 3)
    resolved = support.framebuffer(support.texture(GL_TEXTURE_2D, GL_RGBA8, np.zeros((SIZE, SIZE, 4), "u1")))
    glBindFramebuffer(GL_READ_FRAMEBUFFER, samples)
    glBlitFramebuffer(0, 0, SIZE, SIZE, 0, 0, SIZE, SIZE, GL_COLOR_BUFFER_BIT, GL_NEAREST)
    glBindFramebuffer(GL_READ_FRAMEBUFFER, resolved)
    return checked(pixels())


def test_samples_are_shaded_as_on_mesa(both, spirv):
    ours, theirs = both(interpolated, profile="core", exact=False)
    assert len(np.unique(theirs.view("u4"))) > 8
    for each in ours:
        support.assert_close(each, theirs, 2)


# What glslang never writes. The expected values follow from SPIR-V's definitions.
KERNEL = """
    OpCapability Shader
    %glsl = OpExtInstImport "GLSL.std.450"
    OpMemoryModel Logical GLSL450
    OpEntryPoint GLCompute %main "main"
    OpExecutionMode %main LocalSize 1 1 1
    OpDecorate %words ArrayStride 4
    OpMemberDecorate %Block 0 Offset 0
    OpDecorate %group BufferBlock
    %group = OpDecorationGroup
    OpGroupDecorate %group %Block
    OpDecorate %block Binding 0
    %void = OpTypeVoid %action = OpTypeFunction %void
    %bool = OpTypeBool %int = OpTypeInt 32 1 %uint = OpTypeInt 32 0 %float = OpTypeFloat 32
    %uvec2 = OpTypeVector %uint 2
    %words = OpTypeRuntimeArray %uint %Block = OpTypeStruct %words
    %to_block = OpTypePointer Uniform %Block %to_word = OpTypePointer Uniform %uint
    %0 = OpConstant %uint 0 %1 = OpConstant %uint 1 %2 = OpConstant %uint 2 %null = OpConstantNull %uvec2
    %block = OpVariable %to_block Uniform
    %main = OpFunction %void None %action
    %entry = OpLabel
    %first = OpAccessChain %to_word %block %0 %0 %second = OpAccessChain %to_word %block %0 %1
    %a = OpLoad %uint %first %b = OpLoad %uint %second %x = OpBitcast %float %a %y = OpBitcast %float %b
    {code}
    OpStore %first %result
    OpReturn
    OpFunctionEnd"""
NAN = float("nan")


def truth_of(instruction):
    return f"%is = {instruction} %result = OpSelect %uint %is %1 %0"


def bits_of(instruction):
    return f"%number = {instruction} %result = OpBitcast %uint %number"


LEAVES_LOOP_FROM_SWITCH = """
    OpBranch %header
    %header = OpLabel %i = OpPhi %uint %0 %entry %next %step
    OpLoopMerge %end %step None OpBranch %body
    %body = OpLabel %twice = OpIAdd %uint %i %i
    OpSelectionMerge %after None OpSwitch %i %after 5 %end 1 %step
    %after = OpLabel OpBranch %step
    %step = OpLabel %next = OpIAdd %uint %i %1 OpBranch %header
    %end = OpLabel %result = OpIAdd %uint %twice %a"""
ONE_BLOCK_LOOP = """
    OpBranch %loop
    %loop = OpLabel %p = OpPhi %uint %a %entry %q %loop %q = OpPhi %uint %b %entry %sum %loop
    %sum = OpIAdd %uint %p %q %goes_on = OpULessThan %bool %p %2
    OpLoopMerge %end %loop None OpBranchConditional %goes_on %loop %end
    %end = OpLabel %result = OpIMul %uint %p %sum"""
INSTRUCTIONS = [
    ("%result = OpSMod %uint %a %b", -7, 3, 2),
    ("%result = OpSMod %uint %a %b", 7, -3, -2),
    ("%result = OpSRem %uint %a %b", -7, 3, -1),
    ("%result = OpShiftRightArithmetic %uint %a %b", -8, 1, -4),
    ("%result = OpExtInst %uint %glsl SMin %a %b", -8, 1, -8),
    (truth_of("OpSLessThan %bool %a %b"), -1, 1, 1),
    (truth_of("OpFUnordLessThan %bool %x %y"), NAN, 1.0, 1),
    (truth_of("OpFOrdNotEqual %bool %x %y"), NAN, 1.0, 0),
    (truth_of("OpFUnordEqual %bool %x %y"), NAN, 1.0, 1),
    (bits_of("OpFRem %float %x %y"), -5.5, 2.0, -1.5),
    (bits_of("OpQuantizeToF16 %float %x"), 1.0001, 0.0, 1.0),
    (bits_of("OpExtInst %float %glsl NMax %x %y"), NAN, -3.0, -3.0),
    ("%pair = OpVectorInsertDynamic %uvec2 %null %a %b %result = OpVectorExtractDynamic %uint %pair %1", 9, 1, 9),
    ("OpCopyMemory %first %second %result = OpAtomicLoad %uint %first %1 %0", 4, 6, 6),
    ("%old = OpAtomicISub %uint %first %1 %0 %b %result = OpLoad %uint %first", 4, 6, -2),
    (LEAVES_LOOP_FROM_SWITCH, 100, 0, 110),
    (ONE_BLOCK_LOOP, 0, 1, 2 * 5),
]


def word(number):
    return int(np.array(number, "f4" if isinstance(number, float) else "i4").view("u4"))


@pytest.mark.parametrize(("code", "a", "b", "expected"), INSTRUCTIONS, ids=range(len(INSTRUCTIONS)))
def test_instructions_that_glsl_lacks(context, code, a, b, expected):
    glUseProgram(linked({GL_COMPUTE_SHADER: assembled(KERNEL.format(code=code))}))
    words = buffer(np.array([word(a), word(b)], "u4"))
    glDispatchCompute(1, 1, 1)
    assert contents(words)[0] == word(expected)
