"""Atomic counters and their buffers (OpenGL 4.5, section 7.7)."""

from collections.abc import Iterable, Mapping
from itertools import pairwise

from wgl.glsl import limits
from wgl.glsl.ir.tree import Stage, Variable
from wgl.glsl.layout import COUNTER_BYTES
from wgl.glsl.linker.budget import require, require_per_stage
from wgl.glsl.linker.declarations import leaves_of
from wgl.glsl.program import LinkError, Need, Program, Uniform, UniformBlock


def lay_out_counters(program: Program, declared: Iterable[Mapping[Stage, Variable]], uniforms: list[Uniform]) -> None:
    """Fill in `program.counter_buffers`, and add the active counters to `uniforms`.

    `declared` has each counter's declarations, by stage.
    """
    by_binding: dict[int, list[tuple[Variable, frozenset[Stage]]]] = {}
    for by_stage in declared:
        counter = next(iter(by_stage.values()))
        stages = frozenset(stage for stage, each in by_stage.items() if each in program.used[stage])
        by_binding.setdefault(counter.binding or 0, []).append((counter, stages))
    buffers: list[UniformBlock] = []
    counts = dict.fromkeys(program.stages, 0)
    for binding, counters in sorted(by_binding.items()):
        _check_apart([counter for counter, _ in counters])
        if not (active := [(counter, stages) for counter, stages in counters if stages]):
            continue
        size, first = max(_end(counter) for counter, _ in active), len(uniforms)
        need = Need(f"the counters at binding {binding} take {size} bytes", size, "GL_MAX_ATOMIC_COUNTER_BUFFER_SIZE")
        require(program, need, limits.MAX_ATOMIC_COUNTER_BUFFER_SIZE)
        for counter, stages in active:
            uniforms += _flatten(counter, stages, len(buffers))
            for stage in stages:
                counts[stage] += counter.type.components
        users = frozenset(stage for _, stages in active for stage in stages)
        buffers.append(UniformBlock("", size, binding, tuple(range(first, len(uniforms))), users))
    most = limits.MAX_ATOMIC_COUNTERS
    require_per_stage(program, counts, "atomic counters", "ATOMIC_COUNTERS", most, most)
    counts = {stage: sum(stage in buffer.stages for buffer in buffers) for stage in program.stages}
    most = limits.MAX_ATOMIC_COUNTER_BUFFERS
    require_per_stage(program, counts, "atomic counter buffers", "ATOMIC_COUNTER_BUFFERS", most, most)
    program.counter_buffers = tuple(buffers)


def _start(counter: Variable) -> int:
    return counter.offset or 0


def _end(counter: Variable) -> int:
    return _start(counter) + COUNTER_BYTES * counter.type.components


def _check_apart(counters: list[Variable]) -> None:
    for one, other in pairwise(sorted(counters, key=_start)):
        if _start(other) < _end(one):
            raise LinkError(
                f"atomic counters `{one.name}` and `{other.name}` share offset {other.offset} of binding {one.binding}"
            )


def _flatten(counter: Variable, stages: frozenset[Stage], buffer: int) -> Iterable[Uniform]:
    offset = _start(counter)
    for name, type, length in leaves_of(counter.name, counter.type):
        stride = COUNTER_BYTES if length else 0
        yield Uniform(
            name, type, length, stages, offset=offset, array_stride=stride, matrix_stride=0, counter_buffer=buffer
        )
        offset += COUNTER_BYTES * (length or 1)
