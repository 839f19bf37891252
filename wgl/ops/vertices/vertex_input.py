"""VertexInput: where the attributes of one program come from, given one vertex array."""

from collections.abc import Sequence
from typing import NamedTuple

from wgl.errors import Hazard
from wgl.gpu.core.buffer import Buffer, Source
from wgl.gpu.core.recorder import Recorder
from wgl.gpu.data_store import DataStore
from wgl.gpu.descriptors import VertexInputState
from wgl.gpu.render.commands import SET_VERTEX_BUFFER, Command
from wgl.ops.vertices.arrays import UNLIMITED, find_overrun, length_of
from wgl.ops.vertices.attributes import Key
from wgl.ops.vertices.bindings import BufferBinding, ConvertedBinding, GatheredBinding, VertexBinding
from wgl.ops.vertices.indices import Indices
from wgl.ops.vertices.layouts import VertexLayout
from wgl.state.dirty import VERTEX_ARRAY
from wgl.state.objects.buffers import ArrayPointer, BufferObject
from wgl.validate.buffers import unmapped


class ClientDraw(NamedTuple):
    """A glDrawElements whose indices and interleaved vertices are both at a C program's addresses."""

    call: tuple[int, int, int, int]  # the address, count and type of the indices, and DrawState.index_serial
    index_memory: memoryview
    given: bytes  # what was in that memory
    indices: Indices
    vertex_memory: Source  # of the vertices that those indices name
    stride: int


class VertexInput:
    __slots__ = (
        "bindings",
        "buffers",
        "client_draw",
        "commands",
        "device_buffers",
        "has_vertices",
        "instance_limit",
        "is_pulled",
        "is_resident",
        "keys",
        "layout",
        "only_binding",
        "pointers",
        "ready_limit",
        "serial",
        "stores",
        "vertex_limit",
    )

    def __init__(
        self, keys: tuple[Key, ...], pointers: Sequence[ArrayPointer | None], layout: VertexLayout, is_pulled: bool
    ) -> None:
        self.keys = keys
        self.pointers = pointers
        self.layout: VertexInputState = layout.state
        self.serial = layout.serial
        self.is_pulled = is_pulled
        self.has_vertices = True  # fixed function makes none without positions
        self.bindings: list[VertexBinding] = []
        self.buffers: list[BufferObject] = []
        for kind, members, record_bytes in layout.bindings:
            if kind == "buffer" or kind == "client":
                index = members[0][0]
                pointer = pointers[index]
                assert pointer
                binding = (BufferBinding if pointer.buffer else VertexBinding)(keys[index], pointer, record_bytes)
            else:
                arrays = [(keys[index], each, converts) for index, converts in members if (each := pointers[index])]
                binding = (ConvertedBinding if kind == "converted" else GatheredBinding)(arrays, record_bytes)
            self.bindings.append(binding)
        is_single = len(self.bindings) == 1 and not self.bindings[0].is_instanced
        self.only_binding = self.bindings[0] if is_single else None
        self.client_draw: ClientDraw | None = None  # the last, if it can be repeated; see wgl.ops.draw.repeat
        for pointer in pointers:
            if pointer and (buffer := pointer.buffer) and buffer not in self.buffers:
                buffer.dirty_bits |= VERTEX_ARRAY
                self.buffers.append(buffer)

        # The rest follows from the buffers, and `refresh` derives it.
        # Each buffer with its store, its size, and whether draws stream it.
        self.stores: list[tuple[BufferObject, DataStore | None, int, bool]] = []
        self.vertex_limit = self.instance_limit = 1 << 31  # how many of each all the arrays hold
        self.is_resident = False  # draws read every array in place, through `commands`
        self.commands: Sequence[Command] = ()
        self.device_buffers: Sequence[Buffer] = ()
        self.ready_limit = 0  # `vertex_limit` if a draw needs only its own command appended, and otherwise 0

    def refresh(self, recorder: Recorder) -> None:
        """Raise GLError if a buffer is mapped."""
        for buffer in self.buffers:
            if buffer.mapping:
                unmapped(buffer)
        vertex_limit = instance_limit = UNLIMITED
        commands: list[Command] = []
        device_buffers = []
        is_resident = True
        for slot, binding in enumerate(self.bindings):
            length = binding.length()
            if binding.is_instanced:
                instance_limit = min(length, instance_limit)
            elif length < vertex_limit:
                vertex_limit = length
            if is_resident and length and (place := binding.resident(recorder)):
                commands.append((SET_VERTEX_BUFFER, place[0], slot, place[0].address, place[1]))
                device_buffers.append(place[0])
            else:
                is_resident = False
        self.stores = [
            (each, each.store, each.size, bool(each.store and (each.store.is_renamed or each.store.is_persistent)))
            for each in self.buffers
        ]
        self.vertex_limit, self.instance_limit = min(vertex_limit, 1 << 31), instance_limit
        self.is_resident = is_resident
        if is_resident and not self.is_pulled:
            self.commands, self.device_buffers, self.ready_limit = (
                commands,
                device_buffers,
                self.vertex_limit if instance_limit else 0,
            )
        else:
            self.commands, self.device_buffers, self.ready_limit = (), (), 0

    def read(self, recorder: Recorder, first: int, end: int, instances: int, base_instance: int) -> list[Source]:
        """Return each vertex buffer, from vertex `first` or from the base instance on."""
        sources = []
        for binding in self.bindings:
            if binding.is_instanced:
                sources.append(binding.read(recorder, base_instance, instances))
            else:
                sources.append(binding.read(recorder, first, end - first))
        return sources

    def read_padded(self, recorder: Recorder, first: int, end: int, instances: int, base_instance: int) -> list[Source]:
        """Like `read`, for a draw that may reach past the end of an array."""
        sources = []
        for binding in self.bindings:
            start, count = (base_instance, instances) if binding.is_instanced else (first, end - first)
            read = binding.read if start + count <= binding.length() else binding.read_padded
            sources.append(read(recorder, start, count))
        return sources

    def find_overrun(self, vertex_end: int, instances: range) -> Hazard | None:
        pairs = zip(self.keys, self.pointers, strict=True)
        found = (find_overrun(key, pointer, vertex_end, instances) for key, pointer in pairs if pointer)
        return next(filter(None, found), None)

    def longest_array(self) -> int:
        """Return the length past which all vertices are alike, because every array has ended."""
        return max((length_of(each) for each in self.pointers if each and not each.divisor), default=UNLIMITED)
