"""GL's C types, as ctypes."""

import ctypes
import sys

GLboolean = ctypes.c_ubyte
GLbyte = ctypes.c_byte
GLubyte = ctypes.c_ubyte
GLshort = ctypes.c_short
GLushort = ctypes.c_ushort
GLint = ctypes.c_int
GLsizei = ctypes.c_int
GLuint = ctypes.c_uint
GLenum = ctypes.c_uint
GLbitfield = ctypes.c_uint
GLint64 = ctypes.c_int64
GLuint64 = ctypes.c_uint64
GLintptr = ctypes.c_ssize_t
GLsizeiptr = ctypes.c_ssize_t
GLfloat = ctypes.c_float
GLdouble = ctypes.c_double

# The types that the registry's signatures pass by value.
C_TYPES: dict[str, type] = {name: value for name, value in dict(vars()).items() if name.startswith("GL")}

GLvoid = None
GLvoidp = ctypes.c_void_p
GLsync = GLeglImageOES = ctypes.c_void_p
GLchar = GLcharARB = ctypes.c_char
GLclampf = ctypes.c_float
GLclampd = ctypes.c_double
GLfixed = GLclampx = ctypes.c_int32
GLhalf = GLhalfARB = GLhalfNV = ctypes.c_ushort
GLhandle = GLhandleARB = ctypes.c_uint
GLintptrARB = GLsizeiptrARB = ctypes.c_ssize_t
GLint64EXT = ctypes.c_int64
GLuint64EXT = ctypes.c_uint64

if sys.platform == "win32":
    C_FUNCTION = ctypes.WINFUNCTYPE
else:
    C_FUNCTION = ctypes.CFUNCTYPE

GLDEBUGPROC = GLDEBUGPROCARB = GLDEBUGPROCKHR = C_FUNCTION(
    None, GLenum, GLenum, GLuint, GLenum, GLsizei, ctypes.c_char_p, ctypes.c_void_p
)
