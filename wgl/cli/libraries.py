"""`wgl libraries`."""

import sys

from wgl.cli.output import fail
from wgl.host.compiler import BuildError
from wgl.shim.library import build


def libraries() -> None:
    """Print the folder of wgl's libEGL and libGLESv2, for a program that loads them itself. Linux's has libGL too."""
    try:
        print(build.loadable_folder())
    except BuildError as error:
        fail(str(error))
    if sys.platform == "darwin":
        print("wgl: these libraries have not been run on a Mac. They have pbuffers, and no windows", file=sys.stderr)
