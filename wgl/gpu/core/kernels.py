"""Compute pipelines, specialised to their images and cached on the device."""

from typing import Any, NamedTuple

import wgpu

from wgl.formats.encoding import Encoding, Kind
from wgl.gpu.core.cache import next_serial
from wgl.gpu.core.device import Device
from wgl.gpu.core.image import Image
from wgl.gpu.core.shaders import assemble

PARAMETERS, SOURCE, TARGET, INPUT, OUTPUT, SAMPLER = range(6)  # the bindings of every kernel
PARAMETER_BYTES = 1 << 16  # the largest uniform binding that WebGPU guarantees


class Shape(NamedTuple):
    """A workgroup's width and height, and the number of rows that each invocation processes: 1 or 4."""

    width: int
    height: int
    rows: int

    def groups(self, width: int, height: int) -> tuple[int, int]:
        return -(-width // self.width), -(-height // (self.height * self.rows))


# Measured by benchmarks/workgroups.py. Software adapters have a high cost per invocation, and read memory by rows.
NARROW, WIDE = Shape(16, 4, 4), Shape(256, 1, 4)
PACKING = Shape(64, 2, 1)  # for copy/pack_small.wgsl, whose invocations take two rows each
SQUARE = Shape(8, 8, 1)
NARROW_WIDTH = 160
_FEW_TEXELS = 1 << 14  # below this, an unrolled kernel takes longer to compile than it saves


def shape_for(device: Device, width: int, texels: int) -> Shape:
    if not device.workarounds.invocations_walk_rows or texels < _FEW_TEXELS:
        return SQUARE
    return NARROW if width <= NARROW_WIDTH else WIDE


class Kernel(NamedTuple):
    serial: int
    pipeline: wgpu.GPUComputePipeline
    layout: wgpu.GPUBindGroupLayout
    sampler: wgpu.GPUSampler | None = None  # set if the kernel reads through a sampler


def snaps(image: Image, precise: bool = True) -> bool:
    """Return whether loaded values must be rounded to the image's encoding.

    They must if the texture's bit depth differs from the encoding's. Adapters also differ in the last bits of the float
    that they produce from a normalised code, which matters only to a `precise` reader.
    """
    kind, bits = image.resource.storage.layout.encoding
    rescaled = any(wanted not in (0, held) for wanted, held in zip(image.encoding.bits, bits, strict=True))
    return kind.is_normalised and (rescaled or precise)


def keeps_last_bits(source: Encoding, target: Encoding) -> bool:
    """Return whether an error in a load's last bit could change the converted result.

    An 8-bit code is never that close to a rounding tie in a target of up to 16 bits.
    """
    return max(target.bits) > 16 or max(source.bits) > 8 or target.kind is Kind.SHARED_EXPONENT


def source_constants(image: Image, precise: bool = True) -> dict[str, Any]:
    storage = image.resource.storage
    return {
        "SOURCE": image.encoding,
        "SOURCE_VIEW": "multisampled" if image.resource.samples > 1 else image.resource.view_dimension,
        "SOURCE_SCALAR": storage.scalar,
        "SOURCE_SNAPS": snaps(image, precise),
        "SOURCE_IS_SRGB": storage.name.endswith("srgb"),
        "SOURCE_HAS_MIP": image.mip > 0,
    }


def samples_faster(image: Image) -> bool:
    """Return whether a sampler reads the image's exact texels, and does so faster than textureLoad."""
    resource = image.resource
    is_flat = not resource.is_volume and resource.samples == 1 and image.mip == 0
    return resource.device.workarounds.prefer_sampler_to_load and is_flat and resource.storage.scalar == "f32"


def reading_constants(source: Image, target: Encoding, shape: Shape) -> dict[str, Any]:
    """Return the constants that select the fastest way to read an image, for a kernel that only converts it."""
    constants: dict[str, Any] = {"SOURCE_SNAPS": snaps(source, keeps_last_bits(source.encoding, target))}
    if shape != SQUARE and samples_faster(source):
        constants["SOURCE_VIEW"] = f"{source.resource.view_dimension}_sampled"
    return constants


def target_constants(image: Image) -> dict[str, Any]:
    storage = image.resource.storage
    return {
        "TARGET": image.encoding,
        "TARGET_VIEW": image.resource.view_dimension,
        "TARGET_SCALAR": storage.scalar,
        "TARGET_FORMAT": storage.name,
        "TARGET_ROUNDS": storage.layout.encoding.kind in (Kind.UNORM, Kind.SNORM),
        "STORE_IS_EXACT": image.resource.device.workarounds.exact_rgba8_stores
        and storage.name == "rgba8unorm"
        and not snaps(image, False),
        "CLAMP": False,
    }


def texture_binding(image: Image) -> dict[str, Any]:
    resource = image.resource
    options = {"view_dimension": resource.view_dimension, "multisampled": resource.samples > 1}
    return {"texture": {"sample_type": resource.storage.sample_type, **options}}


def create_layouts(
    device: Device, visibility: int, bindings: dict[int, dict[str, Any]]
) -> tuple[wgpu.GPUBindGroupLayout, wgpu.GPUPipelineLayout]:
    """Create the layout of a pipeline's only bind group, and the pipeline's layout."""
    bindings = {PARAMETERS: {"buffer": {"type": "uniform", "has_dynamic_offset": True}}} | bindings
    entries = [{"binding": index, "visibility": visibility, **binding} for index, binding in bindings.items()]
    layout = device.raw.create_bind_group_layout(entries=entries)
    return layout, device.raw.create_pipeline_layout(bind_group_layouts=[layout])


def get_kernel(
    device: Device,
    program: str,
    shape: Shape,
    constants: dict[str, Any],
    source: Image | None = None,
    target: Image | None = None,
    reads_buffer: bool = False,
    writes_buffer: bool = False,
) -> Kernel:
    constants = (source_constants(source) if source else {}) | (target_constants(target) if target else {}) | constants
    key = (program, shape, *constants.items())
    if kernel := device.pipelines[key]:
        return kernel

    bindings: dict[int, dict[str, Any]] = {}
    if source:
        bindings[SOURCE] = texture_binding(source)
    if target:
        options = {"format": target.resource.storage.name, "view_dimension": target.resource.view_dimension}
        bindings[TARGET] = {"storage_texture": {"access": "write-only", **options}}
    if reads_buffer:
        bindings[INPUT] = {"buffer": {"type": "read-only-storage"}}
    is_sampled = constants.get("SOURCE_VIEW", "").endswith("sampled")
    sampler = device.raw.create_sampler() if is_sampled else None
    if sampler:
        bindings[SAMPLER] = {"sampler": {"type": "non-filtering"}}
    if writes_buffer:
        bindings[OUTPUT] = {"buffer": {"type": "storage"}}
    layout, pipeline_layout = create_layouts(device, wgpu.ShaderStage.COMPUTE, bindings)
    group = {"GROUP_WIDTH": shape.width, "GROUP_HEIGHT": shape.height, "ROWS": shape.rows, "WALKS_ROWS": shape.rows > 1}
    code = assemble(program, constants | group)
    with device.reporting(f"wgl's shader {program}.wgsl"):
        module = device.raw.create_shader_module(label=program, code=code)
        pipeline = device.raw.create_compute_pipeline(layout=pipeline_layout, compute={"module": module})
    return device.pipelines.put(key, Kernel(next_serial(), pipeline, layout, sampler))
