"""The JSON files that the tools store: reading one that may be damaged, and putting one into a page."""

import json
import textwrap
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

Document = dict[str, Any]

_KINDS = {dict: "an object", list: "a list", str: "text", int: "a whole number", bool: "true or false"}


class Damaged(Exception):
    pass


def expect(value: object, kind: type, where: str) -> None:
    if type(value) is not kind:
        raise Damaged(f"{where} must be {_KINDS[kind]}, not {textwrap.shorten(json.dumps(value), 60)}")


def check_fields(record: Any, where: str, required: Mapping[str, type], optional: Mapping[str, type]) -> None:
    """Check the types of an object's fields. A null optional field is removed, as other tools write null for absent."""
    expect(record, dict, where)
    for name in optional:
        if record.get(name) is None:
            record.pop(name, None)
    for name, kind in {**required, **optional}.items():
        if name in record:
            expect(record[name], kind, f"{where}.{name}")
        elif name in required:
            raise Damaged(f"{where} has no {name}")


def _number(text: str) -> int | float:
    """JSON has one kind of number, so a tool that saves the file again may write 1 as 1.0."""
    value = float(text)
    return int(value) if value.is_integer() and abs(value) < 2**53 else value


def _parse(path: Path) -> Document:
    """Read a JSON file. Return an empty document if its top level is not an object."""
    try:
        # As bytes, so that a byte-order mark or UTF-16 is detected.
        loaded = json.loads(path.read_bytes(), parse_float=_number)
    except OSError as error:
        raise ValueError(f"{path}: {error.strerror}") from error
    except UnicodeDecodeError as error:
        raise ValueError(f"{path}: not JSON: byte {error.start} is not Unicode; save the file as UTF-8") from error
    except (ValueError, RecursionError) as error:
        raise ValueError(f"{path}: not JSON ({error})") from error
    return loaded if isinstance(loaded, dict) else {}


def format_of(path: Path) -> object:
    return _parse(path).get("format")


def load(path: Path, format: str, newest: int, check: Callable[[Document], None]) -> Document:
    """Raises ValueError, naming the file, unless it has this format in a version from 1 to the newest."""
    loaded = _parse(path)
    if loaded.get("format") != format:
        raise ValueError(f"{path}: not the output of `{format.replace('-', ' ')}`")
    try:
        expect(loaded.get("version"), int, "its format version")
        if not 1 <= (version := loaded["version"]) <= newest:
            advice = "; upgrade wgl" * (version > newest)
            raise ValueError(f"{path}: has format version {version}, and this wgl reads up to {newest}{advice}")
        check(loaded)
    except Damaged as damage:
        raise ValueError(f"{path}: damaged: {damage}") from None
    try:
        to_json(loaded)
    except ValueError:
        raise ValueError(f"{path}: damaged: it holds NaN or an infinity, which JSON does not allow") from None
    return loaded


def to_json(document: Document) -> str:
    return json.dumps(document, separators=(",", ":"), allow_nan=False)


def to_page(template: Path, data: Document) -> str:
    """The page builds itself from the data, as text nodes. Escaping `<` keeps the data inside its script element."""
    return template.read_text(encoding="utf-8").replace("{{RESULTS}}", to_json(data).replace("<", "\\u003c"))
