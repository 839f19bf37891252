"""The whole WGSL of a pipeline's two stages: a translated program, with wgl's own code around it."""

from typing import NamedTuple

from wgl.glsl.limits import MAX_VIEWPORTS
from wgl.glsl.translation import StageCode
from wgl.gpu.attachments.render_targets import TargetFormats
from wgl.gpu.binding.layout import FRAGMENT, VERTEX, BindingLayout
from wgl.gpu.binding.shader_key import ShaderKey
from wgl.gpu.codegen.fragment import fragment_entry, has_native_second_source
from wgl.gpu.codegen.images import image_functions
from wgl.gpu.codegen.interpolants import Interpolant, interpolants_of, interpolated_struct
from wgl.gpu.codegen.memory import memory_functions
from wgl.gpu.codegen.samples import shades_samples_natively
from wgl.gpu.codegen.sampling import texture_functions
from wgl.gpu.codegen.vertex import function, vertex_entry
from wgl.gpu.core.shaders import expand, literal
from wgl.gpu.core.workarounds import Workarounds


class Sources(NamedTuple):
    vertex: str
    fragment: str


def _uniforms_struct(shader_key: ShaderKey) -> str:
    """Return the Uniforms struct. WGSL has no empty arrays, so unused ones go last, where they may overlap any data."""
    arrays = sorted(shader_key.uniform_arrays().items(), key=lambda item: item[1][1] == 0)
    fields = [
        f"{name}: {element if name == 'settings' else f'array<{element}, {max(count, 1)}>'},"
        for name, (element, count) in arrays
    ]
    return function("struct Uniforms", ["call: Call,", *fields])


def module_source(shader_key: ShaderKey, stage: StageCode, declarations: str, entry: str) -> str:
    """Return the module of one stage. `entry` is wgl's own code for it, which may include files of shaders/."""
    translation = shader_key.shaders.translation
    own = [
        _uniforms_struct(shader_key),
        declarations,
        texture_functions(stage.texture_calls, translation.samplers, shader_key.texture_keys),
        memory_functions(stage.memory_calls, translation.resources.buffers, shader_key.storage),
        image_functions(stage.image_calls, translation.resources.images, shader_key.storage),
        entry,
    ]
    return "\n\n".join([translation.declarations, stage.wgsl, expand("\n".join(filter(None, own)), {})])


def stage_source(shader_key: ShaderKey, stage: StageCode, declarations: str, entry: str) -> str:
    """Return the module of one stage of a draw."""
    shared = f'#include "draw/stages.wgsl"\nconst EMULATION = {literal(shader_key.emulation)};'
    chosen = f"wgl.viewports[min(u32(wgl_viewport_index), {MAX_VIEWPORTS - 1}u)]"
    shared += (
        f"\nfn viewport() -> Viewport {{ return {chosen if shader_key.emulation.has_viewports else 'Viewport()'}; }}"
    )
    return module_source(shader_key, stage, declarations, f"{shared}\n{entry}")


def sources(
    shader_key: ShaderKey, outputs: TargetFormats, layout: BindingLayout, workarounds: Workarounds, is_per_sample: bool
) -> Sources:
    """Return the WGSL of both stages. `is_per_sample` says that the pass draws one sample of the framebuffer."""
    translation, interpolants = shader_key.shaders.translation, interpolants_of(shader_key)
    depth = [Interpolant("depth", "vec2f", ())] * shader_key.emulation.computes_depth
    shared = interpolated_struct(interpolants + depth, workarounds, shades_samples_natively(shader_key, outputs))
    shared += f"\nconst IS_SINGLE_SAMPLE = {literal(is_per_sample)};\n"
    entries = (
        shared + vertex_entry(shader_key, interpolants),
        shared + fragment_entry(shader_key, outputs, interpolants, workarounds),
    )
    vertex = stage_source(shader_key, translation.vertex, layout.declarations(VERTEX), entries[0])
    fragment = stage_source(shader_key, translation.fragment, layout.declarations(FRAGMENT), entries[1])
    enables = "enable dual_source_blending;\n" if has_native_second_source(outputs) else ""
    return Sources(vertex, f"{enables}diagnostic(off, derivative_uniformity);\n\n{fragment}")
