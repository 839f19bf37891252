"""Merges the shaders of one stage into a single shader."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

from wgl.glsl.ir.tree import (
    INPUT_VERTICES,
    PER_VERTEX_INTERFACES,
    Constant,
    Function,
    InterfaceBlock,
    Layout,
    Name,
    Shader,
    Stage,
    Variable,
)
from wgl.glsl.ir.types import Type, array_of, struct
from wgl.glsl.ir.visitor import expressions_in
from wgl.glsl.limits import MAX_VERTEX_STREAMS
from wgl.glsl.linker.calls import callees_first, check_inlined_size, check_resolved, find_definitions
from wgl.glsl.linker.copier import Copier
from wgl.glsl.linker.declarations import (
    block_title,
    check_qualifier,
    check_same_block,
    check_same_variable,
    is_runtime_array,
    mismatch_error,
    title,
    variables_of,
)
from wgl.glsl.program import LinkError

T = TypeVar("T")


def merge_stage(shaders: Sequence[Shader], uniform_lengths: Mapping[str, int]) -> Shader:
    """Return one shader with the globals and the reachable functions of all `shaders`, or raise LinkError.

    `uniform_lengths` gives the sizes of unsized uniform arrays, which must be the same in every stage.
    """
    stage, copier = shaders[0].stage, Copier()
    layout = _merged_layout(shaders)
    definitions = find_definitions(shaders, copier)
    main = next((function for function in definitions.values() if function.signature == "main()"), None)
    if main is None:
        raise LinkError(f"no {stage} shader defines `main`")
    callees_first(definitions, definitions)  # recursion is an error even in unreachable functions
    initializer_calls = [called for shader in shaders for called in shader.initializer_calls]
    functions = callees_first([*initializer_calls, main], definitions)
    check_resolved([*initializer_calls, *(called for each in functions for called in each.calls)], definitions, stage)
    if functions[-1] is not main:
        raise LinkError("GLSL allows no recursion: the initialiser of a global variable calls `main`")
    check_inlined_size(functions, definitions, stage)
    if len(shaders) == 1 and (stage, "in") not in PER_VERTEX_INTERFACES and not _has_unsized_arrays(shaders[0]):
        return replace(shaders[0], functions=functions)

    merged = Shader(
        stage,
        version=max(shader.version for shader in shaders),
        es=shaders[0].es,
        compatibility=any(shader.compatibility for shader in shaders),
        extensions=frozenset().union(*(shader.extensions for shader in shaders)),
        layout=layout,
        is_spirv=shaders[0].is_spirv,
        invariant_all=any(shader.invariant_all for shader in shaders),
        uses_discard=any(shader.uses_discard for shader in shaders),
        uses_precise=any(shader.uses_precise for shader in shaders),
    )
    for shader in shaders:
        merged.per_vertex |= shader.per_vertex
    # Create the merged globals and functions first, so that the copied trees can refer to them.
    merger = _Merger(merged, copier, uniform_lengths)
    merger.merge_blocks(shaders)
    merger.merge_globals(shaders)
    copies = {function: replace(function, return_type=copier.type(function.return_type)) for function in functions}
    copier.functions = {declared: copies[defined] for declared, defined in definitions.items() if defined in copies}
    for variable in merged.globals:
        variable.initializer = variable.initializer and copier.expression(variable.initializer)
    for function in copies.values():
        _copy_body(function, copier)
    merged.functions = list(copies.values())
    merged.initializer_calls = list(dict.fromkeys(copier.functions[called] for called in initializer_calls))
    return merged


def _copy_body(function: Function, copier: Copier) -> None:
    function.parameters = [copier.variable(parameter) for parameter in function.parameters]
    function.body = function.body and copier.block(function.body)
    function.calls = [copier.functions[called] for called in function.calls]
    function.globals = [copier.variable(variable) for variable in function.globals]


def _has_unsized_arrays(shader: Shader) -> bool:
    in_blocks = [each for block in shader.blocks for each in (*block.members, block.instance) if each]
    return shader.uses_implicit_length or any(
        variable.type.is_unsized and not is_runtime_array(variable) for variable in (*shader.globals, *in_blocks)
    )


def used_variables(shader: Shader) -> frozenset[Variable]:
    """Return the variables that a merged shader's reachable code refers to, except those private to an invocation."""
    named = {variable for function in shader.functions for variable in function.globals}
    initializers = (variable.initializer for variable in shader.globals)
    named.update(each.variable for each in expressions_in(initializers) if isinstance(each, Name))
    for block in shader.blocks:
        if block.instance in named:
            named.update(member for member in block.members if member.is_used)
    return frozenset(variable for variable in named if variable.storage in ("in", "out", "uniform", "buffer", "shared"))


def _places(stage: str) -> tuple[str, str]:
    return f"one {stage} shader", "another"


def _agreed(stage: Stage, what: str, values: list[T | None], default: T | None = None) -> T:
    given = list(dict.fromkeys(value for value in values if value is not None))
    if not given and default is not None:
        return default
    if not given:
        raise LinkError(f"no {stage} shader declares its {what} with a layout qualifier")
    if len(given) > 1:
        raise mismatch_error(f"the {what}", given[0], given[1], _places(stage))
    return given[0]


def _geometry_layout(layouts: Sequence[Layout], strides: dict[int, int]) -> Layout:
    stage = Stage.GEOMETRY
    merged = Layout(
        input_primitive=_agreed(stage, "input primitive", [each.input_primitive for each in layouts]),
        output_primitive=_agreed(stage, "output primitive", [each.output_primitive for each in layouts]),
        max_vertices=_agreed(stage, "max_vertices", [each.max_vertices for each in layouts]),
        invocations=_agreed(stage, "invocations", [each.invocations for each in layouts], 1),
        streams={stream for each in layouts for stream in each.streams},
        xfb_strides=strides,
    )
    for stream in merged.streams - {0}:
        if not 0 <= stream < MAX_VERTEX_STREAMS:
            raise LinkError(f"the geometry shader uses stream {stream}; GL_MAX_VERTEX_STREAMS is {MAX_VERTEX_STREAMS}")
        if merged.output_primitive != "points":
            raise LinkError(
                f"the geometry shader uses stream {stream}, so it must emit points, not {merged.output_primitive}"
            )
    return merged


def _merged_layout(shaders: Sequence[Shader]) -> Layout:
    stage, layouts = shaders[0].stage, [shader.layout for shader in shaders]
    if stage == Stage.COMPUTE:
        return Layout(local_size=_agreed(stage, "local size", [each.local_size for each in layouts]))
    strides = {
        buffer: _agreed(stage, f"xfb_stride of buffer {buffer}", [each.xfb_strides.get(buffer) for each in layouts])
        for layout in layouts
        for buffer in layout.xfb_strides
    }
    if stage == Stage.VERTEX:
        return Layout(xfb_strides=strides)
    if stage == Stage.TESS_CONTROL:
        return Layout(patch_vertices=_agreed(stage, "vertex count", [each.patch_vertices for each in layouts]))
    if stage == Stage.TESS_EVALUATION:
        return Layout(
            domain=_agreed(stage, "primitive mode", [each.domain for each in layouts]),
            spacing=_agreed(stage, "vertex spacing", [each.spacing for each in layouts], "equal_spacing"),
            vertex_order=_agreed(stage, "vertex order", [each.vertex_order for each in layouts], "ccw"),
            point_mode=any(each.point_mode for each in layouts),
            xfb_strides=strides,
        )
    if stage == Stage.GEOMETRY:
        return _geometry_layout(layouts, strides)
    conventions = {
        (variable.is_redeclared, shader.layout.origin_upper_left, shader.layout.pixel_center_integer)
        for shader in shaders
        for variable in shader.globals
        if variable.name == "gl_FragCoord"
    }
    if len(conventions) > 1:
        raise LinkError("gl_FragCoord is redeclared, so each fragment shader that uses it must redeclare it alike")
    depth_layouts = {
        shader.layout.depth_layout
        for shader in shaders
        for variable in shader.globals
        if variable.name == "gl_FragDepth" and (variable.is_written or variable.is_redeclared)
    }
    if len(depth_layouts) > 1:
        raise LinkError("gl_FragDepth is redeclared, so each fragment shader that writes it must redeclare it alike")
    return Layout(
        depth_layout=next(iter(depth_layouts), None),
        blend_support=frozenset().union(*(each.blend_support for each in layouts)),
        origin_upper_left=any(each.origin_upper_left for each in layouts),
        pixel_center_integer=any(each.pixel_center_integer for each in layouts),
        early_fragment_tests=any(each.early_fragment_tests for each in layouts),
    )


def _first_given(values: list[T | None]) -> T | None:
    return next((value for value in values if value is not None), None)


class _Merger:
    """Merges all declarations of each global or block into one."""

    def __init__(self, merged: Shader, copier: Copier, uniform_lengths: Mapping[str, int]) -> None:
        self.merged = merged
        self.copier = copier
        self.uniform_lengths = uniform_lengths
        self.places = _places(merged.stage)

    def merge_globals(self, shaders: Sequence[Shader]) -> None:
        groups: dict[str, list[Variable]] = {}
        for variable in (variable for shader in shaders for variable in variables_of(shader)):
            group = groups.setdefault(variable.name, [])
            for earlier in group:
                self._check_agreement(earlier, variable)
            group.append(variable)
            if variable.initializer and not isinstance(variable.initializer, Constant):
                groups[variable.name] = groups.pop(variable.name)  # move it last, after the globals that it may use
        for group in groups.values():
            # A built-in may be a member of a redeclared gl_PerVertex in one shader and a plain global in another.
            member = next((self.copier.variables[each] for each in group if each.block), None)
            if member:
                self._merge_usage_flags(member, group)
            else:
                self.merged.globals.append(self._variable(group))

    def _check_agreement(self, first: Variable, second: Variable) -> None:
        check_same_variable(first, second, self.places)
        if not first.is_builtin or (first.is_redeclared and second.is_redeclared):
            check_qualifier(title(first), "patch", first.patch, second.patch, self.places)
            check_qualifier(title(first), "invariant", first.invariant, second.invariant, self.places)
            check_qualifier(title(first), "centroid", first.centroid, second.centroid, self.places)
            check_qualifier(title(first), "sample", first.sample, second.sample, self.places)
            one, other = first.interpolation or "smooth", second.interpolation or "smooth"
            if one != other:
                raise mismatch_error(title(first), one, other, self.places)

    def merge_blocks(self, shaders: Sequence[Shader]) -> None:
        groups: dict[tuple[str, str], list[InterfaceBlock]] = {}
        for block in (block for shader in shaders for block in shader.blocks):
            group = groups.setdefault((block.storage, block.name), [])
            for earlier in group:
                check_same_block(earlier, block, self.places)
            group.append(block)
        self.merged.blocks = [self._block(group) for group in groups.values()]

    def _block(self, group: list[InterfaceBlock]) -> InterfaceBlock:
        block = replace(group[0], binding=_first_given([each.binding for each in group]))
        block.members = [self._variable(same) for same in zip(*(each.members for each in group), strict=True)]
        for member in block.members:
            member.block = block
        if instances := [each.instance for each in group if each.instance]:
            block.instance = self._variable(instances, block_title(block))
            block.instance.block = block
            block.instance.type = _with_members(block.instance.type, block.members)
        return block

    def _variable(self, group: Sequence[Variable], what: str = "") -> Variable:
        """Return one variable merged from the declarations in `group`."""
        first = group[0]
        type = self.copier.type(first.type)
        if type.is_array and not is_runtime_array(first):
            type = array_of(type.element, self._length(group, what or title(first)))
        merged = replace(first, type=type, initializer=_first_given([each.initializer for each in group]))
        merged.location = _first_given([each.location for each in group])
        merged.index = _first_given([each.index for each in group])
        merged.binding = _first_given([each.binding for each in group])
        merged.component = _first_given([each.component for each in group])
        merged.xfb_buffer = _first_given([each.xfb_buffer for each in group])
        merged.xfb_offset = _first_given([each.xfb_offset for each in group])
        merged.fetch = _first_given([each.fetch for each in group])
        merged.interpolation = _first_given([each.interpolation for each in group])
        self._merge_usage_flags(merged, group)
        return merged

    def _merge_usage_flags(self, merged: Variable, group: Sequence[Variable]) -> None:
        for each in group:
            self.copier.variables[each] = merged
            merged.invariant |= each.invariant
            merged.precise |= each.precise
            merged.is_redeclared |= each.is_redeclared
            merged.is_used |= each.is_used
            merged.is_read |= each.is_read
            merged.is_written |= each.is_written
            merged.is_indexed_dynamically |= each.is_indexed_dynamically
            merged.max_index = max(merged.max_index, each.max_index)

    def _vertex_count(self, array: Variable, length: int, what: str) -> int:
        layout = self.merged.layout
        if layout.input_primitive:
            vertices, primitive = INPUT_VERTICES[layout.input_primitive], f"input primitive {layout.input_primitive}"
        elif layout.patch_vertices and array.storage == "out":
            vertices, primitive = layout.patch_vertices, "output patch"
        else:
            return length
        if length not in (0, vertices):
            raise LinkError(f"{what} has {length} elements, but the {primitive} has {vertices}")
        return vertices

    def _length(self, group: Sequence[Variable], what: str) -> int:
        first = group[0]
        length = max(each.type.length for each in group)
        reach = max(each.max_index for each in group) + 1
        is_member = first.block and first is not first.block.instance
        if first.is_per_vertex(self.merged.stage) and not is_member:
            length = self._vertex_count(first, length, what)
        if length and reach > length:
            raise LinkError(f"{what} has {length} elements, and a {self.merged.stage} shader uses element {reach - 1}")
        if not (length or reach) and first.storage == "buffer" and is_member:
            raise LinkError(f"{what} has no size and is never indexed; only a block's last member is sized at run time")
        if not length and first.storage == "uniform":
            reach = self.uniform_lengths.get(first.name, reach)
        return length or max(reach, 1)


def _with_members(instance: Type, members: list[Variable]) -> Type:
    if instance.is_array:
        return array_of(_with_members(instance.element, members), instance.length)
    fields = zip(instance.fields, members, strict=True)
    return struct(instance.name, tuple(field._replace(type=member.type) for field, member in fields))
