"""A copy of a constant or uniform array that is never written costs what indexing the array itself does."""

import re

import numpy as np
import pretences
import pytest
from support import checked, noise, pixels, program
from test_writer import COVER, agree, words

from wgl import glsl
from wgl.gl import *


def wgsl(statements, declarations=""):
    translation = glsl.translate(glsl.link([glsl.compile_shader(words(statements, declarations), "fragment")]))
    return translation.code["fragment"].wgsl


BONES = "uniform mat4 bones[64]; mat4 pick(mat4 b[64], int i) { return b[i]; }"
RIG = "struct Rig { float scale; mat4 bones[16]; };"
UNIFORM_COPIES = {
    "argument": ("word = uint(pick(bones, x)[1].y);", BONES),
    "passed on": ("word = uint(outer(bones)[1].y);", BONES + "mat4 outer(mat4 b[64]) { return pick(b, 3); }"),
    "local": ("mat4 mine[64] = bones; word = uint(pick(mine, x)[0].x + mine[y][1].y);", BONES),
    "block member": ("word = uint(pick(rig.b, x)[1].y);", BONES + "uniform Block { mat4 b[64]; } rig;"),
    "element of an array of structs": (
        "word = uint(f(rigs[y & 1], x & 15));",
        RIG + "uniform Rig rigs[2]; float f(Rig rig, int i) { return rig.bones[i][0].x * rig.scale; }",
    ),
}


@pytest.mark.parametrize("case", UNIFORM_COPIES)
def test_a_uniform_array_is_read_in_place(case):
    assert not re.search(r"array<|Rig", wgsl(*UNIFORM_COPIES[case]))


def twelve_tables(qualifier):
    values = ", ".join(f"vec3({n}.0, {n * n}.0, @.0)" for n in range(14))
    one = f"{qualifier} vec3 a@[14] = vec3[]({values}); word += uint(dot(a@[(x + @) % 14], vec3(y, 3, 5)));"
    return "".join(one.replace("@", str(table)) for table in range(12))


def test_a_local_table_is_written_as_if_it_were_const():
    assert wgsl(twelve_tables("")) == wgsl(twelve_tables("const"))
    assert "array<" not in wgsl(twelve_tables(""))


def test_a_function_is_cloned_once_for_each_array():
    calls = "word = uint((pick(bones, x) + pick(bones, y) + pick(others, x) + pick(bones, 1))[0].x);"
    assert wgsl(calls, BONES + "uniform mat4 others[64];").count("fn pick") == 2


def test_an_array_that_is_written_is_still_copied():
    changing = BONES + "mat4 changed(mat4 b[64], int i) { b[0] = mat4(i); return b[i]; }"
    assert "array<mat4x4f, 64>" in wgsl("word = uint(changed(bones, x)[0].x);", changing)


DECLARATIONS = """
    struct Part { int scale; int cells[4]; };
    layout(std140) uniform Block { int a[4]; Part parts[3]; int b[4]; };
    layout(std140) uniform Other { int cells[4]; } others[2];
    const int TABLE[4] = int[](7, 1, 8, 2);
    int unwritten[2][4] = int[][](int[](3, 1, 4, 1), int[](5, 9, 2, 6));
    float special[2] = float[](1.0, 1e38 * 1e38);
    int calls = 0;
    int next() { return calls++; }
    int at(int cells[4], int i) { return cells[i & 3] + cells[2]; }
    int both(int first[4], int i, int second[4]) { return at(first, i) * 3 + at(second, i + 1); }
    int of_part(int before, Part part, int after) { return at(part.cells, before) * part.scale + after; }
    int changed(int cells[4], int i) { cells[1] = 99; return cells[i & 3]; }
    void fill(int cells[4], out int copy[4]) { copy = cells; }
"""
MEANINGS = {
    "clones": "word = uint(both(a, x, b) + 5 * both(b, y, a) + 7 * both(TABLE, x, a) + at(int[](x, y, 1, 2), y));",
    "order of indices": "word = uint(of_part(x + next(), parts[next() + (y & 1)], next()) + 64 * calls);",
    "an index that changes later": "int n = x % 3; Part part = parts[n]; n = 0; word = uint(at(part.cells, y) + n);",
    "written": "int copy[4]; fill(a, copy); copy[0]++; word = uint(changed(a, x) + 3 * a[1] + 5 * at(copy, y));",
    "parts of constants": "word = uint(at(unwritten[1], x) + 9 * at(unwritten[y & 1], x) + unwritten[0][2] / (x + 1));",
    "whole values": "int mine[4] = TABLE, other[4] = x > y ? mine : a; word = uint(mine == other) + uint(other[1]);",
    "not finite": "word = uint(isinf(special[x & 1])) + 2u * uint(isinf(special[1]));",
    "chosen block": "word = uint(at(others[int(a[0] > 0)].cells, x) + 3 * at(others[0].cells, y));",
    "in a switch": "switch (x & 1) { case 0: int mine[4] = b; word = uint(mine[y & 3]); break; default: word = 9u; }",
    "twelve tables": twelve_tables(""),
}


def drawn(statements):
    name = program(f"#version 330\nvoid main() {{ {COVER} }}", words(statements, DECLARATIONS, version=430))
    glUseProgram(name)
    glBindVertexArray(glGenVertexArrays(1))
    for binding, block in enumerate([b"Block", b"Other[0]", b"Other[1]"]):
        contents = noise(128, seed=binding).astype("i4") + 1
        glUniformBlockBinding(name, glGetUniformBlockIndex(name, block), binding)
        glBindBufferBase(GL_UNIFORM_BUFFER, binding, glGenBuffers(1))
        glBufferData(GL_UNIFORM_BUFFER, contents.nbytes, contents, GL_STATIC_DRAW)
    glDrawArrays(GL_TRIANGLES, 0, 3)
    return checked(pixels())


@pytest.mark.parametrize("case", MEANINGS)
def test_reading_in_place_draws_what_mesa_draws(both, case):
    agree(both, drawn, MEANINGS[case])


def test_clones_draw_what_mesa_draws_under_fxcs_rules(pretending):
    np.testing.assert_array_equal(*pretending(pretences.direct3d, drawn, MEANINGS["clones"]))
