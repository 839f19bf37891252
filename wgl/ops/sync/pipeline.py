"""Finding a draw's pipelines. The program owns them, under the serials of the other state that they depend on."""

from wgl.gpu.binding.shader_key import TranslatedProgram
from wgl.gpu.descriptors import VertexInputState
from wgl.gpu.render.pipelines import Pipeline, get_pipeline
from wgl.gpu.render.target_state import TargetState
from wgl.ops.draw_state import DrawState, PrimitiveState
from wgl.ops.driver import Driver
from wgl.ops.executable import DrawPlan
from wgl.ops.vertices.attributes import Key
from wgl.state.dirty import NEW_PIPELINE, NEW_UNIFORM_PARTS, RENDER_PASS


def create_plan(
    driver: Driver,
    draw: DrawState,
    shaders: TranslatedProgram,
    primitive: PrimitiveState,
    inputs: VertexInputState,
    attribute_keys: tuple[Key, ...],
    targets: TargetState,
) -> DrawPlan:
    key = draw.shader_key(shaders, primitive.emulation, inputs)
    pipelines = [
        [
            get_pipeline(driver.gpu.device, key, face.raster, each.outputs, targets.is_per_sample, draw.program.label)
            for each in targets.passes
        ]
        for face in primitive.faces
    ]
    if len(pipelines) > 1:
        driver.debug.slow_path("the two faces differ in their stencil reference or masks, so each is drawn apart")
    return DrawPlan(key, pipelines, attribute_keys, draw.program)


def _plan_and_pipeline(driver: Driver, draw: DrawState) -> tuple[DrawPlan | None, Pipeline | None]:
    program, primitive, targets, vertex_input = draw.program, draw.primitive, draw.targets, draw.vertex_input
    if not (primitive.faces and vertex_input.has_vertices) or program.is_shaded_ahead:
        return None, None
    plan = create_plan(driver, draw, program.shaders, primitive, vertex_input.layout, vertex_input.keys, targets)
    shares_pass = targets.shares_pass and len(plan.pipelines) == 1 and not draw.storage.key.needs_general_path
    pipeline = plan.pipelines[0][0] if shares_pass else None
    return plan, None if pipeline and pipeline.buffers.helper_probe else pipeline  # only the general path binds that


def update_plan(driver: Driver, draw: DrawState, bits: int) -> int:
    key = (draw.targets.formats_serial, draw.primitive.serial, draw.vertex_input.serial, draw.resource_set.serial)
    plan, pipeline = draw.program.plans[key] or draw.program.plans.put(key, _plan_and_pipeline(driver, draw))
    previous, draw.plan = draw.plan, plan
    if pipeline is None or draw.prepass or driver.watcher or driver.state.counts_statistics:
        draw.pipeline = None
        return NEW_UNIFORM_PARTS | RENDER_PASS
    changed = NEW_PIPELINE if draw.pipeline else RENDER_PASS
    draw.pipeline = pipeline
    return (
        changed
        if previous and plan and previous.uniforms_serial == plan.uniforms_serial
        else changed | NEW_UNIFORM_PARTS
    )
