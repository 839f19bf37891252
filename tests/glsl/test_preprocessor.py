"""The preprocessor alone. Expected expansions follow C's rules, which GLSL adopts."""

import pytest

from wgl.glsl.compiler import compile_shader
from wgl.glsl.log import CompileError, Fault, Log
from wgl.glsl.preprocess.directives import preprocess
from wgl.glsl.preprocess.lexer import join_sources


def tokens(text, api="compatibility", max_version=450):
    return preprocess(join_sources(text), "vertex", api, max_version, Log()).tokens[:-1]


def expanded(text, **options):
    return " ".join(word for word, _ in tokens(text, **options))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a+++b<<=0xE+1 1.e-3f.x", "a ++ + b <<= 0xE + 1 1.e-3f . x"),
        ("#define A B\n#define B A\nA B", "A B"),
        ("#define F(x) x+F(x)\nF(F(1))", "1 + F ( 1 ) + F ( 1 + F ( 1 ) )"),
        ("#define F (x) x\nF(1)", "( x ) x ( 1 )"),
        ("#define F(x) [x]\nF F\n(\n(1,2)\n) F()", "F [ ( 1 , 2 ) ] [ ]"),
        ("#define F(x) x\n#define G F\nG(G)(2)", "F ( 2 )"),
        ("#define f(a) a*g\n#define g(a) f(a)\nf(2)(9)", "2 * 9 * g"),
        ("#define N 1\n#define P(a,b) a##b\n#define Q(a,b) P(a,b)\nP(x,N) Q(x,N) P(,y) P(z,) P(+,=)", "xN x1 y z +="),
        ("#define P(a,b,c) [a##b##c]\nP(x,,z) P(,,z) P(,,)", "[ xz ] [ z ] [ ]"),
        ("#define A 1\nA\n#undef A\nA\n#define A 2\nA", "1 A 2"),
        ("#define F(x) x\nF(\n#if 0\na\n#else\nb\n#endif\n)", "b"),
        ("#if 0\n#bad ' \"\n#if 1/0\n#endif\n#elif defined(A) || !defined B\nyes\n#elif 1/0\n#else\nno\n#endif", "yes"),
        ("#if -7/2 == -3 && -7%2 == -1 && (1<<40) > 0 && 010 == 8 && (1 || 1/0) && ~0 == -1\nyes\n#endif", "yes"),
        ("#define A 1 /* two\nlines */ + \\\n2\nA __LINE__ fl\\\noat", "1 + 2 4 float"),
        ("a // b \\\n c\nd /* // */ e // /* \nf", "a d e f"),
        ("#line 10 3\n__LINE__ __FILE__ __VERSION__", "11 3 110"),
        ("#version 330\n#line 10\n__LINE__ GL_core_profile GL_ES", "10 1 GL_ES"),
        ("/* a */ # /* b */ version 300 es\n__VERSION__ GL_ES GL_OES_standard_derivatives", "300 1 1"),
    ],
)
def test_expansion(text, expected):
    assert expanded(text) == expected


def test_the_context_decides_the_default_version_and_the_extensions():
    assert expanded("__VERSION__ GL_ES", api="es", max_version=300) == "100 1"
    assert expanded("GL_ARB_shading_language_420pack") == "1"
    assert expanded("GL_ARB_shading_language_420pack", max_version=330) == "GL_ARB_shading_language_420pack"


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("#version 460", {}, "GLSL 4.60 is not supported; #version may be 110, 120"),
        ("#version 400", {"max_version": 330}, "GLSL 4.00 is not supported"),
        ("#version 330", {"api": "es", "max_version": 300}, "may be 100, 300 es"),
        ("#version 300", {}, "GLSL 3.00 is not supported"),
        ("#version 150 compatibility", {"api": "core"}, "needs a compatibility context"),
        ("#define A\n#version 120", {}, "must come before"),
        ("#extension GL_NV_gpu_shader5 : require", {}, "`GL_NV_gpu_shader5` is not supported"),
        ("#version 100\n#if A\n#endif", {}, "`A` is not a defined macro"),
        ("#define F(a) a\nF(1, 2)", {}, "takes 1 arguments, and is given 2"),
        ("#define P(a, b) a##b\nP(x, +)", {}, "does not make one token"),
        ("#if 1", {}, "has no #endif"),
        ("/* /", {}, r"has no `\*/`"),
        ("#error too  few(lights)", {}, r"#error too few\(lights\)"),
    ],
)
def test_errors(text, options, message):
    with pytest.raises(Fault, match=message):
        tokens(text, **options)


SOURCE = "#version 120\n/* größe,\n  光 */\tfloat a; // ü\nvoid main() { a = missing; }\n"


@pytest.mark.parametrize(
    "sources",
    [
        SOURCE,
        SOURCE.replace("\n", "\r\n"),
        SOURCE.replace("\n", "\r"),
        SOURCE.encode("utf-8-sig"),
        SOURCE.encode("utf-8-sig").decode("latin-1"),
        SOURCE.encode("latin-1", "replace"),
        SOURCE.encode() + b"\0",
        ["\ufeff" + SOURCE[:5] + "\0", "", SOURCE[5:-9].encode(), "\ufeff" + SOURCE[-9:]],
    ],
    ids=["plain", "CRLF", "CR", "BOM", "BOM-as-Latin-1", "Latin-1", "NUL", "strings"],
)
def test_sources_as_editors_save_them_keep_their_lines_and_columns(sources):
    with pytest.raises(CompileError) as raised:
        compile_shader(sources, "vertex")
    assert raised.value.log == "0:4(19): error: `missing` is not declared\n"
