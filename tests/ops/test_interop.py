"""Textures that pass between GL and other wgpu code."""

import numpy as np
import pytest
import wgpu
from storage_support import drawing
from support import *

import wgl
from wgl.gl import *

GIVEN = noise((4, 6, 4))


@pytest.mark.parametrize(
    "format, order", [("rgba8unorm", [0, 1, 2, 3]), ("bgra8unorm", [2, 1, 0, 3]), ("rgba8unorm-srgb", [0, 1, 2, 3])]
)
def test_a_wgpu_texture_as_read_buffer_and_as_destination(gl_adapter, format, order):
    device = own_device(gl_adapter)
    shared = device.create_texture(size=(6, 4, 1), format=format, usage="TEXTURE_BINDING|COPY_SRC|COPY_DST")
    device.queue.write_texture({"texture": shared}, GIVEN[..., order].copy(), {"bytes_per_row": 24}, shared.size)
    with wgl.Context(6, 4, adapter=device) as context:
        name = context.import_texture(shared)
        framebuffer(name)
        np.testing.assert_array_equal(pixels(6, 4), GIVEN)
        source(~GIVEN, GL_RGBA16)
        glCopyTextureSubImage2D(name, 0, 0, 0, 0, 0, 6, 3)
        glClearTexSubImage(name, 0, 0, 3, 0, 6, 1, 1, GL_RGBA, GL_FLOAT, None)
    result = np.frombuffer(
        device.queue.read_texture({"texture": shared}, {"bytes_per_row": 24}, shared.size), "u1"
    ).reshape(4, 6, 4)
    np.testing.assert_array_equal(result[..., order], np.concatenate([~GIVEN[:3], 0 * GIVEN[3:]]))


@pytest.mark.parametrize("format, order", [("rgba8unorm-srgb", [0, 1, 2, 3]), ("bgra8unorm-srgb", [2, 1, 0, 3])])
def test_an_imported_srgb_texture_can_skip_decoding(gl_adapter, format, order):
    device = own_device(gl_adapter)
    shared = device.create_texture(size=(6, 4, 1), format=format, usage="TEXTURE_BINDING|COPY_DST")
    device.queue.write_texture({"texture": shared}, GIVEN[..., order].copy(), {"bytes_per_row": 24}, shared.size)
    encoded = GIVEN[..., :3] / 255
    decoded = np.where(encoded <= 0.04045, encoded / 12.92, ((encoded + 0.055) / 1.055) ** 2.4)
    with wgl.Context(6, 4, adapter=device) as context:
        glBindTexture(GL_TEXTURE_2D, context.import_texture(shared))
        drawing("uniform sampler2D t; out vec4 c; void main() { c = texture(t, gl_FragCoord.xy / vec2(6, 4)); }")
        for wrap in (GL_REPEAT, GL_MIRROR_CLAMP_TO_EDGE):  # the second is filtered in the shader
            glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_S, wrap)
            for mode, expected in ((GL_DECODE_EXT, decoded), (GL_SKIP_DECODE_EXT, encoded)):
                glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_SRGB_DECODE_EXT, mode)
                glDrawArrays(GL_TRIANGLES, 0, 3)
                assert_close(pixels(6, 4)[..., :3], 255 * expected, 1.5)


@pytest.mark.parametrize("internalformat", [GL_RGBA8, GL_RGB565], ids=label)
def test_an_exported_volume_stays_the_textures_storage(context, internalformat):
    solid = (GIVEN > 127).astype("u1") * 255 | np.array([0, 0, 0, 255], "u1")
    name = texture(GL_TEXTURE_3D, internalformat, np.stack([solid] * 3))
    exported = context.export_texture(name)
    assert (exported.dimension, exported.size, exported.format) == ("3d", (6, 4, 3), "rgba8unorm")
    source(solid[::-1])
    glCopyTexSubImage3D(GL_TEXTURE_3D, 0, 0, 0, 1, 0, 0, 6, 4)
    glFlush()
    context.device.queue.write_texture(
        {"texture": exported, "origin": (0, 0, 2)}, b"\xff" * 96, {"bytes_per_row": 24}, (6, 4, 1)
    )
    np.testing.assert_array_equal(
        glGetTexImage(GL_TEXTURE_3D, 0, GL_RGBA, GL_UNSIGNED_BYTE), [solid, solid[::-1], solid | 255]
    )
    assert context.export_texture(name) is exported


def test_a_texture_that_cannot_be_shared_is_refused(context, gl_adapter):
    other = own_device(gl_adapter)
    for device, usage, message in (
        (other, wgpu.TextureUsage.TEXTURE_BINDING, "another device"),
        (context.device, wgpu.TextureUsage.COPY_DST, "TEXTURE_BINDING"),
    ):
        with pytest.raises(ValueError, match=message):
            context.import_texture(device.create_texture(size=(1, 1, 1), format="rgba8unorm", usage=usage))
