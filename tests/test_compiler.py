"""C sources are compiled into the user's cache once, and again if the result is damaged."""

import ctypes
import shutil
import sys

import pytest
from support import need

from wgl.host.compiler import BuildError
from wgl.host.libraries import Library, on_every_system

SOURCES = {"answer.c": '#include "answer.h"\nint answer(void) { return BASE + EXTRA; }', "answer.h": "#define BASE 40"}
FLAGS = ["-DEXTRA=2"]

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="libraries are built only on Linux")


def built(flags=FLAGS):
    return Library("answer", lambda: SOURCES, on_every_system("libanswer", ["answer.c", *flags])).path()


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
