"""The matrix: copies, uploads, errors, draws, shaders, and the faults that real drivers have shipped."""

from collections.abc import Iterator
from random import Random
from typing import NamedTuple

import numpy as np

from wgl import enums, model
from wgl.conform.drawing import drawing_cases
from wgl.conform.scripts import CUBE, DIMENSIONS, FACES, Case, Script, Texture, client_pair
from wgl.conform.shading import shader_cases
from wgl.errors import enum_name
from wgl.formats import gles
from wgl.formats.client import CLIENT_FORMATS, FORMATS_FOR_TYPE
from wgl.formats.internal import SIZED_FORMATS
from wgl.state.profiles import PROFILES

Size = tuple[int, int, int]


def short(name: str) -> str:
    return name.removeprefix("GL_").removeprefix("TEXTURE_")


def targets_of(profile: str) -> list[str]:
    return [target for target in DIMENSIONS if getattr(enums, target) in PROFILES[profile].texture_targets]


def formats_of(profile: str, renderable: bool) -> list[str]:
    """List the sized colour formats. Luminance, alpha and intensity are never sources: few drivers render to them."""
    rules = PROFILES[profile]
    allowed = PROFILES["core"].renderable_formats & rules.renderable_formats if renderable else rules.internal_formats
    return [enum_name(enum) for enum, format in SIZED_FORMATS.items() if enum in allowed and format.is_color]


def size_for(random: Random, target: str) -> Size:
    width, height = random.randint(3, 9), random.randint(3, 7)
    if "CUBE" in target:
        return width, width, 6 if target == CUBE else 12
    return width, height if DIMENSIONS[target] > 1 else 1, random.randint(2, 6) if DIMENSIONS[target] == 3 else 1


def _level(random: Random, target: str) -> int:
    return 0 if "RECTANGLE" in target else random.choice([0, 0, 1, 2])


def can_copy(profile: str, source: str, target: str) -> bool:
    read, written = model.describe(source), model.describe(target)
    if profile != "gles":
        return read.is_integer == written.is_integer
    invents = any(bits and not held for bits, held in zip(written.bits, read.bits, strict=True))
    same_type = read.kind.replace("ufloat", "float") == written.kind.replace("ufloat", "float")
    return same_type and not invents and ("SRGB" in source) == ("SRGB" in target)


def write(texture: Texture, where: tuple[slice, ...], values: np.ndarray, slack: np.ndarray | float = 0) -> None:
    """Record a write in the model. A driver may be one step off wherever the format cannot hold the value exactly."""
    held = model.describe(texture.format)
    texture.texels[where] = stored = model.store(held, values)
    inexact = (np.abs(stored - values) > 1e-12) & (not held.is_integer) | (np.asarray(slack) > 0)
    texture.slack[where] = (model.step(held, stored) * inexact + slack) * (np.array(held.bits) > 0)


class _Span(NamedTuple):
    """One axis of a copy: its arguments, and the range that remains after clipping."""

    offset: int
    start: int
    length: int
    read: slice
    written: slice


def _span(random: Random, room: int, available: int, clipped: bool) -> _Span:
    length = random.randint(1, room if clipped else min(room, available))
    offset = random.randint(0, room - length)
    start = random.randint(-length, available) if clipped else random.randint(0, available - length)
    first = max(start, 0)
    last = max(min(start + length, available), first)
    return _Span(offset, start, length, slice(first, last), slice(offset + first - start, offset + last - start))


def copy_case(
    random: Random,
    profile: str,
    source_format: str,
    format: str,
    target: str,
    *,
    source_target: str | None = None,
    clipped: bool = False,
) -> Case:
    """Make a glCopyTexSubImage case. With `clipped`, the source may reach outside the read buffer."""
    script = Script(profile)
    source_target = source_target or random.choice(targets_of(profile))
    source = script.texture(
        "source", source_target, source_format, size_for(random, source_target), _level(random, source_target)
    )
    layered_rows = source_target == "GL_TEXTURE_1D_ARRAY"
    count = source.size[1 if layered_rows else 2]
    layer = random.randrange(1, count) if count > 1 else 0
    index = (0, slice(layer, layer + 1)) if layered_rows else (layer,)
    pixels, slack = source.texels[index], source.slack[index]
    script.framebuffer()
    script.attach(source, layer)
    texture = script.texture("texture", target, format, size_for(random, target), _level(random, target))

    x, y = (
        _span(random, room, available, clipped)
        for room, available in zip(texture.size, pixels.shape[1::-1], strict=False)
    )
    z, dimensions = random.randrange(texture.size[2]), DIMENSIONS[target]
    image, place = FACES[z] if target == CUBE else target, (x.offset, y.offset, z)[:dimensions]
    script.call(
        f"glCopyTexSubImage{dimensions}D",
        image,
        texture.level,
        *place,
        x.start,
        y.start,
        *(x.length, y.length)[:dimensions],
    )
    write(texture, (slice(z, z + 1), y.written, x.written), pixels[y.read, x.read], slack[y.read, x.read])
    name = f"copy/{profile}/{short(source_target)}-to-{short(target)}/{short(source_format)}-to-{short(format)}"
    return script.finish(name + "/clipped" * clipped, texture)


def client_pairs(profile: str, format: str) -> list[tuple[str, str]]:
    """List the client formats and types that can be uploaded to an internal format."""
    if profile == "gles":
        pairs = list(gles.COMBINATIONS[getattr(enums, format)])
    else:
        pairs = [
            (client, type)
            for type, clients in FORMATS_FOR_TYPE.items()
            for client in sorted(clients & PROFILES[profile].client_formats)
            if set(CLIENT_FORMATS[client].components) <= set("RGBAL")
            and client != enums.GL_ABGR_EXT  # an extension that other drivers may lack
            and CLIENT_FORMATS[client].integer == model.describe(format).is_integer
        ]
    return [(enum_name(client), enum_name(type)) for client, type in pairs]


def upload_case(random: Random, profile: str, format: str, target: str, pair: tuple[str, str] | None = None) -> Case:
    """Make a glTexSubImage case with random pixel store modes."""
    script, dimensions = Script(profile), DIMENSIONS[target]
    texture = script.texture("texture", target, format, size_for(random, target), _level(random, target))
    client, type = pair or random.choice(client_pairs(profile, format))
    size = [random.randint(1, room) if axis < dimensions else 1 for axis, room in enumerate(texture.size)]
    offset = [random.randint(0, room - length) for room, length in zip(texture.size, size, strict=True)]
    modes = {"ALIGNMENT": random.choice([1, 2, 4, 8]), "ROW_LENGTH": size[0] + 3, "SKIP_PIXELS": random.randint(0, 3)}
    modes |= {"SKIP_ROWS": random.randint(0, 2)} if dimensions > 1 else {}
    modes |= {"IMAGE_HEIGHT": size[1] + 2, "SKIP_IMAGES": random.randint(0, 1)} if dimensions > 2 else {}
    for mode, value in modes.items():
        script.call("glPixelStorei", f"GL_UNPACK_{mode}", value)
    addresses = model.addresses(tuple(size), model.pixel_bytes(client, type), modes)
    expression, data = script.noise(int(addresses.max()) + 1, type)
    image = FACES[offset[2]] if target == CUBE else target
    script.call(
        f"glTexSubImage{dimensions}D",
        image,
        texture.level,
        *offset[:dimensions],
        *size[:dimensions],
        client,
        type,
        expression,
    )
    where = tuple(slice(start, start + length) for start, length in zip(offset[::-1], size[::-1], strict=True))
    values = model.unpack(data[addresses], client, type)
    write(texture, where, values, 0 if (client, type) == client_pair(format) or "INTEGER" in client else 1e-6)
    return script.finish(f"upload/{profile}/{short(target)}/{short(client)}-{short(type)}-to-{short(format)}", texture)


def _box_copy(target: str) -> Case:
    script = Script("core")
    source = script.texture("source", target, "GL_RGBA8", (5, 4, 5))
    texture = script.texture("texture", target, "GL_RGBA8", (5, 4, 5))
    script.call("glCopyImageSubData", "source", target, 0, 1, 0, 1, "texture", target, 0, 0, 1, 2, 4, 3, 3)
    write(texture, np.s_[2:5, 1:4, 0:4], source.texels[1:4, 0:3, 1:5])
    return script.finish(f"fault/core/only-the-first-slice-of-a-box-copied/{short(target)}", texture)


def _neighbouring_layers(profile: str) -> Case:
    """Some drivers allocate a texture at its first write, and lose the contents of its other layers."""
    script, target = Script(profile), "GL_TEXTURE_2D_ARRAY"
    source = script.texture("source", "GL_TEXTURE_2D", "GL_RGBA8", (4, 4, 1))
    script.framebuffer()
    script.attach(source, 0)
    texture = script.texture("texture", target, "GL_RGBA8", (4, 4, 3))
    script.call("glTexImage3D", target, 0, "GL_RGBA8", 4, 4, 3, 0, "GL_RGBA", "GL_UNSIGNED_BYTE", None)
    for z in (0, 2):
        expression, data = script.noise(64, "GL_UNSIGNED_BYTE")
        script.call("glTexSubImage3D", target, 0, 0, 0, z, 4, 4, 1, "GL_RGBA", "GL_UNSIGNED_BYTE", expression)
        texture.texels[z] = data.reshape(4, 4, 4) / 255
    script.call("glCopyTexSubImage3D", target, 0, 0, 0, 1, 0, 0, 4, 4)
    texture.texels[1] = source.texels[0]
    return script.finish(f"fault/{profile}/neighbouring-layers-left-uninitialised", texture)


def fault_cases(random: Random) -> Iterator[Case]:
    array = "GL_TEXTURE_2D_ARRAY"
    for profile in ("core", "gles"):
        for target in (array, "GL_TEXTURE_3D", CUBE, "GL_TEXTURE_1D_ARRAY")[: 3 if profile == "gles" else 4]:
            case = copy_case(random, profile, "GL_RGBA8", "GL_RGBA8", "GL_TEXTURE_2D", source_target=target)
            yield case._replace(id=f"fault/{profile}/source-layer-ignored/{short(target)}")
        for target in (array, "GL_TEXTURE_3D"):
            script = Script(profile)
            source = script.texture("source", "GL_TEXTURE_2D", "GL_RGBA8", (4, 4, 1))
            script.framebuffer()
            script.attach(source, 0)
            texture = script.texture("texture", target, "GL_RGBA8", (4, 4, 4))
            script.call("glCopyTexSubImage3D", target, 0, 0, 0, 3, 0, 0, 4, 4)
            texture.texels[3] = source.texels[0]
            yield script.finish(f"fault/{profile}/zoffset-ignored/{short(target)}", texture)
        for layers in (1, 6, 12):
            script = Script(profile)
            yield script.finish(
                f"fault/{profile}/array-reads-back-zero/{layers}-layers",
                script.texture("texture", array, "GL_RGBA8", (4, 4, layers)),
            )
        yield _neighbouring_layers(profile)
    yield from map(_box_copy, (array, "GL_TEXTURE_3D"))


# Invalid calls on a 4x4x4 RGBA8 volume with an RGBA8 read buffer, and the error that each must give.
_ERRORS = {
    "target": ("glCopyTexSubImage3D(GL_TEXTURE_2D, 0, 0, 0, 0, 0, 0, 1, 1)", "GL_INVALID_ENUM"),
    "negative-level": ("glCopyTexSubImage3D(GL_TEXTURE_3D, -1, 0, 0, 0, 0, 0, 1, 1)", "GL_INVALID_VALUE"),
    "undefined-level": ("glCopyTexSubImage3D(GL_TEXTURE_3D, 1, 0, 0, 0, 0, 0, 1, 1)", "GL_INVALID_OPERATION"),
    "past-the-edge": ("glCopyTexSubImage3D(GL_TEXTURE_3D, 0, 3, 0, 0, 0, 0, 2, 1)", "GL_INVALID_VALUE"),
    "zoffset-at-depth": ("glCopyTexSubImage3D(GL_TEXTURE_3D, 0, 0, 0, 4, 0, 0, 1, 1)", "GL_INVALID_VALUE"),
    "empty-at-the-edge": ("glCopyTexSubImage3D(GL_TEXTURE_3D, 0, 4, 4, 0, 0, 0, 0, 0)", "GL_NO_ERROR"),
    "no-read-buffer": (
        "glReadBuffer(GL_NONE)\nglCopyTexSubImage3D(GL_TEXTURE_3D, 0, 0, 0, 0, 0, 0, 1, 1)",
        "GL_INVALID_OPERATION",
    ),
    "incomplete-framebuffer": (
        "glBindFramebuffer(GL_FRAMEBUFFER, glGenFramebuffers(1))\n"
        "glCopyTexSubImage3D(GL_TEXTURE_3D, 0, 0, 0, 0, 0, 0, 1, 1)",
        "GL_INVALID_FRAMEBUFFER_OPERATION",
    ),
    "packed-type-and-format": (
        "glTexSubImage3D(GL_TEXTURE_3D, 0, 0, 0, 0, 1, 1, 1, GL_RGBA, GL_UNSIGNED_SHORT_5_6_5, noise(4, 1))",
        "GL_INVALID_OPERATION",
    ),
    "offset-plus-size-overflows": (
        "glCopyTexSubImage3D(GL_TEXTURE_3D, 0, 2**31 - 1, 0, 0, 0, 0, 2, 1)",
        "GL_INVALID_VALUE",
    ),
}
_REFUSED_BY_ES = {
    "invented-channel": ("GL_RG8", "GL_RGBA8"),
    "changed-component-type": ("GL_RGBA8", "GL_RGBA16F"),
    "changed-srgb": ("GL_RGBA8", "GL_SRGB8_ALPHA8"),
}


def _error_case(
    profile: str, name: str, calls: str, expected: str, formats: tuple[str, str] = ("GL_RGBA8", "GL_RGBA8")
) -> Case:
    script = Script(profile)
    script.framebuffer()
    script.attach(script.texture("source", "GL_TEXTURE_2D", formats[0], (4, 4, 1)), 0)
    script.texture("texture", "GL_TEXTURE_3D", formats[1], (4, 4, 4))
    return Case(
        f"error/{profile}/{name}", profile, "\n".join([*script.lines, calls, "result = glGetError()"]), expected
    )


def error_cases() -> Iterator[Case]:
    copy = "glCopyTexSubImage3D(GL_TEXTURE_3D, 0, 0, 0, 0, 0, 0, 1, 1)"
    for profile in PROFILES:
        yield from (_error_case(profile, name, *error) for name, error in _ERRORS.items())
        yield _error_case(profile, "integer-from-normalised", copy, "GL_INVALID_OPERATION", ("GL_RGBA8", "GL_RGBA8UI"))
        for name, formats in _REFUSED_BY_ES.items():
            yield _error_case(
                profile, name, copy, "GL_INVALID_OPERATION" if profile == "gles" else "GL_NO_ERROR", formats
            )


def matrix(seed: int, count: int) -> list[Case]:
    """Return all faults, errors, draws and shaders, and `count` sampled copies and uploads for each profile."""
    random = Random(seed)
    cases = [*fault_cases(random), *error_cases(), *drawing_cases(), *shader_cases()]
    for profile in PROFILES:
        targets, sources = targets_of(profile), formats_of(profile, renderable=True)
        formats = sources if profile == "gles" else formats_of(profile, renderable=False)
        for index in range(count):
            target = targets[index // 2 % len(targets)]
            if index % 2:
                cases.append(upload_case(random, profile, random.choice(formats), target))
            else:
                source = random.choice(sources)
                format = random.choice([each for each in formats if can_copy(profile, source, each)])
                cases.append(copy_case(random, profile, source, format, target))
    return cases
