"""Assembles hourly values a span at a time, and gets what one pass over all the files would."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import timedelta
from io import BytesIO
from itertools import pairwise

import numpy as np

from zencho.core.errors import Place, Problem, ZenchoError
from zencho.core.hours import hour_at_or_after, to_us
from zencho.observations.archive.cache import FIRST_HOUR, Arrays
from zencho.observations.archive.rows import Rows
from zencho.observations.archive.samples import Stream
from zencho.observations.channels import ChannelTable
from zencho.observations.series.assembly import Recording, _Assembly, _Intake
from zencho.observations.series.cleaning import hourly_record
from zencho.observations.series.flags import Flag
from zencho.observations.series.health import Health, findings
from zencho.observations.series.hourly import Record
from zencho.observations.series.samples import Samples
from zencho.observations.series.source import SeriesSource
from zencho.observations.series.spool import Spool
from zencho.observations.series.stuck import RUNS_REMEMBERED, StuckDetector

Mask = tuple[str, int, int]
"""A channel, and the first and last instant of the samples of it that do not count."""


class ResumingAssembly(_Assembly):
    """All that it carries from one span to the next is `state`."""

    def __init__(
        self,
        table: ChannelTable,
        sources: Mapping[int, SeriesSource],
        streams: Sequence[Stream],
        masks: Sequence[Mask],
    ) -> None:
        super().__init__(table, Spool(BytesIO()))
        self._sources, self._masks = sources, masks
        self._streams: dict[int, Stream] = {}
        self.refused: dict[str, Problem] = {}
        """The channels of which some samples cannot be used."""
        for stream in streams:
            if stream.source in sources:
                self._introduce(stream)
        self._detectors = {name: _detector(intake) for name, intake in self._intakes.items()}
        self._health: dict[str, Health] = {}

    @property
    def delays_us(self) -> dict[int, int]:
        """By stream: how long after its time a sample counts."""
        return {id_: self._delay_us(one.told.id) for id_, one in self._streams.items()}

    @property
    def notes(self) -> list[Problem]:
        return [*self._warnings.values(), *findings(self._health)]

    @property
    def state(self) -> Arrays:
        used = {name: one for name, one in self._detectors.items() if one}
        lengths = np.full((len(used), RUNS_REMEMBERED + 1), -1, np.int32)
        for row, one in zip(lengths, used.values(), strict=True):
            row[: len(one._lengths)] = one._lengths
        return {
            "names": np.array(list(used), str),
            "lengths": lengths,
            "value": np.array([one._value for one in used.values()]),
            "since_us": np.array([one._since_us for one in used.values()], np.int64),
        }

    def resume(self, state: Arrays) -> None:
        columns = state["names"].tolist(), state["lengths"], state["value"], state["since_us"]
        for name, lengths, value, since_us in zip(*columns, strict=True):
            if detector := self._detectors.get(name):
                detector._lengths = lengths[lengths >= 0].astype(np.int64)
                detector._value, detector._since_us = float(value), int(since_us)

    def records(self, rows: Rows | None) -> dict[str, Record]:
        """From the samples of the next span, in the order in which their files are read.

        A record also has the hours in which its sensors change, within the span or not.
        """
        self._spool, sampled = Spool(BytesIO()), set()
        for stream, samples in self._by_stream(rows) if rows else ():
            self._take(stream, samples)
            sampled.add(stream.told.id)
        records = {}
        for name, intake in self._intakes.items():
            if name in sampled:
                records[name], found = self._record(intake)
                self._health[name] = self._health.get(name, Health()) + found
            elif intake.health.samples:
                records[name] = self._changes_alone(intake)
        records = {name: self._masked(name, record) for name, record in records.items()}
        # A sum needs a row of each end, and one without a value or a flag counts for nothing.
        ends = {name: one if len(one.hours) else _NO_ROW for name, one in records.items()}
        return records | {name: self._masked(name, one) for name, one in self._baselines(ends)}

    def _introduce(self, stream: Stream) -> None:
        """One blank sample settles what is true of all: unit, latency, origin and direction."""
        one = np.zeros(1, np.int64)
        blank = Samples(
            (stream.told,), one, one + stream.first_us, np.zeros(1), one.astype(np.uint8)
        )
        try:
            self._take(stream, blank)
        except ZenchoError as error:
            self.refused[stream.told.id] = error.problems[0]
        else:
            if stream.told.id in self._intakes:
                self._streams[stream.id] = stream

    def _take(self, stream: Stream, samples: Samples) -> None:
        source = self._sources[stream.source]
        self.take(Recording([samples], Place(source.path), source.latency, source.stuck_after))

    def _by_stream(self, rows: Rows) -> Iterator[tuple[Stream, Samples]]:
        channels = {name: number for number, name in enumerate(self._intakes)}
        channel = np.zeros(max(self._streams) + 1, np.min_scalar_type(len(channels)))
        channel[list(self._streams)] = [channels[one.told.id] for one in self._streams.values()]
        order = np.argsort(channel[rows["stream"]], kind="stable")
        ids, time_us, value, flags = (
            rows[key][order] for key in ("stream", "time", "value", "flags")
        )
        edges = np.flatnonzero(np.diff(ids, prepend=-1, append=-1)).tolist()
        for start, end in pairwise(edges):
            stream, own = self._streams[int(ids[start])], slice(start, end)
            index = np.zeros(end - start, np.int64)
            yield stream, Samples((stream.told,), index, time_us[own], value[own], flags[own])

    def _record(self, intake: _Intake) -> tuple[Record, Health]:
        channel, delay_us = intake.channel, to_us(intake.latency)
        pieces = self._spool.pieces(channel.id, delay_us)
        if intake.earliest:
            pieces = iter([replace(one, value=one.value - intake.earliest[1]) for one in pieces])
        epochs = [
            replace(one, start_us=one.start_us + delay_us, end_us=one.end_us + delay_us)
            for one in self._table.epochs_of(channel)
        ]
        rain = channel.kind == "rain"
        return hourly_record(pieces, epochs, self._detectors[channel.id], rain=rain)

    def _changes_alone(self, intake: _Intake) -> Record:
        later = () if intake.channel.kind == "rain" else self._table.epochs_of(intake.channel)[1:]
        starts = {hour_at_or_after(one.start_us + to_us(intake.latency)) for one in later}
        return Record.blank(np.array(sorted(starts), np.int64), Flag.NEW_SENSOR)

    def _masked(self, name: str, record: Record) -> Record:
        """Without the hours that a mask touches, as if their file had flagged them."""
        for _, *span_us in (mask for mask in self._masks if mask[0] == name):
            first, last = (hour_at_or_after(one + self._delay_us(name)) for one in span_us)
            hidden = (record.hours >= first) & (record.hours <= last) & np.isfinite(record.value)
            value, latest = np.where(hidden, np.nan, [record.value, record.last])
            flags = record.flags | np.uint8(Flag.MAINTENANCE) * hidden
            record = Record(record.hours, value, latest, flags, record.age)
        return record

    def _delay_us(self, name: str) -> int:
        return to_us(self._intakes[name].latency)


_NO_ROW = Record.blank(np.array([FIRST_HOUR]))


def _detector(intake: _Intake) -> StuckDetector | None:
    if isinstance(intake.stuck_after, timedelta):
        return StuckDetector(to_us(intake.stuck_after))
    judged = intake.stuck_after == "auto" and intake.channel.kind != "rain"
    return StuckDetector() if judged else None
