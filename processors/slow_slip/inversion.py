"""The fault that best explains some changes, in two stages (Tsuyuki et al. 2017, §6)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from zencho.core.arrays import BoolArray, FloatArray
from zencho.observations.channels import Channel
from zencho.processors.sce_ua import sce_ua
from zencho.processors.slow_slip.faults import Faults, magnitude
from zencho.processors.slow_slip.response import Response
from zencho.regions.coordinates import distance_km, from_local

SQUARE_KM = 15.0
REACH_KM = 40.0
"""How far east or north stage 2 may move the fault."""
OFF_PLATE_KM = 5.0
STRIKE_RANGE, DIP_RANGE, RAKE_RANGE = 20.0, 10.0, 20.0
"""Degrees either way from the plate's own."""
SIDE_KM = (10.0, 120.0)
STATIONS_LEFT_OUT = 6
MOST_STATIONS = 40
"""Stage 2 takes the stations that would feel the best square most."""
_USUAL_SIDE_KM = 25.0
_EVALUATIONS = 3000
_COMPLEXES = 6


@dataclass(frozen=True)
class Observed:
    channels: tuple[Channel, ...]
    change: FloatArray
    """In each channel's unit."""
    covariance: FloatArray
    """The covariance of the changes' noise."""

    def __getitem__(self, chosen: BoolArray) -> "Observed":
        channels = tuple(self.channels[row] for row in np.flatnonzero(chosen))
        return Observed(channels, self.change[chosen], self.covariance[np.ix_(chosen, chosen)])


@dataclass(frozen=True)
class Solution:
    fault: Faults
    mw: float
    fit: float
    """R² through the origin, of changes weighed by their noise."""


@dataclass(frozen=True)
class Shift:
    """The answer without one station, and how far that is from the answer with it."""

    station: str
    solution: Solution
    distance_km: float


@dataclass(frozen=True)
class Inversion:
    squares: Faults
    square_fits: FloatArray
    """Stage 1: R² at each square; 0 where it would have to slip backward."""
    observed: Observed
    """The changes that stage 2 used."""
    predicted: FloatArray
    best: Solution
    z: float
    """The slip ÷ its standard error, were the fault's place and shape known."""
    shifts: tuple[Shift, ...]
    """One for each of the most influential stations, the furthest first."""


class _Fit:
    """R² for many faults at once. Changes are linear in slip, so the best slip needs no search."""

    def __init__(self, observed: Observed) -> None:
        self.whitening = np.linalg.inv(np.linalg.cholesky(observed.covariance))
        self.change = self.whitening @ observed.change

    def __call__(self, per_metre: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The slip in metres and R², from faults × channels."""
        shapes = np.nan_to_num(per_metre) @ self.whitening.T
        products = np.maximum(shapes @ self.change, 0)
        slip = products / (np.einsum("fc,fc->f", shapes, shapes) + 1e-300)
        return slip, slip * products / (self.change @ self.change + 1e-300)


def invert(
    observed: Observed, squares: Faults, network: Sequence[Channel], rigidity_gpa: float
) -> Inversion | None:
    """Finds the fault that best explains the changes. None if it would have to slip backward.

    Stage 1 tries `squares`, which lie on the plate. Stage 2 starts from the best, and lets SCE-UA
    move, turn and stretch it. Both are done again without each of the most influential stations.
    """
    per_metre = Response(observed.channels, network)(squares)
    square_fits = _Fit(observed)(per_metre)[1]
    if not square_fits.any():
        return None
    felt = per_metre[square_fits.argmax()] / np.sqrt(np.diag(observed.covariance))
    stations = np.array([channel.station for channel in observed.channels])
    near = np.isin(stations, _strongest_first(stations, felt)[:MOST_STATIONS])

    def solve(chosen: BoolArray, fits: FloatArray) -> Solution:
        return _refine(observed[chosen], squares, int(fits.argmax()), network, rigidity_gpa)

    best = solve(near, square_fits)
    predicted = Response(observed[near].channels, network)(best.fault)[0]
    noise = np.sqrt(np.diag(observed.covariance))[near]
    shifts = []
    for station in _strongest_first(stations[near], predicted / noise)[:STATIONS_LEFT_OUT]:
        others = stations != station
        if others.any() and (fits := _Fit(observed[others])(per_metre[:, others])[1]).any():
            solution = solve(near & others, fits)
            here, there = best.fault, solution.fault
            moved = distance_km(here.longitude, here.latitude, there.longitude, there.latitude)
            shifts.append(Shift(station, solution, float(moved[0])))
    shifts.sort(key=lambda shift: -shift.distance_km)
    z = float(np.linalg.norm(_Fit(observed[near]).whitening @ predicted))
    return Inversion(squares, square_fits, observed[near], predicted, best, z, tuple(shifts))


def _strongest_first(stations: np.ndarray, signal: FloatArray) -> list[str]:
    names, owners = np.unique(stations, return_inverse=True)
    return [str(name) for name in names[np.argsort(-np.bincount(owners, signal**2))]]


def _refine(
    observed: Observed, squares: Faults, first: int, network: Sequence[Channel], rigidity_gpa: float
) -> Solution:
    response, fit, square = Response(observed.channels, network), _Fit(observed), squares[first]
    apart = distance_km(square.longitude, square.latitude, squares.longitude, squares.latitude)
    plate = squares[apart <= 3 * REACH_KM]

    def faults(points: FloatArray) -> Faults:
        east, north, below, strike, dip, rake, length, width = points.T
        longitude, latitude = from_local(east, north, square.longitude, square.latitude)
        apart = distance_km(longitude[:, None], latitude[:, None], plate.longitude, plate.latitude)
        closeness = (apart + 1e-3) ** -4
        return Faults.of(
            longitude=longitude,
            latitude=latitude,
            depth_km=np.maximum(closeness @ plate.depth_km / closeness.sum(axis=1) + below, 1),
            strike=(square.strike + strike) % 360,
            dip=np.clip(square.dip + dip, 0, 90),
            # Turning the fault leaves the direction of its slip where it was.
            rake=(square.rake + strike + rake + 180) % 360 - 180,
            length_km=np.exp(length),
            width_km=np.exp(width),
        )

    def cost(points: FloatArray) -> FloatArray:
        """χ², and a mild prior on the size [ours]: a weak signal says next to nothing of it."""
        stretch = np.square((points[:, -2:] - np.log(_USUAL_SIDE_KM)) / np.log(2)).sum(axis=1)
        misfit = (1 - fit(response(faults(points)))[1]) * (fit.change @ fit.change)
        return np.asarray(misfit + stretch)

    ranges = np.array([REACH_KM, REACH_KM, OFF_PLATE_KM, STRIKE_RANGE, DIP_RANGE, RAKE_RANGE])
    shortest, longest = np.log(SIDE_KM)
    best = sce_ua(
        cost,
        [*-ranges, shortest, shortest],
        [*ranges, longest, longest],
        start=[*0 * ranges, np.log(SQUARE_KM), np.log(SQUARE_KM)],
        complexes=_COMPLEXES,
        max_evaluations=_EVALUATIONS,
    )
    fault = faults(best.point[None])
    slip, r2 = fit(response(fault))
    fault = replace(fault, slip_m=slip)
    return Solution(fault, float(magnitude(fault.moment(rigidity_gpa))[0]), float(r2[0]))
