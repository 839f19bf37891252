"""Running as many of wgl's own tests as fit in the time. After a crash or a hang, pytest is started on the rest."""

import importlib.util
import json
import os
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import wgl
from wgl.harness.documents import Document
from wgl.harness.isolation import OutOfTime, TimeLimit
from wgl.harness.system_driver import Unavailable

LOG_VARIABLE = "WGL_SAMPLE_LOG"
OUTCOMES = ("passed", "skipped", "failed", "crashed", "hung")
_ROOT = Path(wgl.__file__).parent.parent
# The driver's own tests. The other folders test the tools, and some need a display or a package index.
_FOLDERS = [_ROOT / "tests" / name for name in ("gl", "glsl", "gpu", "ops")]
_SECONDS_BETWEEN_LOOKS = 0.2


def read_log(log: Path) -> list[Document]:
    """Read the plug-in's records. A line that a kill cut short is left out."""
    records = []
    for line in log.read_text(encoding="utf-8").splitlines():
        with suppress(ValueError):
            records.append(json.loads(line))
    return records


def _kill_with_children(process: subprocess.Popen[bytes]) -> None:
    import psutil  # it comes with the tests' packages

    with suppress(psutil.Error):
        for child in psutil.Process(process.pid).children(recursive=True):
            with suppress(psutil.Error):
                child.kill()
    process.kill()
    with suppress(subprocess.TimeoutExpired):
        process.wait(2)


def _run_pytest(folders: Sequence[Path], adapter: str | None, log: Path, limit: TimeLimit) -> tuple[str, str]:
    """Run until pytest ends, falls silent or passes the deadline. Return what that means for an unfinished test."""
    environment = os.environ | {
        LOG_VARIABLE: str(log),
        "WGL_ADAPTER": adapter or "",
        "WGL_HEADLESS": "1",
        "WGL_TEST_STRICT": "",
        "PYTHONPATH": os.pathsep.join(filter(None, [str(_ROOT), os.environ.get("PYTHONPATH")])),
    }
    options = ["-p", "wgl.hardware.sample_plugin", "-p", "no:cacheprovider", "--continue-on-collection-errors", "-q"]
    command = [sys.executable, "-m", "pytest", *options, "--tb=line", *map(str, folders)]
    output = log.with_name("output")
    with output.open("wb") as file:
        streams = {"stdin": subprocess.DEVNULL, "stdout": file, "stderr": file}
        process = subprocess.Popen(command, cwd=log.parent, env=environment, **streams)  # type: ignore[call-overload]
    size, last_progress = log.stat().st_size, time.monotonic()
    try:
        while process.poll() is None:
            if limit.is_past():
                return "unfinished", ""
            if log.stat().st_size != size:
                size, last_progress = log.stat().st_size, time.monotonic()
            elif time.monotonic() > last_progress + limit.timeout:
                return "hung", f"no progress in {limit.timeout:g} seconds"
            time.sleep(_SECONDS_BETWEEN_LOOKS)
    finally:
        if process.poll() is None:
            _kill_with_children(process)
    last_line = output.read_text(encoding="utf-8", errors="replace").strip().rpartition("\n")[2]
    return "crashed", f"pytest exited with {process.returncode}: {last_line[-200:]}"


def run_sample(adapter: str | None, limit: TimeLimit, folders: Sequence[Path] = _FOLDERS) -> Document:
    if not all(folder.is_dir() for folder in folders):
        raise Unavailable("the tests are only in a clone of wgl; run `python3 start.py hardware` in one")
    if not all(map(importlib.util.find_spec, ("pytest", "psutil"))):
        raise Unavailable('the tests need more packages: pip install ".[test]"')
    results: dict[str, Document] = {}
    with tempfile.TemporaryDirectory(prefix="wgl-tests-", ignore_cleanup_errors=True) as folder:
        (log := Path(folder, "log")).touch()
        while True:
            known = len(results)
            outcome, detail = _run_pytest(folders, adapter, log, limit)
            records = read_log(log)
            results = {record["test"]: record for record in records if "test" in record} | results
            unfinished = [test for test, record in results.items() if record["outcome"] == "started"]
            results |= {test: {"test": test, "outcome": outcome, "detail": detail} for test in unfinished}
            eligible = max((record.get("eligible", 0) for record in records), default=0)
            if limit.is_past() or len(results) == known or (len(results) >= eligible and not unfinished):
                break
    counts = Counter(record["outcome"] for record in results.values())
    if not any(counts[each] for each in OUTCOMES):
        raise OutOfTime("no test finished in the time") if limit.is_past() else RuntimeError(detail)
    return {
        "eligible": eligible,
        "counts": {each: counts[each] for each in OUTCOMES},
        "failures": [record for record in results.values() if record["outcome"] in ("failed", "crashed", "hung")],
    }
