"""The cost of a plain call, of which a frame makes thousands."""

from collections.abc import Callable
from functools import partial

from wgl import capi
from wgl.bench.workloads import Bench, Run, Workload
from wgl.enums import GL_CURRENT_TEXTURE_COORDS

_COUNT = 10_000


def _coordinates(bench: Bench, through_c: bool) -> Run:
    """Call glTexCoord2f many times. `through_c` affects only wgl: the native side uses PyOpenGL in both rows."""
    call: Callable[[float, float], None] = bench.gl.glTexCoord2f
    if through_c and bench.context:
        call = capi.prototype("glTexCoord2f")(capi.get_proc_address("glTexCoord2f"))
    values = [float(number) for number in range(_COUNT)]

    def run() -> list[float]:
        for value in values:
            call(value, 100.0)
        return list(bench.gl.glGetFloatv(GL_CURRENT_TEXTURE_COORDS))

    return run


CALLS = [
    Workload(f"{_COUNT:,} state calls, {way}", partial(_coordinates, through_c=through_c), profile="compatibility")
    for way, through_c in (("from Python", False), ("through a C pointer", True))
]
