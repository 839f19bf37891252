"""glmark2's score on wgl beside the native driver's, in one run. It needs a screen of at least 800 x 600."""

import argparse
import os
import re
import subprocess
import sys

from wgl.bench.timing import FAIR_SETTINGS


def frame_rates(prefix: list[str], program: str, seconds: float) -> list[tuple[str, float]]:
    """Run glmark2's default scenes at its default size, and return each scene's frames a second."""
    command = [*prefix, program, "--benchmark", f":duration={seconds}"]
    output = subprocess.check_output(command, env=os.environ | FAIR_SETTINGS, text=True)
    scenes = re.findall(r"^(\[.*): FPS: \d+ FrameTime: ([\d.]+) ms", output, re.MULTILINE)
    if not scenes:
        sys.exit(f"{program} timed no scene:\n{output}")
    return [(scene, 1000 / float(milliseconds)) for scene, milliseconds in scenes]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=3, help="for each of the 33 scenes; glmark2's own is 10")
    parser.add_argument("--program", default="glmark2", choices=("glmark2", "glmark2-es2"))
    options = parser.parse_args()
    native = frame_rates([], options.program, options.seconds)
    on_wgl = frame_rates([sys.executable, "-m", "wgl", "run", "--"], options.program, options.seconds)
    rows = [(scene, theirs, ours) for (scene, theirs), (_, ours) in zip(native, on_wgl, strict=True)]
    theirs, ours = (sum(rate for _, rate in each) / len(each) for each in (native, on_wgl))
    print("| Scene | Native | wgl | Ratio |\n| --- | --- | --- | --- |")
    for scene, native_rate, rate in [*rows, ("Score: the mean of these frames a second", theirs, ours)]:
        print(f"| {scene} | {native_rate:.0f} | {rate:.0f} | {rate / native_rate:.2f} |")


if __name__ == "__main__":
    main()
