"""Checks the calls that name a vertex stream (GLSL 4.50, section 8.12)."""

from wgl.glsl.ir.tree import BuiltinCall, Constant, Expression, Layout
from wgl.glsl.ir.types import VOID
from wgl.glsl.log import Fault, Span


def stream_call(layout: Layout, name: str, stream: Expression, span: Span) -> Expression:
    """Return the call, and record its stream for the linker to check."""
    if not isinstance(stream, Constant):
        raise Fault(stream.span, f"the stream of `{name}` must be a constant expression")
    layout.streams.add(int(stream.values[0]))
    if name == "EndStreamPrimitive":  # a shader with several streams emits points, which need no end
        return BuiltinCall(VOID, span, "EndPrimitive", [])
    if stream.values[0] == 0:
        return BuiltinCall(VOID, span, "EmitVertex", [])
    return BuiltinCall(VOID, span, name, [stream], depth=2)
