"""Rectangular faults on the Earth, and their size as a moment and a magnitude."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from zencho.core.arrays import FloatArray
from zencho.regions.coordinates import from_local

SLOW_SLIP_RIGIDITY_GPA = 40.0


@dataclass(frozen=True)
class Faults:
    """Rectangles by their centres, an element each, with Aki and Richards' angles in degrees."""

    longitude: FloatArray
    latitude: FloatArray
    depth_km: FloatArray
    strike: FloatArray
    dip: FloatArray
    rake: FloatArray
    length_km: FloatArray
    width_km: FloatArray
    slip_m: FloatArray
    opening_m: FloatArray

    @classmethod
    def of(cls, *, slip_m: ArrayLike = 1.0, opening_m: ArrayLike = 0.0, **shape: Any) -> "Faults":
        """Faults from numbers or arrays, which broadcast.

        One that would stand out of the ground is narrowed until its top is at the surface.
        """
        given = {**shape, "slip_m": slip_m, "opening_m": opening_m}
        size = np.broadcast(*given.values()).shape
        named = {name: np.full(size, value, float).ravel() for name, value in given.items()}
        rise = np.maximum(np.abs(np.sin(np.radians(named["dip"]))), 1e-9)
        named["width_km"] = np.minimum(named["width_km"], 2 * named["depth_km"] / rise)
        return cls(**named)

    def __len__(self) -> int:
        return len(self.longitude)

    def __getitem__(self, rows: Any) -> "Faults":
        return Faults(*(np.atleast_1d(getattr(self, field.name)[rows]) for field in fields(self)))

    def moment(self, rigidity_gpa: float = SLOW_SLIP_RIGIDITY_GPA) -> FloatArray:
        """M₀ = rigidity × area × slip, in N m."""
        return rigidity_gpa * 1e15 * self.length_km * self.width_km * self.slip_m

    def outlines(self) -> FloatArray:
        """Longitude and latitude of the corners, faults × 4 × 2: anticlockwise, top edge first."""
        along = np.outer(self.length_km, [0.5, -0.5, -0.5, 0.5])
        down = np.outer(self.width_km * np.cos(np.radians(self.dip)), [-0.5, -0.5, 0.5, 0.5])
        strike = np.radians(self.strike)[:, None]
        east = along * np.sin(strike) + down * np.cos(strike)
        north = along * np.cos(strike) - down * np.sin(strike)
        corners = from_local(east, north, self.longitude[:, None], self.latitude[:, None])
        return np.stack(corners, axis=-1)


def magnitude(moment: ArrayLike) -> FloatArray:
    """Mw = (log₁₀ M₀ − 9.1) / 1.5, with M₀ in N m. NaN unless the moment is positive."""
    result: FloatArray = (np.log10(np.where(np.greater(moment, 0), moment, np.nan)) - 9.1) / 1.5
    return result


def moment_of(mw: ArrayLike) -> FloatArray:
    """The inverse of `magnitude`."""
    result: FloatArray = 10 ** (1.5 * np.asarray(mw, float) + 9.1)
    return result
