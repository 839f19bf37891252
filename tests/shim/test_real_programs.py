"""Other people's libraries and programs draw on wgl what they draw on Mesa."""

import os
import re
import shutil
import subprocess
import sys
from importlib.util import find_spec

import numpy as np
import pytest
import real_programs
from support import *
from virtual_screen import *

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="wgl has a libGL only on Linux")


@pytest.mark.sample("script", real_programs.TESTED, 2)
def test_a_library(script, mesa, adapters, screen):
    need(find_spec(real_programs.TESTED[script]), "the extra `programs` and arcade are needed, as in .ci/run")
    try:
        expected = real_programs.picture(script, None, screen)
    except real_programs.Failure as failure:
        need(False, f"it does not run on Mesa; .ci/run lists the packages that it needs. {failure}")
    assert len(np.unique(expected.reshape(-1, 3), axis=0)) > 8, "the picture shows too little"
    for adapter in adapters:
        actual = real_programs.picture(script, adapter, screen)
        assert real_programs.unmatched(actual, expected) <= real_programs.MOST_UNMATCHED, adapter


@pytest.mark.sample("program", ["glxgears", "es2gears_x11"], 1)
def test_gears(program, mesa, adapters, screen):
    need(shutil.which(program), f"{program} is needed: apt-get install mesa-utils")
    done = wgl_command("compare", "--frames", 1, "--", program, **screen)
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.mark.sample("program", ["glmark2", "glmark2-es2"], 1)
def test_glmark2_validates_as_on_mesa(program, mesa, gl_adapter, screen, full):
    need(shutil.which(program), f"{program} is needed: apt-get install glmark2-x11 glmark2-es2-x11")
    scenes = () if full else ("-b", "bump:bump-render=normals", "-b", "pulsar:light=false:quads=5:texture=false")
    command = [program, "--validate", *scenes]
    on_mesa = subprocess.run(command, env=os.environ | screen, capture_output=True, text=True, check=True)
    done = wgl_run("--", *command, adapter=gl_adapter, **screen)
    expected, actual = (re.findall(r"^\[.*Validation: \w+", each.stdout, re.MULTILINE) for each in (on_mesa, done))
    assert any(line.endswith("Success") for line in expected)
    assert (actual, done.returncode, done.stderr) == (expected, 0, "")
