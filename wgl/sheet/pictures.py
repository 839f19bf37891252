"""Loads image files as RGBA floats, top row first."""

import io
import struct
import warnings
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

import numpy as np
from PIL import Image, ImageCms, ImageOps, UnidentifiedImageError

from wgl.sheet import readers
from wgl.sheet.samples import Note, Samples, to_rgba


class PictureError(Exception):
    """Raised when a picture cannot be loaded. The message is one line that names the file and the problem."""


def _to_srgb(image: Image.Image) -> Image.Image:
    """Convert to RGBA, using the embedded ICC profile if it is valid. CMYK colours are far off without it."""
    profile = image.info.get("icc_profile")
    if profile and image.mode in ("RGB", "RGBA", "CMYK") and "transparency" not in image.info:
        with suppress(ImageCms.PyCMSError, OSError):
            mode = "RGB" if image.mode == "CMYK" else image.mode
            image = (
                ImageCms.profileToProfile(
                    image,
                    ImageCms.ImageCmsProfile(io.BytesIO(profile)),
                    ImageCms.createProfile("sRGB"),
                    outputMode=mode,
                )
                or image
            )
    return image.convert("RGBA")


def _from_pillow(image: Image.Image) -> Samples:
    image = ImageOps.exif_transpose(image)
    if image.mode == "F" or image.mode.startswith("I"):  # Pillow's own conversion would clip deep greys to white
        codes = np.asarray(image)
        if image.mode == "I" and codes.min() >= 0 and 255 < codes.max() <= 65535:  # Pillow loads 16-bit PGMs as mode I
            codes = codes.astype(np.uint16)
        return Samples(codes[..., np.newaxis], None, 8 * codes.itemsize)
    rgba = np.asarray(_to_srgb(image))
    return Samples(rgba[..., :3], rgba[..., 3], 8)


def _read(file: BinaryIO, note: Note) -> Samples:
    is_tiff = file.read(4) in readers.TIFF_SIGNATURES
    file.seek(0)
    if is_tiff and (samples := readers.read_tiff(file, note)):
        return samples
    # Pass a file, not a path. Given a path, Pillow maps an uncompressed TIFF at its rotated size, which scrambles it.
    with Image.open(file) as image:
        readers.note_pages(getattr(image, "n_frames", 1), note)
        image.load()
        return (image.format == "PNG" and readers.read_png(file, image)) or _from_pillow(image)


def _apply_profile(rgba: np.ndarray, icc_profile: bytes) -> None:
    image = Image.fromarray(np.rint(rgba[..., :3].clip(0, 1) * 255).astype(np.uint8))
    image.info["icc_profile"] = icc_profile
    rgba[..., :3] = np.asarray(_to_srgb(image))[..., :3] / 255


def _shrink_to_fit(rgba: np.ndarray, largest: int) -> np.ndarray:
    """Shrink a picture to at most `largest` pixels a side.

    Transparent pixels and NaNs do not contribute to their neighbours' colour. Only areas of mostly NaNs stay NaN.
    """
    height, width, _ = rgba.shape
    scale = largest / max(width, height)
    if scale >= 1:
        return np.ascontiguousarray(rgba)
    size = (max(1, round(width * scale)), max(1, round(height * scale)))

    def shrunk(plane: np.ndarray) -> np.ndarray:
        return np.asarray(Image.fromarray(plane.astype(np.float32)).resize(size, Image.Resampling.LANCZOS))

    *colors, alpha = np.moveaxis(rgba, -1, 0)
    weight = np.maximum(alpha, 1e-6)
    coverage = shrunk(weight)
    planes = []
    for color in colors:
        is_number = ~np.isnan(color)
        total = coverage if is_number.all() else shrunk(weight * is_number)
        weighted = shrunk(np.nan_to_num(color, posinf=1, neginf=0) * weight)
        plane = np.divide(weighted, total, out=np.zeros_like(total), where=total > 0)
        planes.append(np.where((coverage > 0) & (total < coverage / 4), np.nan, plane))
    return np.stack([*planes, shrunk(alpha).clip(0, 1)], axis=-1)


def load(
    path: Path, largest: int, value_range: tuple[float, float] | None = None, note: Note = lambda _: None
) -> np.ndarray:
    """Load a picture, upright and shrunk to at most `largest` pixels a side, or raise PictureError.

    `value_range` overrides the stored values of black and white. `note` is called with a message for each guess that
    was made, and for anything left out.
    """
    try:
        with warnings.catch_warnings(action="ignore"), open(path, "rb") as file:
            samples = _read(file if file.seekable() else io.BytesIO(file.read()), note)
            rgba = to_rgba(samples, value_range, note)
    except UnidentifiedImageError:
        raise PictureError(f"{path}: not an image file that Pillow can read") from None
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError) as error:
        raise PictureError(f"{path}: {getattr(error, 'strerror', None) or error}") from None
    except (RuntimeError, LookupError, TypeError, ArithmeticError, EOFError, MemoryError, struct.error) as error:
        raise PictureError(f"{path}: the file is damaged ({error})") from None
    if samples.icc_profile and samples.has_fixed_range and samples.color.shape[-1] == 3:
        _apply_profile(rgba, samples.icc_profile)
    fitted = _shrink_to_fit(rgba, largest)
    return fitted.clip(0, 1) if samples.has_fixed_range else fitted


def built_in_scene(size: int) -> dict[str, np.ndarray]:
    """Return pictures of the sun at several times of day. Their smooth skies show how a format bands gradients."""
    y, x = np.mgrid[1 : 0 : size * 1j, 0 : 1 : size * 1j][..., np.newaxis]
    scene = {}
    for hour in (6, 8, 11, 15, 18, 19):
        day = (hour - 5) / 15
        height = np.sin(np.pi * day)
        horizon = np.array([1.0, 0.45, 0.2]) * (1 - height) + np.array([0.75, 0.88, 1.0]) * height
        zenith = np.array([0.08, 0.05, 0.25]) * (1 - height) + np.array([0.1, 0.4, 0.9]) * height
        color = horizon + (zenith - horizon) * y
        color += np.array([1.0, 0.85, 0.55]) / (1 + (np.hypot(x - day, y - 0.28 - 0.55 * height) * 14) ** 3)
        for ridge in range(3):
            crest = 0.36 - 0.1 * ridge + 0.04 * np.sin(x * (7 + 2 * ridge) + 2 * ridge) + 0.012 * np.sin(x * 23 + ridge)
            color += ((crest - y) * size).clip(0, 1) * (horizon * np.array([0.4, 0.55, 0.55]) / (1 + ridge) - color)
        scene[f"{hour}:00"] = np.concatenate([color.clip(0, 1), np.ones_like(x)], axis=-1).astype(np.float32)
    return scene
