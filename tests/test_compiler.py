"""C sources are compiled into the user's cache once, and again if the result is damaged."""

import ctypes
import shutil
import sys
from importlib.util import find_spec

import pytest
from support import need

from wgl.host import libraries
from wgl.host.compiler import BuildError
from wgl.host.libraries import Library, on_every_system

SOURCES = {"answer.c": '#include "answer.h"\nint answer(void) { return BASE + EXTRA; }', "answer.h": "#define BASE 40"}
FLAGS = ["-DEXTRA=2"]

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="these use the system's own compiler")


def described(flags=FLAGS):
    return Library("answer", lambda: SOURCES, on_every_system("libanswer", ["answer.c", *flags]))


def built(flags=FLAGS):
    return described(flags).path()


@pytest.fixture(autouse=True)
def empty_cache(tmp_path, monkeypatch):
    need(shutil.which("cc"), "a C compiler")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))


def test_a_cached_library_needs_no_compiler_and_other_flags_do(monkeypatch):
    library = built()
    assert ctypes.CDLL(str(library)).answer() == 42
    monkeypatch.setenv("CC", "no-such-compiler")
    assert built() == library
    with pytest.raises(BuildError, match="no C compiler was found"):
        built(["-DEXTRA=3"])


def test_a_truncated_library_is_built_again():
    library = built()
    whole = library.read_bytes()
    library.write_bytes(whole[: len(whole) // 3])
    assert built().stat().st_size == len(whole)
    assert ctypes.CDLL(str(library)).answer() == 42


def test_a_wheels_library_is_used_as_it_is(tmp_path, monkeypatch):
    folder = shutil.copytree(built(["-DEXTRA=7"]).parent, tmp_path / "lib" / "answer")
    monkeypatch.setattr(libraries, "PREBUILT", folder.parent)
    monkeypatch.setenv("CC", "no-such-compiler")
    assert ctypes.CDLL(str(built())).answer() == 47


def test_a_configured_copy_follows_its_settings_and_its_original_and_is_repaired():
    folder = described().configured({"A": "b=c", "D": ""})
    assert folder not in (
        described().configured({"A": "e"}),
        described(["-DEXTRA=3"]).configured({"A": "b=c", "D": ""}),
    )
    (folder / "settings").write_bytes(b"")
    assert described().configured({"A": "b=c", "D": ""}) == folder
    assert (folder / "settings").read_bytes() == b"A=b=c\0D=\0"
    assert ctypes.CDLL(str(folder / "libanswer.so")).answer() == 42


def test_pypis_compiler_serves_where_the_system_has_none(tmp_path, monkeypatch):
    need(find_spec("ziglang"), "pip install ziglang")
    monkeypatch.delenv("CC", raising=False)
    monkeypatch.setenv("PATH", str(tmp_path))
    assert ctypes.CDLL(str(built([*FLAGS, "-O1"]))).answer() == 42
