"""The main job, and the image files that it reads."""

import json

import numpy as np
import pytest
from PIL import Image
from support import *

from wgl import model
from wgl.gl import *
from wgl.sheet import pictures, through_texture

RGBA = np.kron(noise((2, 3, 4)), np.ones((16, 16, 1), "u1"))
OPAQUE = RGBA | np.array([0, 0, 0, 255], "u1")
GREY = OPAQUE[..., [0, 0, 0, 3]]


def turned(path):
    exif = Image.Exif()
    exif[0x0112] = 6
    Image.fromarray(np.rot90(RGBA[..., :3])).save(path, exif=exif, quality=100, subsampling=0)


FILES = {
    "with alpha.png": (Image.fromarray(RGBA).save, RGBA),
    "palette.png": (Image.fromarray(RGBA).quantize(6).save, RGBA),
    "palette.gif": (Image.fromarray(RGBA[..., :3]).save, OPAQUE),
    "grey.png": (Image.fromarray(RGBA[..., 0]).save, GREY),
    "grey and alpha.png": (Image.fromarray(RGBA[..., [0, 3]]).save, RGBA[..., [0, 0, 0, 3]]),
    "16 bits.png": (Image.fromarray(RGBA[..., 0].astype("u2") * 257).save, GREY),
    "16 bits.tiff": (Image.fromarray((RGBA[..., 0].astype("u2") * 257).astype(">u2")).save, GREY),
    "cmyk.jpg": (lambda path: Image.fromarray(RGBA[..., :3]).convert("CMYK").save(path, quality=100), OPAQUE),
    "Été à Noël.JPG": (turned, OPAQUE),
}


@pytest.mark.parametrize("name", FILES)
def test_files_as_people_save_them(tmp_path, name):
    save, expected = FILES[name]
    save(tmp_path / name)
    assert_close(pictures.load(tmp_path / name, 256) * 255, expected, 2)
    assert pictures.load(tmp_path / name, 24).shape == (16, 24, 4)


@pytest.mark.parametrize("format", ["GL_RGBA8", "GL_RGB565", "GL_RGBA16F"])
def test_pictures_of_mixed_sizes_come_back_in_the_format(context, format):
    given = [noise((5, 9, 4)) / np.float32(255), noise((8, 3, 4), seed=1) / np.float32(255)]
    for tile, picture in zip(through_texture(given, gl(format)), given, strict=True):
        np.testing.assert_array_equal(tile, np.rint(model.store(model.describe(format), picture) * 255))


def test_the_command_writes_a_sheet_and_names_the_adapter(gl_adapter, tmp_path):
    FILES["Été à Noël.JPG"][0](tmp_path / "Été à Noël.JPG")
    Image.fromarray(OPAQUE).save(tmp_path / "b.png")
    done = wgl_command("sheet", "b.png", "Été à Noël.JPG", "--format", "rgba8ui", cwd=tmp_path, adapter=gl_adapter)
    assert done.returncode == 0 and gl_adapter in done.stdout, done.stderr
    np.testing.assert_array_equal(np.asarray(Image.open(tmp_path / "contact-sheet.png"))[34:66, 12:60], RGBA[..., :3])


def test_each_bad_file_gets_one_line_and_nothing_is_written(tmp_path):
    Image.fromarray(noise((64, 64, 3))).save(tmp_path / "whole.png")
    (tmp_path / "cut.png").write_bytes((tmp_path / "whole.png").read_bytes()[:2000])
    (tmp_path / "notes.jpg").write_text("no picture")
    done = wgl_command("sheet", "whole.png", "cut.png", "notes.jpg", "missing.png", cwd=tmp_path)
    assert [line.split(": ")[1] for line in done.stderr.splitlines()] == ["cut.png", "notes.jpg", "missing.png"]
    assert done.returncode == 2 and not (tmp_path / "contact-sheet.png").exists()
    assert "is one of the images" in wgl_command("sheet", "whole.png", "-o", "whole.png", cwd=tmp_path).stderr
    assert "try RGB565" in wgl_command("sheet", "-f", "RGB566", cwd=tmp_path).stderr


def test_info_says_how_each_format_is_stored(adapters):
    listed = {adapter["name"]: adapter for adapter in json.loads(wgl_command("info", "--json").stdout)["adapters"]}
    assert all(listed[name]["formats"]["GL_RGB565"] == "rgba8unorm" for name in adapters)
    assert "GL_MAX_3D_TEXTURE_SIZE" in wgl_command("info").stdout


def test_bench_measures_both_sides(mesa):
    done = wgl_command("bench", "-k", "1,000 copies of 16x16, RGBA32F", "--processes", 1, "--json")
    results = json.loads(done.stdout)
    (row,) = results["rows"]
    assert "Mesa" in results["native"] and row["ratio"] == row["native_seconds"] / row["wgl_seconds"]
