"""A focal mechanism from P first motions, by the method of Hardebeck and Shearer (2002)."""

from dataclasses import dataclass
from functools import cache
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from zencho.core.arrays import FloatArray
from zencho.observations.double_couple import (
    angles,
    kagan_angle,
    nearest_double_couple,
    tensor,
    vectors,
)

Quality = Literal["A", "B", "C", "D"]

FEWEST_MOTIONS = 8
GRID_DEGREES = 5
TRIALS = 30
WRONG_SHARE = 0.1
"""The share of first motions that is expected to be misread."""
CLOSE_DEGREES = 45
WIDEST_GAPS = (90, 60)
"""In azimuth and in take-off angle. Beyond either, a solution is of quality D."""
_GRADES: dict[Quality, tuple[float, float, float, float]] = {
    # Least probability, most uncertainty, most misfit, least distribution.
    "A": (0.8, 25, 0.15, 0.5),
    "B": (0.6, 35, 0.20, 0.4),
    "C": (0.5, 45, 0.30, 0.3),
}


@dataclass(frozen=True)
class FocalMechanism:
    strike: float
    dip: float
    rake: float
    """Of one nodal plane, which need not be the fault."""
    quality: Quality
    uncertainty: float
    """The RMS angle of the acceptable nodal planes from these, in degrees."""
    probability: float
    """The share of the acceptable mechanisms that is within 45° of this one."""
    misfit: float
    """The share of first motions that disagree, those near a nodal plane counting less."""
    distribution: float
    """From 0, if all rays leave along nodal planes, to 1."""
    azimuthal_gap: float
    n: int

    @property
    def other_plane(self) -> tuple[float, ...]:
        normal, slip = vectors(self.strike, self.dip, self.rake)
        return tuple(map(float, angles(slip, normal)))


def rays(azimuth: ArrayLike, takeoff: ArrayLike) -> FloatArray:
    """Unit vectors north, east and down. A take-off angle is from straight down, in degrees."""
    phi, theta = np.radians(np.broadcast_arrays(azimuth, takeoff))
    return np.stack([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)], -1)


def fit_first_motions(
    azimuth: ArrayLike,
    takeoff: ArrayLike,
    motion: ArrayLike,
    azimuth_error: ArrayLike = 2.0,
    takeoff_error: ArrayLike = 10.0,
) -> FocalMechanism | None:
    """The mean of all double couples that fit, or None for fewer than 8 first motions.

    `motion` is above zero for up, below zero for down, and zero if unread. The search is repeated
    with the rays moved by their standard errors, always by the same draws.
    """
    columns = np.array(np.broadcast_arrays(azimuth, takeoff, motion, azimuth_error, takeoff_error))
    columns = columns[:, np.isfinite(columns).all(axis=0) & (columns[2] != 0)]
    if columns.shape[1] < FEWEST_MOTIONS:
        return None
    columns = columns[:, np.lexsort(columns)]  # So that the order of the stations is no matter.
    directions, signs, errors = columns[:2], np.sign(columns[2]), columns[3:]
    draws = np.random.default_rng(0).standard_normal((TRIALS, *errors.shape))
    draws[0] = 0
    fits = np.any([_acceptable(rays(*(directions + errors * draw)), signs) for draw in draws], 0)
    normals, slips, _ = _grid()
    acceptable = normals[fits], slips[fits]
    best = _centre(*acceptable)

    amplitude = 2 * (rays(*directions) @ best[0]) * (rays(*directions) @ best[1])
    strength = np.sqrt(np.abs(amplitude))
    probability = float(np.mean(kagan_angle(acceptable, best) <= CLOSE_DEGREES))
    uncertainty, distribution = _plane_uncertainty(acceptable, best), float(strength.mean())
    misfit = float(np.average(amplitude * signs < 0, weights=strength + 1e-12))
    gaps, n = _gaps(*directions), len(signs)
    grades = (
        grade
        for grade, (sure, loose, wrong, spread) in _GRADES.items()
        if probability > sure and uncertainty <= loose and misfit <= wrong
        if distribution >= spread and np.less_equal(gaps, WIDEST_GAPS).all()
    )
    strike, dip, rake = map(float, angles(*best))
    quality: Quality = next(grades, "D")
    return FocalMechanism(
        strike, dip, rake, quality, uncertainty, probability, misfit, distribution, gaps[0], n
    )


@cache
def _grid() -> tuple[FloatArray, FloatArray, NDArray[np.float32]]:
    """Normals, slips and flat tensors, evenly spread: null axes on a spiral, turned about each."""
    count = round(2 * np.pi / np.radians(GRID_DEGREES) ** 2)
    steps = np.arange(count) + 0.5
    azimuth, tilt = steps * 180 * (3 - np.sqrt(5)), np.degrees(np.arccos(steps / count))
    null, first = rays(azimuth, tilt), rays(azimuth, tilt + 90)
    turns = np.radians(np.arange(0, 180, GRID_DEGREES))[:, None, None]
    normals = np.cos(turns) * first + np.sin(turns) * np.cross(null, first)
    normals, slips = normals.reshape(-1, 3), np.cross(null, normals).reshape(-1, 3)
    return normals, slips, tensor(normals, slips).reshape(-1, 9).astype(np.float32)


def _acceptable(directions: FloatArray, signs: FloatArray) -> NDArray[np.bool_]:
    """Marks the grid's mechanisms that miss no more than expected, or few more than the best."""
    signed = signs[:, None, None] * directions[:, :, None] * directions[:, None, :]
    wrong = (signed.reshape(-1, 9).astype(np.float32) @ _grid()[2].T < 0).sum(0, dtype=np.int16)
    expected = WRONG_SHARE * len(signs)
    return np.asarray(wrong <= max(round(expected), wrong.min() + max(round(expected / 2), 2)))


def _centre(normals: FloatArray, slips: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Returns the mean mechanism. The farthest are dropped by turns, so one cluster wins."""
    while True:
        mean = nearest_double_couple(tensor(normals, slips).sum(axis=0))
        away = kagan_angle((normals, slips), mean)
        if away.max() <= CLOSE_DEGREES:
            return mean
        kept = np.argsort(away)[: max(len(away) * 9 // 10, np.sum(away <= CLOSE_DEGREES))]
        normals, slips = normals[kept], slips[kept]


def _plane_uncertainty(
    mechanisms: tuple[FloatArray, FloatArray], best: tuple[FloatArray, FloatArray]
) -> float:
    """Returns the RMS angle of the planes from the best's, paired in the way that turns least."""
    cosines = np.einsum("aik,bk->abi", mechanisms, best)
    same, swapped = cosines[[0, 1], [0, 1]], cosines[[0, 1], [1, 0]]
    paired = np.where(np.abs(same.sum(0)) >= np.abs(swapped.sum(0)), same, swapped)
    degrees = np.degrees(np.arccos(np.clip(paired * np.where(paired.sum(0) < 0, -1, 1), -1, 1)))
    return float(np.sqrt(np.mean(degrees**2, axis=1)).mean())


def _gaps(azimuth: FloatArray, takeoff: FloatArray) -> tuple[float, float]:
    """Returns the widest gaps in azimuth and in take-off angle, on the lower hemisphere."""
    around = np.sort((azimuth + 180 * (takeoff > 90)) % 360)
    down = np.sort(np.minimum(takeoff, 180 - takeoff))
    widest = np.diff(around, append=around[0] + 360).max()
    return float(widest), float(np.diff(down, prepend=0, append=90).max())
