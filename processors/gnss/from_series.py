"""From position series to the fault models: which stations count, and what their offsets are."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from zencho.core.arrays import FloatArray
from zencho.core.errors import ZenchoError, suggest
from zencho.core.hours import SECOND_US
from zencho.observations.positions.offsets import Offsets
from zencho.observations.positions.track import PositionTrack
from zencho.processors.gnss.estimate import Estimate, Rejection, estimate_fault
from zencho.processors.gnss.misfit import map_sites, nearest_stations
from zencho.processors.gnss.models import RIGIDITY_GPA
from zencho.processors.gnss.source import Mechanism, Shock, Window
from zencho.processors.medians import median, scatter
from zencho.processors.slow_slip.faults import moment_of

Fixed = str | tuple[float, float]
"""A station's name, or its latitude and longitude."""

_LEAST_REACH_KM = 100.0
_LEAST_STATIONS = 20
"""However far they are, so that "no offset" is always something measured."""
WANDER_M = np.array([0.005, 0.005, 0.012])
"""How far a real-time solution drifts in a few minutes, beyond its scatter within two."""
_P_WAVE_KM_S, _ORIGIN_ERROR_S = 9.0, 5.0
"""Nothing arrives sooner than this allows."""
_FASTEST_GROUND_M_S = 4.0
_FROZEN_EPOCHS = 30
_BEARABLE = 0.2
"""A flaw below this share of the offset only adds to its error."""
_UNSTEADY_M = (0.03, 0.5)
"""A scatter below the first is never too much, and one above the second always is."""


def _reach_km(magnitude: float, window: Window) -> float:
    """Returns how far out stations can show the fault. Those beyond would add only noise.

    A lasting offset falls off as M₀ ÷ (4π μ r²), and arrives with the S wave.
    """
    noticed_m = np.sqrt(moment_of(magnitude) / (4e9 * np.pi * RIGIDITY_GPA * WANDER_M[0]))
    return float(np.clip(noticed_m / 1000, _LEAST_REACH_KM, window.settled_km))


def estimate_from_series(
    tracks: Sequence[PositionTrack],
    origin_us: int,
    source: Shock,
    usual: Mechanism | None = None,
    fixed: Fixed | None = None,
    seed: int = 0,
) -> Estimate:
    """Measures the offsets and fits the models. It uses no epoch after the end of the window.

    `usual` is the region's mechanism, and `fixed` the station that positions are relative to.
    """
    window = Window(origin_us, source.magnitude)
    place = np.array([(track.longitude, track.latitude) for track in tracks]).reshape(-1, 2)
    away_km = source.km_to(*place.T)
    nearest_km = np.nanmax(np.r_[0, np.sort(away_km)[:_LEAST_STATIONS]])
    reference = next((track for track in tracks if track.station == fixed), None)
    if isinstance(fixed, str):
        if reference is None or np.isnan(reference.latitude):
            raise _unknown_station(fixed, [track.station for track in tracks])
        fixed = reference.latitude, reference.longitude

    def within(limit_km: float) -> Estimate:
        near = ~(away_km > max(limit_km, nearest_km))
        chosen = [track for track in compress(tracks, near) if track is not reference]
        offsets, rejected = measure_offsets(chosen, window, source)
        if reference and len(itself := measure_offsets([reference], window, source)[0]):
            offsets = replace(offsets, offset_m=offsets.offset_m - itself.offset_m)
        return estimate_fault(relative_to(offsets, fixed), source, usual, seed, rejected)

    estimate = within(first_km := _reach_km(source.magnitude, window))
    if (
        estimate.searched
        and (wider_km := _reach_km(estimate.models[0].mw, window)) > 1.5 * first_km
    ):
        estimate = within(wider_km)
    return replace(estimate, window=window, tracks=tracks)


def relative_to(offsets: Offsets, fixed: Fixed | None) -> Offsets:
    """Marks the offsets as relative to `fixed`. If it is among them, its offset is subtracted."""
    if isinstance(fixed, str):
        if not (is_reference := offsets.station == fixed).any():
            raise _unknown_station(fixed, offsets.station.tolist())
        reference, offsets = offsets[is_reference], offsets[~is_reference]
        offsets = replace(offsets, offset_m=offsets.offset_m - np.nan_to_num(reference.offset_m))
        fixed = reference.latitude[0], reference.longitude[0]
    return replace(offsets, fixed=np.tile(fixed[::-1], (len(offsets), 1))) if fixed else offsets


def _unknown_station(name: str, known: Sequence[str]) -> ZenchoError:
    return ZenchoError(
        f'the fixed station "{name}" is not among the stations, so its place is not known. '
        f"Give its latitude and longitude in place of its name. {suggest(name, known)}"
    )


class _StationSeries:
    """One station's series around the earthquake, with time in seconds after the origin."""

    def __init__(self, track: PositionTrack, window: Window) -> None:
        track = track.between(*window.span)
        self.track = track[np.isfinite(track.moved_m[:, 0] + track.moved_m[:, 1])]
        self.seconds = (self.track.time_us - window.origin_us) / SECOND_US
        self.before = self.track.between(*window.before).moved_m
        self.after = self.track.between(*window.after).moved_m

    @property
    def fastest(self) -> tuple[float, float]:
        """The greatest movement from one epoch to the next, in m a second, and when it came."""
        steps = np.sqrt(np.nansum(np.diff(self.track.moved_m, axis=0) ** 2, axis=1))
        speeds = steps / np.maximum(np.diff(self.seconds), 1)
        return float(speeds.max()), float(self.seconds[1 + speeds.argmax()])


def measure_offsets(
    tracks: Sequence[PositionTrack], window: Window, source: Shock
) -> tuple[Offsets, list[Rejection]]:
    """Returns the offsets of the sound stations, and why each other one is left out.

    An offset is the median after less the median before, with an error from the scatter before.
    """
    around = [_StationSeries(track, window) for track in tracks]
    lacks = [_incomplete(series, window) for series in around]
    rejected = [*filter(None, lacks)]
    whole = [series for series, lack in zip(around, lacks, strict=True) if not lack]

    def column(values: list[object], width: int) -> FloatArray:
        return np.array(values, float).reshape(-1, width)

    kept = [series.track for series in whole]
    longitude, latitude = column([(track.longitude, track.latitude) for track in kept], 2).T
    steadiness = column([scatter(series.before) for series in whole], 3)
    offsets = Offsets(
        np.array([track.station for track in kept], object),
        longitude,
        latitude,
        column([median(series.after) - median(series.before) for series in whole], 3),
        np.hypot(steadiness, WANDER_M),
        column([track.fixed for track in kept], 2),
        column([np.nan_to_num(scatter(series.after)) for series in whole], 3),
    )
    if len(whole) < 2:
        return offsets, rejected
    sites = map_sites(longitude, latitude, source)
    usual_scatter = float(np.median(np.hypot(*steadiness[:, :2].T)))
    speeds = np.array([series.fastest[0] for series in whole])
    flaws, errors = [], offsets.error_m.copy()
    for row, near in enumerate(nearest_stations(sites)):
        series, size = whole[row], float(np.hypot(*offsets.offset_m[row, :2]))
        flaw = _before_waves(series, float(np.hypot(*sites[row, :2])), usual_scatter)
        if flaw and flaw.size_m < _BEARABLE * size:
            errors[row], flaw = np.hypot(errors[row], flaw.size_m), None
        if speeds[row] > max(_FASTEST_GROUND_M_S, 5 * np.median(speeds[near])):
            flaw = Rejection(series.track.station, "jump", *series.fastest)
        flaws.append(flaw)
    sound = np.array([flaw is None for flaw in flaws])
    return replace(offsets, error_m=errors)[sound], [*rejected, *filter(None, flaws)]


def _incomplete(series: _StationSeries, window: Window) -> Rejection | None:
    station, seconds = series.track.station, series.seconds
    if np.isnan(series.track.latitude):
        return Rejection(station, "no_place")
    step_s = float(np.median(np.diff(seconds))) if len(seconds) > 1 else 1.0
    if len(series.before) < max(3, 10 / step_s):
        return Rejection(station, "no_data")
    if len(series.after) < max(3, (window.after[1] - window.after[0]) / SECOND_US / step_s / 2):
        return Rejection(station, "stopped", at_s=float(seconds[-1]))
    # A receiver that has lost its signal may repeat its last solution, and a rounded one repeats
    # by chance. So a run must be far longer than this station's own repeats make likely.
    changes = np.flatnonzero(np.nan_to_num(np.diff(series.track.moved_m, axis=0)).any(axis=1)) + 1
    starts = np.r_[0, changes]
    runs = np.diff(np.r_[starts, len(seconds)])
    longest = runs.argmax()
    in_window = starts[longest] + runs[longest] > len(seconds) - len(series.after) / 2
    if in_window and runs[longest] >= min(_FROZEN_EPOCHS * np.median(runs), len(seconds)):
        return Rejection(station, "frozen", at_s=float(seconds[starts[longest]]))
    return None


def _before_waves(
    series: _StationSeries, away_km: float, usual_scatter_m: float
) -> Rejection | None:
    """Rejects a station that moves before the P wave can arrive, since the ground is still."""
    station, level = series.track.station, median(series.before)
    unrest = float(np.hypot(*scatter(series.before)[:2]))
    if unrest > np.clip(10 * usual_scatter_m, *_UNSTEADY_M):
        return Rejection(station, "unsteady", unrest)
    arrival_s = away_km / _P_WAVE_KM_S - _ORIGIN_ERROR_S
    still = series.track.moved_m[series.seconds <= arrival_s][-5:]
    early = float(np.hypot(*(median(still) - level)[:2]))
    if early > max(0.05, 10 * usual_scatter_m, 6 * unrest):
        return Rejection(station, "early", early, float(min(arrival_s, series.seconds[-1])))
    return None
