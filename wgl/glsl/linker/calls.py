"""The call graph of a stage."""

from collections.abc import Iterable, Mapping, Sequence

from wgl.glsl.ir.tree import Call, Function, Shader
from wgl.glsl.ir.types import Type, same_type
from wgl.glsl.ir.visitor import expressions_in
from wgl.glsl.limits import MAX_INLINED_EXPRESSIONS
from wgl.glsl.linker.copier import Copier
from wgl.glsl.program import LinkError


def find_definitions(shaders: Sequence[Shader], copier: Copier) -> dict[Function, Function]:
    """Map each declaration of a function to its definition, in whichever shader of the stage defines it."""
    stage = shaders[0].stage
    overloads: dict[tuple[str, tuple[Type, ...]], list[Function]] = {}
    for shader in shaders:
        for function in shader.functions:
            types = tuple(copier.type(parameter.type) for parameter in function.parameters)
            overloads.setdefault((function.name, types), []).append(function)
    definitions = {}
    for declarations in overloads.values():
        defined = [function for function in declarations if function.body]
        if len(defined) > 1:
            raise LinkError(f"`{defined[0].signature}` is defined in {len(defined)} {stage} shaders")
        if defined:
            definitions.update(dict.fromkeys(declarations, defined[0]))
    return definitions


def check_resolved(calls: Iterable[Function], definitions: Mapping[Function, Function], stage: str) -> None:
    for called in calls:
        defined = definitions.get(called)
        if defined is None:
            raise LinkError(f"`{called.signature}` is called, but no {stage} shader defines it")
        if defined is not called and not (
            defined.prototype == called.prototype and same_type(defined.return_type, called.return_type)
        ):
            raise LinkError(f"`{called.prototype}` is defined as `{defined.prototype}` in another {stage} shader")


def callees_first(roots: Iterable[Function], definitions: Mapping[Function, Function]) -> list[Function]:
    """Return the definitions reachable from `roots`, callees first. Raise LinkError on recursion.

    Call chains may be thousands deep, so the walk keeps its own stack.
    """
    finished: dict[Function, None] = {}
    path: dict[Function, None] = {}
    pending = [iter(roots)]
    while pending:
        called = next(pending[-1], None)
        if called is None:
            pending.pop()
            if path:
                finished[path.popitem()[0]] = None
        elif (function := definitions.get(called)) and function not in finished:
            if function in path:
                cycle = [*list(path)[list(path).index(function) :], function]
                raise LinkError(f"GLSL allows no recursion: {' calls '.join(f'`{each.name}`' for each in cycle)}")
            path[function] = None
            pending.append(iter(function.calls))
    return list(finished)


def check_inlined_size(functions: Sequence[Function], definitions: Mapping[Function, Function], stage: str) -> None:
    """Raise LinkError if a function would be too large with its calls inlined. `functions` lists callees first.

    Drivers inline every call, so thirty functions that each call the previous one twice would exhaust memory.
    """
    sizes: dict[Function, int] = {}
    for function in functions if len(functions) > 1 else ():
        parts = expressions_in([function.body])
        sizes[function] = sum(1 + sizes[definitions[each.function]] if isinstance(each, Call) else 1 for each in parts)
        if sizes[function] > MAX_INLINED_EXPRESSIONS:
            raise LinkError(
                f"with its calls inlined, `{function.name}` of the {stage} shader has {sizes[function]} expressions; "
                f"the limit is {MAX_INLINED_EXPRESSIONS}"
            )
