"""Fuzz the compiler with atheris. Any input must give a log, a LinkError, or WGSL that wgpu accepts.

    pip install atheris
    python tools/fuzz_glsl.py -max_total_time=600 NEW_CORPUS [FOLDERS OF SHADERS TO START FROM]

The options are libFuzzer's. Each input is compiled for one stage, chosen by its length.
"""

import re
import sys
import tempfile
from pathlib import Path

import atheris
import wgpu

with atheris.instrument_imports(include=["wgl.glsl"]):
    import wgl.glsl.translator  # noqa: F401 (imported here, so that atheris instruments it)
    from wgl.glsl.builtin.functions import FUNCTION_NAMES
    from wgl.glsl.compiler import compile_shader
    from wgl.glsl.language import DESKTOP_EXTENSIONS
    from wgl.glsl.linker import link
    from wgl.glsl.log import CompileError
    from wgl.glsl.parse.keywords import WORD_SINCE
    from wgl.glsl.program import LinkError
    from wgl.glsl.tree import Stage
    from wgl.gpu.listing import program_listing

STAGES = tuple(Stage)
LOG = re.compile(r"(\d+:\d+\(\d+\): (error|warning): [^\n]+\n)+")
DIRECTIVES = "#define #undef #if #ifdef #elif #else #endif #line #pragma #extension ## defined __LINE__"


def compile_input(data: bytes) -> None:
    try:
        program = link([compile_shader(data, STAGES[len(data) % len(STAGES)])])
    except LinkError:
        pass
    except CompileError as error:
        if not LOG.fullmatch(error.log):
            raise AssertionError(f"a malformed log: {error.log!r}") from error
    else:
        wgpu.utils.get_default_device().create_shader_module(code=program_listing(program))


def main() -> None:
    words = [*WORD_SINCE, *FUNCTION_NAMES, *DESKTOP_EXTENSIONS, *DIRECTIVES.split(), "[]", ".length()", "#version 450"]
    with tempfile.TemporaryDirectory() as folder:
        dictionary = Path(folder) / "words"
        dictionary.write_text("".join(f'"{word}"\n' for word in words))
        atheris.Setup([sys.argv[0], f"-dict={dictionary}", "-timeout=20", *sys.argv[1:]], compile_input)
        atheris.Fuzz()


if __name__ == "__main__":
    main()
