"""Copies pictures from a framebuffer into the slices of a texture, and lays the results out on a contact sheet."""

import math
from collections.abc import Sequence

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from wgl import gl
from wgl.enums import *
from wgl.formats.internal import BASE_SWIZZLES, INTERNAL_FORMATS

_MARGIN, _CAPTION = 12, 22
_BACKGROUND, _TEXT = (30, 32, 38), (225, 228, 235)


def through_texture(pictures: Sequence[np.ndarray], internalformat: int) -> list[np.ndarray]:
    """Return each picture, as RGBA bytes, after a copy into the format. Needs a current context."""
    format = INTERNAL_FORMATS[internalformat]
    # Integer formats can be copied only from integer framebuffers, which then hold the picture's bytes.
    source_format, client, type = (
        (GL_RGBA8UI, GL_RGBA_INTEGER, GL_UNSIGNED_BYTE) if format.is_integer else (GL_RGBA32F, GL_RGBA, GL_FLOAT)
    )
    height, width = np.max([picture.shape[:2] for picture in pictures], axis=0)
    source, slices = gl.glGenTextures(2)
    gl.glBindTexture(GL_TEXTURE_2D_ARRAY, slices)
    gl.glTexImage3D(GL_TEXTURE_2D_ARRAY, 0, internalformat, width, height, len(pictures), 0, client, type, None)
    gl.glBindTexture(GL_TEXTURE_2D, source)
    gl.glBindFramebuffer(GL_FRAMEBUFFER, gl.glGenFramebuffers(1))
    gl.glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, source, 0)
    for z, picture in enumerate(pictures):
        height, width, _ = picture.shape
        pixels = np.rint(np.nan_to_num(picture).clip(0, 1) * 255).astype(np.uint8) if format.is_integer else picture
        gl.glTexImage2D(GL_TEXTURE_2D, 0, source_format, width, height, 0, client, type, pixels[::-1])
        gl.glCopyTexSubImage3D(GL_TEXTURE_2D_ARRAY, 0, 0, 0, z, 0, 0, width, height)
    texels = gl.glGetTexImage(GL_TEXTURE_2D_ARRAY, 0, client, GL_UNSIGNED_BYTE)
    constants = np.broadcast_to(np.array([0, 255], np.uint8), (*texels.shape[:3], 2))
    shown = np.concatenate([texels, constants], axis=-1)[..., list(BASE_SWIZZLES[format.base])]
    return [layer[: picture.shape[0], : picture.shape[1]][::-1] for layer, picture in zip(shown, pictures, strict=True)]


def _shortened(text: str, font: ImageFont.ImageFont | ImageFont.FreeTypeFont, width: int) -> str:
    text = " ".join(text.encode(errors="replace").decode().split())
    while font.getlength(text) > width and len(text) > 4:
        text = f"{text[:-4]}..."
    return text


def contact_sheet(tiles: Sequence[np.ndarray], captions: Sequence[str], heading: str) -> Image.Image:
    """Lay out the tiles in a captioned grid, with a chequerboard behind transparent parts."""
    font = ImageFont.load_default(13)
    columns = math.ceil(math.sqrt(len(tiles)))
    height, width = np.max([tile.shape[:2] for tile in tiles], axis=0).tolist()
    cell_width, cell_height = max(width, 96) + _MARGIN, height + _CAPTION + _MARGIN
    sheet_width = max(columns * cell_width, math.ceil(font.getlength(heading)) + _MARGIN) + _MARGIN
    sheet = Image.new(
        "RGB", (sheet_width, math.ceil(len(tiles) / columns) * cell_height + _CAPTION + _MARGIN), _BACKGROUND
    )
    pen = ImageDraw.Draw(sheet)
    pen.text((_MARGIN, _MARGIN // 2 + 2), heading, _TEXT, font)
    for index, (tile, caption) in enumerate(zip(tiles, captions, strict=True)):
        left, top = _MARGIN + index % columns * cell_width, _MARGIN + _CAPTION + index // columns * cell_height
        squares = (np.indices(tile.shape[:2]) // 8).sum(axis=0) % 2 * 50 + 150
        backed = Image.alpha_composite(
            Image.fromarray(squares.astype(np.uint8)).convert("RGBA"), Image.fromarray(np.ascontiguousarray(tile))
        )
        sheet.paste(backed, (left, top + height - tile.shape[0]))
        pen.text((left, top + height + 4), _shortened(caption, font, cell_width - _MARGIN), _TEXT, font)
    return sheet
