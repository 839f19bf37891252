"""The draw framebuffer, and how fragments are written to it: blending, logic ops and colour masks."""

from wgl.enums import *
from wgl.formats.encoding import Encoding, Kind
from wgl.formats.geometry import Size
from wgl.gpu.attachments import shadows
from wgl.gpu.core.image import mip_image
from wgl.gpu.core.recorder import Recorder
from wgl.gpu.descriptors import COUNTER, LOGIC_COPY, Blend, ColorTarget, Equation, Factor, Operation, RenderTargets
from wgl.gpu.render.target_state import TargetState
from wgl.ops.draw_state import DrawState
from wgl.ops.driver import Driver
from wgl.ops.executable import OutputTraits
from wgl.ops.framebuffer_state import DrawBuffer, FramebufferState, framebuffer_state
from wgl.state import dirty
from wgl.state.context import State
from wgl.state.dirty import BLEND, NEW_FRAMEBUFFER, NEW_PIPELINE_KEY, RASTER, RENDER_PASS
from wgl.state.variables import ADVANCED_EQUATIONS
from wgl.validate import drawing as validate

_FACTORS = {
    GL_ZERO: Factor.ZERO,
    GL_ONE: Factor.ZERO + 1,
    GL_SRC_COLOR: Factor.SOURCE,
    GL_ONE_MINUS_SRC_COLOR: Factor.SOURCE + 1,
    GL_SRC_ALPHA: Factor.SOURCE_ALPHA,
    GL_ONE_MINUS_SRC_ALPHA: Factor.SOURCE_ALPHA + 1,
    GL_DST_COLOR: Factor.DESTINATION,
    GL_ONE_MINUS_DST_COLOR: Factor.DESTINATION + 1,
    GL_DST_ALPHA: Factor.DESTINATION_ALPHA,
    GL_ONE_MINUS_DST_ALPHA: Factor.DESTINATION_ALPHA + 1,
    GL_CONSTANT_COLOR: Factor.CONSTANT,
    GL_ONE_MINUS_CONSTANT_COLOR: Factor.CONSTANT + 1,
    GL_CONSTANT_ALPHA: Factor.CONSTANT_ALPHA,
    GL_ONE_MINUS_CONSTANT_ALPHA: Factor.CONSTANT_ALPHA + 1,
    GL_SRC1_COLOR: Factor.SECOND,
    GL_ONE_MINUS_SRC1_COLOR: Factor.SECOND + 1,
    GL_SRC1_ALPHA: Factor.SECOND_ALPHA,
    GL_ONE_MINUS_SRC1_ALPHA: Factor.SECOND_ALPHA + 1,
    GL_SRC_ALPHA_SATURATE: Factor.SATURATED,
}
_OPERATIONS = {
    GL_FUNC_ADD: Operation.ADD,
    GL_FUNC_SUBTRACT: Operation.SUBTRACT,
    GL_FUNC_REVERSE_SUBTRACT: Operation.REVERSE_SUBTRACT,
    GL_MIN: Operation.MIN,
    GL_MAX: Operation.MAX,
    **{equation: Operation[name.upper()] for equation, name in ADVANCED_EQUATIONS.items()},
}
_REPLACING = Equation(Operation.ADD, Factor.ZERO + 1, Factor.ZERO)
_CAPABILITIES = dirty.capabilities_read_by(BLEND)


def _blend(state: State, index: int) -> Blend | None:
    if not (given := state.blending(index)):
        return None
    if given.equation_rgb in ADVANCED_EQUATIONS:  # which has no factors
        equation = Equation(_OPERATIONS[given.equation_rgb], Factor.ZERO, Factor.ZERO)
        return Blend(equation, equation)
    blend = Blend(
        Equation(_OPERATIONS[given.equation_rgb], _FACTORS[given.source_rgb], _FACTORS[given.destination_rgb]),
        Equation(_OPERATIONS[given.equation_alpha], _FACTORS[given.source_alpha], _FACTORS[given.destination_alpha]),
    )
    return None if blend == (_REPLACING, _REPLACING) else blend


def _color_target(state: State, buffer: DrawBuffer) -> ColorTarget:
    index, surface, image = buffer
    red, green, blue, alpha = state.values[GL_COLOR_WRITEMASK][index]
    mask, kind = red | green << 1 | blue << 2 | alpha << 3, image.encoding.kind
    encode_srgb = surface.format.srgb and state.converts_srgb
    if GL_COLOR_LOGIC_OP in state.enabled:  # which turns blending off, even where it has no effect itself
        applies = (kind.is_normalised or kind.is_integer) and not encode_srgb
        logic = state.values[GL_LOGIC_OP_MODE] - GL_CLEAR if applies else LOGIC_COPY
        return ColorTarget(image, index, mask, encode_srgb, None, logic)
    return ColorTarget(image, index, mask, encode_srgb, None if kind.is_integer else _blend(state, index))


def _attaches_depth_stencil(state: State, framebuffer: FramebufferState) -> bool:
    depth, stencil = framebuffer.depth, framebuffer.stencil
    if (depth and GL_DEPTH_TEST in state.enabled) or (stencil and GL_STENCIL_TEST in state.enabled):
        return True
    first = depth or stencil
    return first is not None and shadows.depth_stencil_key(depth, stencil) in first.resource.shadows


def _placeholder(recorder: Recorder, size: Size) -> ColorTarget:
    """Return a colour target that nothing is written to. WebGPU runs no fragment shader without an attachment."""
    encoding = Encoding(Kind.UNORM, (8, 0, 0, 0))
    resource = recorder.scratch(("placeholder", size), 0, lambda: recorder.allocate(encoding, size))
    return ColorTarget(mip_image(resource, 0, size, encoding), COUNTER, write_mask=0)


def _is_coherent(state: State, color: ColorTarget, program: OutputTraits) -> bool:
    """Whether what the shader reads of a colour buffer must include the earlier primitives of the same draw."""
    if color.output in program.fetched and program.fetches_coherently:
        return True
    return GL_BLEND_ADVANCED_COHERENT_KHR in state.enabled and color.blend is not None and color.blend.is_advanced


def target_state(driver: Driver, draw: DrawState, framebuffer: FramebufferState) -> TargetState:
    """`framebuffer` is the draw's own, or one layer of that."""
    state = driver.state
    has_stores = draw.storage.written_serial != 0  # if so, the shaders must run even if nothing is attached
    if framebuffer.has_depth_stencil and not framebuffer.attaches_depth_stencil:
        framebuffer.attaches_depth_stencil = _attaches_depth_stencil(state, framebuffer)
    counter = driver.occlusion.target(driver.gpu, framebuffer.area.size) if driver.occlusion else None
    key = (
        state.capability_mask & _CAPABILITIES,
        framebuffer.blend_variables(state.values),
        framebuffer.attaches_depth_stencil,
        counter,
        draw.program.output_serial,
        has_stores and not framebuffer.colors,
    )
    if found := framebuffer.targets[key]:
        return found
    program = draw.program.output_traits
    colors = [
        color._replace(is_fetched=color.output in program.fetched, is_coherent=_is_coherent(state, color, program))
        for color in (_color_target(state, buffer) for buffer in framebuffer.colors)
    ]
    depth, stencil = (framebuffer.depth, framebuffer.stencil) if framebuffer.attaches_depth_stencil else (None, None)
    size = framebuffer.area.size
    if has_stores and not (colors or counter or depth or stencil):
        colors.append(_placeholder(driver.gpu, size))
    is_multisampled = size[2] > 1 and GL_MULTISAMPLE in state.enabled
    targets = RenderTargets(size, (*colors, *filter(None, [counter])), depth, stencil, is_multisampled)
    return framebuffer.targets.put(key, TargetState(driver.gpu.device, targets))


def update_framebuffer(driver: Driver, draw: DrawState, bits: int) -> int:
    framebuffer = framebuffer_state(driver.state, driver.state.draw_framebuffer)
    if not draw.is_fresh and framebuffer is draw.framebuffer:
        return 0
    draw.framebuffer = framebuffer
    return NEW_FRAMEBUFFER


def update_targets(driver: Driver, draw: DrawState, bits: int) -> int:
    targets = target_state(driver, draw, draw.framebuffer)
    if targets.advanced_output is not None:
        validate.advanced_blending(driver.state, targets.advanced_output, draw.program.output_traits.blend_support)
    previous = targets if draw.is_fresh else draw.targets
    draw.targets = targets
    if targets.traits_serial == previous.traits_serial:
        return 0 if targets is previous else NEW_PIPELINE_KEY
    changed = NEW_PIPELINE_KEY | dirty.DYNAMIC_STATE
    if targets.attachments_serial != previous.attachments_serial:
        changed |= RENDER_PASS
    return changed if targets.targets.multisample == previous.targets.multisample else changed | RASTER
