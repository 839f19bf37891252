"""Starting, forking, losing the device and exiting: each in a process of its own."""

import json
import re
import shutil
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from support import *

CLEAR = """
import os, sys, wgl
from wgl.gl import *

def clear():
    glClearColor(1, 0, 1, 0)
    glClear(GL_COLOR_BUFFER_BIT)
    assert wgl.current_context().screenshot()[0, 0].tolist() == [255, 0, 255, 0]
"""
START = CLEAR + "with wgl.Context(2, 2): clear()\nprint('pycparser' in sys.modules)"


def printed(code, **options):
    done = python("-c", code, **options)
    assert done.returncode == 0, done.stderr[-2000:]
    return done.stdout.strip()


@pytest.fixture
def vulkan(adapters):
    need(sys.platform == "linux" and find_adapter("vulkan"), "apt-get install mesa-vulkan-drivers")
    return "vulkan"


def test_importing_wgl_leaves_wgpu_alone():
    assert printed("import sys, wgl; print([name for name in sys.modules if 'wgpu_native' in name])") == "[]"


def test_a_program_that_only_clears_and_copies_loads_neither_the_compiler_nor_the_draw_path(adapters):
    code = """
with wgl.Context(2, 2):
    clear()
    glCopyTexImage2D(GL_TEXTURE_2D, 0, GL_RGB565, 0, 0, 2, 2, 0)
    glFinish()
folders = ("wgl.glsl.", "wgl.ops.draw.", "wgl.ops.sync.", "wgl.gpu.render.")
print(*sorted(name for name in sys.modules if name.startswith(folders)))
print(*{"PIL", "rich", "typer", "OpenGL", "glfw", "wgl.shim", "wgl.window"} & set(sys.modules))
"""
    tables_of_constants = ("assembly", "assembly.program", "limits", "markers", "selectors")
    assert printed(CLEAR + code).split() == [f"wgl.glsl.{name}" for name in tables_of_constants]


def test_the_header_is_parsed_once_and_again_if_the_cache_is_damaged(adapters, tmp_path):
    def parses(_=None):
        return printed(START, XDG_CACHE_HOME=str(tmp_path)) == "True"

    with ThreadPoolExecutor(2) as pool:
        assert any(list(pool.map(parses, range(2))))
    (cached,) = (tmp_path / "wgl").iterdir()
    assert not parses()
    whole = cached.read_bytes()
    cached.write_bytes(whole[:5000] + bytes([whole[5000] ^ 1]) + whole[5001:])
    assert parses()
    assert not parses()


def test_a_cache_that_cannot_be_written_only_costs_time(adapters, tmp_path):
    (tmp_path / "wgl").write_text("a file, where the folder would be")
    assert printed(START, XDG_CACHE_HOME=str(tmp_path)) == "True"


@pytest.mark.parametrize(
    "before",
    ["import wgpu.backends.wgpu_native", "from wgl.gpu.core.declarations import CachedFFI; del CachedFFI.set_source"],
    ids=["loaded already", "not as expected"],
)
def test_the_plain_import_of_wgpu_serves_too(adapters, before):
    assert printed(f"{before}\n{START}") == "True"


def test_the_gl_back_end_opens_only_when_it_is_wanted(vulkan):
    code = """
def has_egl(): return "libEGL" in open("/proc/self/maps").read()
with wgl.Context(2, 2, adapter="vulkan"): clear()
print(has_egl())
import wgpu
print(sorted({adapter.info["backend_type"] for adapter in wgpu.gpu.enumerate_adapters_sync()}))
with wgl.Context(2, 2, adapter="opengl"): clear()
"""
    assert printed(CLEAR + code).splitlines() == ["False", "['OpenGL', 'Vulkan']"]


def test_a_forked_child_works_or_is_told_to_spawn(gl_adapter):
    need(sys.platform == "linux", "this needs fork")
    code = """
def in_child(action):
    if os.fork() == 0:
        try:
            action()
            print("works")
        except (wgl.ContextError, wgl.GLError) as error:
            print("spawn" if '"spawn"' in str(error) else error)
        sys.exit()
    assert os.wait()[1] == 0

def begin():
    wgl.Context(2, 2).make_current()
    clear()

in_child(begin)
begin()
in_child(begin)
clear()
"""
    assert printed(CLEAR + code, adapter=gl_adapter, timeout=60).split() == ["works", "spawn"]


def test_exiting_with_a_native_glx_context_current(gl_adapter):
    need(shutil.which("xvfb-run"), "apt-get install xvfb xauth")
    code = """
import glfw
from wgl.gpu.core.adapters import list_adapters
list_adapters()
wgl.Context(2, 2).make_current()
clear()
assert glfw.init()
glfw.make_context_current(glfw.create_window(8, 8, "native", None, None))
print(bool(glfw.get_current_context()))
"""
    assert printed(CLEAR + code, adapter=gl_adapter, prefix=("xvfb-run", "-a")) == "True"


@pytest.fixture(scope="module")
def failing_driver(tmp_path_factory):
    """The environment that puts tests/programs/failing_driver.c over lavapipe."""
    manifests = sorted(Path("/usr/share/vulkan/icd.d").glob("lvp_icd*.json"))
    need(manifests and shutil.which("cc"), "apt-get install mesa-vulkan-drivers gcc")
    folder, manifest = tmp_path_factory.mktemp("driver"), json.loads(manifests[-1].read_text())
    library, source = folder / "failing_driver.so", ROOT / "tests/programs/failing_driver.c"
    subprocess.run(["cc", "-shared", "-fPIC", "-o", library, source, "-ldl"], check=True)
    real, manifest["ICD"]["library_path"] = manifest["ICD"]["library_path"], str(library)
    (folder / "driver.json").write_text(json.dumps(manifest))
    return {"VK_ICD_FILENAMES": str(folder / "driver.json"), "REAL_DRIVER": real, "adapter": "vulkan"}


@pytest.mark.parametrize("call, as_gpu", [("submit", False), ("wait", False), ("submit", True)])
def test_a_device_that_the_driver_reports_lost(failing_driver, call, as_gpu):
    code = f"""
import gc
with wgl.Context(2, 2):
    for _ in range(100):
        clear()
    os.environ["LOSE_DEVICE_IN"] = {call!r}
    for action in (clear, glFinish):
        try:
            action()
        except wgl.GLError as error:
            print(error.err)
    print(glGetGraphicsResetStatus())
del os.environ["LOSE_DEVICE_IN"]
with wgl.Context(2, 2):
    gc.collect()
    clear()
"""
    output = printed(CLEAR + code, timeout=60, **failing_driver, **({"CLAIM_TO_BE_A_GPU": "1"} if as_gpu else {}))
    assert list(map(int, output.split())) == [GL_CONTEXT_LOST, GL_CONTEXT_LOST, GL_UNKNOWN_CONTEXT_RESET]


TWO_CONTEXTS = """
import warnings
warnings.simplefilter("always")
for _ in range(2):
    with wgl.Context(2, 2) as context:
        clear()
print(context.adapter_name)
"""


@pytest.fixture
def gpu_that_will_not_open(failing_driver):
    return failing_driver | {"adapter": None, "WGL_ADAPTER": "", "CLAIM_TO_BE_A_GPU": "1", "REFUSE_DEVICES": "1"}


def test_the_next_adapter_is_tried_and_the_user_is_told_once(gpu_that_will_not_open):
    done = python("-c", CLEAR + TWO_CONTEXTS, **gpu_that_will_not_open)
    assert done.stdout.endswith("via OpenGL\n"), done.stderr
    assert len(re.findall("wgl is drawing in software.*via Vulkan did not open", done.stderr)) == 1


def test_wgl_info_goes_on_past_an_adapter_that_will_not_open(gpu_that_will_not_open):
    done = python("-m", "wgl", "info", "--json", **gpu_that_will_not_open)
    assert [adapter["name"].split()[-1] for adapter in json.loads(done.stdout)["adapters"]] == ["OpenGL"]
    assert "via Vulkan did not open" in done.stderr and "Traceback" not in done.stderr


def test_a_named_adapter_that_will_not_open_is_an_adapter_error(gpu_that_will_not_open):
    done = python("-c", CLEAR + TWO_CONTEXTS, **gpu_that_will_not_open | {"adapter": "vulkan", "WGL_ADAPTER": "vulkan"})
    assert re.match(r"[\w.]*AdapterError: .* via Vulkan did not open: ", done.stderr.splitlines()[-1])


def test_a_gpu_that_cannot_present_shows_its_frames_through_memory(failing_driver):
    need(shutil.which("xvfb-run"), "apt-get install xvfb xauth")
    options = failing_driver | {"CLAIM_TO_BE_A_GPU": "1", "REFUSE_SURFACES": "1", "WGL_HEADLESS": "0"}
    command = ("-m", "wgl", "run", "--verbose", "--frames", "2", ROOT / "tests/programs/triangle.py")
    done = python(*command, prefix=("xvfb-run", "-a"), **options)
    assert done.returncode == 0 and "this adapter cannot present" in done.stderr, done.stderr


def test_another_threads_abort_still_ends_the_process():
    need(sys.platform == "linux", "calls are relayed on Linux only")
    code = """if True:
        import os, threading, time
        from wgl.gpu.core import relay
        threading.Timer(0.1, os.abort).start()
        relay.call(lambda: time.sleep(30))
    """
    assert python("-c", code).returncode == -signal.SIGABRT
