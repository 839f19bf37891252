"""Geometry shaders and transform feedback, which WebGPU lacks, as compute passes ahead of the render pass.

geometry_output  the memory layout of a geometry stage's vertices, and the vertex stage that reads them for drawing
kernel           the compute pipeline that runs a program's vertex and geometry stages
records          where a batch leaves its counts and its captured vertices
arguments        the indirect arguments of batches, when only the GPU knows how many primitives there are
shading          a draw as batches of that kernel, each followed by an ordinary draw of what it emitted
feedback         moves a batch's records into the feedback buffers and the counters of queries
"""
