"""The static analyses of GLSL that `wgl check` runs.

unwritten, flow, paths, facts, places   reads of uninitialised values
shared_memory                           shared variables that nothing initialises
uniformity                              derivatives and samples in divergent control flow
dialects                                code that another profile's compiler would reject
"""

from typing import NamedTuple

from wgl.glsl.ir.tree import Stage

MAX_STEPS = 100_000  # the budget of one analysis, which walks a function again for every call


class Remark(NamedTuple):
    stage: Stage
    line: int
    problem: str
    advice: str


class StepLimitExceeded(Exception):
    """Raised when an analysis exceeds MAX_STEPS. The findings made so far are kept."""
