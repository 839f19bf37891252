"""Running cases on a driver, and judging what comes back."""

import hashlib
import math
import platform
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any

import numpy as np

from wgl.conform import drivers, known, results
from wgl.conform.scripts import PREAMBLE, Case
from wgl.harness.isolation import Crashed, Hung, Isolated, OutOfTime
from wgl.harness.system_driver import Unavailable


def key_of(case: Case) -> str:
    """The same script has the same key in every run, so that runs merge."""
    return f"{case.id}#{hashlib.sha256(case.script.encode()).hexdigest()[:6]}"


def reproduction(case: Case) -> str:
    option = 'api="gles"' if case.profile == "gles" else f'profile="{case.profile}"'
    context = f'wgl.Context({drivers.SIZE}, {drivers.SIZE}, {option}, errors="flag").make_current()'
    heading = (
        "import numpy as np\nimport wgl\nfrom wgl.gl import *  # or another driver's names, with a context of its own"
    )
    return f"{heading}\n\n{PREAMBLE}\n{context}\n{case.script}\nprint(result)\n"


def judge(case: Case, actual: np.ndarray | str) -> dict[str, Any]:
    if isinstance(actual, str) and actual == "GL_INVALID_FRAMEBUFFER_OPERATION" and not isinstance(case.expected, str):
        return {"status": "unsupported", "detail": "the driver cannot render to this format"}
    if isinstance(case.expected, str) or isinstance(actual, str):
        expected = case.expected if isinstance(case.expected, str) else "texels"
        same = isinstance(actual, str) and actual == expected
        return {"status": "pass"} if same else {"status": "differs", "detail": f"expected {expected}, got {actual}"}
    wrong = ~(np.abs(actual - case.expected) <= case.tolerance).all(axis=-1)
    if not wrong.any():
        return {"status": "pass"}
    z, y, x = np.argwhere(wrong)[0].tolist()
    wanted, got = (texels[z, y, x].astype(float).round(5).tolist() for texels in (case.expected, actual))
    first = f"at ({x}, {y}, {z}) expected {wanted}, got {got}"
    detail = f"{wrong.sum()} of {wrong.size} texels differ; {first}"
    return {
        "status": "differs",
        "detail": detail,
        "actual": results.encode(actual),
        "wrong": np.flatnonzero(wrong).tolist(),
    }


def _outcome(process: Isolated, driver: str, case: Case) -> dict[str, Any]:
    try:
        return judge(case, process.call(drivers.execute, driver, case.profile, case.script))
    except OutOfTime:
        raise
    except Unavailable as reason:
        return {"status": "unsupported", "detail": str(reason)}
    except Hung as reason:
        return {"status": "hang", "detail": str(reason)}
    except Crashed as reason:
        return {"status": "crash", "detail": str(reason)}
    except Exception as error:
        return {"status": "crash", "detail": f"{type(error).__name__}: {error}"}


def run(
    names: Sequence[str],
    cases: Sequence[Case],
    seed: int,
    timeout: float,
    advance: Callable[[str, int], None],
    deadline: float = math.inf,
) -> dict[str, Any]:
    """Run the cases on all drivers at once, and return a document in the format of wgl.conform.results.

    A case that is not finished by `deadline`, on the clock of time.monotonic, has no result.
    """
    stopped = threading.Event()

    def run_driver(driver: str) -> dict[str, Any]:
        column: dict[str, Any] = {
            "driver": driver,
            "machine": f"{platform.system()} {platform.machine()}",
            "seed": seed,
            "renderer": "",
            "version": "",
            "results": {},
        }
        with Isolated(timeout, deadline) as process, suppress(OutOfTime):
            try:
                column |= process.call(drivers.identify, driver)
            except Exception as error:
                advance(driver, len(cases))
                return column | {
                    "absent" if isinstance(error, Unavailable | OutOfTime) else "failure": str(error)
                    or type(error).__name__
                }
            for case in cases:
                if not stopped.is_set():
                    result = column["results"][key_of(case)] = _outcome(process, driver, case)
                    if reason := known.reason_for(column["version"], case.id, result.get("detail", "")):
                        result["known"] = reason
                    advance(driver, 1)
        return column

    with ThreadPoolExecutor(len(names)) as pool:
        try:
            columns = list(pool.map(run_driver, names))
        finally:
            stopped.set()
    described: dict[str, Any] = {}
    for case in cases:
        key = key_of(case)
        described[key] = {}
        if any(column["results"].get(key, {}).get("status") in results.FAILURES for column in columns):
            expected = case.expected if isinstance(case.expected, str) else results.encode(case.expected)
            described[key] = {"script": reproduction(case), "expected": expected}
    return results.document(described, columns)
