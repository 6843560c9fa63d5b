"""Whether a group of earthquakes is what one earlier shock would leave behind."""

from dataclasses import dataclass

import numpy as np

from zencho.core.arrays import FloatArray
from zencho.core.hours import DAY_US
from zencho.observations.catalog import Catalog
from zencho.processors.seismicity.magnitudes import maximum_curvature
from zencho.regions.coordinates import distance_km, wrap_longitude

LEAD = 0.5
"""A main shock is at least this much larger than every other event of the group."""
SCATTER = 10
"""Ordinary sequences are up to this many times as productive as the generic one."""
_LOOK_BACK_US = 365 * DAY_US


def generic_aftershocks(
    above_mc: FloatArray, start_days: FloatArray, end_days: FloatArray
) -> FloatArray:
    """How many aftershocks follow, between these ages, a shock this far above Mc.

    The rate is 10^(a + b (M − Mc)) (t + c)^−p a day, with the generic a = −1.67, b = 0.91,
    c = 0.05 days and p = 1.08 of Reasenberg and Jones (1989).
    """
    decay = ((start_days + 0.05) ** -0.08 - (end_days + 0.05) ** -0.08) / 0.08
    return np.asarray(10 ** (-1.67 + 0.91 * above_mc) * decay)


def reach_km(magnitude: FloatArray) -> FloatArray:
    """Twice the length of the aftershock zone, log L = 0.5 M − 1.8 (Utsu 1961), and at least 20."""
    return np.asarray(np.maximum(20, 2 * 10 ** (0.5 * magnitude - 1.8)))


@dataclass(frozen=True)
class MainShock:
    row: int
    """Its row in the catalogue."""
    distance_km: float
    """From the middle of the group."""
    mc: float
    observed: int
    """The group's other events at or above `mc`."""
    before: int
    """How many of `observed` came before the shock."""
    expected: float

    @property
    def explains(self) -> bool:
        return 2 * self.before <= self.observed <= SCATTER * self.expected


def main_shock(catalog: Catalog, group: Catalog, span_us: tuple[int, int]) -> MainShock | None:
    """Finds the shock, near and large enough, that has most aftershocks due in the span.

    `group` is a part of `catalog`, and all its events have a magnitude.
    """
    start, stop = catalog.time_us.searchsorted([span_us[0] - _LOOK_BACK_US, span_us[1]], "right")
    top = int(group.magnitude.argmax())
    second = np.partition(group.magnitude, -2)[-2]
    rows = start + np.flatnonzero(catalog.magnitude[start:stop] >= second + LEAD - 1e-6)
    shocks = catalog[rows]
    is_top = (shocks.time_us == group.time_us[top]) & (shocks.magnitude == group.magnitude[top])
    leads = is_top | (shocks.magnitude >= group.magnitude[top] + LEAD - 1e-6)

    longitude = np.median(wrap_longitude(group.longitude, group.longitude[top] - 180))
    across = distance_km(longitude, np.median(group.latitude), shocks.longitude, shocks.latitude)
    depths = group.depth_km[~np.isnan(group.depth_km)]
    below = np.nan_to_num(shocks.depth_km - np.median(depths)) if len(depths) else 0
    km = np.hypot(across, below)
    near = np.flatnonzero(
        leads & (km <= reach_km(shocks.magnitude)) & (shocks.type == "earthquake")
    )
    if not len(near):
        return None

    mc = min(maximum_curvature(group.magnitude), float(second))
    ages = [np.maximum(end - shocks.time_us[near], 0) / DAY_US for end in span_us]
    due = generic_aftershocks(shocks.magnitude[near] - mc, *ages)
    best = near[due.argmax()]
    counted = group.magnitude >= mc - 1e-6
    counted[top] &= not is_top[best]
    before = int((counted & (group.time_us < shocks.time_us[best])).sum())
    return MainShock(
        int(rows[best]), float(km[best]), mc, int(counted.sum()), before, float(due.max())
    )
