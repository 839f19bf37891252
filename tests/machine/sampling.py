"""The model of texture sampling and environments (sections 8.13, 8.14 and 16.1), for one set of coordinates."""

import itertools

import numpy as np

from machine import bounds
from machine.objects import SWIZZLES, WRAPS, aspects_of, plane_format
from machine.state import ORIGIN
from wgl import model
from wgl.enums import *

# Table 8.19: for each face, the axis and sign of s and of t.
_CUBE = [
    ((2, -1), (1, -1)),
    ((2, 1), (1, -1)),
    ((0, 1), (2, 1)),
    ((0, 1), (2, -1)),
    ((0, 1), (1, -1)),
    ((0, -1), (1, -1)),
]
_SELECTORS = (GL_RED, GL_GREEN, GL_BLUE, GL_ALPHA, GL_ZERO, GL_ONE)


def _wrapped(index, size, mode):
    """None for the border."""
    if mode == GL_CLAMP_TO_BORDER:
        return index if 0 <= index < size else None
    mirrored = size - 1 - abs(2 * (index % (2 * size) - size) + 1) // 2
    return {GL_REPEAT: index % size, GL_MIRRORED_REPEAT: mirrored}.get(mode, min(max(index, 0), size - 1))


def _texels_and_border(texture, image):
    aspect = aspects_of(image.format)[0]
    format = plane_format(image.format, aspect)
    border = np.array(texture.parameters[GL_TEXTURE_BORDER_COLOR], float)
    if format.kind.endswith("norm"):
        border = border.clip(-(format.kind == "snorm"), 1)
    return image.planes[aspect], bounds.exact(np.where(format.bits, border, ORIGIN))


def _filtered(texture, image, point, is_linear):
    (texels, border), taps = _texels_and_border(texture, image), []
    for axis in range(texture.kind.dimensions):
        position = point[axis] * (1 if texture.target == GL_TEXTURE_RECTANGLE else image.size[axis]) - 0.5 * is_linear
        first, fraction = int(np.floor(position)), position % 1
        pairs = [(first, 1 - fraction), (first + 1, fraction)] if is_linear else [(first, 1)]
        taps.append(
            [(_wrapped(index, image.size[axis], texture.parameters[WRAPS[axis]]), weight) for index, weight in pairs]
        )
    total, reached = 0, []
    for corner in itertools.product(*taps):
        (x, y, z, *_), weights = (*(index for index, _ in corner), 0, 0), [weight for _, weight in corner]
        reached.append(border if None in (x, y, z) else texels[:, z, y, x].reshape(2, 1, 1, 1, 4))
        total = total + np.prod(weights) * reached[-1]
    if not is_linear:
        return total
    # Along each axis a sampler may round its weight to 8 bits, and its result to the texture's own precision.
    low, high = bounds.hull(*reached)
    step = model.step(plane_format(image.format, aspects_of(image.format)[0]), total)
    return bounds.widened(total, absolute=len(taps) * ((high - low) / 256 + step))


def _sample(texture, levels, coordinates):
    """Coordinates that do not vary have no level of detail, so GL_TEXTURE_MIN_LOD gives it."""
    face, point, lod = 0, coordinates[:3] / coordinates[3], texture.parameters[GL_TEXTURE_MIN_LOD]
    if texture.target == GL_TEXTURE_CUBE_MAP:
        major = np.abs(coordinates[:3]).argmax()
        face = 2 * major + (coordinates[major] < 0)
        point = [(sign * coordinates[axis] / abs(coordinates[major]) + 1) / 2 for axis, sign in _CUBE[face]]
    filter = texture.parameters[GL_TEXTURE_MIN_FILTER if lod > 0 else GL_TEXTURE_MAG_FILTER]
    image = levels[min(max(lod, 0), len(levels) - 1)][face]
    return _filtered(texture, image, point, filter in (GL_LINEAR, GL_LINEAR_MIPMAP_LINEAR))


def sampled(texture, levels, coordinates):
    """The colour at the coordinates of a primitive's vertices. Where those differ, it may be any of the texture's."""
    first, is_cube = coordinates[0], texture.target == GL_TEXTURE_CUBE_MAP
    divisor = np.abs(first[:3]).max() if is_cube else abs(first[3])
    if (
        not (np.abs(coordinates) < 100).all()
        or (not is_cube and (np.abs(coordinates[:, 3]) < 0.1).any())
        or divisor < 0.1
    ):
        return bounds.ANY
    if (coordinates == first).all():
        nudges = itertools.product(*[(-1e-4, 1e-4)] * 3, [0])
        color = bounds.hull(*(_sample(texture, levels, first + nudge) for nudge in nudges))
    else:
        parts = [part for images in levels for image in images for part in _texels_and_border(texture, image)]
        color = bounds.hull(*(np.stack([part.min((0, 1, 2, 3)), part.max((0, 1, 2, 3))]) for part in parts)).reshape(
            2, 1, 1, 1, 4
        )
    if "color" not in levels[0][0].planes:
        color = color[..., [0, 0, 0, 3]]
    choices = np.concatenate([bounds.widened(color), bounds.exact([0, 1])], -1)
    return choices[..., [_SELECTORS.index(texture.parameters[pname]) for pname in SWIZZLES]]


def combined(mode, previous, texel, constant, has_alpha):
    """Tables 16.1 and 16.2, for RGB and RGBA textures."""
    product = bounds.times(previous, texel)
    blend = bounds.times(previous, bounds.minus(bounds.ONE, texel)) + bounds.times(constant, texel)
    color = {GL_REPLACE: texel, GL_MODULATE: product, GL_ADD: previous + texel, GL_BLEND: blend}[mode]
    alpha = previous if not has_alpha else texel if mode == GL_REPLACE else product
    return bounds.widened(np.where([1, 1, 1, 0], color, alpha))
