"""piglit's programs pass, but for the known failures, which still fail."""

import shutil

import lists
import pytest
import run
from support import need, sample

SAMPLED = 3  # of each list, without --full
LISTED = {name: lists.cases(lists.HERE / f"{name}.txt") for name in lists.NAMES}


def pytest_generate_tests(metafunc):
    if "case" in metafunc.fixturenames:
        full = metafunc.config.getoption("--full")
        chosen = [(name, case) for name, cases in LISTED.items() for case in sample(cases, SAMPLED, full)]
        metafunc.parametrize(("name", "case"), chosen, ids=str)


def test_piglit(gl_adapter, name, case):
    need(run.PIGLIT.exists() and shutil.which("cc"), "piglit and a C compiler are needed: apt-get install piglit gcc")
    result, output = run.run_case(case, "wgl", 600, WGL_ADAPTER=gl_adapter)
    if reason := lists.reason_to_fail(name, case.command, gl_adapter):
        assert result != "pass", f"this passes now, so take it out of tests/piglit/known/{name}.toml"
        pytest.xfail(reason)
    assert result == "pass", output[-2000:]


@pytest.mark.parametrize("name", lists.NAMES)
def test_known_failures_are_listed_commands_with_reasons(name):
    commands = {case.command for case in LISTED[name]}
    for failure in lists.known_failures(name):
        assert failure.reason and failure.commands
        assert set(failure.commands) <= commands
