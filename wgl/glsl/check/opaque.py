"""Checks the layouts of samplers, images and atomic counters."""

from wgl.glsl import limits
from wgl.glsl.builtin.images import FORMATS, WORD_FORMATS
from wgl.glsl.check.context import Context
from wgl.glsl.check.layouts import check_range, read_layout
from wgl.glsl.ir.tree import Variable
from wgl.glsl.ir.types import Type
from wgl.glsl.layout import COUNTER_BYTES
from wgl.glsl.log import Fault, Span
from wgl.glsl.parse.syntax import Qualifiers

_LAYOUTS = {
    "sampler": ("location", "binding"),
    "image": ("location", "binding", *FORMATS),
    "atomic_uint": ("binding", "offset"),
}


def opaque_layouts(kind: Type) -> tuple[str, ...]:
    """Return the layout qualifiers that a uniform of an opaque type, or an array of one, may have."""
    return _LAYOUTS[kind.innermost.base]


def apply_opaque_layout(context: Context, variable: Variable, layout: dict[str, int]) -> None:
    kind = variable.type
    if kind.innermost.base == "atomic_uint":
        _place_counter(context, variable, _counter_binding(layout, variable.span))
        return
    variable.binding = layout.get("binding")
    if variable.binding is not None:
        units = limits.MAX_IMAGE_UNITS if kind.innermost.is_image else limits.MAX_COMBINED_TEXTURE_IMAGE_UNITS
        check_range("binding", variable.binding, kind.components or 1, units, variable.span)
    if kind.innermost.is_image:
        variable.image_format = next((name for name in reversed(layout) if name in FORMATS), None)
        _check_image_format(context, variable)


def _check_image_format(context: Context, image: Variable) -> None:
    language, name, span, kind = context.language, image.name, image.span, image.type.innermost
    if image.image_format is None:
        if language.es:
            raise Fault(span, f"image `{name}` needs a format in {language}")
        if "writeonly" not in image.memory:
            raise Fault(span, f"image `{name}` needs a format, unless it is `writeonly`")
    elif FORMATS[image.image_format].base != kind.sampler.result:
        raise Fault(span, f"`{name}` of type {kind} cannot have the format {image.image_format}")
    elif language.es and image.image_format not in WORD_FORMATS and image.memory.isdisjoint(("readonly", "writeonly")):
        raise Fault(
            span, f"image `{name}` is {image.image_format}, and must be `readonly` or `writeonly` in {language}"
        )


def set_counter_offset(context: Context, qualifiers: Qualifiers, span: Span) -> None:
    """Apply the layout of a declaration of atomic counters, which may have no names. Its counters follow each other."""
    layout = read_layout(context, qualifiers, _LAYOUTS["atomic_uint"], "an atomic counter")
    if (offset := layout.get("offset")) is not None:
        if offset % COUNTER_BYTES:
            raise Fault(span, f"an atomic counter's offset must be a multiple of {COUNTER_BYTES}, not {offset}")
        context.next_counter_offsets[_counter_binding(layout, span)] = offset
    elif layout:
        _counter_binding(layout, span)


def _counter_binding(layout: dict[str, int], span: Span) -> int:
    if "binding" not in layout:
        raise Fault(span, "an atomic counter needs layout(binding)")
    check_range("binding", layout["binding"], 1, limits.MAX_ATOMIC_COUNTER_BINDINGS, span)
    return layout["binding"]


def _place_counter(context: Context, counter: Variable, binding: int) -> None:
    name, span = counter.name, counter.span
    if not counter.type.components:
        raise Fault(span, f"`{name}` of type {counter.type} needs a size")
    start = context.next_counter_offsets.get(binding, 0)
    end = start + counter.type.components * COUNTER_BYTES
    if end > (limit := limits.MAX_ATOMIC_COUNTER_BUFFER_SIZE):
        raise Fault(span, f"`{name}` ends at byte {end} of its buffer, and the limit is {limit}")
    for offset in range(start, end, COUNTER_BYTES):
        if (other := context.counters.setdefault((binding, offset), counter)) is not counter:
            raise Fault(span, f"`{name}` and `{other.name}` are both at offset {offset} of binding {binding}")
    counter.binding, counter.offset = binding, start
    context.next_counter_offsets[binding] = end
