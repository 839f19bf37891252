"""Links a stage's subroutines (OpenGL 4.6, section 7.10), and lowers the calls through its subroutine uniforms.

Each uniform's dispatcher becomes a switch over the compatible subroutines. This happens before the stage is merged, so
that the checks of recursion, size and activity see every call that may be made.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from wgl.glsl import limits
from wgl.glsl.ir import build, tree
from wgl.glsl.ir.tree import Expression, Function, Shader, Statement, Subroutine, SubroutineUniform, Variable
from wgl.glsl.ir.types import INT, UINT, VOID, array_of, same_type, vector
from wgl.glsl.linker.declarations import check_same_variable, leaves_of, mismatch_error, variables_of
from wgl.glsl.linker.locations import first_fit
from wgl.glsl.log import NOWHERE
from wgl.glsl.program import LinkError, StageSubroutines, SubroutineSlots
from wgl.glsl.selectors import SELECTORS_PER_ROW, selectors_name


def link_stage(shaders: Sequence[Shader]) -> tuple[StageSubroutines, Shader]:
    """Return the stage's subroutines as the API reports them, and a shader that defines their dispatchers."""
    first = shaders[0]
    subroutines, uniforms = _numbered(shaders), _merged_uniforms(shaders)
    locations = _locations([each.variable for each in uniforms], first.stage)
    rows = -(-sum(each.variable.type.components for each in uniforms) // SELECTORS_PER_ROW)
    selectors = Variable(selectors_name(first.stage), array_of(vector("uint", 4), rows), "uniform", NOWHERE)
    selectors.is_builtin = selectors.is_used = selectors.is_read = selectors.is_indexed_dynamically = True
    dispatchers = Shader(first.stage, first.version, first.es, compatibility=False, globals=[selectors] * bool(rows))
    listed: list[SubroutineSlots] = []
    slot = 0
    for uniform in uniforms:
        variable = uniform.variable
        compatible = {index: each.function for index, each in subroutines.items() if _is_compatible(each, uniform.type)}
        if not compatible:
            raise LinkError(
                f"subroutine uniform `{variable.name}` is of type `{uniform.type.name}`, "
                f"and no {first.stage} shader defines a subroutine of that type"
            )
        dispatchers.functions.append(_dispatcher(uniform, list(compatible.values()), selectors, slot))
        location = locations[variable.name]
        for name, _, length in leaves_of(variable.name, variable.type):
            listed.append(SubroutineSlots(name, length, location, slot, tuple(compatible)))
            location, slot = location + (length or 1), slot + (length or 1)
    count = max(subroutines, default=-1) + 1
    names = tuple(subroutines[index].function.name if index in subroutines else "" for index in range(count))
    return StageSubroutines(names, tuple(listed)), dispatchers


def _numbered(shaders: Sequence[Shader]) -> dict[int, Subroutine]:
    """Return the stage's subroutines by index, in order."""
    stage, subroutines = shaders[0].stage, [each for shader in shaders for each in shader.subroutines]
    if len(subroutines) > limits.MAX_SUBROUTINES:
        raise LinkError(
            f"the {stage} shader has {len(subroutines)} subroutines; GL_MAX_SUBROUTINES is {limits.MAX_SUBROUTINES}"
        )
    definitions = Counter(function.name for shader in shaders for function in shader.functions if function.body)
    found: dict[int, Subroutine] = {}
    for each in subroutines:
        name = each.function.name
        if definitions[name] > 1:
            raise LinkError(f"`{name}` is a subroutine, and the {stage} shader has another function of that name")
        if each.index is not None and (owner := found.setdefault(each.index, each)) is not each:
            raise LinkError(f"subroutines `{owner.function.name}` and `{name}` share index {each.index}")
    free = [index for index in range(limits.MAX_SUBROUTINES) if index not in found]
    found.update(zip(free, (each for each in subroutines if each.index is None), strict=False))
    return dict(sorted(found.items()))


def _is_same_type(first: Function, second: Function) -> bool:
    if first is second or first.prototype != second.prototype:
        return first is second
    pairs = zip(first.parameters, second.parameters, strict=True)
    return same_type(first.return_type, second.return_type) and all(same_type(a.type, b.type) for a, b in pairs)


def _is_compatible(subroutine: Subroutine, type: Function) -> bool:
    return any(_is_same_type(each, type) for each in subroutine.types)


def _merged_uniforms(shaders: Sequence[Shader]) -> list[SubroutineUniform]:
    groups: dict[str, list[SubroutineUniform]] = {}
    for uniform in (each for shader in shaders for each in shader.subroutine_uniforms):
        groups.setdefault(uniform.variable.name, []).append(uniform)
    places = f"one {shaders[0].stage} shader", "another"
    for variable in (each for shader in shaders for each in variables_of(shader) if each.name in groups):
        raise mismatch_error(f"`{variable.name}`", "a subroutine uniform", "a variable", places)
    return [_merged_uniform(group, places) for group in groups.values()]


def _merged_uniform(group: list[SubroutineUniform], places: tuple[str, str]) -> SubroutineUniform:
    first, merged = group[0], replace(group[0].variable)
    for each in group[1:]:
        if not _is_same_type(first.type, each.type):
            what = f"subroutine uniform `{merged.name}`"
            raise mismatch_error(what, f"`{first.type.prototype}`", f"`{each.type.prototype}`", places)
        check_same_variable(merged, each.variable, places)
        merged.type = each.variable.type if merged.type.is_unsized else merged.type
        merged.location = each.variable.location if merged.location is None else merged.location
    reach = max(each.variable.max_index for each in group) + 1
    if merged.type.is_unsized:
        merged.type = array_of(merged.type.element, max(reach, 1))
    elif reach > merged.type.length:
        raise LinkError(f"subroutine uniform `{merged.name}` has {merged.type.length} elements, and {reach} are used")
    return replace(first, variable=merged)


def _locations(variables: list[Variable], stage: str) -> dict[str, int]:
    """Return the first location of each subroutine uniform."""
    limit = limits.MAX_SUBROUTINE_UNIFORM_LOCATIONS
    owners: dict[int, str] = {}
    found = {}
    for variable in sorted(variables, key=lambda each: each.location is None):
        name, count = variable.name, variable.type.components
        first = first_fit(owners, count, limit) if variable.location is None else variable.location
        if first is None or first + count > limit:
            raise LinkError(
                f"the {count} locations of subroutine uniform `{name}` of the {stage} shader do not fit; "
                f"GL_MAX_SUBROUTINE_UNIFORM_LOCATIONS is {limit}"
            )
        found[name] = first
        for location in range(first, first + count):
            if (owner := owners.setdefault(location, name)) != name:
                raise LinkError(f"subroutine uniforms `{owner}` and `{name}` share location {location}")
    return found


def _dispatcher(uniform: SubroutineUniform, choices: list[Function], selectors: Variable, slot: int) -> Function:
    """Define the function that a call through `uniform` runs."""
    function, kind = replace(uniform.dispatcher, calls=choices, globals=[selectors]), uniform.variable.type
    arguments = [build.name(each) for each in function.parameters]
    if kind.is_array:
        element = _builtin("min", build.convert(arguments.pop(0), UINT), _uint(kind.components - 1))
        held = build.variable(UINT, "$wgl_slot")
        statements: list[Statement] = [build.declare(held, build.binary(element, "+", _uint(slot)))]
        row, word = build.binary(held, ">>", _uint(4)), _bits(held, _uint(2), 3)
        selector = _selector(selectors, row, word, build.binary(build.binary(held, "&", _uint(3)), "*", _uint(8)))
    else:
        statements = []
        selector = _selector(selectors, _uint(slot >> 4), _uint(slot >> 2 & 3), _uint(8 * (slot & 3)))
    cases = [
        tree.Case([position or None], list(_forward(choice, arguments))) for position, choice in enumerate(choices)
    ]
    function.body = build.block([*statements, tree.Switch(NOWHERE, build.convert(selector, INT), cases)])
    return function


def _uint(value: int) -> Expression:
    return build.constant(UINT, value)


def _builtin(name: str, *arguments: Expression) -> Expression:
    return tree.BuiltinCall(arguments[0].type, NOWHERE, name, list(arguments))


def _bits(value: Expression, shift: Expression, mask: int) -> Expression:
    return build.binary(build.binary(value, ">>", shift), "&", _uint(mask))


def _selector(selectors: Variable, row: Expression, word: Expression, shift: Expression) -> Expression:
    return _bits(build.index(build.index(build.name(selectors), row), word), shift, 0xFF)


def _forward(subroutine: Function, arguments: Sequence[Expression]) -> Iterator[Statement]:
    call = build.call(subroutine, *arguments)
    if subroutine.return_type is VOID:
        yield build.evaluate(call)
    yield build.returns(None if subroutine.return_type is VOID else call)
