"""Make the pictures in docs/images, or only those named. The gallery needs a display and the programs it shows."""

import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from PIL import Image, ImageOps

ROOT = Path(__file__).resolve().parent.parent
IMAGES = ROOT / "docs" / "images"
LIBRARIES = ROOT / "tests" / "programs" / "libraries"
GALLERY = ("mujoco_scene", "vispy_volume", "pyqtgraph_volume", "arcade_sprites", "glut_teapot")
TILE = 256


def wgl(*arguments: str | Path) -> None:
    subprocess.run([sys.executable, "-m", "wgl", *arguments], check=True)


def own_output(name: str, _scratch: Path) -> None:
    subprocess.run([sys.executable, ROOT / "examples" / f"{Path(name).stem}.py", "--output", IMAGES / name], check=True)


def screenshot(name: str, scratch: Path) -> None:
    wgl("run", "--screenshot", scratch, ROOT / "examples" / f"{Path(name).stem}.py")
    Image.open(scratch).save(IMAGES / name, quality=88, subsampling=0)


def gallery(name: str, scratch: Path) -> None:
    runs: list[tuple[str | Path, ...]] = [
        ("--screenshot", scratch, "--frames=2", "--", "glmark2", "--size=512x512", "--benchmark=terrain"),
        *((LIBRARIES / f"{program}.py", scratch) for program in GALLERY),
    ]
    strip = Image.new("RGB", (TILE * len(runs), TILE))
    for index, arguments in enumerate(runs):
        wgl("run", *arguments)
        strip.paste(ImageOps.fit(Image.open(scratch).convert("RGB"), (TILE, TILE)), (TILE * index, 0))
    strip.save(IMAGES / name, quality=88, subsampling=0)


def comparison(name: str, scratch: Path) -> None:
    from playwright.sync_api import sync_playwright

    html = scratch.with_suffix(".html")
    wgl("compare", "--frames=1", "--html", html, ROOT / "examples" / "meadow.py")
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.set_viewport_size({"width": 1200, "height": 610})
        page.goto(html.as_uri())
        page.check("#difference")
        page.wait_for_selector("main[aria-busy=false]")
        page.locator("canvas").first.hover(position={"x": 200, "y": 190})
        page.screenshot(path=scratch)
    Image.open(scratch).convert("RGB").save(IMAGES / name, quality=88, subsampling=0)


MAKERS: dict[str, Callable[[str, Path], None]] = {
    **dict.fromkeys(("volume.gif", "reflection.gif", "hdr_formats.png"), own_output),
    **dict.fromkeys(("galaxy.jpg", "meadow.jpg", "coral.jpg", "terrain.jpg"), screenshot),
    "gallery.jpg": gallery,
    "compare.jpg": comparison,
}

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for picture in sys.argv[1:] or MAKERS:
            MAKERS[picture](picture, Path(folder, "scratch.png"))
