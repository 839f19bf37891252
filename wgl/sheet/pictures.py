"""Image files as people save them, as RGBA floats with the top row first."""

import io
import warnings
from contextlib import suppress
from pathlib import Path

import numpy as np
from PIL import Image, ImageCms, ImageOps, UnidentifiedImageError


class PictureError(Exception):
    """One line that names the file and says what is wrong with it."""


def _to_srgb(image: Image.Image) -> Image.Image:
    """By the embedded profile, if there is one that works. CMYK is far off without it."""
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


def _fitted(image: Image.Image, largest: int) -> Image.Image:
    scale = largest / max(image.size)
    if scale >= 1:
        return image
    return image.resize(
        (max(1, round(image.width * scale)), max(1, round(image.height * scale))), Image.Resampling.LANCZOS
    )


def _as_floats(image: Image.Image, largest: int) -> np.ndarray:
    if image.mode != "F" and not image.mode.startswith("I"):
        return np.asarray(_fitted(_to_srgb(image), largest), np.float32) / 255
    # Pillow's own conversion would clip deep greys to white.
    codes = np.asarray(image)
    planes = [codes / (1 if image.mode == "F" else 65535), codes != image.info.get("transparency")]
    grey, alpha = (np.asarray(_fitted(Image.fromarray(plane.astype(np.float32)), largest)) for plane in planes)
    return np.stack([grey, grey, grey, alpha], axis=-1)


def load(path: Path, largest: int) -> np.ndarray:
    """Upright, and shrunk to at most `largest` pixels a side."""
    try:
        with warnings.catch_warnings(action="ignore"), Image.open(path) as image:
            image.load()
            return _as_floats(ImageOps.exif_transpose(image), largest)
    except UnidentifiedImageError:
        raise PictureError(f"{path}: not an image file that Pillow can read") from None
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError) as error:
        raise PictureError(f"{path}: {getattr(error, 'strerror', None) or error}") from None


def built_in_scene(size: int) -> dict[str, np.ndarray]:
    """A sun through a day, whose smooth skies show what a format does to gradients."""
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
