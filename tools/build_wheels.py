"""Build wgl's wheels: one for each platform, with its C libraries, and a pure one, which compiles them on first use.

    pip install -e ".[wheels]"
    python tools/build_wheels.py FOLDER [--platform TAG]...
    python tools/build_wheels.py --in-place --platform TAG    only the libraries, into this checkout

One machine builds them all, with the C compiler of PyPI's ziglang.
"""

import argparse
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

from wgl import helper
from wgl.bench.compiled import DRAWS
from wgl.capi.vectorcall import ENTRY_POINTS
from wgl.compare.native import TAP, WINDOWS_TAP
from wgl.gpu.pixels.frames import CONVERTER
from wgl.host.compiler import ZIG, BuildError, compile_into
from wgl.host.libraries import PREBUILT
from wgl.shim.library.build import LIBGL, MACOS_EGL
from wgl.shim.library.windows.build import OPENGL32

ROOT = Path(__file__).resolve().parent.parent
LIBRARIES = (
    helper.REPLAY,
    ENTRY_POINTS,
    CONVERTER,
    LIBGL,
    MACOS_EGL,
    OPENGL32,
    DRAWS,
    TAP,
    WINDOWS_TAP,
)


class Platform(NamedTuple):
    system: str  # as in sys.platform
    target: str  # zig's name for it, with the oldest version of the system that the tag promises


PURE = "any"
PLATFORMS = {
    "manylinux_2_28_x86_64": Platform("linux", "x86_64-linux-gnu.2.28"),
    "manylinux_2_28_aarch64": Platform("linux", "aarch64-linux-gnu.2.28"),
    "macosx_11_0_x86_64": Platform("darwin", "x86_64-macos.11.0"),
    "macosx_11_0_arm64": Platform("darwin", "aarch64-macos.11.0"),
    "win_amd64": Platform("win32", "x86_64-windows-gnu"),
}


def compile_libraries(platform: Platform, folder: Path) -> None:
    compiler = (*ZIG, "-target", platform.target, "-s")  # debug information would name this machine's folders
    for library in LIBRARIES:
        if binaries := library.binaries.get(platform.system):
            (folder / library.name).mkdir(parents=True, exist_ok=True)
            compile_into(folder / library.name, compiler, library.sources(), binaries)


def _run(*arguments: str | Path) -> None:
    subprocess.run([sys.executable, "-m", *arguments], cwd=ROOT, check=True, capture_output=True, text=True)


def pure_wheel(folder: Path) -> Path:
    _run("hatchling", "build", "--target", "wheel", "--directory", folder)
    (wheel,) = folder.glob("*.whl")
    return wheel


def platform_wheel(pure: Path, tag: str, folder: Path) -> Path:
    """Add a platform's libraries to the pure wheel. They use no Python's ABI, so the wheel suits every version."""
    _run("wheel", "unpack", "--dest", folder, pure)
    (tree,) = folder.iterdir()
    compile_libraries(PLATFORMS[tag], tree / "wgl" / PREBUILT.name)
    (metadata,) = tree.glob("*.dist-info/WHEEL")
    text = metadata.read_text(encoding="utf-8").replace("Root-Is-Purelib: true", "Root-Is-Purelib: false")
    metadata.write_text(text.replace(f"-none-{PURE}", f"-none-{tag}"), encoding="utf-8")
    _run("wheel", "pack", "--dest-dir", folder, tree)
    (wheel,) = folder.glob("*.whl")
    return wheel


def build_wheels(tags: list[str], folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as work:
        pure = pure_wheel(Path(work, PURE))
        for tag in dict.fromkeys(tags):
            print(shutil.copy(pure if tag == PURE else platform_wheel(pure, tag, Path(work, tag)), folder), flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    output = parser.add_mutually_exclusive_group(required=True)
    output.add_argument("folder", nargs="?", type=Path, help="where the wheels go")
    output.add_argument("--in-place", action="store_true", help="write wgl/lib, which is used until it is deleted")
    parser.add_argument("--platform", action="append", choices=[*PLATFORMS, PURE], help="build only this one")
    options = parser.parse_args()
    if PREBUILT.resolve() != ROOT / "wgl" / PREBUILT.name:
        parser.error(f'this Python has the wgl of {PREBUILT.parent}, not of {ROOT}: pip install -e ".[wheels]"')
    if options.in_place and (len(options.platform or ()) != 1 or options.platform == [PURE]):
        parser.error(f"--in-place needs one --platform, of {', '.join(PLATFORMS)}")
    try:
        if options.in_place:
            compile_libraries(PLATFORMS[options.platform[0]], PREBUILT)
        else:
            build_wheels(options.platform or [PURE, *PLATFORMS], options.folder)
    except subprocess.CalledProcessError as error:
        sys.exit(f"{error.stderr}{error.cmd[2]} failed. It comes with: pip install -e '.[wheels]'")
    except (BuildError, OSError) as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
