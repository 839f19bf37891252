"""Draws keep what they derive from the state. Whatever changes between them, the next must see it, as on Mesa."""

import ctypes
from random import Random

import numpy as np
import pytest
from support import *

from wgl.gl import *

CELL = 4
VERTEX = """#version 330 compatibility
layout(location = 5) in vec4 extra;
uniform vec4 lift;
out vec4 shade;
out vec2 place;
void main() {
    gl_Position = gl_ModelViewProjectionMatrix * gl_Vertex;
    shade = gl_Color * 0.5 + extra * 0.25 + lift;
    place = gl_MultiTexCoord0.xy;
}"""
FRAGMENTS = [
    f"""#version 330 compatibility
    uniform sampler2D picture;
    uniform vec4 tint;
    layout(std140) uniform Block {{ vec4 added; }};
    in vec4 shade;
    in vec2 place;
    void main() {{ gl_FragColor = {color}; }}"""
    for color in ("shade * texture(picture, place) + tint", "shade * 0.5 + added * 0.5", "gl_Fog.color * 0.5 + tint")
]
SWITCHES = (GL_BLEND, GL_DEPTH_TEST, GL_STENCIL_TEST, GL_TEXTURE_2D, GL_CULL_FACE, GL_LIGHTING, GL_COLOR_MATERIAL)
FORMATS = (GL_RGBA8, GL_RGB8, GL_LUMINANCE8, GL_ALPHA8, GL_RGBA16F, GL_SRGB8_ALPHA8)
CORNERS = np.array([(0, 0), (1, 0), (1, 1), (0, 1)], "f4")


class Scene:
    """Each draw covers one cell with one colour, so that rasterisers cannot differ."""

    def __init__(self, seed):
        self.random, self.pick = Random(seed), Random(seed + 1).choice
        self.textures = [texture(GL_TEXTURE_2D, GL_RGBA8, noise((2, 2, 4), seed=index)) for index in range(3)]
        self.target = texture(GL_TEXTURE_2D, GL_RGBA8, noise((SIZE, SIZE, 4)))
        self.framebuffer = framebuffer(self.target)
        glBindFramebuffer(GL_FRAMEBUFFER, 0)
        glBindTexture(GL_TEXTURE_2D, self.textures[0])
        self.sampler = glGenSamplers(1)
        glSamplerParameteri(self.sampler, GL_TEXTURE_MIN_FILTER, GL_NEAREST)
        self.programs = [program(VERTEX, fragment) for fragment in FRAGMENTS]
        self.positions, self.colors, self.indices, self.block = (glGenBuffers(1) for _ in range(4))
        for name, data in (
            (self.positions, CORNERS),
            (self.colors, np.tile(self.color(), 4)),
            (self.indices, np.array([0, 1, 2, 0, 2, 3], "u2")),
            (self.block, np.zeros(128, "f4")),
        ):
            glBindBuffer(GL_ARRAY_BUFFER, name)
            glBufferData(GL_ARRAY_BUFFER, data.nbytes, data, GL_DYNAMIC_DRAW)
        glBindBufferBase(GL_UNIFORM_BUFFER, 0, self.block)
        self.arrays = [glGenVertexArrays(1) for _ in range(2)]
        for name in self.arrays:
            glBindVertexArray(name)
            glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, self.indices)
            glBindBuffer(GL_ARRAY_BUFFER, self.positions)
            glVertexPointer(2, GL_FLOAT, 0, None)
            glEnableClientState(GL_VERTEX_ARRAY)
            glBindBuffer(GL_ARRAY_BUFFER, self.colors)
            glColorPointer(4, GL_FLOAT, 0, None)
        glEnableClientState(GL_COLOR_ARRAY)
        glEnable(GL_LIGHT0)
        glTexCoord2f(0.25, 0.25)
        glClear(GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT)

    def color(self):
        return np.array([self.random.randrange(256) / 255 for _ in range(4)], "f4")

    def write(self, name, data):
        glListBase(0)  # makes Mesa draw a waiting glRect, which would otherwise get the new contents
        glBindBuffer(GL_COPY_WRITE_BUFFER, name)
        if self.pick((True, False)):
            glBufferSubData(GL_COPY_WRITE_BUFFER, 0, data.nbytes, data)
        else:
            glBufferData(GL_COPY_WRITE_BUFFER, data.nbytes, data, GL_STREAM_DRAW)

    def uniform(self, name):
        chosen = self.pick(self.programs)
        return chosen, glGetUniformLocation(chosen, name)

    def on_unit(self, action):
        glActiveTexture(self.pick((GL_TEXTURE0, GL_TEXTURE0, GL_TEXTURE1)))
        action()
        glActiveTexture(GL_TEXTURE0)

    def change(self):
        pick, color, texels = self.pick, self.color(), noise((2, 2, 4), seed=self.random.randrange(99))
        upload = (GL_RGBA, GL_UNSIGNED_BYTE, texels)
        pick(
            [
                *[lambda: pick((glEnable, glDisable))(pick(SWITCHES))] * 3,
                *[lambda: glUseProgram(pick((0, 0, *self.programs)))] * 2,
                *[lambda: self.on_unit(lambda: glBindTexture(GL_TEXTURE_2D, pick(self.textures)))] * 3,
                lambda: glBindSampler(0, pick((0, self.sampler))),
                lambda: glBindVertexArray(pick(self.arrays)),
                lambda: glBindFramebuffer(GL_FRAMEBUFFER, pick((0, 0, self.framebuffer))),
                lambda: glBindBufferRange(GL_UNIFORM_BUFFER, 0, self.block, pick((0, 256)), 16),
                lambda: glTexImage2D(GL_TEXTURE_2D, 0, pick(FORMATS), 2, 2, 0, *upload),
                lambda: glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 2, 2, *upload),
                lambda: glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_SWIZZLE_R, pick((GL_RED, GL_BLUE))),
                lambda: glTexEnvi(GL_TEXTURE_ENV, GL_TEXTURE_ENV_MODE, pick((GL_MODULATE, GL_REPLACE, GL_ADD))),
                lambda: glTexCoord2f(pick((0.25, 0.75)), pick((0.25, 0.75))),
                lambda: glColor4fv(color),
                lambda: glVertexAttrib4fv(5, color),
                # Opaque, since Mesa can keep this alpha after GL_COLOR_MATERIAL should have replaced it.
                lambda: glMaterialfv(GL_FRONT, GL_DIFFUSE, np.float32([*color[:3], 1])),
                lambda: glLightfv(GL_LIGHT0, GL_DIFFUSE, color),
                lambda: glFogfv(GL_FOG_COLOR, color),
                lambda: glProgramUniform4fv(*self.uniform(pick((b"tint", b"lift"))), 1, color / 4),
                lambda: glProgramUniform1i(*self.uniform(b"picture"), pick((0, 1))),
                lambda: glProgramUniform1iv(*self.uniform(b"picture"), 1, np.array([pick((0, 1))], "i4")),
                lambda: self.write(self.colors, np.tile(color, 4)),
                lambda: self.write(self.block, np.repeat([color, color[::-1]], 16, axis=0)),
                lambda: self.write(self.indices, np.array(pick(([0, 1, 2, 0, 2, 3], [2, 1, 0, 3, 2, 0])), "u2")),
                lambda: glBlendFunc(*pick(((GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA), (GL_CONSTANT_COLOR, GL_ZERO)))),
                lambda: glBlendColor(*color),
                lambda: glDepthFunc(pick((GL_LESS, GL_ALWAYS, GL_GEQUAL))),
                lambda: glStencilFunc(pick((GL_ALWAYS, GL_EQUAL)), pick((0, 1)), 0xFF),
                lambda: glStencilOp(GL_KEEP, GL_KEEP, pick((GL_KEEP, GL_INCR, GL_REPLACE))),
                lambda: glColorMask(True, pick((True, True, False)), True, True),
                lambda: glClear(pick((GL_DEPTH_BUFFER_BIT, GL_STENCIL_BUFFER_BIT))),
            ]
        )()

    def draw(self, cell):
        row, column = divmod(cell, SIZE // CELL)
        glLoadIdentity()
        glOrtho(0, SIZE // CELL, 0, SIZE // CELL, -1, 1)
        glTranslatef(column, row, self.pick((-0.5, 0, 0.5)))
        way = self.pick(("elements", "elements", "arrays", "immediate"))
        if way == "immediate":
            glRectf(0, 0, 1, 1)
        elif way == "arrays":
            glDrawArrays(GL_TRIANGLE_FAN, 0, 4)
        else:
            glDrawElements(GL_TRIANGLES, 6, GL_UNSIGNED_SHORT, ctypes.c_void_p(0))


def changing_scene(seed):
    scene, pictures = Scene(seed), []
    for _ in range(2):
        for cell in range((SIZE // CELL) ** 2):
            for _ in range(scene.pick((0, 1, 1, 2))):
                scene.change()
            scene.draw(cell)
    for name in (0, scene.framebuffer):
        glBindFramebuffer(GL_FRAMEBUFFER, name)
        pictures.append(pixels()[::CELL, ::CELL])
    return checked(pictures)


@pytest.mark.sample("seed", range(40), 2)
def test_every_change_between_draws_is_seen(both, seed):
    ours, mesas = both(changing_scene, seed, exact=False)
    for pictures in ours:
        assert_close(pictures, mesas, 3)
