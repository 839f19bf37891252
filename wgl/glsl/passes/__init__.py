"""The passes, which lower a linked stage from GLSL's constructs to WGSL's. Each takes a module and gives a new one."""

from collections.abc import Iterator

from wgl.glsl.ir.tree import Module
from wgl.glsl.passes.array_copies import ArrayCopies
from wgl.glsl.passes.assignments import Assignments
from wgl.glsl.passes.barriers import Barriers
from wgl.glsl.passes.base import Context, Pass
from wgl.glsl.passes.buffer_access import BufferAccess
from wgl.glsl.passes.builtin_functions import BuiltinFunctions
from wgl.glsl.passes.clamp_indices import ClampIndices
from wgl.glsl.passes.constant_arrays import ConstantArrays
from wgl.glsl.passes.constructors import Constructors
from wgl.glsl.passes.dead_code import DeadCode
from wgl.glsl.passes.divergent_derivatives import DivergentDerivatives
from wgl.glsl.passes.doubles import Doubles
from wgl.glsl.passes.features import DOUBLES
from wgl.glsl.passes.images import Images
from wgl.glsl.passes.indexed_stores import IndexedStores
from wgl.glsl.passes.initializers import make_module
from wgl.glsl.passes.interpolation import InterpolationFunctions
from wgl.glsl.passes.long_chains import LongChains
from wgl.glsl.passes.operators import Operators
from wgl.glsl.passes.out_arguments import OutArguments
from wgl.glsl.passes.parameters import Parameters
from wgl.glsl.passes.patch_access import PatchAccess
from wgl.glsl.passes.precise import Precise
from wgl.glsl.passes.side_effects import SideEffects
from wgl.glsl.passes.switches import Switches
from wgl.glsl.passes.swizzles import Swizzles
from wgl.glsl.passes.textures import Textures
from wgl.glsl.passes.uniforms import Uniforms

# In order. A pass may make any construct that a later pass lowers.
PASSES: tuple[type[Pass], ...] = (
    ArrayCopies,
    InterpolationFunctions,
    DivergentDerivatives,
    Switches,  # before DeadCode, because a later case may use a variable that is declared after a `break`
    DeadCode,
    Parameters,
    OutArguments,
    Swizzles,
    Assignments,
    Precise,  # before BufferAccess, which turns assignments into calls
    PatchAccess,
    BufferAccess,
    Images,
    Barriers,
    Uniforms,
    Textures,
    BuiltinFunctions,
    Operators,
    Constructors,
    ClampIndices,
    ConstantArrays,
    IndexedStores,
    Doubles,
    SideEffects,
    LongChains,
)


def run_passes(context: Context) -> Iterator[tuple[str, Module]]:
    """Yield the stage's module as it was linked, and then after each pass that had work, with the name of that pass."""
    module = make_module(context)
    yield "Linked", module
    present = context.features.of_module(module)
    for each in PASSES:
        if present & each.trigger and each.is_enabled(context):
            module = each(context).run(module)
            present = context.features.of_module(module) | (present & DOUBLES)
            yield each.__name__, module
