"""A Hypothesis state machine over the pixel path and fixed-function drawing: the calls of calls.txt.

Each rule makes GL calls, valid or not, and does the same to a NumPy model of a context. The model is written from the
specification on top of wgl.model, and takes nothing from wgl but the values of enums. It says which errors a call may
raise, and what every query and readback must give. Nothing is read back to keep it in step, so recorded work piles up
as it would in a program.
"""

from hypothesis import note

from machine.copies import Copies
from machine.core import either, first_step, step
from machine.drawing import Drawing
from machine.framebuffers import Framebuffers
from machine.imaging import Imaging
from machine.matrices import Matrices
from machine.messages import Messages
from machine.parameters import Parameters
from machine.textures import Textures
from machine.variables import Variables
from machine.vertices import Vertices
from machine.window import Window
from wgl.enums import *


class Machine(
    Copies, Drawing, Framebuffers, Imaging, Matrices, Messages, Parameters, Textures, Variables, Vertices, Window
):
    @first_step
    def furnish(self):
        self.choose_formats()
        self.paint_window()
        for _ in range(3):
            self.make_texture()
        self.make_buffer()
        self.make_renderbuffer()
        self.make_framebuffer()
        # Hypothesis leaves out many rules from each run. No run should be without these.
        self._run(self.churn, self.render, self.churn)

    def _run(self, *rules):
        for each in rules:
            each(self.random)
        self.has_failed = True  # until the rule that ran them is over

    def _clear_the_way(self):
        """Undo most of what would make the next calls errors, or their results undefined."""
        if self.chance(0.8):
            self._run(self.end_pixel_transfer)
            self.reset_matrices()
        if any(either(self.draw_faults(), self.read_faults(["color"])).values()):
            self.bind_framebuffer(self.window)

    @step
    def churn(self):
        """Copies among two levels and the window, and other work on them, which the recorder must keep in order."""
        self.focus = (self.address(), self.address())
        self._clear_the_way()
        writers = (self.clear, self.upload_box, self.clear_texture, self.copy_between_images, self.draw_rectangle)
        others = (self.copy_rects, self.blit, self.generate_mipmap, self.redefine_level, self.read_texture)
        for _ in range(6):
            if self.chance(0.3):
                self.attach_alone(self.any_object("Framebuffer"))
            self._run(self.copy_into_textures, self.pick(*writers * 2, *others))
        self.focus = ()
        self.check_changed_images()

    @step
    def render(self):
        """Draws under changing state."""
        self._clear_the_way()
        self.set_fragment_operations()
        if self.chance():
            self._run(self.choose_texturing, self.set_environment)
        draws = (self.draw_rectangle, self.draw_immediately, self.draw_arrays, self.draw_pixels, self.copy_pixels)
        between = (self.clear, self.upload_box, self.copy_into_textures, self.point_at_arrays, self.set_attributes)
        for _ in range(3):
            self._run(self.pick(*draws[:3], *draws), self.pick(*between))
            if self.chance():
                self.check_changed_images()

    @step
    def inspect(self):
        self.check_changed_images()

    def check_changed_images(self):
        """Read back all that has been written since it was last read, and leave the state as it was."""
        values, pack_buffer = dict(self.values), self.buffers.get(GL_PIXEL_PACK_BUFFER)
        self.call("glPushAttrib", GL_PIXEL_MODE_BIT | GL_COLOR_BUFFER_BIT | GL_TRANSFORM_BIT)
        self.call("glPushClientAttrib", GL_CLIENT_PIXEL_STORE_BIT)
        self.bind_buffer(GL_PIXEL_PACK_BUFFER, None)
        self.call("glPixelStorei", GL_PACK_SWAP_BYTES, False)
        self._run(self.end_pixel_transfer)
        self.call("glMatrixMode", GL_COLOR)
        self.call("glLoadIdentity")
        self.check_changed_textures()
        self.check_changed_framebuffers()
        self.call("glLoadMatrixd", self.matrices[GL_COLOR][-1].T.copy())
        self.call("glPopClientAttrib")
        self.call("glPopAttrib")
        self.values, self.buffers[GL_PIXEL_PACK_BUFFER] = values, pack_buffer

    def check_everything(self):
        self.check_changed_variables()
        self.check_every_buffer()
        self.check_changed_images()

    def teardown(self):
        try:
            if not self.has_failed:
                self.check_everything()
        finally:
            note("\n".join(self.log))
            self.context.close()
