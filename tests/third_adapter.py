"""SwiftShader as the tests' third adapter. It shares no code with Mesa, so it shows what wgl assumes of a driver."""

import zlib

import pytest

SWIFTSHADER = "swiftshader"
_FOLDERS = ("gl", "glsl", "gpu", "ops")
_ONE_IN = 8

# Why SwiftShader may differ from Mesa through no fault of wgl's, and the tests of which some cases show it.
_DIFFERENCES = {
    "SwiftShader snaps vertices to 1/16 of a pixel and Mesa to 1/256, so a few pixels on edges differ": (
        "test_a_list_draws_as_in_mesa",
        "test_the_same_pixels_as_mesa",
        "test_filled_patches",
    ),
    "SwiftShader's stores to small floats lose infinity or NaN": (
        "test_floats_clamp_and_round_to_nearest",
        "test_nan_infinity_and_clamp_copies",
        "test_the_host_and_the_kernel_clear_to_the_same_bits",
        "test_the_host_and_the_kernels_give_the_same_bits",
    ),
    "SwiftShader flushes denormal floats to zero, as GL allows": ("test_so_do_depth_and_stencil",),
}
_REASONS = {test: reason for reason, tests in _DIFFERENCES.items() for test in tests}


def is_variant(item):
    return hasattr(item, "callspec") and SWIFTSHADER in item.callspec.id.split("-")


def is_chosen(item, full):
    """A hash of the test's name decides, so that a new test displaces no other."""
    return item.path.parent.name in _FOLDERS and (full or zlib.crc32(item.name.encode()) % _ONE_IN == 0)


def allow_known_difference(item):
    if reason := _REASONS.get(getattr(item, "originalname", None)):
        item.add_marker(pytest.mark.xfail(reason=reason, raises=AssertionError, strict=False))
