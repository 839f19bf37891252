"""What a watcher is told of a draw."""

from collections.abc import Iterable

from wgl.enums import *
from wgl.formats.encoding import Aspect
from wgl.formats.geometry import Box
from wgl.ops.watch import Watcher
from wgl.state.context import State
from wgl.validate.drawing import Sampled

_TESTS = {Aspect.DEPTH: GL_DEPTH_TEST, Aspect.STENCIL: GL_STENCIL_TEST}


def watch(watcher: Watcher, state: State, sampled: Iterable[Sampled], area: Box, layers: int) -> None:
    written = [
        (aspect, surface)
        for aspect in Aspect
        for _, attachment in state.draw_framebuffer.draw_attachments(aspect)
        if aspect is Aspect.COLOR or _TESTS[aspect] in state.enabled
        for surface in attachment.each_layer()[:layers]
    ]
    for texture, numbers in sampled:
        for (number, _), level in texture.levels.items():
            if number in numbers:
                for _, surface in written:
                    watcher.draws_while_sampling(surface, level)
        base = texture.levels[numbers[0], 0]
        watcher.samples(base.surface, next(iter(base.planes)))
    # Which pixels a draw covers is not known here. Counting all that it could cover raises no false alarm.
    for aspect, surface in written:
        watcher.wrote(surface.crop(area._replace(depth=surface.box.depth)), aspect)
