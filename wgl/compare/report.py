"""Writes a comparison and its verdicts as JSON or as an HTML page."""

import base64
import hashlib
import io
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from PIL import Image

from wgl.compare.results import FORMAT, VERSION, Frames, Program, Run
from wgl.compare.verdicts import Comparison, Verdict
from wgl.harness import documents
from wgl.harness.documents import Document

Judged = Sequence[tuple[Program, Verdict]]


class _Writer:
    def __init__(self, has_marks: bool) -> None:
        self._has_marks = has_marks
        self._pictures: dict[str, str] = {}  # base64 PNGs by hash, so that identical frames are stored once

    def _key_of(self, pixels: np.ndarray) -> str:
        key = hashlib.sha256(repr(pixels.shape).encode() + pixels.tobytes()).hexdigest()[:16]
        if key not in self._pictures:
            Image.fromarray(pixels).save(file := io.BytesIO(), "PNG")
            self._pictures[key] = base64.b64encode(file.getvalue()).decode()
        return key

    def _frames(self, frames: Frames) -> Document:
        return {label: self._key_of(pixels) for label, pixels in frames.items()}

    def _comparison(self, comparison: Comparison) -> Document:
        record = {"status": comparison.status, "detail": comparison.detail}
        if self._has_marks and comparison.marks is not None:
            record["marks"] = self._key_of(comparison.marks)
        return record

    def _run(self, run: Run, comparisons: dict[str, Comparison]) -> Document:
        record = vars(run) | {
            "frames": self._frames(run.frames),
            "repeat": None if run.repeat is None else self._frames(run.repeat),
            "comparisons": {label: self._comparison(each) for label, each in comparisons.items()},
        }
        return {name: value for name, value in record.items() if value is not None}

    def document(self, judged: Judged) -> Document:
        programs = [
            {
                "name": program.name,
                "tolerance": program.tolerance,
                "verdict": verdict.conclusion,
                "summary": verdict.summary,
                "runs": list(map(self._run, program.runs, verdict.frames)),
            }
            for program, verdict in judged
        ]
        return {"format": FORMAT, "version": VERSION, "programs": programs, "pictures": self._pictures}


def to_json(judged: Judged) -> str:
    return documents.to_json(_Writer(has_marks=False).document(judged))


def to_html(judged: Judged) -> str:
    return documents.to_page(Path(__file__).with_name("page.html"), _Writer(has_marks=True).document(judged))
