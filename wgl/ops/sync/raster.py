"""The fixed stages around the shaders, for points, lines or polygons (OpenGL 4.5 compatibility, chapters 13 and 14)."""

from typing import NamedTuple

from wgl.enums import *
from wgl.gpu.descriptors import DynamicState, EmulationKey, Fill, RasterState, RenderTargets
from wgl.ops.sync import framebuffer
from wgl.ops.sync.framebuffer import FramebufferState
from wgl.ops.sync.program import ProgramExecutable
from wgl.ops.vertices.primitives import IndexTranslationKey
from wgl.state.context import State
from wgl.state.units import COORDINATE_SETS
from wgl.state.variables import BACK_STENCIL, CLIP_CAPABILITIES, FRONT_STENCIL

_FILLS = {GL_POINT: Fill.POINTS, GL_LINE: Fill.LINES, GL_FILL: Fill.AREA}


class PrimitiveState(NamedTuple):
    """How one kind of primitive is drawn."""

    emulation: EmulationKey
    style: IndexTranslationKey
    # Mostly one. None if every face is culled, and two if the faces need stencil state that WebGPU cannot hold at once.
    rasters: tuple[tuple[RasterState, DynamicState], ...]


def _has_sprites(state: State) -> bool:
    return GL_POINT_SPRITE in state.enabled or GL_POINT_SPRITE not in state.profile.capabilities


def replaced_coordinates(state: State) -> int:
    return sum(1 << unit for unit in range(COORDINATE_SETS) if state.units[unit].environment[GL_COORD_REPLACE])


def _points(state: State, stages: ProgramExecutable, is_multisampled: bool) -> dict[str, object]:
    enabled, is_sprite = state.enabled, _has_sprites(state)
    is_smooth = GL_POINT_SMOOTH in enabled and not is_sprite and not is_multisampled
    obeys_shader = not stages.has_vertex_shader or GL_PROGRAM_POINT_SIZE in enabled or state.profile.is_es
    return {
        "program_point_size": obeys_shader and "gl_PointSize" in stages.last_writes,
        "smooth_points": is_smooth,
        "round_points": not (is_sprite or is_smooth or is_multisampled),
        "sprite_origin_is_lower": state.values[GL_POINT_SPRITE_COORD_ORIGIN] == GL_LOWER_LEFT,
        "replaced_coordinates": replaced_coordinates(state) if GL_POINT_SPRITE in enabled else 0,
        "exact_edges": is_multisampled,
    }


def _lines(state: State, is_multisampled: bool) -> dict[str, object]:
    return {
        "smooth_lines": GL_LINE_SMOOTH in state.enabled and not is_multisampled,
        "line_stipple": GL_LINE_STIPPLE in state.enabled,
        "exact_edges": is_multisampled,
    }


def _culled(state: State) -> tuple[bool, bool]:
    mode = state.values[GL_CULL_FACE_MODE] if GL_CULL_FACE in state.enabled else GL_NONE
    return mode in (GL_FRONT, GL_FRONT_AND_BACK), mode in (GL_BACK, GL_FRONT_AND_BACK)


def _polygons(state: State, stages: ProgramExecutable, is_multisampled: bool) -> dict[str, object]:
    enabled = state.enabled
    modes = zip(state.values[GL_POLYGON_MODE], _culled(state), strict=True)
    front, back = (Fill.NOTHING if is_culled else _FILLS[mode] for mode, is_culled in modes)
    fills = {front, back}
    is_smooth = GL_POLYGON_SMOOTH in enabled and Fill.AREA in fills and not is_multisampled
    options: dict[str, object] = {"polygon_stipple": GL_POLYGON_STIPPLE in enabled and Fill.AREA in fills}
    is_outlined = not fills.isdisjoint({Fill.POINTS, Fill.LINES})
    if not (is_outlined or is_smooth or stages.needs_pulling):
        return options
    options |= _points(state, stages, is_multisampled) if Fill.POINTS in fills else {}
    options |= _lines(state, is_multisampled) if Fill.LINES in fills else {}
    return options | {
        "is_pulled": True,
        "front": front,
        "back": back,
        "smooth_polygons": is_smooth,
        "has_edge_flags": is_outlined and state.profile.name == "compatibility" and not stages.emitted,
        "offsets_points": GL_POLYGON_OFFSET_POINT in enabled,
        "offsets_lines": GL_POLYGON_OFFSET_LINE in enabled,
        "offsets_areas": GL_POLYGON_OFFSET_FILL in enabled,
    }


def _of_fragments(state: State, targets: RenderTargets) -> dict[str, object]:
    """What pixel rectangles have too."""
    enabled, is_multisampled = state.enabled, targets.multisample
    has_alpha = not any(target.image.encoding.kind.is_integer for target in targets.colors if target.output == 0)
    options: dict[str, object] = {
        "clamps_fragment_color": GL_CLAMP_FRAGMENT_COLOR in state.profile.clamp_targets
        and state.clamps(GL_CLAMP_FRAGMENT_COLOR)
    }
    if GL_ALPHA_TEST in enabled and has_alpha:
        options["alpha_test"] = state.values[GL_ALPHA_TEST_FUNC] - GL_NEVER
    if is_multisampled:
        options["alpha_to_coverage"] = GL_SAMPLE_ALPHA_TO_COVERAGE in enabled and has_alpha
        options["alpha_to_one"] = GL_SAMPLE_ALPHA_TO_ONE in enabled and has_alpha
        options["masks_samples"] = GL_SAMPLE_COVERAGE in enabled or GL_SAMPLE_MASK in enabled
    return options


def _of_vertices(state: State, stages: ProgramExecutable) -> dict[str, object]:
    enabled, translation = state.enabled, stages.shaders.translation
    options: dict[str, object] = {"clamps_depth": GL_DEPTH_CLAMP in enabled}
    if not enabled.isdisjoint(CLIP_CAPABILITIES):
        planes = sum(1 << index for index, capability in enumerate(CLIP_CAPABILITIES) if capability in enabled)
        by_planes = not translation.clip_distances and state.profile.name == "compatibility"
        options["clip_distances"] = planes if by_planes else planes & (1 << translation.clip_distances) - 1
        options["clips_by_planes"] = by_planes
    if stages.shaders.reads_colors:
        is_two_sided = (
            GL_VERTEX_PROGRAM_TWO_SIDE in enabled if stages.has_vertex_shader else "gl_BackColor" in stages.last_writes
        )
        options["two_sided"] = is_two_sided
        options["flat_colors"] = state.values[GL_SHADE_MODEL] == GL_FLAT
        options["clamps_vertex_color"] = state.clamps(GL_CLAMP_VERTEX_COLOR)
    return options


def _rasters(
    state: State,
    buffers: FramebufferState,
    window: DynamicState,
    culled: tuple[bool, bool],
    is_offset: bool,
    is_polygon: bool,
) -> tuple[tuple[RasterState, DynamicState], ...]:
    # Drawing turns GL's picture upside down, unless it is so already.
    is_turned = state.values[GL_CLIP_ORIGIN] == GL_LOWER_LEFT
    front_face = "cw" if (state.values[GL_FRONT_FACE] == GL_CCW) == is_turned else "ccw"
    raster = RasterState(
        front_face,
        "front" if culled[0] else "back" if culled[1] else "none",
        framebuffer.depth_test(state, buffers, is_offset),
        None,
    )
    if all(culled) or window.scissor.is_empty:
        return ()
    if not (buffers.stencil and GL_STENCIL_TEST in state.enabled):
        return ((raster, window),)
    front, back = (framebuffer.stencil_test(state, face) for face in (FRONT_STENCIL, BACK_STENCIL))
    if not is_polygon or any(culled):
        faces = [(raster.cull_mode, *(back if culled[0] else front))]
    elif (front[0][2:], front[1]) == (back[0][2:], back[1]):
        faces = [("none", front[0]._replace(back=back[0].back), front[1])]
    else:  # WebGPU has one reference and one pair of masks
        faces = [("back", *front), ("front", *back)]
    return tuple(
        (raster._replace(cull_mode=cull_mode, stencil=test), window._replace(stencil_reference=reference))
        for cull_mode, test, reference in faces
    )


def way_for(
    state: State,
    stages: ProgramExecutable,
    buffers: FramebufferState,
    targets: RenderTargets,
    window: DynamicState,
    corners: int,
    last_provokes: bool,
) -> PrimitiveState:
    values = state.values
    options = _of_fragments(state, targets) | _of_vertices(state, stages)
    if corners == 3:
        options |= _polygons(state, stages, targets.multisample)
    else:
        options |= _points(state, stages, targets.multisample) if corners == 1 else _lines(state, targets.multisample)
        options |= {"vertices_per_primitive": corners, "is_pulled": True}
    is_flat = corners > 1 and (stages.has_flat_varyings or bool(options.get("flat_colors")))
    first_provokes = is_flat and values[GL_PROVOKING_VERTEX] == GL_FIRST_VERTEX_CONVENTION
    is_pulled = bool(options.get("is_pulled"))
    if is_pulled:
        options |= {"front_is_ccw": values[GL_FRONT_FACE] == GL_CCW, "first_provokes": first_provokes and corners == 2}
    style = IndexTranslationKey(is_pulled, first_provokes, not last_provokes if is_flat and not is_pulled else None)
    culled = _culled(state) if corners == 3 else (False, False)
    is_offset = not is_pulled and GL_POLYGON_OFFSET_FILL in state.enabled
    if is_offset and options["clamps_depth"]:
        is_offset, options["offsets_areas"] = False, True
    return PrimitiveState(
        EmulationKey(**options), style, _rasters(state, buffers, window, culled, is_offset, corners == 3)
    )  # type: ignore[arg-type]


def way_for_pixels(
    state: State, buffers: FramebufferState, targets: RenderTargets, window: DynamicState
) -> PrimitiveState:
    """A pixel rectangle's fragments face the front, and no rule for polygons applies to them."""
    emulation = EmulationKey(**_of_fragments(state, targets))  # type: ignore[arg-type]
    return PrimitiveState(
        emulation, IndexTranslationKey(False), _rasters(state, buffers, window, (False, False), False, False)
    )
