"""The ways in: C pointers, PyOpenGL and moderngl."""

import ctypes
from inspect import signature

import glfw
import numpy as np
import pytest
from PIL import Image
from support import *

import wgl
from wgl import registry
from wgl.gl import *
from wgl.gl.entry import ENTRIES
from wgl.harness.system_driver import Functions
from wgl.shim import moderngl_context
from wgl.shim.redirect.glfw import redirected

GIVEN = noise((4, 6, 4))
TRIANGLE = ROOT / "tests" / "programs" / "triangle.py"


def test_c_pointers_act_on_the_current_context_and_flag_errors(context):
    c = Functions(wgl.get_proc_address)
    c.glBindTexture(GL_TEXTURE_2D, c.glGenTextures(1))
    c.glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 6, 4, 0, GL_RGBA, GL_UNSIGNED_BYTE, GIVEN)
    c.glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, None)
    c.glEnable(0)
    assert [c.glGetError(), c.glGetError()] == [GL_INVALID_VALUE, GL_NO_ERROR]
    assert c.glGetString(GL_RENDERER) == f"wgl on {context.adapter_name}".encode()
    np.testing.assert_array_equal(glGetTexImage(GL_TEXTURE_2D, 0, GL_RGBA, GL_UNSIGNED_BYTE), GIVEN)


def test_no_exception_crosses_into_c(context):
    glDebugMessageCallback(lambda *_: 1 / 0, None)
    c = Functions(wgl.get_proc_address)
    c.glEnable(0)
    assert c.glGetError() == GL_INVALID_ENUM


def test_a_c_debug_callback(context):
    texts = []
    callback = GLDEBUGPROC(lambda *arguments: texts.append(arguments[5:]))
    c = Functions(wgl.get_proc_address)
    c.glDebugMessageCallback(ctypes.cast(callback, ctypes.c_void_p), 42)
    c.glDebugMessageInsert(GL_DEBUG_SOURCE_APPLICATION, GL_DEBUG_TYPE_MARKER, 1, GL_DEBUG_SEVERITY_HIGH, -1, b"hello")
    assert texts == [(b"hello", 42)]


def test_every_entry_point_and_alias_has_a_pointer():
    assert all(map(wgl.get_proc_address, ENTRIES))
    for alias in ("glCopyTexSubImage3DEXT", "glActiveTextureARB", "glBindFramebufferEXT"):
        assert wgl.get_proc_address(alias.encode()) == wgl.get_proc_address(alias[:-3]) != 0
    assert "glCopyTextureSubImage3DEXT" not in registry.ALIASES  # it takes a target too
    assert wgl.get_proc_address("glNothing") == 0


def test_wgl_run_runs_a_glfw_script_with_no_display(gl_adapter, tmp_path):
    done = wgl_command("run", TRIANGLE, "--screenshot", tmp_path / "out.png", "--frames", 3, adapter=gl_adapter)
    assert done.stdout == f"frames: 3 wgl on {gl_adapter}\n", done.stderr
    picture = np.asarray(Image.open(tmp_path / "out.png"))
    assert (
        picture.shape == (48, 64, 3)
        and picture[-1, 0].tolist() == [0, 255, 0]
        and picture[0, -1].tolist() == [153, 0, 0]
    )


def test_redirected_glfw_functions_keep_their_parameters():
    own = dict(vars(glfw))
    with redirected(headless=True):
        replaced = {name: function for name, function in vars(glfw).items() if function is not own[name]}
    assert "swap_buffers" in replaced
    for name, function in replaced.items():
        assert list(signature(function).parameters) == list(signature(own[name]).parameters), name


def test_pyopengl_in_one_call_and_a_short_array_is_an_error(adapters):
    code = """if True:
        import numpy as np, wgl, wgl.shim
        wgl.shim.use_with_pyopengl()
        from OpenGL.GL import *
        from OpenGL.GL.EXT.texture3D import glTexImage3DEXT
        from OpenGL.GL.NV.fence import glGenFencesNV
        with wgl.Context(2, 2):
            glTexImage3D(GL_TEXTURE_3D, 0, GL_R32F, 2, 1, 2, 0, GL_RED, GL_FLOAT, np.arange(4.0))
            try:
                glTexImage3D(GL_TEXTURE_3D, 0, GL_R32F, 2, 1, 2, 0, GL_RED, GL_FLOAT, np.arange(3.0))
            except GLError as error:
                print(error.err)
            print(glGetTexImage(GL_TEXTURE_3D, 0, GL_RED, GL_FLOAT).ravel().tolist())
            print(bool(glTexImage3DEXT), bool(glGenFencesNV))
    """
    done = python("-c", code)
    assert done.stdout == f"{GL_INVALID_OPERATION}\n[0.0, 1.0, 2.0, 3.0]\nTrue False\n", done.stderr


def test_a_failing_script_shows_wgls_message(adapters, tmp_path):
    (tmp_path / "bad.py").write_text(
        "from OpenGL.GL import *\nglCopyTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 0, 0, 1, 1)\n"
    )
    done = wgl_command("run", tmp_path / "bad.py")
    assert done.returncode == 1 and "has not been defined" in done.stderr and 'bad.py", line 2' in done.stderr


def test_moderngl(context):
    modern = moderngl_context()
    flat = modern.texture((6, 4), 4, GIVEN)
    flat.write(bytes(4), viewport=(0, 0, 1, 1))
    assert flat.read() == bytes(4) + GIVEN.tobytes()[4:]
    for make in (modern.texture3d, modern.texture_array):
        volume = noise((3, 4, 5, 2), "f4")
        assert make((5, 4, 3), 2, volume, dtype="f4").read() == volume.tobytes()
    first, second = modern.framebuffer(flat, modern.depth_renderbuffer((6, 4))), modern.simple_framebuffer((6, 4))
    first.clear(1, 0, 1, 1, viewport=(0, 0, 6, 1))
    modern.copy_framebuffer(second, first)
    expected = bytes([255, 0, 255, 255] * 6) + GIVEN[1:].tobytes()
    assert second.read(components=4) == expected
    modern.copy_framebuffer(target := modern.texture((6, 4), 4), second)
    assert target.read() == expected
    assert modern.error == "GL_NO_ERROR"
    with pytest.raises(Exception, match=r"0:1\(\d+\): error"):
        modern.program(vertex_shader="void main() { missing(); }")


def test_moderngl_draws_with_a_program(context):
    moderngl = pytest.importorskip("moderngl")
    modern = moderngl_context()
    program = modern.program(
        vertex_shader="""#version 330
            uniform Size { vec2 cells; }; in vec2 corner; in int column; out vec2 place;
            void main() { place = (corner + vec2(column, 0)) / cells; gl_Position = vec4(place * 2.0 - 1.0, 0, 1); }""",
        fragment_shader="""#version 330
            uniform sampler2D image; uniform mat4 order; in vec2 place; out vec4 color;
            void main() { color = order * texture(image, place); }""",
    )
    modern.texture((6, 4), 4, GIVEN).use(3)
    program["image"], program["Size"].binding = 3, 2
    program["order"].write(np.eye(4, dtype="f4")[::-1].tobytes())
    modern.buffer(np.array([3, 1, 0, 0], "f4")).bind_to_uniform_block(2)
    corners, columns = modern.buffer(np.array([0, 0, 1, 0, 0, 1, 1, 1], "f4")), modern.buffer(np.array([2, 0], "i4"))
    (target := modern.simple_framebuffer((6, 4))).use()
    target.clear()
    strips = modern.vertex_array(program, [(corners, "2f", "corner"), (columns, "i/i", "column")])
    strips.render(moderngl.TRIANGLE_STRIP, instances=2)
    expected = GIVEN[..., ::-1].copy()
    expected[:, 2:4] = 0
    assert_close(np.frombuffer(target.read(components=4), "u1").reshape(4, 6, 4), expected, 1)
    assert modern.error == "GL_NO_ERROR"
