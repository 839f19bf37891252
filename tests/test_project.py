"""The project as a whole: generated files are fresh, the docs' code runs, and the package installs."""

import importlib.util
import re
import shutil
import subprocess
import sys

import pytest
from support import *

import wgl
from wgl.state.profiles import PROFILES

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
SNIPPETS = {
    f"{page.stem}-{index}": code
    for page in PAGES
    for index, code in enumerate(re.findall(r"```python\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL))
}


def tool(name):
    specification = importlib.util.spec_from_file_location(name, ROOT / "tools" / f"{name}.py")
    specification.loader.exec_module(module := importlib.util.module_from_spec(specification))
    return module


@pytest.fixture
def registry_tool():
    module = tool("generate_registry")
    need(module.DEBIAN_XML.exists(), "Khronos' gl.xml is needed: apt-get install khronos-api")
    return module


def test_the_enums_and_signatures_are_fresh(registry_tool):
    for path, text in registry_tool.generate(registry_tool.DEBIAN_XML).items():
        assert path.read_text(encoding="utf-8") == text, "run tools/generate_registry.py"


def test_the_reference_is_fresh():
    module = tool("generate_reference")
    assert module.PAGE.read_text(encoding="utf-8") == module.generate(), "run tools/generate_reference.py"


def test_advertised_extensions_have_their_calls(registry_tool):
    root = registry_tool.ElementTree.parse(registry_tool.DEBIAN_XML).getroot()
    # ARB_viewport_array gives these only together with NV_depth_buffer_float.
    conditional = ("glDepthRangeArraydvNV", "glDepthRangeIndexeddNV")
    for extension in {name for profile in PROFILES.values() for name in profile.extensions}:
        calls = registry_tool.names(root, f"extensions/extension[@name='{extension}']/require/command")
        assert not [call for call in calls if not (wgl.get_proc_address(call) or call in conditional)], extension


def test_both_of_linuxs_software_adapters_are_under_test(adapters):
    need(
        all(any(name in adapter for adapter in adapters) for name in ("Vulkan", "OpenGL")),
        "only some back ends are here; on Debian: apt-get install mesa-vulkan-drivers",
    )
    for name, back_end in (("vulkan", "Vulkan"), ("opengl", "OpenGL")):
        assert python("-c", "import wgl; print(wgl.Context(1, 1).adapter_name)", adapter=name).stdout.endswith(
            f"{back_end}\n"
        )


@pytest.mark.parametrize("name", SNIPPETS)
def test_the_code_in_the_docs_runs(adapters, tmp_path, name):
    (tmp_path / "test_snippet.py").write_text(code := SNIPPETS[name], encoding="utf-8")
    done = python(*["-m", "pytest"] * ("def test_" in code), "test_snippet.py", cwd=tmp_path)
    assert done.returncode == 0, done.stdout + done.stderr


def test_the_docs_link_to_files_and_tests_that_exist():
    tests = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "tests").rglob("test_*.py"))
    for page in PAGES:
        text = page.read_text(encoding="utf-8")
        assert [link for link in re.findall(r"\]\(([^)#:]+)[)#]", text) if not (page.parent / link).exists()] == []
        assert [name for name in re.findall(r"`(test_\w+)", text) if f"def {name}(" not in tests] == []
        assert [case for case in re.findall(r"`((?:2d|3d|upload)-[\w-]+)`", text) if f'"{case}"' not in tests] == []


@pytest.mark.sample("way", ["wheel", "git"], 0)
def test_an_installed_copy_runs_the_main_job_from_another_folder(adapters, tmp_path, way):
    need(shutil.which("git") and (ROOT / ".git").exists(), "this needs git, and a clone")
    pip = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
    origin = f"git+{ROOT.as_uri()}"
    if way == "wheel":
        subprocess.run([*pip, "wheel", "--no-deps", "--wheel-dir", tmp_path, ROOT], check=True)
        (origin,) = tmp_path.glob("*.whl")
    subprocess.run([*pip, "install", "--no-deps", "--target", tmp_path / "site", origin], check=True)
    code = "import wgl.cli, wgl.gpu.core.shaders; print(wgl.gpu.core.shaders.FOLDER); wgl.cli.main()"
    done = python("-c", code, "sheet", cwd=tmp_path, PYTHONPATH=str(tmp_path / "site"))
    assert done.stdout.startswith(str(tmp_path / "site")) and (tmp_path / "contact-sheet.png").exists(), done.stderr
    assert (tmp_path / "site" / "wgl" / "conform" / "report.html").exists()


def test_the_entry_points_are_fresh():
    module = tool("generate_entry_points")
    committed = {path: path.read_text(encoding="utf-8") for path in module.FOLDER.glob("*.py")}
    assert committed == module.generate(), "run tools/generate_entry_points.py"


def test_the_typed_forms_are_fresh():
    module = tool("generate_typed_forms")
    assert module.PAGE.read_text(encoding="utf-8") == module.generate(), "run tools/generate_typed_forms.py"
