"""The image instructions, as GLSL's texture and image functions (SPIR-V 1.0, section 3.32.10)."""

from wgl.glsl import limits
from wgl.glsl.builtin.images import WORD_FORMATS
from wgl.glsl.builtin.textures import coordinate_count
from wgl.glsl.ir import build
from wgl.glsl.ir.tree import Constant, Expression, Stage
from wgl.glsl.ir.types import FLOAT, INT, array_of, vector
from wgl.glsl.log import NOWHERE
from wgl.glsl.numbers import fit
from wgl.glsl.spirv import expressions as ex
from wgl.glsl.spirv import grammar
from wgl.glsl.spirv.context import Body, Handler, Texel
from wgl.glsl.spirv.module import Instruction, ModuleError

Operands = dict[str, list[Expression]]
_OFFSETS = ("ConstOffset", "Offset")


def _optional(body: Body, instruction: Instruction, index: int, *allowed: str) -> Operands:
    """Return the image operands whose mask is the operand `index`."""
    found: Operands = {}
    mask = instruction[index] if index < len(instruction.operands) else 0
    for bit in (1 << shift for shift in range(mask.bit_length()) if mask >> shift & 1):
        name = grammar.IMAGE_OPERANDS.get(bit, hex(bit))
        if name not in allowed:
            raise ModuleError(f"it cannot have the image operand {name}")
        count = 2 if name == "Grad" else 1
        found[name] = [body.value(instruction[index + 1 + each]) for each in range(count)]
        index += count
    return found


def _opaque(value: Expression, base: str) -> Expression:
    if value.type.base != base:
        raise ModuleError(f"an operand is {value.type}, and must be {'a sampler' if base == 'sampler' else 'an image'}")
    return value


def _sampler(body: Body, instruction: Instruction) -> Expression:
    return _opaque(body.value(instruction[0]), "sampler")


def _offset(operands: Operands) -> list[Expression]:
    return [ex.with_sign(each, "int") for name in _OFFSETS for each in operands.get(name, ())]


def _check_texel_offset(offset: Expression) -> None:
    low, high = limits.MIN_PROGRAM_TEXEL_OFFSET, limits.MAX_PROGRAM_TEXEL_OFFSET
    if not (isinstance(offset, Constant) and all(low <= each <= high for each in offset.values)):
        raise ModuleError(f"the offset must be a constant from {low} to {high}")


def _position(body: Body, instruction: Instruction, sampler: Expression) -> list[Expression]:
    """Return the coordinates and any depth reference, projected, and packed as `texture` takes them."""
    count, given = coordinate_count(sampler.type.sampler.shape), ex.of_kind(body.value(instruction[1]), "float")
    scalars = ex.components(ex.first(given, count))
    if "Dref" in instruction.name:
        scalars += [ex.filled(FLOAT, 0)] * (2 - count) + [ex.as_type(body.value(instruction[2]), FLOAT)]
    if "Proj" in instruction.name:
        return [ex.binary(ex.join(scalars), "/", ex.part(given, count))]
    return [ex.join(scalars[:4]), *scalars[4:]]


def _check_comparison(instruction: Instruction, sampler: Expression) -> bool:
    compares = "Dref" in instruction.name
    if compares != sampler.type.sampler.is_shadow:
        raise ModuleError("wgl does not support sampling one image type both with and without a depth comparison")
    return compares


def _sample(body: Body, instruction: Instruction) -> Expression:
    sampler, is_implicit = _sampler(body, instruction), instruction.name.endswith("ImplicitLod")
    allowed = ("Bias",) if is_implicit else ("Lod", "Grad")
    operands = _optional(body, instruction, 2 + _check_comparison(instruction, sampler), *allowed, *_OFFSETS)
    if not is_implicit and ("Lod" in operands) == ("Grad" in operands):
        raise ModuleError("it needs either Lod or Grad")
    for level in operands.get("Lod", ()):
        # GLSL has `texture` for every sampler, which takes level 0 where there are no derivatives or no levels.
        is_base = isinstance(level, Constant) and level.values == (0,) and body.stage != Stage.FRAGMENT
        if is_base or sampler.type.sampler.shape == "2DRect":
            del operands["Lod"]
    offset = _offset(operands)
    for each in offset:
        _check_texel_offset(each)
    detail = "Lod" if "Lod" in operands else "Grad" if "Grad" in operands else ""
    arguments = [*_position(body, instruction, sampler), *operands.get(detail, ()), *offset, *operands.get("Bias", ())]
    return ex.call(f"texture{detail}{'Offset' if offset else ''}", sampler, *arguments, stage=body.stage)


def _gather(body: Body, instruction: Instruction) -> Expression:
    sampler, (position, last) = _sampler(body, instruction), body.operands(instruction, 3)[1:]
    operands = _optional(body, instruction, 3, *_OFFSETS, "ConstOffsets")
    name, offsets = "textureGatherOffset" if operands else "textureGather", _offset(operands)
    for each in operands.get("ConstOffsets", ()):
        if not isinstance(each, Constant) or each.type.innermost.base not in ("int", "uint") or len(each.values) != 8:
            raise ModuleError("ConstOffsets must be a constant array of four integer vectors")
        name, offsets = f"{name}s", [Constant(array_of(vector("int", 2), 4), NOWHERE, fit("int", each.values))]
    position = ex.first(position, coordinate_count(sampler.type.sampler.shape))
    if _check_comparison(instruction, sampler):
        return ex.call(name, sampler, position, last, *offsets)
    if not (isinstance(last, Constant) and last.values[0] in range(4)):
        raise ModuleError("the component must be a constant from 0 to 3")
    return ex.call(name, sampler, position, *offsets, ex.as_type(last, INT))


def _fetch(body: Body, instruction: Instruction) -> Expression:
    sampler = _sampler(body, instruction)
    shape, operands = sampler.type.sampler.shape, _optional(body, instruction, 2, "Lod", "Sample", *_OFFSETS)
    position = ex.with_sign(ex.first(body.value(instruction[1]), coordinate_count(shape)), "int")
    for offset in _offset(operands):
        padding = [build.integer(0)] * (position.type.rows - offset.type.rows)
        position = ex.binary(position, "+", ex.join(ex.components(offset) + padding))
    level = operands.get("Sample" if "MS" in shape else "Lod", [build.integer(0)])
    levels = [] if shape in ("2DRect", "Buffer") else [ex.as_type(level[0], INT)]
    return ex.call("texelFetch", sampler, position, *levels)


def _texel(image: Expression, position: Expression, sample: list[Expression]) -> list[Expression]:
    """Return the arguments by which an image function names a texel."""
    shape = _opaque(image, "image").type.sampler.shape
    position = ex.with_sign(ex.first(position, min(coordinate_count(shape), 3)), "int")
    return [image, position, *(ex.as_type(each, INT) for each in sample if "MS" in shape)]


def _format(body: Body, id: int) -> str | None:
    return body.types.image_format(body.context.module.definition(id).type)


def _read(body: Body, instruction: Instruction) -> Expression:
    image, position = body.operands(instruction, 2)
    texel = _texel(image, position, _optional(body, instruction, 2, "Sample").get("Sample", []))
    if _format(body, instruction[0]) is None:
        raise ModuleError("wgl does not support reading an image without a format")
    return ex.first(body.bind(ex.call("imageLoad", *texel)), body.types[instruction.type].rows or 4)


def _write(body: Body, instruction: Instruction) -> None:
    image, position, value = body.operands(instruction, 3)
    texel = _texel(image, position, _optional(body, instruction, 3, "Sample").get("Sample", []))
    scalars = ex.components(value)
    value = ex.join(scalars + [ex.filled(scalars[0].type, 0)] * (4 - len(scalars)))
    body.emit(build.evaluate(ex.call("imageStore", *texel, ex.as_type(value, vector(image.type.sampler.result, 4)))))


def _texel_pointer(body: Body, instruction: Instruction) -> Texel:
    image = body.use(body.pointer(instruction[0]))
    texel = _texel(image, body.value(instruction[1]), [body.value(instruction[2])])
    if (format := _format(body, instruction[0])) not in (None, *WORD_FORMATS):
        raise ModuleError(f"atomic instructions need r32i, r32ui or r32f, and the image is {format}")
    return Texel(texel)


def _query(body: Body, instruction: Instruction) -> Expression:
    image, *rest = body.operands(instruction, max(len(instruction.operands), 1))
    kind = "image" if image.type.is_image else "texture"
    match instruction.name.removeprefix("ImageQuery"):
        case "Size" | "SizeLod":
            return ex.call(f"{kind}Size", image, *(ex.as_type(each, INT) for each in rest))
        case "Samples":
            return ex.call(f"{kind}Samples", image)
        case "Levels":
            return ex.call("textureQueryLevels", image)
    shape = _opaque(image, "sampler").type.sampler.shape
    position = ex.first(body.value(instruction[1]), coordinate_count(shape) - shape.endswith("Array"))
    return ex.call("textureQueryLod", image, position, stage=body.stage)


HANDLERS: dict[str, Handler] = {
    **{
        f"ImageSample{projection}{comparison}{detail}Lod": _sample
        for projection in ("", "Proj")
        for comparison in ("", "Dref")
        for detail in ("Implicit", "Explicit")
    },
    "Image": _sampler,
    "ImageGather": _gather,
    "ImageDrefGather": _gather,
    "ImageFetch": _fetch,
    "ImageRead": _read,
    "ImageWrite": _write,
    "ImageTexelPointer": _texel_pointer,
    **{f"ImageQuery{name}": _query for name in ("Size", "SizeLod", "Samples", "Levels", "Lod")},
}
