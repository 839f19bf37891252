"""Tessellation, which WebGPU lacks, as compute passes that make the indices of an indirect draw.

tessellator  a program's tessellation stages, and its evaluation shader as a vertex stage
kernels      the compute pipelines that run its vertex shader and its control shader
recording    one batch of patches: those two kernels, then the two that count and connect the primitives
"""
