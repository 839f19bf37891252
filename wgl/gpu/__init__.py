"""The only package that imports wgpu. It knows images, boxes and encodings, not GL calls or errors.

core     adapters, devices, textures and buffers; the recorder, which keeps commands until something observes them
pixels   compute shaders over boxes of texels: copies, uploads, readbacks, clears and the imaging stages
draw     render passes and their pipelines
geometry geometry shaders and transform feedback, as compute passes
listing  the WGSL of draw and geometry as text, for `wgl translate`
adapters the part of core that programs may import
"""
