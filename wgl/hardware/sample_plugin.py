"""The pytest plug-in of sample.py. It runs the tests that use an adapter in a shuffled order, and logs each at once."""

import hashlib
import json
import os
from collections.abc import Iterator
from pathlib import Path

import pytest

from wgl.hardware.sample import LOG_VARIABLE, read_log

_ADAPTER_FIXTURES = {"adapters", "gl_adapter"}
_LONGEST_DETAIL = 300


def _log(**record: object) -> None:
    with open(os.environ[LOG_VARIABLE], "a", encoding="utf-8") as file:
        file.write(json.dumps(record) + "\n")


def _log_outcome(report: pytest.TestReport | pytest.CollectReport) -> None:
    crash = getattr(report.longrepr, "reprcrash", None)
    text = crash.message if crash else report.longreprtext.strip().rpartition("\n")[2]
    _log(test=report.nodeid, outcome=report.outcome, detail=text[:_LONGEST_DETAIL] if report.failed else "")


def pytest_collectreport(report: pytest.CollectReport) -> None:
    if report.failed:
        _log_outcome(report)


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(items: list[pytest.Item]) -> None:
    """Order the tests by a hash of their names, which is the same on all machines. Skip those already logged."""
    eligible = [item for item in items if _ADAPTER_FIXTURES & set(getattr(item, "fixturenames", ()))]
    done = {record.get("test") for record in read_log(Path(os.environ[LOG_VARIABLE]))}
    _log(eligible=len(eligible))
    remaining = (item for item in eligible if item.nodeid not in done)
    items[:] = sorted(remaining, key=lambda item: hashlib.sha256(item.nodeid.encode()).digest())


@pytest.hookimpl(wrapper=True)
def pytest_runtest_protocol(item: pytest.Item) -> Iterator[None]:
    _log(test=item.nodeid, outcome="started", detail="")
    return (yield)


def pytest_runtest_logreport(report: pytest.TestReport) -> None:
    if report.when == "call" or not report.passed:
        _log_outcome(report)
