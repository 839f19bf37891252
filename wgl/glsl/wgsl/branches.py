"""Chains of `else if`, for statements and for the ?: operator."""

from collections.abc import Sequence
from typing import NamedTuple

from wgl.glsl.wgsl.text import Body

_LONGEST_CHAIN = 12  # each `else` nests in what wgpu makes of it, and drivers limit the depth


class Branch(NamedTuple):
    preparation: list[str]  # what must run before the condition, and only if no earlier branch was taken
    condition: str
    lines: list[str]


def write_branches(body: Body, branches: Sequence[Branch], otherwise: list[str]) -> None:
    chains: list[list[Branch]] = []
    for branch in branches:
        if not chains or branch.preparation or len(chains[-1]) == _LONGEST_CHAIN:
            chains.append([])
        chains[-1].append(branch)
    if len(chains) == 1:
        _write_chain(body, chains[0], otherwise)
        return
    pending = body.names.take_exactly("undecided")
    body.add(f"var {pending} = false;")
    _write_chain(body, chains[0], [f"{pending} = true;"])
    for chain in chains[1:]:
        with body.block(f"if {pending}"):
            if chain is chains[-1]:
                _write_chain(body, chain, otherwise)
            else:
                body.add(f"{pending} = false;")
                _write_chain(body, chain, [f"{pending} = true;"])


def _write_chain(body: Body, chain: list[Branch], otherwise: list[str]) -> None:
    body.lines += chain[0].preparation
    for branch in chain:
        body.add_block(f"{'if' if branch is chain[0] else 'else if'} {branch.condition}", branch.lines)
    if otherwise:
        body.add_block("else", otherwise)
