"""Where native drivers are known to depart from the specification. These results are shown, and fail no run."""

import re
from typing import NamedTuple


class Difference(NamedTuple):
    version: str  # part of GL_VERSION
    cases: str  # a regular expression
    outcome: str  # the end of the result's detail. Any other outcome of the case still fails
    reason: str


_DIFFERENCES = (
    Difference(
        "Mesa",
        r"error/\w+/offset-plus-size-overflows",
        "killed by signal 11",
        "Mesa adds the offset and the width in 32 bits",
    ),
    Difference(
        "Mesa",
        r"error/gles/(invented-channel|changed-component-type|changed-srgb)",
        "got GL_NO_ERROR",
        "Mesa does not hold glCopyTexSubImage3D to ES's rules for formats",
    ),
)


def reason_for(version: str, case: str, detail: str) -> str | None:
    for each in _DIFFERENCES:
        if each.version in version and re.fullmatch(each.cases, case) and detail.endswith(each.outcome):
            return each.reason
    return None
