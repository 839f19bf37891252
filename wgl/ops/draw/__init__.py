"""Draws: GL's state as what wgl.gpu.draw records. Each part is derived once, and kept until a call changes it.

draws                  the draw calls, and what they keep from one to the next
fragments, features    the framebuffer with its tests and blending; the fixed stages around the shaders
programs, textures     the shaders, and what they sample
uniforms               the bytes that each draw adds to the ring
attributes, layouts    where attributes come from; how the GPU reads the arrays
primitives, meshes     GL's primitives as rows of vertices; a call's vertices and indices
geometry, assembly     geometry shaders, feedback and primitive queries; the whole primitives that they take
immediate, materials   glBegin and glEnd; glMaterial between them
reports, shaded        selection and feedback; a vertex shader's results for them
text, watching         bitmaps; what `wgl check` looks at
"""
