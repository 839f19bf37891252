"""Draws from vertex arrays.

draw           the draw calls, which append to the open render pass
repeat         the fast path of a draw that is like the one before
submit         draws that must bind their own vertices, or that need several passes
tessellation   draws of patches, in batches
prepass        geometry shaders, transform feedback and primitive queries, as compute passes ahead of the draw
out_of_range   draws that read outside their arrays
watching       what `wgl check` is told of a draw
"""
