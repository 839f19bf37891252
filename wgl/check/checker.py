"""Collects findings, grouped by the line of the program that caused them."""

import json
import linecache
import os
import re
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path

from wgl.check.inspector import Detail, Inspector, Retraction
from wgl.context import Context
from wgl.errors import GLError
from wgl.host.callers import frames_to_caller
from wgl.ops.driver import Driver
from wgl.ops.watch import Finding, Watcher
from wgl.shim import guest, run_script
from wgl.shim.library import callers
from wgl.state.profiles import PROFILES, Profile

FORMAT_VERSION = 1
_ALLOWANCE = re.compile(r"(?:#|//)\s*wgl: allow ([\w, -]+)")
_NO_DETAIL = Detail()

Key = tuple[str, int, str, str, int, str]


@dataclass
class Place:
    """One finding on one line of the program. The details are those of its first occurrence."""

    file: str
    line: int
    kind: str
    call: str
    problem: str
    advice: str
    count: int = 0
    subject: str = ""  # distinguishes findings of the same kind on the same line
    shader: str | None = None  # the shader's stage, for a finding in GLSL
    shader_line: int | None = None
    shader_text: str | None = None

    @property
    def key(self) -> Key:
        return self.file, self.line, self.kind, self.shader or "", self.shader_line or 0, self.subject


def _allows(line: str, kind: str) -> bool:
    match = _ALLOWANCE.search(line)
    return match is not None and kind in re.split(r"[, ]+", match[1])


def _advice_for(profile: Profile, error: GLError) -> str:
    if "this call is not in" not in error.description:
        return f"change the call to one that {profile.title} accepts"
    if profile.name == "gles":
        return "use a call that ES has; to read a texture, attach it to a framebuffer and call glReadPixels"
    return "core has no fixed-function state; use shaders, buffers and glBlitFramebuffer"


class Checker:
    def __init__(self, targets: Sequence[str] = (), on_change: Callable[[], None] = lambda: None) -> None:
        self._on_change = on_change
        self._profiles = [PROFILES[name] for name in targets if name != "webgpu"]
        self._targets_webgpu = "webgpu" in targets
        self._places: dict[Key, Place] = {}
        self._last_call: dict[Key, tuple[int, int]] = {}

    @property
    def places(self) -> list[Place]:
        return [self._places[key] for key in sorted(self._places)]

    def _note(self, driver: Driver, finding: Finding, detail: Detail = _NO_DETAIL) -> Retraction | None:
        *library, caller = frames_to_caller()
        # Ignore the calls that PyOpenGL makes by itself to set pixel modes and query sizes. The script cannot change
        # them.
        on_its_own = any(
            frame.f_globals.get("__name__") == "OpenGL.images" or frame.f_code.co_name == "_get_texture_level_dims"
            for frame in library
        )
        if on_its_own:
            return None
        is_compiled = caller.f_globals.get("__name__", "").startswith("wgl.")  # the call came from C, not Python
        file, line = (is_compiled and callers.last_place()) or (caller.f_code.co_filename, caller.f_lineno)
        if _allows(linecache.getline(file, line), finding.kind) or _allows(detail.shader_text or "", finding.kind):
            return None
        found = Place(file, line, finding.kind, driver.call, finding.problem, finding.advice, 0, *detail)
        place = self._places.setdefault(found.key, found)
        if self._last_call.get(found.key) != (id(driver), driver.call_count):
            self._last_call[found.key] = (id(driver), driver.call_count)
            place.count += 1
        if place is found:
            self._on_change()
        return partial(self._retract, place)

    def _retract(self, place: Place) -> None:
        place.count -= 1
        if not place.count:
            del self._places[place.key]
            self._on_change()

    def watch(self, context: Context) -> None:
        driver = context.driver
        note = partial(self._note, driver)

        def refused(profile: Profile, error: GLError) -> None:
            note(Finding(profile.name, error.description, _advice_for(profile, error)))

        def seen(finding: Finding) -> None:
            note(finding)

        others = [profile for profile in self._profiles if profile is not driver.state.profile]
        driver.watcher = Watcher(driver.gpu, seen)
        driver.inspector = inspector = Inspector(driver, others, self._targets_webgpu, note)
        driver.on_call.append(inspector.called)
        driver.state.pads_short_rows = True
        driver.state.also_checked = dict.fromkeys(others, refused)
        driver.forget_last_draw()

    def run(self, script: Path, arguments: Sequence[str] = (), frames: int = 10) -> None:
        run_script(script, arguments, frames=frames, headless=True, on_context=self.watch)


def check_this_process(visit: guest.Visit) -> None:
    """Start checking in one process of a program under `wgl check`.

    Each finding is saved immediately, because the program may crash.
    """

    def save() -> None:
        visit.report(f"findings-{os.getpid()}", json.dumps([asdict(place) for place in checker.places]).encode())

    checker = Checker(visit.settings.tool_arguments, save)
    Context.observers.append(checker.watch)
    visit.on_finish.append(save)


def gather(reports: Sequence[bytes]) -> list[Place]:
    """Merge the findings that all of a program's processes reported."""
    places: dict[Key, Place] = {}
    for report in reports:
        for place in (Place(**fields) for fields in json.loads(report)):
            first = places.setdefault(place.key, place)
            first.count += place.count if first is not place else 0
    return [places[key] for key in sorted(places)]
