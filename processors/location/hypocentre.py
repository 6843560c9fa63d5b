"""A hypocentre from picks, some of which may be wrong.

It minimises Σ ln(1 + (r / 2σ)²), in which a wild residual r weighs next to nothing. σ joins the
pick's error to the model's. The best nodes of a wide grid are each refined by damped, reweighted
least squares (Geiger 1912), and the best of them once more without the picks that are far out.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress
from operator import attrgetter

import numpy as np
from numpy.typing import ArrayLike

from zencho.core.arrays import BoolArray, FloatArray
from zencho.core.hours import SECOND_US
from zencho.observations.waveforms.picks import UNUSED, Pick
from zencho.observations.waveforms.stations import Station
from zencho.observations.waveforms.velocity_model import VelocityModel
from zencho.processors.location.travel_times import Rays, first_arrivals
from zencho.regions.coordinates import from_local, to_local, wrap_longitude

FEWEST_PICKS, FEWEST_STATIONS = 4, 3
MODEL_ERROR_S, MODEL_ERROR_SHARE = 0.05, 0.015
"""What layers cannot explain: this much, and this share of the travel time."""
WRONG_SIGMAS = 4.0
USUAL_DEPTH_KM, DEPTH_SPREAD_KM = 10.0, 30.0
"""One more observation, which decides only where the picks leave the depth open."""
DEEPEST_KM, FARTHEST_KM = 700.0, 1500.0
_WIDTH = 2.0
_START_DEPTHS_KM = (2.0, 6.0, 12.0, 25.0, 50.0, 120.0, 300.0)


@dataclass(frozen=True, eq=False)
class Expected:
    """The epicentral distance and the computed times of P and S, at each of some stations."""

    distance_km: FloatArray
    p_s: FloatArray
    """After the origin, as the station would read it."""
    s_s: FloatArray


@dataclass(frozen=True)
class Point:
    origin_us: int
    latitude: float
    longitude: float
    depth_km: float

    def is_near(self, other: "Point", seconds: float, km: float) -> bool:
        if abs(self.origin_us - other.origin_us) > seconds * SECOND_US:
            return False
        apart = to_local(self.longitude, self.latitude, other.longitude, other.latitude)
        return bool(np.hypot(*apart) <= km)

    def expected(self, stations: Sequence[Station], model: VelocityModel) -> Expected:
        longitude, latitude, height_km, *corrections = station_columns(stations)
        distance = np.hypot(*to_local(longitude, latitude, self.longitude, self.latitude))
        times = first_arrivals(model, [[0], [1]], distance, self.depth_km, height_km).time_s
        return Expected(distance, *(times - corrections))


@dataclass(frozen=True)
class Arrival:
    pick: Pick
    residual_s: float
    """Picked less computed."""
    weight: float
    """From 1 down to 0, for a pick that was not used."""
    distance_km: float
    azimuth: float
    takeoff: float


@dataclass(frozen=True)
class Hypocentre(Point):
    """A fitted origin with its arrivals. Errors are one standard deviation."""

    time_error_s: float
    north_error_km: float
    east_error_km: float
    depth_error_km: float
    arrivals: tuple[Arrival, ...]
    """Nearest first."""

    @property
    def used(self) -> list[Arrival]:
        return [arrival for arrival in self.arrivals if arrival.weight]

    @property
    def used_picks(self) -> list[Pick]:
        return [arrival.pick for arrival in self.used]

    @property
    def horizontal_error_km(self) -> float:
        return float(np.hypot(self.north_error_km, self.east_error_km))

    @property
    def rms_s(self) -> float:
        return float(np.sqrt(np.mean([arrival.residual_s**2 for arrival in self.used])))

    @property
    def station_count(self) -> int:
        return len({pick.station.code for pick in self.used_picks})

    @property
    def gap(self) -> float:
        """The widest angle without a station, in degrees."""
        around = np.sort([arrival.azimuth for arrival in self.used])
        return float(np.diff(around, append=around[0] + 360).max())


def station_columns(stations: Sequence[Station]) -> FloatArray:
    """Rows of longitude, latitude, elevation in km, and the corrections of P and of S."""
    read = attrgetter("longitude", "latitude", "elevation_m", "p_correction_s", "s_correction_s")
    columns = np.array([read(station) for station in stations], float).reshape(-1, 5).T
    columns[2] /= 1e3
    return columns


def rings(radii_km: FloatArray, count: int, depths_km: ArrayLike) -> FloatArray:
    """Rows of east, north and depth: `count` nodes on each ring, every other ring staggered."""
    turns = (np.arange(count) + np.arange(len(radii_km))[:, None] / 2) * (2 * np.pi / count)
    flat = np.append(0, radii_km[:, None] * np.exp(1j * turns))
    places, depths = (grid.ravel() for grid in np.meshgrid(flat, depths_km))
    return np.column_stack([places.real, places.imag, depths])


def fit_hypocentre(
    picks: Sequence[Pick], model: VelocityModel, start: Point | None = None
) -> Hypocentre | None:
    """Returns the best hypocentre, or None unless four picks at three stations agree.

    With a `start`, it searches from beneath that point, and not from the grid.
    """
    usable = np.array([pick.rank < UNUSED for pick in picks])
    if not _suffice(picks, usable):
        return None
    first = min((pick for pick in picks if pick.rank < UNUSED), key=lambda pick: pick.time_us)
    fit = _PickFit(picks, model, start or first.station, first.time_us)
    trials = fit.starts(usable, start)
    trials, costs = fit.refined(trials, usable)
    best = trials[[costs.argmin()]]
    # About the epicentre, the flat frame is true in distance and azimuth.
    fit = _PickFit(picks, model, fit.point(best[0]), first.time_us)
    best[0, :2] = 0
    misfit = np.abs(fit.linear(best)[0][0, :-1])
    spread = np.clip(1.48 * np.median(misfit[usable]), 1, 3)
    used = usable & (misfit <= WRONG_SIGMAS * spread)
    return fit.result(fit.refined(best, used)[0], used) if _suffice(picks, used) else None


def from_p_alone(hypocentre: Hypocentre, model: VelocityModel) -> Hypocentre | None:
    picks = [arrival.pick for arrival in hypocentre.arrivals if arrival.pick.phase == "P"]
    return fit_hypocentre(picks, model, hypocentre)


def _suffice(picks: Sequence[Pick], used: BoolArray) -> bool:
    read = {(pick.station.code, pick.phase) for pick in compress(picks, used)}
    return len(read) >= FEWEST_PICKS and len({code for code, _ in read}) >= FEWEST_STATIONS


class _PickFit:
    """Fits trials to picks. A trial is km east, north and down, and seconds after `zero_us`."""

    def __init__(
        self, picks: Sequence[Pick], model: VelocityModel, centre: Point | Station, zero_us: int
    ) -> None:
        self.picks, self.model, self.zero_us = picks, model, zero_us
        self.centre = centre.longitude, centre.latitude
        longitude, latitude, self.height, *late = station_columns([pick.station for pick in picks])
        self.east, self.north = to_local(longitude, latitude, *self.centre)
        self.is_s = np.array([pick.phase == "S" for pick in picks])
        self.times = np.array([(pick.time_us - zero_us) / SECOND_US for pick in picks])
        self.times += np.where(self.is_s, late[1], late[0])
        self.errors = np.array([pick.error_s for pick in picks])
        ground_km = -float(np.median(self.height))
        self.lowest = np.array([-FARTHEST_KM, -FARTHEST_KM, ground_km, -np.inf])
        self.highest = np.array([FARTHEST_KM, FARTHEST_KM, DEEPEST_KM, np.inf])

    def point(self, trial: FloatArray) -> Point:
        longitude, latitude = from_local(trial[0], trial[1], *self.centre)
        origin_us = self.zero_us + round(trial[3] * SECOND_US)
        return Point(origin_us, float(latitude), float(wrap_longitude(longitude)), float(trial[2]))

    def rays(self, trials: FloatArray) -> tuple[Rays, FloatArray, FloatArray]:
        east, north = self.east - trials[:, :1], self.north - trials[:, 1:2]
        distance = np.hypot(east, north)
        rays = first_arrivals(self.model, self.is_s, distance, trials[:, 2:3], self.height)
        return rays, east, north

    def timed(self, places: FloatArray, used: BoolArray) -> tuple[FloatArray, FloatArray]:
        """Trials at these places, each at its median origin time, and their absolute misfits."""
        origins = (self.times - self.rays(places)[0].time_s)[:, used]
        middle = np.median(origins, axis=1, keepdims=True)
        return np.hstack([places, middle]), np.log1p(np.abs(origins - middle) / 0.5).sum(axis=1)

    def starts(self, used: BoolArray, start: Point | None) -> FloatArray:
        """Trials beneath the `start`, or else the grid's best three at each depth."""
        if start:
            depths = (start.depth_km, *_START_DEPTHS_KM[:-2])
            return self.timed(np.array([(0, 0, depth) for depth in depths]), used)[0]
        trials, misfits = self.timed(rings(np.geomspace(2, 600, 16), 12, _START_DEPTHS_KM), used)
        by_depth = misfits.reshape(len(_START_DEPTHS_KM), -1)
        first_rows = by_depth.shape[1] * np.arange(len(by_depth))[:, None]
        best = first_rows + by_depth.argsort(axis=1)[:, :3]
        return np.asarray(trials[best.ravel()])

    def linear(self, trials: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Returns residuals ÷ σ, their derivatives, and σ. The usual depth is the last residual."""
        rays, east, north = self.rays(trials)
        sigmas = np.hypot(self.errors, np.hypot(MODEL_ERROR_S, MODEL_ERROR_SHARE * rays.time_s))
        along = rays.along / (np.hypot(east, north) + 1e-9)
        slopes = np.stack([-along * east, -along * north, rays.down, np.ones_like(east)], axis=-1)
        usual = np.broadcast_to([0, 0, 1 / DEPTH_SPREAD_KM, 0], (len(trials), 1, 4))
        residuals = (self.times - trials[:, 3:] - rays.time_s) / sigmas
        residuals = np.hstack([residuals, (USUAL_DEPTH_KM - trials[:, 2:3]) / DEPTH_SPREAD_KM])
        return residuals, np.hstack([slopes / sigmas[..., None], usual]), sigmas

    def refined(self, trials: FloatArray, used: BoolArray) -> tuple[FloatArray, FloatArray]:
        """Moves each trial to its least cost. Returns them, and their negative log-likelihoods."""
        counted, damping = np.append(used, True), np.full(len(trials), 1e-3)
        trials = trials.clip(self.lowest, self.highest)
        residuals, slopes, sigmas = self.linear(trials)
        for _ in range(40):
            weighted = slopes * (counted * _weights(residuals))[..., None]
            normal = weighted.swapaxes(1, 2) @ slopes
            normal += np.eye(4) * (normal * damping[:, None, None] + 1e-9)
            steps = np.linalg.solve(normal, weighted.swapaxes(1, 2) @ residuals[..., None])[..., 0]
            moved = (trials + steps).clip(self.lowest, self.highest)
            new = self.linear(moved)
            # With each trial's own σ, a step could gain merely by going far away.
            rescaled = np.hstack([new[0][:, :-1] * new[2] / sigmas, new[0][:, -1:]])
            better = _costs(rescaled, counted) < _costs(residuals, counted)
            for old, values in zip((trials, residuals, slopes, sigmas), (moved, *new), strict=True):
                old[better] = values[better]
            damping = np.where(better, damping / 5, damping * 10 + 1e-4).clip(0, 1e9)
            if np.abs(steps).max() < 0.01:
                break
        return trials, _costs(residuals, counted) + np.log(sigmas) @ used

    def result(self, trials: FloatArray, used: BoolArray) -> Hypocentre:
        residuals, slopes, sigmas = (array[0] for array in self.linear(trials))
        weights = np.append(used, True) * _weights(residuals)
        scatter = max(weights @ residuals**2 / max(used.sum() - 4, 1), 1)
        normal = (slopes.T * weights) @ slopes + np.eye(4) / FARTHEST_KM**2
        errors = np.sqrt(scatter * np.diag(np.linalg.inv(normal)))
        east_km, north_km, depth_km, time_s = errors.tolist()
        rays, (east,), (north,) = self.rays(trials)
        distance, azimuth = np.hypot(east, north), np.degrees(np.arctan2(east, north)) % 360
        columns = residuals[:-1] * sigmas, weights[:-1], distance, azimuth, rays.takeoff[0]
        arrivals = map(Arrival, self.picks, *(column.tolist() for column in columns))
        ordered = tuple(sorted(arrivals, key=attrgetter("distance_km", "pick.phase")))
        at = self.point(trials[0])
        place = at.origin_us, at.latitude, at.longitude, at.depth_km
        return Hypocentre(*place, time_s, north_km, east_km, depth_km, ordered)


def _weights(residuals: FloatArray) -> FloatArray:
    return 1 / (1 + (residuals / _WIDTH) ** 2)


def _costs(residuals: FloatArray, counted: BoolArray) -> FloatArray:
    return np.asarray((_WIDTH**2 + 1) / 2 * np.log1p((residuals / _WIDTH) ** 2) @ counted)
