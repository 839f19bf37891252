"""Rules for framebuffer objects and renderbuffers, and for clearing."""

import numpy as np
from support import gl

from machine import bounds
from machine.core import DTYPES, step
from machine.objects import (
    BUFFER_BITS,
    FACES,
    POINTS,
    Attachment,
    Framebuffer,
    Image,
    Renderbuffer,
    aspects_of,
    is_integer,
)
from machine.textures import Addressing
from wgl.enums import *

_COLORS = (GL_COLOR_ATTACHMENT0, GL_COLOR_ATTACHMENT1)
_FLAT = {GL_TEXTURE_1D: "1D", GL_TEXTURE_2D: "2D", GL_TEXTURE_RECTANGLE: "2D"}
_CLEARS = {"color": GL_COLOR, "depth": GL_DEPTH, "stencil": GL_STENCIL}


class Framebuffers(Addressing):
    def bind_framebuffer(self, framebuffer, target=GL_FRAMEBUFFER):
        self.call("glBindFramebuffer", target, framebuffer.name)
        if target != GL_DRAW_FRAMEBUFFER:
            self.read_framebuffer = framebuffer
        if target != GL_READ_FRAMEBUFFER:
            self.draw_framebuffer = framebuffer

    def _named(self, framebuffer, is_named=None):
        """The word that goes in a call's name, and the first argument, which names this framebuffer."""
        if self.chance() if is_named is None else is_named:
            return "NamedFramebuffer", framebuffer.name
        self.bind_framebuffer(
            framebuffer, target := self.pick(GL_FRAMEBUFFER, GL_READ_FRAMEBUFFER, GL_DRAW_FRAMEBUFFER)
        )
        return "Framebuffer", target

    def _any_framebuffer(self):
        return self.pick(self.window, self.any_object("Framebuffer"), self.any_object("Framebuffer"))

    def make_framebuffer(self):
        name, is_created = self.generate("Framebuffer", [])
        framebuffer = self.objects["Framebuffer"][name] = Framebuffer(name)
        if not is_created:
            self.bind_framebuffer(framebuffer, self.pick(GL_READ_FRAMEBUFFER, GL_DRAW_FRAMEBUFFER))
        self._attach_texture(framebuffer)

    def _renderbuffer_named(self, renderbuffer, is_named):
        if is_named:
            return "NamedRenderbuffer", renderbuffer.name
        self.call("glBindRenderbuffer", GL_RENDERBUFFER, renderbuffer.name)
        self.renderbuffer = renderbuffer
        return "Renderbuffer", GL_RENDERBUFFER

    def _give_storage(self, renderbuffer, is_named):
        word, key = self._renderbuffer_named(renderbuffer, is_named)
        format = self.pick("GL_DEPTH24_STENCIL8", *self.formats)
        size, samples = self.numbers(2, 6, 6, 6, 6, 4, 7), self.pick((), (), (0,), (2,))
        self.call(f"gl{word}Storage{'Multisample' * len(samples)}", key, *samples, gl(format), *size)
        renderbuffer.image = Image(format, (*size, 1), 4 * any(samples))
        expected = {
            GL_RENDERBUFFER_HEIGHT: size[1],
            GL_RENDERBUFFER_SAMPLES: 4 * any(samples),
            GL_RENDERBUFFER_INTERNAL_FORMAT: gl(format),
        }
        for pname, value in expected.items():
            self.ask(value, f"glGet{word}Parameteriv", key, pname)
        self.ask(4, "glGetInternalformativ", GL_RENDERBUFFER, gl(format), GL_SAMPLES, 1)

    def make_renderbuffer(self):
        name, is_created = self.generate("Renderbuffer", [])
        self.objects["Renderbuffer"][name] = Renderbuffer(name)
        self._give_storage(self.objects["Renderbuffer"][name], is_created)

    @step
    def change_renderbuffers(self):
        if self.chance():
            self._give_storage(self.any_object("Renderbuffer"), self.chance())
        elif self.chance() or not (victim := self.deleted("Renderbuffer")):
            self.make_renderbuffer()
        elif victim is self.renderbuffer:
            self.renderbuffer = None
        self.ask(self.renderbuffer.name if self.renderbuffer else 0, "glGetIntegerv", GL_RENDERBUFFER_BINDING)

    @step
    def change_framebuffers(self):
        if self.chance() or not (victim := self.deleted("Framebuffer")):
            self.make_framebuffer()
        else:
            bound = (self.read_framebuffer, self.draw_framebuffer)
            self.read_framebuffer, self.draw_framebuffer = (self.window if each is victim else each for each in bound)
        self.ask(self.read_framebuffer.name, "glGetIntegerv", GL_READ_FRAMEBUFFER_BINDING)
        self.ask(self.draw_framebuffer.name, "glGetIntegerv", GL_DRAW_FRAMEBUFFER_BINDING)

    @step
    def bind_framebuffers(self):
        self.bind_framebuffer(self._any_framebuffer())
        if self.chance(0.4):
            self.bind_framebuffer(self._any_framebuffer(), self.pick(GL_READ_FRAMEBUFFER, GL_DRAW_FRAMEBUFFER))

    def _point_for(self, format):
        aspects = aspects_of(self.any_format()[0] if self.chance(0.05) else format)
        return (
            GL_DEPTH_STENCIL_ATTACHMENT if len(aspects) > 1 else POINTS.get(aspects[0], self.pick(_COLORS[0], *_COLORS))
        )

    def _attached(self, framebuffer, point, attachment):
        for each in POINTS.values() if point == GL_DEPTH_STENCIL_ATTACHMENT else [point]:
            framebuffer.attachments[each] = attachment

    def _attach_texture(self, framebuffer):
        address = self.address(is_named=True)
        texture, level, point = address.texture, address.level, self._point_for(address.format)
        layers = address.limits[1 if texture.target == GL_TEXTURE_1D_ARRAY else 2]
        layer, is_cube = self.random.randrange(layers or 1) * (texture.target not in _FLAT), len(texture.faces) > 1
        ending = {**_FLAT, GL_TEXTURE_3D: "3D", GL_TEXTURE_CUBE_MAP: "2D"}.get(texture.target, "Layer")
        ending = self.pick(ending, ending, ending, "", "" if texture.target in _FLAT else "Layer")
        word, key = self._named(framebuffer, False if "D" in ending else None)
        textarget = [FACES[layer] if is_cube else texture.target] * ("D" in ending)
        arguments = (key, point, *textarget, texture.name, level, *[layer] * (ending in ("3D", "Layer")))
        if self.call(f"gl{word}Texture{ending}", *arguments, value=0 < texture.immutable_levels <= level):
            is_layered = not ending and texture.target not in _FLAT
            self._attached(framebuffer, point, Attachment(texture, level, layer * bool(ending), is_layered))

    def _detach_all(self, framebuffer):
        for point in list(framebuffer.attachments):
            word, key = self._named(framebuffer)
            self.call(f"gl{word}Texture", key, point, 0, 0)
            del framebuffer.attachments[point]

    def attach_alone(self, framebuffer):
        """Read from one texture, and draw into it."""
        self._detach_all(framebuffer)
        self._attach_texture(framebuffer)
        self.bind_framebuffer(self.window if framebuffer.problems() else framebuffer)
        for point in set(_COLORS) & self.read_framebuffer.attachments.keys():
            self.call("glReadBuffer", point)
            self.call("glDrawBuffer", point)
            framebuffer.read_buffer, framebuffer.draw_buffers = point, (point,)

    @step
    def attach(self):
        framebuffer = self.any_object("Framebuffer")
        if framebuffer.problems():
            self._detach_all(framebuffer)
        if self.chance(0.7):
            self._attach_texture(framebuffer)
        else:
            renderbuffer, (word, key) = self.any_object("Renderbuffer"), self._named(framebuffer)
            point = self._point_for(renderbuffer.image.format)
            self.call(f"gl{word}Renderbuffer", key, point, GL_RENDERBUFFER, renderbuffer.name)
            self._attached(framebuffer, point, Attachment(renderbuffer))
        self._check_framebuffer(framebuffer)

    def _check_framebuffer(self, framebuffer):
        word, key = self._named(framebuffer)
        self.call(f"glCheck{word}Status", key, *[GL_FRAMEBUFFER] * ("Named" in word))
        assert self.result in (framebuffer.problems() or [GL_FRAMEBUFFER_COMPLETE])
        point = self.pick(*_COLORS, *POINTS.values())
        attachment, name = framebuffer.attachments.get(point), f"glGet{word}AttachmentParameteriv"
        self.ask(attachment.owner.name if attachment else 0, name, key, point, GL_FRAMEBUFFER_ATTACHMENT_OBJECT_NAME)
        faults = {"operation": not attachment, "enum": attachment and isinstance(attachment.owner, Renderbuffer)}
        self.ask(
            attachment.level if attachment else 0, name, key, point, GL_FRAMEBUFFER_ATTACHMENT_TEXTURE_LEVEL, **faults
        )

    @step
    def choose_buffers(self):
        for kind in ("ReadBuffer", "DrawBuffer", "DrawBuffers"):
            bound = self.read_framebuffer if kind == "ReadBuffer" else self.draw_framebuffer
            is_named = self.chance()
            framebuffer = self._any_framebuffer() if is_named else bound
            call = (f"glNamedFramebuffer{kind}", framebuffer.name) if is_named else (f"gl{kind}",)
            own = _COLORS if framebuffer.name else (GL_BACK_LEFT, GL_FRONT_LEFT)
            if kind == "DrawBuffers":
                buffers = self.pick(own, own[::-1], own[:1], own[:1], (GL_NONE, own[0]), (own[0], own[0]))
                if self.call(*call, len(buffers), np.array(buffers, "u4"), operation=len(set(buffers)) < len(buffers)):
                    framebuffer.draw_buffers = buffers
                continue
            buffer = self.pick(*own * 3, GL_NONE, GL_BACK, GL_FRONT_AND_BACK, _COLORS[0])
            if self.call(*call, buffer, operation=buffer and (buffer in _COLORS) != bool(framebuffer.name)):
                if kind == "ReadBuffer":
                    framebuffer.read_buffer = buffer
                else:
                    framebuffer.draw_buffers = (buffer,)
        self.ask(self.read_framebuffer.read_buffer, "glGetIntegerv", GL_READ_BUFFER)
        self.ask((*self.draw_framebuffer.draw_buffers, GL_NONE)[1], "glGetIntegerv", GL_DRAW_BUFFER1)

    def _clear(self, framebuffer, aspect, value, only=None):
        """A colour is undefined in a buffer of the other kind, floats or integers."""
        for index, layers in framebuffer.targets(aspect):
            is_defined = aspect != "color" or is_integer(layers[0].format) == isinstance(value[0], int)
            for layer in layers if only in (None, index) else ():
                values = bounds.exact(value) if is_defined else bounds.ANY
                self.write_masked(layer, aspect, values, self.scissored(framebuffer), index)

    @step
    def clear(self):
        framebuffer = self.draw_framebuffer
        if self.chance(0.7):
            name = self.pick("glClearColor", "glClearColor", "glClearColor", "glClearColorIiEXT", "glClearColorIuiEXT")
            self.call(name, *(color := self.numbers(4, 0, 1, 77) if "EXT" in name else self.color()))
            self.values[GL_COLOR_CLEAR_VALUE] = color
        mask = self.pick(*BUFFER_BITS, GL_COLOR_BUFFER_BIT, sum(BUFFER_BITS), sum(BUFFER_BITS), 1)
        if self.call("glClear", mask, value=mask == 1, framebuffer=framebuffer.problems()):
            values = self.select(GL_COLOR_CLEAR_VALUE, GL_DEPTH_CLEAR_VALUE, GL_STENCIL_CLEAR_VALUE)
            for (bit, aspect), value in zip(BUFFER_BITS.items(), values, strict=True):
                if mask & bit:
                    self._clear(framebuffer, aspect, value)

    @step
    def clear_buffer(self):
        is_named, index = self.chance(), self.pick(0, 0, 1)
        framebuffer = self._any_framebuffer() if is_named else self.draw_framebuffer
        name, *key = ("glClearNamedFramebuffer", framebuffer.name) if is_named else ("glClearBuffer",)
        depth, stencil, integers = self.pick(0, 0.25, 0.5, 1), self.pick(0, 3, 260), self.numbers(4, 0, 1, 77)
        suffix, values = self.pick(
            *[("f", {"color": self.color()})] * 2,
            (self.pick("i", "ui"), {"color": integers}),
            ("f", {"depth": depth}),
            ("i", {"stencil": stencil}),
            ("fi", {"depth": depth, "stencil": stencil}),
        )
        if suffix == "fi":
            call = (f"{name}fi", *key, GL_DEPTH_STENCIL, index, depth, stencil)
        else:
            ((aspect, value),) = values.items()
            call = (f"{name}{suffix}v", *key, _CLEARS[aspect], index, np.array(value, DTYPES[suffix], ndmin=1))
        if self.call(*call, value=index and "color" not in values, framebuffer=framebuffer.problems()):
            for aspect, value in values.items():
                self._clear(framebuffer, aspect, value, index)
