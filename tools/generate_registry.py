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
    commands, aliases, signatures = {}, {}, {}
    for command in root.findall("commands/command"):
        result, name = declaration(command.findall("proto")[0]).split()
        parameters = [declaration(parameter) for parameter in command.findall("param")]
        signatures[name] = [parameter.split()[0] for parameter in parameters]
        if profiles := [profile for profile in PROFILES if name in members[profile]]:
            commands[name] = (result, ", ".join(parameters), " ".join(profiles))
        elif re.search("(ARB|EXT|KHR|OES)$", name):
            aliases[name] = next(iter(names(command, "alias")), name[:-3])
    # gl.xml leaves out a few aliases over differences of protocol, such as glBindFramebufferEXT. The same name and
    # number of parameters finds those, and keeps out EXT_direct_state_access, whose calls take a target too.
    aliases = {
        alias: name
        for alias, name in aliases.items()
        if name in commands and len(signatures[alias]) == len(signatures[name])
    }
    lines = [f'"""GL\'s C signatures. {NOTICE}"""', "", "# name: (result, parameters, profiles)", "COMMANDS = {"]
    lines += [f"    {name!r}: {commands[name]!r}," for name in sorted(commands)]
    lines += ["}", "", "ALIASES = {"]
    lines += [f"    {alias!r}: {name!r}," for alias, name in sorted(aliases.items())]
    return "\n".join([*lines, "}", ""])


def generate(xml: Path) -> dict[Path, str]:
    root = ElementTree.parse(xml).getroot()
    return {PACKAGE / "enums.py": enums_module(root), PACKAGE / "registry.py": registry_module(root)}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("xml", nargs="?", type=Path, default=DEBIAN_XML)
    for path, text in generate(parser.parse_args().xml).items():
        path.write_text(text, encoding="utf-8")
