"""pyrender, headless through EGL in 4.1 core: metals and a shadow."""

import os
import sys

os.environ["PYOPENGL_PLATFORM"] = "egl"
import numpy as np

np.infty = np.inf  # pyrender is older than NumPy 2
import pyrender
import trimesh
from OpenGL import GL
from PIL import Image
from trimesh.transformations import euler_matrix, translation_matrix

scene = pyrender.Scene(bg_color=(0.1, 0.12, 0.2), ambient_light=(0.15, 0.15, 0.15))
for shape, place, colour, metal in (
    (trimesh.creation.box((5, 5, 0.1)), (0, 0, -0.05), (0.7, 0.7, 0.7, 1), 0),
    (trimesh.creation.icosphere(3, 0.7), (-0.8, 0, 0.7), (1, 0.7, 0.2, 1), 0.7),
    (trimesh.creation.torus(0.6, 0.25), (0.9, 0, 0.6), (0.2, 0.5, 1, 1), 0.2),
):
    material = pyrender.MetallicRoughnessMaterial(baseColorFactor=colour, metallicFactor=metal, roughnessFactor=0.4)
    scene.add(pyrender.Mesh.from_trimesh(shape, material, smooth=metal > 0), pose=translation_matrix(place))
scene.add(pyrender.DirectionalLight(intensity=3), pose=euler_matrix(0.6, 0.5, 0))
scene.add(pyrender.PerspectiveCamera(0.8), pose=euler_matrix(1, 0, 0) @ translation_matrix((0, 0.3, 5)))
renderer = pyrender.OffscreenRenderer(256, 256)
Image.fromarray(renderer.render(scene, pyrender.RenderFlags.SHADOWS_DIRECTIONAL)[0]).save(sys.argv[1])
renderer._platform.make_current()
print("renderer:", GL.glGetString(GL.GL_RENDERER).decode())
renderer.delete()
