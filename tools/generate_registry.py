"""Write wgl/enums.py and wgl/registry.py from Khronos' gl.xml (Debian package khronos-api)."""

import argparse
import re
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

PACKAGE = Path(__file__).resolve().parent.parent / "wgl"
DEBIAN_XML = Path("/usr/share/khronos-api/gl.xml")
NOTICE = "Generated from Khronos' gl.xml by tools/generate_registry.py. Do not edit."

PROFILES = {"compatibility": ("gl", 4.5), "core": ("gl", 4.5), "gles": ("gles2", 3.0)}
# Their enums are exported too: old programs spell names this way, and errors can name what wgl refuses.
ENUM_EXTENSIONS = re.compile(
    r"GL_(ARB_(imaging|texture_\w+|multitexture|depth_texture|shadow|half_float_pixel|color_buffer_float"
    r"|(pixel|vertex)_buffer_object)|EXT_(framebuffer_\w+|texture\w*|bgra|packed_\w+)|KHR_texture_\w+)$"
)
# Not aliases in gl.xml, because they accept names that were never generated. So does the compatibility profile.
LENIENT_ALIASES = {"glBindFramebufferEXT": "glBindFramebuffer", "glBindRenderbufferEXT": "glBindRenderbuffer"}


def names(element: Element, path: str) -> list[str]:
    return [item.attrib["name"] for item in element.findall(path)]


def commands_of(root: Element, profile: str) -> set[str]:
    api, version = PROFILES[profile]
    found: set[str] = set()
    for feature in root.findall(f"feature[@api='{api}']"):
        if float(feature.attrib["number"]) > version:
            continue
        for block in feature:
            if block.get("profile", profile) == profile:
                change = found.update if block.tag == "require" else found.difference_update
                change(names(block, "command"))
    if profile == "compatibility":
        found.update(names(root, "extensions/extension[@name='GL_ARB_imaging']/require/command"))
        found.update(["glClearColorIiEXT", "glClearColorIuiEXT"])  # of EXT_texture_integer; never made core
    if profile == "gles":
        found.update(names(root, "extensions/extension[@name='GL_KHR_debug']/require[@api='gl']/command"))
    return found


def declaration(element: Element) -> str:
    """`const GLint *params` becomes `GLint* params`."""
    text = "".join(element.itertext()).replace("const", "")
    return f"{text.replace('*', ' ').split()[0]}{'*' * text.count('*')} {element.findtext('name')}"


def enums_module(root: Element) -> str:
    values = {item.attrib["name"]: int(item.attrib["value"], 0) for item in root.findall("enums/enum")}
    wanted = names(root, "feature[@api='gl']/require/enum") + names(root, "feature[@api='gles2']/require/enum")
    for extension in root.findall("extensions/extension"):
        if ENUM_EXTENSIONS.match(extension.attrib["name"]):
            wanted += names(extension, "require/enum")
    lines = [f"{name} = 0x{values[name]:04X}" for name in dict.fromkeys(wanted)]
    return "\n".join([f'"""GL\'s enums, oldest first. {NOTICE}"""', "", *lines, ""])


def registry_module(root: Element) -> str:
    members = {profile: commands_of(root, profile) for profile in PROFILES}
    commands, aliases = {}, dict(LENIENT_ALIASES)
    for command in root.findall("commands/command"):
        result, name = declaration(command.findall("proto")[0]).split()
        if profiles := [profile for profile in PROFILES if name in members[profile]]:
            commands[name] = (result, ", ".join(map(declaration, command.findall("param"))), " ".join(profiles))
        elif re.search("(ARB|EXT|KHR|OES)$", name):
            aliases.update(dict.fromkeys([name], *names(command, "alias")))
    lines = [f'"""GL\'s C signatures. {NOTICE}"""', "", "# name: (result, parameters, profiles)", "COMMANDS = {"]
    lines += [f"    {name!r}: {commands[name]!r}," for name in sorted(commands)]
    lines += ["}", "", "ALIASES = {"]
    lines += [f"    {alias!r}: {name!r}," for alias, name in sorted(aliases.items()) if name in commands]
    return "\n".join([*lines, "}", ""])


def generate(xml: Path) -> dict[Path, str]:
    root = ElementTree.parse(xml).getroot()
    return {PACKAGE / "enums.py": enums_module(root), PACKAGE / "registry.py": registry_module(root)}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("xml", nargs="?", type=Path, default=DEBIAN_XML)
    for path, text in generate(parser.parse_args().xml).items():
        path.write_text(text, encoding="utf-8")
