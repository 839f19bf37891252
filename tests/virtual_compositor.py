"""A headless Weston for the tests of one module, on a socket of its own, and the pictures that it shows."""

import os
import shutil
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from support import need
from virtual_screen import compiled

_XDG_SHELL = "/usr/share/wayland-protocols/stable/xdg-shell/xdg-shell.xml"
_SETTINGS = """
[shell]
background-color=0xffffffff
panel-position=none
startup-animation=none
close-animation=none
[input-method]
path=
"""


def weston(side, screen=None):
    """Yield the variables that send a process to it, and to no X server.

    It is headless, and so has no seat, unless it is given a virtual X screen to run on.
    """
    need(shutil.which("weston"), "a Wayland compositor is needed: apt-get install weston")
    # Both composite with Mesa's GL. Screenshots of the pixman renderer take the unused byte of XRGB for alpha.
    options = ["--backend=headless-backend.so", "--use-gl"]
    if screen:  # the kiosk shell puts every window in the same place, but shows none without a seat
        options = ["--backend=x11-backend.so", "--shell=kiosk-shell.so"]
    options += ["--idle-time=0", "--socket=wgl-tests", f"--width={side}", f"--height={side}"]
    options += ["--debug"]  # which lets any client take screenshots
    with tempfile.TemporaryDirectory() as folder:  # pytest's own may be too long for a socket's path
        variables = {"XDG_RUNTIME_DIR": folder, "WAYLAND_DISPLAY": "wgl-tests", "XDG_SESSION_TYPE": "wayland"}
        variables |= {"DISPLAY": "", "WGL_HEADLESS": "0"}
        (settings := Path(folder, "weston.ini")).write_text(_SETTINGS)
        options += [f"--config={settings}"]
        environment = os.environ | variables | (screen or {})
        with subprocess.Popen(["weston", *options], env=environment, stderr=subprocess.DEVNULL) as server:
            try:
                deadline = time.monotonic() + 120
                while not Path(folder, "wgl-tests").exists() or (shown(variables)[0, 0] < 255).any():  # it fades in
                    assert server.poll() is None and time.monotonic() < deadline, "Weston did not start"
                    time.sleep(0.02)
                yield variables
            finally:
                server.terminate()


@pytest.fixture(scope="module")
def compositor():
    yield from weston(64)


def shown(compositor):
    """The compositor's screen as RGB, top row first."""
    with tempfile.TemporaryDirectory() as folder:
        variables = os.environ | compositor | {"XDG_PICTURES_DIR": folder}
        subprocess.run(["weston-screenshooter"], env=variables, cwd=folder, check=True, timeout=60)
        (picture,) = Path(folder).glob("*.png")
        return np.asarray(Image.open(picture).convert("RGB"))


def compiled_client(source, folder):
    reason = "Wayland's headers and protocols are needed: apt-get install libwayland-dev wayland-protocols"
    need(shutil.which("wayland-scanner") and os.path.exists(_XDG_SHELL), reason)
    for kind, name in (("client-header", "xdg-shell.h"), ("private-code", "xdg-shell.c")):
        subprocess.run(["wayland-scanner", kind, _XDG_SHELL, folder / name], check=True)
    libraries = ("-lEGL", "-lGLESv2", "-lwayland-client", "-lwayland-egl")
    return compiled(source, folder, folder / "xdg-shell.c", f"-I{folder}", *libraries)
