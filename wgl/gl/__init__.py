"""GL's names, with PyOpenGL's calling conventions: `from wgl.gl import *`.

The folders of this package hold the implementation of each call, by subject. An implementation validates its
arguments and then acts. `generated` holds the public functions, which convert the arguments and run it.
"""

import typing as _typing

from wgl.enums import *
from wgl.errors import GLError as GLError
from wgl.gl.generated import *
from wgl.gl.pyopengl import *
from wgl.gl.types import *

if not _typing.TYPE_CHECKING:  # a type checker sees only the imports above, so it flags unknown names
    __all__ = [name for name in globals() if name.startswith(("gl", "GL", "sizeof"))]
