"""From linked programs to a Translation: run the passes on each stage, connect the stages, and write WGSL."""

from collections.abc import Iterator, Mapping, Sequence

from wgl.glsl.ir.printer import print_module
from wgl.glsl.ir.tree import TESSELLATION_STAGES, Interpolation, Module, Shader, Stage, Variable
from wgl.glsl.passes import run_passes
from wgl.glsl.passes.base import Context
from wgl.glsl.passes.resources import ResourceCollector, StageResources
from wgl.glsl.passes.stage_interface import ConnectedStage, connect_stages
from wgl.glsl.patch_layout import PatchLayout
from wgl.glsl.program import Program
from wgl.glsl.stack import deep_stack
from wgl.glsl.translation import GeometryLayout, StageCode, Tessellation, Translation, WriterOptions
from wgl.glsl.wgsl.declarations import Declarations
from wgl.glsl.wgsl.statements import write_module

_DRAW_STAGES = tuple(stage for stage in Stage if stage != Stage.COMPUTE)
_REQUIRED_STAGES = (Stage.VERTEX, Stage.FRAGMENT)  # a render pipeline has these even if no program does
_OF_ONE_SAMPLE = ("gl_SampleID", "gl_SamplePosition")


def translate(*programs: Program, options: WriterOptions | None = None) -> Translation:
    """Take each stage from the first program that has it. A required stage that no program has does nothing.

    If the first program has a compute stage, only that is translated.
    """
    with deep_stack():
        return _translate(stage_contexts(programs, options))


def dump_passes(*programs: Program, options: WriterOptions | None = None) -> str:
    """Return the tree of each stage as it was linked, after each pass that had work, and with its interface."""
    with deep_stack():
        steps: list[tuple[str, Module]] = []
        lowered = []
        for context in stage_contexts(programs, options):
            steps += run_passes(context)
            lowered.append((context, steps[-1][1]))
        steps += [("StageInterface", each.module) for each in connect_stages(lowered).stages.values()]
        return "\n".join(f"// {module.stage}: {name}\n{print_module(module)}" for name, module in steps)


def stage_contexts(programs: Sequence[Program], options: WriterOptions | None = None) -> list[Context]:
    """Return a context for each stage of the pipeline, in order."""
    resources = ResourceCollector(user_rows=max(program.row_count for program in programs))
    contexts = [Context(*source, options or WriterOptions(), resources) for source in _stage_sources(programs)]
    if Stage.TESS_EVALUATION in (program := contexts[0].program).stages:
        layout = PatchLayout(program)
        for context in contexts:
            if context.stage in (Stage.VERTEX, *TESSELLATION_STAGES):
                context.patch_layout = layout
    return contexts


def _stage_sources(programs: Sequence[Program]) -> Iterator[tuple[Stage, Program, int]]:
    if Stage.COMPUTE in programs[0].stages:
        yield Stage.COMPUTE, programs[0], 0
        return
    for stage in _DRAW_STAGES:
        index = next((index for index, program in enumerate(programs) if stage in program.stages), None)
        if index is not None:
            yield stage, programs[index].for_stage(stage), index
        elif stage in _REQUIRED_STAGES:
            yield stage, Program({stage: Shader(stage, version=110, es=False, compatibility=False)}), 0


def _lower(context: Context) -> Module:
    *_, (_, module) = run_passes(context)
    return module


def _translate(contexts: list[Context]) -> Translation:
    interface = connect_stages([(context, _lower(context)) for context in contexts])
    # The writer needs the rows that the table assigns, so the table is finished first.
    resources = contexts[0].resources.finish(dict(block for each in contexts for block in each.used.blocks.items()))
    declarations = Declarations(contexts[0].options.prefixes_names, contexts[0].options.native_doubles)
    code = {each.stage: _stage_code(interface.stages[each.stage], each.used, declarations) for each in contexts}

    shaders = {each.stage: each.program.stages[each.stage] for each in contexts}
    if Stage.COMPUTE in shaders:
        return Translation(declarations.text, code, resources, local_size=shaders[Stage.COMPUTE].layout.local_size)
    last, fragment = contexts[-2], interface.stages[Stage.FRAGMENT]  # `last` is the last stage before the rasteriser
    used = _used_globals(shaders[Stage.FRAGMENT])
    lengths = {name: each.type.length for name, each in interface.stages[last.stage].writes.items()}
    return Translation(
        declarations=declarations.text,
        code=code,
        resources=resources,
        attributes=interface.attributes,
        varyings=interface.varyings,
        outputs=interface.outputs,
        clip_distances=lengths.get("gl_ClipDistance", 0),
        cull_distances=lengths.get("gl_CullDistance", 0),
        origin_upper_left=shaders[Stage.FRAGMENT].layout.origin_upper_left,
        pixel_center_integer=shaders[Stage.FRAGMENT].layout.pixel_center_integer,
        color_interpolation=_interpolation(fragment, "gl_Color"),
        secondary_color_interpolation=_interpolation(fragment, "gl_SecondaryColor"),
        geometry_layout=_geometry_layout(shaders[Stage.GEOMETRY]) if Stage.GEOMETRY in shaders else None,
        tessellation=_tessellation(shaders, layout) if (layout := contexts[0].patch_layout) else None,
        capture_strides=last.program.capture_strides if last.program.captures else (),
        capture_streams=tuple(each.stream for each in last.program.capture_buffers),
        early_fragment_tests=shaders[Stage.FRAGMENT].layout.early_fragment_tests,
        shades_samples=bool(interface.fetched) or any(each.sample or each.name in _OF_ONE_SAMPLE for each in used),
        blend_support=shaders[Stage.FRAGMENT].layout.blend_support,
        fetched=interface.fetched,
        fetches_coherently=any(each.fetch == "coherent" for each in used),
    )


def _used_globals(shader: Shader) -> list[Variable]:
    """Return the globals and the members of blocks that the source uses, even in code that has no effect."""
    members = [member for block in shader.blocks for member in block.members]
    return [each for each in (*shader.globals, *members) if each.is_used]


def _stage_code(stage: ConnectedStage, used: StageResources, declarations: Declarations) -> StageCode:
    return StageCode(
        wgsl=write_module(stage.module, declarations),
        texture_calls=tuple(used.texture_calls),
        blocks=tuple(sorted(used.blocks.items())),
        reads=frozenset(stage.reads),
        writes=frozenset([*stage.writes, "discard"] if stage.discards else stage.writes),
        user_rows=frozenset(used.user_rows),
        state_names=frozenset(used.state_names),
        memory_calls=tuple(used.memory_calls),
        image_calls=tuple(used.image_calls),
        has_barrier=used.has_barrier,
    )


def _tessellation(shaders: Mapping[Stage, Shader], patch: PatchLayout) -> Tessellation:
    layout, control = shaders[Stage.TESS_EVALUATION].layout, shaders.get(Stage.TESS_CONTROL)
    assert layout.domain and layout.spacing
    return Tessellation(
        domain=layout.domain,
        spacing=layout.spacing,
        is_clockwise=layout.vertex_order == "cw",
        primitive=layout.tessellated_primitive,
        output_vertices=(control and control.layout.patch_vertices) or 0,
        first_input=patch.first_input,
        input_words=patch.input_words,
    )


def _geometry_layout(shader: Shader) -> GeometryLayout:
    layout = shader.layout
    assert layout.input_primitive and layout.output_primitive and layout.max_vertices is not None
    invocations, streams = layout.invocations or 1, max(layout.streams, default=0) + 1
    return GeometryLayout(layout.input_primitive, layout.output_primitive, layout.max_vertices, invocations, streams)


def _interpolation(fragment: ConnectedStage, name: str) -> Interpolation | None:
    return fragment.reads[name].interpolation if name in fragment.reads else None
