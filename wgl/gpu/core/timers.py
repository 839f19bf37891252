"""Timestamps: recording when the device reaches a point in a context's commands, without waiting for it."""

import time
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cache
from weakref import WeakKeyDictionary

from wgl.gpu.core import native
from wgl.gpu.core.buffer import Buffer, BufferUsage, Staging
from wgl.gpu.core.device import TIMESTAMP_FEATURES, Device
from wgl.gpu.core.encoder import Encoder
from wgl.gpu.core.recorder import Recorder

_TICK_BYTES = 8
_CALIBRATIONS = 3


class DeviceClock:
    """The device's timestamp counter, and its offset from the host's monotonic clock."""

    def __init__(self, device: Device) -> None:
        self.period = native.timestamp_period(device.raw.queue)  # nanoseconds a tick
        self.spare_buffers: list[Staging] = []
        self._offset: int | None = None
        self._resolved = Buffer(device, _TICK_BYTES, BufferUsage.QUERY_RESOLVE | BufferUsage.COPY_SRC)
        with device.lock:
            self._queries = device.raw.create_query_set(type="timestamp", count=1)

    def encode_stamp(self, encoder: Encoder, target: Staging) -> None:
        native.write_timestamp(encoder.commands, self._queries, self._resolved.raw)
        native.copy_buffer_to_buffer(encoder.commands, self._resolved.raw, 0, target.raw, 0, _TICK_BYTES)

    def calibrate(self, recorder: Recorder) -> None:
        """Measure the clock offset once, from timestamps that the idle device writes as soon as they are submitted."""
        if self._offset is None:
            recorder.finish()
            for _ in range(_CALIBRATIONS):
                stamp = DeviceStamp(recorder, self)
                recorder.flush()
                stamp.host_time()

    def to_host(self, nanoseconds: int, earliest: int) -> int:
        """Convert a device time that lies between `earliest` and now. The offset is adjusted to follow clock drift."""
        estimate = earliest if self._offset is None else nanoseconds + self._offset
        estimate = min(max(estimate, earliest), time.monotonic_ns())
        self._offset = estimate - nanoseconds
        return estimate


class DeviceStamp:
    """A timestamp query. It must have been submitted before it is read."""

    def __init__(self, recorder: Recorder, clock: DeviceClock) -> None:
        self._clock = clock
        self._encoded_at = self._nanoseconds = 0
        spare = clock.spare_buffers
        buffer = spare.pop() if spare else Staging(recorder.device, _TICK_BYTES, reading=True)
        self._buffer: Staging | None = buffer

        def step(encoder: Encoder) -> None:
            self._encoded_at = time.monotonic_ns()
            clock.encode_stamp(encoder, buffer)

        recorder.record(step)

    def nanoseconds(self) -> int:
        """Return the time from an unknown origin, so only differences are meaningful."""
        if buffer := self._buffer:
            ticks = int(buffer.view().view("u8")[0])
            self._nanoseconds = ticks if self._clock.period == 1 else round(ticks * self._clock.period)
            self._buffer = None
            buffer.release()
            self._clock.spare_buffers.append(buffer)
        return self._nanoseconds

    def host_time(self) -> int:
        return self._clock.to_host(self.nanoseconds(), self._encoded_at)


@cache
def _waiting_thread() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(1, "wgl timer")


class HostStamp:
    """For a device without timestamp queries: the work so far is submitted, and a thread notes when it completes."""

    def __init__(self, recorder: Recorder) -> None:
        recorder.flush()
        submission = recorder.submitted

        def wait() -> int:
            recorder.wait_for(submission)
            return time.monotonic_ns()

        try:
            self._time = _waiting_thread().submit(wait)
        except RuntimeError:  # Python is shutting down, and starts no more work on threads
            self._time = Future()
            self._time.set_result(wait())

    def nanoseconds(self) -> int:
        return self._time.result()

    host_time = nanoseconds


Stamp = DeviceStamp | HostStamp

_clocks: WeakKeyDictionary[Recorder, DeviceClock] = WeakKeyDictionary()


def stamp(recorder: Recorder, needs_host_time: bool = False) -> Stamp:
    """Record a timestamp. A context's first one that needs host time waits for the device, to calibrate the clock."""
    if not recorder.device.features >= TIMESTAMP_FEATURES:
        return HostStamp(recorder)
    if (clock := _clocks.get(recorder)) is None:
        clock = _clocks[recorder] = DeviceClock(recorder.device)
    if needs_host_time:
        clock.calibrate(recorder)
    return DeviceStamp(recorder, clock)
