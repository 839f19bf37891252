"""Rules that set, save, restore and query plain state."""

from machine.core import NO_ENUM, Core, step
from machine.state import CLIENT_GROUPS, GENERATORS, GROUPS, INITIAL, ONES, TEXTURING
from wgl.enums import *

_COMPARISONS = range(GL_NEVER, GL_ALWAYS + 1)
_EQUATIONS = (GL_FUNC_ADD, GL_FUNC_SUBTRACT, GL_FUNC_REVERSE_SUBTRACT, GL_MIN, GL_MAX)
_FACTORS = (
    GL_ZERO,
    GL_ONE,
    *range(GL_SRC_COLOR, GL_SRC_ALPHA_SATURATE + 1),
    *range(GL_CONSTANT_COLOR, GL_ONE_MINUS_CONSTANT_ALPHA + 1),
)
_OPERATIONS = (GL_KEEP, GL_ZERO, GL_REPLACE, GL_INCR, GL_DECR, GL_INVERT, GL_INCR_WRAP, GL_DECR_WRAP)
_FRACTIONS, _MASKS = (0, 0.25, 0.5, 0.75, 1), (0xFF, 0xFF, 3, 0xF2)
# For each argument of a call: the values to try, and the variables that it sets.
_SETTERS = {
    "glAlphaFunc": [(_COMPARISONS, GL_ALPHA_TEST_FUNC), ((0, 0.3, 0.6), GL_ALPHA_TEST_REF)],
    "glBlendEquation": [(_EQUATIONS, GL_BLEND_EQUATION_RGB, GL_BLEND_EQUATION_ALPHA)],
    "glBlendEquationSeparate": [(_EQUATIONS, GL_BLEND_EQUATION_RGB), (_EQUATIONS, GL_BLEND_EQUATION_ALPHA)],
    "glBlendFunc": [(_FACTORS, GL_BLEND_SRC_RGB, GL_BLEND_SRC_ALPHA), (_FACTORS, GL_BLEND_DST_RGB, GL_BLEND_DST_ALPHA)],
    "glBlendFuncSeparate": [
        (_FACTORS, pname) for pname in (GL_BLEND_SRC_RGB, GL_BLEND_DST_RGB, GL_BLEND_SRC_ALPHA, GL_BLEND_DST_ALPHA)
    ],
    "glClearDepth": [(_FRACTIONS, GL_DEPTH_CLEAR_VALUE)],
    "glClearDepthf": [(_FRACTIONS, GL_DEPTH_CLEAR_VALUE)],
    "glClearStencil": [((0, 1, 255, 258), GL_STENCIL_CLEAR_VALUE)],
    "glCullFace": [((GL_FRONT, GL_BACK, GL_FRONT_AND_BACK), GL_CULL_FACE_MODE)],
    "glDepthFunc": [(_COMPARISONS, GL_DEPTH_FUNC)],
    "glDepthMask": [((0, 1, 1), GL_DEPTH_WRITEMASK)],
    "glFrontFace": [((GL_CW, GL_CCW), GL_FRONT_FACE)],
    "glLineWidth": [((1, 2), GL_LINE_WIDTH)],
    "glPixelZoom": [((1, 1, 2, -1, 0.5), GL_ZOOM_X), ((1, 1, 2, -1), GL_ZOOM_Y)],
    "glPointSize": [((1, 2, 3), GL_POINT_SIZE)],
    "glPrimitiveRestartIndex": [((0, 3), GL_PRIMITIVE_RESTART_INDEX)],
    "glShadeModel": [((GL_FLAT, GL_SMOOTH), GL_SHADE_MODEL)],
    "glStencilFunc": [(_COMPARISONS, GL_STENCIL_FUNC), ((0, 1, 3), GL_STENCIL_REF), (_MASKS, GL_STENCIL_VALUE_MASK)],
    "glStencilMask": [(_MASKS, GL_STENCIL_WRITEMASK)],
    "glStencilOp": [
        (_OPERATIONS, pname) for pname in (GL_STENCIL_FAIL, GL_STENCIL_PASS_DEPTH_FAIL, GL_STENCIL_PASS_DEPTH_PASS)
    ],
}
_FRAGMENT_OPERATIONS = {
    GL_BLEND: "glBlend",
    GL_DEPTH_TEST: "glDepth",
    GL_STENCIL_TEST: "glStencil",
    GL_ALPHA_TEST: "glAlpha",
    GL_CULL_FACE: "glCull",
}
_SWITCHES = [cap for cap in GROUPS[GL_ENABLE_BIT] if isinstance(cap, int)] + [GL_PRIMITIVE_RESTART]
_COLORS = (
    GL_CURRENT_COLOR,
    GL_CURRENT_RASTER_COLOR,
    GL_CURRENT_NORMAL,
    GL_ALPHA_TEST_REF,
    GL_DEPTH_RANGE,
    GL_DEPTH_CLEAR_VALUE,
)
_CLAMPED = (GL_COLOR_CLEAR_VALUE, GL_BLEND_COLOR)
_OF_A_UNIT = (GL_CURRENT_TEXTURE_COORDS, GL_CURRENT_RASTER_TEXTURE_COORDS, *TEXTURING, *GENERATORS)
_QUERIED = [key for key in INITIAL if isinstance(key, int)] + list(_OF_A_UNIT)
_TYPES = ("Boolean", "Integer", "Integer64", "Float", "Double")


class Variables(Core):
    def __init__(self):
        super().__init__()
        self.attribute_stacks = {"Attrib": [], "ClientAttrib": []}

    @step
    def set_variables(self):
        self._set_variables(self.numbers(4, *_SETTERS))

    def set_fragment_operations(self):
        for cap, prefix in _FRAGMENT_OPERATIONS.items():
            self.switch(cap, is_on := self.chance(0.2 if cap in (GL_ALPHA_TEST, GL_CULL_FACE) else 0.5))
            self._set_variables([name for name in _SETTERS if is_on and name.startswith(prefix)])

    def _set_variables(self, names):
        for name in names:
            arguments = [self.pick(*options) for options, *_ in _SETTERS[name]]
            if is_wrong := _SETTERS[name][0][0] in (_COMPARISONS, _EQUATIONS, _FACTORS, _OPERATIONS) and self.chance(
                0.1
            ):
                arguments[0] = NO_ENUM
            if self.call(name, *arguments, enum=is_wrong):
                for value, (_, *pnames) in zip(arguments, _SETTERS[name], strict=True):
                    self.values |= dict.fromkeys(pnames, value)

    @step
    def set_vectors(self):
        box = (*self.numbers(2, 0, 0, 1, -1), *self.numbers(2, 3, 4, 6, 6, 8, 0, -1))
        name, pname, values = self.pick(
            ("glScissor", GL_SCISSOR_BOX, box),
            ("glViewport", GL_VIEWPORT, box),
            ("glBlendColor", GL_BLEND_COLOR, self.color()),
            (self.pick("glDepthRange", "glDepthRangef"), GL_DEPTH_RANGE, self.numbers(2, *_FRACTIONS)),
        )
        if self.call(name, *values, value=values is box and min(box[2:]) < 0):
            self.values[pname] = values

    @step
    def set_modes(self):
        target = self.pick(GL_CLAMP_READ_COLOR, GL_CLAMP_VERTEX_COLOR, GL_CLAMP_FRAGMENT_COLOR)
        self.call("glClampColor", target, clamp := self.pick(GL_TRUE, GL_FALSE, GL_FIXED_ONLY))
        self.call("glHint", GL_GENERATE_MIPMAP_HINT, hint := self.pick(GL_FASTEST, GL_NICEST))
        self.values |= {target: clamp, GL_GENERATE_MIPMAP_HINT: hint}
        mode = self.pick(GL_FILL, GL_FRONT)  # the model draws no outlines
        self.call("glPolygonMode", GL_FRONT_AND_BACK, mode, enum=mode == GL_FRONT)

    @step
    def set_color_mask(self):
        mask, index = self.pick(ONES, self.numbers(4, 0, 1)), self.pick(None, None, 0, 1)
        self.call(*("glColorMask",) if index is None else ("glColorMaski", index), *mask)
        for each in range(2):
            if index in (None, each):
                self.values[GL_COLOR_WRITEMASK, each] = mask
            self.ask(self.values[GL_COLOR_WRITEMASK, each], f"glGet{self.pick(*_TYPES)}i_v", GL_COLOR_WRITEMASK, each)

    @step
    def flip_switches(self):
        for cap in self.numbers(3, *[GL_SCISSOR_TEST] * 4, *_SWITCHES):
            self.returns(self.values[cap], "glIsEnabled", cap)
            self.switch(cap, not self.values[cap])

    def _query(self, pname, type):
        value = self.values[(pname, self.unit) if pname in _OF_A_UNIT else pname]
        if pname == GL_COLOR_CLEAR_VALUE and isinstance(value[0], int):
            return
        if pname == GL_STENCIL_REF and not self.draw_framebuffer.source("stencil"):
            value = 0
        is_color = pname in _COLORS + _CLAMPED
        self.ask(self.clamped(value) if pname in _CLAMPED else value, f"glGet{type}v", pname, is_color=is_color)

    @step
    def query_variables(self):
        for pname in self.numbers(5, *_QUERIED):
            self._query(pname, self.pick(*_TYPES))

    def check_changed_variables(self):
        for pname in _QUERIED:
            key = (pname, self.unit) if pname in _OF_A_UNIT else pname
            if self.values[key] is not INITIAL[key]:
                self._query(pname, "Double")

    def _saved(self, kind, mask):
        """A function that restores what this mask covers. An object that was deleted meanwhile stays unbound."""
        groups = GROUPS if kind == "Attrib" else CLIENT_GROUPS
        values = {key: self.values[key] for bit, group in groups.items() if mask & bit for key in group}
        textures, buffers, arrays = dict(self.textures), dict(self.buffers), self.arrays
        parameters = {texture: dict(texture.parameters) for texture in textures.values()}
        (read, read_buffer), (draw, draw_buffers) = (
            (self.read_framebuffer, self.read_framebuffer.read_buffer),
            (self.draw_framebuffer, self.draw_framebuffer.draw_buffers),
        )
        contents = (dict(arrays.pointers), arrays.enabled, arrays.elements)

        def restore_server():
            if mask & GL_COLOR_BUFFER_BIT:
                draw.draw_buffers = draw_buffers
            if mask & GL_PIXEL_MODE_BIT:
                read.read_buffer = read_buffer
            for key, texture in textures.items() if mask & GL_TEXTURE_BIT else ():
                self.textures[key] = texture if self.is_alive("Texture", texture) else self.default_textures[key[0]]
                texture.parameters = dict(parameters[texture])

        def restore_client():
            targets = [GL_PIXEL_PACK_BUFFER, GL_PIXEL_UNPACK_BUFFER] if mask & GL_CLIENT_PIXEL_STORE_BIT else []
            if mask & GL_CLIENT_VERTEX_ARRAY_BIT:
                targets.append(GL_ARRAY_BUFFER)
                if not arrays.name or self.is_alive("VertexArray", arrays):
                    self.arrays, (arrays.pointers, arrays.enabled, arrays.elements) = arrays, contents
            for target in targets:
                self.buffers[target] = buffers[target] if self.is_alive("Buffer", buffers.get(target)) else None

        return values, restore_server if kind == "Attrib" else restore_client

    @step
    def push_attributes(self):
        kind = self.pick("Attrib", *self.attribute_stacks)
        bits, stack = GROUPS if kind == "Attrib" else CLIENT_GROUPS, self.attribute_stacks[kind]
        if len(stack) < 16:
            self.call(f"glPush{kind}", mask := sum(bit for bit in bits if self.chance(0.7)))
            stack.append(self._saved(kind, mask))

    @step
    def pop_attributes(self):
        for kind, stack in self.attribute_stacks.items():
            if self.call(f"glPop{kind}", underflow=not stack):
                values, restore = stack.pop()
                self.values |= values
                restore()
        self.ask(self.arrays.name, "glGetIntegerv", GL_VERTEX_ARRAY_BINDING)
