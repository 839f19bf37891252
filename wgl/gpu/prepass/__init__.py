"""Geometry shaders and transform feedback, which WebGPU lacks, as compute passes ahead of the render pass.

emitted     how a geometry stage's vertices lie in memory, and the vertex stage that hands them to the rasteriser
kernel      the compute pipeline that runs a program's vertex and geometry stages
shading     a draw as batches of that kernel, each followed by an ordinary draw of what it emitted
feedback    from a batch's records to the feedback buffers and the counters of queries
"""
