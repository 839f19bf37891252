"""Calls in PyOpenGL's conventions, and what each gives, as JSON. The argument is `wgl` or `OpenGL`."""

import ctypes
import json
import sys

import numpy as np

if sys.argv[1] == "wgl":
    import wgl
    from wgl.gl import *

    context = wgl.Context(8, 8)
    context.make_current()
else:
    from OpenGL.GL import *

    from wgl.harness.system_driver import NativeContext

    context = NativeContext(8, 8, "compatibility")

VERTEX = """#version 140
in vec4 position; uniform mat4 matrix; uniform vec3 shift[2]; uniform int count; uniform Block { vec4 tint; };
out vec4 color; void main() { gl_Position = matrix * position + shift[count].xyzz; color = tint; }"""
FRAGMENT = "#version 140\nin vec4 color; out vec4 result; void main() { result = color; }"

TOUR = """
glGetIntegerv(GL_VIEWPORT)
glGetInteger(GL_DEPTH_FUNC)
glGetFloatv(GL_LINE_WIDTH)
glGetBooleanv(GL_COLOR_WRITEMASK)
glGetBoolean(GL_DEPTH_WRITEMASK)
glIsEnabled(GL_DITHER)
glTranslate(1, 2, 3)
glGetDoublev(GL_MODELVIEW_MATRIX)
glMultMatrixf(glGetFloatv(GL_MODELVIEW_MATRIX))
glGetFloat(GL_MODELVIEW_MATRIX)
glLoadMatrixd([[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]])
glGetIntegeri_v(GL_UNIFORM_BUFFER_BINDING, 0)
glGetInteger64v(GL_DEPTH_FUNC)
glLight(GL_LIGHT1, GL_SPOT_EXPONENT, 2)
glLightfv(GL_LIGHT1, GL_POSITION, (1, 2, 3, 0))
glGetLightfv(GL_LIGHT1, GL_POSITION)
glGetLightfv(GL_LIGHT1, GL_SPOT_EXPONENT)
glLightfv(GL_LIGHT1, GL_DIFFUSE, GLfloat_4(1, 0.5, 0, 1))
glLightModelfv(GL_LIGHT_MODEL_AMBIENT, [0.5, 0.5, 0.5, 1])
glMaterial(GL_FRONT, GL_SHININESS, 8)
glMaterialfv(GL_FRONT, GL_SHININESS, 9)
glMaterial(GL_FRONT, GL_DIFFUSE, (1, 0.5, 0.25, 1))
glGetMaterialfv(GL_FRONT, GL_DIFFUSE)
glGetMaterialfv(GL_FRONT, GL_SHININESS)
glFogfv(GL_FOG_COLOR, [1, 0, 1, 0])
glClipPlane(GL_CLIP_PLANE0, [1, 0, 0, 2])
glGetClipPlane(GL_CLIP_PLANE0)
glTexGenfv(GL_S, GL_OBJECT_PLANE, [1, 2, 3, 4])
glGetTexGenfv(GL_S, GL_OBJECT_PLANE)
glGetTexEnviv(GL_TEXTURE_ENV, GL_TEXTURE_ENV_MODE)
glGetTexEnvfv(GL_TEXTURE_ENV, GL_TEXTURE_ENV_COLOR)
glColor(1, 0.5, 0)
glColor3ubv(b"abc")
glGetFloatv(GL_CURRENT_COLOR)
glRasterPos((0.5, 0.25))
glGetFloatv(GL_CURRENT_RASTER_POSITION)
glMap1f(GL_MAP1_VERTEX_3, 0, 1, [[0, 0, 0], [1, 2, 3]])
glMap2d(GL_MAP2_VERTEX_3, 0, 1, 2, 3, np.arange(18).reshape(2, 3, 3))
glGetMapiv(GL_MAP2_VERTEX_3, GL_ORDER, np.zeros(2, "i4"))
glPixelMapfv(GL_PIXEL_MAP_R_TO_R, 2, [0.25, 0.5])
glGetPixelMapfv(GL_PIXEL_MAP_R_TO_R)
glPolygonStipple(bytes(range(128)))
glGetPolygonStipple()
glGetPolygonStippleub()
glGenTextures(1)
glGenTextures(2)
glBindTexture(GL_TEXTURE_2D, np.uint32(1))
glTexParameter(GL_TEXTURE_2D, GL_TEXTURE_BORDER_COLOR, (1, 0, 0, 1))
glGetTexParameterfv(GL_TEXTURE_2D, GL_TEXTURE_BORDER_COLOR)
glGetTexParameteriv(GL_TEXTURE_2D, GL_TEXTURE_WRAP_S)
glTexImage2D(GL_TEXTURE_2D, 0, 4, 2, 2, 0, GL_RGBA, GL_UNSIGNED_BYTE, list(range(16)))
glGetTexLevelParameteriv(GL_TEXTURE_2D, 0, GL_TEXTURE_WIDTH)
glGetTexImage(GL_TEXTURE_2D, 0, GL_RGBA, GL_UNSIGNED_BYTE, outputType=bytes)
glGetTexImagef(GL_TEXTURE_2D, 0, GL_RGBA)
glTexSubImage2Dub(GL_TEXTURE_2D, 0, 0, 0, GL_RGBA, np.full((1, 1, 4), 7, "u1"))
glGetTexImage(GL_TEXTURE_2D, 0, GL_RGBA, GL_UNSIGNED_SHORT)
glAreTexturesResident([1])
glPrioritizeTextures(1, [1], [0.5])
glCompressedTexImage2D(GL_TEXTURE_2D, 0, GL_COMPRESSED_RED_RGTC1, 4, 4, 0, bytes(range(8)))
glDeleteTextures(2)
glDeleteTextures([3])
glDeleteTextures(1, [1])
glIsTexture(1)
glGenLists(2)
glNewList(1, GL_COMPILE)
glTranslatef(1, 0, 0)
glEndList()
glCallLists([1, 1])
glCallLists(b"\\1")
glCallLists(1, GL_UNSIGNED_SHORT, np.ones(1, "u2"))
glGetFloatv(GL_MODELVIEW_MATRIX)
glLoadIdentity()
glVertexPointerf([[-1, -1], [3, -1], [-1, 3]])
glColorPointerub([[9, 8, 7]] * 3)
glEnableClientState(GL_VERTEX_ARRAY)
glEnableClientState(GL_COLOR_ARRAY)
glDrawElementsui(GL_TRIANGLES, [0, 1, 2])
glDrawElements(GL_TRIANGLES, 3, GL_UNSIGNED_SHORT, [0, 1, 2])
glMultiDrawArrays(GL_TRIANGLES, [0], [3], 1)
glReadPixels(2.0, 3.0, 2, 2, GL_RGBA, GL_UNSIGNED_BYTE, outputType=bytes)
glReadPixelsf(0, 0, 2, 2, GL_RGB)
glReadPixels(0, 0, 1, 1, GL_DEPTH_COMPONENT, GL_FLOAT)
glInterleavedArrays(GL_V2F, 0, np.zeros(6, "f4"))
glSelectBuffer(16)
glRenderMode(GL_SELECT) and None
glPushName(5)
glRectf(0, 0, 1, 1)
[(hit.near, hit.far, hit.names, *hit, hit[2]) for hit in glRenderMode(GL_RENDER)]
glFeedbackBuffer(64, GL_3D_COLOR) is None
glRenderMode(GL_FEEDBACK) and None
glPassThrough(3)
glDrawArrays(GL_POINTS, 0, 1)
[(token, getattr(item, "vertex", item)) for token, item in glRenderMode(GL_RENDER)]
glGenBuffers(1)
glBindBuffer(GL_ARRAY_BUFFER, 1)
glBufferData(GL_ARRAY_BUFFER, np.arange(8, dtype="u1"), GL_STATIC_DRAW)
glBufferSubData(GL_ARRAY_BUFFER, 1, b"ab")
glBufferSubData(GL_ARRAY_BUFFER, 4, None, b"cd")
glGetBufferSubData(GL_ARRAY_BUFFER, 0, 8)
glGetBufferParameteriv(GL_ARRAY_BUFFER, GL_BUFFER_SIZE)
ctypes.string_at(glMapBuffer(GL_ARRAY_BUFFER, GL_READ_ONLY), 8)
glUnmapBuffer(GL_ARRAY_BUFFER)
glBufferData(GL_ARRAY_BUFFER, 64, None, GL_STATIC_DRAW)
glGenVertexArrays(1)
glBindVertexArray(1)
glVertexAttribPointer(1, 2, GL_FLOAT, False, 0, ctypes.c_void_p(8))
glGetVertexAttribiv(1, GL_VERTEX_ATTRIB_ARRAY_SIZE)[0]
glGetVertexAttribfv(1, GL_CURRENT_VERTEX_ATTRIB)
glGetVertexAttribPointerv(1, GL_VERTEX_ATTRIB_ARRAY_POINTER)
glDeleteVertexArrays(1, [1])
glDeleteBuffers(1, [1])
glGenFramebuffers(1)
glBindFramebuffer(GL_FRAMEBUFFER, 1)
glBindRenderbuffer(GL_RENDERBUFFER, renderbuffer := glGenRenderbuffers(1))
glRenderbufferStorage(GL_RENDERBUFFER, GL_RGBA8, 2, 2)
glGetRenderbufferParameteriv(GL_RENDERBUFFER, GL_RENDERBUFFER_WIDTH)
glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_RENDERBUFFER, renderbuffer)
glGetFramebufferAttachmentParameteriv(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_FRAMEBUFFER_ATTACHMENT_RED_SIZE)
glDrawBuffers([GL_COLOR_ATTACHMENT0])
glDrawBuffers(1, [GL_COLOR_ATTACHMENT0])
glDrawBuffers(1, GL_COLOR_ATTACHMENT0)
glClearBufferfv(GL_COLOR, 0, (1, 0, 0, 1))
glCheckFramebufferStatus(GL_FRAMEBUFFER)
glDeleteFramebuffers(1, [1])
glGenSamplers(1)
glGetSamplerParameteriv(1, GL_TEXTURE_WRAP_S)
glGenQueries(1)[0]
glBeginQuery(GL_SAMPLES_PASSED, 1)
glGetQueryiv(GL_SAMPLES_PASSED, GL_CURRENT_QUERY)
glEndQuery(GL_SAMPLES_PASSED)
glGetQueryObjectuiv(1, GL_QUERY_RESULT)
glClientWaitSync(fence := glFenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0), 1, 10**9) != GL_TIMEOUT_EXPIRED
glGetSynciv(fence, GL_SYNC_STATUS, 1)
glShaderSource(vertex := glCreateShader(GL_VERTEX_SHADER), VERTEX)
glShaderSource(fragment := glCreateShader(GL_FRAGMENT_SHADER), [FRAGMENT.encode()])
glCompileShader(vertex), glCompileShader(fragment)
glGetShaderiv(vertex, GL_COMPILE_STATUS)
glGetShaderInfoLog(vertex) or None
glGetShaderSource(fragment)
glAttachShader(program := glCreateProgram(), vertex), glAttachShader(program, fragment)
glBindAttribLocation(program, 2, "position")
glBindFragDataLocation(program, 0, "result")
glLinkProgram(program), glUseProgram(program)
glGetProgramiv(program, GL_LINK_STATUS)
glGetProgramInfoLog(program) or None
glGetAttachedShaders(program)
glGetAttribLocation(program, "position")
glGetFragDataLocation(program, b"result")
glGetActiveAttrib(program, 0)
sorted(glGetActiveUniform(program, index) for index in range(4))
glUniformMatrix4fv(glGetUniformLocation(program, "matrix"), 1, True, np.arange(16.0).reshape(4, 4))
glUniform3fv(glGetUniformLocation(program, "shift"), 2, [[1, 2, 3], [4, 5, 6]])
glGetUniformfv(program, glGetUniformLocation(program, "shift[1]"), shift := np.zeros(3, "f4")) is None or True
shift
glGetUniformBlockIndex(program, "Block")
glGetActiveUniformBlockiv(program, 0, GL_UNIFORM_BLOCK_DATA_SIZE, size := GLint()) is None or True
size.value
len(glGetUniformIndices(program, ["count", "tint"]))
glObjectLabel(GL_PROGRAM, program, -1, "mine")
glGetObjectLabel(GL_PROGRAM, program, 5)
glEnable(GL_DEBUG_OUTPUT)
glDebugMessageInsert(GL_DEBUG_SOURCE_APPLICATION, GL_DEBUG_TYPE_MARKER, 7, GL_DEBUG_SEVERITY_HIGH, -1, "note")
glGetDebugMessageLog(1, 5)
glGetError()
"""


def plain(value):
    """Scalars of all kinds compare alike, as do sequences of all kinds."""
    if isinstance(value, bytes):
        return value.decode("latin-1")
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, list | tuple | ctypes.Array):
        return [plain(each) for each in value]
    return round(value, 5) if isinstance(value, float) else int(value) if isinstance(value, int) else value


results = []
for line in TOUR.strip().splitlines():
    try:
        results.append((line, plain(eval(line))))
    except Exception as error:
        results.append((line, f"raised {error!r}"))
print(json.dumps(results, default=repr))
