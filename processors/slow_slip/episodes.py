"""Detections that follow one another in one neighbourhood, joined into episodes [ours]."""

from dataclasses import dataclass, field

import numpy as np

from zencho.core.arrays import FloatArray, IntArray
from zencho.processors.slow_slip.faults import magnitude
from zencho.regions.coordinates import to_local

REACH_KM = 80.0
"""A detection continues an episode that was within this distance during the last lag."""


@dataclass(frozen=True)
class Sightings:
    """The likeliest cell of each slip at each hour that it is detected, in order of time."""

    hour: IntArray
    cell: IntArray
    moment: FloatArray
    """N m, within the lag."""


@dataclass(frozen=True)
class Episode:
    """One slow slip, with an element for each hour that detected it. None uses a later hour."""

    lag_hours: int
    hours: IntArray
    cells: IntArray
    """The track: the cell that slipped most within the lag."""
    moment: FloatArray
    """N m, within the lag."""
    mw: FloatArray
    """The magnitude of all its slip so far. It never falls."""
    growth: FloatArray
    """`moment` ÷ that of a lag before. Unknown for two lags, since any onset is growth."""
    sightings: IntArray
    """The rows of `Sightings` that belong to it."""

    @property
    def start(self) -> int:
        """The first hour with a detection. The slip began up to a lag earlier."""
        return int(self.hours[0])

    @property
    def end(self) -> int:
        return int(self.hours[-1])

    def migration(self, longitude: FloatArray, latitude: FloatArray) -> tuple[float, float]:
        """Speed in km a day and its azimuth, given every cell's position. NaN within one lag.

        It is the straight line through the track, weighted by moment.
        """
        if self.end - self.start < self.lag_hours:
            return np.nan, np.nan
        x, y = longitude[self.cells], latitude[self.cells]
        track = np.stack(to_local(x, y, x[0], y[0]), axis=1)
        days = (self.hours - self.start) / 24
        # Far cells turn noise into large moments, so no hour counts for more than the median.
        weights = np.minimum(self.moment / np.median(self.moment), 1)
        east, north = np.polyfit(days, track, 1, w=np.sqrt(weights))[0]
        return float(np.hypot(east, north)), float(np.degrees(np.arctan2(east, north)) % 360)


@dataclass
class _Chain:
    rows: list[int] = field(default_factory=list)
    last_seen: dict[int, int] = field(default_factory=dict)
    """The hour of each cell's last sighting."""


def find_episodes(sightings: Sightings, apart_km: FloatArray, lag_hours: int) -> list[Episode]:
    """Joins sightings into episodes, in order of their start. A lag without any ends an episode.

    `apart_km` is cells × cells.
    """
    chains: list[_Chain] = []
    running: list[_Chain] = []
    hours = sightings.hour.tolist()
    for row, (hour, cell) in enumerate(zip(hours, sightings.cell.tolist(), strict=True)):
        since = hour - lag_hours
        running = [chain for chain in running if hours[chain.rows[-1]] >= since]
        for chain in running:
            recent = (other for other, seen in chain.last_seen.items() if seen >= since)
            if any(apart_km[cell, other] <= REACH_KM for other in recent):
                break
        else:
            chain = _Chain()
            chains.append(chain)
            running.append(chain)
        chain.rows.append(row)
        chain.last_seen[cell] = hour
    return [_episode(sightings, np.array(chain.rows), lag_hours) for chain in chains]


def _episode(sightings: Sightings, rows: IntArray, lag: int) -> Episode:
    strongest_first = rows[np.lexsort((-sightings.moment[rows], sightings.hour[rows]))]
    hours, firsts = np.unique(sightings.hour[strongest_first], return_index=True)
    moment = np.add.reduceat(sightings.moment[strongest_first], firsts)
    earlier = np.searchsorted(hours, hours - lag, "right") - 1
    # All the slip up to t is that within the lag, and all the slip up to a lag before.
    total = moment.copy()
    for row in np.flatnonzero(earlier >= 0):
        total[row] += total[earlier[row]]
    growth = np.where(hours - hours[0] >= 2 * lag, moment / moment[earlier], np.nan)
    mw = magnitude(np.maximum.accumulate(total))
    return Episode(lag, hours, sightings.cell[strongest_first[firsts]], moment, mw, growth, rows)
