"""The basic checks from which the other validators are built."""

from collections.abc import Callable, Collection
from typing import Any, TypeVar

from wgl.enums import *
from wgl.errors import GLError, enum_name, invalid_enum, invalid_operation, invalid_value, one_of
from wgl.state.context import State
from wgl.state.objects.names import Names
from wgl.state.profiles import COMPATIBILITY, Profile

T = TypeVar("T")


def check(state: State, rule: Callable[..., None], *arguments: Any) -> None:
    """Apply a rule that depends on the profile.

    All such rules go through here, so that `wgl check --target` can apply them to other profiles too.
    """
    rule(state.profile, *arguments)
    for profile, report in state.also_checked.items():
        try:
            rule(profile, *arguments)
        except GLError as error:
            report(profile, error)


def choice(parameter: str, value: int, accepted: Collection[int], code: int = GL_INVALID_ENUM) -> None:
    if value not in accepted:
        name = enum_name(value, accepted)
        raise GLError(code, f"{parameter} {name} is not accepted; it must be {one_of(accepted)}")


def _listed(profile: Profile, table: str, parameter: str, value: int, among: Collection[int] | None, code: int) -> None:
    accepted = getattr(profile, table)
    if value in accepted and (among is None or value in among):
        return
    accepted = accepted if among is None else accepted.intersection(among)
    if value in getattr(COMPATIBILITY, table) and (among is None or value in among):
        name = enum_name(value, getattr(COMPATIBILITY, table))
        raise GLError(code, f"{parameter} {name} is not in {profile.title}; use {one_of(accepted)}")
    choice(parameter, value, accepted, code)


def listed(
    state: State,
    table: str,
    parameter: str,
    value: int,
    among: Collection[int] | None = None,
    code: int = GL_INVALID_ENUM,
) -> None:
    """Raise GLError unless the value is in the profile's named table and, if `among` is given, also in that."""
    if state.also_checked or value not in getattr(state.profile, table) or (among is not None and value not in among):
        check(state, _listed, table, parameter, value, among, code)


def not_negative(**values: int) -> None:
    for parameter, value in values.items():
        if value < 0:
            raise invalid_value(f"{parameter} {value} is negative; it must be at least 0")


def within(parameter: str, value: int, last: int, limit: str, code: int = GL_INVALID_VALUE) -> None:
    if not 0 <= value <= last:
        raise GLError(code, f"{parameter} {value} is outside 0 to {last} ({limit})")


def only_bits(parameter: str, value: int, accepted: int) -> None:
    if value & ~accepted:
        raise invalid_value(f"{parameter} {value:#x} has bits outside {accepted:#x}")


def existing(names: Names[T], name: int, code: int = GL_INVALID_OPERATION) -> T:
    if name not in names.objects:
        reason = "was generated but never bound, so it" if name in names else "was never made or is deleted, so it"
        raise GLError(code, f"{names.kind} {name} {reason} is not an existing {names.kind}")
    return names.objects[name]


def _generated(profile: Profile, names: Names[Any], name: int) -> None:
    if name not in names and not profile.binds_any_name:
        raise invalid_operation(f"{names.kind} {name} was never generated, which {profile.title} requires")


def bindable(state: State, names: Names[Any], name: int) -> None:
    check(state, _generated, names, name)


def _visible(profile: Profile, pname: int) -> None:
    if pname in profile.hidden_variables or (profile.only_variables and pname not in profile.only_variables):
        raise invalid_enum(f"pname {enum_name(pname)} is not in {profile.title}")


def queryable(state: State, pname: int) -> None:
    check(state, _visible, pname)
