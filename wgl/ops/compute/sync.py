"""The updaters of a dispatch. Those for textures, storage and uniforms are a draw's; see wgl.ops.sync.updaters.

Draws and dispatches each keep their own derived state, and read the same dirty bits. AFTER_DISPATCH says which of the
two cleared those last, and the other then derives its state again.
"""

from collections.abc import Hashable

from wgl.gpu.binding.bind_groups import CALL
from wgl.gpu.binding.shader_key import DRIVER_UNIFORMS_BYTES
from wgl.gpu.compute.compute_pass import ComputePassRecorder, compute_pass_for
from wgl.gpu.compute.pipelines import ComputePipeline, get_compute_pipeline
from wgl.gpu.core.buffer import Source
from wgl.gpu.core.cache import LRUCache
from wgl.gpu.descriptors import EmulationKey, VertexInputState
from wgl.ops.draw_state import DrawState
from wgl.ops.driver import Driver
from wgl.ops.executable import DrawPlan, ProgramExecutable, ProgramSlots
from wgl.ops.framebuffer_state import FramebufferState
from wgl.ops.sync.conflicts import readable_blocks
from wgl.ops.sync.uniforms import update_uniforms
from wgl.ops.sync.updaters import RESOURCE_UPDATERS, Updater, checks_of, updater_loop
from wgl.ops.sync.verify import verify_state
from wgl.state.dirty import *
from wgl.state.objects.framebuffers import Framebuffer
from wgl.validate import compute as validate
from wgl.validate.drawing import samplers

_READ_BITS, _ONLY_UNIFORMS = DISPATCH_BITS | AFTER_DISPATCH, UNIFORMS | AFTER_DISPATCH
_NO_VERTICES = VertexInputState((), ())


class DispatchState(DrawState):
    compute_pipeline: ComputePipeline
    compute_pass: ComputePassRecorder

    def __init__(self) -> None:
        super().__init__()
        self.framebuffer = FramebufferState(Framebuffer(0))  # with no attachments
        self.driver_uniforms = bytes(CALL.size + DRIVER_UNIFORMS_BYTES)
        self.blocks: list[Source] = []
        self.must_note_use = False  # the storage has been prepared, and no dispatch has used it since


def update_compute_program(driver: Driver, draw: DrawState, bits: int) -> int:
    program, executable = validate.compute_program(driver.state)
    executable.dirty_bits = PROGRAM
    slots: ProgramSlots | None = executable.derived["compute"]
    if slots is None:
        variants: LRUCache[Hashable, ProgramExecutable] = executable.variants
        linked = executable.linked
        found = variants["compute"] or variants.put(
            "compute", ProgramExecutable((linked,), linked, str(program), driver.gpu.device)
        )
        samplers(executable)
        slots = found.slots(executable.uniforms, executable.block_bindings, executable.storage_bindings)
        executable.remember("compute", slots)
    if slots is draw.slots:
        return 0
    draw.slots, draw.program, draw.user_uniforms = slots, slots.program, slots.uniforms
    draw.sampler_slots, draw.block_slots, draw.storage_slots = slots.samplers, slots.blocks, slots.storage
    return UNIFORMS | TEXTURES | STORAGE | UNIFORM_BUFFERS | NEW_PIPELINE_KEY


def update_compute_pipeline(driver: Driver, draw: DispatchState, bits: int) -> int:
    program, serial = draw.program, draw.resource_set.serial
    if (found := program.compute_plans[serial]) is None:
        key = draw.shader_key(program.shaders, EmulationKey(), _NO_VERTICES)
        pipeline = get_compute_pipeline(driver.gpu.device, key, program.label)
        found = program.compute_plans.put(serial, (DrawPlan(key, [], (), program), pipeline))
    if found[0] is draw.plan:
        return 0
    draw.plan, draw.compute_pipeline = found
    return NEW_UNIFORM_PARTS | NEW_TEXTURES | UNIFORM_BUFFERS | UNIFORMS


def update_blocks(driver: Driver, draw: DispatchState, bits: int) -> int:
    if not draw.block_slots:
        return 0
    draw.blocks = readable_blocks(driver, draw)
    return UNIFORM_BUFFERS | RENDER_PASS & driver.state.dirty


def begin_compute_pass(driver: Driver, draw: DispatchState, bits: int) -> int:
    previous = None if draw.is_fresh else draw.compute_pass
    draw.compute_pass, draw.must_note_use = compute_pass_for(driver.gpu, draw.storage.layered_serial), True
    driver.state.dirty &= ~RENDER_PASS
    return 0 if draw.compute_pass is previous else NEW_TEXTURES | UNIFORM_BUFFERS | UNIFORMS


def bind_pipeline(driver: Driver, draw: DispatchState, bits: int) -> int:
    draw.compute_pass.set_pipeline(draw.compute_pipeline, draw.resource_set)
    return 0


def bind_blocks(driver: Driver, draw: DispatchState, bits: int) -> int:
    if draw.blocks:
        draw.compute_pass.set_uniform_blocks(draw.compute_pipeline, draw.blocks)
        draw.blocks = []
    return 0


def bind_uniforms(driver: Driver, draw: DispatchState, bits: int) -> int:
    draw.compute_pass.set_uniforms(draw.compute_pipeline, draw.uniforms + draw.user_uniforms)
    return 0


def leave_to_draws(driver: Driver, draw: DrawState, bits: int) -> int:
    draw.volatile |= bits & ~DISPATCH_BITS
    return 0


UPDATERS: tuple[Updater[DispatchState], ...] = (
    Updater(leave_to_draws, ALL & ~DISPATCH_BITS),
    Updater(update_compute_program, PROGRAM, "program sampler_slots block_slots storage_slots user_uniforms"),
    *RESOURCE_UPDATERS,
    Updater(update_compute_pipeline, NEW_PIPELINE_KEY),
    Updater(update_uniforms, MATRICES | BUILT_IN_UNIFORMS | NEW_UNIFORM_PARTS),
    Updater(update_blocks, UNIFORM_BUFFERS | NEW_STORAGE | RENDER_PASS),
    Updater(begin_compute_pass, NEW_STORAGE | RENDER_PASS),
    Updater(bind_pipeline, NEW_TEXTURES),
    Updater(bind_blocks, UNIFORM_BUFFERS),
    Updater(bind_uniforms, UNIFORMS),
)
_CHECKS = checks_of(UPDATERS)
_run_updaters = updater_loop(UPDATERS)


def sync_dispatch_state(driver: Driver) -> DispatchState:
    """Bind all of a dispatch's state in the open compute pass. Raise GLError if it is invalid."""
    state, draw = driver.state, driver.dispatch_state
    if not isinstance(draw, DispatchState):
        draw = driver.dispatch_state = DispatchState()
        state.dirty |= DISPATCH_BITS
    if state.epoch != state.share_group.epoch:
        state.notice_epoch()
    bits = state.dirty & _READ_BITS
    if bits == _ONLY_UNIFORMS:  # as between most dispatches
        state.dirty ^= UNIFORMS
        draw.compute_pass.set_uniforms(draw.compute_pipeline, draw.uniforms + draw.user_uniforms)
    elif bits != AFTER_DISPATCH:
        if not bits & AFTER_DISPATCH:
            state.dirty |= _READ_BITS
        # The bits of draws would only make the table remember more sequences.
        of_draws = state.dirty & ~DISPATCH_BITS
        state.dirty ^= of_draws
        _run_updaters(driver, draw)
        state.dirty |= of_draws
    if driver.recent_calls is not None:
        verify_state(driver, draw, _CHECKS)
    return draw
