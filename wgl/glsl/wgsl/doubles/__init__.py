"""The functions of scalar doubles, which are WGSL files in this folder. A module gets only those that it needs.

words.wgsl       integers of 64 and 128 bits
common.wgsl      all that is done on a double's bits, or in terms of the arithmetic
software.wgsl    the arithmetic, correctly rounded, in integers
native.wgsl      the same functions, for a device that has f64
"""

import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path

_DECLARATION = re.compile(r"^(?:const (\w+).*?;|(?:fn|struct) (\w+).*?^\})", re.MULTILINE | re.DOTALL)
_OWN_NAME = re.compile(r"\b(?i:wgl)\w+")


@cache
def _declarations(is_native: bool) -> dict[str, str]:
    names = ("words", "common", "native" if is_native else "software")
    texts = (Path(__file__).with_name(f"{name}.wgsl").read_text(encoding="utf-8") for name in names)
    return {match[1] or match[2]: match[0] for text in texts for match in _DECLARATION.finditer(text)}


class DoubleLibrary:
    def __init__(self, is_native: bool) -> None:
        self._is_native = is_native
        self._declared: set[str] = set()

    def missing_for(self, name: str) -> Iterator[str]:
        """Yield the declaration of a name and of all that it uses, apart from those that were yielded before."""
        if name not in self._declared:
            self._declared.add(name)
            text = _declarations(self._is_native)[name]
            for used in _OWN_NAME.findall(text):
                yield from self.missing_for(used)
            yield text
