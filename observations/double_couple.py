"""The geometry of a double couple. Vectors are north, east and down; angles are in degrees.

Strike, dip and rake are Aki and Richards' (2002, box 4.4). Every function takes arrays.
"""

import numpy as np
from numpy.typing import ArrayLike

from zencho.core.arrays import FloatArray

Angles = tuple[FloatArray, FloatArray, FloatArray]
ANGLE_LIMITS = {"strike": (-360, 360), "dip": (0, 90), "rake": (-360, 360)}
"""The least and the greatest value that a file may give for each angle."""


def vectors(strike: ArrayLike, dip: ArrayLike, rake: ArrayLike) -> tuple[FloatArray, FloatArray]:
    """Returns the plane's upward unit normal, and the direction in which the hanging wall slips."""
    phi, delta, lam = np.radians(np.broadcast_arrays(strike, dip, rake))
    along = np.stack([np.cos(phi), np.sin(phi), np.zeros_like(phi)], axis=-1)
    normal = np.stack(
        [-np.sin(delta) * np.sin(phi), np.sin(delta) * np.cos(phi), -np.cos(delta)], axis=-1
    )
    return normal, np.cos(lam)[..., None] * along + np.sin(lam)[..., None] * np.cross(normal, along)


def angles(normal: FloatArray, slip: FloatArray) -> Angles:
    """Returns strike, dip and rake. Swap the vectors to get those of the other nodal plane."""
    upward = np.where(normal[..., 2:] > 0, -1, 1)
    normal, slip = normal * upward, slip * upward
    phi = np.arctan2(-normal[..., 0], normal[..., 1])
    along = np.stack([np.cos(phi), np.sin(phi), np.zeros_like(phi)], axis=-1)
    rake = np.arctan2((slip * np.cross(normal, along)).sum(-1), (slip * along).sum(-1))
    dip = np.arccos(np.clip(-normal[..., 2], 0, 1))
    return np.degrees(phi) % 360, np.degrees(dip), np.degrees(rake)


def tensor(normal: FloatArray, slip: FloatArray) -> FloatArray:
    """The moment tensor of unit moment, n sᵀ + s nᵀ."""
    outer = normal[..., :, None] * slip[..., None, :]
    return np.asarray(outer + outer.swapaxes(-1, -2))


def nearest_double_couple(tensors: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The normal and slip of the double couple that has a tensor's T and P axes."""
    directions = np.linalg.eigh(tensors)[1]
    tension, pressure = directions[..., 2], directions[..., 0]
    return (tension + pressure) / np.sqrt(2), (tension - pressure) / np.sqrt(2)


def kagan_angle(
    first: tuple[FloatArray, FloatArray], second: tuple[FloatArray, FloatArray]
) -> FloatArray:
    """The least rotation that turns one double couple into the other, 0 to 120° (Kagan 1991).

    Each is a normal and a slip. The trace of a rotation by θ is 1 + 2 cos θ, and is here the sum of
    the cosines between like axes; a double couple is the same with any two of its axes reversed.
    """
    t, p, b = ((u * v).sum(-1) for u, v in zip(_axes(*first), _axes(*second), strict=True))
    trace = np.maximum(t + np.abs(p + b), np.abs(p - b) - t)
    return np.asarray(np.degrees(np.arccos(np.clip((trace - 1) / 2, -1, 1))))


def _axes(normal: FloatArray, slip: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
    return (normal + slip) / np.sqrt(2), (normal - slip) / np.sqrt(2), np.cross(slip, normal)
