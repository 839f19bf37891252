"""What `wgl check` finds in GLSL.

unwritten, paths, facts, places   what is read before it is written
uniformity                        derivatives and samples where neighbouring fragments part ways
dialects                          what another profile's compiler would refuse
"""

from typing import NamedTuple

from wgl.glsl.tree import Stage

MAX_STEPS = 100_000  # of a walk, which enters a function anew for each call


class Remark(NamedTuple):
    stage: Stage
    line: int
    problem: str
    advice: str


class TooLong(Exception):
    """A walk has taken MAX_STEPS. What it has found so far stands."""
