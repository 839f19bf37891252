"""A program's WGSL for a person to read, made without a device.

A draw's code depends on GL's state. This is the code for filled triangles, with an array for each attribute, plain
textures and images, a buffer for each storage block, and no emulated feature enabled.
"""

import re
from collections.abc import Iterator

from wgl import glsl
from wgl.glsl.program import Program
from wgl.glsl.translation import USER_PREFIX, SamplerUse, Scalar, Shape, Translation, WriterOptions
from wgl.glsl.tree import INPUT_VERTICES, OUTPUT_VERTICES
from wgl.gpu.attachments.render_targets import TargetFormat, TargetFormats, Writing
from wgl.gpu.binding.layout import FRAGMENT, VERTEX, compute_layout, render_layout
from wgl.gpu.binding.shader_key import ShaderKey, TranslatedProgram
from wgl.gpu.binding.storage_key import ImageKey, ImageMethod, StorageKey, buffer_key
from wgl.gpu.binding.textures import Method, TextureKey
from wgl.gpu.codegen.compute import compute_source
from wgl.gpu.codegen.fragment import fragment_entry
from wgl.gpu.codegen.interpolants import interpolants_of, interpolated_struct
from wgl.gpu.codegen.module import stage_source
from wgl.gpu.codegen.vertex import vertex_entry
from wgl.gpu.core.storage import STORAGES
from wgl.gpu.core.workarounds import Workarounds
from wgl.gpu.descriptors import (
    LOGIC_COPY,
    VECTOR_FORMATS,
    EmulationKey,
    VertexAttribute,
    VertexBufferLayout,
    VertexInputState,
)
from wgl.gpu.prepass.geometry_output import GeometryOutput
from wgl.gpu.prepass.kernel import Assembly, kernel_source, prepass_layout
from wgl.gpu.tessellation import kernels as tessellation
from wgl.gpu.tessellation.tessellator import TessellatedProgram

_DEFINITION = re.compile(r"^(?:fn|const|struct|alias|var<private>) (\w+)", re.MULTILINE)
_TARGET_FORMATS: dict[Scalar, str] = {"f32": "rgba8unorm", "i32": "rgba32sint", "u32": "rgba32uint"}
# Of an image without atomic operations, and with them.
_IMAGE_FORMATS: dict[Scalar, tuple[str, str]] = {
    "f32": ("rgba32float", "r32float"),
    "i32": ("rgba32sint", "r32sint"),
    "u32": ("rgba32uint", "r32uint"),
}


def _inputs(translation: Translation) -> VertexInputState:
    scalars = [attribute.scalar for attribute in translation.attributes]
    fields = tuple(
        VertexAttribute(0, 16 * index, VECTOR_FORMATS[scalar], scalar) for index, scalar in enumerate(scalars)
    )
    return VertexInputState((VertexBufferLayout(stride=16 * len(fields), divisor=0),) if fields else (), fields)


def _view(shape: Shape) -> str:
    return "3d" if shape == "3D" else "2d" if shape in ("1D", "2D", "2DRect", "Buffer") else "2d-array"


def _sampling(use: SamplerUse) -> TextureKey:
    is_loaded = use.scalar != "f32" or use.shape in ("Buffer", "2DMS", "2DMSArray")
    method = Method.LOADED if is_loaded else Method.COMPARED if use.is_shadow else Method.SAMPLED
    return TextureKey(method, use.shape, _view(use.shape), use.scalar, swizzle=(0, 1, 2, 3))


def _outputs(translation: Translation) -> TargetFormats:
    colors = []
    for location, scalar in sorted({each.location or 0: each.scalar for each in translation.outputs}.items()):
        storage = STORAGES[_TARGET_FORMATS[scalar]]
        colors.append(
            TargetFormat(
                storage=storage,
                encoding=storage.layout.encoding,
                writing=Writing.NATIVE,
                location=location,
                write_mask=0xF,
                encode_srgb=False,
                blend=None,
                logic=LOGIC_COPY,
            )
        )
    return TargetFormats(tuple(colors), "depth32float", samples=1)


def _storage(shaders: TranslatedProgram) -> StorageKey:
    buffers = [buffer_key([each], each.writes, False) for each in shaders.buffer_accesses]
    blocks, images = tuple(range(len(buffers))), []
    for use, access in zip(shaders.translation.resources.images, shaders.image_accesses, strict=True):
        storage = STORAGES[_IMAGE_FORMATS[use.scalar][access.is_atomic]]
        if use.shape == "Buffer" or access.is_atomic:
            images.append(ImageKey(ImageMethod.BUFFER, storage.layout.encoding, buffer=len(buffers)))
            buffers.append(buffer_key([access._replace(has_vectors=False)], access.writes, False))
        else:
            stored = ImageMethod.READ_WRITE if access.reads else ImageMethod.STORED
            method = stored if access.writes else ImageMethod.LOADED
            images.append(ImageKey(method, storage.layout.encoding, storage, _view(use.shape)))
    return StorageKey(tuple(buffers), blocks, tuple(images))


def _shader_key(shaders: TranslatedProgram, storage: StorageKey, is_pulled: bool = False) -> ShaderKey:
    texture_keys = tuple(map(_sampling, shaders.translation.samplers))
    emulation = EmulationKey(is_pulled=is_pulled)
    return ShaderKey(shaders, emulation, _inputs(shaders.translation), texture_keys, storage)


def _render_module(shaders: TranslatedProgram, storage: StorageKey) -> str:
    """Return one module with both stages. A draw has a module for each, but that would list shared code twice."""
    translation, shader_key = shaders.translation, _shader_key(shaders, storage)
    vertex, fragment = translation.vertex, translation.fragment
    interpolants = interpolants_of(shader_key)
    entries = [
        interpolated_struct(interpolants, Workarounds()),
        "const IS_SINGLE_SAMPLE = false;",
        vertex_entry(shader_key, interpolants),
        fragment_entry(shader_key, _outputs(translation), interpolants, Workarounds()),
    ]
    declarations = render_layout(shader_key, dynamic_blocks=0).declarations(VERTEX | FRAGMENT)
    both = vertex.joined(fragment)
    return "diagnostic(off, derivative_uniformity);\n\n" + stage_source(
        shader_key, both, declarations, "\n".join(entries)
    )


def _draw_modules(shaders: TranslatedProgram, storage: StorageKey) -> Iterator[tuple[str, str]]:
    """Yield the title and the code of each module of a draw."""
    first = "vertex"
    if shaders.translation.tessellation:
        key = _shader_key(shaders, storage, is_pulled=True)
        for stage in tessellation.patch_stages(key):
            layout = tessellation.kernel_layout(None, key, stage)
            yield f"the {stage} shader, as a compute pass", tessellation.kernel_source(key, stage, layout)
        shaders, first = TessellatedProgram(shaders).evaluating, "evaluation"
    if not (geometry := shaders.translation.geometry):
        yield f"the render pass, with the {first} shader as its vertex stage", _render_module(shaders, storage)
        return
    emitted = GeometryOutput(shaders)
    assembly = Assembly(
        input_vertices=INPUT_VERTICES[geometry.input_primitive],
        vertices_per_primitive=OUTPUT_VERTICES[geometry.output_primitive],
        max_vertices=geometry.max_vertices,
        first_provokes=False,
        row_words=3 if geometry.output_primitive == "triangle_strip" else 4,
        row_starts_with_provoking=False,
        captures=False,
        counts=False,
    )
    pulled = _shader_key(shaders, storage, is_pulled=True)
    kernel = kernel_source(pulled, prepass_layout(None, pulled), assembly, (), emitted)
    yield f"the {first} and geometry shaders, as a compute pass", kernel
    yield "the render pass that draws what they emit", _render_module(emitted.shaders, storage)


def listing(translation: Translation) -> str:
    shaders = TranslatedProgram(translation)
    storage = _storage(shaders)
    if translation.local_size:
        key = _shader_key(shaders, storage)
        return compute_source(key, compute_layout(key, dynamic_blocks=0))
    modules = list(_draw_modules(shaders, storage))
    if len(modules) == 1:
        return modules[0][1]
    return "\n\n".join(
        f"// Module {number} of {len(modules)}: {title}.\n\n{code}" for number, (title, code) in enumerate(modules, 1)
    )


def program_listing(program: Program) -> str:
    """List a program under the user's own names, unless wgl's code defines one of them. Then all get a prefix."""
    prefixed = listing(glsl.translate(program, options=WriterOptions(prefixes_names=True)))
    defined = set(_DEFINITION.findall(prefixed))
    return prefixed if any(USER_PREFIX + name in defined for name in defined) else listing(glsl.translate(program))
