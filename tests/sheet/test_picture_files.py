"""One picture, stored in the ways that scanners, cameras and scientific programs store it."""

import struct
import zlib

import numpy as np
import pytest
import tifffile
from PIL import Image, ImageOps
from support import *

from wgl.sheet import pictures

CODES = noise((6, 8, 4))
LIGHT = CODES / 255
GREY, RGB = LIGHT[..., 0], LIGHT[..., :3]


def load(path, largest=256, value_range=None):
    notes = []
    return pictures.load(path, largest, value_range, notes.append), " ".join(notes)


def scaled(values, white, dtype):
    return np.rint(values * white).astype(dtype)


TIFFS = {
    "white is zero": (scaled(1 - GREY, 255, "u1"), {"photometric": "miniswhite"}),
    "white is zero, 16 bits": (scaled(1 - GREY, 65535, "u2"), {"photometric": "miniswhite"}),
    "12 bits": (scaled(GREY, 4095, "u2"), {"bitspersample": 12}),
    "big-endian BigTIFF": (scaled(GREY, 65535, "u2"), {"byteorder": ">", "bigtiff": True}),
    "float16": (GREY.astype("f2"), {}),
    "float64": (GREY, {}),
    "RGB floats, LZW": (RGB.astype("f4"), {"photometric": "rgb", "compression": "lzw", "predictor": True}),
    "RGB, 16 bits, tiled": (scaled(RGB, 65535, "u2"), {"photometric": "rgb", "tile": (16, 16)}),
}


@pytest.mark.parametrize("name", TIFFS)
def test_tiffs_whose_range_is_known(tmp_path, name):
    stored, options = TIFFS[name]
    tifffile.imwrite(tmp_path / "a.tif", stored, **options)
    picture, notes = load(tmp_path / "a.tif")
    assert_close(picture[..., :3], RGB if stored.ndim == 3 else LIGHT[..., [0, 0, 0]], 1e-3)
    assert not notes and (picture[..., 3] == 1).all()


def test_planes_and_premultiplied_alpha(tmp_path):
    planes = np.moveaxis(np.dstack([RGB / 2, np.full_like(GREY, 0.5)]), -1, 0)
    tifffile.imwrite(tmp_path / "a.tif", planes, photometric="rgb", planarconfig="separate", extrasamples=[1])
    assert_close(load(tmp_path / "a.tif")[0], np.dstack([RGB, np.full_like(GREY, 0.5)]), 1e-6)


@pytest.mark.parametrize("mode", ["L", "P", "CMYK"])
@pytest.mark.parametrize("orientation", range(1, 9))
def test_orientations(tmp_path, orientation, mode):
    image = Image.fromarray(CODES[..., :3]).convert(mode)
    image.save(tmp_path / "a.tif", tiffinfo={0x0112: orientation})
    image.getexif()[0x0112] = orientation
    assert_close(load(tmp_path / "a.tif")[0] * 255, np.asarray(ImageOps.exif_transpose(image).convert("RGBA")), 1e-3)


@pytest.mark.parametrize(
    "dtype, white", [("f4", 255), ("f8", 65535), ("i4", 255), ("i4", 65535), ("i4", 2**31 - 1), ("u4", 2**32 - 1)]
)
def test_an_ambiguous_range_is_guessed_and_said(tmp_path, dtype, white):
    tifffile.imwrite(tmp_path / "a.tif", scaled(GREY, white, dtype))
    picture, notes = load(tmp_path / "a.tif")
    assert_close(picture[..., 0], GREY, 1e-3)
    assert f"scale of 0 to {white};" in notes
    picture, notes = load(tmp_path / "a.tif", value_range=(0, 2 * white))
    assert_close(picture[..., 0], GREY / 2, 1e-3)
    assert not notes


def test_nans_do_not_spread_when_a_picture_shrinks(tmp_path):
    values = np.full((64, 64), 0.25, "f4")
    values[5::16, 5::16] = values[48:] = np.nan
    tifffile.imwrite(tmp_path / "a.tif", values)
    grey = load(tmp_path / "a.tif", 8)[0][..., 0]
    assert_close(grey[:6], np.full((6, 8), 0.25), 1e-5)
    assert np.isnan(grey[6:]).all()


@pytest.mark.parametrize(
    "bits, color_type, row, key, grey",
    [
        (2, 0, [0b0110_0000], [1], 2 / 3),
        (4, 0, [0x5A], [5], 10 / 15),
        (16, 0, [1, 2, 1, 3], [0x102], 0x103 / 65535),
        (16, 2, [1, 2] * 3 + [1, 3] * 3, [0x102] * 3, 0x103 / 65535),
    ],
)
def test_a_png_keeps_its_transparent_colour(tmp_path, bits, color_type, row, key, grey):
    chunks = {
        b"IHDR": struct.pack(">IIBBBBB", 2, 1, bits, color_type, 0, 0, 0),
        b"tRNS": np.array(key, ">u2").tobytes(),
        b"IDAT": zlib.compress(bytes([0, *row])),
        b"IEND": b"",
    }
    body = b"".join(
        struct.pack(">I", len(data)) + name + data + struct.pack(">I", zlib.crc32(name + data))
        for name, data in chunks.items()
    )
    (tmp_path / "a.png").write_bytes(b"\x89PNG\r\n\x1a\n" + body)
    ((keyed, other),) = load(tmp_path / "a.png")[0]
    assert keyed[3] == 0 and other.tolist() == pytest.approx([grey, grey, grey, 1])


@pytest.mark.parametrize("name", ["a.tif", "a.gif", "a.png"])
def test_further_pages_are_mentioned(tmp_path, name):
    first, *others = (Image.fromarray(CODES[..., channel]) for channel in range(3))
    first.save(tmp_path / name, save_all=True, append_images=others)
    picture, notes = load(tmp_path / name)
    assert_close(picture[..., 0], GREY, 1e-6)
    assert "first of its 3 pages" in notes


@pytest.mark.parametrize("length", [4, 9, 60, 300])
def test_a_tiff_that_is_cut_short_is_refused(tmp_path, length):
    tifffile.imwrite(tmp_path / "a.tif", GREY)
    (tmp_path / "a.tif").write_bytes((tmp_path / "a.tif").read_bytes()[:length])
    with pytest.raises(pictures.PictureError, match=r"a\.tif: "):
        load(tmp_path / "a.tif")
