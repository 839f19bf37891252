"""Sync objects."""

from dataclasses import dataclass

from wgl.gpu.core.recorder import Recorder


@dataclass(eq=False)
class Fence:
    recorder: Recorder  # of the context that created it; any context in the share group may wait
    submission: int

    @property
    def is_signaled(self) -> bool:
        return self.recorder.has_completed(self.submission)
