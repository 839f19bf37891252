"""The memory limit of the container, or other Linux control group, that this process is in."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath


def _limit_files(root: Path) -> Iterator[Path]:
    for line in (root / "proc/self/cgroup").read_text(errors="surrogateescape").splitlines():
        _, controllers, name = line.split(":", 2)
        if "memory" in controllers.split(","):  # version 1
            mount, file = root / "sys/fs/cgroup/memory", "memory.limit_in_bytes"
        elif not controllers:  # version 2
            mount, file = root / "sys/fs/cgroup", "memory.max"
        else:
            continue
        # Every ancestor's limit applies. A container may have its own group mounted as the root, the last of these.
        group = PurePosixPath(name.lstrip("/"))
        yield from (mount / each / file for each in (group, *group.parents))


def memory_limit(root: Path = Path("/")) -> int | None:
    """Return the least limit in bytes, or None if there is none to be read. `root` is that of the file system."""
    limits = []
    with suppress(OSError, ValueError):
        for file in _limit_files(root):
            with suppress(OSError, ValueError):  # the group is not visible here, or its limit is "max"
                limits.append(int(file.read_text()))
    return min(limits, default=None)
