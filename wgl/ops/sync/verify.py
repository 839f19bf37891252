"""WGL_DEBUG=state: before each draw or dispatch, derive everything again with empty caches, and compare the two.

A difference means that a setter has left out a dirty bit, or that a cache key is incomplete.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from wgl.gpu.binding.bind_groups import ResourceSet
from wgl.gpu.binding.storage import StorageSet
from wgl.gpu.binding.textures import SampledTexture
from wgl.gpu.core.cache import LRUCache
from wgl.gpu.render.target_state import TargetState
from wgl.ops.draw_state import DrawState, PatchState, PrimitiveState
from wgl.ops.driver import Driver
from wgl.ops.executable import DrawPlan, ProgramExecutable
from wgl.ops.framebuffer_state import FramebufferState
from wgl.ops.vertices.indices import Indices
from wgl.ops.vertices.vertex_input import VertexInput
from wgl.state import dirty
from wgl.state.objects.base import NOTHING_DERIVED, GLObject
from wgl.validate.state_mismatch import mismatch


class Check(NamedTuple):
    updater: Callable[..., int]
    results: Sequence[str]


def _comparable(value: object) -> object:
    """Return a derived result as plain values. Results that were made apart are different objects."""
    match value:
        case list():
            return [_comparable(each) for each in value]
        case FramebufferState():
            return value.describe()
        case ProgramExecutable():
            return value.shaders.translation, value.traits, value.attribute_keys
        case SampledTexture():
            is_buffer = value.key.shape == "Buffer"  # a persistent mapping gets a new image for each draw
            return value.key, value.uniforms, value.sampler, None if is_buffer else value.resource
        case ResourceSet():
            return value.keys, value.uniforms
        case StorageSet():
            return value.key, value.uniforms, value.identity[1:], value.ranges
        case TargetState():
            return value.targets
        case PatchState():
            return value.index_key, _comparable(value.prepass)
        case PrimitiveState():
            return value.emulation, value.index_key, value.faces
        case VertexInput():
            pointers = [
                each and (*each[:4], each.data if isinstance(each.data, int) else each.data.ctypes.data, *each[5:])
                for each in value.pointers
            ]
            return value.layout, pointers, value.has_vertices, value.vertex_limit, value.instance_limit
        case DrawPlan():
            return value.key[1:], [len(each) for each in value.pipelines]
    return value


@contextmanager
def _empty_caches(driver: Driver, draw: DrawState) -> Iterator[None]:
    """Hide what the bound objects have cached. Deriving again must send no message and set no dirty bit."""
    state = driver.state
    executable = state.draw_executable
    objects: set[GLObject] = {state.draw_framebuffer, draw.arrays, *filter(None, [executable])}
    objects.update(texture for unit in state.units.values() for texture in unit.textures.values())
    saved = {each: each.derived for each in objects}
    variants, bits, messages = executable.variants if executable else None, state.dirty, list(driver.debug.pending)
    for each in objects:
        each.derived = NOTHING_DERIVED
    if executable:
        executable.variants = LRUCache(8)
    try:
        yield
    finally:
        for each, derived in saved.items():
            each.derived = derived
        if executable and variants is not None:
            executable.variants = variants
        state.dirty, driver.debug.pending = bits | state.dirty & dirty.RENDER_PASS, messages


def _verify_bindings(driver: Driver, draw: DrawState) -> None:
    if (render_pass := draw.render_pass) is None:
        return
    pairs: dict[str, tuple[str, object, object]] = {
        "bind_pipeline": ("pipeline", render_pass.pipeline, draw.pipeline),
        "bind_dynamic_state": ("dynamic_state", render_pass.dynamic_state, draw.dynamic_state),
        "update_scissor": ("scissor", render_pass.scissor, draw.scissor),
        "bind_resources": (
            "texture_group",
            render_pass.texture_group,
            draw.resource_set.groups.get(render_pass.pipeline.textures.serial),
        ),
        "bind_uniforms": ("uniforms", render_pass.uniforms, draw.uniforms + draw.user_uniforms),
    }
    if draw.vertex_input.ready_limit:
        pairs["bind_vertex_buffers"] = ("vertex_commands", render_pass.vertex_commands, draw.vertex_input.commands)
    for updater, (field, bound, expected) in pairs.items():
        if bound != expected:
            raise mismatch(updater, field, bound, expected, driver.recent_calls)
    if render_pass is not driver.gpu.open_pass:
        raise mismatch("begin_render_pass", "render_pass", render_pass, driver.gpu.open_pass, driver.recent_calls)


def verify_state(driver: Driver, draw: DrawState, checks: Sequence[Check]) -> None:
    """Raise StateMismatch, which names the updater, the field and the calls since the last draw."""
    _verify_bindings(driver, draw)
    fresh = type(draw)()
    fresh.mode, fresh.arrays, fresh.inputs = draw.mode, draw.arrays, draw.inputs
    with _empty_caches(driver, draw):
        for updater, results in checks:
            updater(driver, fresh, dirty.ALL & ~dirty.RENDER_PASS)
            if "framebuffer" in results:  # whether depth stays attached depends on earlier draws
                fresh.framebuffer.attaches_depth_stencil = draw.framebuffer.attaches_depth_stencil
            for field in results:
                cached, derived = (_comparable(getattr(each, field)) for each in (draw, fresh))
                if cached != derived and repr(cached) != repr(derived):  # NaN is not equal to itself
                    raise mismatch(updater.__name__, field, cached, derived, driver.recent_calls)
    if driver.recent_calls:
        driver.recent_calls.clear()


def verify_indices(driver: Driver, cached: Indices, fresh: Indices) -> None:
    described = [(each.index_bytes, each.primitives, each.first, each.end) for each in (cached, fresh)]
    if described[0] != described[1] or (isinstance(cached.data, bytes) and cached.data != fresh.data):
        raise mismatch("the index cache", "indices", described[0], described[1], driver.recent_calls)
