"""What passes from the vertex stage to the fragment stage: the parts of a RasterVertex that are read there."""

from typing import NamedTuple

from wgl.gpu.binding.shader_key import ShaderKey
from wgl.gpu.codegen import surplus
from wgl.gpu.core.workarounds import Workarounds
from wgl.gpu.descriptors import Fill

_KINDS = {"smooth": "perspective", "noperspective": "linear", "flat": "flat"}


class Interpolant(NamedTuple):
    name: str
    type: str
    parts: tuple[str, ...]  # of a RasterVertex: the whole value, or each component
    interpolation: str = "perspective"
    centroid: bool = False

    @property
    def is_shaded(self) -> bool:
        """Whether it is one of the program's varyings."""
        return len(self.parts) == 1 and self.parts[0].startswith("vertex.")


def _colors(shader_key: ShaderKey) -> list[Interpolant]:
    emulation, translation = shader_key.emulation, shader_key.shaders.translation
    colors = (
        ("gl_Color", "color", translation.color_interpolation),
        ("gl_SecondaryColor", "secondary_color", translation.secondary_color_interpolation),
    )
    shade_model = "flat" if emulation.flat_colors else "smooth"
    return [
        Interpolant(f"{side}_{color}", "vec4f", (f"vertex.{side}_{color}",), _KINDS[declared or shade_model])
        for builtin, color, declared in colors
        for side in (("front", "back") if emulation.two_sided else ("front",))
        if builtin in translation.fragment.reads
    ]


def _clip_distances(shader_key: ShaderKey) -> list[Interpolant]:
    translation = shader_key.shaders.translation
    used = shader_key.emulation.clip_distances
    if "gl_ClipDistance" in translation.fragment.reads:
        used |= (1 << translation.clip_distances) - 1
    return [
        Interpolant(f"clip_{first}", "vec4f", tuple(f"vertex.clip_distances[{first + n}]" for n in range(4)))
        for first in (0, 4)
        if used >> first & 15
    ]


def interpolants_of(shader_key: ShaderKey) -> list[Interpolant]:
    emulation, translation = shader_key.emulation, shader_key.shaders.translation
    finds_centroid = "wgl_shading_offset" in translation.fragment.reads  # see wgl.glsl.passes.interpolation
    found = [
        Interpolant(
            each.field,
            f"vec4<{each.scalar}>",
            (f"vertex.{each.field}",),
            _KINDS[each.interpolation],
            each.centroid and not finds_centroid,
        )
        for each in surplus.interpolated_varyings(shader_key.shaders)
    ]
    if shader_key.shaders.surplus:
        found.append(Interpolant(surplus.SOURCES, "vec4u", (), "flat"))
    if emulation.has_viewports:
        found.append(Interpolant("viewport_index", "i32", ("vertex.viewport_index",), "flat"))
    found += _colors(shader_key) + _clip_distances(shader_key)
    fills = (
        {emulation.front, emulation.back}
        if emulation.vertices_per_primitive == 3
        else {Fill(emulation.vertices_per_primitive)}
    )
    reads_point = emulation.replaced_coordinates or "gl_PointCoord" in translation.fragment.reads
    needs_shape = {
        Fill.POINTS: reads_point or emulation.smooth_points or emulation.exact_edges,
        Fill.LINES: emulation.line_stipple or emulation.smooth_lines,
        Fill.AREA: emulation.smooth_polygons,
    }
    if any(needs_shape.get(fill) for fill in fills):
        found.append(Interpolant("shape", "vec4f", ("shape",), "linear"))
    if emulation.is_pulled and emulation.vertices_per_primitive == 3:
        found.append(Interpolant("fill", "u32", ("fill",), "flat"))
    if "gl_PrimitiveID" in translation.fragment.reads:
        found.append(Interpolant("primitive", "i32", ("primitive",), "flat"))
    return found


def interpolated_struct(interpolants: list[Interpolant], workarounds: Workarounds, at_samples: bool = False) -> str:
    # The position is invariant, so that a second pass over the same geometry gets equal depths, as GL_EQUAL needs.
    lines = ["struct Interpolated {", "    @builtin(position) @invariant position: vec4f,"]
    for location, each in enumerate(interpolants):
        if each.interpolation == "flat":
            sampling = ", either" if workarounds.last_vertex_provokes else ""
        else:
            sampling = ", sample" if at_samples else ", centroid" if each.centroid else ""
        lines.append(
            f"    @location({location}) @interpolate({each.interpolation}{sampling}) {each.name}: {each.type},"
        )
    return "\n".join([*lines, "}"])


def sending(interpolants: list[Interpolant]) -> list[str]:
    """Statements that fill `sent` from `raster`."""
    return [
        f"sent.{each.name} = {each.type}({', '.join(f'raster.{part}' for part in each.parts)});"
        for each in interpolants
    ]


def _received(each: Interpolant, corrects_perspective: bool) -> str:
    """Return the WGSL that reads an interpolant.

    Varyings are moved to where the fragment is shaded. Shapes and clip distances decide coverage, so they stay at the
    sample.
    """
    value = f"sent.{each.name}"
    inverse_w = "position.w" if each.interpolation == "perspective" else "1.0"
    if corrects_perspective and each.interpolation == "perspective":
        return f"({value} * (sent.position.w / position.w))"
    is_centred = each.is_shaded and each.interpolation != "flat" and not each.centroid
    return f"at_pixel_centre({value}, {inverse_w})" if is_centred else value


def receiving(interpolants: list[Interpolant], corrects_perspective: bool) -> list[str]:
    """Statements that fill `raster` from `sent`. `corrects_perspective` says that only `position` has the right w."""
    return [
        f"raster.{part} = {_received(each, corrects_perspective)}{f'[{index}]' if len(each.parts) > 1 else ''};"
        for each in interpolants
        for index, part in enumerate(each.parts)
    ]
