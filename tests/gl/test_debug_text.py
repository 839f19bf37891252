"""Labels and debug messages are strings of bytes, which come back as they were given."""

import ctypes

import numpy as np
import pytest
from support import *

from wgl.gl.types import GLDEBUGPROC

# Latin-1, a UTF-8 character that is cut short, and UTF-8. The last would pass the limit if each byte became U+FFFD.
TEXTS = [b"caf\xe9", b"\xe2\x82", "café".encode(), b"\xff" * 200]


def labels(text):
    length, room, results = np.zeros(1, "i4"), np.zeros(1024, "u1"), []
    sampler, fence = glGenSamplers(1), glFenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0)
    glObjectLabel(GL_SAMPLER, sampler, len(text), text)
    glGetObjectLabel(GL_SAMPLER, sampler, len(room), length, room)
    results.append(room[: length[0]].tobytes())
    glObjectPtrLabel(fence, -1, text)
    glGetObjectPtrLabel(fence, len(room), length, room)
    return [*results, room[: length[0]].tobytes()]


def send_messages(text):
    glEnable(GL_DEBUG_OUTPUT)
    glEnable(GL_DEBUG_OUTPUT_SYNCHRONOUS)
    glDebugMessageInsert(GL_DEBUG_SOURCE_APPLICATION, GL_DEBUG_TYPE_MARKER, 1, GL_DEBUG_SEVERITY_HIGH, -1, text)
    glPushDebugGroup(GL_DEBUG_SOURCE_APPLICATION, 2, len(text), text)
    glPopDebugGroup()


def logged(text):
    send_messages(text)
    lengths, room = np.zeros(4, "i4"), np.zeros(4096, "u1")
    glGetIntegerv(GL_DEBUG_NEXT_LOGGED_MESSAGE_LENGTH, lengths[3:])
    glGetDebugMessageLog(3, len(room), None, None, None, None, lengths[:3], room)
    return lengths.tolist(), room.tobytes().rstrip(b"\0").split(b"\0")


@pytest.mark.parametrize("text", TEXTS, ids=range(len(TEXTS)))
def test_a_label_keeps_its_bytes(both, text):
    ours, mesa = both(labels, text)
    assert ours == mesa == [text, text]


@pytest.mark.parametrize("text", TEXTS, ids=range(len(TEXTS)))
def test_logged_messages_and_groups_keep_their_bytes(both, text):
    ours, mesa = both(logged, text)
    assert ours == mesa == ([len(text) + 1] * 4, [text] * 3)


def test_a_callback_gets_the_bytes_that_were_sent(context):
    received = []
    callback = GLDEBUGPROC(lambda *arguments: received.append(ctypes.string_at(arguments[5], arguments[4])))
    glDebugMessageCallback(callback, None)
    send_messages(TEXTS[0])
    assert received == [TEXTS[0]] * 3
