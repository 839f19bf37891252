"""Program binaries: the sources and the bindings as compressed JSON. Loading one compiles and links them again."""

from __future__ import annotations

import json
import zlib
from typing import TYPE_CHECKING, TypeVar

from wgl import glsl
from wgl.enums import *
from wgl.glsl import limits
from wgl.ops.driver import Driver
from wgl.ops.programs import linking
from wgl.state.objects.programs import STAGES, Executable, ProgramObject, Specialization

if TYPE_CHECKING:
    from wgl.glsl.program import Bindings

T = TypeVar("T")
FORMAT = "wgl-program"
FORMAT_VERSION = 3  # 2 added `is_separable`, and 3 added `specializations` and the tessellation stages
_MAX_BYTES = 1 << 27  # the limit on the decompressed size


def save(executable: Executable) -> bytes:
    shaders = [{"stage": STAGES[type], "source": source.decode("latin-1")} for type, source in executable.sources]
    document = {"format": FORMAT, "version": FORMAT_VERSION, "shaders": shaders, **executable.bindings._asdict()}
    document["specializations"] = executable.specializations  # one for each shader if they are SPIR-V, or else none
    return zlib.compress(json.dumps(document).encode())


def _typed(value: object, kind: type[T]) -> T:
    if not isinstance(value, kind):
        raise TypeError(f"it has {type(value).__name__} in place of {kind.__name__}")
    return value


def _below(value: object, limit: int) -> int:
    number = _typed(value, int)
    if not 0 <= number < limit:
        raise ValueError(f"it has {number} in place of a number from 0 to {limit - 1}")
    return number


def _specialization(name: object, constants: list[tuple[object, object]]) -> Specialization:
    return Specialization(
        _typed(name, str), tuple((_below(id, 1 << 32), _below(word, 1 << 32)) for id, word in constants)
    )


def _parse(data: bytes) -> tuple[list[tuple[int, bytes]], list[Specialization], Bindings]:
    stream = zlib.decompressobj()
    text = stream.decompress(data, _MAX_BYTES)
    if not stream.eof:
        raise ValueError("it is cut short, or too large")
    document = json.loads(text)
    if document["format"] != FORMAT or document["version"] not in range(1, FORMAT_VERSION + 1):
        raise ValueError(f"it is {document['format']} version {document['version']}, not {FORMAT} {FORMAT_VERSION}")
    types = {stage: type for type, stage in STAGES.items()}
    sources = [(types[each["stage"]], _typed(each["source"], str).encode("latin-1")) for each in document["shaders"]]
    specializations = (
        [_specialization(*each) for each in document["specializations"]] if document["version"] > 2 else []
    )
    if len(specializations) not in (0, len(sources)):
        raise ValueError(f"it has {len(specializations)} specializations for {len(sources)} shaders")
    return (
        sources,
        specializations,
        glsl.Bindings(
            attributes=tuple(
                (_typed(name, str), _below(location, limits.MAX_VERTEX_ATTRIBS))
                for name, location in document["attributes"]
            ),
            outputs=tuple(
                (_typed(name, str), _below(location, limits.MAX_DRAW_BUFFERS), _below(index, 2))
                for name, location, index in document["outputs"]
            ),
            captures=tuple(_typed(name, str) for name in document["captures"]),
            interleaves_captures=_typed(document["interleaves_captures"], bool),
            is_separable=document["version"] > 1 and _typed(document["is_separable"], bool),
        ),
    )


def load(driver: Driver, program: ProgramObject, data: bytes) -> None:
    """Load a program binary. An unusable one fails the link without a GL error, so the caller can use its sources."""
    try:
        sources, specializations, bindings = _parse(data)
    except (zlib.error, ValueError, TypeError, KeyError, RecursionError) as error:
        return linking.fail(driver, program, f"the binary is not one that glGetProgramBinary gave: {error}")
    profile = driver.state.profile
    if not specializations:
        parts = [(type, linking.compile_in(driver.state, type, source)) for type, source in sources]
    elif not profile.has_spirv:
        return linking.fail(driver, program, f"the binary has SPIR-V, which {profile.title} does not take")
    else:
        modules = zip(sources, specializations, strict=True)
        try:
            parts = [(type, linking.specialize(driver.state, type, module, each)) for (type, module), each in modules]
        except glsl.SpecializationError as error:
            return linking.fail(driver, program, f"the binary is not one that glGetProgramBinary gave: {error}")
    for _, compiled in parts:
        if compiled.shader is None:
            return linking.fail(driver, program, f"the binary is not for {profile.title}:\n{compiled.log.rstrip()}")
    linking.link(driver, program, parts, bindings)
    if program.is_linked:
        program.captures, program.is_separable = bindings.captures, bindings.is_separable
        program.capture_mode = GL_INTERLEAVED_ATTRIBS if bindings.interleaves_captures else GL_SEPARATE_ATTRIBS
