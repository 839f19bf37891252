"""EGL's errors and lifetimes, through whichever libEGL the process finds. It prints what each step gave, as JSON."""

import ctypes
import json
from concurrent.futures import ThreadPoolExecutor

NONE, WIDTH, HEIGHT, DRAW, READ = 0x3038, 0x3057, 0x3056, 0x3059, 0x305A
RED, ALPHA, DEPTH, STENCIL, SAMPLES, CONFIG_ID = 0x3024, 0x3021, 0x3025, 0x3026, 0x3031, 0x3028
SURFACE_TYPE, RENDERABLE, MAJOR, MINOR, PROFILE = 0x3033, 0x3040, 0x3098, 0x30FB, 0x30FD
library, seen = ctypes.CDLL("libEGL.so.1"), {}
library.eglGetProcAddress.restype = ctypes.c_void_p


def call(name, *arguments):
    """Integers pass as words. A list is an attribute list."""
    words = [(ctypes.c_int * (len(each) + 1))(*each, NONE) if isinstance(each, list) else each for each in arguments]
    words = [ctypes.c_ssize_t(each) if isinstance(each, int) else each for each in words]
    gives_handle = name.startswith(("eglCreate", "eglGetPlatform", "eglGetCurrent"))
    function = ctypes.CFUNCTYPE(ctypes.c_size_t if gives_handle else ctypes.c_int)
    return function(library.eglGetProcAddress(name.encode()))(*words)


def step(label, name, *arguments):
    result = call(name, *arguments)
    seen[label] = [bool(result), hex(library.eglGetError())]
    return result


def get(name, *arguments, count=1):
    values = (ctypes.c_int * count)()
    call(name, *arguments, values)
    return list(values) if count > 1 else values[0]


def choose(*attributes):
    config = ctypes.c_size_t()
    count = get(
        "eglChooseConfig", display, [SURFACE_TYPE, 1, RENDERABLE, 8, RED, 8, *attributes], ctypes.byref(config), 1
    )
    return config.value if count else 0


def clear(*color):
    call("glClearColor", *map(ctypes.c_float, color))
    call("glClear", 0x4000)


def pixel():
    return hex(get("glReadPixels", 0, 0, 1, 1, 0x1908, 0x1401) & 0xFFFFFFFF)


def elsewhere(action):
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(action).result()


step("unknown platform", "eglGetPlatformDisplay", 0x1234, 0, 0)
display = call("eglGetPlatformDisplay", 0x31DD, 0, 0)
seen["one display"] = display == call("eglGetPlatformDisplay", 0x31DD, 0, 0)
step("not initialised", "eglGetConfigs", display, 0, 0, ctypes.byref(ctypes.c_int()))
step("bad display", "eglInitialize", 0, 0, 0)
step("initialise", "eglInitialize", display, 0, 0)
step("unknown attribute", "eglChooseConfig", display, [0x1234, 1], 0, 0, ctypes.byref(ctypes.c_int()))
step("no count", "eglChooseConfig", display, [], 0, 0, 0)
for label, asked in {"least": [], "stencil": [STENCIL, 1], "samples": [SAMPLES, 2]}.items():
    config = choose(0x3020, 24, *asked)
    seen[label] = [get("eglGetConfigAttrib", display, config, name) for name in (STENCIL, SAMPLES)]
seen["too much"] = choose(STENCIL, 9)
configs = (ctypes.c_size_t * 500)()
count = get("eglChooseConfig", display, [SURFACE_TYPE, 1, RENDERABLE, 8, DEPTH, 24, STENCIL, 8], configs, 500)
config = next(each for each in configs[:count] if get("eglGetConfigAttrib", display, each, ALPHA) == 8)
seen["by id"] = choose(STENCIL, 9, CONFIG_ID, get("eglGetConfigAttrib", display, config, CONFIG_ID)) == config

step("bad api", "eglBindAPI", 0x1234)
seen["first api"] = call("eglQueryAPI")
step("profile in ES", "eglCreateContext", display, config, 0, [MAJOR, 2, PROFILE, 1])
call("eglBindAPI", 0x30A2)
step("no such version", "eglCreateContext", display, config, 0, [MAJOR, 3, MINOR, 7])
step("bad share", "eglCreateContext", display, config, 0x1234, [])
step("negative pbuffer", "eglCreatePbufferSurface", display, config, [WIDTH, -1])
step("window without a platform", "eglCreateWindowSurface", display, config, 5, [])
first = step("context", "eglCreateContext", display, config, 0, [MAJOR, 3, MINOR, 3])
second = step("shared context", "eglCreateContext", display, config, first, [])
red, green = (call("eglCreatePbufferSurface", display, config, [WIDTH, side, HEIGHT, 3]) for side in (5, 7))
seen["width"] = get("eglQuerySurface", display, green, WIDTH)

step("no surface", "eglMakeCurrent", display, 0, 0, first)
seen["status without a surface"] = call("glCheckFramebufferStatus", 0x8D40)
clear(0, 0, 0, 0)
seen["clear without a surface"] = call("glGetError")
seen["profile"] = get("glGetIntegerv", 0x9126)
texture = get("glGenTextures", 1)
call("glBindTexture", 0xDE1, texture)
step("one surface of two", "eglMakeCurrent", display, red, 0, first)
step("swap what is not current", "eglSwapBuffers", display, red)
for surface, color in ((red, (1, 0, 0, 1)), (green, (0, 1, 0, 1))):
    call("eglMakeCurrent", display, surface, surface, first)
    clear(*color)
seen["viewport of the first surface"] = get("glGetIntegerv", 0xBA2, count=4)
step("read from another", "eglMakeCurrent", display, green, red, first)
seen["read"] = [pixel(), call("eglGetCurrentSurface", READ) == red, call("eglGetCurrentSurface", DRAW) == green]
elsewhere(lambda: step("context of another thread", "eglMakeCurrent", display, 0, 0, first))
seen["other thread has none"] = elsewhere(lambda: call("eglGetCurrentContext"))
call("glFinish")
call("eglMakeCurrent", display, red, red, first)


def look_with_the_second():
    call("eglBindAPI", 0x30A2)
    step("surface of another thread", "eglMakeCurrent", display, red, red, second)
    call("eglMakeCurrent", display, green, green, second)
    found = [pixel(), call("glIsTexture", texture) & 1, get("glGetIntegerv", 0x9126)]
    call("eglReleaseThread")
    return found


seen["second context"] = elsewhere(look_with_the_second)
fence = step("fence", "eglCreateSync", display, 0x30F9, 0)
seen["wait"] = call("eglClientWaitSync", display, fence, 1, -1)
step("destroy a current surface", "eglDestroySurface", display, red)
step("destroy a current context", "eglDestroyContext", display, first)
clear(0, 0, 1, 1)
seen["both live on"] = [pixel(), call("eglGetCurrentContext") == first]
step("release", "eglMakeCurrent", display, 0, 0, 0)
step("destroyed context", "eglMakeCurrent", display, 0, 0, first)
step("terminate", "eglTerminate", display)
step("after terminating", "eglDestroySurface", display, green)
call("eglInitialize", display, 0, 0)
step("old handle", "eglDestroySurface", display, green)
print(json.dumps(seen))
