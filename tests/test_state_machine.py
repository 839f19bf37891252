"""Random sequences of calls, valid and not, with the NumPy model following along."""

import ctypes
from dataclasses import dataclass

import numpy as np
import pytest
from hypothesis import HealthCheck, Phase, seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule, run_state_machine_as_test
from support import *

import wgl
from wgl import model
from wgl.gl import *

FORMATS = ["GL_RGBA8", "GL_RGB565", "GL_RGBA16F", "GL_R8", "GL_RGBA8_SNORM", "GL_RG32F"]
TARGETS = [GL_TEXTURE_2D, GL_TEXTURE_3D, GL_TEXTURE_2D_ARRAY, GL_TEXTURE_CUBE_MAP]
CLIENTS = [("GL_RGBA", "GL_UNSIGNED_BYTE"), ("GL_BGR", "GL_UNSIGNED_BYTE"), ("GL_RGB", "GL_UNSIGNED_SHORT_5_6_5")]
LONG_CALLS = 100_000

picks = st.integers(0, 11)
offsets = st.tuples(*[st.sampled_from([0, 0, 0, 1, 1, 2, 5, -1])] * 3)
sizes = st.tuples(*[st.sampled_from([1, 1, 2, 2, 3, 4, 0, 6])] * 3)
corners = st.tuples(*[st.integers(-2, 5)] * 2)
colors = st.tuples(*[st.sampled_from([0, 0.25, 0.75, 1, 2, -0.375])] * 4)


@dataclass(eq=False)
class Image:
    """One level of a texture, or the window."""

    name: int
    target: int
    level: int
    format: str
    texels: np.ndarray

    def where(self, offset, size):
        """The box as an index, or None if it is not inside."""
        ends = np.add(offset, size)
        inside = min(offset) >= 0 and (ends <= self.texels.shape[2::-1]).all()
        return tuple(map(slice, offset[::-1], ends[::-1])) if inside else None

    def write(self, where, values):
        self.texels[where] = model.store(model.describe(self.format), np.asarray(values, "f4"))


class Machine(RuleBasedStateMachine):
    adapter = None
    calls = 0

    def __init__(self):
        super().__init__()
        self.context = wgl.Context(6, 6, adapter=self.adapter)
        self.context.make_current()
        self.window = Image(0, 0, 0, "GL_RGBA8", np.zeros((1, 6, 6, 4)))
        self.images, self.attached, self.layer = [], self.window, 0
        self.framebuffer, self.buffer = glCreateFramebuffers(1), glCreateBuffers(1)
        self.scissor, self.mask = None, np.ones(4, bool)

    def teardown(self):
        try:
            glBindBuffer(GL_PIXEL_UNPACK_BUFFER, 0)
            for index in range(len(self.images)):
                self.read_texture(index, False)
            self.read_pixels()
        finally:
            type(self).calls += self.context.driver.call_count
            self.context.close()

    def pick(self, index):
        return self.images[index % len(self.images)]

    def attempt(self, is_valid, call, *arguments):
        if is_valid:
            call(*arguments)
        else:
            with pytest.raises(GLError):
                call(*arguments)
        return is_valid

    @initialize(kind=st.sampled_from(TARGETS))
    def begin(self, kind):
        self.create(kind, "GL_RGBA8", True)

    @rule(kind=st.sampled_from(TARGETS), format=st.sampled_from(FORMATS), immutable=st.booleans())
    def create(self, kind, format, immutable):
        if len(self.images) > 8:
            return
        glBindTexture(kind, name := glGenTextures(1))
        glTexParameteri(kind, GL_TEXTURE_MAX_LEVEL, 1)
        for level in range(2):
            size = (6 >> level, 6 >> level, {GL_TEXTURE_2D: 1, GL_TEXTURE_3D: 4 >> level}.get(kind, 6))
            is_flat = kind in (GL_TEXTURE_2D, GL_TEXTURE_CUBE_MAP)
            if immutable and not level:
                (glTexStorage2D if is_flat else glTexStorage3D)(kind, 2, gl(format), *size[: 3 - is_flat])
            for image in (
                ()
                if immutable
                else range(GL_TEXTURE_CUBE_MAP_POSITIVE_X, GL_TEXTURE_CUBE_MAP_NEGATIVE_Z + 1)
                if kind == GL_TEXTURE_CUBE_MAP
                else [kind]
            ):
                (glTexImage2D if is_flat else glTexImage3D)(
                    image, level, gl(format), *size[: 3 - is_flat], 0, GL_RGBA, GL_FLOAT, None
                )
            self.images.append(
                Image(name, kind, level, format, model.store(model.describe(format), np.zeros((*size[::-1], 4))))
            )

    @rule(index=picks)
    def delete(self, index):
        name = self.pick(index).name
        if len(self.images) > 2:
            glDeleteTextures([name])
            self.images = [image for image in self.images if image.name != name]
            if self.attached.name == name:
                assert glCheckFramebufferStatus(GL_FRAMEBUFFER) == GL_FRAMEBUFFER_INCOMPLETE_MISSING_ATTACHMENT
                self.use_window()

    @rule()
    def use_window(self):
        glBindFramebuffer(GL_FRAMEBUFFER, 0)
        self.attached, self.layer = self.window, 0

    @rule(index=picks, layer=picks)
    def attach(self, index, layer):
        image = self.attached = self.pick(index)
        self.layer = layer % len(image.texels)
        glBindFramebuffer(GL_FRAMEBUFFER, self.framebuffer)
        if image.target == GL_TEXTURE_2D:
            glFramebufferTexture(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, image.name, image.level)
        else:
            glFramebufferTextureLayer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, image.name, image.level, self.layer)

    @rule(
        index=picks,
        offset=offsets,
        size=sizes,
        client=st.sampled_from(CLIENTS),
        alignment=st.sampled_from([1, 4]),
        buffered=st.booleans(),
        salt=picks,
    )
    def upload(self, index, offset, size, client, alignment, buffered, salt):
        image, dimensions = self.pick(index), 3
        if image.target == GL_TEXTURE_2D:
            offset, size, dimensions = (*offset[:2], 0), (*size[:2], 1), 2
        data = noise(1024, seed=salt)
        values = (
            model.unpack(data[model.addresses(size, model.pixel_bytes(*client), {"ALIGNMENT": alignment})], *client)
            if min(size)
            else None
        )
        glPixelStorei(GL_UNPACK_ALIGNMENT, alignment)
        if buffered:
            glNamedBufferData(self.buffer, data, GL_STREAM_DRAW)
            glBindBuffer(GL_PIXEL_UNPACK_BUFFER, self.buffer)
        call, where = glTextureSubImage3D if dimensions == 3 else glTextureSubImage2D, image.where(offset, size)
        if self.attempt(
            where,
            call,
            image.name,
            image.level,
            *offset[:dimensions],
            *size[:dimensions],
            *map(gl, client),
            ctypes.c_void_p(0) if buffered else data,
        ) and min(size):
            image.write(where, values)
        data[:] = 0  # which must not reach the texture
        glBindBuffer(GL_PIXEL_UNPACK_BUFFER, 0)

    def model_copy(self, image, offset, corner, size):
        window = self.attached.texels[self.layer].copy()
        x, y = np.maximum(corner, 0)
        part = window[y : max(corner[1] + size[1], 0), x : max(corner[0] + size[0], 0)]
        if part.size:
            image.write(
                image.where((offset[0] + x - corner[0], offset[1] + y - corner[1], offset[2]), (*part.shape[1::-1], 1)),
                part,
            )

    @rule(
        index=picks,
        copies=st.lists(st.tuples(offsets, corners, sizes), min_size=1, max_size=4),
        way=st.sampled_from(["bound", "named", "table"]),
    )
    def copy(self, index, copies, way):
        image = self.pick(index)
        copies = [
            ((*offset[:2], offset[2] * (image.target != GL_TEXTURE_2D)), corner, (*size[:2], 1))
            for offset, corner, size in copies
        ]
        if way == "table":
            rows = [(*offset, *corner, *size[:2]) for offset, corner, size in copies]
            if self.attempt(
                all(image.where(offset, size) for offset, _, size in copies),
                self.context.copy_rects,
                image.name,
                image.level,
                rows,
            ):
                for each in copies:
                    self.model_copy(image, *each)
            return
        glBindTexture(image.target, image.name)
        is_bound, dimensions = (
            way == "bound" and image.target != GL_TEXTURE_CUBE_MAP,
            2 if image.target == GL_TEXTURE_2D else 3,
        )
        call = getattr(wgl.gl, f"glCopy{'Tex' if is_bound else 'Texture'}SubImage{dimensions}D")
        for offset, corner, size in copies:
            if self.attempt(
                image.where(offset, size),
                call,
                image.target if is_bound else image.name,
                image.level,
                *offset[:dimensions],
                *corner,
                *size[:2],
            ):
                self.model_copy(image, offset, corner, size)

    @rule(first=picks, second=picks, start=offsets, offset=offsets, size=sizes)
    def copy_image(self, first, second, start, offset, size):
        read, written = self.pick(first), self.pick(second)
        if read.format == written.format:
            sides = read.where(start, size), written.where(offset, size)
            if self.attempt(
                all(sides),
                glCopyImageSubData,
                read.name,
                read.target,
                read.level,
                *start,
                written.name,
                written.target,
                written.level,
                *offset,
                *size,
            ):
                written.texels[sides[1]] = read.texels[sides[0]].copy()

    @rule(index=picks, offset=offsets, size=sizes, color=colors)
    def clear_texture(self, index, offset, size, color):
        image = self.pick(index)
        if self.attempt(
            where := image.where(offset, size),
            glClearTexSubImage,
            image.name,
            image.level,
            *offset,
            *size,
            GL_RGBA,
            GL_FLOAT,
            list(color),
        ):
            image.write(where, color)

    @rule(
        scissor=st.none() | st.tuples(corners, sizes), mask=st.sampled_from([(1, 1, 1, 1), (1, 1, 1, 1), (1, 0, 1, 0)])
    )
    def restrict(self, scissor, mask):
        self.scissor, self.mask = scissor, np.array(mask, bool)
        glColorMask(*mask)
        (glEnable if scissor else glDisable)(GL_SCISSOR_TEST)
        if scissor:
            glScissor(*scissor[0], *scissor[1][:2])

    def paint(self, values, mask):
        """Write over the attached layer, within the scissor box."""
        (x, y), (width, height, _) = self.scissor or ((0, 0), (6, 6, 1))
        where = (self.layer, slice(max(y, 0), max(y + height, 0)), slice(max(x, 0), max(x + width, 0)))
        old = self.attached.texels[where]
        self.attached.write(
            where, np.where(mask, np.broadcast_to(values, self.attached.texels.shape[1:])[where[1:]], old)
        )

    @rule(color=colors)
    def clear(self, color):
        glClearColor(*color)
        glClear(GL_COLOR_BUFFER_BIT)
        self.paint(color, self.mask)

    @rule(color=colors)
    def draw(self, color):
        glColor4f(*color)
        glRectf(-1, -1, 1, 1)
        self.paint(np.clip(color, 0, 1), self.mask)

    @rule()
    def blit_window_upside_down(self):
        if self.attached is not self.window:
            size = self.attached.texels.shape[1]
            glBlitNamedFramebuffer(
                0, self.framebuffer, 0, size, size, 0, 0, 0, size, size, GL_COLOR_BUFFER_BIT, GL_NEAREST
            )
            self.paint(self.window.texels[0, size - 1 :: -1, :size], True)

    @rule(call=st.sampled_from([glFlush, glFinish]))
    def submit(self, call):
        call()

    @rule(index=picks, buffered=st.booleans())
    def read_texture(self, index, buffered):
        image = self.pick(index)
        if buffered:
            glNamedBufferData(self.buffer, image.texels.size * 4, None, GL_STREAM_READ)
            glBindBuffer(GL_PIXEL_PACK_BUFFER, self.buffer)
        result = glGetTextureImage(image.name, image.level, GL_RGBA, GL_FLOAT)
        if buffered:
            glBindBuffer(GL_PIXEL_PACK_BUFFER, 0)
            result = glGetNamedBufferSubData(self.buffer, 0, image.texels.size * 4).view("f4")
        np.testing.assert_array_equal(result.reshape(image.texels.shape), image.texels.astype("f4"))

    @rule()
    def read_pixels(self):
        glClampColor(GL_CLAMP_READ_COLOR, GL_FALSE)
        expected = self.attached.texels[self.layer].astype("f4")
        np.testing.assert_array_equal(glReadPixels(0, 0, *expected.shape[:2], GL_RGBA, GL_FLOAT), expected)


def test_any_sequence_of_calls_follows_the_model(gl_adapter, request):
    is_long = request.config.getoption("--long")
    examples = 100 if is_long else 40 if request.config.getoption("--full") else 6
    options = settings(
        max_examples=examples,
        stateful_step_count=80,
        deadline=None,
        database=None,
        suppress_health_check=list(HealthCheck),
        phases=[Phase.generate, Phase.shrink],
    )
    Machine.adapter, Machine.calls = gl_adapter, 0
    for round in range(1000):
        run_state_machine_as_test(seed(round)(lambda: Machine()), settings=options)
        if not is_long or Machine.calls >= LONG_CALLS:
            break
    print(f"{Machine.calls} calls on {gl_adapter}")
    assert Machine.calls >= (LONG_CALLS if is_long else 100)
