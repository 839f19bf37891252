"""piglit's compiler tests, in this process. Each file's [config] block says whether it must compile."""

import re
import sysconfig

import pytest
from support import *

from wgl.glsl.compiler import compile_shader
from wgl.glsl.language import DESKTOP_EXTENSIONS, DESKTOP_VERSIONS, ES_EXTENSIONS, ES_VERSIONS
from wgl.glsl.log import CompileError

PIGLIT = Path("/usr/lib") / (sysconfig.get_config_var("MULTIARCH") or "") / "piglit"
STAGES = {
    ".vert": "vertex",
    ".tesc": "tessellation control",
    ".tese": "tessellation evaluation",
    ".geom": "geometry",
    ".frag": "fragment",
    ".comp": "compute",
}
EXTENSIONS = {
    *DESKTOP_EXTENSIONS,
    *ES_EXTENSIONS,
    "GL_ARB_ES2_compatibility",
    "GL_ARB_ES3_compatibility",
    "GL_EXT_texture_norm16",
}
SUBJECTS = [f"glsl-{version / 100:.2f}" for version in DESKTOP_VERSIONS]
SUBJECTS += [
    "glsl-es-1.00",
    "glsl-es-3.00",
    "glsl-es-3.10",
    "glsl-es-3.20",
    "ARB_shader_image_load_store",
    *(name.removeprefix("GL_").lower() for name in EXTENSIONS),
]
MISTAKEN = {"layout-location-aliasing.vert"}  # it expects an overlap, but its members have locations 0 to 6


def setting(text, name):
    match = re.search(rf"{name}:(.*)", text)
    return match[1].split() if match else []


def verdict(path):
    """None if the test does not apply; else whether the compiler does what the file expects."""
    text = path.read_text(encoding="latin-1")
    if not setting(text, "expect_result") or path.name in MISTAKEN:
        return None
    version = round(float(setting(text, "glsl_version")[0][:4]) * 100)
    extensions = setting(text, "require_extensions")
    if version not in DESKTOP_VERSIONS + ES_VERSIONS:
        return None
    if any((name.removeprefix("!") in EXTENSIONS) == name.startswith("!") for name in extensions):
        return None
    api = "es" if version in ES_VERSIONS else "compatibility"
    if version == 140 and "GL_ARB_compatibility" not in extensions:
        api = "core"
    must_compile = setting(text, "expect_result") == ["pass"]
    try:
        compile_shader(text, STAGES[path.suffix], api=api, max_version=320 if api == "es" else 460)
    except CompileError:
        return not must_compile
    return None if setting(text, "check_link") == ["true"] and not must_compile else must_compile


@pytest.mark.parametrize("suite", ["tests", "generated_tests"])
def test_piglits_files_compile_or_not_as_they_say(suite, full):
    need(PIGLIT.exists(), "piglit is needed: apt-get install piglit")
    folders = [PIGLIT / suite / "glslparsertest", *(PIGLIT / suite / "spec" / subject for subject in SUBJECTS)]
    paths = sorted(path for folder in folders for path in folder.rglob("*") if path.suffix in STAGES)
    verdicts = {path: verdict(path) for path in sample(paths, 1000, full)}
    assert [str(path) for path, is_right in verdicts.items() if is_right is False] == []
    assert sum(filter(None, verdicts.values())) > len(verdicts) / 2
