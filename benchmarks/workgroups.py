"""Time the copy shader with several workgroup shapes. wgl/gpu/core/kernels.py holds the winners."""

import statistics
import time
from unittest import mock

import wgl
from wgl.bench.workloads import LARGE_COPIES, SMALL_COPIES, Bench
from wgl.gpu.core.kernels import Shape

SHAPES = [Shape(8, 8, 1), Shape(16, 4, 4), Shape(64, 1, 4), Shape(128, 1, 1), Shape(128, 1, 4), Shape(256, 1, 4)]
WORK = ("1,000 copies of 16x16, RGBA32F", "32 copies of 256x256, RGBA16F", "2048x2048, RGBA32F")
ROUNDS = 15


def main() -> None:
    print("Median ms of", ROUNDS, "rounds. Shapes are width x height x rows.")
    print(f"{'':42}", *("{}x{}x{}".format(*shape).rjust(8) for shape in SHAPES))
    for workload in (each for each in SMALL_COPIES + LARGE_COPIES if each.name.startswith(WORK)):
        with wgl.Context(1, 1) as context:
            run = workload.prepare(Bench(wgl.gl, context))
            seconds: dict[Shape, list[float]] = {shape: [] for shape in SHAPES}
            for shape in SHAPES * ROUNDS:  # in turn, so that a noisy moment costs all alike
                with (
                    mock.patch("wgl.gpu.pixels.copy.shape_for", return_value=shape),
                    mock.patch("wgl.gpu.pixels.grid.shape_for", return_value=shape),
                ):
                    start = time.perf_counter()
                    run()
                    seconds[shape].append(time.perf_counter() - start)
        print(f"{workload.name:42}", *(f"{statistics.median(times) * 1e3:8.1f}" for times in seconds.values()))


if __name__ == "__main__":
    main()
