"""Call every entry point with extreme and wrong arguments: python hostile.py python|c ROUNDS [SEED [PATTERN]]

A call may succeed. If it fails, it must raise a GL error, or a TypeError that names a parameter, and change nothing.
"""

import ctypes
import io
import logging
import mmap
import pickle
import re
import sys
import traceback
import warnings
from random import Random

import numpy as np

import wgl
from wgl import capi, enums
from wgl.gl import *
from wgl.gl import C_TYPES
from wgl.gl.entry import ENTRIES, finish_call, parameters_of
from wgl.gpu.render.commands import DRAW
from wgl.gpu.render.render_pass import RenderPassRecorder

EXTREME = [-1, -(2**31), 2**31 - 1, 2**31 - 2, 2**32 - 1, 2**32, 2**63 - 1, 10**30, 99]
WRONG = [None, "text", 1.5, float("nan"), [], object(), np.zeros(3), b"", 1j]
FLOATS = [0.0, 0.5, 1.0, 2.0, -1.0, 1e38, 1e-40, 1e308, float("nan"), float("inf"), -float("inf")]
TARGETS = [
    GL_TEXTURE_1D,
    GL_TEXTURE_2D,
    GL_TEXTURE_3D,
    GL_TEXTURE_1D_ARRAY,
    GL_TEXTURE_2D_ARRAY,
    GL_TEXTURE_CUBE_MAP,
    GL_TEXTURE_RECTANGLE,
    GL_TEXTURE_CUBE_MAP_ARRAY,
]
EVERY_ENUM = sorted({value for name, value in vars(enums).items() if name.startswith("GL_") and value < 2**32})
MEMORY = mmap.mmap(-1, 64 << 20)  # a C caller answers for its arrays' lengths, so these are ample
ADDRESS = np.frombuffer(MEMORY, "u1").ctypes.data
UNTRACKED = {"profile", "limits", "units", "also_checked", "interior"}
UNTRACKED |= {"derived", "variants", "writers", "dirty", "dirty_bits", "plain_capabilities"}  # caches

SHADERS = {
    GL_VERTEX_SHADER: """#version 330
        layout(location = 1) in vec4 place; uniform mat4 turn; uniform vec4 shifts[2]; uniform Block { vec4 more; };
        void main() { gl_Position = turn * place + shifts[0] + shifts[1] + more; }""",
    GL_GEOMETRY_SHADER: """#version 330
        layout(points) in; layout(points, max_vertices = 1) out;
        void main() { gl_Position = gl_in[0].gl_Position; EmitVertex(); }""",
    GL_FRAGMENT_SHADER: """#version 330
        uniform sampler2D picture; uniform float gain; uniform ivec2 at; uniform uvec3 bits; out vec4 color;
        void main() { color = gain * texelFetch(picture, at, int(bits.z)); }""",
}
STORES = """
    layout(std430) buffer Words { uint words[]; }; layout(binding = 0) uniform atomic_uint count;
    layout(rgba8) uniform image2D picture;
    void store(uint at) {
        words[at] = at % 7u == 6u ? 0xfffffff0u : at % 4u;
        imageStore(picture, ivec2(atomicCounterIncrement(count)), vec4(words[~at]));
    }"""
SEPARATE_SHADERS = {
    GL_COMPUTE_SHADER: "layout(local_size_x = 64) in; void main() { store(gl_GlobalInvocationID.x); }",
    GL_FRAGMENT_SHADER: "void main() { store(uint(gl_FragCoord.x)); }",
}
# The calls for which a context gets compute shaders, storage and pipelines. It takes a while to compile those.
OF_STORAGE = re.compile(
    "Compute|Indirect|Barrier|ImageTexture|StorageBlock|AtomicCounter|Pipeline|ProgramStages|ShaderProgram"
    "|ProgramResource|ProgramInterface|BindBuffers?(Base|Range)|FramebufferParameter|TextureView"
)
BACK_END = " refused "  # in the error for something that wgl should not have passed on to wgpu
# As GL demands, a bad entry stops no other.
MULTI_BIND = re.compile("glBind(Buffers|Textures|Samplers|ImageTextures)|.*VertexBuffers")


class Fingerprinter(pickle.Pickler):
    """Walks GL's state at pickle's speed. What is not state, or has been walked, counts by its identity."""

    def __init__(self, file):
        super().__init__(file)
        self.fast = True  # equal values must not differ by being one object or two
        self.walked = set()

    def reducer_override(self, value):
        if value is list:
            return NotImplemented
        is_state = type(value).__module__.startswith("wgl.state") and id(value) not in self.walked
        self.walked.add(id(value))
        if isinstance(value, np.ndarray):
            contents = [value.reshape(-1)[:4096].tobytes()]
        elif isinstance(value, dict):
            contents = list(value.items())
        elif is_state and isinstance(value, tuple):
            contents = list(value)
        elif is_state and hasattr(value, "__slots__"):
            contents = [getattr(value, name) for name in value.__slots__]
        elif is_state and hasattr(value, "__dict__"):
            contents = [(key, each) for key, each in vars(value).items() if key not in UNTRACKED]
        else:
            contents = [id(value)]
        return list, (contents,)


def snapshot(driver, name):
    """All state, and how much work has been recorded.

    A draw refreshes shadows and opens its pass before it has checked its arrays, so for a draw only other draws count.
    """
    state, gpu = driver.state, driver.gpu
    Fingerprinter(walked := io.BytesIO()).dump([state, *(state.units[index] for index in (0, 1, state.unit_index))])
    if re.search("Draw(Arrays|Elements|Range|Transform)", name):
        passes = [step.__self__ for step in gpu._steps if isinstance(getattr(step, "__self__", 0), RenderPassRecorder)]
        return walked.getvalue(), gpu.submitted, sum(command[0] >= DRAW for each in passes for command in each.commands)
    return walked.getvalue(), gpu.submitted, len(gpu._steps), [len(batch.rows) for batch in gpu.open_batches.values()]


def furnish_programs(random):
    program = glCreateProgram()
    for type, text in SHADERS.items():
        if type != GL_GEOMETRY_SHADER or random.random() < 0.2:
            glShaderSource(shader := glCreateShader(type), text)
            glCompileShader(shader)
            glAttachShader(program, shader)
    glTransformFeedbackVaryings(program, 1, ["gl_Position"], GL_INTERLEAVED_ATTRIBS)
    glLinkProgram(program)
    glUseProgram(program * (random.random() < 0.7))
    for target in (GL_UNIFORM_BUFFER, GL_TRANSFORM_FEEDBACK_BUFFER):
        glBindBufferBase(target, 0, glGenBuffers(1))
        glBufferData(target, 256, None, GL_STATIC_DRAW)
    glVertexAttribPointer(1, 4, GL_UNSIGNED_BYTE, True, 0, None)
    glEnableVertexAttribArray(1)
    glCreateVertexArrays(2)
    glCreateTransformFeedbacks(2)
    if random.random() < 0.5:
        glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, glGenBuffers(1))
        glBufferData(GL_ELEMENT_ARRAY_BUFFER, 64, None, GL_STATIC_DRAW)


def furnish_storage(random, name):
    """Bind buffers and an image that shaders store to. Indirect calls get commands and indices that one has written."""
    programs = {
        type: glCreateShaderProgramv(type, 1, [f"#version 450{STORES}{text}"])
        for type, text in SEPARATE_SHADERS.items()
    }
    if "Indirect" in name and glCheckFramebufferStatus(GL_FRAMEBUFFER) != GL_FRAMEBUFFER_COMPLETE:
        glBindFramebuffer(GL_FRAMEBUFFER, 0)
    glBindBufferBase(GL_ATOMIC_COUNTER_BUFFER, 0, glGenBuffers(1))
    glBufferData(GL_ATOMIC_COUNTER_BUFFER, random.choice([2, 4, 64]), None, GL_DYNAMIC_COPY)
    glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 0, words := glGenBuffers(1))
    glBufferData(GL_SHADER_STORAGE_BUFFER, random.choice([254, 256]), None, GL_DYNAMIC_COPY)
    glBindImageTexture(0, random.choice([2, 2, 3, 5]), 0, False, 0, GL_READ_WRITE, GL_RGBA8)
    graphics = glGetIntegerv(GL_CURRENT_PROGRAM)
    glBindProgramPipeline(pipeline := glGenProgramPipelines(1))
    glUseProgramStages(pipeline, GL_COMPUTE_SHADER_BIT, programs[GL_COMPUTE_SHADER])
    glUseProgramStages(pipeline, GL_FRAGMENT_SHADER_BIT, programs[GL_FRAGMENT_SHADER])
    glUseProgram(0)
    glDispatchCompute(1, 1, 1)
    for target in (GL_DRAW_INDIRECT_BUFFER, GL_DISPATCH_INDIRECT_BUFFER, GL_ELEMENT_ARRAY_BUFFER):
        glBindBuffer(target, words)
    if "Compute" not in name and random.random() < 0.5:
        glUseProgram(graphics)
    return list(programs.values())


def furnish_queries(random):
    glCreateQueries(GL_SAMPLES_PASSED, 3)
    glGenQueries(3)
    if random.random() < 0.3:
        glBeginQuery(GL_SAMPLES_PASSED, 1)
    if random.random() < 0.1:
        glBeginConditionalRender(2, GL_QUERY_WAIT)


def furnish(random):
    for target in TARGETS:
        glBindTexture(target, glGenTextures(1))
        format = random.choice([GL_RGBA8, GL_RGBA8, GL_RGBA8UI] + [GL_DEPTH24_STENCIL8] * (target != GL_TEXTURE_3D))
        if target == GL_TEXTURE_2D:
            glTexImage2D(target, 0, GL_RGBA8, 4, 4, 0, GL_RGBA, GL_FLOAT, None)
        elif target == GL_TEXTURE_1D:
            glTexStorage1D(target, 1, format, 4)
        elif target in (GL_TEXTURE_3D, GL_TEXTURE_2D_ARRAY, GL_TEXTURE_CUBE_MAP_ARRAY):
            glTexStorage3D(target, 2, format, 4, 4, 6)
        else:
            glTexStorage2D(target, 1, format, 4, 4)
    glBindRenderbuffer(GL_RENDERBUFFER, glGenRenderbuffers(1))
    glRenderbufferStorage(GL_RENDERBUFFER, GL_RGBA8, 4, 4)
    glNamedFramebufferTexture(framebuffer := glCreateFramebuffers(1), GL_COLOR_ATTACHMENT0, 2, 0)
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer * (random.random() < 0.5))
    for target in (GL_ARRAY_BUFFER, GL_PIXEL_PACK_BUFFER, GL_PIXEL_UNPACK_BUFFER):
        glBindBuffer(target, glGenBuffers(1))
        glBufferData(target, 256, None, GL_STATIC_DRAW)
        if target != GL_ARRAY_BUFFER and random.random() < 0.7:
            glBindBuffer(target, 0)
    glVertexPointer(2, GL_FLOAT, 0, None)
    glEnableClientState(GL_VERTEX_ARRAY)
    glDeleteTextures([glCreateTextures(GL_TEXTURE_2D, 1)])
    glFenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0)
    glBindSampler(0, glGenSamplers(1))
    glBindTexture(GL_TEXTURE_BUFFER, glGenTextures(1))
    glBindTexture(GL_TEXTURE_2D_MULTISAMPLE, glGenTextures(1))
    glTexImage2DMultisample(GL_TEXTURE_2D_MULTISAMPLE, 4, GL_RGBA8, 4, 4, True)
    if random.random() < 0.4:
        glTexImage2D(GL_TEXTURE_2D, 0, GL_COMPRESSED_RED_RGTC1, 4, 4, 0, GL_RED, GL_FLOAT, None)
    persistent = GL_MAP_WRITE_BIT | GL_MAP_PERSISTENT_BIT
    glNamedBufferStorage(immutable := glCreateBuffers(1), 64, None, persistent)
    glMapNamedBufferRange(immutable, 0, 64, persistent)
    furnish_programs(random)
    furnish_queries(random)
    if random.random() < 0.3:
        glPixelStorei(
            random.choice(
                [
                    GL_PACK_ROW_LENGTH,
                    GL_UNPACK_ROW_LENGTH,
                    GL_UNPACK_SKIP_IMAGES,
                    GL_PACK_SKIP_ROWS,
                    GL_UNPACK_IMAGE_HEIGHT,
                ]
            ),
            2**31 - 1,
        )


# Valid arguments of calls that random ones would rarely get through. About one is then replaced.
VALID = {
    "glBindImageTexture": lambda _: (0, 5, 1, False, 2, GL_READ_WRITE, GL_R32UI),
    "glTextureView": lambda _: (glGenTextures(1), GL_TEXTURE_2D_ARRAY, 5, GL_R32F, 1, 1, 2, 3),
    "glDrawElementsIndirect": lambda _: (GL_POINTS, GL_UNSIGNED_INT, 4),
    "glMultiDrawArraysIndirect": lambda _: (GL_TRIANGLES, 4, 9, 20),
    "glMultiDrawElementsIndirect": lambda _: (GL_LINE_LOOP, GL_UNSIGNED_BYTE, 4, 9, 0),
    "glUseProgramStages": lambda own: (1, GL_COMPUTE_SHADER_BIT, own.programs[0]),
    "glShaderStorageBlockBinding": lambda own: (own.programs[0], 0, 1),
    "glGetActiveAtomicCounterBufferiv": lambda own: (
        own.programs[0],
        0,
        GL_ATOMIC_COUNTER_BUFFER_BINDING,
        own.output(),
    ),
    "glGetProgramResourceiv": lambda own: (
        *(own.programs[0], GL_SHADER_STORAGE_BLOCK, 0),
        *(3, own.properties(), 8, own.output(), own.output()),
    ),
}


class Arguments:
    """Mostly plausible, so that calls get past their first check. An error's message says which enums would do."""

    def __init__(self, random, from_c):
        self.random, self.from_c = random, from_c
        self.accepted = {}
        self.programs = []  # besides the first

    def learn(self, name, message):
        parameter, *words = message.removeprefix(f"{name}: ").replace(",", " ").replace(";", " ").split()
        self.accepted.setdefault((name, parameter), set()).update(
            getattr(enums, word) for word in words[1:] if word.startswith("GL_") and hasattr(enums, word)
        )

    def enum(self, name, parameter):
        usual = {
            "format": [GL_RGBA, GL_RGB, GL_RGBA_INTEGER, GL_DEPTH_STENCIL, GL_COMPRESSED_RED_RGTC1],
            "type": [GL_UNSIGNED_BYTE, GL_FLOAT, GL_UNSIGNED_INT_24_8],
            "internalformat": [GL_RGBA8, GL_RGBA32F, GL_DEPTH24_STENCIL8],
        }
        known = usual.get(parameter, []) * 4 + sorted(self.accepted.get((name, parameter), ())) or TARGETS * (
            "Target" in parameter
        )
        return self.random.choice(known if known and self.random.random() < 0.9 else EVERY_ENUM)

    def one(self, name, c_type, parameter, hostile):
        choose = self.random.choice
        if c_type in ("GLfloat", "GLdouble"):
            return choose(FLOATS if self.from_c or not hostile else [*WRONG, 10**400])
        if c_type not in C_TYPES:
            if self.from_c:
                return (
                    choose([None, 1, 2**32 - 1, 2**63])
                    if hostile or c_type == "GLDEBUGPROC"
                    else choose([ADDRESS] * 3 + [None, 1, 4])
                )
            if hostile:
                return choose(
                    [
                        *WRONG,
                        *EXTREME,
                        bytes(3),
                        [[1], [1, 2]],
                        ["a"],
                        [10**30],
                        [float("nan")] * 16,
                        ctypes.c_void_p(8),
                        ctypes.c_void_p(2**62),
                        np.zeros(64, object),
                        np.zeros((4, 4, 4))[::-1],
                    ]
                )
            return choose([np.zeros(4096, "u1"), np.ones(1024, "f4"), np.ones(64, "u4"), None, ctypes.c_void_p(0), 1])
        if c_type == "GLuint64":
            return 0  # a timeout
        if hostile:
            return choose(
                EXTREME[:6] if self.from_c else [*EXTREME, *WRONG, np.int8(-128), np.uint8(255), np.uint64(2**63)]
            )
        if c_type == "GLenum" or parameter == "internalformat":
            return self.enum(name, parameter)
        if parameter == "indirect":
            return choose([0, 4, 16, 240])
        if c_type == "GLbitfield":
            return choose([0, 1, 2, 3, 18, GL_COLOR_BUFFER_BIT, GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT])
        if parameter == "program":
            return choose([1, 1, 1, 2, 0, *self.programs * 2])
        return choose(range(10) if c_type == "GLuint" else [0, 0, 0, 1, 1, 2, 4] if parameter != "bufSize" else [4096])

    def all(self, name):
        parameters = parameters_of(name)
        given = [self.one(name, *parameter, self.random.random() < 0.6 / len(parameters)) for parameter in parameters]
        if name not in VALID:
            return given
        valid = VALID[name](self)
        return [given[at] if self.random.random() < 1 / len(valid) else each for at, each in enumerate(valid)]

    def output(self):
        return ADDRESS if self.from_c else np.zeros(1024, "i4")

    def properties(self):
        values = np.array([GL_BUFFER_BINDING, GL_NUM_ACTIVE_VARIABLES, GL_ACTIVE_VARIABLES], "u4")
        np.frombuffer(MEMORY, "u4", 3, len(MEMORY) // 2)[:] = values
        return ADDRESS + len(MEMORY) // 2 if self.from_c else values


class Catcher(logging.Handler):
    """A call from C reports through the log."""

    record = None

    def emit(self, record):
        if record.levelno >= logging.ERROR:
            self.record = record


def outcome(name, arguments, from_c, catcher):
    """The error that a call ended in, if any."""
    if not from_c:
        try:
            getattr(wgl.gl, name)(*arguments)
        except Exception as error:
            return error
        return None
    catcher.record = None
    capi.prototype(name)(wgl.get_proc_address(name))(*arguments)
    if record := catcher.record:
        return (
            record.exc_info[1] if record.exc_info else GLError(wgl.current_context().driver.error, record.getMessage())
        )
    return None


def main(from_c, rounds, seed, pattern):
    random, catcher, problems = Random(seed), Catcher(), {}
    arguments = Arguments(random, from_c)
    logging.getLogger("wgl").addHandler(catcher)
    warnings.simplefilter("error")
    successes = 0
    names = sorted(filter(re.compile(pattern).search, ENTRIES))
    random.shuffle(names)
    names.sort(key=lambda name: not OF_STORAGE.search(name))
    for first in range(0, len(names), 12):
        with wgl.Context(8, 8, memory_budget=64 << 20) as context:
            furnish(random)
            arguments.programs = []
            for name in names[first : first + 12]:
                if OF_STORAGE.search(name) and (not arguments.programs or re.search("Compute|Indirect", name)):
                    arguments.programs = furnish_storage(random, name)
                before = None
                for _ in range(rounds * max(1, len(ENTRIES[name].names) // 3)):
                    given = arguments.all(name)
                    before = before if before and name not in VALID else snapshot(context.driver, name)
                    context.driver.error = 0
                    error = outcome(name, given, from_c, catcher)
                    if error is None:
                        successes, before = successes + 1, None
                        context.driver.state.primitive = None
                        finish_call(context.driver)
                        continue
                    arguments.learn(name, str(error) + " .")
                    is_named = isinstance(error, TypeError) and any(
                        f"{word} " in str(error) for word in ENTRIES[name].names
                    )
                    if not (isinstance(error, GLError) or is_named) or BACK_END in str(error):
                        problems[name] = f"{given}\n{''.join(traceback.format_exception(error)[-3:])}"
                    elif MULTI_BIND.match(name) or getattr(error, "err", 0) == GL_OUT_OF_MEMORY:
                        before = None
                    elif snapshot(context.driver, name) != before:
                        problems[name], before = f"{given} changed state: {error}", None
            glFinish()
    for name, problem in problems.items():
        print(name, problem[-700:])
    print(f"{len(names)} entry points, {successes} calls succeeded, {len(problems)} problems")
    return bool(problems)


if __name__ == "__main__":
    caller, rounds, seed, pattern = *sys.argv[1:], *["1", ""][len(sys.argv) - 3 :]
    sys.exit(main(caller == "c", int(rounds), int(seed), pattern))
