"""Draws: GL's state as what wgl.gpu.draw records. Each part is derived once, and kept until a call changes it.

draws                  draws from arrays, and what is kept from one draw to the next
derived                what the state comes to, part by part
fragments, emulation    the framebuffer with its tests and blending; the fixed stages around the shaders
programs, textures     the shaders, and what they sample
uniforms               the bytes that each draw adds to the ring
attributes, layouts    where attributes come from; how the GPU reads the arrays
primitives, meshes     GL's primitives as rows of vertices; a call's vertices and indices
geometry, assembly     geometry shaders, feedback and primitive queries; the whole primitives that they take
blocks, immediate      glBegin and glEnd; the vertices between them, gathered into batches
materials              glMaterial between vertices
reports, shaded        selection and feedback; a vertex shader's results for them
placed, text           pixel rectangles and bitmaps; bitmaps gathered into one draw
watching               what `wgl check` looks at
"""
