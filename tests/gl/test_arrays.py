"""Pixel data as people hold it."""

import array
import ctypes

import numpy as np
import pytest
from PIL import Image
from support import noise

from wgl.gl import *

CLEAN = noise((3, 4, 4), "u2")


def read_only(pixels):
    pixels = pixels.copy()
    pixels.flags.writeable = False
    return pixels


class ThroughDlpack:
    def __init__(self, pixels):
        self.__dlpack__, self.__dlpack_device__ = pixels.__dlpack__, pixels.__dlpack_device__


class ThroughInterface:
    def __init__(self, pixels):
        self.pixels, self.__array_interface__ = pixels, pixels.__array_interface__


class LikeCupy:
    """Has CuPy's interface, refuses implicit conversion as CuPy does, and copies to the host with `get`."""

    def __init__(self, pixels):
        self.__cuda_array_interface__ = {
            "shape": pixels.shape,
            "typestr": pixels.dtype.str,
            "data": (1, False),
            "version": 3,
        }
        self.get = pixels.copy

    def __array__(self, *_, **__):
        raise TypeError("Implicit conversion to a NumPy array is not allowed")


FORMS = {
    "strided": lambda pixels: np.repeat(pixels, 2, axis=1)[:, ::2],
    "flipped": lambda pixels: pixels[::-1, :, ::-1].copy()[::-1, :, ::-1],
    "fortran": np.asfortranarray,
    "read-only": read_only,
    "big-endian": lambda pixels: pixels.astype(">u2"),
    "longer, big-endian": lambda pixels: np.append(pixels, pixels).astype(">u2"),
    "bytes": np.ndarray.tobytes,
    "bytearray": lambda pixels: bytearray(pixels.tobytes()),
    "memoryview": memoryview,
    "array.array": lambda pixels: array.array("H", pixels.ravel()),
    "ctypes": lambda pixels: (ctypes.c_ushort * pixels.size)(*pixels.ravel()),
    "ctypes string": lambda pixels: ctypes.create_string_buffer(pixels.tobytes()),
    "pointer": lambda pixels: pixels.ctypes.data_as(ctypes.POINTER(ctypes.c_ushort)),
    "address": lambda pixels: ctypes.c_void_p(pixels.ctypes.data),
    "list": np.ndarray.tolist,
    "int64": lambda pixels: pixels.astype(int),
    "dlpack": ThroughDlpack,
    "array interface": ThroughInterface,
    "cuda array interface": LikeCupy,
}


def round_trip(data, format=GL_RGBA, type=GL_UNSIGNED_SHORT, internalformat=GL_RGBA16):
    glTexImage2D(GL_TEXTURE_2D, 0, internalformat, 4, 3, 0, format, type, data)
    return glGetTexImage(GL_TEXTURE_2D, 0, format, type)


def test_every_form_gives_the_same_texels(context):
    for name, form in FORMS.items():
        np.testing.assert_array_equal(round_trip(form(CLEAN)), CLEAN, err_msg=name)


def test_floats_convert_to_the_type(context):
    doubles = noise((3, 4, 4), "f8")
    for data in (doubles, doubles.tolist(), doubles.astype(">f8")):
        np.testing.assert_array_equal(round_trip(data, type=GL_FLOAT, internalformat=GL_RGBA32F), doubles.astype("f4"))
    for data in (doubles, doubles.astype("f2").view("u2")):
        np.testing.assert_array_equal(
            round_trip(data, type=GL_HALF_FLOAT, internalformat=GL_RGBA16F), doubles.astype("f2")
        )


@pytest.mark.parametrize("mode, format", [("RGBA", GL_RGBA), ("RGB", GL_RGB), ("L", GL_RED), ("P", GL_RGB)])
def test_pillow_images(context, mode, format):
    image = Image.fromarray(noise((3, 4, 4))).convert("RGB").convert(mode)
    expected = np.atleast_3d(image.convert("RGB") if mode == "P" else image)
    np.testing.assert_array_equal(round_trip(image, format, GL_UNSIGNED_BYTE), expected)


@pytest.mark.parametrize(
    "data, format, type, message",
    [
        (bytes(47), GL_RGBA, GL_UNSIGNED_BYTE, "47 bytes.* need 48"),
        (np.full((3, 4, 4), 0.5, "f4"), GL_RGBA, GL_UNSIGNED_BYTE, "float32.*GL_UNSIGNED_BYTE"),
        (np.zeros((12, 4, 3), "u1"), GL_RGB, GL_UNSIGNED_SHORT_5_6_5, "uint8.*GL_UNSIGNED_SHORT_5_6_5"),
        (np.full((3, 4, 4), 2**24 + 1, "i4"), GL_RGBA, GL_FLOAT, "int32.*GL_FLOAT"),
        (np.full((3, 4, 4), 256, "u2"), GL_RGBA, GL_UNSIGNED_BYTE, "uint16.*GL_UNSIGNED_BYTE"),
        ([300] * 48, GL_RGBA, GL_UNSIGNED_BYTE, "300.*GL_UNSIGNED_BYTE"),
        (Image.new("RGBA", (4, 3)), GL_RGB, GL_UNSIGNED_BYTE, "mode RGBA.*GL_RGB"),
        (ctypes.c_void_p(16), GL_RGBA, GL_UNSIGNED_BYTE, "bind the buffer"),
    ],
    ids=range(8),
)
def test_what_could_be_misread_is_refused(context, data, format, type, message):
    round_trip(CLEAN)
    with pytest.raises(GLError, match=message):
        round_trip(data, format, type)
    np.testing.assert_array_equal(glGetTexImage(GL_TEXTURE_2D, 0, GL_RGBA, GL_UNSIGNED_SHORT), CLEAN)


def test_a_tight_array_under_the_default_alignment_gets_a_hint(context):
    with pytest.raises(GLError, match=r"45 bytes.* need 47 .*alignment of 1"):
        glTexImage2D(GL_TEXTURE_2D, 0, GL_RGB8, 5, 3, 0, GL_RGB, GL_UNSIGNED_BYTE, noise((3, 5, 3)))


def test_output_arrays_of_any_layout_are_filled(context):
    round_trip(CLEAN)
    for out in (np.zeros((3, 4, 4), "u2", "F"), np.zeros((3, 4, 4), ">u2"), np.zeros((6, 4, 4), "u2")[::-2]):
        assert glGetTexImage(GL_TEXTURE_2D, 0, GL_RGBA, GL_UNSIGNED_SHORT, out) is out
        np.testing.assert_array_equal(out, CLEAN)
    glGetTexImage(GL_TEXTURE_2D, 0, GL_RGBA, GL_UNSIGNED_SHORT, array=(out := bytearray(96)))
    assert out == CLEAN.tobytes()
    with pytest.raises(TypeError, match="pixels must be a writable"):
        glGetTexImage(GL_TEXTURE_2D, 0, GL_RGBA, GL_UNSIGNED_SHORT, bytes(96))
