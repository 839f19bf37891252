"""Lists the features that a program uses and WebGPU lacks. wgl emulates them; a port would have to replace them."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from wgl.enums import *
from wgl.errors import enum_name, primitive_name
from wgl.glsl.ir.visitor import expressions_in
from wgl.glsl.program import Program
from wgl.glsl.tree import Stage
from wgl.ops.vertices.primitives import VERTICES_PER_PRIMITIVE
from wgl.ops.vertices.vertex_formats import element_bytes
from wgl.state.context import State
from wgl.state.objects.buffers import ArrayPointer
from wgl.state.objects.samplers import WRAP_PARAMETERS
from wgl.state.objects.textures import DEFAULT_PARAMETERS, SWIZZLE_PARAMETERS, Texture
from wgl.state.objects.vertex_arrays import PACKED_TYPES
from wgl.state.units import Unit
from wgl.state.variables import BACK_STENCIL, CLIP_CAPABILITIES, FRONT_STENCIL


class MissingFeature(NamedTuple):
    feature: str  # completes the message "WebGPU has no ..."
    advice: str


_AS_QUADS = "expand each into a quad of two triangles in the vertex shader"
_MODES = {
    GL_LINE_LOOP: "draw a line strip that repeats its first vertex",
    **dict.fromkeys((GL_TRIANGLE_FAN, GL_QUADS, GL_QUAD_STRIP, GL_POLYGON), "draw indexed triangles"),
    **dict.fromkeys(
        (GL_LINES_ADJACENCY, GL_LINE_STRIP_ADJACENCY, GL_TRIANGLES_ADJACENCY, GL_TRIANGLE_STRIP_ADJACENCY),
        "read the neighbours from a storage buffer",
    ),
}
# Each capability, with the vertex count of the primitives that it affects, or None if it affects all.
_CAPABILITIES: dict[int, tuple[int | None, MissingFeature]] = {
    GL_COLOR_LOGIC_OP: (
        None,
        MissingFeature("logic ops", "blend instead, or copy the target and combine in the shader"),
    ),
    GL_ALPHA_TEST: (None, MissingFeature("alpha test", "discard in the fragment shader")),
    GL_POINT_SMOOTH: (1, MissingFeature("smooth points", "work out coverage in the fragment shader, or multisample")),
    GL_LINE_SMOOTH: (2, MissingFeature("smooth lines", "work out coverage in the fragment shader, or multisample")),
    GL_LINE_STIPPLE: (2, MissingFeature("line stipple", "pass the distance along the line, and discard by it")),
    GL_POLYGON_SMOOTH: (3, MissingFeature("smooth polygons", "multisample")),
    GL_POLYGON_STIPPLE: (3, MissingFeature("polygon stipple", "discard by the fragment's position")),
}
_WRAPS = {
    GL_CLAMP_TO_BORDER: MissingFeature("border colours (GL_CLAMP_TO_BORDER)", "test the coordinates in the shader"),
    GL_CLAMP: MissingFeature("border colours (GL_CLAMP)", "use GL_CLAMP_TO_EDGE"),
    GL_MIRROR_CLAMP_TO_EDGE: MissingFeature(
        "GL_MIRROR_CLAMP_TO_EDGE", "take the coordinates' absolute value in the shader"
    ),
}
_TARGETS = {
    GL_TEXTURE_1D_ARRAY: MissingFeature("1D array textures", "use a 2D array that is one texel high"),
    GL_TEXTURE_RECTANGLE: MissingFeature("rectangle textures", "divide the coordinates by the size of a 2D texture"),
    GL_TEXTURE_BUFFER: MissingFeature("buffer textures", "read a storage buffer"),
    GL_TEXTURE_2D_MULTISAMPLE_ARRAY: MissingFeature("multisample array textures", "use a texture for each layer"),
}
_WRAPPED_AXES = {GL_TEXTURE_1D: 1, GL_TEXTURE_1D_ARRAY: 1, GL_TEXTURE_3D: 3, GL_TEXTURE_CUBE_MAP: 0}
_PIXELS = MissingFeature("pixel rectangles or bitmaps", "draw a textured quad")
_MIPMAPS = MissingFeature("call that makes mipmaps", "render each level from the one before")
_BLITS = MissingFeature("blits", "copy between textures of one format, resolve in the pass, or draw a textured quad")
_CALLS = {
    "glBegin": MissingFeature("immediate mode", "put the vertices in a buffer"),
    "glNewList": MissingFeature("display lists", "keep buffers, or record a render bundle"),
    "glAccum": MissingFeature("accumulation buffer", "blend into a float texture"),
    "glSelectBuffer": MissingFeature("selection mode", "draw ids into an integer texture, and read it back"),
    "glFeedbackBuffer": MissingFeature("feedback mode", "transform the vertices in a compute pass"),
    "glBeginTransformFeedback": MissingFeature("transform feedback", "write a storage buffer in a compute pass"),
    "glBeginConditionalRender": MissingFeature("conditional rendering", "write the arguments of an indirect draw"),
    **dict.fromkeys(("glDrawPixels", "glCopyPixels", "glBitmap"), _PIXELS),
    **dict.fromkeys(("glGenerateMipmap", "glGenerateTextureMipmap"), _MIPMAPS),
    **dict.fromkeys(("glBlitFramebuffer", "glBlitNamedFramebuffer"), _BLITS),
}


def in_call(name: str, arguments: Sequence[Any]) -> Iterator[MissingFeature]:
    if name in _CALLS:
        yield _CALLS[name]
    if name.startswith(("glDraw", "glMultiDraw")) and "Elements" in name:
        type = arguments[4 if "Range" in name else 1 if "Indirect" in name else 2]
        if type == GL_UNSIGNED_BYTE:
            yield MissingFeature("8-bit indices", "use GL_UNSIGNED_SHORT")


def in_program(program: Program) -> Iterator[MissingFeature]:
    if Stage.TESS_EVALUATION in program.stages:
        yield MissingFeature("tessellation", "draw instances of a mesh that is already divided, or use a compute pass")
    if "geometry" in program.stages:
        yield MissingFeature("geometry shaders", "expand in the vertex shader with instances, or in a compute pass")
    bodies = [function.body for shader in program.stages.values() for function in shader.functions]
    if any("double" in expression.type.bases for expression in expressions_in(bodies)):
        yield MissingFeature("doubles", "use floats, or a pair of floats for each value")


def _of_array(pointer: ArrayPointer) -> Iterator[MissingFeature]:
    if not pointer.buffer:
        yield MissingFeature("client arrays", "put the vertices in a buffer")
    if pointer.divisor > 1:
        yield MissingFeature("divisors above 1", "index a storage buffer by the instance")
    is_wide = pointer.type in (GL_INT, GL_UNSIGNED_INT) and pointer.is_normalised
    is_packed = pointer.type in PACKED_TYPES and pointer.type != GL_UNSIGNED_INT_2_10_10_10_REV
    if is_wide or is_packed or pointer.type in (GL_DOUBLE, GL_FIXED) or element_bytes(pointer) in (3, 6):
        yield MissingFeature(
            f"vertex format of {pointer.size} x {enum_name(pointer.type)}", "pad it to four, or use floats"
        )


def _of_rasterising(state: State, program: Program | None, primitive_size: int) -> Iterator[MissingFeature]:
    values, enabled = state.values, state.enabled
    yield from (
        missing_feature
        for capability, (acts_on, missing_feature) in _CAPABILITIES.items()
        if capability in enabled and acts_on in (None, primitive_size)
    )
    writes_size = program and any(each.name == "gl_PointSize" for used in program.used.values() for each in used)
    is_sized_by_shader = writes_size and (state.profile.is_es or GL_PROGRAM_POINT_SIZE in enabled)
    if primitive_size == 1 and (is_sized_by_shader or values[GL_POINT_SIZE] > 1):
        yield MissingFeature("points wider than a pixel", _AS_QUADS)
    if primitive_size == 2 and values[GL_LINE_WIDTH] > 1:
        yield MissingFeature("wide lines", _AS_QUADS)
    if primitive_size == 3 and set(values[GL_POLYGON_MODE]) != {GL_FILL}:
        yield MissingFeature("polygon mode", "draw the edges as lines, or the corners as points")
    if not enabled.isdisjoint(CLIP_CAPABILITIES):
        yield MissingFeature("clip planes, and clip distances only as a feature", "discard by an interpolated distance")
    inputs = program.used.get(Stage.FRAGMENT, ()) if program else ()
    is_flat = any(each.interpolation == "flat" for each in inputs) or values[GL_SHADE_MODEL] == GL_FLAT
    if primitive_size > 1 and is_flat and values[GL_PROVOKING_VERTEX] == GL_LAST_VERTEX_CONVENTION:
        yield MissingFeature("flat shading from the last vertex", "put the value on each primitive's first vertex")
    # [1:4] selects the stencil reference and the two masks.
    if (
        primitive_size == 3
        and GL_STENCIL_TEST in enabled
        and state.select(FRONT_STENCIL)[1:4] != state.select(BACK_STENCIL)[1:4]
    ):
        yield MissingFeature("separate stencil reference or masks for each face", "draw each face apart")


def in_draw(state: State, program: Program | None, mode: int, has_arrays: bool) -> Iterator[MissingFeature]:
    stages = program.stages if program else {}
    if "vertex" not in stages or ("fragment" not in stages and GL_RASTERIZER_DISCARD not in state.enabled):
        yield MissingFeature("fixed function", "write a vertex and a fragment shader")
    if mode in _MODES:
        yield MissingFeature(primitive_name(mode), _MODES[mode])
    for key in sorted(state.vertex_array.enabled) if has_arrays else ():
        yield from _of_array(state.vertex_array.pointer(key))
    if GL_PRIMITIVE_RESTART in state.enabled and state.values[GL_PRIMITIVE_RESTART_INDEX] not in (2**16 - 1, 2**32 - 1):
        yield MissingFeature("choice of restart index", "use the largest value of the index type")
    primitive_size = (program and program.emitted_vertices) or VERTICES_PER_PRIMITIVE[mode]
    if GL_RASTERIZER_DISCARD not in state.enabled:
        yield from _of_rasterising(state, program, primitive_size)


def in_texture(unit: Unit, texture: Texture) -> Iterator[MissingFeature]:
    target, sampling = texture.target.enum, unit.sampling(texture)
    if target in _TARGETS:
        yield _TARGETS[target]
    for pname in WRAP_PARAMETERS[: _WRAPPED_AXES.get(target, 2)]:
        if sampling[pname] in _WRAPS:
            yield _WRAPS[sampling[pname]]
    if any(any(level.border) for level in texture.levels.values()):
        yield MissingFeature("texture borders", "make the border part of the image")
    if sampling[GL_TEXTURE_LOD_BIAS] or unit.environment[GL_TEXTURE_LOD_BIAS]:
        yield MissingFeature("bias in a sampler", "use textureSampleBias")
    if any(texture.parameters[pname] != DEFAULT_PARAMETERS[pname] for pname in SWIZZLE_PARAMETERS):
        yield MissingFeature("texture swizzle, but as a feature", "swizzle in the shader")
    base = level.format.base if (level := texture.levels.get((texture.base_level, 0))) else None
    if base in (GL_ALPHA, GL_LUMINANCE, GL_LUMINANCE_ALPHA, GL_INTENSITY):
        yield MissingFeature(f"{enum_name(base)} textures", "use a red or red-green format, and swizzle in the shader")
