"""The global variables. Most are declared on first use, since a module may have others for its other entry points."""

from wgl.glsl.ir.tree import Constant, Stage, Variable
from wgl.glsl.ir.types import Type
from wgl.glsl.log import NOWHERE
from wgl.glsl.spirv import memory, resources
from wgl.glsl.spirv.context import Body, BuiltinOutputs, Context, Pointer, reading
from wgl.glsl.spirv.module import EntryPoint, Instruction, ModuleError
from wgl.glsl.spirv.ports import Ports, pointer_to
from wgl.glsl.spirv.types import check_value_type


class Variables:
    def __init__(self, context: Context, declarations: dict[int, Instruction]) -> None:
        self._context, self._declarations = context, declarations
        self._ports = Ports(context)
        self._found: dict[int, Pointer | BuiltinOutputs] = {}
        self._initial_outputs: dict[int, Constant] = {}

    def declare_interface(self, entry_point: EntryPoint) -> None:
        """Declare what counts even if it is unused: inputs, outputs, and the locations of uniforms."""
        module, listed = self._context.module, set(entry_point.interface)
        for id, instruction in self._declarations.items():
            with reading(instruction):
                storage = self._context.types.pointer(instruction.type).storage
            is_port = storage in ("Input", "Output") and id in listed
            is_only_user = len(module.entry_points) == 1
            if is_port or (storage == "UniformConstant" and is_only_user and "Location" in module.decorations[id]):
                self.find(id)

    def initialize_outputs(self, main: Body) -> None:
        for id, value in list(self._initial_outputs.items()):
            memory.store(main, self._found[id], value)

    def find(self, id: int) -> Pointer | BuiltinOutputs:
        if id not in self._found:
            if id not in self._declarations:
                raise ModuleError(f"%{id} is no value or variable that is defined before this")
            with reading(self._declarations[id]):
                self._found[id] = self._declare(self._declarations[id])
        return self._found[id]

    def _declare(self, instruction: Instruction) -> Pointer | BuiltinOutputs:
        context = self._context
        storage, type = context.types.pointer(instruction.type)
        initializer = self._initializer(instruction, storage, type)
        if context.module.decorations[instruction.result].get("DescriptorSet"):
            raise ModuleError("OpenGL has no DescriptorSet but 0")
        match storage:
            case "Input" | "Output":
                if initializer:
                    self._initial_outputs[instruction.result] = initializer
                return self._ports.declare(instruction, "in" if storage == "Input" else "out", type)
            case "Uniform" | "StorageBuffer":
                block = resources.buffer_block(context, instruction, storage, type)
                context.shader.blocks.append(block)
                assert block.instance
                return pointer_to(block.instance)
            case "UniformConstant":
                variable = resources.uniform(context, instruction, type)
            case "AtomicCounter":
                variable = resources.counter(context, instruction, type)
            case "Private" | "Workgroup" if storage == "Private" or context.stage == Stage.COMPUTE:
                if check_value_type(type).has_opaque:
                    raise ModuleError(f"{type} must be in the storage class UniformConstant")
                name = context.global_name(context.debug_name(instruction.result, "variable"), instruction.result)
                variable = Variable(name, type, "global" if storage == "Private" else "shared", NOWHERE)
            case _:
                raise ModuleError(f"a {context.stage} shader in OpenGL has no globals of the storage class {storage}")
        variable.initializer = initializer
        context.shader.globals.append(variable)
        return pointer_to(variable)

    def _initializer(self, instruction: Instruction, storage: str, type: Type) -> Constant | None:
        if not instruction.operands[1:]:
            return None
        if storage not in ("Private", "Output", "UniformConstant"):
            raise ModuleError(f"a variable of the storage class {storage} cannot have an initializer")
        value = self._context.constants.get(instruction[1])
        if value is None or value.type is not type:
            raise ModuleError(f"the initializer must be a constant of type {type}")
        return value
