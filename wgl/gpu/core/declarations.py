"""Caches cffi's parsed C declarations on disk, so that each process need not parse them again.

cffi can write parsed declarations out as tables, and load those without a parser or a compiler. The tables are kept in
the user's cache folder, under a name derived from everything that they depend on.
"""

import contextlib
import marshal
import os
import sys
import zlib
from pathlib import Path
from typing import Any

import _cffi_backend

from wgl.host.cache import cache_folder

CFFI_VERSION = tuple(int(part) for part in _cffi_backend.__version__.split(".")[:2])
_FORMAT_VERSION = 1  # a cache file is a CRC-32, then the marshalled keyword arguments of _cffi_backend.FFI

Tables = dict[str, Any]


def _checksum(data: bytes) -> bytes:
    return zlib.crc32(data).to_bytes(4)


def _parse(header: str) -> Tables:
    import ast
    import io

    from cffi import FFI, recompiler

    parser, module = FFI(), io.StringIO()
    parser.cdef(header)
    recompiler.make_py_source(parser, "declarations", module)
    call = next(node for node in ast.walk(ast.parse(module.getvalue())) if isinstance(node, ast.Call))
    return {str(keyword.arg): ast.literal_eval(keyword.value) for keyword in call.keywords}


def _read(path: Path) -> Tables | None:
    try:
        stored = path.read_bytes()
        return marshal.loads(stored[4:]) if stored[:4] == _checksum(stored[4:]) else None
    except (OSError, EOFError, ValueError):
        return None


def _write(path: Path, tables: Tables) -> None:
    """Write the cache file atomically, since another process may be reading it.

    Failure only costs time, so ignore it.
    """
    data, draft = marshal.dumps(tables), path.with_suffix(f".{os.getpid()}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        draft.write_bytes(_checksum(data) + data)
        draft.replace(path)
    except OSError:
        with contextlib.suppress(OSError):
            draft.unlink()


def tables_for(header: str) -> Tables:
    versions = f"{_FORMAT_VERSION}-{sys.implementation.cache_tag}-cffi{_cffi_backend.__version__}"
    path = cache_folder() / f"declarations-{versions}-{len(header)}-{_checksum(header.encode()).hex()}.bin"
    if (tables := _read(path)) is None:
        tables = _parse(header)
        _write(path, tables)
    return tables


class CachedFFI(_cffi_backend.FFI):
    """A replacement for `cffi.FFI` that uses the cache. `cdef` must be called exactly once, before anything else."""

    def __init__(self) -> None:
        pass  # the base class can be initialised only once, and needs the tables for it

    def cdef(self, header: str) -> None:
        super().__init__("declarations", **tables_for(header))

    def set_source(self, _name: str, _source: None) -> None:
        """Do nothing, because there is nothing to build."""
