"""From source text to a checked shader: preprocess, parse, check."""

from collections.abc import Sequence

from wgl.glsl.check.shader import check_shader
from wgl.glsl.ir.tree import Shader, Stage
from wgl.glsl.language import COMPUTE, Api
from wgl.glsl.limits import MAX_COMPUTE_WORK_GROUP_SIZE
from wgl.glsl.log import CompileError, Fault, Log
from wgl.glsl.parse.statements import parse
from wgl.glsl.preprocess.directives import preprocess
from wgl.glsl.preprocess.lexer import join_sources
from wgl.glsl.stack import deep_stack


def compile_shader(
    sources: str | bytes | Sequence[str | bytes],
    stage: Stage | str,
    *,
    api: Api = "compatibility",
    max_version: int = 450,
    max_work_group_size: tuple[int, int, int] = MAX_COMPUTE_WORK_GROUP_SIZE,
) -> Shader:
    """Compile one shader, or raise CompileError.

    The keyword arguments describe the context. `api` and `max_version` decide which #version is accepted.
    """
    log = Log()
    try:
        with deep_stack():
            source = preprocess(join_sources(sources), Stage(stage), api, max_version, log)
            language = source.language._replace(max_work_group_size=max_work_group_size)
            if language.stage == Stage.COMPUTE:
                language.require(COMPUTE, source.tokens[0][1], "a compute shader")
            shader = check_shader(parse(source.tokens, language, log), language, log)
    except Fault as fault:
        log.error(fault)
    if log.errors:
        raise CompileError(log.text)
    shader.invariant_all = source.invariant_all
    shader.log = log.text
    return shader
