"""The functions through which a translated shader reaches its images (OpenGL 4.5, section 8.26)."""

from collections.abc import Sequence

from wgl.formats.encoding import FLOAT32, Encoding, natural_layout
from wgl.glsl.storage_calls import ImageCall, ImageUse, Operation
from wgl.gpu.binding.storage_key import ImageKey, ImageMethod, StorageKey
from wgl.gpu.codegen.memory import Words, atomic_parameters, buffer_words, guarded, varying_zero
from wgl.gpu.codegen.vertex import function
from wgl.gpu.core.shaders import literal

_PLACE = "position: vec3i, sample: i32"


def _has_words(encoding: Encoding) -> bool:
    """Whether each channel is a whole word, which a shader's value fills unchanged."""
    return set(encoding.bits) <= {0, 32}


def _converts(key: ImageKey) -> bool:
    """Whether the shader must convert texels itself."""
    if key.method is ImageMethod.BUFFER:
        return not _has_words(key.encoding)
    if key.method is ImageMethod.ABSENT:
        return False
    must_clamp = key.method is not ImageMethod.LOADED and key.encoding.kind.is_integer and not _has_words(key.encoding)
    return must_clamp or not key.storage.is_exactly(key.encoding)


def _origin(encoding: Encoding) -> str:
    """Return the encoding of the shader's own values."""
    return literal(Encoding(encoding.kind, FLOAT32.bits) if encoding.kind.is_integer else FLOAT32)


def _one(encoding: Encoding) -> str:
    """Return the alpha of a format that has none."""
    return "1u" if encoding.kind.is_integer else "bitcast<u32>(1.0f)"


def _rounded(bits: str, key: ImageKey) -> str:
    return f"quantised({bits}, {_origin(key.encoding)}, {literal(key.encoding)})"


def _texture_access(name: str, key: ImageKey, operation: Operation, image: str) -> list[str]:
    place = {"2d": "texel.xy", "2d-array": "texel.xy, texel.z", "3d": "texel"}[key.view]
    if operation is Operation.STORE:
        value = _rounded("value", key) if _converts(key) else "value"
        return [f"textureStore({name}, {place}, bitcast<vec4<{key.storage.scalar}>>({value}));"]
    if key.method is ImageMethod.LOADED:
        place += f", i32({image}.level)" if key.is_offset else ", 0"
    loaded = f"bitcast<vec4u>(textureLoad({name}, {place}))"
    return [f"let loaded = {loaded if key.storage.is_exactly(key.encoding) else _rounded(loaded, key)};"]


def _buffer_load(words: Words, encoding: Encoding) -> list[str]:
    layout = natural_layout(encoding)
    count = max(layout.pixel_bytes // 4, 1)
    if _has_words(encoding):
        absent = ["0u", "0u", "0u", _one(encoding)]
        return [f"let loaded = vec4u({', '.join([words.load(count), *absent[count:]])});"]
    shift = " >> (byte % 4u * 8u)" if layout.pixel_bytes < 4 else ""
    fields = [
        f"extractBits(bits{f'[{offset // 32}]' * (count > 1)}, {offset % 32}u, {size}u)" if size else "0u"
        for offset, size in zip(layout.offsets, encoding.bits, strict=True)
    ]
    return [
        f"let bits = {words.load(count)}{shift};",
        f"let loaded = decode(vec4u({', '.join(fields)}), {literal(encoding)});",
    ]


def _buffer_store(words: Words, encoding: Encoding) -> list[str]:
    layout = natural_layout(encoding)
    if _has_words(encoding):
        return words.store([f"value.{each}" for each in "rgba"[: layout.pixel_bytes // 4]])
    codes = f"let code = encode(value, {_origin(encoding)}, {literal(encoding)}) & low_bits({literal(encoding.bits)});"
    fields = [(name, offset) for name, offset, bits in zip("rgba", layout.offsets, encoding.bits, strict=True) if bits]
    packed = [
        " | ".join(f"(code.{name} << {offset % 32}u)" for name, offset in fields if offset // 32 == index)
        for index in range(max(layout.pixel_bytes // 4, 1))
    ]
    if layout.pixel_bytes >= 4:
        return [codes, *words.store(packed)]
    merged = f"insertBits(old, {packed[0]}, byte % 4u * 8u, {8 * layout.pixel_bytes}u)"
    return [codes, "var old: u32;", *words.update(merged)]


def _buffer_access(words: Words, encoding: Encoding, operation: Operation, image: str) -> list[str]:
    address = [f"let byte = dot(texel, {image}.strides);", f"let at = {image}.first_word + byte / 4u;"]
    if operation is Operation.LOAD:
        return address + _buffer_load(words, encoding)
    return address + (_buffer_store(words, encoding) if operation is Operation.STORE else words.atomic(operation))


def _signature(operation: Operation) -> tuple[str, str | None]:
    """Return the parameters of an operation on a texel, and the type of its result."""
    if operation is Operation.LOAD:
        return _PLACE, "vec4u"
    if operation is Operation.STORE:
        return f"{_PLACE}, value: vec4u", None
    return f"{_PLACE}, {atomic_parameters(operation)}", "u32"


def _function(call: ImageCall, use: ImageUse, storage: StorageKey) -> str:
    key, image, operation = storage.images[call.image], f"wgl.images[{call.image}]", call.operation
    if operation is Operation.SIZE:
        faces = " / vec3i(1, 1, 6)" if use.shape == "CubeArray" else ""
        return function(f"fn {call.function}() -> vec3i", [f"return vec3i({image}.size){faces};"])
    if operation is Operation.SAMPLES:
        return function(f"fn {call.function}() -> i32", [f"return i32({image}.samples);"])
    parameters, result_type = _signature(operation)
    header = f"fn {call.function}({parameters}){f' -> {result_type}' * bool(result_type)}"
    if key.method is ImageMethod.ABSENT or (operation.is_atomic and sum(key.encoding.bits) != 32):
        return function(header, [f"return {result_type}();"] if result_type else [])
    is_inside, texel = f"all(bitcast<vec3u>(position) < {image}.size)", "vec3u(position)"
    if "MS" in use.shape:
        is_inside += f" && bitcast<u32>(sample) < {image}.samples"
        texel = f"vec3u(vec2u(position.xy), u32(position.z) * {image}.samples + u32(sample))"
    if key.method is ImageMethod.BUFFER:
        access = _buffer_access(buffer_words(storage, key.buffer), key.encoding, operation, image)
    else:
        access = _texture_access(f"wgl_image_{call.image}", key, operation, image)
    origin = f"{image}.origin + " * key.is_offset
    if operation is Operation.LOAD:  # without a branch, which is slower
        start = [f"let is_inside = {is_inside};", f"let texel = {origin}select(vec3u(), {texel}, is_inside);"]
        outside = "vec4u()" if key.encoding.bits[3] else f"vec4u(0u, 0u, 0u, {_one(key.encoding)})"
        return function(header, [*start, *access, f"return select({outside}, loaded, is_inside);"])
    texel += varying_zero(storage, operation)
    return function(header, guarded(is_inside, [f"let texel = {origin}{texel};", *access], result_type))


def image_functions(calls: Sequence[ImageCall], uses: Sequence[ImageUse], storage: StorageKey) -> str:
    functions = [_function(call, uses[call.image], storage) for call in calls]
    converts = any(_converts(storage.images[call.image]) for call in calls)
    return "\n".join(['#include "common/convert.wgsl"'] * converts + functions)
