"""Reads the entry point and the functions that it calls."""

from collections.abc import Callable

from wgl.glsl import limits
from wgl.glsl.check.streams import stream_call
from wgl.glsl.ir import build, tree
from wgl.glsl.ir.tree import Expression, Function, Variable
from wgl.glsl.ir.types import INT, VOID, Type
from wgl.glsl.log import NOWHERE
from wgl.glsl.spirv import arithmetic, extended, images, memory
from wgl.glsl.spirv import expressions as ex
from wgl.glsl.spirv.context import Body, Context, Handler, Pointer, Value, reading
from wgl.glsl.spirv.flow import Flow
from wgl.glsl.spirv.module import FunctionCode, Instruction, ModuleError
from wgl.glsl.spirv.resources import as_counters
from wgl.glsl.spirv.scopes import with_valid_scopes
from wgl.glsl.spirv.tables import with_constant_tables
from wgl.glsl.spirv.types import check_value_type
from wgl.glsl.spirv.variables import Variables

# A parameter that points to one of these becomes a parameter in the tree. For any other storage class the function is
# read again for each variable that it is given, since a copy would lose atomics and other invocations' writes.
_COPIED = ("Function", "UniformConstant", "AtomicCounter")


def _statement(name: str) -> Handler:
    return lambda body, instruction: body.emit(build.evaluate(ex.call(name, stage=body.stage)))


def _on_stream(name: str) -> Handler:
    def read(body: Body, instruction: Instruction) -> None:
        stream = ex.as_type(body.value(instruction[0]), INT)
        ex.call(name, stream, stage=body.stage)  # checks the stage
        body.emit(build.evaluate(stream_call(body.context.shader.layout, name, stream, NOWHERE)))

    return read


HANDLERS: dict[str, Handler] = {
    **arithmetic.HANDLERS,
    **extended.HANDLERS,
    **images.HANDLERS,
    **memory.HANDLERS,
    "EmitVertex": _statement("EmitVertex"),
    "EndPrimitive": _statement("EndPrimitive"),
    "EmitStreamVertex": _on_stream("EmitStreamVertex"),
    "EndStreamPrimitive": _on_stream("EndStreamPrimitive"),
    "ControlBarrier": _statement("barrier"),
    "MemoryBarrier": _statement("memoryBarrier"),
}


class Functions:
    def __init__(self, context: Context, variables: Variables) -> None:
        self._context, self._variables = context, variables
        self._handlers = HANDLERS | {"Variable": self._local, "FunctionCall": self._call}
        self._read: dict[tuple[int, tuple[Variable, ...]], Function] = {}
        self._open: set[int] = set()  # the functions that are being read
        self._instructions_left = limits.MAX_SPIRV_BYTES // 4

    def read_entry_point(self, id: int) -> None:
        code = self._code(id)
        if code.parameters or self._context.types[code.header.type] is not VOID:
            raise ModuleError("an entry point must return void and take no parameters")
        self._function(code, "main", {}, self._variables.initialize_outputs)

    def _code(self, id: int) -> FunctionCode:
        if id not in self._context.module.functions:
            raise ModuleError(f"%{id} is not a function")
        return self._context.module.functions[id]

    def _function(
        self, code: FunctionCode, name: str, bound: dict[int, Pointer], start: Callable[[Body], None] | None = None
    ) -> Function:
        """Read a function. `bound` has the global variables that stand for some of its parameters."""
        context, id = self._context, code.header.result
        if id in self._open:
            raise ModuleError(f"%{id} is recursive, which OpenGL forbids")
        self._open.add(id)
        with reading(code.header):
            function = Function(name, _result_type(context.types[code.header.type]), [], NOWHERE)
            body = Body(context, function, self._variables.find)
            for each in code.parameters:
                body.values[each.result] = bound.get(each.result) or self._parameter(body, each)
            if start:
                start(body)
            Flow(body, code, lambda instruction: self._instruction(body, instruction)).run()
            function.body = build.block(with_valid_scopes(with_constant_tables(body.statements, body.writes)))
        for parameter in function.parameters:
            parameter.direction = "inout" if parameter.is_written else "in"
        self._open.remove(id)
        context.shader.functions.append(function)
        return function

    def _parameter(self, body: Body, instruction: Instruction) -> Value:
        pointer = body.types.pointers.get(instruction.type)
        type = check_value_type(pointer.pointee if pointer else body.types[instruction.type])
        if pointer and pointer.storage == "AtomicCounter":
            type = as_counters(type)
        name = build.variable(type, self._context.debug_name(instruction.result, "parameter"), "parameter")
        name.variable.is_read_only = type.has_opaque or bool(pointer and pointer.storage != "Function")
        body.function.parameters.append(name.variable)
        return Pointer(type, name, (name.variable,)) if pointer else name

    def _instruction(self, body: Body, instruction: Instruction) -> None:
        with reading(instruction):
            self._instructions_left -= 1
            if self._instructions_left < 0:
                raise ModuleError("with a copy of each function for each global that it is given, the code is too long")
            if instruction.name not in self._handlers:
                raise ModuleError("wgl does not support this instruction here")
            result = self._handlers[instruction.name](body, instruction)
            if isinstance(result, Expression):
                is_precise = "NoContraction" in self._context.module.decorations.get(instruction.result, ())
                value = ex.as_type(result, body.types[instruction.type])
                result = body.bind(value, self._context.debug_name(instruction.result, "value"), is_precise)
            if result:
                body.values[instruction.result] = result

    def _local(self, body: Body, instruction: Instruction) -> Pointer:
        storage, type = body.types.pointer(instruction.type)
        if storage != "Function" or check_value_type(type).has_opaque:
            raise ModuleError(f"a function cannot declare {type} in the storage class {storage}")
        name = build.variable(type, self._context.debug_name(instruction.result, "local"))
        initializer = ex.as_type(body.value(instruction[1]), type) if instruction.operands[1:] else None
        body.emit(build.declare(name, initializer))
        return Pointer(type, name, (name.variable,))

    def _call(self, body: Body, instruction: Instruction) -> Expression | None:
        code, module = self._code(instruction[0]), self._context.module
        if len(code.parameters) != len(instruction.operands) - 1:
            raise ModuleError(f"%{instruction[0]} takes {len(code.parameters)} arguments")
        bound: dict[int, Pointer] = {}
        passed: list[Pointer | Expression] = []
        for parameter, id in zip(code.parameters, instruction.operands[1:], strict=True):
            pointer = body.types.pointers.get(parameter.type)
            given = body.pointer(id) if pointer else body.value(id)
            if given.type.innermost.is_image and (
                body.types.image_format(parameter.type) != body.types.image_format(module.definition(id).type)
            ):
                raise ModuleError(f"%{id} has another image format than its parameter")
            if pointer and isinstance(given, Pointer) and pointer.storage not in _COPIED:
                if not isinstance(given.place, tree.Name) or given.variables[0].storage in ("local", "parameter"):
                    raise ModuleError(f"the argument %{id} must be a whole global variable")
                bound[parameter.result] = given
            else:
                passed.append(given)
        key = instruction[0], tuple(each.variables[0] for each in bound.values())
        if key not in self._read:
            name = self._context.global_name(self._context.debug_name(instruction[0], "function"), instruction[0])
            self._read[key] = self._function(code, name, bound)
        function = self._read[key]
        if function not in body.function.calls:
            body.function.calls.append(function)
        arguments = [_argument(body, *pair) for pair in zip(function.parameters, passed, strict=True)]
        if function.return_type is not VOID:
            return build.call(function, *arguments)
        body.emit(build.evaluate(build.call(function, *arguments)))
        return None


def _result_type(type: Type) -> Type:
    if type is not VOID and check_value_type(type).has_opaque:
        raise ModuleError(f"a function cannot return {type}")
    return type


def _argument(body: Body, parameter: Variable, given: Pointer | Expression) -> Expression:
    if isinstance(given, Pointer):
        if given.is_block:
            raise ModuleError("a block cannot be passed to this parameter")
        given = body.use(given, is_written=parameter.direction == "inout")
    if given.type is not parameter.type:
        raise ModuleError(f"an argument is {given.type}, and its parameter is {parameter.type}")
    return given
