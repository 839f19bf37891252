"""EGL images between two contexts that share nothing, through whichever libEGL the process finds.

It prints what each step gave, as JSON. The first argument is the part to run.
"""

import ctypes as c
import json
import sys
from concurrent.futures import ThreadPoolExecutor

from wgl.enums import *

EGL_NONE, EGL_PLATFORM_SURFACELESS, EGL_OPENGL_API, EGL_OPENGL_ES_API = 0x3038, 0x31DD, 0x30A2, 0x30A0
EGL_CONTEXT_MAJOR_VERSION, EGL_SYNC_FENCE, EGL_IMAGE_PRESERVED = 0x3098, 0x30F9, 0x30D2
EGL_TEXTURE_2D, EGL_TEXTURE_3D, EGL_FIRST_FACE, EGL_RENDERBUFFER = 0x30B1, 0x30B2, 0x30B3, 0x30B9
EGL_LEVEL, EGL_ZOFFSET = 0x30BC, 0x30BD
RED, GREEN, BLUE, WHITE = 0xFF0000FF, 0xFF00FF00, 0xFFFF0000, 0xFFFFFFFF
BYTES = GL_RGBA, GL_UNSIGNED_BYTE

library, seen = c.CDLL("libEGL.so.1"), {}
library.eglGetProcAddress.restype = c.c_void_p


class Functions:
    """Integers pass as words, and a list as an array of ints."""

    def __init__(self, prefix):
        self.prefix = prefix

    def __getattr__(self, name):
        is_handle = self.prefix == "egl" and name.startswith(("Create", "GetPlatform"))
        address = library.eglGetProcAddress((self.prefix + name).encode())
        function = c.CFUNCTYPE(c.c_size_t if is_handle else c.c_int)(address)
        return lambda *arguments: function(*map(self.converted, arguments))

    @staticmethod
    def converted(value):
        if isinstance(value, list):
            return (c.c_uint * len(value))(*value)
        return c.c_ssize_t(value) if isinstance(value, int) else value


egl, gl = Functions("egl"), Functions("gl")


def output(function, *arguments):
    function(*arguments, c.byref(value := c.c_uint()))
    return value.value


def new_context(api, major):
    egl.BindAPI(api)
    return egl.CreateContext(display, 0, 0, [EGL_CONTEXT_MAJOR_VERSION, major, EGL_NONE])


def use(context):
    if egl.GetCurrentContext():
        gl.Finish()
    egl.MakeCurrent(display, 0, 0, context)


def new_texture(target=GL_TEXTURE_2D):
    gl.BindTexture(target, name := output(gl.GenTextures, 1))
    gl.TexParameteri(target, GL_TEXTURE_MIN_FILTER, GL_NEAREST)
    gl.TexParameteri(target, GL_TEXTURE_MAG_FILTER, GL_NEAREST)
    return name


def define(color, side=4, level=0, target=GL_TEXTURE_2D):
    gl.TexImage2D(target, level, GL_RGBA8, side, side, 0, *BYTES, [color] * side * side)


def write(color):
    gl.TexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 1, 1, *BYTES, [color])


def new_renderbuffer():
    gl.BindRenderbuffer(GL_RENDERBUFFER, name := output(gl.GenRenderbuffers, 1))
    return name


def attach(function, *image):
    gl.BindFramebuffer(GL_FRAMEBUFFER, output(gl.GenFramebuffers, 1))
    function(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, *image)


def clear(color):
    gl.ClearColor(*(c.c_float(byte / 255) for byte in color.to_bytes(4, "little")))
    gl.Clear(GL_COLOR_BUFFER_BIT)


def pixel():
    return f"{output(gl.ReadPixels, 0, 0, 1, 1, *BYTES):08x}, error {gl.GetError():x}"


def new_image(target, name, *attributes):
    return egl.CreateImageKHR(display, first, target, name, [*attributes, EGL_NONE])


def use_program(sampler="sampler2D", lookup="textureLod(image, vec2(.01), 0.)"):
    vertex = "void main() { gl_Position = vec4(gl_VertexID % 2 * 4 - 1, gl_VertexID / 2 * 4 - 1, 0, 1); }"
    fragment = f"uniform highp {sampler} image; out highp vec4 color; void main() {{ color = {lookup}; }}"
    program = gl.CreateProgram()
    for stage, text in ((GL_VERTEX_SHADER, vertex), (GL_FRAGMENT_SHADER, fragment)):
        shader = gl.CreateShader(stage)
        gl.ShaderSource(shader, 1, c.byref(c.c_char_p(f"#version 300 es\n{text}".encode())), 0)
        gl.CompileShader(shader)
        gl.AttachShader(program, shader)
    gl.LinkProgram(program)
    gl.UseProgram(program)


def draw():
    gl.DrawArrays(GL_TRIANGLES, 0, 3)


def new_canvas():
    name = new_renderbuffer()
    gl.RenderbufferStorage(GL_RENDERBUFFER, GL_RGBA8, 4, 4)
    attach(gl.FramebufferRenderbuffer, GL_RENDERBUFFER, name)
    return name


def sampled():
    draw()
    return pixel()


def sources():
    """Yield each kind of source: a label, an image of green texels, and the call that attaches those in the source."""
    name = new_texture()
    define(GREEN)
    yield "2D", new_image(EGL_TEXTURE_2D, name), (gl.FramebufferTexture2D, GL_TEXTURE_2D, name, 0)

    name = new_texture()
    for level, color in enumerate((WHITE, GREEN, WHITE)):
        define(color, 4 >> level, level)
    yield "level", new_image(EGL_TEXTURE_2D, name, EGL_LEVEL, 1), (gl.FramebufferTexture2D, GL_TEXTURE_2D, name, 1)

    name = new_texture()
    gl.TexStorage2D(GL_TEXTURE_2D, 3, GL_RGBA8, 4, 4)
    gl.TexSubImage2D(GL_TEXTURE_2D, 1, 0, 0, 2, 2, *BYTES, [GREEN] * 4)
    image = new_image(EGL_TEXTURE_2D, name, EGL_LEVEL, 1)
    yield "immutable level", image, (gl.FramebufferTexture2D, GL_TEXTURE_2D, name, 1)

    name = new_texture(GL_TEXTURE_CUBE_MAP)
    for face in range(6):
        define(GREEN if face == 3 else WHITE, target=GL_TEXTURE_CUBE_MAP_POSITIVE_X + face)
    attachment = gl.FramebufferTexture2D, GL_TEXTURE_CUBE_MAP_NEGATIVE_Y, name, 0
    yield "face", new_image(EGL_FIRST_FACE + 3, name), attachment

    name = new_texture(GL_TEXTURE_3D)
    gl.TexImage3D(GL_TEXTURE_3D, 0, GL_RGBA8, 4, 4, 3, 0, *BYTES, [WHITE] * 32 + [GREEN] * 16)
    yield "slice", new_image(EGL_TEXTURE_3D, name, EGL_ZOFFSET, 2), (gl.FramebufferTextureLayer, name, 0, 2)

    name = new_canvas()
    clear(GREEN)
    image = new_image(EGL_RENDERBUFFER, name, EGL_IMAGE_PRESERVED, 1)
    yield "renderbuffer", image, (gl.FramebufferRenderbuffer, GL_RENDERBUFFER, name)


LOOKUPS = {
    "2D": (),
    "level": ("sampler2D", "textureLod(image, vec2(.01), 1.)"),
    "immutable level": ("sampler2D", "textureLod(image, vec2(.01), 1.)"),
    "face": ("samplerCube", "texture(image, vec3(0, -1, 0))"),
    "slice": ("sampler3D", "texture(image, vec3(.01, .01, .9))"),
}


def siblings():
    for label, image, attachment in sources():
        colors = seen[label] = []
        use(second)
        new_texture()
        gl.EGLImageTargetTexture2DOES(GL_TEXTURE_2D, image)
        new_canvas()
        colors.append(sampled())
        use(first)
        attach(*attachment)
        clear(RED)
        use(second)
        colors.append(sampled())  # with no call in between that would make the context look at the texture again
        write(BLUE)
        use(first)
        colors.append(pixel())
        use(second)
        name = new_renderbuffer()
        gl.EGLImageTargetRenderbufferStorageOES(GL_RENDERBUFFER, image)
        attach(gl.FramebufferRenderbuffer, GL_RENDERBUFFER, name)
        new_texture()
        define(0xFF336699)
        draw()
        use(first)
        if label in LOOKUPS:
            new_canvas()
            use_program(*LOOKUPS[label])
            if "level" in label:
                gl.TexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST_MIPMAP_NEAREST)
            draw()
        colors.append(pixel())


def pair():
    """Bind a green texture in the first context, and its sibling in the second. Return its name and the image."""
    use(first)
    name = new_texture()
    define(GREEN)
    image = new_image(EGL_TEXTURE_2D, name)
    use(second)
    new_texture()
    gl.EGLImageTargetTexture2DOES(GL_TEXTURE_2D, image)
    return name, image


def both():
    """What the first context samples, and what the second does."""
    return [use(context) or sampled() for context in (first, second)]


def lifetimes():
    respecifications = {
        "the same size": lambda: define(RED),
        "another size": lambda: define(RED, 2),
        "another level": lambda: define(WHITE, 2, 1),
        "a copy": lambda: gl.CopyTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 0, 0, 4, 4, 0),
        "storage": lambda: gl.TexStorage2D(GL_TEXTURE_2D, 1, GL_RGBA8, 4, 4),
        "mipmaps": lambda: gl.GenerateMipmap(GL_TEXTURE_2D),
    }
    for label, respecify in respecifications.items():
        for role, context in (("source", first), ("target", second)):
            pair()
            use(context)
            respecify()
            write(BLUE)
            seen[f"{role} respecified with {label}"] = both()
    pair()
    define(WHITE, 2, 1)
    seen["an orphan's other levels"] = sampled()

    name, image = pair()
    egl.DestroyImageKHR(display, image)
    write(BLUE)
    seen["image destroyed"] = both()
    gl.EGLImageTargetTexture2DOES(GL_TEXTURE_2D, image)
    seen["a destroyed image"] = gl.GetError()

    name, image = pair()
    use(first)
    gl.DeleteTextures(1, [name])
    use(second)
    egl.DestroyContext(display, first)
    new_texture()
    gl.EGLImageTargetTexStorageEXT(GL_TEXTURE_2D, image, 0)
    seen["source and its context destroyed"] = sampled()


def one_context():
    """Draw from one level of a texture into another, which is attached through an image."""
    name = new_texture()
    gl.TexStorage2D(GL_TEXTURE_2D, 2, GL_RGBA8, 4, 4)
    write(GREEN)
    seen["before"] = sampled()
    target = new_renderbuffer()
    gl.EGLImageTargetRenderbufferStorageOES(GL_RENDERBUFFER, new_image(EGL_TEXTURE_2D, name, EGL_LEVEL, 1))
    sampled()
    attach(gl.FramebufferRenderbuffer, GL_RENDERBUFFER, target)
    draw()
    attach(gl.FramebufferTexture2D, GL_TEXTURE_2D, name, 1)
    seen["after"] = pixel()


def threads():
    """Both contexts stay current, and only a fence tells the second of the first's work."""
    name, _ = pair()
    use(first)
    attach(gl.FramebufferTexture2D, GL_TEXTURE_2D, name, 0)
    with ThreadPoolExecutor(1) as pool:
        pool.submit(use, second).result()
        for color in (RED, BLUE):
            pool.submit(sampled).result()
            clear(color)
            fence = egl.CreateSync(display, EGL_SYNC_FENCE, 0)
            gl.Flush()
            pool.submit(egl.ClientWaitSync, display, fence, 0, -1).result()
            seen[f"{color:08x}"] = pool.submit(sampled).result()
        pool.submit(use, 0).result()


def views_and_blocks():
    name = new_texture(GL_TEXTURE_CUBE_MAP)
    for face in range(6):
        define(GREEN if face == 3 else WHITE, target=GL_TEXTURE_CUBE_MAP_POSITIVE_X + face)
    target = new_texture()
    gl.EGLImageTargetTexStorageEXT(GL_TEXTURE_2D, new_image(EGL_FIRST_FACE + 3, name), 0)
    gl.TextureView(view := output(gl.GenTextures, 1), GL_TEXTURE_2D, target, GL_RGBA8, 0, 1, 0, 1)
    gl.BindTexture(GL_TEXTURE_2D, view)
    seen["a view of a target"] = sampled()
    gl.TextureView(output(gl.GenTextures, 1), GL_TEXTURE_2D, target, GL_R32F, 0, 1, 0, 1)
    seen["a view in other channels"] = gl.GetError()

    name, dxt1 = new_texture(), GL_COMPRESSED_RGB_S3TC_DXT1_EXT
    green, blue = [0x07E0, 0], [0x001F, 0]  # blocks whose texels all have the first colour, in 565
    gl.CompressedTexImage2D(GL_TEXTURE_2D, 0, dxt1, 4, 4, 0, 8, green)
    image = new_image(EGL_TEXTURE_2D, name)
    gl.EGLImageTargetRenderbufferStorageOES(GL_RENDERBUFFER, image)
    seen["blocks in a renderbuffer"] = gl.GetError()
    use(second)
    new_texture()
    gl.EGLImageTargetTexture2DOES(GL_TEXTURE_2D, image)
    seen["blocks"] = both()
    gl.CompressedTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 4, 4, dxt1, 8, blue)
    seen["blocks written"] = both()
    gl.CompressedTexImage2D(GL_TEXTURE_2D, 1, dxt1, 2, 2, 0, 8, green)
    use(first)
    gl.CompressedTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 4, 4, dxt1, 8, green)
    seen["blocks orphaned"] = both()


def errors():
    def of_egl(label, result):
        seen[label] = [bool(result), hex(library.eglGetError())]  # looking the function up would reset the error
        return result

    def of_gl(label, _result):
        seen[label] = hex(gl.GetError())

    name = new_texture()
    of_egl("no level", new_image(EGL_TEXTURE_2D, name))
    define(GREEN)
    of_egl("no display", egl.CreateImageKHR(0, first, EGL_TEXTURE_2D, name, 0))
    of_egl("bad context", egl.CreateImageKHR(display, 0x1234, EGL_TEXTURE_2D, name, 0))
    of_egl("another context", egl.CreateImageKHR(display, second, EGL_TEXTURE_2D, name, 0))
    of_egl("bad target", new_image(0x1234, name))
    of_egl("another target", new_image(EGL_TEXTURE_3D, name))
    of_egl("texture 0", new_image(EGL_TEXTURE_2D, 0))
    of_egl("no such texture", new_image(EGL_TEXTURE_2D, 99))
    of_egl("bad attribute", new_image(EGL_TEXTURE_2D, name, 0x1234, 0))
    of_egl("incomplete mipmaps", new_image(EGL_TEXTURE_2D, name, EGL_LEVEL, 1))
    gl.GenerateMipmap(GL_TEXTURE_2D)
    of_egl("level past the last", new_image(EGL_TEXTURE_2D, name, EGL_LEVEL, 3))
    of_egl("negative level", new_image(EGL_TEXTURE_2D, name, EGL_LEVEL, -1))
    wide = (c.c_ssize_t * 3)(EGL_LEVEL, 1, EGL_NONE)
    image = of_egl("EGL 1.5", egl.CreateImage(display, first, EGL_TEXTURE_2D, name, wide))
    cube = new_texture(GL_TEXTURE_CUBE_MAP)
    define(GREEN, target=GL_TEXTURE_CUBE_MAP_POSITIVE_X)
    of_egl("one face of six", new_image(EGL_FIRST_FACE, cube))
    volume = new_texture(GL_TEXTURE_3D)
    gl.TexImage3D(GL_TEXTURE_3D, 0, GL_RGBA8, 2, 2, 2, 0, *BYTES, 0)
    of_egl("slice past the last", new_image(EGL_TEXTURE_3D, volume, EGL_ZOFFSET, 3))
    renderbuffer = new_renderbuffer()
    of_egl("renderbuffer 0", new_image(EGL_RENDERBUFFER, 0))
    of_egl("no storage", new_image(EGL_RENDERBUFFER, renderbuffer))
    gl.RenderbufferStorageMultisample(GL_RENDERBUFFER, 4, GL_RGBA8, 2, 2)
    of_egl("samples", new_image(EGL_RENDERBUFFER, renderbuffer))

    new_texture()
    of_gl("target of a texture", gl.EGLImageTargetTexture2DOES(GL_TEXTURE_3D, image))
    of_gl("null image", gl.EGLImageTargetTexture2DOES(GL_TEXTURE_2D, 0))
    of_gl("target of storage", gl.EGLImageTargetTexStorageEXT(GL_TEXTURE_3D, image, 0))
    of_gl("null image for storage", gl.EGLImageTargetTexStorageEXT(GL_TEXTURE_2D, 0, 0))
    of_gl("attributes", gl.EGLImageTargetTexStorageEXT(GL_TEXTURE_2D, image, [1, GL_NONE]))
    of_gl("storage", gl.EGLImageTargetTexStorageEXT(GL_TEXTURE_2D, image, [GL_NONE]))
    seen["width"] = output(gl.GetTexLevelParameteriv, GL_TEXTURE_2D, 0, GL_TEXTURE_WIDTH)
    seen["is immutable"] = output(gl.GetTexParameteriv, GL_TEXTURE_2D, GL_TEXTURE_IMMUTABLE_FORMAT)
    of_gl("storage again", gl.EGLImageTargetTexStorageEXT(GL_TEXTURE_2D, image, 0))
    of_gl("an immutable texture", gl.EGLImageTargetTexture2DOES(GL_TEXTURE_2D, image))
    of_gl("named storage", gl.EGLImageTargetTextureStorageEXT(new_texture(), image, 0))
    of_gl("no such name", gl.EGLImageTargetTextureStorageEXT(99, image, 0))
    of_gl("target of a renderbuffer", gl.EGLImageTargetRenderbufferStorageOES(GL_TEXTURE_2D, image))
    of_gl("null image for a renderbuffer", gl.EGLImageTargetRenderbufferStorageOES(GL_RENDERBUFFER, 0))
    gl.BindRenderbuffer(GL_RENDERBUFFER, 0)
    of_gl("no renderbuffer", gl.EGLImageTargetRenderbufferStorageOES(GL_RENDERBUFFER, image))

    of_egl("destroy", egl.DestroyImage(display, image))
    of_egl("destroy again", egl.DestroyImage(display, image))


display = egl.GetPlatformDisplay(EGL_PLATFORM_SURFACELESS, 0, 0)
egl.Initialize(display, 0, 0)
second, first = new_context(EGL_OPENGL_ES_API, 3), new_context(EGL_OPENGL_API, 3)
for each in (second, first):
    use(each)
    new_canvas()
    gl.Viewport(0, 0, 4, 4)
    use_program()
globals()[sys.argv[1]]()
print(json.dumps(seen))
