"""The writer's options for FXC: the WGSL obeys FXC's rules, and draws what Mesa draws.

Each rule was found with FXC itself. docs/testing.md says how to compile these shaders with it.
"""

import re

import numpy as np
import pretences
import pytest
from storage_support import buffer, compute, contents
from support import *
from test_writer import cover, random_fragments, words

from wgl import glsl
from wgl.glsl.translation import WriterOptions

FXC = WriterOptions(no_derivatives_in_divergent_loops=True, no_indexed_component_stores=True)


def fragment_stage(source):
    return glsl.translate(glsl.link([glsl.compile_shader(source, "fragment")]), options=FXC).fragment


STORES = {
    "vector": "uvec4 v = uvec4(1); v[x & 3] = uint(y); v[y & 3] += 2u; v[x >> 3]++; word = sum(v);",
    "swizzled": "uvec4 v = uvec4(1); v.wzx[x % 3] = uint(y); word = sum(v);",
    "index that is overwritten": "uvec4 v = uvec4(x & 3); v[v[0]] = uint(y & 3); word = sum(v);",
    "matrix": """mat4 m = mat4(1); m[x & 3] = vec4(y); m[y & 3][x >> 3] = 7.0;
        m[y >> 3].zx = vec2(3, 4); m[1][x & 3] *= 2.0; word = sum(uvec4(m * vec4(1, 2, 3, 4)));""",
    "array in a struct": """S s = EMPTY; s.a[x % 3] = uvec4(y); s.a[y % 3][x & 3] = 9u; s.a[x % 2].yx = uvec2(5, 6);
        word = sum(s.a[0]) + 3u * sum(s.a[1]) + 5u * sum(s.a[2]);""",
    "array of structs": """S s[2] = S[](EMPTY, EMPTY); s[y & 1].a[x % 3].x = uint(x); s[1].a[y % 3][x & 3] = 4u;
        word = sum(s[0].a[1]) + sum(s[1].a[2]);""",
    "arguments": """uvec4 v = uvec4(1); twice(v[x & 3]); mark(v, y & 3); mark(global, x & 3);
        word = sum(v) + sum(global);""",
}
STORE_DECLARATIONS = """
    struct S { uvec4 a[3]; }; const S EMPTY = S(uvec4[](uvec4(0), uvec4(1), uvec4(2))); uvec4 global = uvec4(0);
    uint sum(uvec4 v) { return v.x + (v.y << 6) + (v.z << 12) + (v.w << 18); }
    void twice(inout uint value) { value *= 2u; }
    void mark(inout uvec4 marked, int index) { marked[index] = 17u; }
"""


@pytest.mark.parametrize("case", STORES)
def test_stores_go_through_no_index_that_fxc_cannot_address(pretending, case):
    source = words(STORES[case], STORE_DECLARATIONS)
    for target in re.findall(r"(\S+(?:, \du\)\S*)*) [-+*]?= ", fragment_stage(source).wgsl):
        # Only the array `s` and the writer's copies of arrays may be indexed at run time.
        assert not re.search(r"\[\D", re.sub(r"^(s|t\d+)\[", "", target)), target
    np.testing.assert_array_equal(*pretending(pretences.direct3d, cover, source))


@pytest.mark.sample("seed", range(40), 1)
def test_random_shaders_keep_their_meaning(pretending, seed):
    np.testing.assert_array_equal(*pretending(pretences.direct3d, random_fragments, seed, False))


# Each loop, and whether its texture keeps an implicit level of detail.
LOOPS = {
    "uniform count": ("for (int i = 0; i < count; i++) color += texture(image, at);", True),
    "varying branch inside": ("for (int i = 0; i < count; i++) if (at.x > 0.5) color += tap();", True),
    "discard inside": ("for (int i = 0; i < count; i++) { if (at.x > 0.9) discard; color += tap(); }", True),
    "after a divergent loop": ("while (color.a < at.x) color.a += 0.1; color += taps(count);", True),
    "unrolled": ("for (int i = 0; i < 4; i++) { if (color.r > at.x) break; color += tap(); }", True),
    "unrolled in a branch": ("if (at.x > 0.5) for (float i = 1.0; i >= -1.0; i -= 1.0) color += tap();", True),
    "varying condition": ("while (color.a < at.x) color += texture(image, at, 1.0) + 0.1;", False),
    "varying break": ("for (int i = 0; i < count; i++) { if (color.r > at.x) break; color += tap(); }", False),
    "varying continue": ("for (int i = 0; i < count; i++) { if (at.x > 0.5) continue; color += tap(); }", False),
    "too long to unroll": ("for (int i = 0; i < 5000; i++) { if (color.r > at.x) break; color += tap(); }", False),
    "counter is written": ("for (int i = 0; i < 4; i++) { if (color.r < at.x) i--; color += tap() + 0.1; }", False),
    "in a varying branch": ("if (at.x > 0.5) for (int i = 0; i < count; i++) color += tap();", False),
    "called in a varying branch": ("color = at.x > 0.5 ? taps(count) : color;", False),
    "after a varying return": ("if (at.x > 0.5) return; color += taps(count);", False),
    "varying argument": ("color += taps(int(at.x * 4.0));", False),
    "count set in a branch": ("if (at.x > 0.5) grow(); color += taps(global);", False),
    "count from an argument": ("int n; measure(n); do color += tap(); while (n-- > 0);", False),
    "derivative": ("while (color.a < at.x) color += tap() + 0.1 + dFdx(float(count)) + fwidth(float(count));", False),
}


def looping(statements):
    return f"""#version 330
        uniform sampler2D image; uniform int count = 3; out vec4 color; vec2 at; int global = 1;
        vec4 tap() {{ return texture(image, at) / 8.0; }}
        vec4 taps(int n) {{ vec4 sum = vec4(0); for (int i = 0; i < n; i++) sum += tap(); return sum; }}
        void grow() {{ global = 2; }}
        void measure(out int n) {{ n = int(at.y * 3.0); }}
        void main() {{ at = gl_FragCoord.xy / {SIZE}.0; color = vec4(0); {statements} }}"""


def reached_from_main(wgsl):
    bodies = dict(re.findall(r"^fn (\w+)(.*?)^}", wgsl, re.MULTILINE | re.DOTALL))
    names = ["fragment_main"]
    for name in names:
        names += [callee for callee in re.findall(r"(\w+)\(", bodies.get(name, "")) if callee not in names]
    return " ".join(names)


def textured(source):
    texture(GL_TEXTURE_2D, GL_RGBA8, noise((SIZE, SIZE, 4)))
    return cover(source)


@pytest.mark.parametrize("case", LOOPS)
def test_only_divergent_loops_lose_their_derivatives(case):
    statements, keeps_level = LOOPS[case]
    called = reached_from_main(fragment_stage(looping(statements)).wgsl)
    assert ("wgl_sample_" in called, "wgl_level_" in called) == (keeps_level, not keeps_level)
    assert not re.search("dpd|fwidth", called)


def test_a_function_keeps_its_derivatives_outside_the_loop():
    called = reached_from_main(fragment_stage(looping("color = tap(); while (color.a < at.x) color += tap();")).wgsl)
    assert "wgl_sample_" in called and "wgl_level_" in called


@pytest.mark.sample("case", LOOPS, 3)
def test_loops_draw_what_mesa_draws(pretending, case):
    assert_close(*pretending(pretences.direct3d, textured, looping(LOOPS[case][0])), tolerance=1)


def stores_to_one_address():
    """Every invocation stores the same value, which FXC cannot know, to a buffer, to shared memory and to an image."""
    words = buffer(np.array([7, 7, 7, 7, 0, 0], "u4"))
    glBindTexture(GL_TEXTURE_2D, image := glGenTextures(1))
    glTexStorage2D(GL_TEXTURE_2D, 1, GL_R32UI, 1, 1)
    glBindImageTexture(0, image, 0, False, 0, GL_WRITE_ONLY, GL_R32UI)
    compute(
        """layout(std430, binding = 0) buffer Words { uint words[]; };
        layout(r32ui, binding = 0) writeonly uniform uimage2D image; shared uint kept;
        void main() {
            uint own = words[gl_LocalInvocationIndex];
            words[4] = own + 1u; kept = own + 2u; imageStore(image, ivec2(0), uvec4(own + 3u));
            barrier();
            words[5] = kept;
        }""",
        (4, 1, 1),
    )
    glDispatchCompute(1, 1, 1)
    glMemoryBarrier(GL_ALL_BARRIER_BITS)
    return checked((contents(words), texels(GL_TEXTURE_2D, 0, GL_RED_INTEGER, GL_UNSIGNED_INT, "u4", 1)))


def test_a_workgroup_may_store_to_one_address(pretending):
    np.testing.assert_equal(*pretending(pretences.direct3d, stores_to_one_address))
