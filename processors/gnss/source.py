"""What is known of an earthquake before its offsets are: its place, its size, its mechanism."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from zencho.core.hours import SECOND_US
from zencho.regions.coordinates import distance_km

if TYPE_CHECKING:
    from zencho.observations.positions.usual_mechanisms import UsualMechanisms

RUPTURE_KM_S = 3.0
USUAL_WITHIN_KM = 250.0
_DEPTH_WEIGHT = 3.0
"""Faulting changes faster with depth, from crust to plate boundary to slab, than along the map."""


class Mechanism(NamedTuple):
    """One nodal plane, in Aki and Richards' angles."""

    strike: float
    dip: float
    rake: float

    def normalised(self) -> "Mechanism":
        """The same slip with the strike from 0 to 360, the dip to 90 and the rake within ±180."""
        strike, dip, rake = self
        if dip > 90:
            strike, dip, rake = strike + 180, 180 - dip, -rake
        return Mechanism(strike % 360, dip, 180 - (180 - rake) % 360)

    def other_plane(self) -> "Mechanism":
        """The plane whose normal is this one's slip, and whose slip is this one's normal."""
        strike, dip, rake = np.radians(self)
        along = np.array([np.sin(strike), np.cos(strike), 0])
        right, up = np.array([np.cos(strike), -np.sin(strike), 0]), np.array([0, 0, 1])
        slip = np.sin(dip) * right + np.cos(dip) * up
        normal = np.cos(rake) * along + np.sin(rake) * np.cross(slip, along)
        strike = np.arctan2(-normal[1], normal[0])
        along = np.array([np.sin(strike), np.cos(strike), 0])
        dip = np.arccos(normal[2].clip(-1, 1))
        rake = np.arctan2(slip @ np.cross(normal, along), slip @ along)
        return Mechanism(*np.degrees([strike, dip, rake]).tolist()).normalised()


@dataclass(frozen=True)
class Source:
    latitude: float
    longitude: float
    depth_km: float
    magnitude: float
    mechanism: Mechanism | None = None


class Size(NamedTuple):
    length_km: float
    width_km: float
    slip_m: float


def usual_size(magnitude: float) -> Size:
    """log₁₀ L = 0.5 M − 1.8, W = L ÷ 2, log₁₀ slip = 0.5 M − 3.3 (Utsu 2001)."""
    length_km = math.pow(10, 0.5 * magnitude - 1.8)
    return Size(length_km, length_km / 2, math.pow(10, 0.5 * magnitude - 3.3))


def usual_mechanism(table: "UsualMechanisms", source: Source) -> Mechanism | None:
    """Returns the mechanism of the table's nearest place, if one is within `USUAL_WITHIN_KM`."""
    across = distance_km(source.longitude, source.latitude, table.longitude, table.latitude)
    apart = np.hypot(across, _DEPTH_WEIGHT * (table.depth_km - source.depth_km))
    nearest = Mechanism(*table.angles[apart.argmin()].tolist())
    return nearest if apart.min() <= USUAL_WITHIN_KM else None


@dataclass(frozen=True)
class Window:
    """The two spans whose medians give an offset. Each includes both its ends."""

    origin_us: int
    magnitude: float

    @property
    def wait_s(self) -> int:
        """Two minutes for the waves to pass the stations, and the time that the rupture takes."""
        return round(120 + usual_size(self.magnitude).length_km / RUPTURE_KM_S)

    @property
    def settled_km(self) -> float:
        """How far from the epicentre the S wave has passed when the wait ends."""
        return RUPTURE_KM_S * self.wait_s

    @property
    def before(self) -> tuple[int, int]:
        return self.origin_us - 131 * SECOND_US, self.origin_us - 11 * SECOND_US

    @property
    def after(self) -> tuple[int, int]:
        start = self.origin_us + self.wait_s * SECOND_US
        return start, start + 121 * SECOND_US - 1

    @property
    def span(self) -> tuple[int, int]:
        return self.before[0], self.after[1]
