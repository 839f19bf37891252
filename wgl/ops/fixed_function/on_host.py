"""The fixed-function vertex stage in NumPy, for the raster position, selection and feedback, which run on the host.

It follows shaders/fixed_function/vertex.glsl. Every array has a row of four numbers for each vertex.
"""

import math
from collections.abc import Callable, Mapping
from functools import cached_property

import numpy as np

from wgl.enums import *
from wgl.ops.fixed_function.vertex import generation_modes
from wgl.state import current
from wgl.state.context import State
from wgl.state.legacy import matrices
from wgl.state.legacy.classic import CLIP_PLANES
from wgl.state.legacy.lighting import LIGHTS, Light, Material
from wgl.state.objects.vertex_arrays import BUILT_IN_ARRAYS
from wgl.state.units import COORDINATES, IDENTITY

# Returns a built-in attribute, such as "gl_Normal": a row per vertex, or a single row that applies to all.
Attributes = Callable[[str], np.ndarray]

_TOWARDS_VIEWER = np.array([0.0, 0.0, 1.0])


def _dot(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return (first * second).sum(axis=-1, keepdims=True)


def unit_vectors(vectors: np.ndarray) -> np.ndarray:
    return vectors / np.sqrt(np.maximum(_dot(vectors, vectors), 1e-300))


class HostVertices:
    """Vertices transformed and lit on the host. Results other than positions are computed on demand."""

    def __init__(
        self,
        state: State,
        attributes: Attributes,
        materials: Mapping[int, Material] | None = None,
        varying_materials: tuple[str, ...] = (),
    ) -> None:
        self.state = state
        self._materials = materials or state.materials
        self._varying_materials = varying_materials  # the parameters of materials that are attributes
        self._attributes = attributes
        self.positions = np.atleast_2d(attributes("gl_Vertex"))
        self.eye = self.positions @ state.matrices[GL_MODELVIEW][-1].T
        # Round to 32 bits as the GPU would, so that a vertex placed exactly on the edge of the view volume is inside.
        self.clip = (self.eye @ state.matrices[GL_PROJECTION][-1].T).astype(np.float32).astype(float)

    def given(self, name: str) -> np.ndarray:
        return np.broadcast_to(self._attributes(name), self.positions.shape)

    @cached_property
    def distances(self) -> np.ndarray:
        """The distances to the clipping planes, a column per plane. A vertex is inside if none is negative."""
        state = self.state
        axes, w = self.clip[:, : 2 if GL_DEPTH_CLAMP in state.enabled else 3], self.clip[:, 3:]
        lower = w + axes
        if state.values[GL_CLIP_DEPTH_MODE] == GL_ZERO_TO_ONE:
            lower[:, 2:] = axes[:, 2:]
        return np.hstack([lower, w - axes, self.plane_distances])

    @cached_property
    def plane_distances(self) -> np.ndarray:
        pairs = zip(CLIP_PLANES, self.state.clip_planes, strict=True)
        return (
            self.eye @ np.reshape([plane for capability, plane in pairs if capability in self.state.enabled], (-1, 4)).T
        )

    @cached_property
    def normals(self) -> np.ndarray:
        modelview = self.state.matrices[GL_MODELVIEW][-1]
        normals = self.given("gl_Normal")[:, :3] @ matrices.normal_matrix(modelview)[:3, :3].T
        if GL_NORMALIZE in self.state.enabled:
            return unit_vectors(normals)
        return normals * matrices.normal_scale(modelview) if GL_RESCALE_NORMAL in self.state.enabled else normals

    def _generated(self, number: int, axis: int, mode: int) -> np.ndarray:
        generation = self.state.units[number].generation
        if mode == GL_OBJECT_LINEAR:
            return self.positions @ generation[COORDINATES[axis], GL_OBJECT_PLANE]
        if mode == GL_EYE_LINEAR:
            return self.eye @ generation[COORDINATES[axis], GL_EYE_PLANE]
        if mode == GL_NORMAL_MAP:
            return self.normals[:, axis]
        direction = unit_vectors(self.eye[:, :3])
        reflected = direction - 2 * self.normals * _dot(self.normals, direction)
        if mode == GL_REFLECTION_MAP:
            return reflected[:, axis]
        return 0.5 * unit_vectors(reflected + _TOWARDS_VIEWER)[:, axis] + 0.5

    def texture_coordinates(self, number: int) -> np.ndarray:
        unit = self.state.units[number]
        result = self.given(f"gl_MultiTexCoord{number}").astype(float)
        for axis, mode in enumerate(generation_modes(unit)):
            if mode != GL_NONE:
                result[:, axis] = self._generated(number, axis, mode)
        return result if unit.matrices[-1] is IDENTITY else result @ unit.matrices[-1].T

    def _incoming(self, light: Light) -> tuple[np.ndarray, np.ndarray]:
        """Return the direction to a light, and the product of its attenuation and its spotlight factor."""
        to_light, strength = np.array([light.position[:3]]), np.ones((1, 1))
        if light.is_positional:
            w = self.eye[:, 3:]
            to_light = to_light / light.position[3] - self.eye[:, :3] / np.where(w == 0, 1, w)
            range = np.sqrt(_dot(to_light, to_light))
            falloff = light.linear_attenuation + range * light.quadratic_attenuation
            strength = strength / (light.constant_attenuation + range * falloff)
        to_light = unit_vectors(to_light)
        if light.is_spot:
            alignment = _dot(-to_light, unit_vectors(np.array(light.spot_direction)))
            inside = alignment >= math.cos(math.radians(light.spot_cutoff))
            strength = strength * inside * np.maximum(alignment, 0) ** light.spot_exponent
        return to_light, strength

    def _material(self, face: int, field: str) -> np.ndarray:
        if field in self.state.tracked_colors(face):
            return self.given("gl_Color")
        name = f"{'front' if face == GL_FRONT else 'back'}_{field}"
        if name in self._varying_materials:
            return self.given(name)
        return np.atleast_2d(getattr(self._materials[face], field))

    def _lit(self, face: int) -> tuple[np.ndarray, np.ndarray]:
        state = self.state
        emission, ambient, diffuse, specular, shininess = (
            self._material(face, field) for field in ("emission", "ambient", "diffuse", "specular", "shininess")
        )
        normals = self.normals if face == GL_FRONT else -self.normals
        has_local_viewer = state.values[GL_LIGHT_MODEL_LOCAL_VIEWER]
        to_viewer = -unit_vectors(self.eye[:, :3]) if has_local_viewer else _TOWARDS_VIEWER
        highlight = np.zeros(self.positions.shape)
        matte = highlight + emission + ambient * state.values[GL_LIGHT_MODEL_AMBIENT]
        for capability, light in zip(LIGHTS, state.lights, strict=True):
            if capability not in state.enabled:
                continue
            to_light, strength = self._incoming(light)
            incidence = np.maximum(_dot(normals, to_light), 0)
            glint = np.maximum(_dot(normals, unit_vectors(to_light + to_viewer)), 0) ** shininess[:, :1]
            matte += strength * (ambient * light.ambient + incidence * diffuse * light.diffuse)
            highlight += strength * (incidence > 0) * glint * specular * light.specular
        if state.values[GL_LIGHT_MODEL_COLOR_CONTROL] == GL_SINGLE_COLOR:
            matte, highlight = matte + highlight, np.zeros_like(highlight)
        matte[:, 3], highlight[:, 3] = diffuse[:, 3], 1.0
        return matte, highlight

    def colors(self, face: int = GL_FRONT) -> tuple[np.ndarray, np.ndarray]:
        """Return the primary and secondary colours for this face."""
        state = self.state
        if GL_LIGHTING in state.enabled:
            primary, secondary = self._lit(face if state.values[GL_LIGHT_MODEL_TWO_SIDE] else GL_FRONT)
        else:
            primary, secondary = self.given("gl_Color"), self.given("gl_SecondaryColor")
        if state.clamps(GL_CLAMP_VERTEX_COLOR):
            return np.nan_to_num(primary).clip(0, 1), np.nan_to_num(secondary).clip(0, 1)
        return primary, secondary


def window_coordinates(state: State, clip: np.ndarray) -> np.ndarray:
    """Transform clip coordinates to window x, y and z. The fourth column keeps the clip coordinate w."""
    values = state.values
    left, bottom, width, height = values[GL_VIEWPORT]
    near, far = values[GL_DEPTH_RANGE]
    device = clip[..., :3] / clip[..., 3:]
    if values[GL_CLIP_ORIGIN] == GL_UPPER_LEFT:
        device[..., 1] *= -1
    depth = device[..., 2] if values[GL_CLIP_DEPTH_MODE] == GL_ZERO_TO_ONE else (device[..., 2] + 1) / 2
    window = clip.copy()
    window[..., 0] = left + (device[..., 0] + 1) * (width / 2)
    window[..., 1] = bottom + (device[..., 1] + 1) * (height / 2)
    window[..., 2] = near + depth.clip(0, 1) * (far - near)
    return window


def current_attribute(state: State, name: str) -> np.ndarray:
    """Return the current value of a built-in attribute, which applies when its array is disabled."""
    return np.array(current.unpack(state.current[current.slot_of(BUILT_IN_ARRAYS[name])]))
