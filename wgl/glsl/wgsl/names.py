"""WGSL names for the user's, which are kept unless they would mean something else."""

import re
from functools import lru_cache

from wgl.glsl.translation import USER_PREFIX

_KEYWORDS = """
    alias break case const const_assert continue continuing default diagnostic discard else enable false fn for if let
    loop override requires return struct switch true var while
    NULL Self abstract active alignas alignof as asm asm_fragment async attribute auto await become binding_array cast
    catch class co_await co_return co_yield coherent column_major common compile compile_fragment concept const_cast
    consteval constexpr constinit crate debugger decltype delete demote demote_to_helper do dynamic_cast enum explicit
    export extends extern external fallthrough filter final finally friend from fxgroup get goto groupshared highp impl
    implements import inline instanceof interface layout lowp macro macro_rules match mediump meta mod module move mut
    mutable namespace new nil noexcept noinline nointerpolation non_coherent noncoherent noperspective null nullptr of
    operator package packoffset partition pass patch pixelfragment precise precision premerge priv protected pub public
    readonly ref regardless register reinterpret_cast require resource restrict self set shared sizeof smooth snorm
    static static_assert static_cast std subroutine super target template this thread_local throw trait try type typedef
    typeid typename typeof union unless unorm unsafe unsized use using varying virtual volatile wgsl where with
    writeonly yield
"""
# A declaration may hide these, but then neither the writer's code nor its caller's could use them.
_PREDECLARED = """
    array atomic bool f16 f32 f64 i16 i32 i64 u16 u32 u64 ptr sampler sampler_comparison
    function private workgroup uniform storage immediate read write read_write
    abs acos acosh all any arrayLength asin asinh atan atan2 atanh bitcast ceil clamp cos cosh countLeadingZeros
    countOneBits countTrailingZeros cross degrees determinant distance dot dpdx dpdxCoarse dpdxFine dpdy dpdyCoarse
    dpdyFine exp exp2 extractBits faceForward firstLeadingBit firstTrailingBit floor fma fract frexp fwidth
    fwidthCoarse fwidthFine insertBits inverseSqrt ldexp length log log2 max min mix modf normalize pow quantizeToF16
    radians reflect refract reverseBits round saturate select sign sin sinh smoothstep sqrt step storageBarrier tan
    tanh transpose trunc workgroupBarrier workgroupUniformLoad
"""
# On its GL back end wgpu turns WGSL into GLSL, and does not know that a driver may take these for its own.
_OF_GLSL_DRIVERS = "defined main packed row_major"
_RESERVED = frozenset(f"{_KEYWORDS} {_PREDECLARED} {_OF_GLSL_DRIVERS}".split())
_RESERVED_FAMILIES = re.compile(
    r"(vec[234]|mat[234]x[234])[fhiu]?$|(un)?pack\dx|atomic[A-Z]"
    r"|texture(Dimensions|Gather|Load|Num|Sample|Store|_([123]d|cube|depth|multi|storage|external))"
)
_RESERVED_PREFIXES = re.compile(r"(?i:wgl)|_|GL_|naga_")


@lru_cache(maxsize=1024)
def legal(name: str) -> str:
    if _RESERVED_PREFIXES.match(name):
        return USER_PREFIX + name.lstrip("_")
    if name in _RESERVED or _RESERVED_FAMILIES.match(name):
        return f"{name}_"
    return name or "unnamed"


class Names:
    """The names of a module, or of one of its functions. None hides another, so scopes can be merged freely."""

    def __init__(self, module: "Names | None" = None, prefixes_names: bool = False) -> None:
        self._prefixes_names = prefixes_names
        self._module = module
        self._own: set[str] = set()
        self._in_functions: set[str] = set()
        self._suffixes: dict[str, int] = {}

    def take(self, wanted: str) -> str:
        """Return a unique name. One that starts with `$` is the compiler's own, and may have a reserved prefix."""
        if wanted.startswith("$"):
            stem = wanted[1:]
        else:
            stem = USER_PREFIX + wanted.lstrip("_") if self._prefixes_names else legal(wanted)
        name = stem
        others = self._module._own if self._module else self._in_functions
        while name in self._own or name in others:
            self._suffixes[stem] = self._suffixes.get(stem, 0) + 1
            name = f"{stem.rstrip('_')}_{self._suffixes[stem]}"
        self._own.add(name)
        if self._module:
            self._module._in_functions.add(name)
        return name


@lru_cache(maxsize=64)  # every translation has the structs of the stages' interface
def field_names(wanted: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(map(Names().take, wanted))
