"""Settles, from the channel table and from what files say, how each stream's samples are used."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import timedelta
from typing import Literal

import numpy as np

from zencho.core.errors import Place, Problem
from zencho.core.hours import to_us
from zencho.observations.channels import Channel, ChannelTable, Epoch
from zencho.observations.series.baselines import baseline_weights
from zencho.observations.series.samples import Description, Stream
from zencho.observations.series.source import SeriesSource
from zencho.observations.series.stuck import StuckDetector
from zencho.observations.series.units import Conversion, conversion


@dataclass
class AssembledChannel:
    """A channel that is assembled: one of the table, or a displacement at a baseline's end."""

    channel: Channel
    epochs: Sequence[Epoch]
    streams: list[Stream] = field(default_factory=list)
    delay_us: int = 0
    """How long after its time a sample counts: the longest latency of its sources."""
    stuck_after: timedelta | Literal["auto", "never"] = "auto"

    @property
    def is_rain(self) -> bool:
        return self.channel.kind == "rain"

    @property
    def is_judged(self) -> bool:
        """Whether it is for Zencho to judge, from the channel's past, that its sensor is stuck."""
        return self.stuck_after == "auto" and not self.is_rain

    @property
    def delayed_epochs(self) -> list[Epoch]:
        delay_us = self.delay_us
        return [
            replace(epoch, start_us=epoch.start_us + delay_us, end_us=epoch.end_us + delay_us)
            for epoch in self.epochs
        ]

    @property
    def changes_us(self) -> list[int]:
        """When new sensors start to count. Rain is an amount, so a new gauge makes no step."""
        return [] if self.is_rain else [epoch.start_us + self.delay_us for epoch in self.epochs[1:]]

    def detector(self) -> StuckDetector | None:
        if isinstance(self.stuck_after, timedelta):
            return StuckDetector(to_us(self.stuck_after))
        return StuckDetector() if self.is_judged else None

    def shift_mm(self, stream: Stream) -> float:
        """How far a displacement's origin lies from that of the channel's first stream."""
        first = next((s.description.origin for s in self.streams if s.description.origin), None)
        if not (first and (origin := stream.description.origin)):
            return 0
        return 1000 * float(np.subtract(origin.position_m, first.position_m) @ first.axis)

    @property
    def zero_mm(self) -> float:
        """The shift of the stream that begins earliest, from which displacements are given."""
        starts = [(s.first_us, self.shift_mm(s)) for s in self.streams if s.description.origin]
        return min(starts, default=(0, 0))[1]


class ChannelSetup:
    """`sources` are by their ids in the archive. The table's channels are the first columns."""

    def __init__(
        self, table: ChannelTable, sources: Mapping[int, SeriesSource], streams: Sequence[Stream]
    ) -> None:
        self._table = table
        self.columns = {c.id: AssembledChannel(c, table.epochs_of(c)) for c in table.channels}
        self.units: dict[int, list[Conversion]] = {}
        """For each stream that is used: how its values are converted in each sensor epoch."""
        self.refused: dict[Stream, Problem] = {}
        """The streams that cannot be used, with the reasons."""
        self._warnings: dict[str, Problem] = {}
        self._heights_m: dict[str, float] = {}
        lines = [line for line in table.channels if line.kind == "distance" and line.to_station]
        ends = {end for line in lines for end in (line.station, line.to_station)}
        for stream in streams:
            given = stream.description
            if source := sources.get(stream.source):
                if given.id not in self.columns and given.station in ends and (end := _end(given)):
                    self.columns[given.id] = AssembledChannel(end, table.epochs_of(end))
                if given.id in self.columns:
                    self._add(self.columns[given.id], stream, source)
        self.baselines = {line.id: w for line in lines if (w := self._weights(line))}
        """For each baseline that no file gives: the weight of each displacement channel in it."""

    @property
    def warnings(self) -> list[Problem]:
        return list(self._warnings.values())

    def _add(self, column: AssembledChannel, stream: Stream, source: SeriesSource) -> None:
        given, place = stream.description, Place(stream.part or source.path)
        try:
            self._check_frame(column, given)
            self.units[stream.id] = self._units(column, given, place)
        except ValueError as error:
            self.refused[stream] = Problem(str(error), place)
            return
        column.streams.append(stream)
        column.delay_us = max(column.delay_us, to_us(source.latency))
        if source.stuck_after != "auto":
            column.stuck_after = source.stuck_after
        if given.height_m is not None:
            self._heights_m.setdefault(column.channel.station, given.height_m)
        if column.channel.azimuth is None and given.dip is not None:
            column.channel = replace(column.channel, azimuth=given.azimuth, dip=given.dip)

    def _units(
        self, column: AssembledChannel, given: Description, place: Place
    ) -> list[Conversion]:
        """The unit that a file states is believed before the table's."""
        channel = column.channel
        try:
            stated = conversion(given.unit, channel.kind) if given.unit else None
        except ValueError as error:
            listed = f"the channel table has {channel.id} as {channel.kind}"
            raise ValueError(f"{listed}, but {error}") from None
        units = [conversion(epoch.unit, channel.kind) for epoch in column.epochs]
        for epoch, unit in zip(column.epochs, units, strict=True):
            if stated and stated != unit and channel.id in self._table.epochs:
                self._warn(
                    f"{channel.kind} is read in {given.unit}, as this file has it, and not in "
                    f"{epoch.unit}, as the channel table has it.",
                    place,
                )
        return [stated] if stated else units

    def _check_frame(self, column: AssembledChannel, given: Description) -> None:
        for stream in column.streams if given.origin else ():
            if given.origin and (first := stream.description.origin):
                if first.frame != given.origin.frame:
                    raise ValueError(
                        f"this file gives {given.id} as {given.origin.frame}, and another as "
                        f"{first.frame}. Joined, they would make a false step. Keep one of them, "
                        "or name this one's station apart with station: in its source."
                    )
                return

    def _weights(self, line: Channel) -> dict[str, float] | None:
        if self.columns[line.id].streams:
            return None
        channels = [column.channel for column in self.columns.values()]
        try:
            weights = baseline_weights(line, channels, self._heights_m)
        except ValueError as error:
            self._warn(f"No file gives the baseline {line.id}, and {error}.")
            return None
        return weights if all(self.columns[name].streams for name in weights) else None

    def _warn(self, message: str, place: Place | None = None) -> None:
        """Says it once, however many files give cause."""
        self._warnings.setdefault(message, Problem(message, place))


def _end(given: Description) -> Channel | None:
    """Returns the channel of a displacement that only its file describes."""
    if given.kind != "displacement" or given.latitude is None or given.longitude is None:
        return None
    return Channel(given.id, given.station or "", given.kind, given.latitude, given.longitude)
