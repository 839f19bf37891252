"""Turns the varyings of the stages that work on a patch into loads and stores of that patch's memory.

The invocations of a control shader share their outputs, and its inputs and the evaluation shader's are arrays that
would be too large to copy. `wgl.glsl.patch_layout` places them, and the caller defines the functions that reach them.
"""

from math import prod

from wgl.glsl.ir import build, tree
from wgl.glsl.ir.tree import Expression, Function, Stage, Variable
from wgl.glsl.ir.types import VOID, vector
from wgl.glsl.ir.visitor import Access, access_chain, root_of
from wgl.glsl.layout import STD430
from wgl.glsl.passes.base import Context
from wgl.glsl.passes.features import GLOBAL, READS_STORAGE, WRITES_STORAGE
from wgl.glsl.passes.memory import MemoryPass, Place, part_of
from wgl.glsl.passes.storage import add, scaled_index
from wgl.glsl.passes.temporaries import Temporaries
from wgl.glsl.patch_layout import HEADER, Slot
from wgl.glsl.storage_calls import MemoryKind, MemoryUse, Operation

_PATCH = (MemoryUse(MemoryKind.PATCH, 0),)


def patch_function(operation: Operation, words: int) -> Function:
    result = VOID if operation is Operation.STORE else vector("uint", words)
    return build.function(f"$wgl_{operation.value}_patch_{words}", result)


def _part_count(node: Expression) -> int:
    return node.type.length or len(node.type.fields)


class PatchAccess(MemoryPass):
    trigger = GLOBAL

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        assert context.patch_layout
        self._slots = context.patch_layout.slots
        self._stage = context.stage

    @classmethod
    def is_enabled(cls, context: Context) -> bool:
        return context.patch_layout is not None

    def lower(self, node: Expression) -> Expression:
        match node:
            case tree.Swizzle() if node.type.is_vector:
                pass
            case tree.Name(variable=Variable(name="gl_PatchVerticesIn")) if count := self._control_vertices():
                return build.integer(count)
            case tree.Name() | tree.Index() | tree.Member() | tree.Swizzle() if self._is_in_patch(node):
                return self._read(node)
            case tree.Assign() if self._is_in_patch(node.target):
                return self._write(node)
        return self.rewrite_operands(node)

    def _control_vertices(self) -> int | None:
        """Return the size of the patch that a control shader gives this stage, if one does."""
        control = self.context.program.stages.get(Stage.TESS_CONTROL)
        return control.layout.patch_vertices if control and self._stage == Stage.TESS_EVALUATION else None

    def _is_in_patch(self, node: Expression) -> bool:
        root = root_of(node)
        if not isinstance(root, tree.Name):
            return False
        variable = root.variable
        if variable.is_per_vertex(self._stage) or variable.name in HEADER or variable in self._slots:
            return True
        return variable.block is not None and any(each in self._slots for each in variable.block.members)

    def _port(self, node: Expression) -> tuple[Variable, list[tree.Index], list[Access]] | None:
        """Split an access into its variable or block member, the indices of its vertex and its block, and the rest.

        Return None if it stops short of them, and so spans several vertices or members.
        """
        root, chain = root_of(node), access_chain(node)
        assert isinstance(root, tree.Name)
        port, depth = root.variable, int(root.variable.is_per_vertex(self._stage))
        if port.block and port is port.block.instance:
            member = next((each for each in chain if isinstance(each, tree.Member)), None)
            if member is None:
                return None
            port, depth = port.block.members[member.index], chain.index(member)
            chain.remove(member)
        if len(chain) < depth:
            return None
        return port, [each for each in chain[:depth] if isinstance(each, tree.Index)], chain[depth:]

    def _slot(self, port: Variable) -> Slot | None:
        return Slot(HEADER[port.name]) if port.name in HEADER else self._slots.get(port)

    def _read(self, node: Expression) -> Expression:
        if found := self._port(node):
            if self._slot(found[0]):
                return self._load(self._locate(node))
            return build.at_run_time(build.zero(node.type))  # nothing writes it
        temporaries = Temporaries(self.features)
        whole = temporaries.pin(node)
        parts = [part_of(whole, index) for index in range(_part_count(node))]
        return self.expression(temporaries.around(build.construct(node.type, parts)))

    def _write(self, node: tree.Assign) -> Expression:
        temporaries = Temporaries(self.features)
        if found := self._port(node.target):
            if self._slot(found[0]):
                return temporaries.around(self._assign(node, temporaries))
            return self.expression(node.value)  # nothing reads it
        target, value = temporaries.pin(node.target), temporaries.bind(node.value)
        stores = [build.assign(part_of(target, index), part_of(value, index)) for index in range(_part_count(node))]
        return self.expression(temporaries.around(build.sequence(stores, value)))

    def _locate(self, node: Expression) -> Place:
        found = self._port(node)
        assert found
        port, subscripts, chain = found
        slot = self._slot(port)
        assert slot
        lengths = [each.base.type.length for each in subscripts]
        strides = [slot.block_stride * prod(lengths[position + 1 :]) for position in range(len(lengths))]
        if port.is_per_vertex(self._stage):
            strides[0] = slot.vertex_stride
        place = Place(chain[0].base.type if chain else node.type, STD430, _PATCH, offset=slot.offset)
        for subscript, length, stride in zip(subscripts, lengths, strides, strict=True):
            if isinstance(index := self._index(subscript), int):
                place = place._replace(offset=place.offset + index * stride)
            else:
                place = place._replace(start=add(place.start, scaled_index(index, length, stride)))
        return self._follow(place, chain)

    def _word_function(self, place: Place, operation: Operation, words: int = 1) -> Function:
        if (operation, words) not in self._functions:
            function = self._functions[operation, words] = patch_function(operation, words)
            self.features.of_call[function] = WRITES_STORAGE if operation.writes else READS_STORAGE
        return self._functions[operation, words]
