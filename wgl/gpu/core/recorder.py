"""One context's commands, kept until something observes their result."""

from collections.abc import Callable, Hashable
from typing import Any, Protocol, TypeVar, cast

import numpy as np
import wgpu

from wgl.formats.encoding import Encoding
from wgl.formats.geometry import Size, round_up
from wgl.gpu.core import native
from wgl.gpu.core.buffer import ANY_USE, STORAGE, Buffer, Staging
from wgl.gpu.core.device import Device
from wgl.gpu.core.encoder import Encoder, create_chunk
from wgl.gpu.core.failures import OutOfMemory
from wgl.gpu.core.image import Image, Resource, as_layers, chain_bytes, create_resource, mip_image
from wgl.gpu.core.interrupts import DeferredInterrupts
from wgl.gpu.core.memory import LARGEST_SOFTWARE_TEXTURE, describe_bytes
from wgl.gpu.core.ring import Ring
from wgl.gpu.core.storage import Storage

# The recorder flushes itself at these bounds, so a program that never reads back runs in flat memory.
_MAX_COMMANDS = 256
_MAX_HELD_BYTES = 32 << 20
_MAX_SUBMISSIONS_IN_FLIGHT = 4
_MAX_KEPT_SCRATCH_BYTES = 48 << 20
_FIRST_COMMAND_LIMIT, _LAST_COMMAND_LIMIT = 512, 8192
_MAX_OPEN_BATCHES = 32
_LEAST_UPLOAD_BYTES = 256 << 10

# Large transfers go in pieces. Plain copies are quickest in pieces that stay in the cache, kernels in few dispatches.
PIECE_BYTES = 16 << 20
PLAIN_PIECE_BYTES = 2 << 20

Step = Callable[[Encoder], None]
Memory = Resource | Buffer
M = TypeVar("M", Resource, Buffer)


class Flushable(Protocol):
    """The methods through which the recorder flushes an entry of `Resource.pending`."""

    def flush_pending(self, recorder: "Recorder", resource: Resource) -> None:
        """Record the commands that make the deferred write."""

    def note_flushed(self, writes: int) -> None:
        """Receive the resource's write count, after all its pending writes have been recorded."""


class Batch:
    """A recorded command that later calls may join, for as long as that cannot change any result."""

    def __init__(self, reads: Resource, writes: Resource) -> None:
        self.reads = reads
        self.writes = writes
        self.is_open = False


class OpenPass(Protocol):
    """The pass that was recorded last, while draws or dispatches may still join it."""

    written_serial: int  # not 0 if its shaders store to memory, and its later commands may not see that

    def close(self) -> None: ...


class DirtyStore(Protocol):
    """A buffer's data store with host writes that the device has yet to get; see wgl.gpu.data_store."""

    is_renamed: bool

    def upload(self) -> None: ...


class Recorder:
    def __init__(self, device: Device, budget: int, on_slow_path: Callable[[str], None]) -> None:
        self.device = device
        self.budget = budget
        self.on_slow_path = on_slow_path
        self.open_batches: dict[Hashable, Any] = {}
        self.open_pass: OpenPass | None = None
        self.on_pass_closed: Callable[[], None] = lambda: None
        self.command_limit = _FIRST_COMMAND_LIMIT  # a render pass with more commands is submitted
        self.ring = Ring(device)
        self.used_buffers: set[Buffer] = set()  # of data stores, by the commands that are recorded
        self.dirty_stores: dict[DirtyStore, None] = {}
        self.submitted = 0
        self._in_flight: dict[int, int] = {}  # wgpu's indices of recent submissions, by the count in `submitted`
        self._steps: list[Step] = []
        self._held_bytes = 0
        self._chunk: Buffer | None = None
        self._scratch: dict[Hashable, Any] = {}
        self._pending_depth = 0  # how many calls of `flush_pending` are running
        self._readback_buffers: dict[Hashable, Staging] = {}
        self._upload_buffers: list[Staging] = []  # the first is being filled; the second may be in flight
        self._uploaded_bytes = 0
        self._may_flush = True
        self.on_pressure: list[Callable[[], None]] = []  # each drops what it keeps only for speed

    @property
    def is_empty(self) -> bool:
        """Whether all that was recorded has been submitted."""
        return not self._steps

    def record(self, step: Step, reads: Memory | None = None, writes: Memory | None = None, nbytes: int = 0) -> None:
        """Queue a step that touches `reads` and `writes`, and holds `nbytes` of host memory until it runs."""
        self.close_pass()
        for memory in (reads, writes):
            if isinstance(memory, Resource) and memory.pending:
                self.flush_pending(memory)
        self._flush_if_full()
        if isinstance(writes, Resource):
            writes.writes += 1
            if writes.aliases:
                self.close_batches()  # a copy that joined one would not see that its source is outdated
                writes.outdate_aliases()
        if self.open_batches:
            self._close_batches_before(reads, writes)
        self._steps.append(step)
        self._held_bytes += nbytes

    def _close_batches_before(self, reads: Memory | None, writes: Memory | None) -> None:
        crowded = len(self.open_batches) >= _MAX_OPEN_BATCHES
        for key, batch in list(self.open_batches.items()):
            if crowded or writes is batch.reads or writes is batch.writes or reads is batch.writes:
                batch.is_open = False
                del self.open_batches[key]

    def flush_pending(self, resource: Resource) -> None:
        """Bring into a resource the texels that are pending for it."""
        pending = cast("dict[Flushable, None]", dict.fromkeys(resource.pending.values()))
        resource.pending = {}
        aliases, resource.aliases = resource.aliases, None  # they were told of these writes when those were deferred
        self._pending_depth += 1
        try:
            for each in pending:
                each.flush_pending(self, resource)
        finally:
            resource.aliases = aliases
            self._pending_depth -= 1
        for each in pending:
            each.note_flushed(resource.writes)

    def close_pass(self) -> None:
        if render_pass := self.open_pass:
            render_pass.close()
            self.open_pass = None
            self.on_pass_closed()

    def close_batches(self) -> None:
        for batch in self.open_batches.values():
            batch.is_open = False
        self.open_batches.clear()

    def hold(self, nbytes: int) -> None:
        """Count memory that an already recorded step has taken on."""
        self._held_bytes += nbytes
        self._flush_if_full()

    def flush(self, readback: Staging | None = None, wait: bool = False) -> None:
        """Submit the recorded steps, and start mapping the buffer that they read back into.

        `wait` waits for them too. If this is interrupted before the submit, the steps stay recorded.
        """
        if not (self._steps or self.dirty_stores):
            return
        with DeferredInterrupts(), self.device.lock:
            self.close_batches()
            self.close_pass()
            try:
                self._chunk = self._chunk or create_chunk(self.device)
                encoder = Encoder(self.device, self._chunk)
                for step in self._steps:
                    step(encoder)
                encoder.finish()
                self._upload_host_data()
                self._submit(encoder, readback, wait)
            except wgpu.GPUError as error:
                self._forget_commands()
                raise self.device.failure(error) from error
            self._forget_commands()
            self._held_bytes = 0
            if self._scratch and sum(each.nbytes for each in self._scratch.values()) > _MAX_KEPT_SCRATCH_BYTES:
                self._scratch.clear()

    def submit_early(self) -> None:
        """Submit a long render pass, so that the device works while the program goes on.

        Each submit has a fixed cost, so the next pass of the same frame may grow longer.
        """
        limit = self.command_limit
        self.flush()
        self.command_limit = min(4 * limit, _LAST_COMMAND_LIMIT)

    def _upload_host_data(self) -> None:
        self.ring.upload()
        for store in self.dirty_stores:
            if not store.is_renamed:
                store.upload()

    def _forget_commands(self) -> None:
        """After a submit. The writes to renamed stores now go to the queue, ahead of the next one."""
        self._steps.clear()
        self.ring.data.clear()
        self.used_buffers.clear()
        self.command_limit = _FIRST_COMMAND_LIMIT
        while self.dirty_stores:
            self.dirty_stores.popitem()[0].upload()

    def _throttle(self) -> None:
        """Keep the program from running far ahead of the device, while leaving the device something to do."""
        if len(self._in_flight) >= _MAX_SUBMISSIONS_IN_FLIGHT:
            self.wait_for(self.submitted - 1)
            self._in_flight = {self.submitted: self._in_flight[self.submitted]}

    def _submit(self, encoder: Encoder, readback: Staging | None, wait: bool) -> None:
        self._throttle()
        device, filled = self.device, self._upload_buffers[0] if self._uploaded_bytes else None
        if filled:
            filled.release()
            self._uploaded_bytes = filled.size  # should submitting fail, nothing more may be written here

        def use_queue() -> None:  # all in one call, since a relayed call costs two switches of thread
            index = self._in_flight[self.submitted + 1] = encoder.submit()
            self.submitted += 1
            if filled:
                filled.request()
            if readback:
                readback.request()
            if wait:
                native.wait_for(device.raw, index)
                device.last_completed = index

        device.collect()
        with device.poll_lock if wait else device.lock:
            device.call_queue(use_queue)
        if filled:
            self._upload_buffers.reverse()
            self._uploaded_bytes = 0

    @property
    def can_upload(self) -> bool:
        """False while an upload is being recorded. A pending clear that it flushes must not start another."""
        return self._may_flush

    def upload(self, nbytes: int, fill: Callable[[np.ndarray], None], consume: Callable[[Buffer, int], None]) -> None:
        """Have `fill` write up to PIECE_BYTES of mapped memory, and `consume` record what reads it at that offset."""
        room = self._upload_buffers[0].size if self._upload_buffers else 0
        if self._uploaded_bytes + nbytes > min(room, max(nbytes, PLAIN_PIECE_BYTES)):
            self.flush()
        self._flush_if_full()
        if not self._steps:
            self._uploaded_bytes = 0
        if room < nbytes:
            size = _size_class(max(nbytes, min(64 * nbytes, PLAIN_PIECE_BYTES), _LEAST_UPLOAD_BYTES))
            self._upload_buffers = [self._staging(size, reading=False) for _ in range(2)]
        staging, offset = self._upload_buffers[0], self._uploaded_bytes
        fill(staging.view()[offset : offset + nbytes])
        self._uploaded_bytes += round_up(nbytes, 256)
        self._may_flush = False  # a flush would hand the buffer back to the host before all its readers are recorded
        try:
            consume(staging, offset)
        finally:
            self._may_flush = True

    def _flush_if_full(self) -> None:
        if self._may_flush and (len(self._steps) >= _MAX_COMMANDS or self._held_bytes >= _MAX_HELD_BYTES):
            self.flush()

    def wait(self) -> None:
        """Wait for what has been submitted."""
        self.device.poll(wait=True)

    def wait_for(self, submission: int) -> None:
        """Wait until `submission` submissions have completed. Any thread may call this."""
        if (index := self._in_flight.get(submission, 0)) > self.device.last_completed:
            self.device.wait_for(index)

    def finish(self) -> None:
        self.flush()
        self.wait()

    def has_completed(self, submission: int) -> bool:
        """Whether that many submissions are known to have completed. Any thread may call this."""
        if submission > self.submitted:
            return False
        return self._in_flight.get(submission, 0) <= self.device.last_completed or self.device.poll(wait=False)

    def close(self) -> None:
        self.close_batches()
        self._steps.clear()
        self.used_buffers.clear()
        self.dirty_stores.clear()
        self._scratch.clear()
        self._readback_buffers.clear()
        self._upload_buffers.clear()
        self.on_pressure.clear()
        self.on_pass_closed = lambda: None  # the callbacks refer to the owner, which could then not be freed
        self._chunk = self.open_pass = None

    def shortage(self, nbytes: int) -> str | None:
        """Why one allocation of this size can never succeed, if so."""
        if nbytes > self.budget:
            return self._over_budget(nbytes)
        if self.device.workarounds.textures_under_2_gib and nbytes > LARGEST_SOFTWARE_TEXTURE:
            return f"{describe_bytes(nbytes)} are needed in one piece, and {self.device.name} stops short of 2 GiB"
        return None

    def _over_budget(self, nbytes: int) -> str:
        return (
            f"{describe_bytes(nbytes)} are needed, with {describe_bytes(self.device.allocated_bytes)} in use of a "
            f"budget of {describe_bytes(self.budget)}; raise Context(memory_budget=...) or WGL_MEMORY_BUDGET"
        )

    def _allocate(self, nbytes: int, create: Callable[[], Any], budgeted: bool = True) -> Any:
        if budgeted:
            if reason := self.shortage(nbytes):
                raise OutOfMemory(reason)
            if self.device.allocated_bytes + nbytes > self.budget:
                self._scratch.clear()
                for drop in self.on_pressure:
                    drop()
                self.finish()  # recorded work may be all that keeps deleted textures alive
                if self.device.allocated_bytes + nbytes > self.budget:
                    raise OutOfMemory(self._over_budget(nbytes))
        self._held_bytes += nbytes
        try:
            with self.device.lock:
                return create()
        except wgpu.GPUError as error:
            raise self.device.failure(error) from error

    def allocate(
        self, encoding: Encoding, size: Size, mips: int = 1, volume: bool = False, shared: bool = False
    ) -> Resource:
        """A texture that reads as zero. The GL back end holds a volume as an array, unless other code will share it."""
        if volume and self.device.workarounds.volumes_as_arrays and not shared:
            size, volume = as_layers(size, mips), False
        storage = self.device.storage_for(encoding)
        nbytes = chain_bytes(storage, size, mips, volume)
        return self._allocate(nbytes, lambda: create_resource(self.device, storage, size, mips, volume))

    def allocate_buffer(self, size: int) -> Buffer:
        # A uniform block is bound in whole rows of 16 bytes.
        return self._allocate(size, lambda: Buffer(self.device, round_up(size, 16), ANY_USE, counted=True))

    def allocate_with(self, nbytes: int, create: Callable[[], M]) -> M:
        """A texture or a buffer of a kind that the other methods do not give, within the same budget."""
        memory: M = self._allocate(nbytes, create)
        return memory

    def scratch(self, key: Hashable, nbytes: int, create: Callable[[], Any]) -> Any:
        """Temporary memory. Steps run in order, so the next user of the same key may take it at once.

        A pending write can be flushed between the filling of such memory and its use, so it gets memory of its own.
        """
        if self._pending_depth:
            key = (self._pending_depth, key)
        if key not in self._scratch:
            self._scratch[key] = self._allocate(
                nbytes, create, budgeted=self._may_flush and nbytes > _MAX_KEPT_SCRATCH_BYTES
            )
        return self._scratch[key]

    def scratch_image(self, purpose: str, encoding: Encoding, size: Size, storage: Storage | None = None) -> Image:
        held = storage or self.device.storage_for(encoding)
        volume = size[2] > self.device.limits["max-texture-array-layers"]
        padded = size if volume else (round_up(size[0], 64), round_up(size[1], 64) if size[1] > 1 else 1, size[2])
        resource = self.scratch(
            (purpose, held, padded),
            chain_bytes(held, padded, 1, volume),
            lambda: create_resource(self.device, held, padded, volume=volume),
        )
        return mip_image(resource, 0, size, encoding)

    def scratch_buffer(self, purpose: Hashable, size: int, any_use: bool = False) -> Buffer:
        """A buffer for kernels and copies, of at least that size. With `any_use`, draws can read it too."""
        size, usage = _size_class(size), ANY_USE if any_use else STORAGE
        buffer: Buffer = self.scratch((purpose, size), size, lambda: Buffer(self.device, size, usage, counted=True))
        return buffer

    def _staging(self, size: int, reading: bool) -> Staging:
        return self._allocate(0, lambda: Staging(self.device, size, reading), budgeted=False)

    def readback_buffer(self, slot: int, size: int) -> Staging:
        key = (slot, _size_class(size))
        if key not in self._readback_buffers:
            self._readback_buffers[key] = self._staging(key[1], reading=True)
        return self._readback_buffers[key]


def _size_class(size: int) -> int:
    """Few sizes, so that buffers are found again."""
    return max(1 << 12, 1 << (size - 1).bit_length())
