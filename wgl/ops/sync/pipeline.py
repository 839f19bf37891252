"""Finding a draw's pipelines. The program owns them, under the serials of the other state that they depend on."""

from wgl.gpu.binding.shader_key import ShaderKey, TranslatedProgram
from wgl.gpu.descriptors import VertexInputState
from wgl.gpu.render.pipelines import get_pipeline
from wgl.gpu.render.target_state import TargetState
from wgl.ops.draw_state import DrawState, PrimitiveState
from wgl.ops.driver import Driver
from wgl.ops.executable import DrawPlan
from wgl.ops.vertices.attributes import Key
from wgl.state.dirty import NEW_PLAN


def create_plan(
    driver: Driver,
    draw: DrawState,
    shaders: TranslatedProgram,
    primitive: PrimitiveState,
    inputs: VertexInputState,
    attribute_keys: tuple[Key, ...],
    targets: TargetState,
) -> DrawPlan:
    key = ShaderKey(shaders, primitive.emulation, inputs, draw.texture_set.keys)
    pipelines = [
        [
            get_pipeline(driver.gpu.device, key, face.raster, each.outputs, targets.is_per_sample, draw.program.label)
            for each in targets.passes
        ]
        for face in primitive.faces
    ]
    if len(pipelines) > 1:
        driver.debug.slow_path("the two faces differ in their stencil reference or masks, so each is drawn apart")
    return DrawPlan(key, pipelines, attribute_keys)


def update_plan(driver: Driver, draw: DrawState, bits: int) -> int:
    program, primitive, targets, vertex_input = draw.program, draw.primitive, draw.targets, draw.vertex_input
    plan = pipeline = None
    if primitive.faces and vertex_input.has_vertices and not program.geometry_output:
        key = (targets.formats_serial, primitive.serial, vertex_input.serial, draw.texture_set.serial)
        if (plan := program.plans[key]) is None:
            plan = create_plan(
                driver, draw, program.shaders, primitive, vertex_input.layout, vertex_input.keys, targets
            )
            program.plans.put(key, plan)
        if targets.shares_pass and len(plan.pipelines) == 1 and not (draw.prepass or driver.watcher):
            pipeline = plan.pipelines[0][0]
    if plan is draw.plan and pipeline is draw.pipeline:
        return 0
    draw.plan, draw.pipeline = plan, pipeline
    return NEW_PLAN
