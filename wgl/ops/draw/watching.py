"""What a watcher is told of a draw."""

from wgl.enums import *
from wgl.formats.encoding import Aspect
from wgl.ops.draw_state import DrawState
from wgl.ops.driver import Driver
from wgl.ops.sync.dynamic_state import scissor_of
from wgl.state.context import State
from wgl.validate.drawing import Sampled

_TESTS = {Aspect.DEPTH: GL_DEPTH_TEST, Aspect.STENCIL: GL_STENCIL_TEST}


def _sampled_textures(state: State, draw: DrawState) -> list[Sampled]:
    """Return the complete textures that the draw samples."""
    found = []
    for slot in draw.sampler_slots:
        unit = state.units[slot.unit]
        texture = unit.textures[slot.target]
        found.append(Sampled(texture, texture.sampled_levels(unit.sampling(texture))))
    return [each for each in found if each.levels]


def watch_draw(driver: Driver, draw: DrawState, layers: int) -> None:
    """`layers` is how many layers of the framebuffer the draw may write."""
    state, watcher = driver.state, driver.watcher
    if driver.inspector and not draw.inputs.pixels:
        driver.inspector.drew(draw.mode)
    if not (watcher and layers):
        return
    written = [
        (aspect, surface)
        for aspect in Aspect
        for _, attachment in state.draw_framebuffer.draw_attachments(aspect)
        if aspect is Aspect.COLOR or _TESTS[aspect] in state.enabled
        for surface in attachment.each_layer()[:layers]
    ]
    for texture, numbers in _sampled_textures(state, draw):
        for (number, _), level in texture.levels.items():
            if number in numbers:
                for _, surface in written:
                    watcher.draws_while_sampling(surface, level)
        base = texture.levels[numbers[0], 0]
        watcher.samples(base.surface, next(iter(base.planes)))
    # Which pixels a draw covers is not known here. Counting all that it could cover raises no false alarm.
    for aspect, surface in written:
        watcher.wrote(surface.crop(scissor_of(draw)._replace(depth=surface.box.depth)), aspect)
