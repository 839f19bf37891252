"""Write wgl/enums.py and wgl/registry.py from Khronos' gl.xml (Debian package khronos-api)."""

import argparse
import re
import textwrap
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

PACKAGE = Path(__file__).resolve().parent.parent / "wgl"
DEBIAN_XML = Path("/usr/share/khronos-api/gl.xml")
NOTICE = "Generated from Khronos' gl.xml by tools/generate_registry.py. Do not edit."

PROFILES = {"compatibility": ("gl", 4.5), "core": ("gl", 4.5), "gles": ("gles2", 3.0), "gles31": ("gles2", 3.1)}
# The enums of these extensions are exported too, because old programs use them and error messages name them.
ENUM_EXTENSIONS = re.compile(
    r"GL_(ARB_(imaging|texture_\w+|multitexture|depth_texture|shadow|half_float_pixel|color_buffer_float"
    r"|(pixel|vertex)_buffer_object)|EXT_(framebuffer_\w+|texture\w*|bgra|packed_\w+)|KHR_texture_\w+)$"
)
# All the commands and enums of these extensions are listed.
EXTENSIONS = """
ARB_ES2_compatibility ARB_ES3_compatibility ARB_blend_func_extended ARB_clear_texture ARB_color_buffer_float
ARB_compatibility ARB_copy_buffer ARB_copy_image ARB_debug_output ARB_depth_buffer_float ARB_depth_clamp
ARB_depth_texture ARB_direct_state_access ARB_draw_buffers ARB_draw_elements_base_vertex ARB_draw_instanced
ARB_explicit_attrib_location ARB_fragment_coord_conventions ARB_fragment_shader ARB_framebuffer_object
ARB_framebuffer_sRGB ARB_get_texture_sub_image ARB_half_float_pixel ARB_half_float_vertex ARB_imaging
ARB_instanced_arrays ARB_map_buffer_range ARB_multisample ARB_multitexture ARB_occlusion_query ARB_occlusion_query2
ARB_pixel_buffer_object ARB_point_parameters ARB_point_sprite ARB_provoking_vertex ARB_sampler_objects
ARB_seamless_cube_map ARB_shader_bit_encoding ARB_shader_objects ARB_shader_texture_lod ARB_shading_language_100
ARB_shadow ARB_sync ARB_texture_border_clamp ARB_texture_buffer_object ARB_texture_compression
ARB_texture_compression_rgtc ARB_texture_cube_map ARB_texture_cube_map_array ARB_texture_env_add
ARB_texture_env_combine ARB_texture_env_crossbar ARB_texture_env_dot3 ARB_texture_float
ARB_texture_mirror_clamp_to_edge ARB_texture_mirrored_repeat ARB_texture_multisample ARB_texture_non_power_of_two
ARB_texture_rectangle ARB_texture_rg ARB_texture_rgb10_a2ui ARB_texture_stencil8 ARB_texture_storage
ARB_texture_swizzle ARB_timer_query ARB_transpose_matrix ARB_uniform_buffer_object ARB_vertex_array_bgra
ARB_vertex_array_object ARB_vertex_buffer_object ARB_vertex_shader ARB_vertex_type_2_10_10_10_rev ARB_window_pos
EXT_bgra EXT_blend_color EXT_blend_equation_separate EXT_blend_func_separate EXT_blend_minmax EXT_blend_subtract
EXT_color_buffer_float EXT_copy_texture EXT_draw_buffers2 EXT_draw_range_elements EXT_fog_coord EXT_framebuffer_blit
EXT_framebuffer_multisample EXT_framebuffer_object EXT_framebuffer_sRGB EXT_multi_draw_arrays
EXT_packed_depth_stencil EXT_packed_float EXT_packed_pixels EXT_pixel_buffer_object EXT_provoking_vertex
EXT_rescale_normal EXT_secondary_color EXT_separate_specular_color EXT_shadow_funcs EXT_stencil_wrap EXT_subtexture
EXT_texture3D EXT_texture_array EXT_texture_compression_rgtc EXT_texture_compression_s3tc EXT_texture_edge_clamp
EXT_texture_filter_anisotropic EXT_texture_integer EXT_texture_lod_bias EXT_texture_rectangle EXT_texture_sRGB
EXT_texture_shared_exponent EXT_texture_snorm EXT_texture_swizzle EXT_transform_feedback EXT_vertex_array_bgra
KHR_debug NV_conditional_render NV_texture_rectangle OES_compressed_ETC1_RGB8_texture
EXT_discard_framebuffer EXT_point_parameters EXT_timer_query OES_depth24 OES_element_index_uint OES_mapbuffer
OES_packed_depth_stencil OES_rgb8_rgba8 OES_standard_derivatives OES_texture_half_float OES_vertex_array_object
EXT_abgr EXT_texture_env_add EXT_texture_object EXT_vertex_array NV_blend_square NV_texgen_reflection
SGIS_generate_mipmap SGIS_texture_edge_clamp SGIS_texture_lod EXT_compiled_vertex_array EXT_texture_sRGB_decode
""".split()  # noqa: SIM905
# The extensions above that ES has, plus ES extensions whose calls and enums desktop GL has under other names.
ES_EXTENSIONS = """
EXT_blend_func_extended EXT_discard_framebuffer EXT_texture_filter_anisotropic KHR_debug OES_mapbuffer
""".split()  # noqa: SIM905
# The extensions with commands or enums that only ES 3.1 advertises.
ES_3_1_EXTENSIONS = """
EXT_base_instance EXT_buffer_storage EXT_copy_image EXT_draw_buffers_indexed EXT_draw_elements_base_vertex
EXT_multi_draw_indirect EXT_texture_border_clamp EXT_texture_buffer EXT_texture_cube_map_array OES_copy_image
OES_draw_buffers_indexed OES_draw_elements_base_vertex OES_texture_border_clamp OES_texture_buffer
OES_texture_cube_map_array OES_texture_stencil8 OES_texture_storage_multisample_2d_array
""".split()  # noqa: SIM905
_EXTENSIONS_OF = {
    "compatibility": ["ARB_imaging"],
    "core": [],
    "gles": ES_EXTENSIONS,
    "gles31": ES_EXTENSIONS + ES_3_1_EXTENSIONS,
}
# Extension commands that the core profile also advertises, and that are not aliases of a core command.
DESKTOP_EXTENSION_COMMANDS = {"glBindBufferOffsetEXT", "glClearColorIiEXT", "glClearColorIuiEXT"}
_TYPE_SYNONYMS = {"GLhandleARB": "GLuint", "GLcharARB": "GLchar", "GLclampf": "GLfloat", "GLclampd": "GLdouble"}


def names(element: Element, path: str) -> list[str]:
    return [item.attrib["name"] for item in element.findall(path)]


def members_of_version(root: Element, api: str, version: float, profile: str, kind: str) -> set[str]:
    found: set[str] = set()
    for feature in root.findall(f"feature[@api='{api}']"):
        if float(feature.attrib["number"]) > version:
            continue
        for block in feature:
            if block.get("profile", profile) == profile:
                change = found.update if block.tag == "require" else found.difference_update
                change(names(block, kind))
    return found


def members_of(root: Element, profile: str, kind: str) -> set[str]:
    """Return the names of a profile's commands or enums."""
    found = members_of_version(root, *PROFILES[profile], profile, kind)
    for extension in _EXTENSIONS_OF[profile]:
        found.update(names(root, f"extensions/extension[@name='GL_{extension}']/require/{kind}"))
    return found


def commands_of(root: Element, profile: str) -> set[str]:
    """Return a profile's commands, with each alias replaced by the command that it stands for."""
    found = members_of(root, profile, "command")
    for command in root.findall("commands/command[alias]"):
        if (name := command.findtext("proto/name")) in found:
            found = found - {name} | set(names(command, "alias"))
    return found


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
    for name in EXTENSIONS + ES_3_1_EXTENSIONS:
        wanted += names(root, f"extensions/extension[@name='GL_{name}']/require/enum")
    lines = [f"{name} = 0x{values[name]:04X}" for name in dict.fromkeys(wanted)]
    return "\n".join([f'"""GL\'s enums, oldest first. {NOTICE}"""', "", *lines, ""])


def registry_module(root: Element) -> str:
    extended = {
        command
        for name in EXTENSIONS
        for command in names(root, f"extensions/extension[@name='GL_{name}']/require/command")
    }
    members = {profile: commands_of(root, profile) for profile in PROFILES}
    for profile in ("compatibility", "core"):
        members[profile] |= DESKTOP_EXTENSION_COMMANDS
    commands, aliases, signatures, others = {}, {}, {}, {}
    for command in root.findall("commands/command"):
        result, name = declaration(command.findall("proto")[0]).split()
        parameters = [declaration(parameter) for parameter in command.findall("param")]
        signatures[name] = [parameter.split()[0] for parameter in parameters]
        if profiles := [profile for profile in PROFILES if name in members[profile]]:
            commands[name] = (result, ", ".join(parameters), " ".join(profiles))
        elif re.search("(ARB|EXT|KHR|OES)$", name) or name in extended:
            aliases[name] = next(iter(names(command, "alias")), re.sub("(ARB|EXT|KHR|OES|NV)$", "", name))
            others[name] = (result, ", ".join(parameters), "compatibility")
    # gl.xml omits a few aliases, such as glBindFramebufferEXT, because their GLX protocol differs. Matching on name and
    # parameter count finds them, and excludes EXT_direct_state_access, whose calls also take a target.
    aliases = {
        alias: name
        for alias, name in aliases.items()
        if name in commands and len(signatures[alias]) == len(signatures[name])
    }
    commands |= {name: others[name] for name in extended - commands.keys() - aliases.keys()}  # extension-only calls
    lines = [f'"""GL\'s C signatures. {NOTICE}"""', "", "# name: (result, parameters, profiles)", "COMMANDS = {"]
    lines += [f"    {name!r}: {commands[name]!r}," for name in sorted(commands)]
    lines += ["}", "", "ALIASES = {"]
    lines += [f"    {alias!r}: {name!r}," for alias, name in sorted(aliases.items())]
    values = enum_values(root)
    enums = {profile: {values[name] for name in members_of(root, profile, "enum")} for profile in PROFILES}
    lines += ["}", *value_set("ENUMS_NOT_IN_CORE", enums["compatibility"] - enums["core"])]
    lines += value_set("ENUMS_OF_GLES", enums["gles"])
    return "\n".join([*lines, *value_set("ENUMS_NEW_IN_GLES_3_1", enums["gles31"] - enums["gles"]), ""])


def generate(xml: Path) -> dict[Path, str]:
    root = ElementTree.parse(xml).getroot()
    return {PACKAGE / "enums.py": enums_module(root), PACKAGE / "registry.py": registry_module(root)}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("xml", nargs="?", type=Path, default=DEBIAN_XML)
    for path, text in generate(parser.parse_args().xml).items():
        path.write_text(text, encoding="utf-8")
