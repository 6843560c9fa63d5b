"""Groups onsets into earthquakes.

The network triggers when three neighbouring stations jump within the time that a wave needs to
cross between them. One onset is then taken for P, which fixes an origin time at each node of a
grid around its station. The node that explains most of the neighbours' onsets is the candidate.
The grid widens with distance, so it serves a network of any size.
"""

import heapq
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from zencho.core.arrays import BoolArray, IntArray
from zencho.core.hours import SECOND_US
from zencho.observations.waveforms.picks import Pick
from zencho.observations.waveforms.stations import Station
from zencho.observations.waveforms.velocity_model import VelocityModel
from zencho.processors.location.hypocentre import (
    FEWEST_PICKS,
    FEWEST_STATIONS,
    Point,
    rings,
    station_columns,
)
from zencho.processors.location.picking import Onset, leeway_s
from zencho.processors.location.travel_times import first_arrivals
from zencho.regions.coordinates import from_local, to_local

NEIGHBOURS = 16
NEW_EVENT_RATIO = 100.0
"""Within an event's waves, only a jump in energy of this much may be another event."""
_NODES = rings(np.geomspace(1.5, 400, 17), 16, (2, 6, 12, 22, 40, 80, 160, 320))
_CELL = 0.2
"""How far a source may be from its nearest node, as a share of its distance from the station."""
_AMONG_NEAREST = 6
_RIVALS, _RIVAL_SHARE, _NODES_COMPARED = 3, 0.7, 40
_CHANCE_S = 10.0
"""In a busy record, onsets are about this far apart: a match within a wide leeway says little."""
_LATER_PHASE_S = 8.0


@dataclass(frozen=True)
class Candidate:
    point: Point
    picks: list[Pick]
    score: float
    rivals: tuple["Candidate", ...] = ()
    """Other ways to match the same onsets, which explain nearly as much."""


class _Grid:
    """The nodes around one station, and when their waves reach it and its neighbours."""

    def __init__(self, stations: tuple[Station, ...], centre: int, model: VelocityModel) -> None:
        longitude, latitude, height, *_ = station_columns(stations)
        east, north = to_local(longitude, latitude, longitude[centre], latitude[centre])
        apart = np.hypot(east, north)
        # Nearest first, so the station itself leads.
        near = self.neighbours = np.lexsort((np.arange(len(apart)) != centre, apart))[:NEIGHBOURS]
        offsets = (east + 1j * north)[:, None] - (_NODES[:, 0] + 1j * _NODES[:, 1])
        kept = (np.abs(offsets) < np.abs(offsets[centre])).sum(axis=0) < _AMONG_NEAREST
        self.nodes, offsets = _NODES[kept], offsets[near][:, None, kept]
        depth, reach = self.nodes[:, 2], np.linalg.norm(self.nodes, axis=1)
        rays = first_arrivals(model, [[0], [1]], np.abs(offsets), depth, height[near, None, None])
        along = rays.along * np.exp(1j * np.angle(offsets))
        turning = np.hypot(np.abs(along - along[0, 0]), rays.down - rays.down[0, 0])
        self.travel_s = rays.time_s[0, 0]  # Of P, from each node to the station itself.
        self.delay_s = rays.time_s - self.travel_s  # By neighbour, phase and node.
        self.leeway_s = 0.3 + 0.03 * np.abs(self.delay_s) + _CELL * reach * turning
        self.crossing_s = first_arrivals(model, 0, apart[near], 0).time_s + 1
        # A far or a deep node must explain more than a near one.
        spacings = np.hypot(*self.nodes[:, :2].T) / max(apart[near[:3]].max(), 10)
        self.rarity = np.log1p(spacings) + 2 * np.log1p(depth / 50)


_grid = lru_cache(maxsize=128)(_Grid)


class Associator:
    """Proposes events. Take its `candidates` in turn, and call `explain` for each true one."""

    def __init__(
        self, onsets: Sequence[Onset], stations: Sequence[Station], model: VelocityModel
    ) -> None:
        self._onsets = sorted(onsets, key=lambda onset: onset.pick.time_us)
        self._stations, self._model = tuple(stations), model
        numbers = {station.code: number for number, station in enumerate(stations)}
        self._zero_us = self._onsets[0].pick.time_us if onsets else 0
        picks = [onset.pick for onset in self._onsets]
        self._times = np.array([(pick.time_us - self._zero_us) / SECOND_US for pick in picks])
        self._owners = np.array([numbers[pick.station.code] for pick in picks], np.int64)
        self._ratios = np.array([onset.ratio for onset in self._onsets])
        self._free = np.ones(len(picks), bool)
        self._worth = np.array([_worth(onset) for onset in self._onsets]).reshape(-1, 2)
        # A jump soon after a stronger one is seldom a first arrival.
        for number in range(len(stations)):
            rows = np.flatnonzero(self._owners == number)
            soon = np.diff(self._times[rows]) < _LATER_PHASE_S
            self._worth[rows[1:][soon & (self._ratios[rows[1:]] < self._ratios[rows[:-1]])], 0] /= 2

    def candidates(self) -> Iterator[Candidate]:
        """Yields the best first, so that a small event cannot take the onsets of a large one."""
        tried = self._worth[:, 0] == 0
        # Most onsets are spent by then, and need never be tried.
        for anchors in (self._leading(), np.ones_like(tried)):
            queue = [(-np.inf, row) for row in np.flatnonzero(anchors & ~tried).tolist()]
            tried |= anchors
            known: dict[int, tuple[Candidate, IntArray] | None] = {}
            offered = np.zeros_like(tried)
            while queue:
                anchor = heapq.heappop(queue)[1]
                if offered[anchor] or not self._free[anchor]:
                    continue
                if (pending := known.get(anchor)) and self._free[pending[1]].all():
                    offered[pending[1]] = True
                    yield pending[0]
                elif pending := self._candidate(anchor):
                    known[anchor] = pending
                    heapq.heappush(queue, (-pending[0].score, anchor))

    def _leading(self) -> BoolArray:
        """The onsets that few others of like strength have just preceded."""
        firsts = np.searchsorted(self._times, self._times - _LATER_PHASE_S)
        before = [
            np.count_nonzero(self._ratios[first:row] >= self._ratios[row] / 3)
            for row, first in enumerate(firsts)
        ]
        return np.array(before) < _AMONG_NEAREST

    def explain(self, point: Point, picks: Sequence[Pick]) -> None:
        """Marks as spent an event's onsets, and those that may be its later phases or its coda."""
        times = point.expected(self._stations, self._model)
        p_s, s_s = times.p_s[self._owners], times.s_s[self._owners]
        after_s = self._times + (self._zero_us - point.origin_us) / SECOND_US
        direct = (np.abs(after_s - p_s) < leeway_s(p_s)) | (np.abs(after_s - s_s) < leeway_s(s_s))
        within = (after_s > p_s) & (after_s < 1.3 * s_s + 1)
        spent = direct & np.isfinite(self._ratios) | (within & (self._ratios < NEW_EVENT_RATIO))
        taken = set(picks)
        self._free &= ~spent & [onset.pick not in taken for onset in self._onsets]

    def _candidate(self, anchor: int) -> tuple[Candidate, IntArray] | None:
        """Returns the best candidate that takes this onset for P, and the onsets that it uses."""
        grid = _grid(self._stations, int(self._owners[anchor]), self._model)
        after_s = self._times - self._times[anchor]
        near = np.flatnonzero(self._free & (np.abs(after_s) < 3 * grid.crossing_s.max() + 60))
        by_station = [near[self._owners[near] == number] for number in grid.neighbours]
        crossed = zip(by_station, grid.crossing_s, strict=True)
        if sum((np.abs(after_s[rows]) <= most).any() for rows, most in crossed) < FEWEST_STATIONS:
            return None
        scores, chosen = np.zeros(grid.delay_s.shape), np.zeros(grid.delay_s.shape, np.int64)
        for row, rows in enumerate(by_station):
            if len(rows):
                times, delay_s, leeway = after_s[rows], grid.delay_s[row], grid.leeway_s[row]
                chosen[row] = rows[np.searchsorted((times[1:] + times[:-1]) / 2, delay_s)]
                closeness = 1 - np.square(np.square((after_s[chosen[row]] - delay_s) / leeway))
                worth = self._worth[chosen[row], [[0], [1]]]
                scores[row] = np.maximum(closeness, 0) * worth * np.log1p(_CHANCE_S / leeway)
        scores[:, 1][(chosen[:, 0] == chosen[:, 1]) & (scores[:, 0] > 0)] = 0
        # A nearer station that stayed quiet speaks against a node.
        quiet = (scores[:, 0] == 0) & (grid.delay_s[:, 0] < 0)
        totals = scores.sum(axis=(0, 1)) - quiet.sum(axis=0) - grid.rarity
        matched = np.where(scores > 0, chosen, -1)
        distinct: dict[bytes, Candidate] = {}
        nodes = np.argsort(-totals)[:_NODES_COMPARED]
        for node in nodes[totals[nodes] >= min(_RIVAL_SHARE * totals.max(), totals.max())]:
            matches = matched[..., node]
            key = matches.tobytes()
            firsts, seconds = np.count_nonzero(matches >= 0, axis=0)
            enough = firsts >= FEWEST_STATIONS and firsts + seconds >= FEWEST_PICKS
            if not (enough or distinct):
                return None
            if enough and key not in distinct and len(distinct) <= _RIVALS:
                distinct[key] = self._at_node(anchor, grid, node, matches, totals[node])
        best, *rivals = distinct.values()
        matches = matched[..., nodes[0]]
        return replace(best, rivals=tuple(rivals)), matches[matches >= 0]

    def _at_node(
        self, anchor: int, grid: _Grid, node: int, matches: IntArray, score: float
    ) -> Candidate:
        picks = [
            replace(self._onsets[matches[row, wave]].pick, phase="S" if wave else "P")
            for row, wave in np.argwhere(matches >= 0).tolist()
        ]
        first = self._onsets[anchor].pick
        station = first.station
        east, north, depth = grid.nodes[node].tolist()
        longitude, latitude = from_local(east, north, station.longitude, station.latitude)
        origin_us = first.time_us - round(grid.travel_s[node] * SECOND_US)
        return Candidate(Point(origin_us, float(latitude), float(longitude), depth), picks, score)


def _worth(onset: Onset) -> tuple[float, float]:
    """Returns how much the onset counts as P, and as S."""
    is_p = onset.pick.phase == "P"
    if onset.is_sure:
        return float(is_p), float(not is_p)
    strength = 0.5 * float(np.log10(min(onset.ratio, 1000)))
    # S rises out of the coda of P, so a great jump that looks like P is no likelier to be S.
    return (strength, min(strength, 0.6) / 2) if is_p else (strength / 2, strength)
