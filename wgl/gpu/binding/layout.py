"""Where each resource of a pipeline is bound. One BindingLayout gives the WGSL declarations and wgpu's layouts."""

from collections.abc import Sequence
from typing import NamedTuple

import wgpu

from wgl.glsl.ir.tree import Stage
from wgl.glsl.translation import StageCode
from wgl.gpu.binding.shader_key import ShaderKey
from wgl.gpu.binding.storage_key import ImageKey, ImageMethod
from wgl.gpu.binding.textures import Method, TextureKey
from wgl.gpu.core.cache import next_serial
from wgl.gpu.core.device import Device
from wgl.gpu.core.failures import OutOfMemory
from wgl.gpu.core.kernels import PARAMETER_BYTES
from wgl.gpu.core.workarounds import Workarounds

VERTEX, FRAGMENT, COMPUTE = wgpu.ShaderStage.VERTEX, wgpu.ShaderStage.FRAGMENT, wgpu.ShaderStage.COMPUTE

# The default uniforms are bound once for each stage, because llvmpipe copies some 30 kB whenever a binding of the
# fragment stage changes. wgpu rebinds all groups after one that changes, so the one that changes most comes last.
UNIFORM_GROUP, TEXTURE_GROUP, BUFFER_GROUP, VERTEX_UNIFORM_GROUP = range(4)

# In TEXTURE_GROUP, texture n has binding 2n and its sampler the next. The storage buffers and the images follow.
FIRST_STORAGE_BUFFER_BINDING = 200
FIRST_IMAGE_BINDING = 300

# The bindings of BUFFER_GROUP.
HELPER_PROBE_BINDING = 0
PRIMITIVES_BINDING = 1
FIRST_VERTEX_BUFFER_BINDING = 2
FIRST_BLOCK_BINDING = 32
FIRST_DESTINATION_COPY_BINDING = 200

_OWN_DYNAMIC_OFFSETS = 2  # of a pipeline: the default uniforms of two stages, or those of a prepass and its batch
_SAMPLE_TYPES = {"f32": "unfilterable-float", "i32": "sint", "u32": "uint"}


class BindingType(NamedTuple):
    """One kind of resource, as WGSL and as wgpu describe it."""

    address_space: str  # what follows `var`
    wgsl: str
    kind: str  # the member of a GPUBindGroupLayoutEntry
    options: tuple[tuple[str, str | bool], ...]


def uniform_buffer(wgsl: str, has_dynamic_offset: bool = True) -> BindingType:
    return BindingType("<uniform>", wgsl, "buffer", (("type", "uniform"), ("has_dynamic_offset", has_dynamic_offset)))


def storage_buffer(wgsl: str, is_written: bool = False) -> BindingType:
    if is_written:
        return BindingType("<storage, read_write>", wgsl, "buffer", (("type", "storage"),))
    return BindingType("<storage>", wgsl, "buffer", (("type", "read-only-storage"),))


def default_uniforms(key: ShaderKey) -> BindingType:
    """Each scalar takes a row, so uniforms within GL's limits may not fit a uniform binding. Those are storage."""
    if key.uniform_bytes <= PARAMETER_BYTES:
        return uniform_buffer("Uniforms")
    return BindingType("<storage>", "Uniforms", "buffer", (("type", "read-only-storage"), ("has_dynamic_offset", True)))


def storage_image(format: str, access: str = "read-only", view: str = "2d") -> BindingType:
    wgsl = f"texture_storage_{view.replace('-', '_')}<{format}, {access.removesuffix('-only').replace('-', '_')}>"
    return BindingType("", wgsl, "storage_texture", (("access", access), ("format", format), ("view_dimension", view)))


def _image(key: ImageKey) -> BindingType:
    if key.method is not ImageMethod.LOADED:
        access = "write-only" if key.method is ImageMethod.STORED else "read-write"
        return storage_image(key.storage.name, access, key.view)
    options = (("sample_type", key.storage.sample_type), ("view_dimension", key.view))
    return BindingType("", f"texture_{key.view.replace('-', '_')}<{key.storage.scalar}>", "texture", options)


def _texture(key: TextureKey) -> BindingType:
    view = key.view.replace("-", "_")
    if key.method is Method.COMPARED:
        wgsl, sample_type = f"texture_depth_{view}", "depth"
    else:
        wgsl, sample_type = f"texture_{view}<{key.scalar}>", "float" if key.is_filterable else _SAMPLE_TYPES[key.scalar]
    return BindingType("", wgsl, "texture", (("sample_type", sample_type), ("view_dimension", key.view)))


def _sampler(key: TextureKey) -> BindingType:
    if key.method is Method.COMPARED:
        return BindingType("", "sampler_comparison", "sampler", (("type", "comparison"),))
    return BindingType("", "sampler", "sampler", (("type", "filtering" if key.is_filterable else "non-filtering"),))


class Slot(NamedTuple):
    group: int
    binding: int
    stages: int  # the mask of the shader stages that use it
    name: str  # in WGSL
    type: BindingType


class GroupLayout(NamedTuple):
    serial: int
    raw: wgpu.GPUBindGroupLayout
    bindings: int  # how many it has


class BindingLayout:
    def __init__(self, slots: Sequence[Slot]) -> None:
        self.slots = slots

    def declarations(self, stages: int) -> str:
        """Return the WGSL that declares what these stages use."""
        by_name = {slot.name: slot for slot in reversed(self.slots) if slot.stages & stages}
        return "\n".join(
            f"@group({group}) @binding({binding}) var{type.address_space} {name}: {type.wgsl};"
            for group, binding, _, name, type in sorted(by_name.values())
        )

    def _check_storage_limits(self, device: Device) -> None:
        for stage in (VERTEX, FRAGMENT, COMPUTE):
            types = [slot.type for slot in self.slots if slot.stages & stage]
            needs = {
                "buffers": sum(each.address_space.startswith("<storage") for each in types),
                "textures": sum(each.kind == "storage_texture" for each in types),
            }
            for kind, count in needs.items():
                if count > (most := device.limits[f"max-storage-{kind}-per-shader-stage"]):
                    raise OutOfMemory(f"a shader stage needs {count} storage {kind}, and {device.name} has {most}")

    def group_layouts(self, device: Device) -> list[GroupLayout]:
        """Return wgpu's layout of each group. Pipelines with equal groups share it, and so share bind groups."""
        self._check_storage_limits(device)
        count = max(BUFFER_GROUP, *(slot.group for slot in self.slots)) + 1
        return [_group_layout(device, [slot for slot in self.slots if slot.group == group]) for group in range(count)]


def _group_layout(device: Device, slots: list[Slot]) -> GroupLayout:
    key = tuple((slot.binding, slot.stages, slot.type.kind, slot.type.options) for slot in slots)

    def create() -> GroupLayout:
        entries = [
            {"binding": binding, "visibility": stages, kind: dict(options)} for binding, stages, kind, options in key
        ]
        return GroupLayout(next_serial(), device.raw.create_bind_group_layout(entries=entries), len(entries))

    return device.cached(device.layouts, key, create)


def dynamic_block_limit(device: Device) -> int:
    """Return how many uniform blocks get dynamic offsets. The offsets of any others are part of the bind group."""
    return device.limits["max-dynamic-uniform-buffers-per-pipeline-layout"] - _OWN_DYNAMIC_OFFSETS


def _storage_slots(key: ShaderKey, stages: dict[int, StageCode]) -> list[Slot]:
    storage, slots = key.storage, []
    buffer_users = [0] * len(storage.buffers)
    for use, number in zip(key.shaders.translation.resources.buffers, storage.blocks, strict=True):
        if number is not None:
            calling = (bit for bit, code in stages.items() if any(call.memory == use for call in code.memory_calls))
            buffer_users[number] |= sum(calling)
    for index, image in enumerate(storage.images):
        users = sum(bit for bit, code in stages.items() if any(call.image == index for call in code.image_calls))
        if image.method is ImageMethod.BUFFER:
            buffer_users[image.buffer] |= users
        elif image.method is not ImageMethod.ABSENT:
            slots.append(Slot(TEXTURE_GROUP, FIRST_IMAGE_BINDING + index, users, f"wgl_image_{index}", _image(image)))
    for number, (buffer, users) in enumerate(zip(storage.buffers, buffer_users, strict=True)):
        words = storage_buffer(f"array<{buffer.element}>", buffer.is_written)
        slots.append(Slot(TEXTURE_GROUP, FIRST_STORAGE_BUFFER_BINDING + number, users, f"wgl_storage_{number}", words))
    return slots


def program_slots(key: ShaderKey, stages: dict[int, StageCode], dynamic_blocks: int) -> list[Slot]:
    """Return the slots of a program's textures, images and buffers, and of the vertices that it pulls."""
    slots = _storage_slots(key, stages)
    for index, texture in enumerate(key.texture_keys):
        users = sum(bit for bit, code in stages.items() if any(call.sampler == index for call in code.texture_calls))
        if texture.method is not Method.ABSENT:
            slots.append(Slot(TEXTURE_GROUP, 2 * index, users, f"wgl_texture_{index}", _texture(texture)))
        if texture.method in (Method.SAMPLED, Method.COMPARED):
            slots.append(Slot(TEXTURE_GROUP, 2 * index + 1, users, f"wgl_sampler_{index}", _sampler(texture)))
    for position, (index, rows) in enumerate(key.shaders.blocks.items()):
        users = sum(bit for bit, code in stages.items() if index in dict(code.blocks))
        block = uniform_buffer(f"array<vec4u, {rows}>", has_dynamic_offset=position < dynamic_blocks)
        slots.append(Slot(BUFFER_GROUP, FIRST_BLOCK_BINDING + position, users, f"wgl_block_{index}", block))
    stage = COMPUTE if COMPUTE in stages else VERTEX
    if key.shaders.translation.tessellation:  # the patches are bound as one more block
        is_written = Stage.TESS_EVALUATION in key.shaders.translation.code  # else that is the vertex stage by now
        patches = storage_buffer("array<u32>" if is_written else "array<vec4u>", is_written)
        slots.append(Slot(BUFFER_GROUP, FIRST_BLOCK_BINDING + len(key.shaders.blocks), stage, "wgl_patches", patches))
    if key.emulation.is_pulled:
        words = storage_buffer("array<u32>")
        slots.append(Slot(BUFFER_GROUP, PRIMITIVES_BINDING, stage, "wgl_primitives", words))
        for index in range(len(key.inputs.streams)):
            users = stage | FRAGMENT if key.shaders.surplus else stage
            slots.append(Slot(BUFFER_GROUP, FIRST_VERTEX_BUFFER_BINDING + index, users, f"wgl_stream_{index}", words))
    return slots


def with_surplus_as_storage(slots: list[Slot], uniform_buffers: int | None) -> list[Slot]:
    """`uniform_buffers` is the most that a kernel can bind. Further uniform blocks are bound as storage."""
    uniform = [slot for slot in slots if slot.stages and slot.type.address_space == "<uniform>"]
    surplus = uniform[uniform_buffers:] if uniform_buffers else []
    return [slot._replace(type=storage_buffer(slot.type.wgsl)) if slot in surplus else slot for slot in slots]


def compute_layout(key: ShaderKey, dynamic_blocks: int) -> BindingLayout:
    (code,) = key.shaders.translation.stages
    uniforms = Slot(UNIFORM_GROUP, 0, COMPUTE, "wgl", default_uniforms(key))
    return BindingLayout([uniforms, *program_slots(key, {COMPUTE: code}, dynamic_blocks)])


def probes_helpers(key: ShaderKey, workarounds: Workarounds) -> bool:
    """Whether the fragment stage needs a word of storage, by which it tells helper invocations from others."""
    return workarounds.no_helper_sample_mask and "gl_HelperInvocation" in key.shaders.translation.fragment.reads


def render_layout(
    key: ShaderKey, dynamic_blocks: int, destination_formats: Sequence[str] = (), has_helper_probe: bool = False
) -> BindingLayout:
    """Return a draw's layout. `destination_formats` are those of the destination copies that the shader reads."""
    translation = key.shaders.translation
    slots = [
        Slot(UNIFORM_GROUP, 0, FRAGMENT, "wgl", default_uniforms(key)),
        Slot(VERTEX_UNIFORM_GROUP, 0, VERTEX, "wgl", default_uniforms(key)),
        *program_slots(key, {VERTEX: translation.vertex, FRAGMENT: translation.fragment}, dynamic_blocks),
    ]
    for index, format in enumerate(destination_formats):  # storage images take none of the program's textures
        binding = FIRST_DESTINATION_COPY_BINDING + index
        slots.append(Slot(BUFFER_GROUP, binding, FRAGMENT, f"wgl_destination_{index}", storage_image(format)))
    if has_helper_probe:
        word = storage_buffer("atomic<u32>", is_written=True)
        slots.append(Slot(BUFFER_GROUP, HELPER_PROBE_BINDING, FRAGMENT, "wgl_helper_probe", word))
    return BindingLayout(slots)
