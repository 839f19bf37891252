"""Drivers for `wgl conform` to catch."""

import os
import time
from types import SimpleNamespace

import wgl
from wgl.conform.drivers import WglContext

MARKUP = "</script><img src=x onerror=\"document.title='injected'\">"


class Patched(WglContext):
    def __init__(self, width, height, profile):
        super().__init__(width, height, profile)
        own = {name: getattr(self, name) for name in dir(self) if name.startswith("gl") and name != "gl"}
        self.gl = SimpleNamespace(**vars(wgl.gl) | own)


class WrongConversion(Patched):
    def glGetString(self, _name):
        return MARKUP.encode()

    def glGetTexImage(self, *arguments):
        wgl.gl.glGetTexImage(*arguments)
        arguments[-1][..., 0] **= 2.2


class Crashing(Patched):
    def glCopyTexSubImage3D(self, target, *arguments):
        if target == wgl.gl.GL_TEXTURE_2D_ARRAY:
            os._exit(139)
        wgl.gl.glCopyTexSubImage3D(target, *arguments)


class Hanging(Patched):
    def glCopyTexSubImage3D(self, *_arguments):
        time.sleep(60)
