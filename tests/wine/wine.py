"""Running Windows programs under Wine, in the Windows Python that tools/wine/setup.sh installs."""

import os
import subprocess
from pathlib import Path

import pytest
from virtual_screen import PROGRAMS, screen

__all__ = ["PROGRAMS", "Wine", "exe", "screen", "server", "windows_path", "wine"]

_COMPILER = "x86_64-w64-mingw32-gcc"


def windows_path(path):
    return f"Z:{path}" if isinstance(path, Path) else str(path)


class Wine:
    """Runs commands in a folder of their own, so that they import the installed wheel and not the checkout."""

    def __init__(self, installation, variables, folder):
        self._installation, self._variables, self.folder = installation, variables, folder
        self.python_exe = installation / "py" / "python.exe"

    def run(self, *arguments, timeout=600, **variables):
        return subprocess.run(
            [self._installation / "wine", *map(windows_path, arguments)],
            cwd=self.folder,
            env=os.environ | self._variables | variables,
            capture_output=True,
            errors="replace",
            timeout=timeout,
        )

    def python(self, *arguments, **options):
        return self.run(self.python_exe, *arguments, **options)

    def wgl(self, *arguments, **options):
        return self.python("-m", "wgl", *arguments, **options)


@pytest.fixture(scope="module")
def server(screen):
    """Wine's services, started once. A program that started them would leave them holding its streams."""
    installation = Path(os.environ["WGL_TEST_WINE"]).resolve()
    variables = os.environ | screen | {"WINEPREFIX": str(installation / "prefix"), "WINEDEBUG": "-all"}
    quietly = {"env": variables, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL, "check": True}
    subprocess.run(["wineserver", "--persistent"], **quietly)
    try:
        subprocess.run(["wine", "wineboot"], **quietly)
        yield installation
    finally:
        subprocess.run(["wineserver", "--kill"], **quietly)
        subprocess.run(["wineserver", "--wait"], **quietly)


@pytest.fixture
def wine(server, screen, tmp_path):
    return Wine(server, screen | {"WGL_ADAPTER": "via vulkan", "PYTHONPATH": ""}, tmp_path)


def exe(name, folder):
    """Compile a program of tests/programs/windows. It is linked against the system's opengl32.dll."""
    program, source = folder / f"{name}.exe", PROGRAMS / "windows" / f"{name}.c"
    subprocess.run([_COMPILER, source, "-o", program, "-lopengl32", "-lgdi32"], check=True)
    return program
