"""How primitives are assembled and rasterised (OpenGL 4.5 compatibility, chapters 13 and 14)."""

from collections.abc import Hashable
from operator import itemgetter

from wgl.enums import *
from wgl.glsl.ir.tree import INPUT_VERTICES, OUTPUT_VERTICES
from wgl.gpu.core.cache import serial_of
from wgl.gpu.core.workarounds import Workarounds
from wgl.gpu.descriptors import EmulationKey, Fill
from wgl.gpu.render.target_state import TargetState
from wgl.ops.draw_state import DrawState, PatchState, PrimitiveState, RasterResult
from wgl.ops.driver import Driver
from wgl.ops.executable import RasterTraits
from wgl.ops.sync.depth_stencil import faces_of, offset_clamp, stencil_key
from wgl.ops.vertices.primitives import VERTICES_PER_PRIMITIVE, IndexTranslationKey
from wgl.state import dirty
from wgl.state.context import State
from wgl.state.dirty import DRIVER_UNIFORMS, DYNAMIC_STATE, NEW_PIPELINE_KEY, NEW_PRIMITIVE, RASTER, RENDER_PASS
from wgl.state.objects.framebuffers import SAMPLES
from wgl.state.units import COORDINATE_SETS
from wgl.state.variables import CLIP_CAPABILITIES, DEPTH_RANGES
from wgl.validate import geometry as validate

_FILLS = {GL_POINT: Fill.POINTS, GL_LINE: Fill.LINES, GL_FILL: Fill.AREA}
_OUTLINES = frozenset({Fill.POINTS, Fill.LINES})
_CAPABILITIES = dirty.capabilities_read_by(RASTER)
_variables = itemgetter(*dirty.RASTER_VARIABLES)


def _has_sprites(state: State) -> bool:
    return GL_POINT_SPRITE in state.enabled or GL_POINT_SPRITE not in state.profile.capabilities


def _replaced_coordinates(state: State) -> int:
    return sum(1 << unit for unit in range(COORDINATE_SETS) if state.units[unit].environment[GL_COORD_REPLACE])


def _points(state: State, program: RasterTraits, is_multisampled: bool) -> dict[str, object]:
    enabled, is_sprite = state.enabled, _has_sprites(state)
    is_smooth = GL_POINT_SMOOTH in enabled and not is_sprite and not is_multisampled
    obeys_shader = not program.has_vertex_shader or GL_PROGRAM_POINT_SIZE in enabled or state.profile.is_es
    return {
        "program_point_size": obeys_shader and program.writes_point_size,
        "clips_point_centers": not state.profile.is_es,
        "smooth_points": is_smooth,
        "round_points": not (is_sprite or is_smooth or is_multisampled),
        "sprite_origin_is_lower": state.values[GL_POINT_SPRITE_COORD_ORIGIN] == GL_LOWER_LEFT,
        "replaced_coordinates": _replaced_coordinates(state) if GL_POINT_SPRITE in enabled else 0,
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


def _polygons(state: State, program: RasterTraits, is_multisampled: bool) -> dict[str, object]:
    enabled = state.enabled
    modes = zip(state.values[GL_POLYGON_MODE], _culled(state), strict=True)
    front, back = (Fill.NOTHING if is_culled else _FILLS[mode] for mode, is_culled in modes)
    fills = {front, back}
    is_smooth = GL_POLYGON_SMOOTH in enabled and Fill.AREA in fills and not is_multisampled
    options: dict[str, object] = {"polygon_stipple": GL_POLYGON_STIPPLE in enabled and Fill.AREA in fills}
    is_outlined = not fills.isdisjoint(_OUTLINES)
    if not (is_outlined or is_smooth or program.needs_pulling):
        return options
    fetches_arrays = not (program.is_drawn_from_prepass or program.makes_primitives)
    options |= _points(state, program, is_multisampled) if Fill.POINTS in fills else {}
    options |= _lines(state, is_multisampled) if Fill.LINES in fills else {}
    return options | {
        "is_pulled": True,
        "front": front,
        "back": back,
        "smooth_polygons": is_smooth,
        "has_edge_flags": is_outlined and state.has_fixed_function and fetches_arrays,
        "offsets_points": GL_POLYGON_OFFSET_POINT in enabled,
        "offsets_lines": GL_POLYGON_OFFSET_LINE in enabled,
        "offsets_areas": GL_POLYGON_OFFSET_FILL in enabled,
    }


def _of_fragments(state: State, program: RasterTraits, targets: TargetState) -> dict[str, object]:
    """Return the options that apply to pixel rectangles as well as to primitives."""
    enabled, is_multisampled, has_alpha = state.enabled, targets.targets.multisample, targets.has_float_alpha
    options: dict[str, object] = {
        "clamps_fragment_color": GL_CLAMP_FRAGMENT_COLOR in state.profile.clamp_targets
        and state.clamps(GL_CLAMP_FRAGMENT_COLOR)
    }
    if GL_ALPHA_TEST in enabled and has_alpha:
        options["alpha_test"] = state.values[GL_ALPHA_TEST_FUNC] - GL_NEVER
        options["rounds_tested_alpha"] = targets.has_8_bit_colors
    if is_multisampled:
        least_shaded = state.values[GL_MIN_SAMPLE_SHADING_VALUE] * SAMPLES if GL_SAMPLE_SHADING in enabled else 0
        options["is_multisampled"] = True
        options["shades_samples"] = program.shades_samples or least_shaded > 1
        options["alpha_to_coverage"] = GL_SAMPLE_ALPHA_TO_COVERAGE in enabled and has_alpha
        options["alpha_to_one"] = GL_SAMPLE_ALPHA_TO_ONE in enabled and has_alpha
        options["masks_samples"] = GL_SAMPLE_COVERAGE in enabled or GL_SAMPLE_MASK in enabled
    return options


def _of_vertices(state: State, program: RasterTraits) -> dict[str, object]:
    enabled = state.enabled
    options: dict[str, object] = {"clamps_depth": GL_DEPTH_CLAMP in enabled}
    if not enabled.isdisjoint(CLIP_CAPABILITIES):
        planes = sum(1 << index for index, capability in enumerate(CLIP_CAPABILITIES) if capability in enabled)
        by_planes = not program.clip_distances and state.has_fixed_function
        options["clip_distances"] = planes if by_planes else planes & (1 << program.clip_distances) - 1
        options["clips_by_planes"] = by_planes
    if program.writes_viewport_index:
        options |= {"has_viewports": True, "has_depth_ranges": state.values[DEPTH_RANGES] is not None}
    if program.reads_colors:
        is_two_sided = GL_VERTEX_PROGRAM_TWO_SIDE in enabled if program.has_vertex_shader else program.writes_back_color
        options["two_sided"] = is_two_sided
        options["flat_colors"] = state.values[GL_SHADE_MODEL] == GL_FLAT
        options["clamps_vertex_color"] = state.clamps(GL_CLAMP_VERTEX_COLOR)
    return options


def _needs_computed_depth(state: State, draw: DrawState, workarounds: Workarounds, clamps_offset: bool) -> bool:
    """Whether the adapter's rasteriser would give the wrong depth."""
    is_reversible = draw.framebuffer.has_float_depth and state.values[GL_CLIP_DEPTH_MODE] == GL_ZERO_TO_ONE
    return (is_reversible and workarounds.imprecise_small_depths) or (clamps_offset and workarounds.no_depth_bias_clamp)


def _primitive(driver: Driver, draw: DrawState, vertices: int) -> PrimitiveState:
    """Return how points, lines or triangles are rasterised. `vertices` is 1, 2 or 3."""
    state, program, is_multisampled = driver.state, draw.program.traits, draw.targets.targets.multisample
    values, workarounds = state.values, driver.gpu.device.workarounds
    options = _of_fragments(state, program, draw.targets) | _of_vertices(state, program)
    clamps_offset = vertices == 3 and GL_POLYGON_OFFSET_FILL in state.enabled and offset_clamp(state) != 0
    computes_depth = bool(options["clamps_depth"] or options.get("has_depth_ranges"))
    if _needs_computed_depth(state, draw, workarounds, clamps_offset):
        if not program.has_early_tests:
            computes_depth = True
        elif clamps_offset:  # the fragment stage cannot write a depth, so the vertex stage adds the offset
            program = program._replace(needs_pulling=True)
    options |= {
        "computes_depth": computes_depth,
        "has_float_depth": computes_depth and draw.framebuffer.has_float_depth,
    }
    if vertices == 3:
        options |= _polygons(state, program, is_multisampled)
    else:
        options |= _points(state, program, is_multisampled) if vertices == 1 else _lines(state, is_multisampled)
        options |= {"vertices_per_primitive": vertices, "is_pulled": True}
    is_flat = vertices > 1 and (program.has_flat_varyings or bool(options.get("flat_colors")))
    first_provokes = is_flat and values[GL_PROVOKING_VERTEX] == GL_FIRST_VERTEX_CONVENTION
    is_pulled = bool(options.get("is_pulled"))
    if is_pulled:
        options |= {"front_is_ccw": values[GL_FRONT_FACE] == GL_CCW, "first_provokes": first_provokes and vertices == 2}
    wants_first = not workarounds.last_vertex_provokes if is_flat and not is_pulled else None
    is_offset = not is_pulled and GL_POLYGON_OFFSET_FILL in state.enabled
    if is_offset and computes_depth:
        is_offset, options["offsets_areas"] = False, True
    faces = faces_of(state, draw.framebuffer, _culled(state) if vertices == 3 else None, is_offset)
    return PrimitiveState(
        EmulationKey(**options),  # type: ignore[arg-type]
        IndexTranslationKey(is_pulled, first_provokes, wants_first),
        faces if _rasterizes(state, draw) else (),
    )


def _pixel_rectangles(state: State, draw: DrawState) -> PrimitiveState:
    """A pixel rectangle's fragments face the front, and no rule for polygons applies to them."""
    emulation = EmulationKey(**_of_fragments(state, draw.program.traits, draw.targets))  # type: ignore[arg-type]
    faces = faces_of(state, draw.framebuffer, None, is_offset=False) if _rasterizes(state, draw) else ()
    return PrimitiveState(emulation, IndexTranslationKey(is_pulled=False), faces)


def _rasterizes(state: State, draw: DrawState) -> bool:
    return draw.inputs.rasterizes and not (state.discards_draws or GL_RASTERIZER_DISCARD in state.enabled)


def _needs_prepass(state: State, draw: DrawState) -> bool:
    inputs = draw.inputs
    if inputs.pixels or not inputs.rasterizes or state.discards_draws:
        return inputs.captured is not None
    is_observed = state.transform_feedback.is_running or GL_PRIMITIVES_GENERATED in state.active_queries
    return is_observed or draw.program.traits.is_drawn_from_prepass


def _assembled_vertices(draw: DrawState) -> int:
    return draw.program.traits.tessellated_vertices or VERTICES_PER_PRIMITIVE[draw.mode]


def _prepass(state: State, draw: DrawState, drawn: PrimitiveState) -> PrimitiveState:
    """Return how a prepass assembles its input. `drawn` is what then reaches the rasteriser."""
    program, vertices = draw.program.traits, _assembled_vertices(draw)
    # The draw's own primitives stay parts of their polygons and strips, if they are rasterised from the prepass.
    draws_own = program.is_drawn_from_prepass and not program.makes_primitives and bool(drawn.faces)
    has_flags = draws_own and drawn.emulation.is_pulled and vertices > 1
    is_outlined = not _OUTLINES.isdisjoint((drawn.emulation.front, drawn.emulation.back))
    clamps = GL_CLAMP_VERTEX_COLOR in state.profile.clamp_targets and state.clamps(GL_CLAMP_VERTEX_COLOR)
    index_key = IndexTranslationKey(
        is_pulled=True,
        first_provokes=state.values[GL_PROVOKING_VERTEX] == GL_FIRST_VERTEX_CONVENTION,
        whole=INPUT_VERTICES[program.geometry[0]] if program.geometry else vertices,
        has_flags=has_flags,
    )
    has_edge_flags = has_flags and is_outlined and state.has_fixed_function
    emulation = EmulationKey(vertices, is_pulled=True, has_edge_flags=has_edge_flags, clamps_vertex_color=clamps)
    return PrimitiveState(emulation, index_key, faces=())


def _derive(driver: Driver, draw: DrawState, needs_prepass: bool) -> RasterResult:
    state, geometry = driver.state, draw.program.traits.geometry
    if draw.inputs.pixels:
        primitive = _pixel_rectangles(state, draw)
    else:
        primitive = _primitive(driver, draw, OUTPUT_VERTICES[geometry[1]] if geometry else _assembled_vertices(draw))
    restart = (
        GL_PRIMITIVE_RESTART_FIXED_INDEX in state.enabled,
        state.values[GL_PRIMITIVE_RESTART_INDEX] if GL_PRIMITIVE_RESTART in state.enabled else None,
    )
    prepass = _prepass(state, draw, primitive) if needs_prepass else None
    if draw.program.tessellated:
        prepass = PatchState(state.values[GL_PATCH_VERTICES], prepass)
    return RasterResult(primitive, prepass, serial_of((draw.mode, primitive.index_key, restart)))


def update_raster(driver: Driver, draw: DrawState, bits: int) -> int:
    state, program, inputs = driver.state, draw.program, draw.inputs
    has_middle_stage = program.is_shaded_ahead or program.traits.has_control_shader
    is_restricted = has_middle_stage or state.transform_feedback.recording or draw.mode == GL_PATCHES
    if is_restricted and not (inputs.pixels or inputs.program):
        validate.mode(state, draw.mode)
    needs_prepass = _needs_prepass(state, draw)
    key: Hashable = (
        draw.mode,
        state.capability_mask & _CAPABILITIES,
        _variables(state.values),
        program.traits_serial,
        draw.framebuffer.traits_serial,
        draw.targets.targets.multisample,
        inputs.pixels is None,
        inputs.rasterizes and not state.discards_draws,
        needs_prepass,
        GL_STENCIL_TEST in state.enabled and stencil_key(state),
        GL_POINT_SPRITE in state.enabled and _replaced_coordinates(state),
    )
    results = draw.raster_results
    primitive, prepass, draw.index_serial = results[key] or results.put(key, _derive(driver, draw, needs_prepass))
    previous, previous_prepass = primitive if draw.is_fresh else draw.primitive, draw.prepass
    draw.primitive, draw.prepass = primitive, prepass
    changed = 0 if primitive.stencil_reference == previous.stencil_reference else DYNAMIC_STATE
    if primitive is not previous and (primitive.has_viewports or previous.has_viewports):
        changed |= DYNAMIC_STATE | DRIVER_UNIFORMS
    if draw.render_pass and primitive.depth_stencil_usage & ~draw.render_pass.depth_stencil_usage:
        changed |= RENDER_PASS
    if prepass is not previous_prepass or primitive.vertex_fetch != previous.vertex_fetch:
        return changed | NEW_PRIMITIVE | NEW_PIPELINE_KEY
    return changed if primitive.serial == previous.serial else changed | NEW_PIPELINE_KEY
