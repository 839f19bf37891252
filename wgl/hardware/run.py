"""Making a report. This process loads no driver: each part runs in others, which are killed at the part's deadline."""

import itertools
import os
import platform
import time
from collections.abc import Callable, Iterator
from datetime import UTC, datetime
from random import Random
from typing import NamedTuple

from wgl.bench.measure import SUBJECTS, WORKLOADS, measure
from wgl.bench.sides import Options
from wgl.conform import cases, drivers
from wgl.conform import run as conformance
from wgl.errors import AdapterError
from wgl.hardware import probes, sample
from wgl.harness.documents import Document
from wgl.harness.isolation import Crashed, Hung, Isolated, OutOfTime, TimeLimit
from wgl.harness.system_driver import Unavailable
from wgl.version import __version__

_SECONDS_UNTIL_HUNG = 45
_SECONDS_TO_FINISH = 8  # kept back for killing the last processes and writing the files
_SEED, _SAMPLED_CASES = 1, 48  # the defaults of `wgl conform`, so that runs line up
_BENCH_PROCESSES = 3


class Target(NamedTuple):
    """The adapter under test. Until the adapters are listed, or if that fails, this is only what the user asked for."""

    adapter: str | None
    is_software: bool = False
    all_adapters: tuple[str, ...] = ()


class Part(NamedTuple):
    name: str
    run: Callable[[Target, TimeLimit], Document]
    share: float  # the most that it may take of the time that is left. What it does not use passes to the next


def _isolated(probe: Callable[[str | None], Document]) -> Callable[[Target, TimeLimit], Document]:
    def run(target: Target, limit: TimeLimit) -> Document:
        with Isolated(*limit) as process:
            return process.call(probe, target.adapter)

    return run


def _conform(target: Target, limit: TimeLimit) -> Document:
    """The cases are shuffled, so that a run that is cut short has some of each kind."""
    matrix = cases.matrix(_SEED, _SAMPLED_CASES)
    names = [*dict.fromkeys(target.all_adapters or [target.adapter or ""]), drivers.NATIVE]
    shuffled = Random(_SEED).sample(matrix, len(matrix))
    document = conformance.run(names, shuffled, _SEED, limit.timeout, lambda *_: None, limit.deadline)
    return document | {"cases": dict(sorted(document["cases"].items()))}


def _bench(target: Target, limit: TimeLimit) -> Document:
    """The subjects take turns, so that a run that is cut short has some rows of each."""
    in_turn = itertools.chain.from_iterable(itertools.zip_longest(*SUBJECTS.values()))
    indices = [WORKLOADS.index(workload) for workload in in_turn if workload]
    options = Options(target.adapter, target.is_software, with_zink=False)
    return measure(indices, _BENCH_PROCESSES, options, lambda: None, limit)


PARTS = (
    Part("adapters", _isolated(probes.adapters), 0.15),
    Part("bandwidth", _isolated(probes.bandwidth), 0.15),
    Part("cupy", _isolated(probes.cupy_arrays), 0.15),
    Part("conform", _conform, 0.25),
    Part("tests", lambda target, limit: sample.run_sample(target.adapter, limit), 0.35),
    Part("bench", _bench, 1),
)
_STATUSES = {Unavailable: "skipped", OutOfTime: "out of time", Crashed: "crashed", Hung: "hung"}


def _attempt(part: Part, target: Target, limit: TimeLimit) -> Document:
    start = time.monotonic()
    try:
        outcome: Document = {"status": "done", "result": part.run(target, limit)}
    except Exception as error:
        if isinstance(error, AdapterError) and part.name == "adapters":
            raise  # there is no adapter, or none of that name, and so nothing to report on
        status = _STATUSES.get(type(error))
        outcome = {"status": status or "failed", "detail": str(error) if status else f"{type(error).__name__}: {error}"}
    return outcome | {"seconds": round(time.monotonic() - start)}


def make_report(adapter: str | None, seconds: int, parts: tuple[Part, ...] = PARTS) -> Iterator[tuple[str, Document]]:
    """Run the parts within `seconds`. After each, yield its name and the report so far."""
    deadline, target = time.monotonic() + seconds - _SECONDS_TO_FINISH, Target(adapter)
    report: Document = {
        "machine": f"{platform.platform()}, {os.cpu_count()} cores",
        "date": datetime.now(UTC).date().isoformat(),
        "wgl": __version__,
        "python": platform.python_version(),
        "seconds_allowed": seconds,
        "parts": {},
    }
    for part in parts:
        now = time.monotonic()
        limit = TimeLimit(_SECONDS_UNTIL_HUNG, now + part.share * (deadline - now))
        outcome = report["parts"][part.name] = _attempt(part, target, limit)
        if part.name == "adapters" and (found := outcome.get("result")):
            target = Target(found["chosen"], found["is_software"], tuple(each["name"] for each in found["all"]))
        yield part.name, report
