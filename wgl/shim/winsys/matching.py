"""Matching a config against the attributes that a program asks for, in EGL and GLX."""

from collections.abc import Callable, Mapping

DONT_CARE = -1

Rule = Callable[[int, int], bool]
Criteria = Mapping[int, tuple[Rule, int]]  # each attribute's rule and default value


def at_least(has: int, asked: int) -> bool:
    return has >= asked


def exactly(has: int, asked: int) -> bool:
    return has == asked


def has_bits(has: int, asked: int) -> bool:
    return has & asked == asked


def ignored(has: int, asked: int) -> bool:
    return True


def matches(config: Mapping[int, int], asked: Mapping[int, int], criteria: Criteria) -> bool:
    wanted = ((name, rule, asked.get(name, default)) for name, (rule, default) in criteria.items())
    return all(value == DONT_CARE or rule(config[name], value) for name, rule, value in wanted)


def bits_asked_for(config: Mapping[int, int], asked: Mapping[int, int], channels: tuple[int, ...]) -> int:
    """Return the sort key for colour depth: the total bits of only those channels that the program asked for."""
    return sum(config[channel] for channel in channels if asked.get(channel, 0) > 0)
