"""The runs of a comparison, and reading them from its JSON. docs/portability.md describes the format."""

import base64
import binascii
import io
import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from PIL import Image

from wgl.harness import documents
from wgl.harness.documents import Damaged, Document, check_fields, expect

FORMAT, VERSION = "wgl-compare", 1
Frames = dict[str, np.ndarray]  # RGB, top row first, by labels such as "frame 1"


@dataclass(eq=False)
class Run:
    driver: str
    machine: str
    renderer: str
    version: str
    frames: Frames
    repeat: Frames | None = None  # the frames of a second run on the same driver
    bits: int = 8  # bits per channel; less than 8 if the window had fewer
    output: str = ""
    failure: str | None = None  # how the program failed
    absent: str | None = None  # why the program was not run on this driver
    file: str | None = None  # the file that the run was first loaded from


@dataclass
class Program:
    name: str
    tolerance: int
    runs: list[Run]

    @property
    def reference(self) -> Run | None:
        """The first run that produced frames and did not fail. That is the native driver's, if it ran."""
        return next((run for run in self.runs if run.frames and not run.failure), None)


def _picture(text: object, where: str) -> np.ndarray:
    expect(text, str, where)
    try:
        with warnings.catch_warnings(action="error", category=Image.DecompressionBombWarning):
            picture = Image.open(io.BytesIO(base64.b64decode(str(text))), formats=["PNG"])
        return np.asarray(picture.convert("RGB"))
    except (OSError, SyntaxError, binascii.Error, ValueError) as error:
        raise Damaged(f"{where} is no PNG in base64") from error
    except (Image.DecompressionBombError, Image.DecompressionBombWarning) as error:
        raise Damaged(f"{where} is larger than any frame") from error


def _frames(keys: Document, pictures: Frames, where: str) -> Frames:
    for label, key in keys.items():
        expect(key, str, f"{where}[{label}]")
        if key not in pictures:
            raise Damaged(f"{where}[{label}] names no picture")
    return {label: pictures[key] for label, key in keys.items()}


def _run(record: Document, pictures: Frames, where: str, file: str) -> Run:
    names = {"driver": str, "machine": str, "renderer": str, "version": str}
    remarks = {"bits": int, "output": str, "failure": str, "absent": str, "file": str}
    check_fields(record, where, names | {"frames": dict}, remarks | {"repeat": dict})
    if not 1 <= record.get("bits", 8) <= 8:
        raise Damaged(f"{where}.bits {record['bits']} is outside 1 to 8")
    record.setdefault("file", file)
    return Run(
        frames=_frames(record["frames"], pictures, f"{where}.frames"),
        repeat=_frames(record["repeat"], pictures, f"{where}.repeat") if "repeat" in record else None,
        **{name: record[name] for name in names | remarks if name in record},
    )


def load(path: Path) -> list[Program]:
    """Load a comparison. Raise ValueError, naming the file, if this release cannot read it."""
    programs: list[Program] = []

    def read(loaded: Document) -> None:
        check_fields(loaded, "the file", {"programs": list, "pictures": dict}, {})
        if not loaded["programs"]:
            raise Damaged("it has no programs")
        pictures = {key: _picture(text, f"pictures[{key}]") for key, text in loaded["pictures"].items()}
        for index, record in enumerate(loaded["programs"]):
            where = f"programs[{index}]"
            check_fields(record, where, {"name": str, "tolerance": int, "runs": list}, {})
            if not 0 <= record["tolerance"] <= 255:
                raise Damaged(f"{where}.tolerance {record['tolerance']} is outside 0 to 255")
            runs = [_run(run, pictures, f"{where}.runs[{n}]", path.name) for n, run in enumerate(record["runs"])]
            programs.append(Program(record["name"], record["tolerance"], runs))

    documents.load(path, FORMAT, VERSION, read)
    return programs


def merge(programs: Iterable[Program]) -> list[Program]:
    """Merge the runs of programs with the same name, keeping the first one's tolerance."""
    merged: dict[str, Program] = {}
    for program in programs:
        merged.setdefault(program.name, Program(program.name, program.tolerance, [])).runs.extend(program.runs)
    return list(merged.values())
