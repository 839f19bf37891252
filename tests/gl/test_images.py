"""Image units: every format and target, atomics, and textures that are used in several ways at once."""

import numpy as np
import pytest
from storage_support import *
from support import *

import wgl
from wgl.formats.images import IMAGE_FORMATS
from wgl.gl import *
from wgl.ops.driver import current

LAYERED = {
    "1DArray": GL_TEXTURE_1D_ARRAY,
    "2DArray": GL_TEXTURE_2D_ARRAY,
    "3D": GL_TEXTURE_3D,
    "Cube": GL_TEXTURE_CUBE_MAP,
    "CubeArray": GL_TEXTURE_CUBE_MAP_ARRAY,
}
TARGETS = {"1D": GL_TEXTURE_1D, "2D": GL_TEXTURE_2D, "2DRect": GL_TEXTURE_RECTANGLE} | LAYERED
SIZES = {"1D": (6,), "2D": (6, 4), "2DRect": (6, 4), "1DArray": (6, 4), "Cube": (4, 4), "CubeArray": (4, 4, 12)}


def stored(target, internalformat, size, levels=1):
    glCreateTextures(target, 1, names := np.zeros(1, "u4"))
    name = int(names[0])
    (glTextureStorage1D, glTextureStorage2D, glTextureStorage3D)[len(size) - 1](name, levels, internalformat, *size)
    for level in range(levels):
        is_integer = label(internalformat).endswith("I")
        glClearTexImage(name, level, GL_RGBA_INTEGER if is_integer else GL_RGBA, GL_UNSIGNED_BYTE, None)
    return name


def read(name, count, level=0, format=GL_RED_INTEGER, type=GL_UNSIGNED_INT, dtype="u4"):
    glMemoryBarrier(GL_ALL_BARRIER_BITS)
    result = np.zeros(count, dtype)
    glGetTextureImage(name, level, format, type, result.nbytes, result)
    return result


def prefix(format):
    return "u" if label(format).endswith("UI") else "i" if label(format).endswith("I") else ""


def qualifier(format):
    return label(format).lower()


def values_for(format):
    """Four texels that the format holds exactly, or must clamp."""
    if kind := prefix(format):
        values = np.array([[0, 1, 2, 3], [100, 127, 50, 1], [300, 70000, 1023, 2], [-5, -200, -40000, 0]])
        return (values if kind == "i" else abs(values)).astype(f"{kind}4")
    return np.array([[0, 1, 0, 1], [2, -2, 4, 0], [0.375, 0.3125, 0.625, 0.6875], [1, 0, -1, 1]], "f4")


def round_trip(format, bound_as):
    """Store in one dispatch, then load and store in another, in a texture whose own format is `format`."""
    name = stored(GL_TEXTURE_2D, format, (4, 2))
    data = buffer(np.concatenate([values_for(bound_as)] * 3))
    glBindImageTexture(0, name, 0, False, 0, GL_READ_WRITE, bound_as)
    head = f"""layout({qualifier(bound_as)}) uniform {prefix(bound_as)}image2D image;
        layout(std430) buffer B {{ {prefix(bound_as)}vec4 values[]; }};
        void main() {{ int x = int(gl_GlobalInvocationID.x);"""
    for body in (
        "imageStore(image, ivec2(x, 0), values[x]);",
        "imageStore(image, ivec2(3 - x, 1), values[4 + x] = imageLoad(image, ivec2(x, 0)));",
        "values[8 + x] = imageLoad(image, ivec2(x, 1));",
    ):
        compute(head + body + "}", (4, 1, 1))
        glDispatchCompute(1, 1, 1)
        glMemoryBarrier(GL_ALL_BARRIER_BITS)
    client = (GL_RGBA, GL_FLOAT, "f4")
    if kind := prefix(format):
        client = (GL_RGBA_INTEGER, GL_INT if kind == "i" else GL_UNSIGNED_INT, f"{kind}4")
    return checked((contents(data, values_for(bound_as).dtype), read(name, 32, 0, *client)))


def assert_same_values(results, expected):
    for result in results:
        for ours, theirs in zip(result, expected, strict=True):
            assert_close(ours, theirs, 1e-6)


@pytest.mark.sample("format", sorted(IMAGE_FORMATS), 6)
def test_every_format_is_stored_and_loaded(both, format):
    assert_same_values(*both(round_trip, format, format, exact=False))


REINTERPRETED = [
    (GL_R32UI, GL_RGBA8), (GL_RGBA8, GL_R32UI), (GL_R32UI, GL_R11F_G11F_B10F), (GL_R32I, GL_RGB10_A2UI),
    (GL_RG8UI, GL_R16F), (GL_R8UI, GL_R8_SNORM), (GL_RG32UI, GL_RGBA16F), (GL_RGBA16, GL_RG32F),
    (GL_RGBA32UI, GL_RGBA32F), (GL_RGB10_A2, GL_RG16I), (GL_R16UI, GL_RG8),
]  # fmt: skip


@pytest.mark.sample("formats", REINTERPRETED, 4)
def test_a_unit_may_have_another_format_of_the_same_size(both, formats):
    assert_same_values(*both(round_trip, *formats, exact=False))


def on_target(shape, is_layered, is_atomic):
    size, has_mips = SIZES.get(shape, (6, 4, 4)), shape != "2DRect"
    name = stored(TARGETS[shape], GL_R32UI, size, 1 + has_mips)
    glBindImageTexture(3, name, int(has_mips), is_layered, 1, GL_READ_WRITE, GL_R32UI)
    declared = shape if is_layered or shape not in LAYERED else "1D" if shape == "1DArray" else "2D"
    axes = 1 if declared == "1D" else 2 if declared in ("2D", "2DRect", "1DArray") else 3
    at, value = f"id.{'xyz'[:axes]}", "uint(1 + id.x + 10 * id.y + 100 * id.z)"
    sizes = buffer(np.zeros(3, "i4"))
    compute(
        f"""layout(r32ui, binding = 3) uniform uimage{declared} image; layout(std430) buffer B {{ ivec3 size; }};
        void main() {{
            ivec3 id = ivec3(gl_GlobalInvocationID);
            {f"imageAtomicAdd(image, {at}, {value})" if is_atomic else f"imageStore(image, {at}, uvec4({value}))"};
            size.{"xyz"[: 2 if declared == "Cube" else axes]} = imageSize(image);
        }}"""
    )
    glDispatchCompute(*(7, 5, 13)[:axes], *[1] * (3 - axes))  # one past each edge
    return checked((contents(sizes), read(name, 200, int(has_mips)), read(name, 200)))


BINDINGS = [
    (shape, layered, atomic) for shape in TARGETS for layered in {True, shape not in LAYERED} for atomic in (0, 1)
]


@pytest.mark.sample("binding", BINDINGS, 9)
def test_every_target_is_addressed_as_on_mesa(both, binding):
    np.testing.assert_equal(*both(on_target, *binding))


def buffer_texture(format):
    name = buffer(np.arange(80, dtype="u4"))
    glBindTexture(GL_TEXTURE_BUFFER, image := glGenTextures(1))
    glTexBufferRange(GL_TEXTURE_BUFFER, format, name, 256, 32)
    glBindImageTexture(0, image, 0, False, 0, GL_READ_WRITE, format)
    out = buffer(np.zeros(40, "u4"))
    compute(
        f"""layout({qualifier(format)}) uniform uimageBuffer image;
        void main() {{
            int x = int(gl_GlobalInvocationID.x);
            imageStore(image, x, imageLoad(image, x) + uint(imageSize(image) + x));
        }}""",
        (40, 1, 1),
    )
    glDispatchCompute(1, 1, 1)
    glMemoryBarrier(GL_ALL_BARRIER_BITS)
    compute(
        """uniform usamplerBuffer texels; layout(std430) buffer B { uint seen[]; };
        void main() { seen[gl_GlobalInvocationID.x] = texelFetch(texels, int(gl_GlobalInvocationID.x)).x; }"""
    )
    glDispatchCompute(2, 1, 1)
    return checked((contents(name), contents(out)))


def multisampled():
    glBindTexture(GL_TEXTURE_2D_MULTISAMPLE_ARRAY, name := glGenTextures(1))
    glTexStorage3DMultisample(GL_TEXTURE_2D_MULTISAMPLE_ARRAY, 4, GL_RGBA8, 2, 2, 2, True)
    glBindImageTexture(0, name, 0, True, 0, GL_WRITE_ONLY, GL_RGBA8)
    compute(
        """layout(rgba8) writeonly uniform image2DMSArray image;
        void main() {
            ivec3 id = ivec3(gl_GlobalInvocationID);
            for (int s = 0; s < imageSamples(image); s++) imageStore(image, id, s, vec4(id.x, id.z, s, 5) * 0.2);
        }"""
    )
    glDispatchCompute(2, 2, 2)
    glMemoryBarrier(GL_ALL_BARRIER_BITS)
    out = buffer(np.zeros(8, "u4"))
    compute(
        """uniform sampler2DMSArray texels; layout(std430) buffer B { uint seen[2][4]; };
        void main() {
            ivec3 id = ivec3(gl_GlobalInvocationID);
            seen[id.z][id.x] = packUnorm4x8(texelFetch(texels, ivec3(1, 0, id.z), id.x));
        }"""
    )
    glDispatchCompute(4, 1, 2)
    return checked(contents(out))


def atomics():
    name = stored(GL_TEXTURE_2D, GL_R32I, (8, 1))
    glBindImageTexture(0, name, 0, False, 0, GL_READ_WRITE, GL_R32I)
    compute(
        """layout(r32i) uniform iimage2D image;
        void main() {
            int n = int(gl_GlobalInvocationID.x) - 20;
            imageAtomicAdd(image, ivec2(0, 0), n); imageAtomicMin(image, ivec2(1, 0), n);
            imageAtomicMax(image, ivec2(2, 0), n); imageAtomicOr(image, ivec2(3, 0), n & 0xF0);
            imageAtomicXor(image, ivec2(4, 0), n * n); imageAtomicAnd(image, ivec2(7, 0), n | 0x55);
            imageAtomicAdd(image, ivec2(6, 0), int(imageAtomicCompSwap(image, ivec2(5, 0), 0, 3) == 0));
        }""",
        (16, 1, 1),
    )
    seen = []
    for value in (0, 7):
        glDispatchCompute(3, 1, 1)
        glMemoryBarrier(GL_ALL_BARRIER_BITS)
        glDispatchCompute(2, 1, 1)
        seen.append(read(name, 8, type=GL_INT, dtype="i4"))
        glTextureSubImage2D(name, 0, 5, 0, 3, 1, GL_RED_INTEGER, GL_INT, np.array([value, 1, -1], "i4"))
    return checked(seen)


def mip_chain(reads_by):
    """Each level is made from the one before, which the shader reads through a sampler or another image."""
    name = stored(GL_TEXTURE_2D, GL_R32F, (8, 8), 4)
    glTextureSubImage2D(name, 0, 0, 0, 8, 8, GL_RED, GL_FLOAT, np.arange(64, dtype="f4"))
    glBindTextureUnit(0, name)
    source, fetch = {
        "sampler": ("uniform sampler2D source;", "texelFetch(source, P, level)"),
        "image": ("layout(r32f, binding = 1) readonly uniform image2D source;", "imageLoad(source, P)"),
    }[reads_by]
    program = compute(
        f"""{source} layout(r32f) writeonly uniform image2D target; uniform int level;
        #define AT(P) {fetch}
        void main() {{
            ivec2 p = ivec2(gl_GlobalInvocationID);
            imageStore(target, p, AT(2 * p) + AT(2 * p + 1) + level);
        }}"""
    )
    for level in range(3):
        glUniform1i(glGetUniformLocation(program, b"level"), level)
        glBindImageTexture(0, name, level + 1, False, 0, GL_WRITE_ONLY, GL_R32F)
        glBindImageTexture(1, name, level, False, 0, GL_READ_ONLY, GL_R32F)
        glDispatchCompute(4 >> level, 4 >> level, 1)
        glMemoryBarrier(GL_ALL_BARRIER_BITS)
    return checked([read(name, 64, level, GL_RED, GL_FLOAT, "f4") for level in range(4)])


def on_two_units():
    name = stored(GL_TEXTURE_2D_ARRAY, GL_R32UI, (2, 1, 4))
    glTextureSubImage3D(
        name, 0, 0, 0, 0, 2, 1, 4, GL_RED_INTEGER, GL_UNSIGNED_INT, np.arange(8, dtype="u4") * 0x1010101
    )
    compute(
        """layout(rgba8ui, binding = 0) readonly uniform uimage2D source;
        layout(r32ui, binding = 1) writeonly uniform uimage2D targets[2]; uniform int which = 1;
        void main() {
            ivec2 p = ivec2(gl_GlobalInvocationID);
            imageStore(targets[which], p, imageLoad(source, p) + 50u);
        }"""
    )
    for source, target in ((1, 3), (3, 0)):
        glBindImageTexture(0, name, 0, False, source, GL_READ_ONLY, GL_RGBA8UI)
        glBindImageTexture(2, name, 0, False, target, GL_WRITE_ONLY, GL_R32UI)
        glDispatchCompute(2, 1, 1)
        glMemoryBarrier(GL_ALL_BARRIER_BITS)
    return checked(read(name, 8))


def among_draws_and_copies(is_atomic):
    """An image is cleared, drawn into, copied to and copied from between the dispatches that change it."""
    name, other = (stored(GL_TEXTURE_2D, GL_R32UI, (4, 4)) for _ in range(2))
    framebuffer(name)
    glViewport(0, 0, 2, 2)
    glBindImageTexture(0, name, 0, False, 0, GL_READ_WRITE, GL_R32UI)
    painter = drawing("out uint c; void main() { c = 1000u; }")
    step = "imageAtomicAdd(image, p, 1u)" if is_atomic else "imageStore(image, p, imageLoad(image, p) + 1u)"
    adder = compute(
        f"layout(r32ui) uniform uimage2D image; void main() {{ ivec2 p = ivec2(gl_GlobalInvocationID); {step}; }}"
    )

    def add():
        glUseProgram(adder)
        dispatch_after_draws(4, 3, 1)

    add()
    glClearBufferuiv(GL_COLOR, 0, np.full(4, 10, "u4"))
    add()
    glBindTexture(GL_TEXTURE_2D, other)
    glCopyTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 0, 0, 4, 1)
    add()
    glCopyTexSubImage2D(GL_TEXTURE_2D, 0, 0, 1, 0, 0, 4, 1)
    glUseProgram(painter)
    glDrawArrays(GL_TRIANGLES, 0, 3)
    add()
    glCopyImageSubData(other, GL_TEXTURE_2D, 0, 0, 0, 0, name, GL_TEXTURE_2D, 0, 3, 1, 0, 1, 3, 1)
    add()
    return checked((read(name, 16), read(other, 16)))


def through_two_views():
    """A dispatch, and then a draw, write both a texture and a view of it in another format."""
    name = stored(GL_TEXTURE_2D, GL_R32UI, (4, 1))
    glTextureView(view := glGenTextures(1), GL_TEXTURE_2D, name, GL_RGBA8UI, 0, 1, 0, 1)
    glBindImageTextures(0, 2, np.array([name, view], "u4"))
    compute(
        """layout(r32ui, binding = 0) uniform uimage2D words; layout(rgba8ui, binding = 1) uniform uimage2D bytes;
        void main() { imageStore(words, ivec2(0), uvec4(7)); imageStore(bytes, ivec2(1, 0), uvec4(1, 2, 3, 4)); }"""
    )
    glDispatchCompute(1, 1, 1)
    glMemoryBarrier(GL_ALL_BARRIER_BITS)
    glBindFramebuffer(GL_FRAMEBUFFER, glGenFramebuffers(1))
    glFramebufferTexture(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, view, 0)
    glViewport(2, 0, 1, 1)
    drawing(
        """layout(r32ui) uniform uimage2D words; out uvec4 c;
        void main() { imageAtomicAdd(words, ivec2(3, 0), 9u); c = uvec4(5); }"""
    )
    glDrawArrays(GL_TRIANGLES, 0, 3)
    return checked(read(name, 4))


def beside_sixteen_samplers():
    """Some adapters have only 16 sampled textures, and images that are only loaded are bound as such."""
    names = [texture(GL_TEXTURE_2D, GL_R32F, np.full((1, 1, 1), 1 << each, "f4"), GL_RED) for each in range(18)]
    glBindTextures(0, 16, np.array(names[:16], "u4"))
    glBindImageTextures(0, 2, np.array(names[16:], "u4"))
    total = buffer(np.zeros(1, "f4"))
    fetches = " + ".join(f"texelFetch(samplers[{index}], ivec2(0), 0).x" for index in range(16))
    compute(
        f"""layout(binding = 0) uniform sampler2D samplers[16]; layout(r32f, binding = 0) uniform image2D images[2];
        layout(std430) buffer B {{ float total; }};
        void main() {{ total = {fetches} + imageLoad(images[0], ivec2(0)).x + imageLoad(images[1], ivec2(0)).x; }}"""
    )
    glDispatchCompute(1, 1, 1)
    return checked(contents(total, "f4"))


@pytest.mark.parametrize(
    "case",
    [
        (buffer_texture, GL_R8UI),
        (buffer_texture, GL_RG32UI),
        (multisampled,),
        (atomics,),
        (mip_chain, "sampler"),
        (mip_chain, "image"),
        (on_two_units,),
        (through_two_views,),
        (beside_sixteen_samplers,),
        (among_draws_and_copies, False),
        (among_draws_and_copies, True),
    ],
    ids=lambda case: "-".join([case[0].__name__, *map(label, case[1:])]),
)
def test_images_hold_mesas_values(both, case):
    np.testing.assert_equal(*both(*case))


def errors():
    names = globals() | {
        "array": stored(GL_TEXTURE_2D_ARRAY, GL_RGBA8, (2, 2, 2)),
        "plain": stored(GL_TEXTURE_2D, GL_RGB8, (2, 2)),
    }
    script = """
        glBindImageTexture(1000, array, 0, False, 0, GL_READ_ONLY, GL_RGBA8)
        glBindImageTexture(0, 99, 0, False, 0, GL_READ_ONLY, GL_RGBA8)
        glBindImageTexture(0, array, -1, False, 0, GL_READ_ONLY, GL_RGBA8)
        glBindImageTexture(0, array, 0, False, -1, GL_READ_ONLY, GL_RGBA8)
        glBindImageTexture(0, array, 0, False, 0, GL_RGBA, GL_RGBA8)
        glBindImageTexture(0, array, 0, False, 0, GL_READ_ONLY, GL_RGB8)
        glBindImageTexture(0, array, 3, False, 5, GL_WRITE_ONLY, GL_R8)
        glGetIntegeri_v(GL_IMAGE_BINDING_LAYER, 0, out)
        glBindImageTexture(1, plain, 0, True, 5, GL_WRITE_ONLY, GL_R8)
        glGetIntegeri_v(GL_IMAGE_BINDING_LAYERED, 1, out)
        glBindImageTextures(0, 3, np.array([plain, array, 0], "u4"))
        glGetIntegeri_v(GL_IMAGE_BINDING_LEVEL, 0, out)
        glGetIntegeri_v(GL_IMAGE_BINDING_FORMAT, 1, out)
        glGetIntegeri_v(GL_IMAGE_BINDING_LAYERED, 1, out)
        glDeleteTextures(1, np.array([array], "u4"))
        glGetIntegeri_v(GL_IMAGE_BINDING_NAME, 1, out)
    """
    return run_script(script, names)


def test_errors_are_mesas(both):
    assert_same_transcripts(*both(errors))


@pytest.mark.parametrize(
    "unit",
    [(1, 0, GL_R32UI), (0, 2, GL_R32UI), (0, 0, GL_RG32UI)],
    ids=["no such level", "no such layer", "other size"],
)
def test_an_invalid_unit_loads_zeros_and_drops_stores(context, unit):
    name, (level, layer, format) = stored(GL_TEXTURE_2D_ARRAY, GL_R32UI, (1, 1, 2)), unit
    glTextureSubImage3D(name, 0, 0, 0, 0, 1, 1, 2, GL_RED_INTEGER, GL_UNSIGNED_INT, np.array([4, 5], "u4"))
    glBindImageTexture(0, name, level, False, layer, GL_READ_WRITE, format)
    seen = buffer(np.ones(1, "u4"))
    compute(
        """layout(r32ui) uniform uimage2D image; layout(std430) buffer B { uint seen; };
        void main() { seen = imageLoad(image, ivec2(0)).x; imageStore(image, ivec2(0), uvec4(9)); }"""
    )
    glDispatchCompute(1, 1, 1)
    assert (contents(seen).tolist(), read(name, 2).tolist()) == ([0], [4, 5])


def test_an_image_shadow_counts_against_the_memory_budget(gl_adapter):
    with wgl.Context(4, 4, adapter=own_device(gl_adapter), memory_budget=7 << 20):
        name = stored(GL_TEXTURE_2D, GL_R32UI, (1024, 1024))
        glBindImageTexture(0, name, 0, False, 0, GL_READ_WRITE, GL_R32UI)
        compute("layout(r32ui) uniform uimage2D image; void main() { imageAtomicAdd(image, ivec2(0), 1u); }")
        with pytest.raises(wgl.GLError, match=r"4.0 MiB are needed.*budget"):
            glDispatchCompute(1, 1, 1)
        name = stored(GL_TEXTURE_2D, GL_R32UI, (1, 1))
        glBindImageTexture(0, name, 0, False, 0, GL_READ_WRITE, GL_R32UI)
        glDispatchCompute(2, 1, 1)
        assert read(name, 1) == [2]


@pytest.mark.parametrize("deleted", ["buffer", "texture"])
def test_the_last_dispatch_keeps_no_deleted_memory(gl_adapter, deleted):
    with wgl.Context(4, 4, adapter=own_device(gl_adapter)):
        device = current.driver.gpu.device
        name, words = stored(GL_TEXTURE_2D, GL_R32UI, (512, 512)), buffer(np.zeros(512 * 512, "u4"))
        glBindImageTexture(0, name, 0, False, 0, GL_READ_WRITE, GL_R32UI)
        compute(
            """layout(r32ui) uniform uimage2D image; layout(std430) buffer B { uint word; };
            void main() { word = imageLoad(image, ivec2(0)).x; }"""
        )
        glDispatchCompute(1, 1, 1)
        glFinish()
        before = device.allocated_bytes
        glDeleteBuffers([words]) if deleted == "buffer" else glDeleteTextures([name])
        glFinish()
        assert before - device.allocated_bytes == 4 * 512 * 512


def test_stores_define_an_image_again_after_it_is_invalidated(gl_adapter):
    with wgl.Context(4, 4, adapter=gl_adapter, undefined="raise"):
        name = stored(GL_TEXTURE_2D, GL_R32UI, (1, 1))
        glBindImageTexture(0, name, 0, False, 0, GL_WRITE_ONLY, GL_R32UI)
        compute("layout(r32ui) uniform uimage2D image; void main() { imageStore(image, ivec2(0), uvec4(5)); }")
        for _ in range(2):
            glInvalidateTexImage(name, 0)
            glDispatchCompute(1, 1, 1)
            assert read(name, 1) == [5]
