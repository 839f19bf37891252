"""Random sequences of calls, valid and not, with the NumPy model of tests/machine following along."""

import itertools
from pathlib import Path
from unittest import mock

import pytest
from hypothesis import HealthCheck, Phase, seed, settings
from hypothesis.stateful import run_state_machine_as_test

from machine import Machine
from machine.core import Tally
from wgl.gpu.core.recorder import Recorder

CALLS = {"quick": 2_000, "--full": 10_000, "--long": 100_000}
MODELLED = (Path(__file__).parent / "calls.txt").read_text().split()


# Hypothesis would mix in literals from whichever modules are loaded, and a seed would no longer name one sequence.
@mock.patch("hypothesis.internal.conjecture.providers.HypothesisProvider._maybe_draw_constant", lambda *_, **__: None)
def run(adapter, is_enough, phases=(Phase.generate, Phase.shrink)):
    options = settings(
        max_examples=10,
        stateful_step_count=80,
        deadline=None,
        database=None,
        suppress_health_check=list(HealthCheck),
        phases=phases,
        report_multiple_bugs=False,
    )
    Machine.adapter, Machine.tally = adapter, Tally()
    for round in itertools.count():
        run_state_machine_as_test(seed(round)(lambda: Machine()), settings=options)
        if is_enough(Machine.tally):
            return Machine.tally


def unreached(tally):
    """The modelled entry points that no call has got through. Those of compressed images can only refuse."""
    return [name for name in MODELLED if not (tally.refused if "Compressed" in name else tally.accepted)[name]]


def test_any_sequence_of_calls_follows_the_model(gl_adapter, request):
    mode = next((option for option in ("--long", "--full") if request.config.getoption(option)), "quick")

    def is_enough(tally):
        return tally.calls >= CALLS[mode] and (mode == "quick" or not unreached(tally) or tally.calls > CALLS["--long"])

    tally = run(gl_adapter, is_enough)
    print(f"{gl_adapter}: {tally}")
    assert mode == "quick" or unreached(tally) == []
    assert tally.pinned > 0.8 * tally.compared, "the model's bounds are too wide to show much"


def test_the_machine_finds_a_copy_that_runs_out_of_order(adapters):
    record = Recorder.record

    def record_without_hazards(self, step, reads=None, writes=None, nbytes=0):
        record(self, step, nbytes=nbytes)

    with mock.patch.object(Recorder, "record", record_without_hazards), pytest.raises(AssertionError, match="outside"):
        run(adapters[0], lambda tally: tally.calls > CALLS["--full"], phases=[Phase.generate])
