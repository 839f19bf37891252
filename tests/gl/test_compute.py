"""Compute shaders, storage buffers and atomic counters, held against Mesa and NumPy."""

import ctypes

import numpy as np
import pretences
import pytest
from storage_support import *
from support import *

import wgl
from wgl.gl import *
from wgl.gpu.core import native

WORDS = "layout(std430, binding = 0) buffer Words { uint words[]; };"
ADD = WORDS + "uniform uint step; void main() { words[gl_GlobalInvocationID.x] += step; }"


def identifiers():
    out = buffer(np.zeros((3 * 2 * 2 * 24, 5, 4), "u4"))
    compute(
        """layout(std430) buffer Out { uvec4 rows[][5]; };
        void main() {
            uvec3 all = gl_NumWorkGroups * gl_WorkGroupSize, id = gl_GlobalInvocationID;
            rows[(id.z * all.y + id.y) * all.x + id.x] = uvec4[](uvec4(id, 1), uvec4(gl_LocalInvocationID, 2),
                uvec4(gl_WorkGroupID, 3), uvec4(gl_NumWorkGroups, 4), uvec4(gl_LocalInvocationIndex));
        }""",
        (4, 3, 2),
    )
    glDispatchCompute(3, 2, 2)
    return checked(contents(out))


def layouts(packing):
    source, target = buffer(np.arange(1024, dtype="f4")), buffer(np.full(1024, -1, "f4"), 1)
    members = "float a; vec3 b; S c[2]; layout(row_major) mat2x3 d; mat3 e[2]; vec2 f[3]; bvec2 g; S rest[];"
    compute(
        f"""struct S {{ vec2 u; float v[3]; mat2 w; }};
        layout({packing}, binding = 0) buffer A {{ {members} }} x;
        layout({packing}, binding = 1) buffer B {{ {members} }} y;
        uniform int one = 1;
        void main() {{
            y.a = float(x.rest.length()); y.b.zx = x.b.xy; y.c = x.c; y.d = x.d; y.d[one][2] = 7.0; y.e[one] = x.e[0];
            y.f[one + 1] = x.f[one]; y.g = not(x.g); y.rest[one] = x.rest[2]; y.rest[2].w[one].y += x.rest[one].v[2];
            x.a = 5.0; x.b[one]++;
        }}"""
    )
    glDispatchCompute(1, 1, 1)
    return checked((contents(source), contents(target)))


def reduction():
    values, sums = buffer(np.arange(512, dtype="i4") - 200), buffer(np.zeros(16, "i4"), 1)
    compute(
        """layout(std430, binding = 0) readonly buffer In { int values[]; };
        layout(std430, binding = 1) buffer Out { ivec4 sums[]; };
        shared int partial[128]; shared int least; shared uint count;
        void main() {
            uint i = gl_LocalInvocationIndex;
            if (i == 0u) { least = 1000; count = 0u; }
            partial[i] = values[gl_GlobalInvocationID.x];
            barrier();
            atomicMin(least, partial[i]); atomicAdd(count, 2u);
            for (uint step = 64u; step > 0u; step /= 2u) {
                memoryBarrierShared(); barrier();
                if (i < step) partial[i] += partial[i + step];
            }
            if (i == 0u) sums[gl_WorkGroupID.x] = ivec4(partial[0], least, count, 0);
        }""",
        (128, 1, 1),
    )
    glDispatchCompute(4, 1, 1)
    return checked((contents(values, "i4"), contents(sums, "i4")))


def atomics():
    out = buffer(np.array([0, 100, -100, 100, 0, -1, 0, 0, 0, 5, 0], "i4"))
    counters = buffer(np.array([9, 9, 10, 1000], "u4"), 2, GL_ATOMIC_COUNTER_BUFFER)
    compute(
        """layout(std430) buffer B {
            int sum, least, most; uint low, high, anded, ored, xored, total; int swapped, wins;
        };
        layout(binding = 2, offset = 8) uniform atomic_uint counters[2];
        void main() {
            uint i = gl_GlobalInvocationID.x; int n = int(i) - 50;
            atomicAdd(sum, n); atomicMin(least, n); atomicMax(most, n);
            atomicMin(low, uint(n)); atomicMax(high, uint(n));
            atomicAnd(anded, ~(1u << i % 20u)); atomicOr(ored, 1u << i % 20u); atomicXor(xored, i * i);
            atomicAdd(total, atomicCounterIncrement(counters[0]) + atomicCounterDecrement(counters[1]));
            if (atomicCompSwap(swapped, 5, 6) == 5) atomicAdd(wins, 1);
        }""",
        (32, 1, 1),
    )
    glDispatchCompute(3, 1, 1)
    return checked((contents(out, "i4"), contents(counters)))


def many_atomics_in_a_loop():
    """SwiftShader would take minutes to compile this if each bounds check returned early."""
    name = buffer(np.zeros(32, "u4"))
    steps = "".join(f"words[{16 + index}] += atomicAdd(words[{index}], {index}u);" for index in range(16))
    compute(WORDS + f"void main() {{ for (int i = 0; i < 5; i++) {{ {steps} }} }}")
    glDispatchCompute(1, 1, 1)
    return checked(contents(name))


def one_buffer_in_many_roles():
    """Ranges of one buffer are a uniform block, two storage blocks and the arguments of the dispatch."""
    data = np.zeros(256, "u4")
    data[:3], data[64], data[128:136] = (2, 1, 1), 3, range(8)
    name = buffer(data)
    glBindBufferRange(GL_UNIFORM_BUFFER, 0, name, 256, 16)
    glBindBufferRange(GL_SHADER_STORAGE_BUFFER, 0, name, 512, 32)
    glBindBufferRange(GL_SHADER_STORAGE_BUFFER, 1, name, 768, 32)
    glBindBuffer(GL_DISPATCH_INDIRECT_BUFFER, name)
    compute(
        """layout(std140) uniform U { uint factor; };
        layout(std430, binding = 0) readonly buffer In { uint given[]; };
        layout(std430, binding = 1) buffer Out { uint made[]; };
        void main() { uint i = gl_GlobalInvocationID.x; made[i] += given[i] * factor + made.length(); }""",
        (4, 1, 1),
    )
    for factor in (5, 7, 11):
        glDispatchComputeIndirect(0)
        glMemoryBarrier(GL_ALL_BARRIER_BITS)
        glBufferSubData(GL_UNIFORM_BUFFER, 256, 4, np.array([factor], "u4"))
    return checked(contents(name))


def among_transfers():
    """Uploads, copies, clears and mappings between dispatches all keep their order."""
    other, name = buffer(np.zeros(8, "u4")), buffer(np.arange(8, dtype="u4"))
    compute(ADD, (8, 1, 1))

    def add(step):
        glUniform1ui(0, step)
        glDispatchCompute(1, 1, 1)
        glMemoryBarrier(GL_ALL_BARRIER_BITS)

    add(1)
    add(10)
    glNamedBufferSubData(name, 4, 4, np.array([500], "u4"))
    add(100)
    glCopyNamedBufferSubData(name, other, 0, 0, 32)
    glClearNamedBufferSubData(name, GL_R32UI, 8, 8, GL_RED_INTEGER, GL_UNSIGNED_INT, np.array([9], "u4"))
    add(1000)
    address = glMapNamedBufferRange(name, 16, 8, GL_MAP_READ_BIT | GL_MAP_WRITE_BIT)
    (ctypes.c_uint32 * 2).from_address(address)[1] *= 2
    glUnmapNamedBuffer(name)
    add(10000)
    first = contents(name)
    glNamedBufferData(name, 32, np.ones(8, "u4"), GL_STATIC_DRAW)
    add(2)
    glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 0, other)
    add(3)
    return checked((first, contents(name), contents(other)))


def persistent_mapping():
    flags = GL_MAP_READ_BIT | GL_MAP_WRITE_BIT | GL_MAP_PERSISTENT_BIT | GL_MAP_COHERENT_BIT
    glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 0, glGenBuffers(1))
    glBufferStorage(GL_SHADER_STORAGE_BUFFER, 16, np.zeros(4, "u4"), flags)
    words = (ctypes.c_uint32 * 4).from_address(glMapBufferRange(GL_SHADER_STORAGE_BUFFER, 0, 16, flags))
    compute(ADD, (4, 1, 1))
    glUniform1ui(0, 3)
    seen = []
    for index in range(3):
        words[index] += 100
        glDispatchCompute(1, 1, 1)
        glMemoryBarrier(GL_ALL_BARRIER_BITS)
        glDispatchCompute(1, 1, 1)
        glClientWaitSync(glFenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0), GL_SYNC_FLUSH_COMMANDS_BIT, 10**10)
        seen.append(words[:])
    return checked(seen)


def mapped_writes_beside_stores():
    """The program writes its mapping between dispatches that store to other words of the same block."""
    flags = GL_MAP_READ_BIT | GL_MAP_WRITE_BIT | GL_MAP_PERSISTENT_BIT | GL_MAP_COHERENT_BIT
    glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 0, name := glGenBuffers(1))
    glBufferStorage(GL_SHADER_STORAGE_BUFFER, 40, np.full(10, 7, "u4"), flags)
    words = (ctypes.c_uint32 * 10).from_address(glMapBufferRange(GL_SHADER_STORAGE_BUFFER, 0, 40, flags))
    compute(WORDS + "uniform int at; void main() { words[at + 1] = 2u * words[at]; }")
    for at in (0, 2, 4):
        words[at] = 300 + at
        glUniform1i(0, at)
        glDispatchCompute(1, 1, 1)
    words[8] = 1000
    glFinish()
    seen = words[:]
    glUniform1i(0, 8)
    glDispatchCompute(1, 1, 1)
    words[6] = 2000
    glUnmapBuffer(GL_SHADER_STORAGE_BUFFER)
    return checked((seen, contents(name)))


def between_draws():
    """A dispatch moves the vertices and colours that draws then use. Both have uniforms, and share a texture unit."""
    texture(GL_TEXTURE_2D, GL_RGBA8, np.full((1, 1, 4), 51, "u1"))
    name = buffer(np.array([[-1, -1, 0, 1], [0, -1, 0, 1], [-1, 0, 0, 1], [0, 0, 0, 1], [0, 0.5, 1, 1]], "f4"))
    glBindBuffer(GL_ARRAY_BUFFER, name)
    glVertexAttribPointer(0, 4, GL_FLOAT, False, 0, None)
    glEnableVertexAttribArray(0)
    block = "layout(std430) buffer B { vec4 corners[4]; vec4 color; }; uniform sampler2D t; uniform float k;"
    mover = compute(
        block + "void main() { for (int i = 0; i < 4; i++) corners[i].xy += k; color.r += texture(t, vec2(0)).r; }"
    )
    glUniform1f(glGetUniformLocation(mover, b"k"), 0.25)
    painter = drawing(
        block + "out vec4 c; void main() { c = color - k * texture(t, vec2(0)); }",
        "#version 450\nlayout(location = 0) in vec4 p; void main() { gl_Position = p; }",
    )
    for step in range(4):
        glUseProgram(painter)
        glUniform1f(glGetUniformLocation(painter, b"k"), step)
        glDrawArrays(GL_TRIANGLE_STRIP, 0, 4)
        glUseProgram(mover)
        dispatch_after_draws(1, 1, 1)
    return checked(pixels() // 2)


def arrays_of_blocks():
    names = [buffer(np.full(4, index, "u4"), index + 3) for index in range(3)]
    name = compute(
        """layout(std430, binding = 2) buffer B { uint v[]; } b[3]; uniform int i = 2;
        void main() { b[i].v[1] = b[i - 1].v[0] + b[0].v.length(); atomicAdd(b[i - 2].v[3], 7u); }"""
    )
    for index in range(3):
        block = glGetProgramResourceIndex(name, GL_SHADER_STORAGE_BLOCK, f"B[{index}]".encode())
        glShaderStorageBlockBinding(name, block, index + 3)
    glDispatchCompute(1, 1, 1)
    return checked([contents(each) for each in names])


def in_a_list_and_under_a_condition():
    name = buffer(np.zeros(1, "u4"))
    compute(ADD)
    glUniform1ui(0, 1)
    glNewList(1, GL_COMPILE)
    glDispatchCompute(1, 1, 1)
    glEndList()
    glCallList(1)
    glMemoryBarrier(GL_ALL_BARRIER_BITS)
    glCallList(1)
    glBeginQuery(GL_SAMPLES_PASSED, query := glGenQueries(1))
    glEndQuery(GL_SAMPLES_PASSED)
    glBeginConditionalRender(query, GL_QUERY_WAIT)
    glDispatchCompute(1, 1, 1)
    glEndConditionalRender()
    return checked(contents(name))


@pytest.mark.parametrize(
    "case",
    [
        (identifiers,),
        (layouts, "std430"),
        (layouts, "std140"),
        (reduction,),
        (atomics,),
        (many_atomics_in_a_loop,),
        (one_buffer_in_many_roles,),
        (among_transfers,),
        (persistent_mapping,),
        (mapped_writes_beside_stores,),
        (between_draws,),
        (arrays_of_blocks,),
        (in_a_list_and_under_a_condition,),
    ],
    ids=lambda case: "-".join([case[0].__name__, *case[1:]]),
)
def test_dispatches_give_mesas_numbers(both, case):
    np.testing.assert_equal(*both(*case))


@pytest.mark.parametrize("pretence", [pretences.metal, pretences.basic])
def test_other_devices_lay_blocks_out_alike(pretending, pretence):
    np.testing.assert_equal(*pretending(pretence, layouts, "std430"))


def errors():
    names = globals() | {"name": buffer(np.zeros(16, "u4")), "program": compute(ADD)}
    script = """
        glDispatchCompute(65536, 1, 1)
        glDispatchCompute(0, 1, 1)
        glDispatchComputeIndirect(0)
        glBindBuffer(GL_DISPATCH_INDIRECT_BUFFER, name)
        glDispatchComputeIndirect(-4)
        glDispatchComputeIndirect(2)
        glDispatchComputeIndirect(56)
        glDispatchComputeIndirect(52)
        glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 1000, name)
        glBindBufferRange(GL_SHADER_STORAGE_BUFFER, 0, name, 2, 4)
        glBindBufferRange(GL_ATOMIC_COUNTER_BUFFER, 0, name, 2, 4)
        glBindBufferRange(GL_ATOMIC_COUNTER_BUFFER, 1, name, 4, 8)
        glGetIntegeri_v(GL_ATOMIC_COUNTER_BUFFER_START, 1, out)
        glMemoryBarrierByRegion(GL_COMMAND_BARRIER_BIT)
        glMemoryBarrierByRegion(GL_ALL_BARRIER_BITS)
        glDeleteBuffers(1, np.array([name], "u4"))
        glGetIntegeri_v(GL_ATOMIC_COUNTER_BUFFER_BINDING, 1, out)
        glGetIntegeri_v(GL_SHADER_STORAGE_BUFFER_BINDING, 0, out)
        glUseProgram(0)
        glDispatchCompute(1, 1, 1)
        glDispatchCompute(0, 0, 0)
    """
    return run_script(script, names)


def test_errors_are_mesas(both):
    assert_same_transcripts(*both(errors))


def test_a_shader_stays_inside_its_bound_range(context):
    name = buffer(np.arange(192, dtype="u4"))
    seen = buffer(np.ones(6, "u4"), 1)
    glBindBufferRange(GL_SHADER_STORAGE_BUFFER, 0, name, 256, 16)
    compute(
        WORDS
        + """layout(std430, binding = 1) buffer Out { uint seen[]; };
        layout(std430, binding = 2) buffer Unbound { uint nothing[]; };
        void main() {
            int at = int[](4, 5, -1, 1 << 30, -64)[gl_LocalInvocationIndex];
            seen[gl_LocalInvocationIndex] = words[at] + atomicAdd(words[at], 1u) + nothing[0];
            words[at] = nothing[0] = 999u;
            seen[5] = nothing.length();
        }""",
        (5, 1, 1),
    )
    glDispatchCompute(1, 1, 1)
    assert not contents(seen).any()
    np.testing.assert_equal(contents(name), np.arange(192))


def test_shared_memory_starts_as_zeros(context):
    seen = buffer(np.zeros(1, "u4"))
    compute(
        WORDS
        + """shared uint left[1000];
        void main() {
            for (uint i = gl_LocalInvocationIndex; i < 1000u; i += 7u) { atomicOr(words[0], left[i]); left[i] = ~i; }
        }""",
        (7, 1, 1),
    )
    glDispatchCompute(64, 1, 1)
    assert contents(seen) == [0]


def test_an_indirect_dispatch_past_the_limit_is_skipped(context):
    name = buffer(np.array([0, 70000, 1, 1], "u4"))
    glBindBuffer(GL_DISPATCH_INDIRECT_BUFFER, name)
    compute(WORDS + "void main() { words[0] = 1u; }")
    glDispatchComputeIndirect(4)
    assert contents(name)[0] == 0


def test_a_mapped_storage_buffer_is_refused_by_name(context):
    name = buffer(np.zeros(1, "u4"))
    compute(ADD)
    glUniform1ui(0, 1)
    glDispatchCompute(1, 1, 1)
    glMapNamedBuffer(name, GL_READ_ONLY)
    with pytest.raises(wgl.GLError, match=f"glDispatchCompute.*buffer {name} is mapped"):
        glDispatchCompute(1, 1, 1)
    glUnmapNamedBuffer(name)
    glDispatchCompute(1, 1, 1)
    assert contents(name) == [2]


@pytest.mark.counts_work
def test_dispatches_share_a_pass_and_wait_for_nothing(context):
    first, second = buffer(np.zeros(1, "u4")), buffer(np.zeros(1, "u4"))
    compute(ADD)
    with counting(native, "begin_compute_pass") as passes, counting(native, "submit") as submits:
        for step in range(100):
            glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 0, (first, second)[step % 2])
            glUniform1ui(0, step)
            glDispatchCompute(1, 1, 1)
            glMemoryBarrier(GL_SHADER_STORAGE_BARRIER_BIT)
        glFlush()
    assert (passes.call_count, submits.call_count) == (1, 1)
    assert (contents(first), contents(second)) == (sum(range(0, 100, 2)), sum(range(1, 100, 2)))
