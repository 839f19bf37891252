"""The limits on a program's resources. A context may have lower ones, so the linker records what the program needs."""

from collections.abc import Mapping
from math import prod

from wgl.glsl import limits
from wgl.glsl.ir.tree import Stage
from wgl.glsl.layout import STD430, row_count
from wgl.glsl.program import LinkError, Need, Program


def require(program: Program, need: Need, limit: int) -> None:
    if need.amount > limit:
        raise LinkError(need.message(limit))
    if need.amount:
        program.needs.append(need)


def require_per_stage(
    program: Program, counts: Mapping[Stage, int], what: str, name: str, each: int, combined: int
) -> None:
    """Apply the limits GL_MAX_<stage>_<name> and GL_MAX_COMBINED_<name>."""
    for stage, count in counts.items():
        require(program, Need(f"the {stage} shader has {count} {what}", count, f"GL_MAX_{stage.name}_{name}"), each)
    total = sum(counts.values())
    require(program, Need(f"the shaders have {total} {what} in all", total, f"GL_MAX_COMBINED_{name}"), combined)


def check_work_group(program: Program) -> None:
    shader = program.stages.get(Stage.COMPUTE)
    if shader is None or (size := shader.layout.local_size) is None:
        return
    for axis, (length, limit) in enumerate(zip(size, limits.MAX_COMPUTE_WORK_GROUP_SIZE, strict=True)):
        need = Need(f"local_size_{'xyz'[axis]} is {length}", length, "GL_MAX_COMPUTE_WORK_GROUP_SIZE", axis)
        require(program, need, limit)
    count = prod(size)
    need = Need(f"a work group has {count} invocations", count, "GL_MAX_COMPUTE_WORK_GROUP_INVOCATIONS")
    require(program, need, limits.MAX_COMPUTE_WORK_GROUP_INVOCATIONS)
    end = 0
    for variable in shader.globals:
        if variable.storage == "shared" and variable in program.used[Stage.COMPUTE]:
            end += -end % STD430.alignment(variable.type) + STD430.size(variable.type)
    need = Need(f"the shared variables take {end} bytes", end, "GL_MAX_COMPUTE_SHARED_MEMORY_SIZE")
    require(program, need, limits.MAX_COMPUTE_SHARED_MEMORY_SIZE)


def check_output_resources(program: Program) -> None:
    images = sum(each.size * len(each.stages) for each in program.uniforms if each.type.is_image)
    blocks = sum(len(block.stages) for block in program.storage_blocks)
    colors = program.outputs.values() if Stage.FRAGMENT in program.stages else ()
    count = (
        images
        + blocks
        + len({port.location + row for port in colors if port.location >= 0 for row in range(row_count(port.type))})
    )
    statement = f"the shaders have {count} images, storage blocks and fragment outputs in all"
    need = Need(statement, count, "GL_MAX_COMBINED_SHADER_OUTPUT_RESOURCES")
    require(program, need, limits.MAX_COMBINED_SHADER_OUTPUT_RESOURCES)
