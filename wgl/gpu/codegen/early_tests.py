"""Early fragment tests where wgpu cannot force them.

The fragment stage compares with copies of the depth and stencil buffers, which it reads as two more images, and runs
the program's shader only if the tests pass. The adapter still makes the real tests afterwards. The copies are taken
before each draw, so they lack what the draw itself writes.
"""

from wgl.glsl.ir.tree import Stage
from wgl.glsl.storage_calls import ImageCall, ImageUse, Operation
from wgl.glsl.translation import Translation
from wgl.gpu.binding.storage_key import EarlyTests, StencilComparison, StorageKey
from wgl.gpu.codegen.vertex import function
from wgl.gpu.core.shaders import literal

# These belong to no program, and so have no row of uniforms.
DEPTH_COPY = ImageUse("2DMS", "f32", program=-1, row=-1)
STENCIL_COPY = ImageUse("2DMS", "u32", program=-1, row=-1)


def with_tested_images(translation: Translation) -> Translation:
    images, fragment = translation.resources.images, translation.fragment
    calls = (
        ImageCall("wgl_tested_depth", len(images), Operation.LOAD),
        ImageCall("wgl_tested_stencil", len(images) + 1, Operation.LOAD),
    )
    fragment = fragment._replace(image_calls=fragment.image_calls + calls, reads=fragment.reads | {"gl_FrontFacing"})
    resources = translation.resources._replace(images=(*images, DEPTH_COPY, STENCIL_COPY))
    return translation._replace(code={**translation.code, Stage.FRAGMENT: fragment}, resources=resources)


def _stencil_test(face: StencilComparison) -> str:
    return f"passes({face.comparison}u, {face.reference & face.mask}.0, f32(stencil & {face.mask}u))"


def early_tests_function(storage: StorageKey, tests: EarlyTests) -> str:
    """Return `passes_early_tests`, which is true if any of the `tested` samples passes."""
    depth_image, stencil_image = len(storage.images) - 2, len(storage.images) - 1
    encoding = literal(storage.images[depth_image].encoding)
    body = [
        "let at = vec3i(vec2i(position.xy), 0);",
        f"let depth = bitcast<f32>(quantised(bitcast<vec4u>(position.zzzz), FLOAT32, {encoding}).x);",
        f"let samples = max(wgl.images[{depth_image}].samples, wgl.images[{stencil_image}].samples);",
        "for (var sample = 0; sample < i32(samples); sample++) {",
        "    let stencil = wgl_tested_stencil(at, sample).x;",
        f"    let passes_stencil = select({_stencil_test(tests.back)}, {_stencil_test(tests.front)}, is_front);",
        f"    let passes_depth = passes({tests.depth}u, depth, bitcast<f32>(wgl_tested_depth(at, sample).x));",
        "    if passes_stencil && passes_depth && ((tested >> u32(sample)) & 1u) != 0u {",
        "        return true;",
        "    }",
        "}",
        "return false;",
    ]
    header = "fn passes_early_tests(position: vec4f, is_front: bool, tested: u32) -> bool"
    return f'#include "common/convert.wgsl"\n{function(header, body)}'
