"""Targets x formats x rectangles, on every adapter, against the model and against Mesa."""

import re
from itertools import product
from random import Random

import numpy as np
import pytest
from support import sample

from wgl.conform import cases, drivers
from wgl.conform.run import judge, reproduction

PROFILES = ("compatibility", "gles")
NARROWS_TO_SNORM = re.compile(r"-(SHORT|INT)-to-\w+_SNORM")  # Mesa shifts where GL rounds


def formats_of(profile):
    return cases.formats_of(profile, renderable=profile == "gles")


@pytest.fixture
def check(adapters, compared_adapters, mesa):
    chosen = list(dict.fromkeys([adapters[0], *compared_adapters]))

    def run(case):
        first, *others = (drivers.execute(adapter, case.profile, case.script) for adapter in chosen)
        assert judge(case, first) == {"status": "pass"}, reproduction(case)
        for other in others:
            np.testing.assert_array_equal(other, first, err_msg=reproduction(case))
        if "/1D_ARRAY-to-" in case.id and case.id.endswith("/clipped"):
            return  # Mesa does not clip rows outside an attached layer of a 1D array
        theirs = mesa.call(drivers.execute, "native", case.profile, case.script)
        steps = 2 if NARROWS_TO_SNORM.search(case.id) else 1
        if judge(case, theirs)["status"] != "unsupported":
            against_wgl = case._replace(expected=first, tolerance=case.tolerance * steps)
            assert judge(against_wgl, theirs).get("detail") is None, reproduction(case)

    return run


@pytest.mark.sample(
    "profile, source", [(p, source) for p in PROFILES for source in cases.formats_of(p, renderable=True)], 24
)
def test_copy_between_any_formats(check, full, profile, source):
    random = Random(source)
    formats = [format for format in formats_of(profile) if cases.can_copy(profile, source, format)]
    for format in formats if full else random.sample(formats, min(2, len(formats))):
        target = random.choice(cases.targets_of(profile))
        check(cases.copy_case(random, profile, source, format, target, clipped=random.random() < 0.3))


@pytest.mark.parametrize("target", cases.targets_of("core"))
def test_copy_between_any_targets(check, target):
    random = Random(target)
    for source, format, clipped in product(cases.targets_of("core"), ("GL_RGBA8", "GL_RGB565"), (False, True)):
        check(cases.copy_case(random, "core", "GL_RGBA8", format, target, source_target=source, clipped=clipped))


@pytest.mark.sample(
    "pair", cases.client_pairs("compatibility", "GL_RGBA8") + cases.client_pairs("compatibility", "GL_RGBA8I"), 30
)
def test_upload_of_every_format_and_type(check, full, pair):
    random = Random(str(pair))
    formats = [format for format in formats_of("compatibility") if pair in cases.client_pairs("compatibility", format)]
    for format in random.sample(formats, 4 if full else 1):
        check(cases.upload_case(random, "compatibility", format, random.choice(cases.targets_of("core")), pair))


@pytest.mark.sample(
    "profile, format", [(profile, format) for profile in PROFILES for format in formats_of(profile)], 20
)
def test_upload_into_every_format(check, full, profile, format):
    random = Random(format)
    for pair in sample(cases.client_pairs(profile, format), 3 if full else 1):
        check(cases.upload_case(random, profile, format, random.choice(cases.targets_of(profile)), pair))


def test_faults_that_drivers_have_shipped(check):
    for case in cases.fault_cases(Random(1)):
        check(case)
