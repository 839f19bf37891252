"""The lists of piglit command lines, and their known failures."""

import re
import tomllib
from pathlib import Path
from typing import NamedTuple

HERE = Path(__file__).resolve().parent
NAMES = (
    "tests",
    "glsl",
    "glsl4",
    "formats",
    "language",
    "core",
    "fragments",
    "geometry",
    "tessellation",
    "primitives",
    "legacy",
    "textures",
    "texture_api",
    "linking",
    "queries",
    "indirect",
    "compute",
    "doubles",
    "spirv",
)


class Case(NamedTuple):
    command: str
    version: str  # of the desktop context that it gets

    def __str__(self):
        return self.command


class Failure(NamedTuple):
    reason: str
    commands: list[str]
    adapter: str = ""  # part of its description, such as "opengl"; all if empty


def cases(path):
    text = Path(path).read_text()
    stated = re.search(r"^# version: (\S+)$", text, re.MULTILINE)
    lines = map(str.strip, text.splitlines())
    return [Case(line, stated[1] if stated else "4.5") for line in lines if line and not line.startswith("#")]


def known_failures(name):
    return [Failure(**each) for each in tomllib.loads((HERE / "known" / f"{name}.toml").read_text()).get("failure", [])]


def reason_to_fail(name, command, adapter):
    """None for a command that should pass."""
    applying = (each for each in known_failures(name) if each.adapter.lower() in adapter.lower())
    return next((each.reason for each in applying if command in each.commands), None)
