"""The default budget of a software adapter stays within a container's limit."""

import sys

import pytest

from wgl.gpu.core import cgroups
from wgl.gpu.core.memory import GIB, UNLIMITED, default_budget

V1, V2 = "memory/{}memory.limit_in_bytes", "{}memory.max"
NO_LIMIT_IN_V1 = 2**63 - 4096
MACHINES = {
    "v2, in a namespace": ("0::/", {V2.format(""): GIB}, GIB),
    "v2, limited by a parent": ("0::/a/b", {V2.format("a/b/"): "max", V2.format("a/"): GIB}, GIB),
    "v2, the least of two": ("0::/a/b", {V2.format("a/b/"): GIB, V2.format("a/"): 2 * GIB}, GIB),
    "v2, only a sibling limited": ("0::/a", {V2.format("a/"): "max", V2.format("b/"): GIB}, None),
    "v1, on the host": ("5:cpu:/x\n4:memory:/a\n0::/", {V1.format("a/"): GIB, V1.format(""): NO_LIMIT_IN_V1}, GIB),
    "v1, its group mounted as the root": ("4:memory:/docker/f00d", {V1.format(""): GIB}, GIB),
    "no files": ("0::/a", {}, None),
    "a damaged list": ("nonsense", {V2.format(""): GIB}, None),
}


@pytest.mark.parametrize("machine", MACHINES)
def test_the_limit_is_read_from_either_version_of_cgroups(tmp_path, machine):
    groups, limits, expected = MACHINES[machine]
    files = {"proc/self/cgroup": groups} | {f"sys/fs/cgroup/{name}": limit for name, limit in limits.items()}
    for name, content in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{content}\n")
    assert cgroups.memory_limit(tmp_path) == expected


def test_a_system_without_cgroups_has_no_limit(tmp_path):
    assert cgroups.memory_limit(tmp_path) is None


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no control groups")
@pytest.mark.parametrize(("limit", "budget"), [(GIB, GIB // 2), (GIB // 2, GIB // 8)])
def test_the_budget_leaves_room_under_the_limit(monkeypatch, limit, budget):
    monkeypatch.delenv("WGL_MEMORY_BUDGET", raising=False)
    monkeypatch.setattr(cgroups, "memory_limit", lambda: limit)
    assert (default_budget(is_software=True), default_budget(is_software=False)) == (budget, UNLIMITED)
