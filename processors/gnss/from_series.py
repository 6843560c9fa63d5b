"""From position series to the fault models: which stations count, and over what time."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from zencho.core.errors import ZenchoError, suggest
from zencho.observations.positions.offsets import Offsets
from zencho.observations.positions.track import Track
from zencho.processors.gnss.estimate import Estimate, estimate_fault
from zencho.processors.gnss.models import RIGIDITY_GPA
from zencho.processors.gnss.source import Mechanism, Source, Window
from zencho.processors.gnss.window import WANDER_M, measure_offsets
from zencho.processors.slow_slip.faults import moment_of
from zencho.regions.coordinates import distance_km

Fixed = str | tuple[float, float]
"""A station's name, or its latitude and longitude."""

_LEAST_REACH_KM = 100.0
_LEAST_STATIONS = 20
"""However far they are, so that "no offset" is always something measured."""


def reach_km(magnitude: float, window: Window) -> float:
    """Returns how far out stations can show the fault. Those beyond would add only noise.

    A lasting offset falls off as M₀ ÷ (4π μ r²), and arrives with the S wave.
    """
    noticed_m = np.sqrt(moment_of(magnitude) / (4e9 * np.pi * RIGIDITY_GPA * WANDER_M[0]))
    return float(np.clip(noticed_m / 1000, _LEAST_REACH_KM, window.settled_km))


def estimate_from_series(
    tracks: Sequence[Track],
    origin_us: int,
    source: Source,
    usual: Mechanism | None = None,
    fixed: Fixed | None = None,
    seed: int = 0,
) -> Estimate:
    """Measures the offsets and fits the models. It uses no epoch after the end of the window.

    `usual` is the region's mechanism, and `fixed` the station that positions are relative to.
    """
    window = Window(origin_us, source.magnitude)
    place = np.array([(track.longitude, track.latitude) for track in tracks]).reshape(-1, 2)
    away_km = distance_km(source.longitude, source.latitude, *place.T)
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

    estimate = within(first_km := reach_km(source.magnitude, window))
    if estimate.searched and (wider_km := reach_km(estimate.models[0].mw, window)) > 1.5 * first_km:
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
