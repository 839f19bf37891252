"""Rules for the default framebuffer, and for reading framebuffers back."""

from support import gl

from machine.core import step
from machine.memory import BYTES, decode, plain_client
from machine.objects import FORMATS, POINTS, Attachment, Image, Renderbuffer, aspect_at, aspects_of, is_integer
from machine.state import SIZE
from machine.transfer import Transfer
from wgl.enums import *

_BUFFERS = {(GL_BACK_LEFT,): "GL_RGBA8", (GL_FRONT_LEFT,): "GL_RGBA8", tuple(POINTS.values()): "GL_DEPTH24_STENCIL8"}


class Window(Transfer):
    def _size_window(self, size):
        for points, format in _BUFFERS.items():
            image = Image(format, (*size, 1))
            if old := self.window.attachments.get(points[0]):
                kept, _ = old.layers()[0].cut(0, 0, *size)
                for aspect in image.planes:
                    kept._replace(images=[image]).write(aspect, kept.read(aspect))
            self.window.attachments |= dict.fromkeys(points, Attachment(Renderbuffer(0, image)))

    def _buffer(self, point):
        return self.window.attachments[point].layers()[0]

    def paint_window(self):
        """So that the first copies have something to tell apart."""
        self._size_window((SIZE, SIZE))
        for point, client in ((GL_BACK_LEFT, BYTES), (GL_DEPTH_ATTACHMENT, FORMATS["GL_DEPTH24_STENCIL8"])):
            data = self.random_pixels(client, (SIZE, SIZE, 1))
            self.call("glDrawPixels", SIZE, SIZE, *map(gl, client), data.ravel())
            for aspect, values in decode(data, client).items():
                self._buffer(point).write(aspect, values)

    @step
    def swap_or_resize(self):
        if self.chance():
            self.call("swap_buffers")
            self._buffer(GL_FRONT_LEFT).write("color", self._buffer(GL_BACK_LEFT).read("color"))
        else:
            self.call("resize", *(size := self.numbers(2, 5, 6, 7)))
            self._size_window(size)
        self.call("screenshot", is_front := self.chance())
        self.check_array(
            self.result[::-1].copy(), BYTES, self._buffer(GL_FRONT_LEFT if is_front else GL_BACK_LEFT).read("color")
        )

    @step
    def read_pixels(self):
        source = self.read_framebuffer.source(self.pick("color", "color", "color", "depth", "stencil"))
        client = self.client_for(source.format if source else "GL_RGBA8")
        aspects, corner, size = aspects_of(client[0]), self.numbers(2, 0, 0, 0, 1, -1), self.numbers(2, 6, 6, 7, 3, 0)
        sources = list(map(self.read_framebuffer.source, aspects))
        if all(sources) and (
            len({each.size for each in sources}) > 1 or is_integer(sources[0].format) != is_integer(client[0])
        ):
            return
        place = self.destination(client, self.convolved_size((*size, 1), 2, client[0]), 2)
        name = self.pick("glReadPixels", "glReadnPixels")
        if self.download(name, place, *corner, *size, is_sized=name != "glReadPixels", **self.read_faults(aspects)):
            planes, skipped = self.from_framebuffer(aspects, *corner, *size)
            if "color" in planes and not is_integer(client[0]) and self.clamps(GL_CLAMP_READ_COLOR, sources):
                planes["color"] = planes["color"].clip(0, 1)
            self.received(place, planes, skipped)

    def check_changed_framebuffers(self):
        """Pixel transfer must be off, and no pack buffer bound."""
        self.call("glClampColor", GL_CLAMP_READ_COLOR, GL_FALSE)
        for framebuffer in (self.window, *self.objects["Framebuffer"].values()):
            is_readable = not (framebuffer.problems() or framebuffer.samples)
            for point, attachment in framebuffer.attachments.items() if is_readable else ():
                aspect, region = aspect_at(point), attachment.layers()[0]
                if aspect not in region.images[0].unchecked:
                    continue
                client = plain_client(region.format, aspect)
                self.call("glBindFramebuffer", GL_READ_FRAMEBUFFER, framebuffer.name)
                self.call("glReadBuffer", point if aspect == "color" else GL_NONE)
                self.call("glReadPixels", 0, 0, *region.size[:2], *map(gl, client))
                self.check_array(self.result, client, region.read(aspect))
                region.images[0].unchecked.remove(aspect)
                self.call("glReadBuffer", framebuffer.read_buffer)
        self.call("glBindFramebuffer", GL_READ_FRAMEBUFFER, self.read_framebuffer.name)
