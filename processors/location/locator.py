"""Works through waveform files 15 minutes at a time, so that their length costs no memory."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import UTC, tzinfo
from itertools import pairwise

import numpy as np

from zencho.core.errors import Problem, ZenchoError
from zencho.core.hours import SECOND_US
from zencho.core.wording import Clock
from zencho.observations.waveforms.files import Warn, WaveformFile, read_span
from zencho.observations.waveforms.seismogram import LOWEST_RATE_HZ, runs, seismograms
from zencho.observations.waveforms.stations import Stations
from zencho.observations.waveforms.velocity_model import VelocityModel
from zencho.observations.waveforms.waveform import Span, united
from zencho.processors.location.detection import detect
from zencho.processors.location.event import Event, Status, measure
from zencho.processors.location.hypocentre import FEWEST_STATIONS, Hypocentre
from zencho.processors.location.picking import BandTrace

PIECE_US = 900 * SECOND_US
LEAD_US = 90 * SECOND_US
"""Read before a piece, for the noise, and for events whose waves are still on their way."""
TAIL_US = 240 * SECOND_US
"""Read after it, for the S waves and the coda of its last event."""
SAME_US, SAME_KM = 3 * SECOND_US, 30.0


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


def pieces(data: Sequence[Span], lead_us: int = LEAD_US) -> Iterator[Span]:
    """The spans of origin time whose events may show in these data."""
    for start_us, end_us in united((start - lead_us, end) for start, end in data):
        for first_us in range(start_us, end_us, PIECE_US):
            yield first_us, min(first_us + PIECE_US, end_us)
