"""Random GLSL 3.30 whose every result is defined and exact, so that two drivers must agree on each bit.

Floats only hold small whole numbers. `tick` folds its argument into a trace, which shows what ran and in what order.
"""

import random

PRELUDE = """#version 330
struct Inner { ivec2 pair; bool flag; };
struct Outer { int cells[3]; Inner inner; uvec3 bits; };
uniform int given[4];
const int table[5] = int[](3, -1, 4, 1, -5);
uint trace = 1u;
int tick(int x) { trace = trace * 31u + uint(x); return x; }
void swap(inout int a, inout int b) { int held = a; a = b; b = held; }
int split(int x, out ivec2 halves) { halves = ivec2(x >> 4, x & 15); return x ^ 5; }
Outer make(int x) { return Outer(int[](x, x + 1, 2), Inner(ivec2(x, 3), x > 4), uvec3(x)); }
"""
LOCALS = """
int loop = seed.x, let = seed.y - 9, min_ = given[1];
uint u32 = uint(seed.x * 77 + seed.y);
bool ptr = seed.x > seed.y;
ivec4 fn = ivec4(seed, given[2], 7);
ivec2 wgl = seed.yx;
int array[4] = int[](seed.y, 2, given[0], seed.x);
Outer self = make(seed.x);
mat3 grid = mat3(seed.x & 3);
"""
SUMMARY = """(loop + let * 3 + min_ * 5 + int(u32) * 7 + int(ptr) + fn.x * 11 + fn.y * 13 + fn.z * 17 + fn.w * 19
    + wgl.x * 23 + wgl.y * 29 + array[0] * 31 + array[1] * 37 + array[2] * 41 + array[3] * 43 + self.cells[0] * 47
    + self.cells[1] * 53 + self.cells[2] * 59 + self.inner.pair.x * 61 + self.inner.pair.y * 67 + int(self.inner.flag)
    + int(self.bits.x + self.bits.y * 71u + self.bits.z * 73u) + int(dot(grid * vec3(1, 3, 5), vec3(7, 11, 13))))"""

# In these forms a capital letter stands for a random piece: see Generator.expand. Names are words of WGSL on purpose.
LEAVES = {
    "I": ["loop", "let", "min_", "fn.z", "wgl.y", "array[2]", "self.inner.pair.x", "given[3]", "N", "N", "seed.x"],
    "U": ["u32", "self.bits.y", "4000000000u", "3u"],
    "B": ["ptr", "self.inner.flag", "true", "(seed.x < 16)", "(seed.y % 3 == 0)"],
    "V": ["fn", "fn.wzxy", "wgl.xxyy", "ivec4(N)", "ivec4(1, -2, 3, 4)"],
    "F": ["2.0", "float(seed.y & 3)"],
    "M": ["grid", "mat3(2.0)"],
    "L": ["loop", "let", "min_", "fn.y", "array[1]", "self.cells[0]", "self.inner.pair.y"],
}
FORMS = {
    "I": [
        *(f"(I {operator} I)" for operator in "+-*&|^"),
        *("((I & 1023) / ((I & 7) + 1))", "((I & 1023) % ((I & 7) + 1))", "(I / 3)", "(I << (I & 15))", "(I >> 3u)"),
        *("(1 << (U & 7u))", "(- I)", "(~I)", "abs(I & 255)", "sign(I)", "min(I, I)", "clamp(I, -9, 99)", "int(U)"),
        *("int(B)", "int(F)", "(B ? I : I)", "(B ? 1 : B ? tick(I) : I)", "tick(I)", "tick(I)", "(tick(I), I)"),
        *("V.y", "V[I & 3]", "fn.zxw[(I & 255) % 3]", "array[I & 3]", "table[(I & 255) % 5]", "given[I & 3]"),
        *("self.cells[I & 1]", "make(I).cells[I & 1]", "int(M[I & 1][I & 1])", "int((M * vec3(F, 1, F)).y)"),
        *("int((vec3(F) * M).z)", "int(mat2x3(M)[1].z)", "int(vec4(mat2(M)).w)", "int(mat2(vec3(F, 1, 2), F)[1].x)"),
        *("int(outerProduct(vec2(F, 1), vec3(2, F, 3))[1].x)", "int(mat4(M)[3].w)", "int[](I, I, 5)[I & 1]"),
    ],
    "U": ["(U + U)", "(U * U)", "(U >> (I & 31))", "(U / (U | 1u))", "(U % 7u)", "uint(I)", "max(U, U)", "(~U)"],
    "B": [
        *(f"(I {operator} I)" for operator in ("<", ">=", "==", "!=")),
        *("(B && B)", "(B || B)", "(B ^^ B)", "(!B)", "(U > U)", "bool(I & 1)", "(V == V)", "(M != M)", "(F <= F)"),
        *("any(lessThan(V, V))", "all(not(equal(V & 1, V & 1)))", "(make(I & 1) == make(I & 1))", "bvec4(V & 1).z"),
        *("(int[](I & 1, 2) != int[](1, 2))", "(B && tick(I) > 0)", "(B || tick(I) > 0)"),
    ],
    "V": [
        *("(V + V)", "(V * I)", "(I - V)", "(V & I)", "(I ^ V)", "(V << (I & 7))", "(V >> (V & 7))", "V.ywxx"),
        *("ivec4(I, V.xy, B)", "ivec4(I, V)", "max(V, I)", "(B ? V : V)", "((V & 255) % ((V & 3) + 1))", "(- V)"),
        "ivec4(mix(vec4(V & 7), vec4(F), bvec4(V & 1)))",
    ],
    "F": ["float(I & 7)", "float(B)", "max(F, F)", "step(F, F)", "mod(float(I & 63), 4.0)", "(B ? F : F)"],
    "M": [
        *("mat3(F)", "transpose(M)", "(grid + F)", "(F - grid)", "(- M)", "(grid * mat3(F, 0, 1, 1, F, 0, 0, 1, 1))"),
        *("matrixCompMult(grid, mat3(F))", "mat3(mat2(F, 1, 2, F))", "(B ? M : M)"),
    ],
    "L": ["array[I & 3]", "fn[I & 3]", "fn.wzy[I & 1]", "self.cells[tick(I) & 1]", "self.inner.pair[I & 1]", "wgl.x"],
}
STATEMENTS = [
    *("L = I;", "L += I;", "L ^= I;", "L <<= I & 3;", "L++;", "--L;", "u32 = U;", "u32 %= U | 1u;", "ptr = B;"),
    *("fn = V;", "fn.zx = V.xy;", "fn.yzw += V.zyx;", "fn.xy = fn.yx;", "fn |= I;", "wgl.yx++;", "self.bits.zy -= U;"),
    *("self = make(I);", "self.inner = Inner(V.xw, B);", "array = int[](I, I, array[0], 1);", "tick(I);"),
    *("swap(loop, array[let & 3]);", "swap(fn.x, self.cells[tick(let) & 1]);", "let = split(I, fn.wy);"),
    *("let = loop++ + 2;", "array[loop++ & 3] = let;", "loop = let = I;", "min_ = (fn.yx = V.zw).y;"),
    *("ptr = B && ++loop > 3;", "B ? let++ : loop--;", "grid = mat3(F);", "grid[I & 1].zx = vec2(F, 1);"),
    *("{ int inner = I; { int loop = inner + 1; let += loop; } }", "grid[2][I & 1] = F;"),
]


class Generator:
    def __init__(self, seed, uses_do):
        self.uses_do = uses_do
        self.random = random.Random(seed)
        self.counters = 0

    def expand(self, form, depth):
        pieces = []
        for before, letter, after in zip(f" {form}", form, f"{form[1:]} ", strict=False):
            if not letter.isupper() or before.isalnum() or after.isalnum():
                pieces.append(letter)
            elif letter == "N":
                pieces.append(str(self.random.choice([0, 1, 2, 7, 100, 65537, 2147483647])))
            else:
                is_leaf = depth <= 0 or self.random.random() < 0.15
                pieces.append(self.expand(self.random.choice((LEAVES if is_leaf else FORMS)[letter]), depth - 1))
        return "".join(pieces)

    def block(self, depth, jumps, count=None):
        return "\n".join(self.statement(depth, jumps) for _ in range(count or self.random.randint(1, 3)))

    def statement(self, depth, jumps):
        roll = self.random.random()
        if roll < 0.1:
            return self.expand(f"if (B && B) {self.random.choice(jumps)}", 1)
        if depth == 0 or roll < 0.65:
            return self.expand(self.random.choice(STATEMENTS), 2)
        return self.random.choice([self.branches, self.loop, self.switch])(depth - 1, jumps)

    def branches(self, depth, jumps):
        count = self.random.choice([1, 1, 2, 3])
        chain = " else ".join(f"if ({self.expand('B', 2)}) {{\n{self.block(depth, jumps)}\n}}" for _ in range(count))
        return chain + self.random.choice(["", f" else {{\n{self.block(depth, jumps)}\n}}"])

    def loop(self, depth, jumps):
        self.counters += 1
        n, body = f"n{self.counters}", self.block(depth, [*jumps, "break;", "continue;"])
        return self.random.choice(
            [
                f"for (int {n} = 0; {n} < 3; {n}++) {{\n{body}\n}}",
                f"for (int {n} = seed.x & 3; tick({n}) < 4; {n}++, tick(9)) {{\n{body}\n}}",
                f"int {n} = seed.y & 3; while ({n}-- > 0) {{\n{body}\n}}",
                f"int {n} = 0; do {{\n{body}\n}} while (++{n} < (seed.x & 3));"
                if self.uses_do
                else f"for (int {n} = 0; {n} < 3; {n}++) {{ if ({n} > 0 && {n} >= (seed.x & 3)) break;\n{body}\n}}",
            ]
        )

    def switch(self, depth, jumps):
        labels = self.random.sample(["case 0:", "case 1:", "case 2: case 5:", "case 3:", "default:"], 3)
        endings = self.random.choice([["break;"], ["break;", ""]])
        cases = [f"{label}\n{self.block(depth, [*jumps, 'break;'])} {self.random.choice(endings)}" for label in labels]
        return f"switch ({self.expand('I & 7', 1)}) {{\n" + "\n".join(cases) + "\n}"


def program(seed, statements=10, uses_do=True):
    """A source without a main, which defines `vec4 color(ivec2 seed)`. It means the same with and without `do`."""
    body = Generator(seed, uses_do).block(2, ["return let;"], statements)
    return f"""{PRELUDE}
int work(ivec2 seed) {{{LOCALS}{body}
return {SUMMARY};
}}
vec4 color(ivec2 seed) {{
    uint result = uint(work(seed));
    result += trace * 101u;
    return vec4((uvec4(result) >> uvec4(0, 8, 16, 24)) & 255u) / 255.0;
}}
"""
