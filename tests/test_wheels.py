"""The wheels of tools/build_wheels.py: what each holds, and that this machine's works with no compiler."""

import json
import os
import platform
import re
import subprocess
import sys
import sysconfig
import zipfile
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import pytest
from PIL import Image
from support import ROOT, need, python
from virtual_screen import PROGRAMS, compiled, screen  # noqa: F401

from wgl.registry import COMMANDS

TOOL = ROOT / "tools" / "build_wheels.py"
# Each tag, with lief's names for its binaries' format and processor.
TAGS = {
    "manylinux_2_28_x86_64": ("ELF", "X86_64"),
    "manylinux_2_28_aarch64": ("ELF", "ARM64"),
    "macosx_11_0_x86_64": ("MACHO", "X86_64"),
    "macosx_11_0_arm64": ("MACHO", "ARM64"),
    "win_amd64": ("PE", "X86_64"),
}
ES = {name for name, (_, _, profiles) in COMMANDS.items() if "gles32" in profiles.split()}
EGL = {"eglGetProcAddress", "eglGetDisplay", "eglInitialize", "eglCreateContext", "eglMakeCurrent", "eglSwapBuffers"}
WGL = {"wglGetProcAddress", "wglCreateContext", "wglMakeCurrent", "wglSetPixelFormat", "wglSwapBuffers"}
HELPER = {
    "replay/libwgl-replay": {"wgl_python", "wgl_render_functions", "wgl_replay_render", "wgl_replay_compute"},
    "entry_points/libwgl-entry_points": {
        *("wgl_python", "wgl_callbacks", "wgl_bind_thread"),
        *(f"{prefix}{name}" for name in COMMANDS for prefix in ("wgl_", "wgl_command_")),
    },
}
# By format: files of wgl/lib, and names that each must export.
EXPORTS = {
    "ELF": {
        **{f"{stem}.so": names for stem, names in HELPER.items()},
        "libgl/libwgl-stubs.so": {*COMMANDS, *EGL, "glXGetProcAddress", "glXSwapBuffers"},
        "frames/libwgl-frames.so": {"convert_frame"},
        "tap/libwgl-tap.so": {"glXSwapBuffers", "eglSwapBuffers", "dlsym"},
    },
    "MACHO": {
        **{f"{stem}.dylib": names for stem, names in HELPER.items()},
        "egl/libEGL.dylib": EGL,
        "egl/libGLESv2.dylib": ES,
    },
    "PE": {
        **{f"{stem}.dll": names for stem, names in HELPER.items()},
        **dict.fromkeys(("opengl32/opengl32.dll", "tap/opengl32.dll"), frozenset({*COMMANDS, *WGL})),
        "opengl32/preload.dll": {"wgl_preload"},
    },
}


@pytest.fixture(scope="module")
def wheel_for(tmp_path_factory):
    need(
        all(map(find_spec, ("ziglang", "lief", "auditwheel"))), 'the tools for wheels are needed: pip install ".[dev]"'
    )

    @cache
    def build(tag):
        folder = tmp_path_factory.mktemp(tag)
        done = python(TOOL, folder, "--platform", tag, timeout=900)
        assert done.returncode == 0, done.stderr
        (wheel,) = folder.iterdir()
        assert wheel.name.endswith(f"-py3-none-{tag}.whl")
        return wheel

    return build


def exports_of(binary):
    if binary.format.name == "PE":
        return {entry.name for entry in binary.get_export().entries}
    return {symbol.name.removeprefix("_") for symbol in binary.exported_symbols}


def check_for_linux(wheel, tag, binaries):
    report = " ".join(python("-m", "auditwheel", "show", wheel).stdout.split())
    found = re.search(r'consistent with the following platform tag: "manylinux_2_(\d+)_(\w+)"', report)
    assert found and int(found[1]) <= 28 and tag.endswith(found[2]), report
    for soname in ("libGL.so.1", "libGLX.so.0", "libOpenGL.so.0", "libEGL.so.1", "libGLESv2.so.2"):
        assert "libwgl-stubs.so" in binaries[f"libgl/{soname}"].libraries


def check_for_macos(wheel, tag, binaries):
    for name, binary in binaries.items():
        assert list(binary.build_version.minos) == [11, 0, 0]
        assert binary.has_code_signature or tag.endswith("x86_64")  # Arm Macs load nothing that is unsigned
        own_name, *needed = (library.name for library in binary.libraries)
        assert own_name == f"@rpath/{Path(name).name}"
        assert set(needed) <= {"/usr/lib/libSystem.B.dylib", "@rpath/libGLESv2.dylib"}
    assert "@loader_path" in [each.path for each in binaries["egl/libEGL.dylib"].rpaths]
    assert "@rpath/libGLESv2.dylib" in [library.name for library in binaries["egl/libEGL.dylib"].libraries]


def check_for_windows(wheel, tag, binaries):
    for binary in binaries.values():
        for library in binary.imports:
            assert re.fullmatch(r"(api-ms-win-crt-.*|kernel32|user32|gdi32|ntdll)\.dll", library.name.lower())


@pytest.mark.parametrize("tag", TAGS)
def test_a_platforms_wheel_has_its_binaries_and_nothing_of_this_machine(wheel_for, tmp_path, tag):
    import lief

    wheel, (format, processor) = wheel_for(tag), TAGS[tag]
    zipfile.ZipFile(wheel).extractall(tmp_path)
    metadata = next(tmp_path.glob("*.dist-info/WHEEL")).read_text()
    assert f"Tag: py3-none-{tag}" in metadata and "Root-Is-Purelib: false" in metadata
    binaries = {}
    for path in (tmp_path / "wgl" / "lib").glob("*/*"):
        binary = binaries[f"{path.parent.name}/{path.name}"] = lief.parse(path)
        assert (binary.format.name, binary.abstract.header.architecture.name) == (format, processor)
        version = sysconfig.get_python_version()
        local = (
            str(ROOT),
            sys.prefix,
            "site-packages",
            "/tmp/",
            f"python{version}",
            f"python{version.replace('.', '')}",
        )
        assert [text for text in local if text.encode() in path.read_bytes()] == [], path.name
    for name, expected in EXPORTS[format].items():
        assert expected - exports_of(binaries[name]) == set(), name
    {"ELF": check_for_linux, "MACHO": check_for_macos, "PE": check_for_windows}[format](wheel, tag, binaries)


def test_the_pure_wheel_has_the_sources_and_no_binaries(wheel_for):
    names = zipfile.ZipFile(wheel_for("any")).namelist()
    assert {"wgl/helper/replay.c", "wgl/shim/library/stubs.c", "wgl/shaders/common/convert.wgsl"} <= set(names)
    assert not [name for name in names if name.startswith("wgl/lib/")]


@pytest.mark.skipif(sys.platform != "linux", reason="it runs Linux's programs")
def test_with_this_machines_wheel_nothing_needs_a_compiler(wheel_for, mesa, screen, tmp_path):  # noqa: F811
    frames = compiled(PROGRAMS / "frames.c", tmp_path, "-lEGL", "-lGL")
    glx_tour = compiled(PROGRAMS / "glx_tour.c", tmp_path, "-lGL", "-lX11", "-lpthread")
    wheel, scripts = wheel_for(f"manylinux_2_28_{platform.machine()}"), tmp_path / "a fresh one" / "bin"
    subprocess.run([sys.executable, "-m", "venv", scripts.parent], check=True)
    subprocess.run([scripts / "python", "-m", "pip", "install", "--quiet", "--no-compile", wheel], check=True)
    variables = {name: value for name, value in os.environ.items() if name not in ("CC", "PYTHONPATH", "WGL_HELPER")}
    variables |= screen | {"PATH": str(scripts), "XDG_CACHE_HOME": str(tmp_path / "cache")}

    def printed(*command):
        done = subprocess.run(command, env=variables, cwd=tmp_path, capture_output=True, text=True, timeout=240)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    assert "no C compiler was found" in printed(
        "python", "-c", "from wgl.host.compiler import *\ntry: find_compiler()\nexcept BuildError as e: print(e)"
    )

    assert "by wgl" in printed("wgl", "run", "--frames", "3", "--screenshot", "egl.png", "--", frames)
    assert Image.open(tmp_path / "egl.png").getpixel((0, 0)) == (30, 0, 255)

    on_mesa, on_wgl = (
        {line for line in printed(*launcher, glx_tour).splitlines() if "after a resize" not in line}  # Mesa is late
        for launcher in ((), ("wgl", "run", "--"))
    )
    assert on_wgl == on_mesa != set()

    printed("wgl", "compare", "--frames", "1", "--json", "compare.json", "--", frames)
    (program,) = json.loads((tmp_path / "compare.json").read_text())["programs"]
    assert program["verdict"] == "agree" and "Mesa" in program["runs"][0]["version"]

    (row,) = json.loads(printed("wgl", "bench", "--json", "--processes", "1", "-k", "from C: nothing"))["rows"]
    assert row["wgl_seconds"] > 0 and row["native_seconds"] > 0

    loaded = printed("python", PROGRAMS / "helper_libraries.py").splitlines()
    assert len(loaded) == 3 and all(Path(path).is_relative_to(scripts.parent) for path in loaded)
