"""The hypocentres in some minutes of a network's traces, or in a list of loose picks."""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import pairwise

import numpy as np

from zencho.core.hours import SECOND_US
from zencho.observations.waveforms.picks import UNUSED, Pick
from zencho.observations.waveforms.stations import Station
from zencho.observations.waveforms.velocity_model import VelocityModel
from zencho.processors.location.association import Associator, Candidate
from zencho.processors.location.hypocentre import (
    FEWEST_STATIONS,
    Hypocentre,
    Point,
    expected,
    fit_hypocentre,
)
from zencho.processors.location.picking import Onset, leeway_s, onsets, pick_p, pick_s
from zencho.processors.location.trigger import Trace

FEWEST_PICKS = 5
"""One more than there are unknowns, so that chance does not always fit."""
LEAST_SHARE = 0.7
"""Of the working stations nearest to the epicentre, that must have a pick."""
FEWEST_WITHOUT_S = 6
"""P must be at this many stations, or at nearly all, unless three have both P and S."""
DEEP_KM = 45.0
"""P from the far side of the Earth comes up as if from below this. Such an event must show S."""
_ROUNDS, _FEW_STATIONS = 2, 10
_ONE_SOURCE = 1.0, 15.0
"""Seconds and km, within which two events cannot be told apart."""
_PAUSE_US = 120 * SECOND_US
"""No event has picks on both sides of so long a pause."""
_AT_ONCE_US, _SAME_US = 25_000, 300_000


def detect(traces: Sequence[Trace], model: VelocityModel) -> list[Hypocentre]:
    """In order of time. Each candidate is picked afresh, about the times computed for it."""
    jumps = [one for trace in traces for one in onsets(trace)]
    associator = Associator(jumps, [trace.raw.station for trace in traces], model)
    events: list[Hypocentre] = []
    for candidate in associator.candidates():
        found = _tried(candidate, traces, model)
        # With few stations, a wrong reading of which onset is P and which is S can fit too.
        if (found.station_count if found else len(traces)) <= _FEW_STATIONS:
            others = (_tried(one, traces, model) for one in candidate.rivals)
            found = max(filter(None, (found, *others)), key=partial(_merit, jumps), default=None)
        if found and _is_new(found, events):
            associator.explain(found, ())
            # The S waves of a far event may have passed for the P of a near one.
            events = [one for one in events if _is_new(one, [found])]
            events.append(found)
    return sorted(events, key=lambda one: one.origin_us)


def associate(picks: Sequence[Pick], model: VelocityModel) -> Iterator[Hypocentre]:
    """For picks that are given to no event."""
    usable = sorted((one for one in picks if one.rank < UNUSED), key=lambda one: one.time_us)
    stations = list({one.station.code: one.station for one in usable}.values())
    pauses = np.flatnonzero(np.diff([one.time_us for one in usable]) > _PAUSE_US) + 1
    for start, end in pairwise([0, *pauses.tolist(), len(usable)]):
        yield from _associated(usable[start:end], stations, model)


def _associated(
    left: list[Pick], stations: Sequence[Station], model: VelocityModel
) -> Iterator[Hypocentre]:
    fewest = min(FEWEST_PICKS, len(left))
    associator = Associator([Onset(one, np.inf, is_sure=True) for one in left], stations, model)
    for candidate in associator.candidates():
        found = fit_hypocentre(candidate.picks, model, candidate.point)
        for _ in range(_ROUNDS):
            found = found and fit_hypocentre(_fitting(left, found, model), model, found)
        if found and len(found.used) >= fewest:
            own = [one.pick for one in found.arrivals]
            associator.explain(found, own)
            left = [one for one in left if one not in own]
            yield found


def _tried(
    candidate: Candidate, traces: Sequence[Trace], model: VelocityModel
) -> Hypocentre | None:
    found = fit_hypocentre(candidate.picks, model, candidate.point)
    for _ in range(_ROUNDS):
        found = found and fit_hypocentre(_picked(traces, found, model), model, found)
    return found if found and _is_borne_out(found, traces, model) else None


def _merit(jumps: Sequence[Onset], found: Hypocentre) -> float:
    """Good picks that fit count for it, and sharp jumps that it leaves unexplained against."""
    last_us = max(one.pick.time_us for one in found.used)
    left = [
        jump
        for jump in (one.pick for one in jumps if one.pick.rank < 2)
        if found.origin_us <= jump.time_us <= last_us
        and not any(
            one.pick.station == jump.station and abs(one.pick.time_us - jump.time_us) < 2 * _SAME_US
            for one in found.used
        )
    ]
    return sum(math.sqrt(one.weight) * (UNUSED - one.pick.rank) for one in found.used) - 3.0 * len(
        left
    )


def _fitting(picks: Sequence[Pick], point: Point, model: VelocityModel) -> list[Pick]:
    """For each station and phase, the pick nearest to its computed time, if one is near."""
    picks = [one for one in picks if 0 < one.time_us - point.origin_us < 600 * SECOND_US]
    times = expected(point, [one.station for one in picks], model)
    travel_s = np.where([one.phase == "S" for one in picks], times.s_s, times.p_s)
    off = np.abs([(one.time_us - point.origin_us) / SECOND_US for one in picks] - travel_s)
    near = [picks[row] for row in np.argsort(-off) if off[row] < leeway_s(travel_s[row])]
    return list({(one.station.code, one.phase): one for one in near}.values())


def _picked(traces: Sequence[Trace], point: Point, model: VelocityModel) -> list[Pick]:
    """Outward, until five working stations in a row show nothing: beyond, a pick is chance."""
    times, picks, blank = expected(point, [one.raw.station for one in traces], model), [], 0
    for row in np.argsort(times.distance_km):
        timing = traces[row], point.origin_us, float(times.p_s[row]), float(times.s_s[row])
        p, s = pick_p(*timing), pick_s(*timing)
        picks += [one for one in (p, s) if one and (p or one.rank < 3)]
        blank = 0 if p else blank + _is_working(*timing[:3])
        if blank >= 5:
            break
    return picks


def _is_working(trace: Trace, origin_us: int, p_s: float) -> bool:
    at = trace.raw.index(origin_us + p_s * SECOND_US)
    return bool(len(trace.energy(slice(None), at - trace.count(3), at + trace.count(1))))


def _is_borne_out(found: Hypocentre, traces: Sequence[Trace], model: VelocityModel) -> bool:
    firsts = [one.pick for one in found.used if one.pick.phase == "P"]
    if len(found.used) < FEWEST_PICKS or sum(one.rank < 3 for one in firsts) < FEWEST_STATIONS:
        return False
    if np.ptp([one.time_us for one in firsts]) < _AT_ONCE_US:
        return False  # A glitch in what the stations share.
    times = expected(found, [one.raw.station for one in traces], model)
    working = [
        traces[row].raw.station.code
        for row in np.argsort(times.distance_km)
        if _is_working(traces[row], found.origin_us, times.p_s[row])
    ]
    picked = {one.station.code for one in firsts}
    seconds = {
        one.pick.station.code for one in found.used if one.pick.phase == "S" and one.pick.rank < 3
    }
    is_wide = len(picked) >= min(FEWEST_WITHOUT_S, 0.8 * len(working))
    seen = picked | seconds
    return (
        len(seen.intersection(working[: len(seen) + 1])) >= LEAST_SHARE * len(seen)
        and (is_wide or len(picked & seconds) >= FEWEST_STATIONS)
        and (found.depth_km < DEEP_KM or len(seconds) >= 2)
    )


def _is_new(found: Hypocentre, events: Sequence[Hypocentre]) -> bool:
    """Whether it is more than the picks of a better event, or the shaking of a far better one."""
    taken: dict[str, list[tuple[int, int]]] = {}
    for event in (one for one in events if len(one.used) >= len(found.used)):
        if event.is_near(found, *_ONE_SOURCE):
            return False
        is_far_better = len(event.used) >= 2 * len(found.used)
        for pick in (one.pick for one in event.used):
            # By twice the travel time of P, S has passed.
            lasting_us = (pick.time_us - event.origin_us) * (is_far_better and pick.phase == "P")
            span = pick.time_us - _SAME_US, pick.time_us + _SAME_US + lasting_us
            taken.setdefault(pick.station.code, []).append(span)
    picks = [one.pick for one in found.used]
    shared = np.array(
        [any(a < one.time_us < b for a, b in taken.get(one.station.code, ())) for one in picks]
    )
    return bool(max(shared.mean(), shared[[one.phase == "P" for one in picks]].mean()) < 0.5)
