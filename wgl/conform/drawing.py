"""Cases that draw. Each picture follows from the specification, and no pixel's centre lies on an outline."""

from collections.abc import Iterator

import numpy as np

from wgl.conform.scenes import CORNERS, SIDE, VERTEX, Scene, X, Y, channels
from wgl.conform.scripts import Case

_RED, _GREEN = (1, 0, 0, 0), (0, 1, 0, 0)
_LEFT_HALF = [(-1, -1), (0, -1), (-1, 1), (0, 1)]


def _shared_edges_cover_once(scene: Scene) -> Case:
    scene.shade()
    scene.call("glEnable", "GL_BLEND")
    scene.call("glBlendFunc", "GL_ONE", "GL_ONE")
    scene.draw("GL_TRIANGLE_FAN", [(0, 0), (-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)], (0.4, 0, 0, 0))
    return scene.expect("shared-edges-cover-once", channels(0.4))


def _fragment_coordinates(scene: Scene) -> Case:
    scene.shade(f"gl_FragCoord / vec4({SIDE}, {SIDE}, 1, 1)")
    scene.draw("GL_TRIANGLE_STRIP", [(x, y, 0.5 * x) for x, y in CORNERS])
    return scene.expect("fragment-coordinates", channels(X, Y, 0.25 + 0.5 * X, 1))


def _perspective(scene: Scene) -> Case:
    scene.shade()
    scene.attribute(1, [(x > 0, 0, 0, 0) for x, _ in CORNERS])
    scene.draw("GL_TRIANGLE_STRIP", [(x * (2 + x), y * (2 + x), 0, 2 + x) for x, y in CORNERS])
    return scene.expect("perspective-interpolation", channels(X / 3 / (1 - X + X / 3)))


def _provoking_vertex(scene: Scene) -> Case:
    scene.program(
        "flat in vec4 value;\nout vec4 color;\nvoid main() { color = value; }",
        VERTEX.replace("out vec4", "flat out vec4"),
    )
    scene.attribute(1, [(0.2, 0, 0, 0), (0.4, 0, 0, 0), (0.6, 0, 0, 0)])
    scene.draw("GL_TRIANGLES", [(-1, -1), (3, -1), (-1, 3)])
    return scene.expect("last-vertex-provokes", channels(0.6))


def _facing(scene: Scene) -> Case:
    scene.shade("vec4(gl_FrontFacing, !gl_FrontFacing, 0, 0)")
    scene.cover()
    scene.draw("GL_TRIANGLE_STRIP", [(x, -y) for x, y in _LEFT_HALF])
    return scene.expect("front-facing", channels(X > 0.5, X < 0.5))


def _derivatives(scene: Scene) -> Case:
    scene.shade("vec4(dFdx(value.x), dFdy(value.y), fwidth(value.x - value.y), 0)")
    scene.attribute(1, [(x, 2 * y) for x, y in CORNERS])
    scene.cover()
    return scene.expect("derivatives", channels(2 / SIDE, 4 / SIDE, 6 / SIDE))


def _depth(scene: Scene) -> Case:
    scene.shade()
    scene.call("glEnable", "GL_DEPTH_TEST")
    scene.cover(_RED)
    scene.draw("GL_TRIANGLE_STRIP", [(x, y, 2 * y) for x, y in CORNERS], _GREEN)
    is_nearer = (Y > 0.25) & (Y < 0.5)  # below that, the near plane clips it
    return scene.expect("depth-test-and-clipping", channels(~is_nearer, is_nearer))


def _stencil(scene: Scene) -> Case:
    scene.shade()
    scene.call("glEnable", "GL_STENCIL_TEST")
    scene.call("glStencilOp", "GL_KEEP", "GL_KEEP", "GL_DECR_WRAP")
    scene.draw("GL_TRIANGLE_STRIP", _LEFT_HALF, _RED)
    scene.call("glStencilFunc", "GL_NOTEQUAL", 255, 255)
    scene.cover(_GREEN)
    return scene.expect("stencil-wraps", channels(X < 0.5, X > 0.5))


def _blending(scene: Scene) -> Case:
    scene.shade()
    scene.cover((0.8, 0.6, 0.2, 0.4))
    scene.call("glEnable", "GL_BLEND")
    scene.call("glBlendColor", 0.5, 0.25, 1, 0)
    scene.call("glBlendEquationSeparate", "GL_FUNC_REVERSE_SUBTRACT", "GL_MAX")
    scene.call("glBlendFunc", "GL_CONSTANT_COLOR", "GL_SRC_ALPHA")
    scene.cover((0.2, 0.4, 1, 0.6))
    return scene.expect("blend-equations", channels(0.8 * 0.6 - 0.1, 0.6 * 0.6 - 0.1, 0, 0.6), steps=2)


def _point(scene: Scene) -> Case:
    scene.shade("vec4(gl_PointCoord, 1, 0)")
    if scene.profile == "core":
        scene.call("glEnable", "GL_PROGRAM_POINT_SIZE")
    scene.draw("GL_POINTS", [(0, 0)])
    is_inside = (abs(X - 0.5) < 0.25) & (abs(Y - 0.5) < 0.25)
    return scene.expect("point-coordinates", channels(2 * X - 0.5, 1.5 - 2 * Y, 1) * is_inside[..., None])


def _instances(scene: Scene) -> Case:
    moved = VERTEX.replace(
        "= position", "= position * vec4(0.25, 1, 1, 1) + vec4(float(gl_InstanceID) / 2.0 - 0.75, 0, 0, 0)"
    )
    scene.program("in vec4 value;\nout vec4 color;\nvoid main() { color = value; }", moved)
    scene.attribute(0, CORNERS)
    scene.attribute(1, [_RED, _GREEN])
    scene.call("glVertexAttribDivisor", 1, 3)
    scene.call("glDrawArraysInstanced", "GL_TRIANGLE_STRIP", 0, 4, 4)
    return scene.expect("instances-with-a-divisor", channels(X < 0.75, X > 0.75))


def _restart(scene: Scene) -> Case:
    scene.shade("vec4(1)")
    scene.attribute(0, [(x, y) for x in (-1, -0.5, 0.5, 1) for y in (-1, 1)])
    scene.buffer("GL_ELEMENT_ARRAY_BUFFER", [0, 1, 2, 3, 255, 4, 5, 6, 7], "u1")
    scene.call("glEnable", "GL_PRIMITIVE_RESTART" + "_FIXED_INDEX" * (scene.profile == "gles"))
    if scene.profile == "core":
        scene.call("glPrimitiveRestartIndex", 255)
    scene.call("glDrawElements", "GL_TRIANGLE_STRIP", 9, "GL_UNSIGNED_BYTE", None)
    return scene.expect("restart-of-byte-indices", channels(*[abs(X - 0.5) > 0.25] * 4))


def _sampled(scene: Scene, wrap: str, filter: str) -> np.ndarray:
    """Draw a texture of 4 by 4 texels, with coordinates from about -0.5 to 1.5 so that it wraps."""
    texture = scene.texture("texture", "GL_TEXTURE_2D", "GL_RGBA8", (4, 4, 1))
    for pname, value in {"MIN_FILTER": filter, "MAG_FILTER": filter, "WRAP_S": wrap, "WRAP_T": wrap}.items():
        scene.call("glTexParameteri", "GL_TEXTURE_2D", f"GL_TEXTURE_{pname}", value)
    scene.shade("texture(image, gl_FragCoord.xy / 4.0 - 0.5625)", "uniform sampler2D image;")
    scene.cover()
    return np.asarray(texture.texels[0])


def _wrapping(scene: Scene, wrap: str, padding: str) -> Case:
    texels = np.pad(_sampled(scene, wrap, "GL_LINEAR"), [(3, 2), (3, 2), (0, 0)], padding)  # type: ignore[call-overload]
    rows = 0.25 * texels[:-1] + 0.75 * texels[1:]
    return scene.expect(f"linear-filter/{wrap.removeprefix('GL_')}", 0.25 * rows[:, :-1] + 0.75 * rows[:, 1:], steps=2)


def _level_of_detail(scene: Scene) -> Case:
    scene.call("glBindTexture", "GL_TEXTURE_2D", "glGenTextures(1)")
    for level, side in enumerate((4, 2, 1)):
        pixels = f"np.full({4 * side * side}, {100 * level}, 'u1')"
        scene.call(
            "glTexImage2D", "GL_TEXTURE_2D", level, "GL_RGBA8", side, side, 0, "GL_RGBA", "GL_UNSIGNED_BYTE", pixels
        )
    scene.call("glTexParameteri", "GL_TEXTURE_2D", "GL_TEXTURE_MIN_FILTER", "GL_NEAREST_MIPMAP_NEAREST")
    samples = "texture(image, gl_FragCoord.xy / 2.0).r, texture(image, gl_FragCoord.xy / 2.0, 1.0).r"
    scene.shade(f"vec4({samples}, textureLod(image, vec2(0), 9.0).r, 0)", "uniform sampler2D image;")
    scene.cover()
    return scene.expect("level-of-detail", channels(100 / 255, 200 / 255, 200 / 255))


def _logic_op(scene: Scene) -> Case:
    scene.shade()
    scene.cover((0b1100 / 255, 1, 0, 0))
    scene.call("glEnable", "GL_COLOR_LOGIC_OP")
    scene.call("glLogicOp", "GL_XOR")
    scene.cover((0b1010 / 255, 0.2, 0, 0))
    return scene.expect("logic-op", channels(0b0110 / 255, 0.8), steps=0.1)


def _geometry_shader(scene: Scene) -> Case:
    geometry = """layout(points) in;
layout(triangle_strip, max_vertices = 4) out;
out vec4 tint;
void main() {
    for (int corner = 0; corner < 4; corner++) {
        tint = vec4(gl_PrimitiveIDIn, 1, 0, 0);
        gl_Position = gl_in[0].gl_Position + vec4(corner & 1, corner >> 1, 0, 0);
        EmitVertex();
    }
}"""
    scene.program("in vec4 tint;\nout vec4 color;\nvoid main() { color = tint; }", geometry=geometry)
    scene.draw("GL_POINTS", [(-1, -1), (0, 0)])
    return scene.expect("geometry-shader", channels((X > 0.5) & (Y > 0.5), (X > 0.5) == (Y > 0.5)))


def drawing_cases() -> Iterator[Case]:
    everywhere = (
        *(_shared_edges_cover_once, _fragment_coordinates, _perspective, _provoking_vertex, _facing, _derivatives),
        *(_depth, _stencil, _blending, _point, _instances, _restart, _level_of_detail),
    )
    for profile in ("core", "gles"):
        yield from (write(Scene(profile)) for write in everywhere)
        for wrap, padding in (("GL_REPEAT", "wrap"), ("GL_MIRRORED_REPEAT", "symmetric"), ("GL_CLAMP_TO_EDGE", "edge")):
            yield _wrapping(Scene(profile), wrap, padding)
    yield _wrapping(Scene("core"), "GL_CLAMP_TO_BORDER", "constant")
    yield _logic_op(Scene("core"))
    yield _geometry_shader(Scene("core"))
