"""What all rules share: the model of a context, ways to pick arguments, and calls that are held to their outcome."""

import functools
import re
from collections import Counter
from dataclasses import dataclass, field

import numpy as np
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule
from support import gl, label

import wgl
from machine import bounds
from machine.objects import FORMATS, TARGETS, Framebuffer, Texture, VertexArray, plane_format
from machine.state import INITIAL, SIZE, UNITS
from wgl.enums import *

ERRORS = {
    "enum": GL_INVALID_ENUM,
    "value": GL_INVALID_VALUE,
    "operation": GL_INVALID_OPERATION,
    "framebuffer": GL_INVALID_FRAMEBUFFER_OPERATION,
    "underflow": GL_STACK_UNDERFLOW,
}
DTYPES = {"b": "i1", "ub": "u1", "s": "i2", "us": "u2", "i": "i4", "ui": "u4", "i64": "i8", "f": "f4", "d": "f8"}
DTYPES |= {"Boolean": "u1", "Integer": "i4", "Integer64": "i8", "Float": "f4", "Double": "f8"}
NO_ENUM = 0x7FFF


@dataclass
class Tally:
    accepted: Counter = field(default_factory=Counter)  # calls, by name
    refused: Counter = field(default_factory=Counter)
    compared: int = 0  # channels of texels
    pinned: int = 0  # those of them that the model bounded to 0.01

    def __str__(self):
        calls = f"{self.calls} calls, {self.refused.total()} refused"
        return f"{calls}; {self.compared} values compared, {self.pinned} of them bounded to 0.01"

    @property
    def calls(self):
        return self.accepted.total() + self.refused.total()


def step(method, kind=rule):
    """A rule. Its arguments depend on the state, so it draws them itself, from a generator that Hypothesis seeds."""

    def run(self, random):
        self.random, self.has_failed = random, True
        with np.errstate(all="ignore"):
            method(self)
        self.has_failed = False

    functools.update_wrapper(run, method, ("__name__", "__qualname__"))
    del run.__wrapped__
    return kind(random=st.randoms(use_true_random=True))(run)


first_step = functools.partial(step, kind=initialize)


def either(*faults):
    """Join the keywords of `Core.call`."""
    return {kind: any(each.get(kind) for each in faults) for kind in ERRORS}


class Core(RuleBasedStateMachine):
    adapter = None
    tally = Tally()

    def __init__(self):
        super().__init__()
        self.context = wgl.Context(SIZE, SIZE, adapter=self.adapter)
        self.context.make_current()
        self.log, self.has_failed = [], True  # until it is furnished
        self.values = dict(INITIAL)
        self.objects = {kind: {} for kind in ("Texture", "Renderbuffer", "Framebuffer", "Buffer", "VertexArray")}
        self.default_textures = {target: Texture(0, target) for target in TARGETS}
        self.textures = {(target, unit): self.default_textures[target] for target in TARGETS for unit in UNITS}
        self.window = self.read_framebuffer = self.draw_framebuffer = Framebuffer(0, {}, GL_BACK, (GL_BACK,))
        self.renderbuffer, self.buffers = None, {}
        self.default_arrays = self.arrays = VertexArray(0)
        stacks = (GL_MODELVIEW, GL_PROJECTION, GL_COLOR, *((GL_TEXTURE, unit) for unit in UNITS))
        self.matrices = {key: [np.identity(4)] for key in stacks}

    def pick(self, *options):
        return self.random.choice(options)

    def chance(self, probability=0.5):
        return self.random.random() < probability

    def numbers(self, count, *options):
        return tuple(self.pick(*options) for _ in range(count))

    def color(self):
        return self.numbers(4, 0.0, 0.25, 0.375, 0.75, 1.0, 0.125, 2.0, -0.375)

    def generator(self):
        return np.random.default_rng(self.random.getrandbits(32))

    def box(self, limits):
        """An offset and a size, now and then empty or outside."""
        offset = [self.random.randrange(limit or 1) * self.chance() for limit in limits]
        size = [self.random.randint(min(1, limit), limit - first) for first, limit in zip(offset, limits, strict=True)]
        if self.chance(0.12):
            self.pick(offset, size)[self.random.randrange(len(limits))] = self.pick(-1, 0, 7)
        return tuple(offset), tuple(size)

    def call(self, name, *arguments, **faults):
        """Say whether the call was accepted. Each keyword that is true names an error that it may raise instead."""
        expected = {ERRORS[kind] for kind, holds in faults.items() if holds}
        shown = (f"<{each.nbytes} bytes>" if getattr(each, "size", 0) > 16 else label(each) for each in arguments)
        self.log.append(f"{name}({', '.join(shown)})" + "  # refused" * bool(expected))
        try:
            self.result = getattr(wgl.gl if name.startswith("gl") else self.context, name)(*arguments)
        except wgl.GLError as error:
            assert error.err in expected, f"{label(error.err)} from {error}; expected {list(map(label, expected))}"
            self.tally.refused[name] += 1
            return False
        assert not expected, f"{name} was accepted; expected {list(map(label, expected))}"
        self.tally.accepted[name] += 1
        return True

    def returns(self, expected, name, *arguments, **faults):
        if self.call(name, *arguments, **faults):
            assert self.result == expected, f"{name} gave {self.result}, not {expected}"

    def ask(self, expected, name, *arguments, is_color=False, **faults):
        """A query into an array, of the type that its name gives. NaN is any value."""
        dtype = np.dtype(DTYPES[re.search(r"(Boolean|Integer64|Integer|Float|Double|i64|ui|us|[ifd])(i_)?v$", name)[1]])
        expected = np.array(expected, float).ravel()
        out = np.full(len(expected) + 1, 99, dtype)
        if not self.call(name, *arguments, out, **faults):
            assert (out == 99).all()
            return
        known, tolerance = ~np.isnan(expected), 1e-5 * np.abs(np.nan_to_num(expected)).max() + 1e-6
        if dtype == "u1":
            known, expected = known & ((expected == 0) | (np.abs(expected) > tolerance)), expected != 0
            tolerance = 0
        elif dtype.kind != "f" and is_color:  # section 2.2.2
            known, expected, tolerance = known & (np.abs(expected) <= 1), expected * (2**31 - 1), 2**31 * 1e-5
        elif dtype.kind != "f":
            expected, tolerance = np.where((expected == 2**32 - 1) & (dtype == "i4"), -1, expected), 0.501
        assert out[-1] == 99 and (np.abs(out[:-1] - expected.astype(float)) <= tolerance)[known].all(), (out, expected)

    def within(self, actual, expected):
        """Texels against their bounds."""
        low, high = np.broadcast_to(expected, (2, *actual.shape))
        wrong = ~((low <= actual) & (actual <= high) | np.isnan(low + high))
        assert not wrong.any(), f"at {np.argwhere(wrong)[0]}: {actual[wrong]} is outside {low[wrong]} to {high[wrong]}"
        self.tally.compared += actual.size
        self.tally.pinned += int((high - low <= 0.01).sum())

    def generate(self, kind, make):
        """A new name, which the caller must bind unless the second result says that its object exists."""
        names = np.zeros(1, "u4")
        is_created = self.chance() and make is not None
        self.call(f"gl{'Create' if is_created else 'Gen'}{kind}s", *(make if is_created else ()), 1, names)
        assert names[0] and names[0] not in self.objects[kind]
        self.returns(is_created, f"glIs{kind}", int(names[0]))
        return int(names[0]), is_created

    def any_object(self, kind):
        return self.pick(*self.objects[kind].values())

    def deleted(self, kind):
        """Delete an object and give it, unless it is the last."""
        if len(self.objects[kind]) > 1:
            victim = self.objects[kind].pop(self.any_object(kind).name)
            self.call(f"glDelete{kind}s", 2, np.array([victim.name, 0], "u4"))
            self.returns(False, f"glIs{kind}", victim.name)
            for framebuffer in (self.read_framebuffer, self.draw_framebuffer):
                attachments = framebuffer.attachments.items()
                framebuffer.attachments = {point: each for point, each in attachments if each.owner is not victim}
            return victim

    def is_alive(self, kind, found):
        return found is not None and self.objects[kind].get(found.name) is found

    @property
    def unit(self):
        return self.values[GL_ACTIVE_TEXTURE] - GL_TEXTURE0

    def select(self, *keys):
        return tuple(self.values[key] for key in keys)

    def switch(self, cap, on):
        self.call("glEnable" if on else "glDisable", cap)
        self.values[cap if cap in self.values else (cap, self.unit)] = int(on)

    def clamps(self, target, regions=None):
        """GL_FIXED_ONLY looks at the draw buffers, unless it is given others."""
        regions = regions or [layers[0] for _, layers in self.draw_framebuffer.targets("color")]
        is_fixed = all(plane_format(region.format, "color").kind.endswith("norm") for region in regions)
        return is_fixed if self.values[target] == GL_FIXED_ONLY else self.values[target]

    def clamped(self, color, target=GL_CLAMP_FRAGMENT_COLOR):
        return np.clip(color, 0, 1) if self.clamps(target) else np.asarray(color)

    def scissored(self, framebuffer):
        """Which pixels of a complete framebuffer may be written, shaped height, width, 1."""
        y, x = np.indices(framebuffer.size[::-1])[..., None]
        left, bottom, width, height = self.values[GL_SCISSOR_BOX]
        inside = (left <= x) & (x < left + width) & (bottom <= y) & (y < bottom + height)
        return inside | (not self.values[GL_SCISSOR_TEST])

    def write_masked(self, region, aspect, values, where, index=0):
        """Write the pixels of a framebuffer that `where` picks, under the write masks."""
        region, _ = region.cut(0, 0, *where.shape[1::-1])
        if aspect == "stencil":
            bits = self.values[GL_STENCIL_WRITEMASK] & 0xFF
            kept = 0 if bits == 0xFF else bounds.mapped(lambda old: old & ~bits, region.read(aspect))
            values = kept + bounds.mapped(lambda new: new & bits, values)
        else:
            where = where & np.array(
                self.values[GL_DEPTH_WRITEMASK if aspect == "depth" else (GL_COLOR_WRITEMASK, index)], bool
            )
        region.write(aspect, values, where)

    def read_faults(self, aspects):
        """Of reading the read framebuffer."""
        framebuffer = self.read_framebuffer
        return {
            "framebuffer": framebuffer.problems(),
            "operation": framebuffer.samples or not all(map(framebuffer.source, aspects)),
        }

    def choose_formats(self):
        """A few for each run, so that images often suit each other."""
        self.formats = ["GL_RGBA8", self.pick(*list(FORMATS)[:8]), *self.numbers(2, *FORMATS)]

    def any_format(self):
        name = self.pick(*self.formats)
        return name, gl(name)
