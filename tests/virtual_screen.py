"""An X server for the tests of one module, and running programs on it."""

import shutil
import subprocess

import pytest
from support import ROOT, need, wgl_command

PROGRAMS = ROOT / "tests" / "programs"
_NO_COMPILER = "a C compiler is needed: apt-get install gcc"


@pytest.fixture(scope="module")
def screen():
    """The variables that send a process to it."""
    need(shutil.which("Xvfb"), "a virtual screen is needed: apt-get install xvfb")
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1024x768x24", "-noreset"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
        yield {"DISPLAY": f":{server.stdout.readline().decode().strip()}", "WGL_HEADLESS": "0"}
        server.terminate()


@pytest.fixture
def compiler():
    need(shutil.which("cc"), _NO_COMPILER)


def compiled(source, folder, *libraries):
    need(shutil.which("cc"), _NO_COMPILER)
    program = folder / source.stem
    done = subprocess.run(["cc", "-g", source, "-o", program, *libraries], capture_output=True, text=True)
    need(not done.returncode, f"GL's headers are needed: apt-get install libgl-dev libegl-dev\n{done.stderr}")
    return program


def wgl_run(*arguments, **options):
    return wgl_command("run", *arguments, **options)
