"""The bindings of attributes, results and parameters (ARB_vertex_program 2.14.3, ARB_fragment_program 3.11.3)."""

from collections.abc import Callable

from wgl.glsl import limits
from wgl.glsl.assembly.program import (
    MAX_ENV_PARAMETERS,
    MAX_LOCAL_PARAMETERS,
    MAX_PROGRAM_MATRICES,
    AssemblyProgram,
    AssemblyStage,
    Constant,
    Parameter,
    Register,
    StateRow,
)
from wgl.glsl.assembly.tokens import Tokens

_FACES = ("front", "back")
_COLORS = ("primary", "secondary")
_LIGHT_COLORS = ("ambient", "diffuse", "specular")
_MATERIAL_COLORS = ("emission", *_LIGHT_COLORS)
_LIGHT_SOURCE_ROWS = 12  # of each element of gl_LightSource
_LIGHT_VECTORS = (*_LIGHT_COLORS, "position", "half")  # its first rows
# Each matrix's built-in uniform, and how many there are if it has an index.
_MATRICES = {
    "modelview": ("gl_ModelViewMatrix", 1),
    "projection": ("gl_ProjectionMatrix", 0),
    "mvp": ("gl_ModelViewProjectionMatrix", 0),
    "texture": ("gl_TextureMatrix", limits.MAX_TEXTURE_COORDS),
    "program": ("ProgramMatrix", MAX_PROGRAM_MATRICES),
}
# Built-in uniforms are packed by columns, so the rows of a matrix are found in its transpose.
_MODIFIERS = {"inverse": "InverseTranspose", "transpose": "", "invtrans": "Inverse"}
# The generic attribute that an implementation may store in the same place as each conventional one (table X.1).
_ALIASED = {
    "position": 0,
    "normal": 2,
    "color.primary": 3,
    "color.secondary": 4,
    "fogcoord": 5,
    "texcoord": 8,
    "attrib": 0,
}


def _coordinate_set(tokens: Tokens) -> int:
    return tokens.subscript("texture coordinate set", limits.MAX_TEXTURE_COORDS, is_optional=True)


def attribute(tokens: Tokens, stage: AssemblyStage) -> Register:
    tokens.expect(stage)
    name = tokens.member(("position", "color", "fogcoord", "texcoord", *("normal", "attrib") * (stage == "vertex")))
    if name == "color":
        return Register("attribute", f"color.{tokens.optional_member(_COLORS, 'primary')}")
    if name == "attrib":
        return Register("attribute", name, tokens.subscript("attribute", limits.MAX_VERTEX_ATTRIBS))
    return Register("attribute", name, _coordinate_set(tokens) if name == "texcoord" else 0)


def aliased_number(register: Register) -> int:
    return _ALIASED[register.name] + register.number


def result(tokens: Tokens, program: AssemblyProgram) -> Register:
    tokens.expect("result")
    if program.stage == "fragment":
        name = tokens.member(("color", "depth"))
        is_indexed = name == "color" and "ARB_draw_buffers" in program.options
        return Register(
            "result", name, tokens.subscript("draw buffer", limits.MAX_DRAW_BUFFERS, True) if is_indexed else 0
        )
    name = tokens.member(("position", "color", "fogcoord", "pointsize", "texcoord"))
    if name == "color":
        name = f"color.{tokens.optional_member(_FACES, 'front')}.{tokens.optional_member(_COLORS, 'primary')}"
    return Register("result", name, _coordinate_set(tokens) if name == "texcoord" else 0)


def _span(tokens: Tokens, what: str, count: int, takes_many: bool) -> range:
    """Read `[a]`, or `[a..b]`."""
    tokens.expect("[")
    first = last = tokens.integer(what, 0, count - 1)
    if takes_many and tokens.accept(".."):
        last = tokens.integer(what, first, count - 1)
    tokens.expect("]")
    return range(first, last + 1)


def _element(source: str, index: int, rows: int = 1, row: int = 0) -> StateRow:
    """Return a row of one element of an array whose elements have `rows` rows."""
    return StateRow(source, index + 1, index * rows + row)


def _face(tokens: Tokens) -> str:
    return tokens.optional_member(_FACES, "front").title()


def _material(tokens: Tokens) -> StateRow:
    face, name = _face(tokens), tokens.member((*_MATERIAL_COLORS, "shininess"))
    if name == "shininess":
        return StateRow(f"{face}Shininess", 1, 0)
    return StateRow(f"gl_{face}Material", 1, _MATERIAL_COLORS.index(name))


def _light(tokens: Tokens) -> StateRow:
    number, name = tokens.subscript("light", limits.MAX_LIGHTS), tokens.member((*_LIGHT_VECTORS, "attenuation", "spot"))
    if name in _LIGHT_VECTORS:
        return _element("gl_LightSource", number, _LIGHT_SOURCE_ROWS, _LIGHT_VECTORS.index(name))
    if name == "spot":
        tokens.member(("direction",))
    return _element("SpotDirection" if name == "spot" else "LightAttenuation", number)


def _light_model(tokens: Tokens) -> StateRow:
    if tokens.optional_member(("ambient",)):
        return StateRow("gl_LightModel", 1, 0)
    face, _ = _face(tokens), tokens.member(("scenecolor",))
    return StateRow(f"gl_{face}LightModelProduct", 1, 0)


def _light_product(tokens: Tokens) -> StateRow:
    number, face, name = tokens.subscript("light", limits.MAX_LIGHTS), _face(tokens), tokens.member(_LIGHT_COLORS)
    return _element(f"gl_{face}LightProduct", number, len(_LIGHT_COLORS), _LIGHT_COLORS.index(name))


def _generation(tokens: Tokens) -> StateRow:
    number, space, coordinate = _coordinate_set(tokens), tokens.member(("eye", "object")), tokens.member(tuple("strq"))
    return _element(f"gl_{space.title()}Plane{coordinate.upper()}", number)


def _environment(tokens: Tokens) -> StateRow:
    number, _ = tokens.subscript("texture unit", limits.MAX_TEXTURE_UNITS, is_optional=True), tokens.member(("color",))
    return _element("gl_TextureEnvColor", number)


def _clip_plane(tokens: Tokens) -> StateRow:
    number, _ = tokens.subscript("clip plane", limits.MAX_CLIP_DISTANCES), tokens.member(("plane",))
    return _element("gl_ClipPlane", number)


def _choice(**sources: str) -> Callable[[Tokens], StateRow]:
    return lambda tokens: StateRow(sources[tokens.member(sources)], 1, 0)


_OF_BOTH = {
    "material": _material,
    "light": _light,
    "lightmodel": _light_model,
    "lightprod": _light_product,
    "fog": _choice(color="gl_Fog", params="FogParameters"),
}
_STATE = {
    "vertex": _OF_BOTH
    | {"texgen": _generation, "clip": _clip_plane, "point": _choice(size="PointSize", attenuation="PointAttenuation")},
    "fragment": _OF_BOTH | {"texenv": _environment, "depth": _choice(range="DepthRange")},
}


def _matrix_rows(tokens: Tokens, takes_many: bool) -> list[Parameter]:
    name = tokens.member(_MATRICES)
    source, count = _MATRICES[name]
    number = tokens.subscript(f"{name} matrix", count, is_optional=name != "program") if count else 0
    source += _MODIFIERS.get(tokens.optional_member(_MODIFIERS), "Transpose")
    rows = range(4)
    if tokens.text == "." or not takes_many:
        tokens.member(("row",))
        rows = _span(tokens, "row", 4, takes_many)
    return [_element(source, number, 4, row) for row in rows]


def _constant(tokens: Tokens) -> Constant:
    if not tokens.accept("{"):
        return Constant(*[tokens.number()] * 4)
    components = [tokens.number()]
    while len(components) < 4 and tokens.accept(","):
        components.append(tokens.number())
    tokens.expect("}")
    return Constant(*components)


def parameters(tokens: Tokens, stage: AssemblyStage, takes_many: bool = False) -> list[Parameter]:
    """Read one binding. In an array's initializer, which `takes_many`, it may stand for several vectors."""
    if tokens.accept("program"):
        source = tokens.member(("env", "local"))
        count = MAX_ENV_PARAMETERS if source == "env" else MAX_LOCAL_PARAMETERS
        return [StateRow(source, 1, row) for row in _span(tokens, f"{source} parameter", count, takes_many)]
    if tokens.accept("state"):
        name = tokens.member((*_STATE[stage], "matrix"))
        return _matrix_rows(tokens, takes_many) if name == "matrix" else [_STATE[stage][name](tokens)]
    return [_constant(tokens)]
