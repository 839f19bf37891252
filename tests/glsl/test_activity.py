"""Which uniforms and attributes are active, beside Mesa. In each case `live` must be, and `dead` must not."""

import numpy as np
from support import program, program_parameter

from wgl.gl import *

HEAD = "#version 130\nuniform float live, dead; in float live_in, dead_in; out float seen, unseen;\n"
FRAGMENT = "#version 130\nin float seen, unseen; void main() { float x = unseen; gl_FragColor = vec4(seen); }"
# Declarations, and a body that starts with `float x = 0.0, y = 0.0;` and ends with `seen = x;`.
CASES = {
    "varying": ("", "x = live; unseen = dead;"),
    "local": ("", "y = dead; y += 1.0; x = live;"),
    "global": ("float g = live, h = dead;", "x = g;"),
    "constant if": ("const bool ON = false;", "if (ON) x = dead; else if (!ON) x = live; else x = dead;"),
    "constant choice": ("", "x = false ? dead : live;"),
    "condition": ("", "if (live > 0.0) x = 1.0; if (dead > 0.0) y = 1.0;"),
    "else": ("", "if (live > 0.0) y = dead; else x = 1.0;"),
    "loop": ("", "for (int i = 0; float(i) < live; i++) { x++; y += dead; }"),
    "later in a loop": ("", "for (int i = 0; i < 2; i++) { x = y; y = live; }"),
    "break": ("", "for (int i = 0; i < 9; i++) { if (live > float(i)) break; x++; }"),
    "condition with an effect": ("", "while (x++ < live) {}"),
    "switch": ("", "switch (int(live)) { case 1: y = dead; case 2: x = 1.0; }"),
    "short circuit": ("", "live > 0.0 && (x = 1.0) > 0.0;"),
    "subscript": ("", "vec2 v = vec2(0.0); v[int(live)] = 1.0; x = v.y;"),
    "result": ("float f(float a, float b) { return a; }", "x = f(live, dead);"),
    "out": ("void f(float a, out float b, out float c) { b = a; c = dead; }", "f(live, x, y);"),
    "inout": ("void f(inout float a) { a *= 2.0; }", "y = live; f(y); x = y;"),
    "built-in out": ("", "modf(live, x);"),
    "early return": ("float g = 0.0; void f() { if (live > 0.0) return; g = 1.0; }", "f(); x = g;"),
    "conditional call": ("float g = 0.0; void f() { g = 1.0; }", "if (live > 0.0) f(); x = g;"),
    "call never made": ("void f() { gl_PointSize = dead; }", "if (false) f(); x = live;"),
}


def activity():
    seen = {}
    for case, (declarations, body) in CASES.items():
        ending = "seen = x; unseen = dead_in; gl_Position = vec4(live_in);"
        name = program(f"{HEAD}{declarations}\nvoid main() {{ float x = 0.0, y = 0.0; {body} {ending} }}", FRAGMENT)
        assert program_parameter(name, GL_LINK_STATUS), case
        uniforms = [glGetUniformLocation(name, text) >= 0 for text in (b"live", b"dead")]
        seen[case] = [*uniforms, *(glGetAttribLocation(name, text) for text in (b"live_in", b"dead_in"))]
    return seen


def test_only_what_can_affect_the_result_is_active(both):
    ours, theirs = both(activity)
    assert ours == theirs == {case: [True, False, 0, -1] for case in CASES}


def initialised():
    source = "#version 120\nuniform vec2 unread = vec2(3, 4), plain; void main() { gl_FragColor = vec4(1.0); }"
    name, value = program(fragment=source), np.zeros(2, "f4")
    glGetUniformfv(name, glGetUniformLocation(name, b"unread"), value)
    return program_parameter(name, GL_ACTIVE_UNIFORMS), value.tolist()


def test_a_uniform_with_an_initialiser_is_always_active(both):
    assert both(initialised) == ((1, [3, 4]), (1, [3, 4]))
