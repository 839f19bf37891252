"""Errors and debug output."""

import ctypes

import numpy as np

from wgl.enums import *
from wgl.errors import GLError, invalid_operation, invalid_value
from wgl.gl.entry import entry
from wgl.gl.types import GLDEBUGPROC
from wgl.host import hostmemory
from wgl.host.kinds import Array, Callback
from wgl.host.text import read_text
from wgl.ops.debug import MAX_GROUP_DEPTH, MAX_MESSAGE_LENGTH, Control, Message
from wgl.ops.driver import Driver
from wgl.validate.rules import choice, not_negative

_OWN_SOURCES = (GL_DEBUG_SOURCE_APPLICATION, GL_DEBUG_SOURCE_THIRD_PARTY)
_SOURCES = range(GL_DEBUG_SOURCE_API, GL_DEBUG_SOURCE_OTHER + 1)
_TYPES = (
    *range(GL_DEBUG_TYPE_ERROR, GL_DEBUG_TYPE_OTHER + 1),
    GL_DEBUG_TYPE_MARKER,
    GL_DEBUG_TYPE_PUSH_GROUP,
    GL_DEBUG_TYPE_POP_GROUP,
)
_SEVERITIES = (GL_DEBUG_SEVERITY_HIGH, GL_DEBUG_SEVERITY_MEDIUM, GL_DEBUG_SEVERITY_LOW, GL_DEBUG_SEVERITY_NOTIFICATION)


@entry(fast_path=True, survives_loss=True)
def glGetError(driver: Driver) -> int:
    """The first error flagged since the last such call, or GL_NO_ERROR."""
    if driver.state.primitive:
        raise invalid_operation("this call is not allowed between glBegin and glEnd")
    error, driver.error = driver.error, GL_NO_ERROR
    return error


@entry(survives_loss=True)
def glGetGraphicsResetStatus(driver: Driver) -> int:
    """GL_NO_ERROR, unless the device is lost and the context was made to report that."""
    is_reported = driver.gpu.device.is_lost and driver.state.flags.notifies_reset
    return GL_UNKNOWN_CONTEXT_RESET if is_reported else GL_NO_ERROR


@entry
def glDebugMessageCallback(driver: Driver, callback: Callback, user_parameter: object = None) -> None:
    """Send debug messages to a function, or with None, to the log."""
    given = callback
    if isinstance(callback, ctypes.c_void_p):
        if callback.value:
            hostmemory.bytes_at(callback.value, 1, "callback")
        callback = GLDEBUGPROC(callback.value) if callback.value else None
    if callback is not None and not callable(callback):
        raise TypeError(f"callback must be callable or None, not {type(callback).__name__}")
    driver.debug.given_callback = given
    driver.debug.callback, driver.debug.user_parameter = callback, user_parameter


@entry
def glDebugMessageControl(
    driver: Driver, source: int, type: int, severity: int, count: int, ids: Array, enabled: bool
) -> None:
    """Turn a class of debug messages on or off."""
    for parameter, value, accepted in (
        ("source", source, _SOURCES),
        ("type", type, _TYPES),
        ("severity", severity, _SEVERITIES),
    ):
        choice(parameter, value, (*accepted, GL_DONT_CARE))
    not_negative(count=count)
    if count and (GL_DONT_CARE in (source, type) or severity != GL_DONT_CARE):
        raise invalid_operation("ids need a source and a type, and severity GL_DONT_CARE")
    control = Control(source, type, severity, frozenset(hostmemory.read_values(ids, "u4", count, "ids")), enabled)
    driver.debug.controls = [*(each for each in driver.debug.controls if each[:4] != control[:4]), control]


def text_of(text: Array, length: int, room: int, limit: str) -> bytes:
    """Read a message or a label, which GL keeps as bytes in any encoding. With a negative length it ends at its NUL."""
    if length >= room:
        raise invalid_value(f"length {length} is not less than {limit} ({room})")
    data = read_text(text, "text", length)
    if len(data) >= room:
        raise invalid_value(f"the text has {len(data)} bytes, which is not less than {limit} ({room})")
    return data


def _text(message: Array, length: int) -> bytes:
    return text_of(message, length, MAX_MESSAGE_LENGTH, "GL_MAX_DEBUG_MESSAGE_LENGTH")


@entry
def glDebugMessageInsert(
    driver: Driver, source: int, type: int, id: int, severity: int, length: int, message: Array
) -> None:
    """Send a debug message of the program's own."""
    for parameter, value, accepted in (
        ("source", source, _OWN_SOURCES),
        ("type", type, _TYPES),
        ("severity", severity, _SEVERITIES),
    ):
        choice(parameter, value, accepted)
    driver.debug.post(Message(source, type, id, severity, _text(message, length)))


@entry
def glPushDebugGroup(driver: Driver, source: int, id: int, length: int, text: Array) -> None:
    """Begin a named group of calls, with message controls of its own."""
    choice("source", source, _OWN_SOURCES)
    message = Message(source, GL_DEBUG_TYPE_PUSH_GROUP, id, GL_DEBUG_SEVERITY_NOTIFICATION, _text(text, length))
    if len(driver.debug.groups) + 1 >= MAX_GROUP_DEPTH:
        raise GLError(GL_STACK_OVERFLOW, f"the stack of debug groups is full ({MAX_GROUP_DEPTH})")
    driver.debug.groups.append((message, driver.debug.controls))
    driver.debug.post(message)


@entry
def glPopDebugGroup(driver: Driver) -> None:
    """End the innermost debug group."""
    if not driver.debug.groups:
        raise GLError(GL_STACK_UNDERFLOW, "no debug group has been pushed")
    message, driver.debug.controls = driver.debug.groups.pop()
    driver.debug.post(message._replace(type=GL_DEBUG_TYPE_POP_GROUP))


@entry
def glGetDebugMessageLog(
    driver: Driver,
    count: int,
    capacity: int,
    sources: Array,
    types: Array,
    ids: Array,
    severities: Array,
    lengths: Array,
    log: Array,
) -> int:
    """Remove the oldest messages from the debug log into the arrays, and return how many there were."""
    arrays = (sources, types, ids, severities, lengths, log)
    *columns, text = (None if hostmemory.address_of(array) == 0 else array for array in arrays)
    messages = driver.debug.log[:count]
    texts = [message.text + b"\0" for message in messages]
    if text is not None:
        not_negative(bufSize=capacity)
        while sum(map(len, texts)) > capacity:
            texts.pop()
    rows = [(*message[:4], len(data)) for message, data in zip(messages, texts, strict=False)]
    outputs = [
        (hostmemory.output_values(out, "u4", len(rows), "array"), [row[index] for row in rows])
        for index, out in enumerate(columns)
    ]
    joined = np.frombuffer(b"".join(texts), np.uint8)
    for room, values in (*outputs, (hostmemory.output_values(text, "u1", len(joined), "messageLog"), joined)):
        room[:] = values
    del driver.debug.log[: len(rows)]
    return len(rows)
