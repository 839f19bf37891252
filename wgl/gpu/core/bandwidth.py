"""Measuring how fast an adapter moves its own memory."""

import time

import wgpu

_BUFFER_BYTES = 256 << 20  # WebGPU's default limit, and more than a GPU's cache holds
_LEAST_SECONDS, _SAMPLES = 0.05, 3
_MOST_COPIES = 4096


def measure_bandwidth(adapter: wgpu.GPUAdapter) -> float:
    """Return the bytes read plus the bytes written in a second, by wgpu's own copies between two large buffers."""
    device = adapter.request_device_sync()
    usage = wgpu.BufferUsage.COPY_SRC | wgpu.BufferUsage.COPY_DST
    source, target = (device.create_buffer(size=_BUFFER_BYTES, usage=usage) for _ in range(2))
    device.queue.write_buffer(source, 0, marker := b"copy")

    def seconds_for(copies: int) -> float:
        encoder = device.create_command_encoder()
        for _ in range(copies):
            encoder.copy_buffer_to_buffer(source, 0, target, 0, _BUFFER_BYTES)
        commands, start = encoder.finish(), time.perf_counter()
        device.queue.submit([commands])
        if bytes(device.queue.read_buffer(target, 0, len(marker))) != marker:  # this waits for the copies
            raise RuntimeError("a copy between two buffers did not arrive")
        return time.perf_counter() - start

    seconds_for(1)  # the first use of a buffer also clears it
    copies = 1
    while copies < _MOST_COPIES and seconds_for(copies) < _LEAST_SECONDS:  # long enough to hide the submit and the wait
        copies *= 2
    return 2 * _BUFFER_BYTES * copies / min(seconds_for(copies) for _ in range(_SAMPLES))
