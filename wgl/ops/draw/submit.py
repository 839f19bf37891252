"""Recording a DrawRange, in the open render pass or in as many passes as its state needs."""

from wgl.gpu.descriptors import DrawRange
from wgl.gpu.render import renderer
from wgl.gpu.render.render_pass import RenderPassRecorder
from wgl.gpu.render.renderer import Bindings, PipelineState
from wgl.gpu.render.target_state import TargetState
from wgl.ops.draw.watching import watch_draw
from wgl.ops.draw_state import DrawState
from wgl.ops.driver import Driver
from wgl.ops.executable import DrawPlan
from wgl.ops.sync.conflicts import readable_blocks, readable_range
from wgl.ops.sync.dynamic_state import dynamic_state, scissor_of
from wgl.ops.sync.storage import note_storage_use
from wgl.state.dirty import BIND_VERTICES


def pipeline_states(driver: Driver, draw: DrawState, plan: DrawPlan, targets: TargetState) -> list[PipelineState]:
    """Return one state for each face that is drawn apart. There are none if the scissor leaves no pixel."""
    scissor = scissor_of(draw)
    return [
        PipelineState(
            targets,
            pipelines,
            face.raster.depth_stencil_usage,
            dynamic_state(driver.state, draw, face.reference),
            scissor,
        )
        for face, pipelines in zip(draw.primitive.faces, plan.pipelines, strict=True)
        if not scissor.is_empty
    ]


def bindings_of(driver: Driver, draw: DrawState, uniforms: bytes) -> Bindings:
    """`uniforms` are the default uniforms that come before the program's own."""
    blocks = readable_blocks(driver, draw) + draw.patch_memory
    return Bindings(draw.resource_set, blocks, uniforms + draw.user_uniforms, draw.storage.written_serial)


def submit(driver: Driver, draw: DrawState, draw_range: DrawRange, instances: int) -> None:
    recorder, render_pass = driver.gpu, draw.render_pass
    if render_pass is not None and render_pass is recorder.open_pass:  # reading the range may have ended it
        render_pass.draw(draw_range, instances)
        if draw.vertex_input.ready_limit:
            driver.state.dirty |= BIND_VERTICES
        if render_pass.is_full:
            recorder.submit_early()
        return

    submit_plan(driver, draw, draw.plan, draw.uniforms, draw_range, instances)


def submit_plan(
    driver: Driver, draw: DrawState, plan: DrawPlan | None, uniforms: bytes, draw_range: DrawRange, instances: int
) -> None:
    """Bind all of a draw's state, and record it. `uniforms` are those that come before the program's own."""
    recorder = driver.gpu
    states = pipeline_states(driver, draw, plan, draw.targets) if plan else []
    if driver.watcher:
        watch_draw(driver, draw, layers=int(bool(states)))
    if states:
        bindings, draw_range = bindings_of(driver, draw, uniforms), readable_range(driver, draw, draw_range)
        for state in states:
            renderer.draw(recorder, state, bindings, draw_range, instances)
        note_storage_use(driver, draw)
        if isinstance(recorder.open_pass, RenderPassRecorder) and recorder.open_pass.is_full:
            recorder.submit_early()
