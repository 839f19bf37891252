"""Ctrl-C reaches the program before its next statement, also from where no exception can travel."""

import sys
from unittest import mock

import pytest
from support import python

import wgl
from wgl import capi
from wgl.gpu.core.recorder import Recorder


@pytest.fixture(autouse=True)
def untraced():
    if sys.gettrace():
        pytest.skip("under a debugger or coverage, Ctrl-C is delivered by a timer")


def test_in_a_call_from_c(context):
    finish, went_on = capi.prototype("glFinish")(wgl.get_proc_address("glFinish")), False
    with mock.patch.object(Recorder, "finish", side_effect=KeyboardInterrupt), pytest.raises(KeyboardInterrupt):
        finish()
        went_on = True
    assert not went_on and sys.gettrace() is None


def test_in_one_of_wgls_destructors(adapters):
    code = """if True:
        import wgl
        from wgl.gl import *
        from wgl.gpu.core.device import Device

        def interrupted(*arguments):
            Device.retire = retire
            raise KeyboardInterrupt

        with wgl.Context(1, 1):
            glBindBuffer(GL_ARRAY_BUFFER, name := glGenBuffers(1))
            glBufferData(GL_ARRAY_BUFFER, 1 << 20, None, GL_STATIC_DRAW)
            glFinish()
            retire, Device.retire = Device.retire, interrupted
            try:
                glDeleteBuffers(1, [name])
                glFinish()
                print("swallowed")
            except KeyboardInterrupt:
                print("interrupted")
    """
    done = python("-c", code)
    assert (done.stdout, done.stderr) == ("interrupted\n", "")
