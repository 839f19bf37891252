"""From a SPIR-V module to a checked shader, as `compile_shader` makes of source text."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from wgl.glsl.ir.tree import Shader, Stage
from wgl.glsl.language import Language
from wgl.glsl.limits import MAX_COMPUTE_WORK_GROUP_SIZE, SPIRV_EXTENSIONS
from wgl.glsl.log import CompileError, Fault, SpecializationError
from wgl.glsl.spirv.constants import declare_constant, specialization_id
from wgl.glsl.spirv.context import Context, LocatedError, reading
from wgl.glsl.spirv.functions import Functions
from wgl.glsl.spirv.modes import read_modes
from wgl.glsl.spirv.module import EntryPoint, Module, ModuleError
from wgl.glsl.spirv.variables import Variables
from wgl.glsl.stack import deep_stack

_VERSION = 460  # the GLSL whose built-ins a module has
_EXTENSIONS = frozenset({"GL_ARB_shader_viewport_layer_array"})
_STAGES = {
    "Vertex": "vertex",
    "TessellationControl": "tessellation control",
    "TessellationEvaluation": "tessellation evaluation",
    "Geometry": "geometry",
    "Fragment": "fragment",
    "GLCompute": "compute",
}
# OpenGL 4.6, appendix C.3, and those of SPIRV_EXTENSIONS.
CAPABILITIES = frozenset(
    """
    Matrix Shader Geometry Tessellation Float64 AtomicStorage TessellationPointSize GeometryPointSize
    ImageGatherExtended StorageImageMultisample UniformBufferArrayDynamicIndexing SampledImageArrayDynamicIndexing
    StorageBufferArrayDynamicIndexing StorageImageArrayDynamicIndexing ClipDistance CullDistance ImageCubeArray
    SampleRateShading ImageRect SampledRect Sampled1D Image1D SampledCubeArray SampledBuffer ImageBuffer ImageMSArray
    StorageImageExtendedFormats ImageQuery DerivativeControl InterpolationFunction TransformFeedback GeometryStreams
    StorageImageWriteWithoutFormat MultiViewport DrawParameters SubgroupVoteKHR AtomicStorageOps
    ShaderViewportIndexLayerEXT
    """.split()  # noqa: SIM905
)


@contextmanager
def _logging_errors() -> Iterator[None]:
    try:
        with deep_stack():
            yield
    except (ModuleError, LocatedError, Fault) as error:
        raise CompileError(f"error: {error}\n") from None
    except RecursionError:
        raise CompileError("error: the module's calls and control flow are nested too deeply\n") from None


def entry_points(binary: bytes) -> list[tuple[str, str]]:
    """Return the stage and the name of each entry point that OpenGL can run, or raise CompileError."""
    with _logging_errors():
        return [(_STAGES[each.model], each.name) for each in Module(binary).entry_points if each.model in _STAGES]


def read_shader(
    binary: bytes,
    stage: Stage | str,
    entry_point: str = "main",
    constants: Mapping[int, int] | None = None,
    *,
    max_work_group_size: tuple[int, int, int] = MAX_COMPUTE_WORK_GROUP_SIZE,
) -> Shader:
    """Read one entry point of a module, or raise CompileError or SpecializationError.

    `constants` has a word for each SpecId that it sets.
    """
    with _logging_errors():
        module, constants = Module(binary), constants or {}
        entry = _find_entry_point(module, stage, entry_point)
        _check_constants(module, constants)
        _check_environment(module)
        context = Context(module, Language(Stage(stage), _VERSION, False, False, _EXTENSIONS, max_work_group_size))
        declarations = {}
        for instruction in module.declarations:
            with reading(instruction):
                if instruction.name == "Variable":
                    declarations[instruction.result] = instruction
                elif instruction.name.startswith("Type"):
                    context.types.declare(instruction)
                elif instruction.type:
                    declare_constant(context, instruction, constants)
                else:
                    raise ModuleError("wgl does not support this instruction here")
        read_modes(context, entry)
        variables = Variables(context, declarations)
        variables.declare_interface(entry)
        Functions(context, variables).read_entry_point(entry.function)
    return context.shader


def _find_entry_point(module: Module, stage: str, name: str) -> EntryPoint:
    of_stage = {each.name: each for each in module.entry_points if _STAGES.get(each.model) == stage}
    if name not in of_stage:
        others = ", ".join(f"`{each}`" for each in list(of_stage)[:8]) or "none"
        raise SpecializationError(f"the module has no {stage} entry point `{name}`; it has {others}")
    return of_stage[name]


def _check_constants(module: Module, constants: Mapping[int, int]) -> None:
    ids = {specialization_id(module.decorations[each.result], each) for each in module.declarations}
    for id in constants.keys() - ids:
        raise SpecializationError(f"the module has no specialization constant {id}")


def _check_environment(module: Module) -> None:
    if module.addressing_model != "Logical":
        raise ModuleError(f"the addressing model is {module.addressing_model}, and OpenGL needs Logical")
    for capability in module.capabilities:
        if capability not in CAPABILITIES:
            raise ModuleError(f"wgl does not support the capability {capability}")
    for extension in module.extensions:
        if extension not in SPIRV_EXTENSIONS:
            raise ModuleError(f"wgl does not support the extension {extension}")
