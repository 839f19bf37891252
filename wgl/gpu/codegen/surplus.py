"""Varyings for which the adapter's rasteriser has no room.

A prepass has stored the vertices. The fragment stage is told where its primitive's are, reads their values, and mixes
them by barycentric weights. Of the varyings that are interpolated alike, the first carries the weights for all.
"""

from wgl.glsl.translation import Varying
from wgl.gpu.binding.shader_key import ShaderKey, TranslatedProgram

SOURCES = "sources"  # the interpolant with the first words of the three vertices, and of the provoking one


def _carriers(shaders: TranslatedProgram) -> dict[Varying, Varying]:
    """Return, for each surplus varying that is not flat, the one that carries its weights."""
    first: dict[Varying, Varying] = {}
    smooth = (each for each in shaders.surplus if each.interpolation != "flat")
    return {each: first.setdefault(each._replace(field=""), each) for each in smooth}


def interpolated_varyings(shaders: TranslatedProgram) -> list[Varying]:
    """Return the varyings that go through the rasteriser."""
    carriers = _carriers(shaders).values()
    return [each for each in shaders.translation.varyings if each not in shaders.surplus or each in carriers]


def sending(shader_key: ShaderKey) -> list[str]:
    """Statements of a pulling vertex stage that finish `sent`."""
    if not shader_key.shaders.surplus:
        return []
    weights = "vec4f(vec4u(0u, 1u, 2u, 3u) == vec4u(wgl_own_vertex))"
    return [
        f"sent.{SOURCES} = wgl.streams[0][0] + wgl_vertices * {shader_key.inputs.streams[0].stride // 4}u;",
        *(f"sent.{each.field} = {weights};" for each in dict.fromkeys(_carriers(shader_key.shaders).values())),
    ]


def _value(varying: Varying, word: int, source: str) -> str:
    words = ", ".join(f"wgl_stream_0[sent.{SOURCES}.{source} + {word + index}u]" for index in range(4))
    return f"bitcast<vec4<{varying.scalar}>>(vec4u({words}))"


def receiving(shader_key: ShaderKey) -> list[str]:
    """Statements that give `raster` the surplus varyings, once it has the weights."""
    carriers = _carriers(shader_key.shaders)
    lines = [f"let weights_{each.field} = raster.vertex.{each.field};" for each in dict.fromkeys(carriers.values())]
    for varying, word in shader_key.shaders.surplus.items():
        if varying in carriers:
            values = ", ".join(_value(varying, word, source) for source in "xyz")
            value = f"weighted({values}, weights_{carriers[varying].field})"
        else:
            value = _value(varying, word, "w")
        lines.append(f"raster.vertex.{varying.field} = {value};")
    return lines
