"""Write wgl/enums.py and wgl/registry.py from Khronos' gl.xml (Debian package khronos-api).

They hold the commands and enums of each version, and of the extensions that wgl/state/extensions.py lists.
"""

import argparse
import re
import runpy
import textwrap
from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

PACKAGE = Path(__file__).resolve().parent.parent / "wgl"
DEBIAN_XML = Path("/usr/share/khronos-api/gl.xml")
NOTICE = "Generated from Khronos' gl.xml by tools/generate_registry.py. Do not edit."

_ADVERTISED = runpy.run_path(str(PACKAGE / "state" / "extensions.py"))  # importing it would import the old output


class Profile(NamedTuple):
    api: str
    version: float
    extensions: frozenset[str]


_OF_CORE = _ADVERTISED["CORE"] | _ADVERTISED["OF_VERSION_4"]
PROFILES = {
    "compatibility": Profile("gl", 4.6, _OF_CORE | _ADVERTISED["COMPATIBILITY"]),
    "core": Profile("gl", 4.6, _OF_CORE),
    "gles": Profile("gles2", 3.0, _ADVERTISED["GLES_2"]),
    "gles31": Profile("gles2", 3.1, _ADVERTISED["GLES_3_1"]),
    "gles32": Profile("gles2", 3.2, _ADVERTISED["GLES_3_2"]),
}
# The enums of these extensions are exported too, because old programs use them and error messages name them.
ENUM_EXTENSIONS = re.compile(
    r"GL_(ARB_(imaging|texture_\w+|multitexture|depth_texture|shadow|half_float_pixel|color_buffer_float"
    r"|(pixel|vertex)_buffer_object)|EXT_(framebuffer_\w+|texture\w*|bgra|packed_\w+)|KHR_texture_\w+)$"
)
# The core profile advertises this, as Mesa's does, but has only those of its commands that OpenGL 2.0 took in.
_HANDLES = "GL_ARB_shader_objects"
# These are about assembly programs, and so are not the commands that have their names without the suffix.
_NOT_ALIASES = {"glGetProgramivARB", "glIsProgramARB"}
# gl.xml lists these under ARB_viewport_array, whose specification has them only together with NV_depth_buffer_float.
INTERACTIONS = {"glDepthRangeArraydvNV", "glDepthRangeIndexeddNV"}
_SUFFIX = re.compile("(ARB|EXT|KHR|OES|NV)$")
_TYPE_SYNONYMS = {"GLhandleARB": "GLuint", "GLcharARB": "GLchar", "GLclampf": "GLfloat", "GLclampd": "GLdouble"}


def names(element: Element, path: str) -> list[str]:
    return [item.attrib["name"] for item in element.findall(path)]


def members_of_version(root: Element, api: str, version: float, profile: str, kind: str) -> set[str]:
    """Return the names of the commands or enums that a version has without extensions."""
    found: set[str] = set()
    for feature in root.findall(f"feature[@api='{api}']"):
        if float(feature.attrib["number"]) > version:
            continue
        for block in feature:
            if block.get("profile", profile) == profile:
                change = found.update if block.tag == "require" else found.difference_update
                change(names(block, kind))
    return found


def members_of_extensions(root: Element, profile: str, kind: str, without: Collection[str] = ()) -> set[str]:
    api, _, extensions = PROFILES[profile]
    return {
        name
        for extension in root.findall("extensions/extension")
        if extension.attrib["name"] in extensions and extension.attrib["name"] not in without
        for block in extension.findall("require")
        if block.get("api", api) == api and block.get("profile", profile) == profile
        for name in names(block, kind)
    }


def synonyms(root: Element) -> dict[str, str]:
    """Return the command that each alias stands for.

    gl.xml omits a few aliases, such as glBindFramebufferEXT, because their GLX protocol differs. Matching on name and
    parameter count finds them, and excludes EXT_direct_state_access, whose calls also take a target.
    """
    commands = {command.findtext("proto/name") or "": command for command in root.findall("commands/command")}
    counts = {name: len(command.findall("param")) for name, command in commands.items()}
    of_versions = set(names(root, "feature/require/command"))
    found = {}
    for name in commands.keys() - of_versions - _NOT_ALIASES:
        meant = next(iter(names(commands[name], "alias")), _SUFFIX.sub("", name))
        if meant != name and counts.get(meant) == counts[name]:
            found[name] = meant
    return found


def commands_of(root: Element, profile: str) -> set[str]:
    without = [_HANDLES] if profile == "core" else []
    extended = members_of_extensions(root, profile, "command", without) - INTERACTIONS
    return members_of_version(root, *PROFILES[profile][:2], profile, "command") | extended


def enum_values(root: Element) -> dict[str, int]:
    return {item.attrib["name"]: int(item.attrib["value"], 0) for item in root.findall("enums/enum")}


def value_set(name: str, values: set[int]) -> list[str]:
    listed = textwrap.wrap(" ".join(f"0x{value:04X}," for value in sorted(values)), 116)
    return ["", f"{name} = frozenset({{", *(f"    {line}" for line in listed), "})"]


def declaration(element: Element) -> str:
    """Return a parameter's normalised declaration: `const GLint *params` becomes `GLint* params`."""
    text = "".join(element.itertext()).replace("const", "")
    c_type = text.replace("*", " ").split()[0]
    return f"{_TYPE_SYNONYMS.get(c_type, c_type)}{'*' * text.count('*')} {element.findtext('name')}"


def enums_module(root: Element) -> str:
    values = enum_values(root)
    wanted = names(root, "feature[@api='gl']/require/enum") + names(root, "feature[@api='gles2']/require/enum")
    for extension in root.findall("extensions/extension"):
        if ENUM_EXTENSIONS.match(extension.attrib["name"]):
            wanted += names(extension, "require/enum")
    advertised = frozenset().union(*(profile.extensions for profile in PROFILES.values()))
    for extension in root.findall("extensions/extension"):
        if extension.attrib["name"] in advertised:
            wanted += names(extension, "require/enum")
    lines = [f"{name} = 0x{values[name]:04X}" for name in dict.fromkeys(wanted)]
    return "\n".join([f'"""GL\'s enums, oldest first. {NOTICE}"""', "", *lines, ""])


def _command_tables(root: Element) -> list[str]:
    meant = synonyms(root)
    named = {profile: commands_of(root, profile) for profile in PROFILES}
    members = {profile: {meant.get(name, name) for name in named[profile]} for profile in PROFILES}
    commands = {}
    for command in root.findall("commands/command"):
        result, name = declaration(command.findall("proto")[0]).split()
        if profiles := [profile for profile in PROFILES if name in members[profile]]:
            commands[name] = (result, ", ".join(map(declaration, command.findall("param"))), " ".join(profiles))
    aliases = {
        alias: name
        for alias, name in meant.items()
        if name in commands and (re.search("(ARB|EXT|KHR|OES)$", alias) or alias in named["compatibility"])
    }
    lines = ["# name: (result, parameters, profiles)", "COMMANDS = {"]
    lines += [f"    {name!r}: {commands[name]!r}," for name in sorted(commands)]
    lines += ["}", "", "ALIASES = {"]
    return [*lines, *(f"    {alias!r}: {name!r}," for alias, name in sorted(aliases.items())), "}"]


def _enum_tables(root: Element) -> list[str]:
    values = enum_values(root)
    own = {
        profile: {values[name] for name in members_of_version(root, *PROFILES[profile][:2], profile, "enum")}
        for profile in PROFILES
    }
    enums = {
        profile: own[profile] | {values[name] for name in members_of_extensions(root, profile, "enum")}
        for profile in PROFILES
    }
    # Some extensions that the core profile advertises name state that it removed.
    removed = own["compatibility"] - own["core"]
    return [
        *value_set("ENUMS_NOT_IN_CORE", removed | (enums["compatibility"] - enums["core"])),
        *value_set("ENUMS_OF_GLES", enums["gles"]),
        *value_set("ENUMS_NEW_IN_GLES_3_1", enums["gles31"] - enums["gles"]),
        *value_set("ENUMS_NEW_IN_GLES_3_2", enums["gles32"] - enums["gles31"]),
    ]


def registry_module(root: Element) -> str:
    return "\n".join([f'"""GL\'s C signatures. {NOTICE}"""', "", *_command_tables(root), *_enum_tables(root), ""])


def generate(xml: Path) -> dict[Path, str]:
    root = ElementTree.parse(xml).getroot()
    return {PACKAGE / "enums.py": enums_module(root), PACKAGE / "registry.py": registry_module(root)}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("xml", nargs="?", type=Path, default=DEBIAN_XML)
    for path, text in generate(parser.parse_args().xml).items():
        path.write_text(text, encoding="utf-8")
