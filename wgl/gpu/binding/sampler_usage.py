"""How a program reads each of its samplers, which decides the form in which their textures are bound."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from wgl.glsl.ir.tree import Stage
from wgl.glsl.ir.types import Shape
from wgl.glsl.texture_calls import SamplerUse, TextureOperation
from wgl.glsl.translation import StageCode


class SamplerUsage(NamedTuple):
    """Samplers with equal usages, of whichever programs, share the bound form of a texture."""

    shape: Shape
    is_shadow: bool = False
    is_modern: bool = False  # the program has GLSL 1.30 or later, whose shadow lookups return a scalar
    has_explicit_lod: bool = False  # some lookup passes a level, a bias or gradients
    may_run_in_compute: bool = False  # as any stage but the fragment stage does, ahead of a geometry shader
    is_fetched: bool = False
    has_fetches: bool = False
    is_gathered: bool = False
    queries_lod: bool = False
    queries_levels: bool = False


def sampler_usages(
    samplers: Sequence[SamplerUse], stages: Mapping[Stage, StageCode], is_modern: bool
) -> list[SamplerUsage]:
    """Return the usage of each of a translation's samplers."""
    usages = []
    for index, use in enumerate(samplers):
        calls = [
            (stage, call) for stage, code in stages.items() for call in code.texture_calls if call.sampler == index
        ]
        operations = {call.operation for _, call in calls}
        has_level = not operations.isdisjoint((TextureOperation.LEVEL, TextureOperation.GRADIENT))
        usage = SamplerUsage(
            shape=use.shape,
            is_shadow=use.is_shadow,
            is_modern=is_modern,
            has_explicit_lod=has_level or any(call.has_bias for _, call in calls),
            may_run_in_compute=any(stage != Stage.FRAGMENT for stage, _ in calls),
            is_fetched=TextureOperation.FETCH in operations,
            has_fetches=TextureOperation.FETCH in operations,
            is_gathered=TextureOperation.GATHER in operations,
            queries_lod=TextureOperation.QUERY_LOD in operations,
            queries_levels=TextureOperation.QUERY_LEVELS in operations,
        )
        usages.append(usage)
    return usages
