"""Rules for buffer objects."""

import numpy as np

from machine.core import Core, either, step
from machine.objects import UNKNOWN, Buffer
from wgl.enums import *

BINDINGS = {
    GL_PIXEL_PACK_BUFFER: GL_PIXEL_PACK_BUFFER_BINDING,
    GL_PIXEL_UNPACK_BUFFER: GL_PIXEL_UNPACK_BUFFER_BINDING,
    GL_ARRAY_BUFFER: GL_ARRAY_BUFFER_BINDING,
    GL_COPY_READ_BUFFER: GL_COPY_READ_BUFFER_BINDING,
    GL_COPY_WRITE_BUFFER: GL_COPY_WRITE_BUFFER_BINDING,
}
_READ, _WRITE, _EXPLICIT = GL_MAP_READ_BIT, GL_MAP_WRITE_BIT, GL_MAP_FLUSH_EXPLICIT_BIT
_ACCESS = {GL_READ_ONLY: _READ, GL_WRITE_ONLY: _WRITE, GL_READ_WRITE: _READ | _WRITE}


def _assert_bytes(actual, expected):
    np.testing.assert_array_equal(actual[expected != UNKNOWN], expected[expected != UNKNOWN])


class Buffers(Core):
    def bind_buffer(self, target, buffer):
        self.call("glBindBuffer", target, buffer.name if buffer else 0)
        self.buffers[target] = buffer

    def _buffer_named(self, buffer, is_named=None, target=GL_COPY_WRITE_BUFFER):
        if self.chance() if is_named is None else is_named:
            return "NamedBuffer", buffer.name
        self.bind_buffer(target, buffer)
        return "Buffer", target

    def _bytes(self, size):
        """Modest floats, so that pixels of any type make sense."""
        return self.generator().random(max(size, 0) // 4 + 1, "f4").view("u1")[: max(size, 0)].copy()

    def _range(self, buffer):
        """An offset and a size, and the faults of using them."""
        offset, size = self.pick(0, 0, 1, 4, 6, 64), self.pick(3, 16, 61, 61, 200, 200, 0, -1, 9000)
        return offset, size, {"value": size < 0 or offset + size > len(buffer.data), "operation": buffer.mapping}

    def _fill(self, buffer, is_named):
        word, key = self._buffer_named(buffer, is_named)
        data, usage = self._bytes(self.pick(4096, 4096, 2047, 301)), self.pick(GL_STREAM_DRAW, GL_STATIC_READ)
        data *= (is_given := self.chance(0.8))
        self.call(f"gl{word}Data", key, len(data), data if is_given else None, usage)
        buffer.data, buffer.usage, buffer.mapping = data.astype(np.int16), usage, None
        data[:] = 0

    def make_buffer(self):
        name, is_created = self.generate("Buffer", [])
        self.objects["Buffer"][name] = Buffer(name)
        self._fill(self.objects["Buffer"][name], is_created)

    @step
    def change_buffers(self):
        if self.chance(0.3):
            self._fill(self.any_object("Buffer"), None)
        elif self.chance() or not (victim := self.deleted("Buffer")):
            self.make_buffer()
        else:
            self.buffers = {target: each for target, each in self.buffers.items() if each is not victim}
            self.arrays.pointers = {
                key: each for key, each in self.arrays.pointers.items() if each.buffer is not victim
            }
            self.arrays.elements = None if self.arrays.elements is victim else self.arrays.elements

    @step
    def bind_buffers(self):
        for target, pname in BINDINGS.items():
            self.ask(buffer.name if (buffer := self.buffers.get(target)) else 0, "glGetIntegerv", pname)
            self.bind_buffer(target, self.any_object("Buffer") if self.chance(0.4) else None)

    def write_buffer(self, buffer, offset, data, **faults):
        word, key = self._buffer_named(buffer)
        if self.call(f"gl{word}SubData", key, offset, len(data), data, **faults):
            buffer.data[offset : offset + len(data)] = data

    @step
    def change_bytes(self):
        source, target, is_named = self.any_object("Buffer"), self.any_object("Buffer"), self.chance()
        start, size, faults = self._range(source)
        if size >= 0:
            self.write_buffer(source, start, self._bytes(size), **faults)
        (word, first), (_, second) = (
            self._buffer_named(source, is_named, GL_COPY_READ_BUFFER),
            self._buffer_named(target, is_named),
        )
        offset = self.pick(0, 7, 100, 256)
        is_wrong = offset + size > len(target.data) or (source is target and abs(start - offset) < size)
        faults = either(faults, {"value": is_wrong, "operation": target.mapping})
        if self.call(f"glCopy{word}SubData", first, second, start, offset, size, **faults):
            target.data[offset : offset + size] = source.data[start : start + size]

    @step
    def read_buffer(self):
        word, key = self._buffer_named(buffer := self.any_object("Buffer"))
        offset, size, faults = self._range(buffer)
        if self.call(f"glGet{word}SubData", key, offset, size, out := np.zeros(max(size, 0), "u1"), **faults):
            _assert_bytes(out, buffer.data[offset : offset + size])
        expected = {
            GL_BUFFER_SIZE: len(buffer.data),
            GL_BUFFER_USAGE: buffer.usage,
            GL_BUFFER_MAPPED: bool(buffer.mapping),
        }
        for pname, value in expected.items():
            self.ask(value, f"glGet{word}Parameter{self.pick('i', 'i64')}v", key, pname)
        self.returns(
            buffer.mapping[0].ctypes.data if buffer.mapping else 0, f"glGet{word}Pointerv", key, GL_BUFFER_MAP_POINTER
        )

    @step
    def map_buffer(self):
        word, key = self._buffer_named(buffer := self.any_object("Buffer"))
        if self.chance(0.4):
            offset, size, access = 0, len(buffer.data), _ACCESS[mode := self.pick(*_ACCESS)]
            is_mapped = self.call(f"glMap{word}", key, mode, operation=buffer.mapping)
        else:
            offset, size, faults = self._range(buffer)
            access = self.pick(
                _READ | _WRITE, _WRITE | GL_MAP_INVALIDATE_RANGE_BIT, *[_WRITE | _EXPLICIT] * 3, _READ | _EXPLICIT
            )
            faults = either(faults, {"operation": size == 0 or access == _READ | _EXPLICIT})
            is_mapped = self.call(f"glMap{word}Range", key, offset, size, access, **faults)
        if is_mapped:
            buffer.mapping = (self.result.array, offset, access)
            if access & _READ:
                _assert_bytes(self.result.array, buffer.data[offset : offset + size])
            if access & _WRITE:
                self.result.array[:] = self._bytes(size)
        if buffer.mapping and self.chance(0.85):
            self._unmap(buffer, word, key)

    def _unmap(self, buffer, word, key):
        memory, offset, access = buffer.mapping
        if access & _WRITE:
            buffer.data[offset : offset + len(memory)] = UNKNOWN if access & _EXPLICIT else memory.astype(np.int16)
        if self.call(f"glFlushMapped{word}Range", key, 1, 2, operation=not access & _EXPLICIT):
            buffer.data[offset + 1 : offset + 3] = memory[1:3]
        self.returns(True, f"glUnmap{word}", key)
        buffer.mapping = None
        memory[:] = 0
        self.call(f"glUnmap{word}", key, operation=True)

    def check_every_buffer(self):
        for buffer in self.objects["Buffer"].values():
            if buffer.mapping:
                self._unmap(buffer, "NamedBuffer", buffer.name)
            self.call("glGetNamedBufferSubData", buffer.name, 0, len(buffer.data))
            _assert_bytes(self.result, buffer.data)
