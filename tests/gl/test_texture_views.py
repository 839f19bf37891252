"""Texture views: their rules, and that a view and its original always hold the same bits."""

import gc
import random
from itertools import permutations, product
from typing import NamedTuple

import numpy as np
import pytest
from storage_support import FULL_SCREEN, compute, raw
from support import *

import wgl
from wgl.gl import *

ARRAY = GL_TEXTURE_2D_ARRAY
# The client format and type that hold a format's bits unchanged, for the formats of each view class (table 8.22).
RAW = {
    8: {},
    16: {},
    24: {},
    32: {
        GL_RGB10_A2: (GL_RGBA, GL_UNSIGNED_INT_2_10_10_10_REV),
        GL_RGB10_A2UI: (GL_RGBA_INTEGER, GL_UNSIGNED_INT_2_10_10_10_REV),
        GL_R11F_G11F_B10F: (GL_RGB, GL_UNSIGNED_INT_10F_11F_11F_REV),
        GL_RGB9_E5: (GL_RGB, GL_UNSIGNED_INT_5_9_9_9_REV),
        GL_SRGB8_ALPHA8: (GL_RGBA, GL_UNSIGNED_BYTE),
    },
}
RAW[24][GL_SRGB8] = (GL_RGB, GL_UNSIGNED_BYTE)
TYPES = {
    8: {"": "UNSIGNED_BYTE", "_SNORM": "BYTE", "UI": "UNSIGNED_BYTE", "I": "BYTE"},
    16: {"": "UNSIGNED_SHORT", "_SNORM": "SHORT", "UI": "UNSIGNED_SHORT", "I": "SHORT", "F": "HALF_FLOAT"},
    32: {"UI": "UNSIGNED_INT", "I": "INT", "F": "FLOAT"},
}
for base in ("R", "RG", "RGB", "RGBA"):
    for bits, types in TYPES.items():
        for suffix, type in types.items():
            client = gl(f"GL_{'RED' if base == 'R' else base}{'_INTEGER' * suffix.endswith('I')}")
            RAW.setdefault(bits * len(base), {})[gl(f"GL_{base}{bits}{suffix}")] = (client, gl(f"GL_{type}"))
PAIRS = [(bits, *pair) for bits, formats in RAW.items() for pair in permutations(formats, 2)]


def stored(target, internalformat, levels, *size):
    glBindTexture(target, name := glGenTextures(1))
    (glTexStorage1D, glTexStorage2D, glTexStorage3D)[len(size) - 1](target, levels, internalformat, *size)
    return name


def view(target, original, internalformat, levels=(0, 1), layers=(0, 1)):
    glTextureView(name := glGenTextures(1), target, original, internalformat, *levels, *layers)
    glBindTexture(target, name)
    return name


def read(name, level, client, shape, dtype="u1"):
    result = np.zeros(shape, dtype)
    glPixelStorei(GL_PACK_ALIGNMENT, 1)
    glGetTextureImage(name, level, *client, result.nbytes, raw(result))
    return result


def ordinary_bits(shape, seed, formats):
    """Bytes that are no NaN or denormal in any format, and the only code of their value."""
    data = noise(shape, seed=seed)
    if GL_RGB9_E5 in formats or GL_R11F_G11F_B10F in formats:
        return ((data.view("u4") & 0x3BDE7BCF) | 0x04020140).view("u1")
    return data & 0xB7 | 0x04


@pytest.mark.sample("case", PAIRS, 12)
def test_a_view_and_its_original_hold_the_same_bits(context, case):
    bits, first, second = case
    expected = ordinary_bits((3, 5, bits // 8), 1, case)
    glPixelStorei(GL_UNPACK_ALIGNMENT, 1)
    original = stored(GL_TEXTURE_2D, first, 1, 5, 3)
    glTextureSubImage2D(original, 0, 0, 0, 5, 3, *RAW[bits][first], raw(expected))
    other = view(GL_TEXTURE_2D, original, second)
    np.testing.assert_equal(read(other, 0, RAW[bits][second], expected.shape), expected)
    expected[1:, 2:] = patch = ordinary_bits((2, 3, bits // 8), 2, case)
    glTextureSubImage2D(other, 0, 2, 1, 3, 2, *RAW[bits][second], raw(patch))
    np.testing.assert_equal(read(original, 0, RAW[bits][first], expected.shape), expected)


@pytest.mark.parametrize("lossy", [GL_RG16F, GL_RGBA8_SNORM, GL_R11F_G11F_B10F, GL_RGB9_E5], ids=label)
def test_a_write_through_a_view_leaves_the_bits_of_other_texels_though_they_are_nan(context, lossy):
    expected = noise((8, 8), "u4")
    expected[0, :3] = 0xFFFFFFFF, 0x80808080, 0x7C017C01
    original = stored(GL_TEXTURE_2D, GL_R32UI, 1, 8, 8)
    glTextureSubImage2D(original, 0, 0, 0, 8, 8, *RAW[32][GL_R32UI], expected)
    expected[7, 7:] = patch = ordinary_bits(4, 0, [lossy]).view("u4")
    glTextureSubImage2D(view(GL_TEXTURE_2D, original, lossy), 0, 7, 7, 1, 1, *RAW[32][lossy], raw(patch))
    np.testing.assert_equal(read(original, 0, RAW[32][GL_R32UI], (8, 8), "u4"), expected)


RULES = """
    glTextureView(0, GL_TEXTURE_2D, layers, GL_RGBA8, 0, 1, 0, 1)
    glTextureView(999, GL_TEXTURE_2D, layers, GL_RGBA8, 0, 1, 0, 1)
    glTextureView(mutable, GL_TEXTURE_2D, layers, GL_RGBA8, 0, 1, 0, 1)
    glTextureView(first, GL_TEXTURE_2D, 999, GL_RGBA8, 0, 1, 0, 1)
    glTextureView(first, GL_TEXTURE_2D, mutable, GL_RGBA8, 0, 1, 0, 1)
    glTextureView(first, GL_TEXTURE_3D, layers, GL_RGBA8, 0, 1, 0, 1)
    glTextureView(first, GL_TEXTURE_2D, layers, GL_RGB8, 0, 1, 0, 1)
    glTextureView(first, GL_TEXTURE_2D, layers, GL_DEPTH_COMPONENT32F, 0, 1, 0, 1)
    glTextureView(first, GL_TEXTURE_2D, layers, GL_RGBA8, 4, 1, 0, 1)
    glTextureView(first, GL_TEXTURE_2D, layers, GL_RGBA8, 0, 1, 14, 1)
    glTextureView(first, GL_TEXTURE_2D, layers, GL_RGBA8, 0, 1, 0, 2)
    glTextureView(first, GL_TEXTURE_CUBE_MAP, layers, GL_RGBA8, 0, 1, 9, 6)
    glTextureView(first, GL_TEXTURE_CUBE_MAP_ARRAY, layers, GL_RGBA8, 0, 1, 0, 7)
    glIsTexture(first)
    describe(layers, out) or describe(mutable, out[6:])
    glTextureView(first, GL_TEXTURE_CUBE_MAP_ARRAY, layers, GL_RG16F, 1, 99, 2, 99)
    glTextureView(second, GL_TEXTURE_2D, first, GL_R32I, 1, 1, 7, 1)
    glIsTexture(first)
    describe(first, out) or describe(second, out[6:])
    [glGetTextureLevelParameteriv(first, n, pname, out[3 * n + m:]) for n in range(4) for m, pname in SIZES]
    glGetTextureLevelParameteriv(second, 0, GL_TEXTURE_INTERNAL_FORMAT, out)
    glTexStorage2D(glBindTexture(GL_TEXTURE_2D, second) or GL_TEXTURE_2D, 1, GL_RGBA8, 4, 4)
    glBindTexture(GL_TEXTURE_2D_ARRAY, first)
"""
SIZES = list(enumerate((GL_TEXTURE_WIDTH, GL_TEXTURE_HEIGHT, GL_TEXTURE_RED_SIZE)))


def describe(name, out):
    pnames = [*range(GL_TEXTURE_VIEW_MIN_LEVEL, GL_TEXTURE_IMMUTABLE_LEVELS + 1), GL_TEXTURE_IMMUTABLE_FORMAT]
    for index, pname in enumerate(pnames):
        glGetTextureParameteriv(name, pname, out[index:])


def rules():
    names = {"layers": stored(ARRAY, GL_RGBA8, 4, 8, 8, 14), "first": glGenTextures(1), "second": glGenTextures(1)}
    return run_script(RULES, globals() | names | {"mutable": texture(GL_TEXTURE_2D, GL_RGBA8, noise((2, 2, 4)))})


def test_errors_and_queries_are_mesas(both):
    assert_same_transcripts(*both(rules, profile="core"))


def fragment_program(text):
    glBindVertexArray(glGenVertexArrays(1))
    return program(FULL_SCREEN, f"#version 450\n{text}")


class Place(NamedTuple):
    """One layer of one level of a view."""

    name: int
    target: int
    format: int
    level: int
    layer: int
    words: np.ndarray  # the model's texels there


FIELDS = {GL_RGBA8: (8, 8, 8, 8), GL_R32UI: (32,), GL_RG16: (16, 16), GL_RGB10_A2UI: (10, 10, 10, 2)}


class Family:
    """Views of one array, each way to write and to read them, and a model of the array. Levels are at least 4 x 4."""

    # The target, format, levels and layers of each view.
    VIEWS = (
        (ARRAY, GL_R32UI, (0, 2), (1, 5)),
        (GL_TEXTURE_2D, GL_RG16, (1, 1), (3, 1)),
        (GL_TEXTURE_2D, GL_RGBA8, (0, 2), (2, 1)),
        (GL_TEXTURE_CUBE_MAP, GL_RGB10_A2UI, (0, 2), (1, 6)),
    )

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.original = stored(ARRAY, GL_RGBA8, 2, 8, 8, 7)
        self.model = [noise((7, side, side), "u4", side) for side in (8, 4)]
        for level, words in enumerate(self.model):
            glTexSubImage3D(ARRAY, level, 0, 0, 0, *words.shape[::-1], *RAW[32][GL_RGBA8], raw(words))
        members = [(self.original, ARRAY, GL_RGBA8, (0, 2), (0, 7))]
        members += [(view(target, self.original, *rest), target, *rest) for target, *rest in self.VIEWS]
        self.places = [
            [
                Place(name, target, format, level, layer, self.model[levels[0] + level][layers[0] + layer])
                for level, layer in np.ndindex(levels[1], layers[1])
            ]
            for name, target, format, levels, layers in members
        ]
        self.programs = {}
        self.framebuffers = glGenFramebuffers(2)
        self.result = framebuffer(stored(GL_TEXTURE_2D, GL_RGBA32UI, 1, 4, 4))

    def pick(self, format=None):
        return self.random.choice(
            self.random.choice([each for each in self.places if format in (None, each[0].format)])
        )

    def attach(self, point, place):
        glBindFramebuffer(point, self.framebuffers[int(point == GL_READ_FRAMEBUFFER)])
        if place.target == GL_TEXTURE_2D:
            glFramebufferTexture(point, GL_COLOR_ATTACHMENT0, place.name, place.level)
        else:
            glFramebufferTextureLayer(point, GL_COLOR_ATTACHMENT0, place.name, place.level, place.layer)

    def use(self, text, make=fragment_program):
        self.programs[text] = self.programs.get(text) or make(text)
        glUseProgram(self.programs[text])

    def color(self, place):
        """A texel's bits, and its channels: integers, or floats if the format is normalised."""
        word, fields = self.random.getrandbits(32), FIELDS[place.format]
        codes = [word >> sum(fields[:index]) & (1 << bits) - 1 for index, bits in enumerate(fields)]
        values = np.uint32([*codes, 0, 0, 0][:4])
        return word, values if place.format in (GL_R32UI, GL_RGB10_A2UI) else np.float32(values / (2 ** fields[0] - 1))

    def upload(self, place):
        place.words[2:4, 1:4] = data = noise((2, 3), "u4", self.random.randrange(999))
        if place.target == GL_TEXTURE_2D:
            glTextureSubImage2D(place.name, place.level, 1, 2, 3, 2, *RAW[32][place.format], raw(data))
        else:
            glTextureSubImage3D(place.name, place.level, 1, 2, place.layer, 3, 2, 1, *RAW[32][place.format], raw(data))

    def clear_texels(self, place):
        place.words[1:3, :2] = data = noise(1, "u4", self.random.randrange(999))
        glClearTexSubImage(place.name, place.level, 0, 1, place.layer, 2, 2, 1, *RAW[32][place.format], raw(data))

    def clear(self, place):
        self.attach(GL_DRAW_FRAMEBUFFER, place)
        place.words[:], values = self.color(place)
        (glClearBufferfv if values.dtype == "f4" else glClearBufferuiv)(GL_COLOR, 0, values)

    def draw(self, place):
        self.attach(GL_DRAW_FRAMEBUFFER, place)
        x, y = self.random.randrange(3), self.random.randrange(3)
        place.words[y : y + 2, x : x + 2], values = self.color(place)
        type, set_uniform = ("vec4", glUniform4fv) if values.dtype == "f4" else ("uvec4", glUniform4uiv)
        self.use(f"layout(location = 0) uniform {type} value; out {type} color; void main() {{ color = value; }}")
        set_uniform(0, 1, values)
        glViewport(x, y, 2, 2)
        glDrawArrays(GL_TRIANGLES, 0, 3)

    def store(self, place):
        """Through an image of the view's own format, or atomically through one of words."""
        word, values = self.color(place)
        if self.random.randrange(2):
            format, type, statement = GL_R32UI, "u", "imageAtomicXor(image, ivec2(3, 1), value.x)"
            values = np.uint32([word, 0, 0, 0])
            place.words[1, 3] ^= word
        else:
            format, type, statement = (
                place.format,
                "u" * (values.dtype != "f4"),
                "imageStore(image, ivec2(3, 1), value)",
            )
            place.words[1, 3] = word
        text = f"""layout({label(format).lower()}) uniform {type}image2D image;
            layout(location = 0) uniform {type}vec4 value; void main() {{ {statement}; }}"""
        self.use(text, compute)
        (glUniform4uiv if type else glUniform4fv)(0, 1, values)
        glBindImageTexture(0, place.name, place.level, False, place.layer, GL_READ_WRITE, format)
        glDispatchCompute(1, 1, 1)
        glMemoryBarrier(GL_ALL_BARRIER_BITS)

    def copy_image(self, place):
        other = self.pick()
        place.words[1:4, 2:4] = other.words[:3, :2]
        source = (other.name, other.target, other.level, 0, 0, other.layer)
        glCopyImageSubData(*source, place.name, place.target, place.level, 2, 1, place.layer, 2, 3, 1)

    def copy_from_framebuffer(self, place):
        self.attach(GL_READ_FRAMEBUFFER, other := self.pick(place.format))
        place.words[2:4, :4] = other.words[:2, :4]
        if place.target == GL_TEXTURE_2D:
            glCopyTextureSubImage2D(place.name, place.level, 0, 2, 0, 0, 4, 2)
        else:
            glCopyTextureSubImage3D(place.name, place.level, 0, 2, place.layer, 0, 0, 4, 2)

    def read_pixels(self, place):
        self.attach(GL_READ_FRAMEBUFFER, place)
        glReadPixels(0, 0, 4, 4, *RAW[32][place.format], raw(result := np.zeros((4, 4), "u4")))
        np.testing.assert_equal(result, place.words[:4, :4])

    def sample(self, place):
        faces = "vec3(1, -q.y, -q.x), vec3(-1, -q.y, q.x), vec3(q.x, 1, q.y), vec3(q.x, -1, -q.y), "
        faces += "vec3(q.x, -q.y, 1), vec3(-q, -1)"  # table 8.19
        shape, position = {
            ARRAY: ("2DArray", "vec3(p, at.y)"),
            GL_TEXTURE_2D: ("2D", "p"),
            GL_TEXTURE_CUBE_MAP: ("Cube", f"vec3[]({faces})[at.y]"),
        }[place.target]
        fields, is_integer = FIELDS[place.format], place.format in (GL_R32UI, GL_RGB10_A2UI)
        scale = "" if is_integer else f"* {2 ** fields[0] - 1}.0 + 0.5"
        self.use(f"""uniform {"u" * is_integer}sampler{shape} image; layout(location = 0) uniform ivec2 at;
            out uvec4 color; void main() {{
            vec2 p = gl_FragCoord.xy / vec2(textureSize(image, at.x)), q = 2.0 * p - 1.0;
            color = uvec4(textureLod(image, {position}, at.x) {scale}); }}""")
        glUniform2i(0, place.level, place.layer)
        glBindTexture(place.target, place.name)
        glTexParameteri(place.target, GL_TEXTURE_MIN_FILTER, GL_NEAREST_MIPMAP_NEAREST)
        glTexParameteri(place.target, GL_TEXTURE_MAG_FILTER, GL_NEAREST)
        glBindFramebuffer(GL_FRAMEBUFFER, self.result)
        glViewport(0, 0, 4, 4)
        glDrawArrays(GL_TRIANGLES, 0, 3)
        codes = pixels(4, 4, GL_RGBA_INTEGER, GL_UNSIGNED_INT, "u4")
        words = sum(codes[..., index] << sum(fields[:index]) for index in range(len(fields)))
        np.testing.assert_equal(words, place.words[:4, :4])

    STEPS = (upload, clear_texels, clear, draw, store, copy_image, copy_from_framebuffer, read_pixels, sample)


@pytest.mark.sample("seed", range(20), 1)
def test_every_write_through_one_view_is_seen_through_all(context, seed):
    """The oracle is a model, since Mesa reads and copies the wrong texels of views that start at a later level."""
    family = Family(seed)
    for _ in range(200):
        family.random.choice(Family.STEPS)(family, family.pick())
    for level, words in enumerate(family.model):
        np.testing.assert_equal(read(family.original, level, RAW[32][GL_RGBA8], words.shape, "u4"), words)


# The original's target and size, the view's target and layers, and a lookup in the view.
TARGETS = [
    (GL_TEXTURE_1D, (8,), GL_TEXTURE_1D_ARRAY, (0, 1), "1DArray", "vec2(p.x, 5)"),
    (GL_TEXTURE_1D_ARRAY, (8, 4), GL_TEXTURE_1D, (2, 1), "1D", "p.x"),
    (GL_TEXTURE_1D_ARRAY, (8, 4), GL_TEXTURE_1D, (0, 1), "1D", "p.x"),
    (GL_TEXTURE_1D_ARRAY, (8, 4), GL_TEXTURE_1D_ARRAY, (1, 2), "1DArray", "vec2(p.x, 4.0 * p.y - 1.0)"),
    (GL_TEXTURE_2D, (8, 8), ARRAY, (0, 1), "2DArray", "vec3(p, 3)"),
    (GL_TEXTURE_3D, (8, 8, 8), GL_TEXTURE_3D, (0, 1), "3D", "p.xyx"),
    (GL_TEXTURE_CUBE_MAP, (8, 8), ARRAY, (2, 3), "2DArray", "vec3(p, 5.0 * p.x - 1.0)"),
    (GL_TEXTURE_CUBE_MAP, (8, 8), GL_TEXTURE_2D, (4, 1), "2D", "p"),
    (ARRAY, (8, 8, 14), GL_TEXTURE_CUBE_MAP_ARRAY, (1, 12), "CubeArray", "vec4(p - 0.5, 0.3, p.x)"),
    (GL_TEXTURE_CUBE_MAP_ARRAY, (8, 8, 12), GL_TEXTURE_CUBE_MAP, (5, 6), "Cube", "vec3(p - 0.5, -0.3)"),
]


def sampled_view(original_target, size, target, layers, shape, position, format):
    """Each of the view's two levels as a draw sees it, before and after the second is generated from the first."""
    original = stored(original_target, GL_RGBA8, 3, *size)
    for level in range(3):
        halved = 1 if original_target == GL_TEXTURE_1D_ARRAY else 3 if original_target == GL_TEXTURE_3D else 2
        box = [side >> level * (axis < halved) for axis, side in enumerate(size)]
        box += [6] * (original_target == GL_TEXTURE_CUBE_MAP)
        upload = (glTextureSubImage1D, glTextureSubImage2D, glTextureSubImage3D)[len(box) - 1]
        upload(original, level, *[0] * len(box), *box, GL_RGBA, GL_UNSIGNED_BYTE, noise(4 * np.prod(box), seed=level))
    view(target, original, format, (1, 2), layers)
    glDeleteTextures(1, np.uint32([original]))
    glTexParameteri(target, GL_TEXTURE_MIN_FILTER, GL_NEAREST_MIPMAP_NEAREST)
    glTexParameteri(target, GL_TEXTURE_MAG_FILTER, GL_NEAREST)
    text = f"""uniform sampler{shape} image; out vec4 color; void main() {{
        vec2 p = fract((gl_FragCoord.xy + vec2(0.1, 0.2)) / 16.0);
        color = textureLod(image, {position}, floor(gl_FragCoord.y / 16.0)); }}"""
    glUseProgram(fragment_program(text))
    glDrawArrays(GL_TRIANGLES, 0, 3)
    before = pixels()
    if original_target != GL_TEXTURE_CUBE_MAP:  # of which Mesa generates the wrong faces
        glGenerateMipmap(target)
    glDrawArrays(GL_TRIANGLES, 0, 3)
    return checked(np.array([before, pixels()]))


@pytest.mark.sample("case", [(*each, format) for each in TARGETS for format in (GL_RGBA8, GL_RG16)], 4)
def test_a_view_of_another_target_samples_its_own_levels_and_layers(both, case):
    pictures, expected = both(sampled_view, *case, profile="core", exact=False)
    for picture in pictures:
        assert_close(picture, expected, 1)


def fetched_levels():
    original = stored(GL_TEXTURE_2D, GL_RGBA8, 6, 32, 32)
    for level in range(6):
        glClearTexImage(original, level, GL_RGBA, GL_UNSIGNED_BYTE, np.uint8([level] * 4))
    view(GL_TEXTURE_2D, original, GL_RGBA8, (1, 5))
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_BASE_LEVEL, 1)
    text = """uniform sampler2D image; out vec4 color;
        void main() { color = texelFetch(image, ivec2(0), int(gl_FragCoord.x) / 2); }"""
    glUseProgram(fragment_program(text))
    glDrawArrays(GL_TRIANGLES, 0, 3)
    return checked(pixels(8, 1)[0, ::2, 0].tolist())


def test_fetched_levels_count_from_the_views_base_level_even_on_swiftshader(adapters, swiftshader):
    assert on_adapters({*adapters, swiftshader}, fetched_levels, "core", (), exact=True) == [2, 3, 4, 5]


def compressed_view(first, second, block_bytes):
    original = stored(ARRAY, first, 1, 8, 8, 3)
    other = view(GL_TEXTURE_2D, original, second, layers=(1, 1))
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, GL_NEAREST)
    blocks = noise(12 * block_bytes) | 1
    glCompressedTextureSubImage3D(original, 0, 0, 0, 0, 8, 8, 3, first, blocks.nbytes, blocks)
    glCompressedTextureSubImage2D(other, 0, 4, 0, 4, 4, second, block_bytes, blocks[::-1].copy())
    text = "uniform sampler2D image; out vec4 color; void main() { color = abs(texture(image, gl_FragCoord.xy / 32)); }"
    glUseProgram(fragment_program(text))
    glDrawArrays(GL_TRIANGLES, 0, 3)
    glGetCompressedTextureImage(original, 0, blocks.nbytes, blocks)
    return checked((blocks, pixels(), read(original, 0, (GL_RED, GL_FLOAT), (3, 8, 8), "f4") * 255))


@pytest.mark.sample(
    "case",
    [
        (GL_COMPRESSED_RED_RGTC1, GL_COMPRESSED_SIGNED_RED_RGTC1, 8),
        (GL_COMPRESSED_SIGNED_RG_RGTC2, GL_COMPRESSED_RG_RGTC2, 16),
        (GL_COMPRESSED_RGBA_S3TC_DXT5_EXT, GL_COMPRESSED_SRGB_ALPHA_S3TC_DXT5_EXT, 16),
    ],
    1,
)
def test_a_compressed_view_shares_its_blocks(both, case):
    results, (blocks, *texels) = both(compressed_view, *case, profile="core", exact=False)
    for ours in results:
        np.testing.assert_equal(ours[0], blocks)
        for actual, expected in zip(ours[1:], texels, strict=True):
            assert_close(actual, expected, 4)  # decoders interpolate with different precisions


def multisample_view():
    glBindTexture(GL_TEXTURE_2D_MULTISAMPLE_ARRAY, original := glGenTextures(1))
    glTexStorage3DMultisample(GL_TEXTURE_2D_MULTISAMPLE_ARRAY, 4, GL_RGBA8, 4, 4, 3, True)
    glBindFramebuffer(GL_FRAMEBUFFER, glGenFramebuffers(1))
    glFramebufferTexture(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, original, 0)
    glClearBufferfv(GL_COLOR, 0, np.float32([0.2, 0.4, 0.6, 0.8]))
    other = view(GL_TEXTURE_2D_MULTISAMPLE, original, GL_RG16, layers=(1, 1))
    glFramebufferTexture(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, other, 0)
    glUseProgram(fragment_program("out vec4 color; void main() { color = vec4(1, 0.2, 0, 0); }"))
    glEnable(GL_SAMPLE_MASK)
    glSampleMaski(0, 0b0110)
    glDrawArrays(GL_TRIANGLES, 0, 3)
    glDisable(GL_SAMPLE_MASK)
    glBindFramebuffer(GL_FRAMEBUFFER, 0)
    text = """uniform sampler2DMSArray image; out vec4 color; void main() { ivec2 at = ivec2(gl_FragCoord.xy);
        color = texelFetch(image, ivec3(1, 2, at.x % 3), at.y % textureSamples(image)); }"""
    glUseProgram(fragment_program(text))
    glDrawArrays(GL_TRIANGLES, 0, 3)
    return checked(pixels(3, 8))


def test_a_multisample_view_keeps_each_sample(both):
    np.testing.assert_equal(*both(multisample_view, profile="core"))


def test_memory_is_freed_with_the_last_view(gl_adapter):
    with wgl.Context(4, 4, adapter=own_device(gl_adapter), memory_budget=12 << 20):
        gc.disable()  # no cycle may delay it
        try:
            for value in range(5):  # each turn needs 8 MiB
                original = stored(GL_TEXTURE_2D, GL_RGBA8, 1, 1024, 1024)
                other = view(GL_TEXTURE_2D, original, GL_R32UI)
                glClearTexImage(original, 0, GL_RGBA, GL_UNSIGNED_BYTE, np.uint8([value, 1, 0, 0]))
                glDeleteTextures([original])
                texel = np.zeros(1, "u4")
                glGetTextureSubImage(other, 0, 9, 9, 0, 1, 1, 1, *RAW[32][GL_R32UI], 4, texel)
                assert texel[0] == 256 + value
                glDeleteTextures([other])
        finally:
            gc.enable()


def format_classes():
    formats = [format for each in RAW.values() for format in each]
    formats += [*range(GL_COMPRESSED_RED_RGTC1, GL_COMPRESSED_SIGNED_RG_RGTC2 + 1), GL_DEPTH_COMPONENT16, GL_RGBA4]
    formats += range(GL_COMPRESSED_RGB_S3TC_DXT1_EXT, GL_COMPRESSED_RGBA_S3TC_DXT5_EXT + 1)
    formats += range(GL_COMPRESSED_SRGB_S3TC_DXT1_EXT, GL_COMPRESSED_SRGB_ALPHA_S3TC_DXT5_EXT + 1)
    pnames = [*range(GL_IMAGE_TEXEL_SIZE, GL_IMAGE_PIXEL_TYPE + 1), GL_VIEW_COMPATIBILITY_CLASS, GL_TEXTURE_VIEW]
    pnames += [GL_SHADER_IMAGE_LOAD, GL_TEXTURE_GATHER, GL_TEXTURE_GATHER_SHADOW, GL_IMAGE_FORMAT_COMPATIBILITY_TYPE]
    answers = {}
    for format, pname in product(formats, pnames):
        glGetInternalformativ(GL_TEXTURE_2D, format, pname, 1, out := np.zeros(1, "i4"))
        answers[label((format, pname))] = int(out[0])
    return checked(answers)


def test_formats_are_in_mesas_view_and_image_classes(both):
    ours, mesas = both(format_classes, profile="core")
    assert {key: (value, mesas[key]) for key, value in ours.items() if value != mesas[key]} == {}
