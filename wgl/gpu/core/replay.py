"""What the commands of render passes and compute passes have in common.

A command is a tuple: its opcode, the object that must stay alive until it has been replayed, and the arguments of the
wgpu-native function. Objects keep their commands ready, so recording one is an append to a list.
"""

import ctypes
from collections.abc import Callable, Mapping

from wgl import helper
from wgl.gpu.core import native

Command = tuple[object, ...]
Replay = Callable[[int, list[Command]], None]  # takes the address of a wgpu pass
Functions = Mapping[object, Callable[..., None]]  # wgpu-native's, by opcode


def load_replay(kind: str, signatures: Mapping[str, str], in_python: Callable[[Functions], Replay]) -> Replay:
    """Return the C helper's loop for a "render" or a "compute" pass, or the same loop in Python if there is no helper.

    `signatures` has the function of each opcode, and its parameters after the pass, with handles as integers.
    """
    addresses = [
        int(native.ffi.cast("uintptr_t", getattr(native.lib, f"wgpu{kind.title()}PassEncoder{name}")))
        for name in signatures
    ]
    if (library := helper.load(helper.REPLAY)) is None:
        types = (f"void (*)(uintptr_t, {parameters})" for parameters in signatures.values())
        return in_python(dict(enumerate(map(native.ffi.cast, types, addresses))))
    (ctypes.c_size_t * len(addresses)).in_dll(library, f"wgl_{kind}_functions")[:] = [*addresses]
    return ctypes.PYFUNCTYPE(None, ctypes.c_size_t, ctypes.py_object)((f"wgl_replay_{kind}", library))
