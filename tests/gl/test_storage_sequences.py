"""Random sequences of dispatches, draws and transfers on the same buffers and textures, held against NumPy."""

import ctypes
import random
from typing import NamedTuple

import numpy as np
from storage_support import *
from support import *

from wgl.gl import *

WORDS, BYTES = 16, 64  # of each place, which is a range of a buffer or 4 x 4 texels
RANGE_STEP = 256
TEXELS = (GL_RED_INTEGER, GL_UNSIGNED_INT)

# The ways to reach a place: a declaration, and the code that reads word `i` or writes `value` to it.
LOADS = {
    "block": ("layout(std430, binding = 0) buffer In { uint given[]; };", "given[i]"),
    "uniform block": ("layout(std140) uniform In { uvec4 given[4]; };", "given[i / 4][i % 4]"),
    "buffer sampler": ("uniform usamplerBuffer given;", "texelFetch(given, i).x"),
    "sampler": ("uniform usampler2D given;", "texelFetch(given, at, 0).x"),
    "image": ("layout(r32ui, binding = 0) uniform uimage2D given;", "imageLoad(given, at).x"),
}
STORES = {
    "block": ("layout(std430, binding = 1) buffer Out { uint made[]; };", "made[i] = value"),
    "buffer image": ("layout(r32ui, binding = 1) uniform uimageBuffer made;", "imageStore(made, i, uvec4(value))"),
    "image": ("layout(r32ui, binding = 1) uniform uimage2D made;", "imageStore(made, at, uvec4(value))"),
    "atomic": ("layout(r32ui, binding = 1) uniform uimage2D made;", "imageAtomicAdd(made, at, value)"),
    "attachment": ("out uint made;", "made = value"),
}


class Range(NamedTuple):
    words: np.ndarray  # the model
    buffer: int
    offset: int
    texture: int  # a buffer texture


class Texels(NamedTuple):
    words: np.ndarray  # the model
    texture: int
    level: int
    layer: int
    view: int  # of just these texels
    byte_view: int  # the same as GL_RGBA8UI, or else `view`


def created(target):
    glCreateTextures(target, 1, names := np.zeros(1, "u4"))
    return int(names[0])


def ranges_of_a_buffer():
    name = buffer(np.zeros(2 * RANGE_STEP, "u1"))
    for offset in (0, RANGE_STEP):
        glTextureBufferRange(texture := created(GL_TEXTURE_BUFFER), GL_R32UI, name, offset, BYTES)
        yield Range(np.zeros(WORDS, "u4"), name, offset, texture)


def layers_of_a_texture(level, layers, formats):
    name = created(GL_TEXTURE_2D_ARRAY)
    glTextureStorage3D(name, level + 1, GL_R32UI, 4 << level, 4 << level, layers)
    glClearTexImage(name, level, *TEXELS, None)
    glTextureParameteri(name, GL_TEXTURE_MIN_FILTER, GL_NEAREST)
    glTextureParameteri(name, GL_TEXTURE_MAG_FILTER, GL_NEAREST)
    for layer in range(layers):
        views = [glGenTextures(1) for _ in formats]
        for view, format in zip(views, formats, strict=True):
            glTextureView(view, GL_TEXTURE_2D, name, format, level, 1, layer, 1)
            glTextureParameteri(view, GL_TEXTURE_MIN_FILTER, GL_NEAREST)
            glTextureParameteri(view, GL_TEXTURE_MAG_FILTER, GL_NEAREST)
        yield Texels(np.zeros(WORDS, "u4"), name, level, layer, views[0], views[-1])


class Sequence:
    def __init__(self, seed):
        self.random, self.programs = random.Random(seed), {}
        self.places = [*ranges_of_a_buffer(), *ranges_of_a_buffer(), *layers_of_a_texture(0, 1, [GL_R32UI])]
        self.places += layers_of_a_texture(1, 2, [GL_R32UI, GL_RGBA8UI])
        glBindFramebuffer(GL_FRAMEBUFFER, glGenFramebuffers(1))
        glFramebufferParameteri(GL_FRAMEBUFFER, GL_FRAMEBUFFER_DEFAULT_WIDTH, 4)
        glFramebufferParameteri(GL_FRAMEBUFFER, GL_FRAMEBUFFER_DEFAULT_HEIGHT, 4)
        glViewport(0, 0, 4, 4)

    def _use_program(self, stage, load, store):
        if (stage, load, store) not in self.programs:
            (source, loaded), (target, stored) = LOADS[load], STORES[store]
            index = {
                "compute": "gl_LocalInvocationIndex",
                "vertex": "gl_VertexID",
                "fragment": "int(gl_FragCoord.y) * 4 + int(gl_FragCoord.x)",
            }[stage]
            code = f"""{source} {target} layout(location = 9) uniform uint step;
                void main() {{
                    int i = int({index}); ivec2 at = ivec2(i % 4, i / 4); uint value = 3u * {loaded} + step; {stored};
                }}"""
            if stage == "vertex":
                name = drawing("void main() { discard; }", f"#version 450\n{code}")
            else:
                name = compute(code, (WORDS, 1, 1)) if stage == "compute" else drawing(code)
            self.programs[stage, load, store] = name
        glUseProgram(self.programs[stage, load, store])

    def _bind(self, place, index, way):
        if way in ("block", "uniform block"):
            target = GL_SHADER_STORAGE_BUFFER if way == "block" else GL_UNIFORM_BUFFER
            glBindBufferRange(target, index, place.buffer, place.offset, BYTES)
        elif way in ("sampler", "buffer sampler"):
            glBindTextureUnit(0, place.view if way == "sampler" else place.texture)
        elif way == "attachment":
            glFramebufferTexture(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, place.view, 0)
        else:
            name = place.texture if way == "buffer image" else self.random.choice([place.view, place.byte_view])
            glBindImageTexture(index, name, 0, False, 0, GL_READ_WRITE, GL_R32UI)

    def shade(self, source, target):
        choose = self.random.choice
        load = choose(["block", "uniform block", "buffer sampler"] if type(source) is Range else ["sampler", "image"])
        store = choose(["block", "buffer image"] if type(target) is Range else ["image", "atomic", "attachment"])
        stage = "fragment" if store == "attachment" else choose(["compute", "compute", "fragment", "vertex"])
        self._use_program(stage, load, store)
        glFramebufferTexture(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, 0, 0)
        self._bind(source, 0, load)
        self._bind(target, 1, store)
        glUniform1ui(9, step := self.random.randrange(100))
        for _ in range(choose([1, 2, 3])):  # the later commands find all their state bound
            if stage == "compute":
                glDispatchCompute(1, 1, 1)
            else:
                glDrawArrays(*((GL_POINTS, 0, WORDS) if stage == "vertex" else (GL_TRIANGLES, 0, 3)))
            glMemoryBarrier(GL_ALL_BARRIER_BITS)
            target.words[:] = 3 * source.words + step + target.words * (store == "atomic")
            choose([self.upload, self.clear, self.copy, self.compare, self.flush, self.rest, self.rest])(
                *self.random.sample([source, target], 2)
            )

    def upload(self, _, target):
        target.words[:] = [self.random.getrandbits(32) for _ in range(WORDS)]
        if type(target) is Texels:
            glTextureSubImage3D(target.texture, target.level, 0, 0, target.layer, 4, 4, 1, *TEXELS, target.words)
        elif self.random.random() < 0.5:
            glNamedBufferSubData(target.buffer, target.offset, BYTES, target.words)
        else:
            access = GL_MAP_WRITE_BIT | self.random.choice([0, GL_MAP_INVALIDATE_RANGE_BIT])
            ctypes.memmove(glMapNamedBufferRange(target.buffer, target.offset, BYTES, access), raw(target.words), BYTES)
            glUnmapNamedBuffer(target.buffer)

    def clear(self, _, target):
        target.words[:] = self.random.randrange(100)
        if type(target) is Range:
            glClearNamedBufferSubData(target.buffer, GL_R32UI, target.offset, BYTES, *TEXELS, target.words)
        else:
            glCreateFramebuffers(1, names := np.zeros(1, "u4"))
            glNamedFramebufferTexture(int(names[0]), GL_COLOR_ATTACHMENT0, target.view, 0)
            glClearNamedFramebufferuiv(int(names[0]), GL_COLOR, 0, target.words[:4])

    def copy(self, source, target):
        target.words[:] = source.words
        if type(source) is type(target) is Range:
            glCopyNamedBufferSubData(source.buffer, target.buffer, source.offset, target.offset, BYTES)
        elif type(source) is type(target):
            corner = (GL_TEXTURE_2D, 0, 0, 0, 0)
            glCopyImageSubData(source.byte_view, *corner, target.view, *corner, 4, 4, 1)
        elif type(source) is Range:
            glBindBuffer(GL_PIXEL_UNPACK_BUFFER, source.buffer)
            glTextureSubImage2D(target.view, 0, 0, 0, 4, 4, *TEXELS, ctypes.c_void_p(source.offset))
            glBindBuffer(GL_PIXEL_UNPACK_BUFFER, 0)
        else:
            glBindBuffer(GL_PIXEL_PACK_BUFFER, target.buffer)
            glGetTextureImage(source.view, 0, *TEXELS, BYTES, ctypes.c_void_p(target.offset))
            glBindBuffer(GL_PIXEL_PACK_BUFFER, 0)

    def compare(self, source, _):
        found = np.zeros(WORDS, "u4")
        if type(source) is Range:
            glGetNamedBufferSubData(source.buffer, source.offset, BYTES, found)
        else:
            glGetTextureImage(source.view, 0, *TEXELS, BYTES, found)
        np.testing.assert_equal(found, source.words)

    def flush(self, *_):
        glFlush()

    def rest(self, *_):
        """Do nothing, so that the next command can join the open pass."""

    def run(self, steps):
        for _ in range(steps):
            action = self.random.choice([self.shade, self.shade, self.shade, self.upload, self.clear, self.copy])
            action(*self.random.sample(self.places, 2))
        for place in self.places:
            self.compare(place, None)


def test_every_command_sees_the_earlier_ones(context):
    Sequence(seed=102).run(60)
