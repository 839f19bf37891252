"""Polyscope: a mesh with a scalar field, and points and vectors that geometry shaders make, over a mirror."""

import ctypes
import sys

import numpy as np
import polyscope
from PIL import Image

polyscope.set_use_prefs_file(False)
polyscope.set_window_size(256, 256)
polyscope.init()
u, v = (each.ravel() for each in np.mgrid[:24, :12])
around, across = u * np.pi / 12, v * np.pi / 6
ring = np.stack([(2 + np.cos(across)) * np.cos(around), np.sin(across), (2 + np.cos(across)) * np.sin(around)], -1)
quads = np.stack([(u + a) % 24 * 12 + (v + b) % 12 for a, b in ((0, 0), (0, 1), (1, 1), (1, 0))], -1)
mesh = polyscope.register_surface_mesh("ring", ring, quads, edge_width=1)
mesh.add_scalar_quantity("x", ring[:, 0], enabled=True)
points = polyscope.register_point_cloud("points", ring[3::36] + np.array([0, 1, 0]), radius=0.03)
points.add_vector_quantity("up", np.tile([0.0, 1, 0], (8, 1)), enabled=True, length=0.15, radius=0.01)
polyscope.look_at((0, 5, 8), (0, 0.5, 0))
Image.fromarray(polyscope.screenshot_to_buffer(transparent_bg=False)).convert("RGB").save(sys.argv[1])
print("renderer:", ctypes.CFUNCTYPE(ctypes.c_char_p, ctypes.c_uint)(("glGetString", ctypes.CDLL("libGL.so.1")))(0x1F01))
