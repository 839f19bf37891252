"""What a draw is, and the wgpu render pipeline for it. Nothing here depends on which shader it runs."""

from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np
import wgpu

from wgl.formats.encoding import Encoding
from wgl.formats.geometry import Box
from wgl.gpu.core.device import Device, next_serial
from wgl.gpu.core.image import Image
from wgl.gpu.core.kernels import Kernel, create_layouts
from wgl.gpu.core.shaders import assemble
from wgl.gpu.core.storage import Storage

BACKDROP = 2  # the binding of shaders/draw/blend.wgsl


class Factor(IntEnum):
    """Blend factors; adding 1 gives one minus the factor. Mirrored in shaders/draw/blend.wgsl."""

    ZERO = 0
    SOURCE = 2
    SOURCE_ALPHA = 4
    DESTINATION = 6
    DESTINATION_ALPHA = 8
    CONSTANT = 10
    CONSTANT_ALPHA = 12
    SATURATED = 14


_FACTORS = ["zero", "one"]
_FACTORS += [f"{sign}{name}" for name in ("src", "src-alpha", "dst", "dst-alpha") for sign in ("", "one-minus-")]
_FACTORS += ["constant", "one-minus-constant"] * 2 + ["src-alpha-saturated"]
_OPERATIONS = {0x8006: "add", 0x8007: "min", 0x8008: "max", 0x800A: "subtract", 0x800B: "reverse-subtract"}


class Blend(NamedTuple):
    equation: int
    source: int
    destination: int


class StencilFace(NamedTuple):
    compare: str
    fail_op: str
    depth_fail_op: str
    pass_op: str


class Stencil(NamedTuple):
    face: StencilFace
    read_mask: int
    write_mask: int


class Raster(NamedTuple):
    """The state that a pipeline fixes."""

    front_face: str
    cull_mode: str
    depth_compare: str
    depth_write: bool
    stencil: Stencil | None
    blend: tuple[Blend, Blend] | None  # colour, alpha


class Program(NamedTuple):
    name: str
    constants: tuple[tuple[str, Any], ...]
    attributes: tuple[int, ...]  # for each shader location, which vec4 of a vertex feeds it
    texture_bindings: tuple[tuple[int, str], ...]  # binding and view dimension


class Draw(NamedTuple):
    program: Program
    raster: Raster
    vertices: np.ndarray  # float32, shaped vertex, attribute, 4
    primitive_vertices: int
    values: bytes  # the program's uniforms, after the placement and the blend colour
    textures: dict[int, Image]
    viewport: Box
    scissor: Box
    blend_color: tuple[float, ...]
    stencil_reference: int


class Output(NamedTuple):
    """The attachments, as far as a pipeline depends on them."""

    storage: Storage
    encoding: Encoding
    write_mask: int
    is_raw: bool
    encode_srgb: bool
    depth_format: str | None
    depth: Encoding


def uses(blend: tuple[Blend, Blend] | None, factor: Factor) -> bool:
    """Whether the blending of red, green and blue involves the factor."""
    return blend is not None and factor in (blend[0].source & ~1, blend[0].destination & ~1)


def _blend_component(blend: Blend, has_alpha: bool) -> dict[str, str]:
    # Storage may have an alpha channel that the encoding lacks, and that must count as 1.
    opaque = {Factor.DESTINATION_ALPHA: 1, Factor.DESTINATION_ALPHA + 1: 0, Factor.SATURATED: 0}
    factors = [factor if has_alpha else opaque.get(factor, factor) for factor in blend[1:]]
    operation = _OPERATIONS[blend.equation]
    source, destination = ("one", "one") if operation in ("min", "max") else (_FACTORS[each] for each in factors)
    return {"operation": operation, "src_factor": source, "dst_factor": destination}


def _depth_stencil_state(raster: Raster, format: str) -> dict[str, Any]:
    state = {"format": format, "depth_compare": raster.depth_compare, "depth_write_enabled": raster.depth_write}
    if stencil := raster.stencil:
        face = stencil.face._asdict()
        state |= {"stencil_front": face, "stencil_back": face}
        state |= {"stencil_read_mask": stencil.read_mask, "stencil_write_mask": stencil.write_mask}
    return state


def get_pipeline(device: Device, program: Program, raster: Raster, output: Output) -> Kernel:
    key = (program, raster, output)
    if kernel := device.cached_pipeline(key):
        return kernel

    color_blend, alpha_blend = raster.blend or (Blend(0, 0, 0),) * 2
    constants = dict(program.constants) | {
        "OUTPUT": output.encoding,
        "OUTPUT_SCALAR": output.storage.scalar,
        "RAW_OUTPUT": output.is_raw,
        "ENCODE_SRGB": output.encode_srgb,
        "BLENDS": raster.blend is not None,
        "BLEND_COLOR": color_blend,
        "BLEND_ALPHA": alpha_blend,
        "DEPTH": output.depth,
        # WGSL cannot leave a field out, so without a depth attachment the value goes to an unused location.
        "DEPTH_OUTPUT": "@builtin(frag_depth)" if output.depth_format else "@location(1)",
    }
    target: dict[str, Any] = {"format": output.storage.name, "write_mask": output.write_mask}
    if raster.blend and not output.is_raw:
        has_alpha = output.encoding.bits[3] > 0
        target["blend"] = {
            "color": _blend_component(color_blend, has_alpha),
            "alpha": _blend_component(alpha_blend, has_alpha),
        }
    bindings = {
        binding: {"texture": {"sample_type": "unfilterable-float", "view_dimension": dimension}}
        for binding, dimension in program.texture_bindings
    } | {BACKDROP: {"texture": {"sample_type": "uint"}}}
    layout, pipeline_layout = create_layouts(device, wgpu.ShaderStage.VERTEX | wgpu.ShaderStage.FRAGMENT, bindings)
    attributes = [
        {"format": "float32x4", "offset": 16 * slot, "shader_location": location}
        for location, slot in enumerate(program.attributes)
    ]
    vertex_layout = {"array_stride": 16 * (max(program.attributes) + 1), "attributes": attributes}
    module = device.raw.create_shader_module(label=program.name, code=assemble(program.name, constants))
    pipeline = device.raw.create_render_pipeline(
        layout=pipeline_layout,
        vertex={"module": module, "buffers": [vertex_layout]},
        primitive={"front_face": raster.front_face, "cull_mode": raster.cull_mode},
        depth_stencil=_depth_stencil_state(raster, output.depth_format) if output.depth_format else None,
        fragment={"module": module, "targets": [target]},
    )
    return device.keep_pipeline(key, Kernel(next_serial(), pipeline, layout))
