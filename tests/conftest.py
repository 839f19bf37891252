import os
import signal

import pytest
import support
import third_adapter
from third_adapter import SWIFTSHADER

import wgl
from wgl.gpu.core import device
from wgl.gpu.core.adapters import INSTALL_HINT, SWIFTSHADER_HINT, describe, list_adapters, swiftshader_manifest
from wgl.harness.isolation import Crashed, Isolated
from wgl.harness.system_driver import Unavailable

pytest_plugins = ["pytester"]
# These need the folder that tools/wine/setup.sh fills. They share its Wine, so they cannot run in parallel.
collect_ignore = [] if os.environ.get("WGL_TEST_WINE") else ["wine"]


def pytest_addoption(parser):
    parser.addoption("--full", action="store_true", help="run whole matrices and piglit, not seeded samples")
    parser.addoption("--long", action="store_true", help="run the state machine for 100,000 calls on each adapter")
    pretences = ["hardware", "direct3d", "metal", "basic", "inexact"]
    parser.addoption("--pretend", choices=pretences, help="treat the adapters as others; see tests/pretences.py")


def pytest_configure(config):
    # A shell starts a background job with SIGINT ignored, and the programs that tests interrupt would inherit that.
    if signal.getsignal(signal.SIGINT) is signal.SIG_IGN:
        signal.signal(signal.SIGINT, signal.default_int_handler)
    if name := config.getoption("--pretend"):
        import pretences

        getattr(pretences, name)(pytest.MonkeyPatch())
    if swiftshader_manifest() and not os.environ.get("WGL_ADAPTER"):
        config.option.wgl_extra_adapter = [SWIFTSHADER]


def pytest_generate_tests(metafunc):
    """`@pytest.mark.sample(name, values, count)` is `parametrize` with a seeded sample, unless --full is given."""
    for mark in metafunc.definition.iter_markers("sample"):
        name, values, count = mark.args
        chosen = support.sample(values, count, metafunc.config.getoption("--full"))
        left_out = pytest.param(None, marks=pytest.mark.skip(reason="slow, so it runs with --full"))
        metafunc.parametrize(name, chosen or [left_out], ids=support.label)
    if "compared_adapters" in metafunc.fixturenames and metafunc.config.option.wgl_extra_adapter:
        metafunc.parametrize(
            "compared_adapters", [None, SWIFTSHADER], ids=[pytest.HIDDEN_PARAM, SWIFTSHADER], indirect=True
        )


def pytest_collection_modifyitems(config, items):
    """Keep SwiftShader's share of the tests, and allow for its known differences."""
    kept, left_out = [], []
    for item in items:
        is_variant = third_adapter.is_variant(item)
        if is_variant or SWIFTSHADER in os.environ.get("WGL_ADAPTER", "").lower():
            third_adapter.allow_known_difference(item)
        is_kept = not is_variant or third_adapter.is_chosen(item, config.getoption("--full"))
        (kept if is_kept else left_out).append(item)
    config.hook.pytest_deselected(items=left_out)
    items[:] = kept


@pytest.fixture
def full(request):
    return request.config.getoption("--full")


@pytest.fixture(scope="session")
def adapters():
    found = [
        describe(adapter)
        for adapter in list_adapters()
        if os.environ.get("WGL_ADAPTER", "").lower() in describe(adapter).lower()
    ]
    support.need(found, f"wgpu found no adapter. {INSTALL_HINT}")
    return found


@pytest.fixture
def compared_adapters(request, adapters):
    """The adapters on which a scenario runs. SwiftShader runs it alone, since it need not rasterise as Mesa does."""
    return [request.param] if getattr(request, "param", None) else adapters


@pytest.fixture
def swiftshader():
    support.need(swiftshader_manifest(), SWIFTSHADER_HINT)
    return SWIFTSHADER


@pytest.fixture
def context(gl_adapter):
    with wgl.Context(16, 16, adapter=gl_adapter) as context:
        yield context


@pytest.fixture(scope="session")
def mesa():
    with Isolated(120) as process:
        try:
            version = process.call(support.on_mesa, support.version, "compatibility")
        except Unavailable as reason:
            version = str(reason)
        support.need(
            "Mesa" in version,
            f"Mesa is the oracle here, and it is missing ({version}): apt-get install libegl1 libgl1-mesa-dri",
        )
        yield process


@pytest.fixture
def both(compared_adapters, mesa):
    """Run a scenario on wgl and on Mesa. Return both results, after checking that the adapters agree exactly."""

    def run(scenario, *arguments, profile="compatibility", exact=True):
        ours = support.on_adapters(compared_adapters, scenario, profile, arguments, exact)
        try:
            return ours, mesa.call(support.on_mesa, scenario, profile, *arguments)
        except Crashed:  # an earlier scenario may have damaged Mesa's heap, so a new process gets one try
            return ours, mesa.call(support.on_mesa, scenario, profile, *arguments)

    return run


@pytest.fixture
def pretending(adapters, mesa, monkeypatch):
    """Run a scenario on a new device under one of tests/pretences.py, and on Mesa. Return both results."""

    def run(pretence, scenario, *arguments):
        pretence(monkeypatch)
        monkeypatch.setattr(device, "_shared", {})
        ours = support.on_adapters(adapters[:1], scenario, "compatibility", arguments, exact=True)
        return ours, mesa.call(support.on_mesa, scenario, "compatibility", *arguments)

    return run
