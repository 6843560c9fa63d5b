"""Finds the hypocentres in a network's waveform files, or in a list of loose picks.

Files are worked through 15 minutes at a time, so that their length costs no memory.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import UTC, tzinfo
from functools import partial
from itertools import pairwise

import numpy as np

from zencho.core.errors import Problem, Warn, ZenchoError
from zencho.core.hours import SECOND_US
from zencho.core.wording import Clock
from zencho.observations.waveforms.files import WaveformFile, covered, read_span
from zencho.observations.waveforms.picks import UNUSED, Pick
from zencho.observations.waveforms.seismogram import LOWEST_RATE_HZ, runs, seismograms
from zencho.observations.waveforms.stations import Stations
from zencho.observations.waveforms.velocity_model import VelocityModel
from zencho.observations.waveforms.waveform import Span, united
from zencho.processors.location.association import Associator, Candidate
from zencho.processors.location.event import Event, Status, measure
from zencho.processors.location.hypocentre import FEWEST_STATIONS, Hypocentre, Point, fit_hypocentre
from zencho.processors.location.picking import BandTrace, Onset, leeway_s, onsets, pick_p, pick_s

PIECE_US = 900 * SECOND_US
LEAD_US = 90 * SECOND_US
"""Read before a piece, for the noise, and for events whose waves are still on their way."""
TAIL_US = 240 * SECOND_US
"""Read after it, for the S waves and the coda of its last event."""
SAME_US = 3 * SECOND_US
FEWEST_PICKS = 5
"""One more than there are unknowns, so that chance does not always fit."""
LEAST_SHARE = 0.7
"""This share of the working stations nearest to the epicentre must have a pick."""
FEWEST_WITHOUT_S = 6
"""P must be at this many stations, or at nearly all, unless three have both P and S."""
DEEP_KM = 45.0
"""P from the far side of the Earth comes up as if from below this. Such an event must show S."""
_ROUNDS, _FEW_STATIONS = 2, 10
_ONE_SOURCE = 1.0, 15.0
"""Seconds and km, within which two events cannot be told apart."""
_PAUSE_US = 120 * SECOND_US
"""No event has picks on both sides of so long a pause."""
_AT_ONCE_US, _SAME_PICK_US = 25_000, 300_000
_Picker = Callable[[Point, VelocityModel], list[Pick]]


@dataclass(frozen=True, eq=False)
class DataPiece:
    span_us: Span
    traces: list[BandTrace]
    model: VelocityModel
    hypocentres: list[Hypocentre]
    """In order of time, with those just before and after the span."""
    within: list[Hypocentre]
    """Those that begin within the span. The next piece may have the last of them again."""

    def event(self, hypocentre: Hypocentre, fit: Hypocentre, status: Status) -> Event:
        """Measures the event of one of `hypocentres` at `fit`, which may be from fewer picks."""
        later = (other for other in self.hypocentres if other.origin_us > hypocentre.origin_us)
        raw = [trace.raw for trace in self.traces]
        return measure(fit, raw, self.model, status, next(later, None))

    @property
    def horizon_us(self) -> int | None:
        """The time up to which enough stations have data to locate anything."""
        ends = sorted(trace.raw.time_us(trace.raw.counts.shape[1]) for trace in self.traces)
        return ends[-FEWEST_STATIONS] if len(ends) >= FEWEST_STATIONS else None

    def would_show(self, origin_us: int) -> bool:
        """Whether most stations have data from before this time until well after it."""
        whole = 0
        for trace in self.traces:
            first = trace.raw.index(origin_us) - trace.count(5)
            whole += len(trace.energy(slice(None), first, first + trace.count(25))) > 0
        return 2 * whole > len(self.traces)


@dataclass
class Locator:
    files: Sequence[WaveformFile]
    stations: Stations
    model: VelocityModel
    zone: tzinfo
    warn: Warn
    unplaced: set[str] = field(default_factory=set)
    """The seismic channels seen so far that `stations` lacks."""
    most_stations: int = 0
    recorded: dict[str, list[Span]] = field(default_factory=lambda: defaultdict(list))
    """When each station had samples, in the pieces so far."""

    def spans(self) -> list[Span]:
        """The spans of origin time whose events may show in the files."""
        data = covered(part for file in self.files for part in file.parts)
        return list(pieces((start - LEAD_US, end) for start, end in data))

    def traces(self, span: Span) -> list[BandTrace]:
        waves = read_span(self.files, (span[0] - LEAD_US, span[1] + TAIL_US), self.zone, self.warn)
        placed, unplaced = seismograms(waves, self.stations)
        self.unplaced |= unplaced
        self.most_stations = max(self.most_stations, len(placed))
        return [*map(BandTrace, placed)]

    def piece(self, span: Span) -> DataPiece:
        traces = self.traces(span)
        for raw in (trace.raw for trace in traces):
            held = runs(~np.isnan(raw.counts.max(axis=0))).tolist()
            spans = [(raw.time_us(start), raw.time_us(end)) for start, end in held]
            self.recorded[raw.station.code] = united(self.recorded[raw.station.code] + spans)
        events = detect(traces, self.model)
        # The next piece may time an event on the edge a little otherwise, and so not take it.
        within = [event for event in events if span[0] <= event.origin_us < span[1] + SAME_US]
        return DataPiece(span, traces, self.model, events, within)

    def unplaced_problem(self) -> Problem | None:
        names = sorted({name.split(".")[1] if "." in name else name for name in self.unplaced})
        listed = ", ".join(names[:30]) + (", …" if names[30:] else "")
        message = f"not among the stations at that time, and so not used: {listed}."
        return Problem(message) if names else None

    def gap_problem(self) -> Problem | None:
        gaps = [
            (after[0] - before[1], before[1], code)
            for code, spans in self.recorded.items()
            for before, after in pairwise(spans)
        ]
        if not gaps:
            return None
        length_us, start_us, code = max(gaps)
        return Problem(
            f"there are gaps, in which an earthquake may be missed: {len(gaps):,} in all. The "
            f"longest is {length_us / SECOND_US:,.0f} s at {code}, from "
            f"{Clock(UTC).instant(start_us)}."
        )

    def require_stations(self) -> None:
        """Raises if too few stations recorded, so that finding nothing is not taken for quiet."""
        if self.most_stations < FEWEST_STATIONS:
            message = (
                f"locating needs {FEWEST_STATIONS} listed stations that record at "
                f"{LOWEST_RATE_HZ} Hz or more, and these waveforms have {self.most_stations}."
            )
            if any("." not in name for name in self.unplaced):
                message += " WIN files need their channel table as the stations."
            raise ZenchoError(message, *filter(None, [self.unplaced_problem()]))


def pieces(spans: Iterable[Span]) -> Iterator[Span]:
    """Cuts spans of origin time into those that are located at once."""
    for start_us, end_us in united(spans):
        for first_us in range(start_us, end_us, PIECE_US):
            yield first_us, min(first_us + PIECE_US, end_us)


def detect(traces: Sequence[BandTrace], model: VelocityModel) -> list[Hypocentre]:
    """Returns the hypocentres in order of time. Each is picked afresh about its computed times."""
    jumps = [onset for trace in traces for onset in onsets(trace)]
    associator = Associator(jumps, [trace.raw.station for trace in traces], model)
    events: list[Hypocentre] = []

    def tried(candidate: Candidate) -> Hypocentre | None:
        fit = _refitted(candidate, partial(_picked, traces), model)
        return fit if fit and _is_borne_out(fit, traces, model) else None

    for candidate in associator.candidates():
        best = tried(candidate)
        # With few stations, a wrong guess at which onset is P and which is S can fit too.
        if (best.station_count if best else len(traces)) <= _FEW_STATIONS:
            fits = filter(None, (best, *map(tried, candidate.rivals)))
            best = max(fits, key=partial(_merit, jumps), default=None)
        if best and _is_new(best, events):
            associator.explain(best, ())
            # The S waves of a far event may have passed for the P of a near one.
            events = [event for event in events if _is_new(event, [best])]
            events.append(best)
    return sorted(events, key=lambda event: event.origin_us)


def associate(picks: Sequence[Pick], model: VelocityModel) -> Iterator[Hypocentre]:
    """Sorts loose picks into events, and yields the hypocentre of each."""
    usable = sorted((pick for pick in picks if pick.rank < UNUSED), key=lambda pick: pick.time_us)
    stations = list({pick.station.code: pick.station for pick in usable}.values())
    pauses = np.flatnonzero(np.diff([pick.time_us for pick in usable]) > _PAUSE_US) + 1
    for start, end in pairwise([0, *pauses.tolist(), len(usable)]):
        left = usable[start:end]
        certain = [Onset(pick, np.inf, is_sure=True) for pick in left]
        associator = Associator(certain, stations, model)
        for candidate in associator.candidates():
            fit = _refitted(candidate, partial(_fitting, left), model)
            if fit and len(fit.used) >= min(FEWEST_PICKS, end - start):
                taken = [arrival.pick for arrival in fit.arrivals]
                associator.explain(fit, taken)
                left = [pick for pick in left if pick not in taken]
                yield fit


def _refitted(candidate: Candidate, picker: _Picker, model: VelocityModel) -> Hypocentre | None:
    """Fits the candidate's picks, and then those that `picker` finds about the computed times."""
    fit = fit_hypocentre(candidate.picks, model, candidate.point)
    for _ in range(_ROUNDS):
        fit = fit and fit_hypocentre(picker(fit, model), model, fit)
    return fit


def _merit(jumps: Sequence[Onset], fit: Hypocentre) -> float:
    """Scores a fit: its good picks count for it, and sharp jumps left unexplained against it."""
    picks = fit.used_picks
    last_us = max(pick.time_us for pick in picks)
    unexplained = sum(
        not any(
            pick.station == jump.station and abs(pick.time_us - jump.time_us) < 2 * _SAME_PICK_US
            for pick in picks
        )
        for jump in (onset.pick for onset in jumps)
        if jump.rank < 2 and fit.origin_us <= jump.time_us <= last_us
    )
    good = sum(math.sqrt(arrival.weight) * (UNUSED - arrival.pick.rank) for arrival in fit.used)
    return good - 3.0 * unexplained


def _fitting(picks: Sequence[Pick], point: Point, model: VelocityModel) -> list[Pick]:
    """For each station and phase, the pick nearest to its computed time, if one is near."""
    picks = [pick for pick in picks if 0 < pick.time_us - point.origin_us < 600 * SECOND_US]
    times = point.expected([pick.station for pick in picks], model)
    travel_s = np.where([pick.phase == "S" for pick in picks], times.s_s, times.p_s)
    off = np.abs([(pick.time_us - point.origin_us) / SECOND_US for pick in picks] - travel_s)
    near = [picks[row] for row in np.argsort(-off) if off[row] < leeway_s(travel_s[row])]
    return list({(pick.station.code, pick.phase): pick for pick in near}.values())


def _picked(traces: Sequence[BandTrace], point: Point, model: VelocityModel) -> list[Pick]:
    """Picks outward until five working stations in a row show nothing. Beyond, a pick is chance."""
    times, picks, blank = point.expected([trace.raw.station for trace in traces], model), [], 0
    for row in np.argsort(times.distance_km):
        timing = traces[row], point.origin_us, float(times.p_s[row]), float(times.s_s[row])
        p, s = pick_p(*timing), pick_s(*timing)
        picks += [pick for pick in (p, s) if pick and (p or pick.rank < 3)]
        blank = 0 if p else blank + _is_working(*timing[:3])
        if blank >= 5:
            break
    return picks


def _is_working(trace: BandTrace, origin_us: int, p_s: float) -> bool:
    at = trace.raw.index(origin_us + p_s * SECOND_US)
    return bool(len(trace.energy(slice(None), at - trace.count(3), at + trace.count(1))))


def _is_borne_out(fit: Hypocentre, traces: Sequence[BandTrace], model: VelocityModel) -> bool:
    """Whether enough clear picks, at the nearest working stations, make it an earthquake."""
    firsts = [pick for pick in fit.used_picks if pick.phase == "P"]
    if len(fit.used) < FEWEST_PICKS or sum(pick.rank < 3 for pick in firsts) < FEWEST_STATIONS:
        return False
    if np.ptp([pick.time_us for pick in firsts]) < _AT_ONCE_US:
        return False  # A glitch in what the stations share.
    times = fit.expected([trace.raw.station for trace in traces], model)
    working = [
        traces[row].raw.station.code
        for row in np.argsort(times.distance_km)
        if _is_working(traces[row], fit.origin_us, times.p_s[row])
    ]
    picked = {pick.station.code for pick in firsts}
    clear_s = [pick for pick in fit.used_picks if pick.phase == "S" and pick.rank < 3]
    with_s = {pick.station.code for pick in clear_s}
    is_wide = len(picked) >= min(FEWEST_WITHOUT_S, 0.8 * len(working))
    seen = picked | with_s
    return (
        len(seen.intersection(working[: len(seen) + 1])) >= LEAST_SHARE * len(seen)
        and (is_wide or len(picked & with_s) >= FEWEST_STATIONS)
        and (fit.depth_km < DEEP_KM or len(with_s) >= 2)
    )


def _is_new(fit: Hypocentre, events: Sequence[Hypocentre]) -> bool:
    """False if the fit is mostly a better event's picks, or the shaking of a far better one."""
    taken: dict[str, list[tuple[int, int]]] = defaultdict(list)
    for event in (other for other in events if len(other.used) >= len(fit.used)):
        if event.is_near(fit, *_ONE_SOURCE):
            return False
        is_far_better = len(event.used) >= 2 * len(fit.used)
        for pick in event.used_picks:
            # By twice the travel time of P, S has passed.
            lasting_us = (pick.time_us - event.origin_us) * (is_far_better and pick.phase == "P")
            span = pick.time_us - _SAME_PICK_US, pick.time_us + _SAME_PICK_US + lasting_us
            taken[pick.station.code].append(span)
    picks = fit.used_picks
    shared = np.zeros(len(picks), bool)
    for row, pick in enumerate(picks):
        shared[row] = any(start < pick.time_us < end for start, end in taken[pick.station.code])
    return bool(max(shared.mean(), shared[[pick.phase == "P" for pick in picks]].mean()) < 0.5)
