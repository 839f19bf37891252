"""Each stage as a whole: its functions, its variables, and the function by which the caller runs it."""

from wgl.glsl.ir.tree import Constant, Stage, Variable
from wgl.glsl.translation import Attribute, Output, StageCode
from wgl.glsl.wgsl.expressions import Expressions
from wgl.glsl.wgsl.module import is_finite
from wgl.glsl.wgsl.scope import Scope
from wgl.glsl.wgsl.statements import write_function
from wgl.glsl.wgsl.text import SCALARS, call, function, spell_numeric, swizzle
from wgl.glsl.wgsl.varyings import Packing, inputs, leaves, port_leaves, source_of

_VERTEX_INPUTS = {"gl_VertexID": "vertex_id", "gl_InstanceID": "instance_id"}
_VERTEX_OUTPUTS = {
    "gl_Position": "position",
    "gl_PointSize": "point_size",
    "gl_ClipVertex": "clip_vertex",
    "gl_FrontColor": "front_color",
    "gl_BackColor": "back_color",
    "gl_FrontSecondaryColor": "front_secondary_color",
    "gl_BackSecondaryColor": "back_secondary_color",
    "gl_Layer": "layer",
}
_FRAGMENT_INPUTS = {
    "gl_FragCoord": "frag_coord",
    "gl_FrontFacing": "front_facing",
    "gl_PointCoord": "point_coord",
    "gl_PrimitiveID": "primitive_id",
    "gl_Color": "color",
    "gl_SecondaryColor": "secondary_color",
}


class StageWriter:
    """Writes the user's functions when constructed. The code between stages is added once every stage is written."""

    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self._functions = [write_function(scope, each) for each in scope.shader.functions]
        self._initial: dict[Variable, str] = {}  # the values of the globals that never change
        self._packed: set[Variable] = set()
        self.run = self._initialize() + [f"{scope.functions[main]}();" for main in scope.shader.functions[-1:]]
        while scope.unwritten_variants:
            self._functions.append(write_function(scope, *scope.unwritten_variants.pop()))

    def _initialize(self) -> list[str]:
        """Return the lines that initialise the globals, since one invocation may run the stage several times."""
        scope, writer = self.scope, Expressions(self.scope)
        for variable in scope.shader.globals:
            initializer = variable.initializer
            if variable.storage != "global" or not initializer:
                continue
            value = writer.value(initializer)
            if isinstance(initializer, Constant) and is_finite(initializer) and not variable.is_written:
                self._initial[variable] = value
            else:
                writer.body.add(f"{scope.name(variable)} = {value};")
        return writer.body.lines

    def define(self, signature: str, lines: list[str]) -> None:
        self._functions.append(function(signature, lines))

    def load_attributes(self) -> tuple[list[str], tuple[Attribute, ...]]:
        lines: list[str] = []
        attributes: dict[int | str, Attribute] = {}
        for variable in inputs(self.scope):
            name = self.scope.name(variable)
            if variable.name in _VERTEX_INPUTS:
                lines.append(f"{name} = wgl_in.{_VERTEX_INPUTS[variable.name]};")
                continue
            if variable.name not in self.scope.program.inputs:  # only dead code reads it
                continue
            for index, leaf in enumerate(leaves(self.scope, name, variable.type)):
                source: int | str = variable.name
                if not variable.is_builtin:
                    source = self.scope.program.inputs[variable.name].location + index
                field = variable.name if variable.is_builtin else f"location_{source}"
                attribute = attributes.setdefault(source, Attribute(field, SCALARS[leaf.type.base], source))
                value = swizzle(f"wgl_in.{field}", 4, range(leaf.type.rows))
                if attribute.scalar != SCALARS[leaf.type.base]:  # two attributes alias one location
                    value = f"bitcast<{spell_numeric(leaf.type)}>({value})"
                lines.append(f"{leaf.text} = {value};")
        return lines, tuple(attributes.values())

    def store_vertex(self, packing: Packing) -> list[str]:
        """Lines that make the WglVertex `wgl_out` of the outputs."""
        lines = ["var wgl_out: WglVertex;"]
        for name, field in _VERTEX_OUTPUTS.items():
            if variable := self._written(name):
                lines.append(f"wgl_out.{field} = {self.scope.name(variable)};")
        if not self._written("gl_ClipVertex"):
            lines.append("wgl_out.clip_vertex = wgl_out.position;")
        if distances := self._written("gl_ClipDistance"):
            name = self.scope.name(distances)
            lines += [f"wgl_out.clip_distances[{index}] = {name}[{index}];" for index in range(distances.type.length)]
        return [*lines, *packing.stores()]

    def _written(self, name: str) -> Variable | None:
        variable = self.scope.builtin(name, "out")
        return variable if variable in self.scope.written else None

    @property
    def clip_distances(self) -> int:
        distances = self._written("gl_ClipDistance")
        return distances.type.length if distances else 0

    def take_vertex(self, earlier: Scope) -> list[str]:
        """Lines that copy the vertex stage's outputs to a geometry stage's input number `wgl_corner`."""
        lines = []
        for port in inputs(self.scope):
            if port.name != "gl_PrimitiveIDIn" and (source := source_of(port, self.scope, earlier)):
                pairs = zip(port_leaves(self.scope, port, "wgl_corner"), port_leaves(earlier, source), strict=False)
                lines += [f"{read.text} = {written.text};" for read, written in pairs]
        return lines

    def captured_words(self) -> list[str]:
        """What transform feedback writes for a vertex, buffer after buffer."""
        words = []
        for capture in sorted(self.scope.program.captures, key=lambda capture: (capture.buffer, capture.offset)):
            parts = leaves(self.scope, self.scope.name(capture.variable), capture.variable.type)
            scalars = [swizzle(leaf.text, leaf.type.rows, [index]) for leaf in parts for index in range(leaf.type.rows)]
            taken = scalars[capture.first_component : capture.first_component + capture.type.components]
            if _VERTEX_OUTPUTS.get(capture.variable.name, "").endswith("_color"):
                taken = [f"select({scalar}, saturate({scalar}), wgl_clamps_colors)" for scalar in taken]
            words += [f"bitcast<u32>({scalar})" for scalar in taken] + ["0u"] * (capture.type.components - len(taken))
        return words

    def load_fragment(self, earlier: Scope) -> tuple[list[str], Packing]:
        scope, lines = self.scope, []
        packing = Packing(earlier, scope)
        for port in inputs(scope):
            if port.name == "gl_TexCoord":
                packing.add_texture_coordinates(port)
            elif port.name == "gl_ClipDistance":
                name = scope.name(port)
                lines += [f"{name}[{index}] = wgl_in.clip_distances[{index}];" for index in range(port.type.length)]
            elif port.name in _FRAGMENT_INPUTS and (port.name, earlier.stage) != ("gl_PrimitiveID", Stage.GEOMETRY):
                lines.append(f"{scope.name(port)} = wgl_in.{_FRAGMENT_INPUTS[port.name]};")
            else:
                packing.add(port)
                self._packed.add(port)
        return lines + packing.loads, packing

    def store_colors(self) -> tuple[list[str], tuple[Output, ...]]:
        """Lines that make the WglColors `wgl_out` of the outputs."""
        scope = self.scope
        lines, outputs = ["var wgl_out: WglColors;"], []
        for variable, name in scope.globals.items():
            if variable.storage != "out" or variable not in scope.written:
                continue
            if variable.name == "gl_FragDepth":
                lines.append(f"wgl_out.depth = {name};")
                continue
            port = None if variable.is_builtin else scope.program.outputs[variable.name]
            first, is_second = (port.location, port.index == 1) if port else (0, variable.index == 1)
            type = variable.type.innermost
            for index in scope.elements(variable) if variable.type.is_array else [0]:
                location = None if variable.name == "gl_FragColor" else first + index
                field = f"{'second_' if is_second else ''}color_{first + index}"
                outputs.append(Output(field, SCALARS[type.base], location, is_second))
                value = f"{name}[{index}]" if variable.type.is_array else name
                if type.rows < 4:
                    value = call(f"vec4{type.base[0]}", [value, *["0", "0", "1"][type.rows - 1 :]])
                lines.append(f"wgl_out.{field} = {value};")
        return lines, tuple(outputs)

    def finish(self) -> StageCode:
        scope = self.scope
        variables = []
        for variable, name in scope.globals.items():
            initial = f" = {self._initial[variable]}" if variable in self._initial else ""
            variables.append(f"var<private> {name}: {scope.module.spell(variable.type)}{initial};")
        parts = ["\n".join(variables), *scope.uniforms.functions, *scope.textures.switches(), *self._functions]
        reads = {port.name for port in inputs(scope) if port.is_builtin and port not in self._packed}
        writes = {variable.name for variable in scope.written if variable.is_builtin}
        return StageCode(
            wgsl="\n\n".join(parts) + "\n",
            texture_calls=tuple(scope.textures.calls.values()),
            blocks=tuple(sorted(scope.uniforms.block_rows.items())),
            reads=frozenset(reads),
            writes=frozenset(writes | {"discard"} if scope.discards else writes),
            user_rows=frozenset(scope.uniforms.user_rows),
            state_names=frozenset(scope.uniforms.state_names),
        )
