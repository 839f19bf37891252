"""Large sources compile, with work in proportion to their size, and those past a limit get a log."""

import gc
import re
import sys

import pytest

from wgl import glsl
from wgl.glsl import limits
from wgl.glsl.compiler import compile_shader
from wgl.glsl.ir import visitor
from wgl.glsl.log import CompileError


def in_main(body, before=""):
    return f"#version 450\nuniform float u; float x;\n{before}\nvoid main() {{ {body} }}"


def each(pattern, count):
    return "".join(pattern.replace("@", str(index)).replace("$", str(index + 1)) for index in range(count))


LONG = {
    "statements": lambda n: in_main(each("float a@ = sin(u) * @.0;\n", n)),
    "operators": lambda n: in_main("x = u" + " + u * x" * n + ";"),
    "logic": lambda n: in_main("bool b = u > 0.0" + " && u < x" * n + ";"),
    "commas": lambda n: in_main("x++" + ", x++" * n + ";"),
    "else-if": lambda n: in_main(each("if (u == @.0) x = 1.0; else ", n) + "x = 2.0;"),
    "cases": lambda n: in_main(f"switch (int(u)) {{ {each('case @: x++; break;', n)} }}"),
    "calls": lambda n: in_main(f"f{n}();", "void f0() {}" + each("void f$() { f@(); }\n", n)),
    "fields": lambda n: in_main(each("x += s.a@;", n), f"struct S {{ {each('float a@;', n)} }} s;"),
    "uniform fields": lambda n: in_main(
        each("gl_Position.x += s.a@;", n), f"uniform struct S {{ {each('float a@;', n)} }} s;"
    ),
    "table": lambda n: in_main(each("x += t[@];", n), f"const float t[] = float[]({each('@.0, ', n)} 0.0);"),
    "macros": lambda n: in_main(each("\n#define M@(a) a + @.0\nx = M@(u);", n)),
    "conditionals": lambda n: in_main("", "#if 1\n" * n + "#endif\n" * n),
}


def python_calls(text):
    count = 0

    def counted(frame, event, argument):
        nonlocal count
        count += 1

    sys.setprofile(counted)
    try:
        glsl.translate(glsl.link([compile_shader(text, "vertex")]))
    finally:
        sys.setprofile(None)
    return count


@pytest.mark.parametrize("name", LONG)
def test_work_grows_in_proportion(name):
    assert python_calls(LONG[name](1000)) < 11 * python_calls(LONG[name](100))


def height(expression):
    return 1 + max(map(height, visitor.operands(expression)), default=0)


def test_a_long_chain_makes_a_shallow_tree():
    (statement,) = compile_shader(LONG["operators"](2000), "vertex").functions[0].body.statements
    assert height(statement.expression) == statement.expression.depth < 40


NESTED = {
    "parentheses": lambda n: in_main(f"x = {'(' * n}u{')' * n};"),
    "calls": lambda n: in_main(f"x = {'sin(' * n}u{')' * n};"),
    "signs": lambda n: in_main(f"x = {'- ' * n}u;"),
    "swizzles": lambda n: in_main(f"x = u{'.x' * n};"),
    "assignments": lambda n: in_main(f"{'x = ' * n}u;"),
    "choices": lambda n: in_main(f"x = {'u > 0.0 ? u : ' * n}u;"),
    "indices": lambda n: in_main(f"int a[2]; {'a[' * n}0{']' * n};"),
    "conditions": lambda n: in_main("", f"#if {'(' * n}1{')' * n}\n#endif"),
    "macro arguments": lambda n: in_main(f"x = {'F(' * n}u{')' * n};", "#define F(a) a"),
    "macro names": lambda n: in_main(f"x = M{n};", "#define M0 u\n" + each("#define M$ M@\n", n)),
    "blocks": lambda n: in_main("{" * (n // 6) + "}" * (n // 6)),
    "branches": lambda n: in_main("if (u > 0.0) " * (n // 6) + "x++;"),
    "structs": lambda n: in_main("", "struct S0 { int a; };" + each("struct S$ { S@ a; };", n // 8)),
    "arrays": lambda n: in_main(f"float a{'[1]' * (n // 8)};"),
}


def from_deep_in_the_stack(work, frames):
    return from_deep_in_the_stack(work, frames - 1) if frames else work()


@pytest.mark.parametrize("name", NESTED)
def test_nesting_works_up_to_its_limit_and_is_refused_past_it(name):
    before = sys.getrecursionlimit(), gc.isenabled()
    assert from_deep_in_the_stack(lambda: compile_shader(NESTED[name](190), "vertex"), 800).functions
    with pytest.raises(CompileError, match=r"^0:\d+\(\d+\): error: .* the limit"):
        compile_shader(NESTED[name](3000), "vertex")
    assert (sys.getrecursionlimit(), gc.isenabled()) == before


@pytest.mark.parametrize("form", ["table[@]", "add(i, @)", "bitCount(@)"])
def test_the_deepest_expressions_survive_the_passes(form):
    innermost = "i"
    for _ in range(190):
        innermost = form.replace("@", innermost)
    before = "uniform int table[4]; int i; int add(inout int sum, int term) { return sum += term; }"
    program = glsl.link([compile_shader(in_main(f"gl_Position.x = {innermost};", before), "vertex")])
    wgsl = from_deep_in_the_stack(lambda: glsl.translate(program), 800).vertex.wgsl
    assert len(re.findall(r"table_row|= add\(|countOneBits", wgsl)) == 190


HUGE = {
    "source": lambda: " " * (limits.MAX_SOURCE_CHARACTERS + 1),
    "tokens": lambda: ";" * (limits.MAX_TOKENS + 1),
    "macros": lambda: in_main("M40", f"#define M0 {'x++; ' * 300}\n" + each("#define M$ M@ M@\n", 40)),
    "pasting": lambda: in_main(f"{'D(' * 30}x{')' * 30};", "#define P(a) a##a\n#define D(a) P(a)"),
    "array": lambda: in_main("mat4 a[2147483647];"),
    "struct": lambda: in_main("", "struct S0 { mat4 a; };" + each("struct S$ { S@ a, b; };", 30)),
    "constants": lambda: in_main(
        each("const S13 c@_ = S13(c12, c12);", 100),
        "struct S0 { mat4 a; }; const S0 c0 = S0(mat4(1));"
        + each("struct S$ { S@ a, b; }; const S$ c$ = S$(c@, c@);", 13),
    ),
    "name": lambda: in_main(f"int {'a' * 100_000};"),
    "number": lambda: in_main(f"{'9' * 100_000};"),
    "overloads": lambda: in_main("", each("void f(int a[$]);", 300)),
}


@pytest.mark.parametrize("name", HUGE)
def test_what_is_too_large_is_refused_by_its_limit(name):
    with pytest.raises(CompileError, match=r"^0:\d+\(\d+\): error: .* the limit"):
        compile_shader(HUGE[name](), "vertex")


def test_calls_that_multiply_are_refused_before_a_driver_inlines_them():
    doubling = "void f0() { x++; }" + each("void f$() { f@(); f@(); }", 40)
    assert glsl.link([compile_shader(in_main("f12();", doubling), "vertex")])
    with pytest.raises(glsl.LinkError, match=r"`f18` of the vertex shader .* the limit"):
        glsl.link([compile_shader(in_main("f40();", doubling), "vertex")])


def test_the_log_stops_growing():
    with pytest.raises(CompileError) as raised:
        compile_shader(in_main("missing;" * 1000), "vertex")
    assert raised.value.log.count("\n") == limits.MAX_ERRORS
