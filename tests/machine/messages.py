"""Rules for fences, strings and debug output."""

import numpy as np

from machine.core import Core, step
from wgl.enums import *

_SOURCE, _SEVERITY = GL_DEBUG_SOURCE_APPLICATION, GL_DEBUG_SEVERITY_NOTIFICATION


class Messages(Core):
    def __init__(self):
        super().__init__()
        self.fences, self.heard, self.logged = [], [], []
        self.muted = [set()]  # the ids of markers, for each debug group
        self.has_callback = False
        # wgl's own messages are not modelled.
        self.call("glDebugMessageControl", GL_DEBUG_SOURCE_API, GL_DONT_CARE, GL_DONT_CARE, 0, None, False)

    @step
    def submit(self):
        self.call(self.pick("glFlush", "glFinish"))
        self.returns(GL_NO_ERROR, "glGetError")
        self.returns(GL_NO_ERROR, "glGetGraphicsResetStatus")

    @step
    def use_fences(self):
        self.call("glFenceSync", GL_SYNC_GPU_COMMANDS_COMPLETE, 0)
        assert self.result not in self.fences
        self.fences.append(self.result)
        self.call("glWaitSync", fence := self.pick(*self.fences), 0, GL_TIMEOUT_IGNORED)
        if self.chance():
            self.call("glClientWaitSync", fence, GL_SYNC_FLUSH_COMMANDS_BIT, 60 * 10**9)
            assert self.result in (GL_ALREADY_SIGNALED, GL_CONDITION_SATISFIED)
            self.ask(GL_SIGNALED, "glGetSynciv", fence, GL_SYNC_STATUS, 1, None)
        if self.chance():
            self.fences.remove(fence)
            self.call("glDeleteSync", fence)
            self.call("glClientWaitSync", fence, 0, 0, value=True)
        self.returns(fence in self.fences, "glIsSync", fence)

    @step
    def query_extensions(self):
        self.call("glGetString", GL_EXTENSIONS)
        names = self.result.split()
        index = self.random.randrange(len(names) + 9)
        self.returns(
            index < len(names) and names[index], "glGetStringi", GL_EXTENSIONS, index, value=index >= len(names)
        )

    def _said(self, type, id):
        if type != GL_DEBUG_TYPE_MARKER or id not in self.muted[-1]:
            if self.has_callback:
                assert self.heard.pop() == (type, id)
            elif len(self.logged) < 64:
                self.logged.append((type, id))
        assert not self.heard

    @step
    def send_messages(self):
        id, is_enabled = self.pick(1, 2, 3), self.chance()
        self.call(
            "glDebugMessageControl", _SOURCE, GL_DEBUG_TYPE_MARKER, GL_DONT_CARE, 1, np.array([id], "u4"), is_enabled
        )
        self.muted[-1] = self.muted[-1] - {id} if is_enabled else self.muted[-1] | {id}
        self.call(
            "glDebugMessageInsert", _SOURCE, GL_DEBUG_TYPE_MARKER, id := self.pick(1, 2, 3), _SEVERITY, -1, b"marker"
        )
        self._said(GL_DEBUG_TYPE_MARKER, id)
        if self.chance() and len(self.muted) < 16:
            self.call("glPushDebugGroup", _SOURCE, len(self.muted), -1, b"group")
            self._said(GL_DEBUG_TYPE_PUSH_GROUP, len(self.muted))
            self.muted.append(self.muted[-1])
        elif self.call("glPopDebugGroup", underflow=len(self.muted) == 1):
            self.muted.pop()
            self._said(GL_DEBUG_TYPE_POP_GROUP, len(self.muted))
        types, ids = np.zeros((2, 3), "u4")
        self.returns(len(self.logged[:3]), "glGetDebugMessageLog", 3, 0, None, types, ids, None, None, None)
        assert list(zip(types, ids, strict=True))[: self.result] == self.logged[:3]
        del self.logged[:3]
        self.has_callback = self.chance(0.3)
        callback = (lambda _, type, id, *__: self.heard.append((type, id))) if self.has_callback else None
        self.call("glDebugMessageCallback", callback, None)
