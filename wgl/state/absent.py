"""The features of OpenGL 4 that wgl lacks.

Their calls raise an error that names the feature, and their limits are 0.
"""

import re
from typing import Any

from wgl.enums import *

_CALLS = {
}

_NONE_OF = (
)
# These limits can still be queried, because libraries read every limit of the reported version and stop at an error.
VALUES: dict[int, Any] = {
    **dict.fromkeys(_NONE_OF, 0),
}


def reason(call: str) -> str:
    """Return the error message for a call that wgl lacks."""
    feature = next((feature for feature, pattern in _CALLS.items() if re.match(pattern, call)), None)
    return f"wgl does not implement this call{f', as it has no {feature}' if feature else ''}"
