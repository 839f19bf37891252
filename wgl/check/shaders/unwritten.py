"""Finds variables and varyings that are read before they are written, and outputs that are left unwritten."""

from contextlib import suppress

from wgl.check.shaders import Remark, StepLimitExceeded
from wgl.check.shaders.facts import sources_of
from wgl.check.shaders.flow import Flow
from wgl.check.shaders.paths import FlowState, MaybeUnwritten, join
from wgl.check.shaders.places import all_of, spell
from wgl.check.shaders.shared_memory import never_stored
from wgl.glsl.ir.tree import Function, Shader, Stage, Variable
from wgl.glsl.log import Span
from wgl.glsl.program import Program
from wgl.glsl.stack import deep_stack

_BUILT_IN_SOURCES = {
    "gl_Color": "gl_FrontColor",
    "gl_SecondaryColor": "gl_FrontSecondaryColor",
    "gl_FogFragCoord": "gl_FogFragCoord",
    "gl_TexCoord": "gl_TexCoord",
}
# The outputs that GL itself reads. They are checked only if the shader writes them somewhere.
_READ_BY_GL = ("gl_Position", "gl_ClipVertex")


def _declared(shader: Shader, storage: str) -> list[Variable]:
    in_blocks = ([block.instance] if block.instance else block.members for block in shader.blocks)
    variables = [*shader.globals, *(variable for each in in_blocks for variable in each)]
    return [variable for variable in variables if variable.storage == storage]


def _named(shader: Shader, name: str) -> Variable | None:
    return next((each for each in _declared(shader, "out") if each.name == name and each.is_written), None)


class Unwritten:
    def __init__(self, program: Program) -> None:
        self._program = program
        self._remarks: dict[Variable | Function, Remark] = {}  # only the first finding for each is kept
        # The components of each fragment output that no path writes. Whether that matters depends on the framebuffer.
        self.unwritten_outputs: dict[Variable, int] = {}
        self.fragments_survive = False  # whether a fragment stage exists and has a path that does not discard
        with deep_stack(), suppress(StepLimitExceeded):
            producer: tuple[Shader, FlowState] | None = None
            for shader in program.stages.values():
                producer = shader, self._analyse(shader, producer)
            if producer and producer[0].stage == Stage.FRAGMENT:
                self._check_colors(*producer)

    @property
    def remarks(self) -> list[Remark]:
        compute = self._program.stages.get(Stage.COMPUTE)
        return [*self._remarks.values(), *(never_stored(compute) if compute else ())]

    def _analyse(self, shader: Shader, producer: tuple[Shader, FlowState] | None) -> FlowState:
        """Analyse one stage, and return the state in which its outputs are passed on."""
        stage, main, emitted = shader.stage, shader.functions[-1], list[FlowState]()

        def emit(paths: FlowState, span: Span) -> None:
            self._check_vertex(shader, paths, span, "when the vertex is emitted")
            emitted.append(paths.copy())
            for output in _declared(shader, "out"):
                if output.interpolation != "flat":  # a flat output matters only at the provoking vertex
                    paths.declare(output, all_of(output))

        def no_result(function: Function) -> None:
            problem = f"`{function.name}` can reach its end without returning a value"
            self._remarks.setdefault(function, Remark(stage, function.span[1], problem, "end it with a return"))

        flow = Flow(lambda *read: self._read(stage, *read), emit, no_result)
        for variable in _declared(shader, "out"):
            # Another invocation of a control shader may write what this one does not.
            if not (variable.fetch or (stage == Stage.TESS_CONTROL and variable.is_written)):
                flow.paths.declare(variable, all_of(variable))
        if producer:
            self._inherit_from_outputs(flow.paths, shader, *producer)
        for variable in _declared(shader, "global"):
            flow.declare(variable, variable.initializer)
        flow.call(main)
        if stage != Stage.GEOMETRY and shader is self._program.last_vertex_stage:
            self._check_vertex(shader, flow.paths, main.span, "at the end of `main`")
        return join(emitted) if stage == Stage.GEOMETRY else flow.paths

    def _read(self, stage: Stage, paths: FlowState, variable: Variable, mask: int, span: Span) -> None:
        name, cause = spell(variable, mask), paths.maybe_unwritten[variable].cause
        is_certain = paths.never.get(variable, 0) & mask == mask
        if variable.storage == "in":
            how = "never writes it" if is_certain else "leaves it unwritten on some paths"
            problem = f"varying `{name}` is read, but {cause} {how}"
            advice = "write it again before each EmitVertex" if "geometry" in cause else "write it there on every path"
        else:
            problem = f"`{name}` is read before it is written{'' if is_certain else ' on some paths'}"
            problem += f": {cause}" * bool(cause)
            advice = (
                "write it on every path, or make the parameter inout"
                if cause
                else "give it a value where it is declared"
            )
        self._remarks.setdefault(variable, Remark(stage, span[1], problem, advice))

    def _source_of(self, input: Variable, producer: Shader) -> Variable | None:
        if input.is_builtin:
            is_of_sprites = input.name == "gl_TexCoord" and _named(producer, "gl_PointSize")
            return None if is_of_sprites else _named(producer, _BUILT_IN_SOURCES.get(input.name, ""))
        if input.block and input.block.instance:
            source = self._program.sources.get(input.block.members[0])
            return source.block.instance if source and source.block else None
        return self._program.sources.get(input)

    def _inherit_from_outputs(self, paths: FlowState, shader: Shader, producer: Shader, sent: FlowState) -> None:
        """Mark inputs as unwritten where the previous stage left its outputs so.

        Only facts about uniforms carry over.
        """
        position, cause = _named(producer, "gl_Position"), f"the {producer.stage} shader"
        for input in _declared(shader, "in"):
            if input not in self._program.active[shader.stage]:
                continue
            output = self._source_of(input, producer)
            if output is None and input.name in _BUILT_IN_SOURCES and not _named(producer, "gl_PointSize"):
                paths.declare(input, all_of(input), cause)
            elif output and (unwritten := sent.maybe_unwritten.get(output)):
                never = sent.never.get(output, 0)
                is_culled = position in unwritten.facts  # shaders cull a vertex by giving it a constant position
                size = output.type.components
                copies = input.type.components // size if input.is_per_vertex(shader.stage) else 1
                repeated = sum(1 << size * vertex for vertex in range(copies))
                of_uniforms = {key: value for key, value in unwritten.facts.items() if not sources_of(key)}
                paths.maybe_unwritten[input] = MaybeUnwritten(
                    (never if is_culled else unwritten.mask) * repeated, of_uniforms, cause
                )
                paths.never[input] = never * repeated

    def _report_unwritten_output(
        self, shader: Shader, output: Variable, mask: int, paths: FlowState, span: Span, when: str
    ) -> None:
        how = "is unwritten" if paths.never.get(output, 0) & mask == mask else "is left unwritten on some paths"
        advice = "write it on every path" + ", or discard the fragment" * (shader.stage == Stage.FRAGMENT)
        problem = f"output `{spell(output, mask)}` {how} {when}"
        self._remarks.setdefault(output, Remark(shader.stage, span[1], problem, advice))

    def _check_vertex(self, shader: Shader, paths: FlowState, span: Span, when: str) -> None:
        for name in _READ_BY_GL:
            if (output := _named(shader, name)) and (unwritten := paths.maybe_unwritten.get(output)):
                self._report_unwritten_output(shader, output, unwritten.mask, paths, span, when)

    def _check_colors(self, shader: Shader, paths: FlowState) -> None:
        self.fragments_survive = paths.is_reached
        for output in _declared(shader, "out"):
            never = self.unwritten_outputs[output] = paths.never.get(output, 0)
            if (unwritten := paths.maybe_unwritten.get(output)) and unwritten.mask & ~never:
                self._report_unwritten_output(
                    shader, output, unwritten.mask & ~never, paths, shader.functions[-1].span, "at the end of `main`"
                )
