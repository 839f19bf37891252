"""GL's debug output (OpenGL 4.5, chapter 20), which also feeds Python's logging."""

import logging
from collections.abc import Callable
from typing import Any, NamedTuple

from wgl.enums import *

MAX_LOGGED_MESSAGES = 64
MAX_MESSAGE_LENGTH = 4096
MAX_GROUP_DEPTH = 64

logger = logging.getLogger("wgl")
logger.addHandler(logging.NullHandler())


class Message(NamedTuple):
    source: int
    type: int
    id: int
    severity: int
    text: bytes  # a program's own messages need not be UTF-8


class Control(NamedTuple):
    source: int
    type: int
    severity: int
    ids: frozenset[int]
    enabled: bool

    def matches(self, message: Message) -> bool:
        pairs = ((self.source, message.source), (self.type, message.type), (self.severity, message.severity))
        return all(wanted in (GL_DONT_CARE, given) for wanted, given in pairs) and (
            not self.ids or message.id in self.ids
        )


class DebugOutput:
    def __init__(self, gate: bytearray) -> None:
        self._gate = gate  # Driver.gate
        self.callback: Callable[..., Any] | None = None
        self.given_callback: object = None  # as the program passed it, for glGetPointerv
        self.user_parameter: Any = None
        self.log: list[Message] = []
        self.pending: list[Message] = []  # delivered when the call is over, so that a callback may call GL
        self.controls = [Control(GL_DONT_CARE, GL_DONT_CARE, GL_DEBUG_SEVERITY_LOW, frozenset(), False)]
        self.groups: list[tuple[Message, list[Control]]] = []
        self._logged: set[str] = set()

    def post(self, message: Message) -> None:
        """Queue a message, and close the gate so that the current call delivers it when it ends."""
        self.pending.append(message)
        self._gate[0] = 0

    def slow_path(self, text: str) -> None:
        message = Message(GL_DEBUG_SOURCE_API, GL_DEBUG_TYPE_PERFORMANCE, 1, GL_DEBUG_SEVERITY_MEDIUM, text.encode())
        if message not in self.pending:
            self.post(message)
        if text not in self._logged:
            self._logged.add(text)
            logger.warning("slow path: %s", text)

    def undefined(self, text: str) -> None:
        """Report behaviour that is not a GL error but has an undefined result."""
        self.post(
            Message(GL_DEBUG_SOURCE_API, GL_DEBUG_TYPE_UNDEFINED_BEHAVIOR, 2, GL_DEBUG_SEVERITY_HIGH, text.encode())
        )
        if text not in self._logged:
            self._logged.add(text)
            logger.warning("%s", text)

    def error(self, code: int, text: str) -> None:
        self.post(Message(GL_DEBUG_SOURCE_API, GL_DEBUG_TYPE_ERROR, code, GL_DEBUG_SEVERITY_HIGH, text.encode()))

    def deliver(self, enabled: bool) -> None:
        messages, self.pending = self.pending, []
        for message in messages if enabled else ():
            if not next((control.enabled for control in reversed(self.controls) if control.matches(message)), True):
                continue
            if self.callback:
                self.callback(*message[:4], len(message.text), message.text, self.user_parameter)
            elif len(self.log) < MAX_LOGGED_MESSAGES:
                self.log.append(message)
