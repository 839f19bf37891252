"""Readers for files that Pillow rejects, rounds or misreads: grey and RGB TIFFs, and 16-bit or colour-keyed PNGs."""

import logging
import math
from typing import BinaryIO

import numpy as np
from PIL import ExifTags, Image

from wgl.sheet.samples import Note, Samples

TIFF_SIGNATURES = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_PNG_BIT_DEPTH_AT = 24


def note_pages(count: int, note: Note) -> None:
    if count > 1:
        note(f"only the first of its {count} pages or frames is shown")


def read_tiff(file: BinaryIO, note: Note) -> Samples | None:
    """Read a grey or RGB TIFF. Return None for palette, CMYK and other colour spaces, which Pillow converts."""
    import tifffile
    from tifffile import EXTRASAMPLE, PHOTOMETRIC

    logging.getLogger("tifffile").setLevel(logging.CRITICAL)  # it raises on errors as well as logging them
    with tifffile.TiffFile(file) as tiff:
        page = tiff.pages.first
        channels = {PHOTOMETRIC.MINISWHITE: 1, PHOTOMETRIC.MINISBLACK: 1, PHOTOMETRIC.RGB: 3}.get(
            page.photometric if "PhotometricInterpretation" in page.tags else PHOTOMETRIC.MINISBLACK
        )
        if channels is None or not isinstance(page.bitspersample, int):
            return None
        if page.dtype is None or page.dtype.kind not in "buif":
            raise ValueError(f"its samples ({page.dtype or page.bitspersample}) are not real numbers of a known type")
        if page.imagewidth * page.imagelength > 2 * (Image.MAX_IMAGE_PIXELS or math.inf):
            raise ValueError(f"{page.imagewidth} x {page.imagelength} pixels are too many to read")
        _, _, height, width, _ = page.shaped
        # Channels are stored either as planes, on the first axis, or interleaved, on the last.
        stored = np.moveaxis(page.asarray(squeeze=False)[:, 0], 0, -1).reshape(height, width, -1)
        note_pages(sum(each.size // each.keyframe.size * each.keyframe.imagedepth for each in tiff.series), note)
        extras = stored.shape[-1] - channels
        meaning = page.extrasamples[0] if page.extrasamples else EXTRASAMPLE.UNASSALPHA
        has_alpha = extras > 0 and meaning != EXTRASAMPLE.UNSPECIFIED
        if extras > has_alpha:
            note(f"only {channels + has_alpha} of its {stored.shape[-1]} channels can be shown")
        return Samples(
            color=stored[..., :channels],
            alpha=stored[..., channels] if has_alpha else None,
            bits=page.bitspersample,
            orientation=page.tags.valueof("Orientation", 1),
            white_is_zero=page.tags.valueof("PhotometricInterpretation") == PHOTOMETRIC.MINISWHITE,
            premultiplied=meaning == EXTRASAMPLE.ASSOCALPHA,
            icc_profile=page.iccprofile,
        )


def read_png(file: BinaryIO, image: Image.Image) -> Samples | None:
    """Read a 16-bit or colour-keyed PNG, or return None for one that Pillow reads correctly.

    Pillow drops the low byte of 16-bit colours, and compares the colour key with samples that it has already scaled.
    """
    file.seek(0)
    data = file.read()
    if data[_PNG_BIT_DEPTH_AT] != 16 and (image.mode == "P" or "transparency" not in image.info):
        return None
    import imagecodecs

    stored = np.atleast_3d(imagecodecs.png_decode(data))
    has_alpha = stored.shape[-1] in (2, 4)
    return Samples(
        color=stored[..., :-1] if has_alpha else stored,
        alpha=stored[..., -1] if has_alpha else None,
        bits=8 * stored.itemsize,
        orientation=image.getexif().get(ExifTags.Base.Orientation, 1),
        icc_profile=image.info.get("icc_profile"),
    )
