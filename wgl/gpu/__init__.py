"""The only package that imports wgpu. It knows images, boxes and encodings, not GL calls or errors.

adapters, device   find an adapter; own what its contexts share: pipelines, the lock, the memory count
storage, image     pick the wgpu format of an encoding; address a box of a texture
recorder, encoder  keep commands until something observes them, then encode them as one submission
shaders, kernels   assemble WGSL from shaders/ and cache its pipelines
copy, rectangles   batch copies between two images into tables that one dispatch runs
transfer, buffer   move pixels between images and linear memory
paint, stages      clear, mask and resample; the pixel transfer stages
draw, present      render pipelines
"""
