"""What the frames are made of: matrices, meshes and pictures, in NumPy."""

from typing import NamedTuple

import numpy as np


class Mesh(NamedTuple):
    vertices: np.ndarray  # rows of x, y, z, s, t, r
    indices: np.ndarray  # of triangles


def placement(x: float, y: float, z: float, scale: float, angle: float, tilt: float = 0) -> np.ndarray:
    """Turn about z, tilt about x, scale, and move."""
    turn, lean, matrix = np.identity(3), np.identity(3), np.identity(4)
    turn[:2, :2] = [[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]]
    lean[1:, 1:] = [[np.cos(tilt), -np.sin(tilt)], [np.sin(tilt), np.cos(tilt)]]
    matrix[:3, :3], matrix[:3, 3] = scale * lean @ turn, (x, y, z)
    return matrix


PERSPECTIVE = np.array([[2, 0, 0, 0], [0, 2, 0, 0], [0, 0, -11 / 9, -20 / 9], [0, 0, -1, 0]])  # from 1 to 10


def for_gl(matrix: np.ndarray) -> np.ndarray:
    return np.ascontiguousarray(matrix.T, np.float32)


def _triangles(corners: np.ndarray) -> np.ndarray:
    """Split quads, given as four indices each, into triangles."""
    return corners.reshape(-1, 4)[:, [0, 1, 2, 0, 2, 3]].astype(np.uint32).ravel()


def quads(count: int = 1, repeats: float = 1) -> Mesh:
    """Squares from -1 to 1, whose third texture coordinates step through a volume."""
    corners = ((0, 0), (1, 0), (1, 1), (0, 1))
    rows = [
        (2 * s - 1, 2 * t - 1, 0, s * repeats, t * repeats, (index + 0.5) / count)
        for index in range(count)
        for s, t in corners
    ]
    return Mesh(np.array(rows, np.float32), _triangles(np.arange(4 * count)))


def terrain(columns: int, rows: int) -> Mesh:
    t, s = np.meshgrid(np.linspace(0, 1, rows + 1), np.linspace(0, 1, columns + 1), indexing="ij")
    vertices = np.stack([2 * s - 1, 2 * t - 1, 0.1 * np.sin(14 * s) * np.cos(11 * t), s, t, 0 * s], -1)
    grid = np.arange(s.size).reshape(s.shape)
    corners = np.stack([grid[:-1, :-1], grid[:-1, 1:], grid[1:, 1:], grid[1:, :-1]], -1)
    return Mesh(vertices.reshape(-1, 6).astype(np.float32), _triangles(corners))


BOX_INDICES = 36


def boxes(count: int = 1) -> Mesh:
    """Boxes, each flatter than the last."""
    face = quads().vertices
    sides = [
        np.column_stack([np.roll(face[:, :3] + (0, 0, side), axis, 1), face[:, 3:]])
        for axis in range(3)
        for side in (-1, 1)
    ]
    vertices = np.concatenate(
        [side * (1, 1 - index / count / 2, 1, 1, 1, 1) for index in range(count) for side in sides]
    )
    return Mesh(vertices.astype(np.float32), _triangles(np.arange(len(vertices))))


def waves(shape: tuple[int, ...], seed: int = 0) -> np.ndarray:
    """Smooth RGBA bytes that tile, so that drivers which filter a little differently still agree."""
    random, axes = np.random.default_rng(seed), np.meshgrid(*(np.arange(n) / n for n in shape), indexing="ij")
    phases = np.stack(axes, -1) @ random.integers(1, 4, (len(shape), 4)) + random.random(4)
    return (127.5 + 127 * np.sin(2 * np.pi * phases)).astype(np.uint8)


def gear(hole: float, radius: float, width: float, teeth: int) -> list[tuple[list[float], list[list[float]]]]:
    """A toothed wheel, as quads: the normal of each, and its corners anticlockwise."""
    angles = np.arange(4 * teeth + 1) * np.pi / (2 * teeth)
    directions = np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])
    rim = directions * (radius + np.resize([-0.35, 0.35, 0.35, -0.35], len(angles)))[:, None]
    hub, half = directions * hole, np.array([0, 0, width / 2])
    section = [hub + half, rim + half, rim - half, hub - half]
    faces = []
    for near, far in zip(section, section[1:] + section[:1], strict=True):
        for corners in np.stack([near[:-1], far[:-1], far[1:], near[1:]], 1):
            normal = np.cross(corners[2] - corners[0], corners[3] - corners[1])
            faces.append(((normal / np.linalg.norm(normal)).tolist(), corners.tolist()))
    return faces
