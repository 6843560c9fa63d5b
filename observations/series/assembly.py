"""From samples, as recorded and in any order, to a Series."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import timedelta
from tempfile import SpooledTemporaryFile
from typing import Literal

import numpy as np

from zencho.core.errors import Place, Problem, ZenchoError, suggest
from zencho.core.hours import to_us
from zencho.observations.channels import Channel, ChannelTable
from zencho.observations.series.baselines import baseline_weights, weighted_sum
from zencho.observations.series.cleaning import hourly_record
from zencho.observations.series.fills import suspected_fill
from zencho.observations.series.health import Health, findings
from zencho.observations.series.hourly import Record, Series
from zencho.observations.series.samples import Description, Origin, Samples, Trace
from zencho.observations.series.spool import PIECE_SAMPLES, Spool
from zencho.observations.series.stuck import StuckDetector
from zencho.observations.series.units import conversion

_IN_MEMORY_BYTES = 128 * 2**20
"""Samples beyond this wait in a temporary file."""
_CONSTANT_HOURS = 48


@dataclass(frozen=True)
class Recording:
    """The samples of one file, with what its source says of them."""

    batches: Iterable[Samples]
    place: Place | None = None
    latency: timedelta = timedelta(0)
    stuck_after: timedelta | Literal["auto", "never"] = "auto"


@dataclass
class _Intake:
    """What is known of a channel while its files are being read."""

    channel: Channel
    health: Health = Health()  # noqa: RUF009 (frozen)
    latency: timedelta = timedelta(0)
    stuck_after: timedelta | Literal["auto", "never"] = "auto"
    origin: Origin | None = None
    """That of the first file read, from which the spooled displacements are measured."""
    earliest: tuple[int, float] | None = None
    """When the earliest file begins, and how far its origin lies from `origin` in mm."""


def assemble(
    recordings: Iterable[Recording], table: ChannelTable, piece_samples: int = PIECE_SAMPLES
) -> tuple[Series, list[Problem]]:
    """The hourly values of the table's channels, and the warnings. Memory holds one piece."""
    with SpooledTemporaryFile(_IN_MEMORY_BYTES) as file:
        assembly = _Assembly(table, Spool(file, piece_samples))
        for recording in recordings:
            assembly.take(recording)
        return assembly.finish()


class _Assembly:
    def __init__(self, table: ChannelTable, spool: Spool) -> None:
        self._table, self._spool = table, spool
        self._intakes = {channel.id: _Intake(channel) for channel in table.channels}
        self._ends = _baseline_ends(table)
        self._heights_m: dict[str, float] = {}
        self._unlisted: dict[str, Place | None] = {}
        self._warnings: dict[str, Problem] = {}

    def take(self, recording: Recording) -> None:
        latest_us: dict[str, int] = {}
        for samples in recording.batches:
            self._warnings |= {str(warning): warning for warning in samples.warnings}
            for told, trace in samples.traces():
                intake = self._intake(told, recording.place)
                if intake is None or not len(trace):
                    continue
                steps = np.diff(trace.time_us, prepend=latest_us.get(told.id, trace.time_us[0]))
                latest_us[told.id] = int(trace.time_us[-1])
                intake.health += Health(samples=len(trace), unsorted=int((steps < 0).sum()))
                intake.latency = max(intake.latency, recording.latency)
                if recording.stuck_after != "auto":
                    intake.stuck_after = recording.stuck_after
                if (fill := suspected_fill(trace.value)) is not None:
                    self._warn(
                        f"{told.id} holds {fill:.10g}, which looks like a fill value but is used "
                        f"as a measurement. If it is one, add missing: {fill:.10g} to its source.",
                        recording.place,
                    )
                trace = self._in_unit(trace, told, intake.channel, recording.place)
                if told.origin:
                    trace = _from_one_origin(trace, told.origin, intake, recording.place)
                self._spool.add(told.id, trace)

    def finish(self) -> tuple[Series, list[Problem]]:
        records, health = {}, {}
        for name, intake in self._intakes.items():
            if intake.health.samples:
                records[name], found = self._record(intake)
                health[name] = intake.health + found
        records |= dict(self._baselines(records))
        self._name_strays(records)
        return Series(records, health), [*self._warnings.values(), *findings(health)]

    def _warn(self, message: str, place: Place | None = None) -> None:
        """Says it once, however many files give cause."""
        self._warnings.setdefault(message, Problem(message, place))

    def _intake(self, told: Description, place: Place | None) -> _Intake | None:
        if told.id not in self._intakes:
            end = _as_channel(told) if told.station in self._ends else None
            if end is None:
                self._unlisted.setdefault(told.id, place)
                return None
            self._intakes[told.id] = _Intake(end)
        intake = self._intakes[told.id]
        if told.height_m is not None:
            self._heights_m.setdefault(intake.channel.station, told.height_m)
        if intake.channel.azimuth is None and told.dip is not None:
            intake.channel = replace(intake.channel, azimuth=told.azimuth, dip=told.dip)
        return intake

    def _in_unit(
        self, trace: Trace, told: Description, channel: Channel, place: Place | None
    ) -> Trace:
        """The unit that a file states is believed before the table's."""
        try:
            stated = conversion(told.unit, channel.kind) if told.unit else None
        except ValueError as error:
            message = f"the channel table has {channel.id} as {channel.kind}, but {error}"
            raise ZenchoError(Problem(message, place)) from None
        epochs, value = self._table.epochs_of(channel), trace.value
        for number, epoch in enumerate(epochs):
            listed = conversion(epoch.unit, channel.kind)
            unit = stated or listed
            converted = trace.value * unit.scale + unit.offset
            later = trace.time_us >= epoch.start_us if number else None
            value = converted if later is None else np.where(later, converted, value)
            if unit != listed and channel.id in self._table.epochs:
                self._warn(
                    f"{channel.kind} is read in {told.unit}, as this file has it, and not in "
                    f"{epoch.unit}, as the channel table has it.",
                    place,
                )
        return Trace(trace.time_us, value, trace.flags)

    def _record(self, intake: _Intake) -> tuple[Record, Health]:
        channel, delay_us = intake.channel, to_us(intake.latency)
        pieces = self._spool.pieces(channel.id, delay_us)
        if intake.earliest:
            zero = intake.earliest[1]
            pieces = (replace(piece, value=piece.value - zero) for piece in pieces)
        epochs = [
            replace(epoch, start_us=epoch.start_us + delay_us, end_us=epoch.end_us + delay_us)
            for epoch in self._table.epochs_of(channel)
        ]
        rain, stuck = channel.kind == "rain", None
        if isinstance(intake.stuck_after, timedelta):
            stuck = StuckDetector(to_us(intake.stuck_after))
        elif intake.stuck_after == "auto" and not rain:
            stuck = StuckDetector()
        record, health = hourly_record(pieces, epochs, stuck, rain=rain)
        known = record.last[np.isfinite(record.last)]
        judged = intake.stuck_after == "auto" and not rain and len(known) >= _CONSTANT_HOURS
        if judged and np.ptp(known) == 0:
            self._warn(
                f"{channel.id} has never changed, so its sensor may be dead. "
                "To leave such samples out, give its source a stuck_after, such as 12h."
            )
        return record, health

    def _baselines(self, records: dict[str, Record]) -> Iterator[tuple[str, Record]]:
        channels = [intake.channel for intake in self._intakes.values()]
        for line in self._table.channels:
            if line.kind != "distance" or not line.to_station or line.id in records:
                continue
            try:
                weights = baseline_weights(line, channels, self._heights_m)
            except ValueError as error:
                self._warn(f"No file gives the baseline {line.id}, and {error}.")
                continue
            if all(name in records for name in weights):
                yield line.id, weighted_sum([records[one] for one in weights], [*weights.values()])

    def _name_strays(self, records: dict[str, Record]) -> None:
        silent = [
            one.id for one in self._table.channels if one.has_series and one.id not in records
        ]
        by_place: dict[Place | None, list[str]] = {}
        for name, place in self._unlisted.items():
            by_place.setdefault(place, []).append(name)
        for place, names in by_place.items():
            hint = suggest(names[0], silent) if len(names) == 1 else ""
            self._warn(
                f"not in the channel table, and so not used: {', '.join(names)}. "
                f"{hint if hint.endswith('?') else 'Add a row there for each that you want.'}",
                place,
            )
        if silent:
            self._warn(f"In the channel table, but without any sample: {', '.join(silent)}.")


def _baseline_ends(table: ChannelTable) -> set[str]:
    """The stations whose positions are wanted, whether or not the table lists their channels."""
    return {
        station
        for channel in table.channels
        if channel.kind == "distance" and channel.to_station
        for station in (channel.station, channel.to_station)
    }


def _as_channel(told: Description) -> Channel | None:
    if told.kind != "displacement" or told.latitude is None or told.longitude is None:
        return None
    return Channel(told.id, told.station or "", told.kind, told.latitude, told.longitude)


def _from_one_origin(trace: Trace, origin: Origin, intake: _Intake, place: Place | None) -> Trace:
    first = intake.origin = intake.origin or origin
    if origin.frame != first.frame:
        raise ZenchoError(
            Problem(
                f"this file gives {intake.channel.id} as {origin.frame}, and another as "
                f"{first.frame}. Joined, they would make a false step. Keep one of them, or "
                "name this one's station apart with station: in its source.",
                place,
            )
        )
    shift_mm = 1000 * float(np.subtract(origin.position_m, first.position_m) @ first.axis)
    begins = (int(trace.time_us.min()), shift_mm)
    intake.earliest = min(intake.earliest or begins, begins)
    return replace(trace, value=trace.value + shift_mm)
