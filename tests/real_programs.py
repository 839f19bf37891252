"""Running the scripts of tests/programs/libraries on Mesa and on wgl, and holding their pictures against each other.

Each script saves a picture at its first argument, and prints the renderer that its library sees.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image

FOLDER = Path(__file__).resolve().parent / "programs" / "libraries"
# Each script, with the module that it needs. The tests run these, whose libraries are the extra `programs`.
TESTED = {
    "arcade_sprites": "arcade",
    "glfw_direct_state": "glfw",
    "glfw_shadows": "glfw",
    "glut_teapot": "OpenGL",
    "moderngl_cubes": "moderngl",
    "mujoco_scene": "mujoco",
    "pygame_quadrics": "pygame",
    "pyglet_sprites": "pyglet",
    "pyqtgraph_volume": "pyqtgraph",
    "qt_painter": "PySide6",
    "qt_quick": "PySide6",
    "vispy_volume": "vispy",
    "vtk_scene": "vtkmodules",
}
MOST_UNMATCHED = 0.02
_CLOSE = 16  # steps of 255


class Failure(Exception):
    pass


def picture(script, adapter=None, environment=None):
    """RGB, top row first. Without an adapter the script runs on the system's driver."""
    runner = ["-m", "wgl", "run", "--adapter", adapter] if adapter else []
    with tempfile.TemporaryDirectory() as folder:
        done = subprocess.run(
            [sys.executable, *runner, FOLDER / f"{script}.py", "out.png"],
            cwd=folder,
            env=os.environ | (environment or {}),
            capture_output=True,
            errors="replace",
            timeout=240,
        )
        if done.returncode or not Path(folder, "out.png").exists():
            raise Failure(f"{script} exited with {done.returncode}, or left no picture:\n{done.stderr}")
        renderer = next(line for line in done.stdout.splitlines() if line.startswith("renderer:"))
        if ("wgl" in renderer) != bool(adapter):
            raise Failure(f"{script} ran on the wrong driver: {renderer}")
        return np.asarray(Image.open(Path(folder, "out.png")).convert("RGB"))


def _has_no_match(one, other):
    moved = (np.roll(other, (y, x), (0, 1)) for y in (-1, 0, 1) for x in (-1, 0, 1))
    return np.min([abs(one.astype(int) - each).max(-1) for each in moved], 0) > _CLOSE


def unmatched(one, other):
    """The share of pixels that have no close match within one pixel of their place in the other picture."""
    return (_has_no_match(one, other) | _has_no_match(other, one)).mean() if one.shape == other.shape else 1.0
