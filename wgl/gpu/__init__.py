"""The only package that imports wgpu. It knows images, boxes and encodings, not GL calls or errors.

core     adapters, devices, textures and buffers; the recorder, which keeps commands until something observes them
pixels   compute shaders over boxes of texels: copies, uploads, readbacks, clears and the imaging stages
draw     render passes and their pipelines
adapters the part of core that programs may import
"""
