"""wgl's pytest plug-in: the fixtures `gl_context` and `assert_image`.

pytest imports this in every run where wgl is installed. It lives outside the package, and imports wgl only for a test
that asks, so that other projects' tests do not pay for loading wgpu.
"""

import os
import re
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import pytest


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addoption(
        "--wgl-failures", default="wgl-failures", metavar="FOLDER", help="where assert_image writes its pictures"
    )
    parser.addoption(
        "--wgl-extra-adapter",
        action="append",
        default=[],
        metavar="NAME",
        help="also run gl_context on an adapter that is opened only by name, such as swiftshader",
    )


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line("markers", "gl_context(width, height, **options): arguments for the fixture's wgl.Context")


def pytest_generate_tests(metafunc: pytest.Metafunc) -> None:
    if "gl_adapter" not in metafunc.fixturenames:
        return
    from wgl.gpu.adapters import INSTALL_HINT, describe, find_adapter, list_adapters

    adapters = [find_adapter()] if os.environ.get("WGL_ADAPTER") else list_adapters()
    ids = {describe(adapter): adapter.info["backend_type"].lower() for adapter in adapters}
    for name in metafunc.config.getoption("--wgl-extra-adapter"):
        ids.setdefault(describe(find_adapter(name)), name)
    parameters = [pytest.param(adapter, id=label) for adapter, label in ids.items()]
    absent = pytest.param(None, marks=pytest.mark.skip(reason=f"wgpu found no adapter. {INSTALL_HINT}"))
    metafunc.parametrize("gl_adapter", parameters or [absent])


@pytest.fixture
def gl_context(request: pytest.FixtureRequest, gl_adapter: str) -> Iterator[Any]:
    """A current, headless context, once for each adapter. An unread GL error or an undeleted object fails the test."""
    import wgl

    marker = request.node.get_closest_marker("gl_context")
    size, options = (marker.args or (64, 64), marker.kwargs) if marker else ((64, 64), {})
    with wgl.Context(*size, adapter=gl_adapter, **options) as context:
        yield context


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item: pytest.Item) -> Iterator[None]:
    """Check for leaks and unread errors here, not at teardown, so that the test itself is what fails."""
    context = getattr(item, "funcargs", {}).get("gl_context")
    if context is None:
        return (yield)
    from wgl.testing import live_objects, problems

    made_by_fixtures = live_objects(context)
    result = yield
    if found := problems(context, made_by_fixtures):
        pytest.fail("; ".join(found), pytrace=False)
    return result


@pytest.fixture
def assert_image(request: pytest.FixtureRequest) -> Callable[..., None]:
    """wgl.testing.assert_image, writing its pictures under the test's name."""
    from wgl import testing

    folder = Path(request.config.getoption("--wgl-failures"))
    return partial(testing.assert_image, folder=folder, name=re.sub(r"[^\w.-]+", "_", request.node.nodeid).strip("_"))
