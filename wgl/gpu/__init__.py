"""The only package that imports wgpu. It knows images, boxes and encodings, not GL calls or errors.

core         adapters, devices, textures and buffers; the recorder, which keeps commands until something observes them
pixels       compute shaders over boxes of texels: copies, uploads, readbacks, clears and the imaging stages
data_store   the storage of a GL buffer
descriptors  immutable descriptions of the parts of a draw
attachments  render targets, their shadows, clears and blits
binding      binding layouts, bind groups, samplers and sampled textures
codegen      the WGSL that surrounds a translated program
render       render pipelines and render passes
tessellation patches, as compute passes that make the indices of a draw
prepass      geometry shaders and transform feedback, as compute passes
listing      a program's WGSL as text, for `wgl translate`
adapters     the part of core that programs may import
"""
