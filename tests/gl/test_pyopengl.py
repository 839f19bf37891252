"""wgl.gl beside PyOpenGL: its names, the arguments of its wrappers, and what a tour of calls gives."""

import inspect
import json
import re
from importlib.metadata import version

import pytest
from support import ROOT, need, python

import wgl.gl
from wgl.registry import COMMANDS

GL = pytest.importorskip("OpenGL.GL")
NAMES = [name for name in dir(GL) if re.match("gl(?!Init)[A-Z]", name) and not name.endswith("NV")]
DIFFERENT_RESULTS = {
    "glVertexPointerf": "PyOpenGL returns the array that it made",
    "glColorPointerub": "the same",
    "glDrawElementsui": "the same",
    "glDrawElements": "the same",
    "glInterleavedArrays": "the same",
    "glGetMapiv": "wgl returns the array that it filled",
    "glAreTexturesResident": "PyOpenGL returns an array that GL did not write",
    "glGetSynciv": "PyOpenGL returns the length too",
    "glGetObjectLabel": "wgl returns bytes, not an array and a length",
    "glGetDebugMessageLog": "PyOpenGL makes arrays of the wrong sizes, and wgl asks for them",
}


def test_every_call_that_pyopengl_adds_is_there():
    assert {name for name in NAMES if name not in COMMANDS and not hasattr(wgl.gl, name)} == set()


def counts_of_arguments(function):
    """The least and the most that one of PyOpenGL's wrappers takes."""
    if converters := getattr(function, "pyConverters", None):
        return sum(not getattr(each, "optional", False) for each in converters), len(converters)
    if hasattr(function, "wrapperFunction") or inspect.isfunction(function):
        parameters = inspect.signature(getattr(function, "wrapperFunction", function)).parameters.values()
        given = [each for each in parameters if each.kind != each.VAR_POSITIONAL and "base" not in each.name.lower()]
        return (len(given),) if len(given) == len(parameters) - hasattr(function, "wrapperFunction") else ()
    return (len(function.argNames),)


def test_every_wrapper_takes_as_many_arguments():
    refused = set()
    for name in filter(lambda name: hasattr(wgl.gl, name), NAMES):
        for count in counts_of_arguments(getattr(GL, name)):
            try:
                inspect.signature(getattr(wgl.gl, name)).bind(*range(count))
            except TypeError:
                refused.add(name)
    assert refused == {"glGetDebugMessageLog", "glGetPolygonStippleub"}


def test_a_tour_of_calls_gives_the_same_results(adapters, mesa):
    need(not version("PyOpenGL").startswith("3."), "PyOpenGL 3 itself fails some calls of the tour")
    runs = [python(ROOT / "tests/programs/pyopengl_tour.py", gl, PYOPENGL_PLATFORM="egl") for gl in ("wgl", "OpenGL")]
    assert not any(run.returncode for run in runs), [run.stderr for run in runs]
    ours, theirs = (json.loads(run.stdout) for run in runs)
    assert [result for result in theirs if str(result[1]).startswith("raised")] == []
    different = {line for (line, result), (_, expected) in zip(ours, theirs, strict=True) if result != expected}
    # A readback of one channel keeps an axis for it.
    different.remove("glReadPixels(0, 0, 1, 1, GL_DEPTH_COMPONENT, GL_FLOAT)")
    assert {line.partition("(")[0] for line in different} == DIFFERENT_RESULTS.keys()
