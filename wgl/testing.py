"""Assertions for tests of GL code. The pytest plug-in is built on them."""

from collections.abc import Collection
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from wgl.context import Context
from wgl.errors import enum_name


def live_objects(context: Context) -> set[str]:
    """The objects that have been generated and not deleted, such as "texture 3"."""
    state = context.driver.state
    tables = (state.textures, state.renderbuffers, state.framebuffers, state.buffers, state.vertex_arrays, state.syncs)
    return {f"{names.kind} {name}" for names in tables for name in names}


def problems(context: Context, ignored: Collection[str] = ()) -> list[str]:
    """What a finished test should not have left behind."""
    found = [f"stray GL error {enum_name(context.driver.error)}"] if context.driver.error else []
    if leaked := sorted(live_objects(context).difference(ignored)):
        found.append(f"leaked {', '.join(leaked)}")
    return found


def _picture(array: np.ndarray, white: float) -> Image.Image:
    """GL's row 0 at the bottom, and slices side by side."""
    array = array[..., np.newaxis] if array.ndim < 3 else array
    flat = np.concatenate(array, axis=1) if array.ndim == 4 else np.atleast_3d(array)
    channels = (
        [0, 0, 0] if flat.shape[2] == 1 else [0, 1, 1] if flat.shape[2] == 2 else list(range(min(flat.shape[2], 4)))
    )
    return Image.fromarray(np.rint(np.nan_to_num(flat[::-1, :, channels] / white).clip(0, 1) * 255).astype(np.uint8))


def assert_image(
    actual: Any, expected: Any, tolerance: float = 0, *, folder: Path | str = "wgl-failures", name: str = "image"
) -> None:
    """Compare two arrays shaped (depth,) height, width, channels. If they differ, write both, and their difference."""
    __tracebackhide__ = True
    actual, expected = np.asarray(actual), np.asarray(expected)
    if actual.shape != expected.shape:
        raise AssertionError(f"the image has shape {actual.shape}, and {expected.shape} was expected")
    with np.errstate(invalid="ignore"):
        same = (actual == expected) | (np.isnan(actual) & np.isnan(expected))
        difference = np.nan_to_num(
            np.where(same, 0, np.abs(actual.astype(float) - expected)), nan=np.inf, posinf=np.inf
        )
    wrong = difference > tolerance
    if not wrong.any():
        return
    Path(folder).mkdir(parents=True, exist_ok=True)
    white = np.iinfo(actual.dtype).max if actual.dtype.kind in "iu" else 1
    worst = (difference * wrong).clip(0, white) if np.isinf(difference).any() else difference * wrong
    worst = np.nan_to_num(worst.max(axis=-1, keepdims=True) if worst.ndim > 2 else worst)
    pictures = {
        "expected": _picture(expected, white),
        "actual": _picture(actual, white),
        "difference": _picture(worst, worst.max()),
    }
    for kind, picture in pictures.items():
        picture.save(Path(folder) / f"{name}-{kind}.png")
    first = tuple(np.argwhere(wrong)[0].tolist())
    raise AssertionError(
        f"{wrong.sum()} of {wrong.size} values differ by more than {tolerance}; at {first}, {actual[first]} is not "
        f"{expected[first]}. Pictures: {Path(folder) / name}-{{expected,actual,difference}}.png"
    )
