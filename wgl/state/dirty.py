"""The groups of state that draws derive things from.

A call adds the groups that it may change to `Driver.changed`, and the next draw derives only those anew. A call that
names no group is taken to change them all. Plain integers, because enum.Flag's operators cost a microsecond.
"""

NOTHING = 0
FRAMEBUFFER = 1 << 0  # which images are drawn into
RASTER = 1 << 1  # tests, blending, masks, culling, the viewport and the scissor box
PROGRAM = 1 << 2  # the program in use, its samplers' units, and all that picks a variant of fixed function
TEXTURES = 1 << 3  # the levels and sampling parameters of textures, and the parameters of samplers
ARRAYS = 1 << 4  # the vertex array, its pointers and its element buffer
BUFFERS = 1 << 5  # the contents of buffers, and the indexed buffer bindings
UNIFORMS = 1 << 6  # the values of a program's own uniforms
MATRICES = 1 << 7
LIGHTING = 1 << 8  # the values of the other built-in uniforms: lights, materials, fog, planes
CURRENT = 1 << 9  # the current vertex attributes
BINDINGS = 1 << 10  # which textures and samplers the units hold
PIXELS = 1 << 11  # the last draw was of pixels or a bitmap, which have stages of their own
EVERYTHING = (1 << 12) - 1
