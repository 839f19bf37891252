"""Write SPIR-V's opcodes and enums, from Khronos' grammar (Debian package spirv-headers)."""

import json
from pathlib import Path

HEADERS = Path("/usr/include/spirv/unified1")
OUTPUT = Path(__file__).resolve().parent.parent / "wgl" / "glsl" / "spirv" / "grammar.py"
ENUMS = {
    "ADDRESSING_MODELS": "AddressingModel",
    "BUILT_INS": "BuiltIn",
    "CAPABILITIES": "Capability",
    "DECORATIONS": "Decoration",
    "DIMS": "Dim",
    "EXECUTION_MODELS": "ExecutionModel",
    "EXECUTION_MODES": "ExecutionMode",
    "IMAGE_FORMATS": "ImageFormat",
    "IMAGE_OPERANDS": "ImageOperands",
    "STORAGE_CLASSES": "StorageClass",
}


def assignment(name: str, brackets: str, items: list[str]) -> str:
    lines = ["   "]
    for item in items:
        if len(lines[-1]) + len(item) + 2 > 120:
            lines.append("   ")
        lines[-1] += f" {item},"
    return "\n".join([f"{name} = {brackets[0]}", *lines, brackets[1]])


def table(name: str, pairs: list[tuple[int | str, str]]) -> str:
    """Of several names for one number, the grammar's first is kept."""
    names: dict[int, str] = {}
    for number, each in pairs:
        names.setdefault(int(str(number), 0), each)
    return assignment(name, "{}", [f'{number}: "{each}"' for number, each in names.items()])


def generate() -> dict[Path, str]:
    core = json.loads((HEADERS / "spirv.core.grammar.json").read_text(encoding="utf-8"))
    extended = json.loads((HEADERS / "extinst.glsl.std.450.grammar.json").read_text(encoding="utf-8"))
    kinds = {each["kind"]: each for each in core["operand_kinds"]}
    operands = {each["opcode"]: {one["kind"] for one in each.get("operands", ())} for each in core["instructions"]}
    notice = (
        "SPIR-V's names, by number. Generated from Khronos' grammar by tools/generate_spirv_grammar.py. Do not edit."
    )
    parts = [
        f'"""{notice}"""',
        f"MAGIC_NUMBER = {core['magic_number']}",
        table("OPCODES", [(each["opcode"], each["opname"].removeprefix("Op")) for each in core["instructions"]]),
        assignment("WITH_TYPE", "{}", [str(code) for code, has in operands.items() if "IdResultType" in has]),
        assignment("WITH_RESULT", "{}", [str(code) for code, has in operands.items() if "IdResult" in has]),
        table("GLSL_STD_450", [(each["opcode"], each["opname"]) for each in extended["instructions"]]),
    ]
    for name, kind in ENUMS.items():
        parts.append(table(name, [(each["value"], each["enumerant"]) for each in kinds[kind]["enumerants"]]))
    return {OUTPUT: "\n\n".join(parts) + "\n"}


if __name__ == "__main__":
    for path, text in generate().items():
        path.write_text(text, encoding="utf-8")
