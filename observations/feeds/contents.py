"""What following a folder needs to know of catalogue files and of series files."""

import hashlib
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from zencho.core.arrays import BoolArray, IntArray
from zencho.core.errors import Place, Problem, ZenchoError, suggest
from zencho.observations.catalogs import look_alikes
from zencho.observations.catalogs.merge import settle
from zencho.observations.channels import DAWN_US, DUSK_US
from zencho.observations.feeds.feed import FeedContext
from zencho.observations.rows import OUT_OF_ORDER, Rows
from zencho.observations.series.fills import suspected_fills
from zencho.observations.series.samples import Description, Samples
from zencho.observations.series.source import SeriesSource
from zencho.observations.sources import CatalogSource, FileSource

_NOT_OF_READING = {"path", "latency", "silent_after", "stuck_after"}


def _digest(source: FileSource, *more: object) -> str:
    """Sums up the options that decide what rows a file gives. It is stored in bookmarks."""
    given = source.model_dump(exclude=_NOT_OF_READING, exclude_defaults=True)
    return hashlib.sha256(repr((given, *map(str, more))).encode()).hexdigest()[:16]


class EventFiles:
    def __init__(self, source: CatalogSource, context: FeedContext) -> None:
        self._source, self._zone = source, context.zone
        self.options = _digest(source, context.zone)

    def read(self, path: Path, notes: list[Problem]) -> Iterator[Rows]:
        from zencho.observations.catalogs.formats import read_format

        batch = settle(read_format(path, self._source, self._zone))
        notes += batch.notes
        yield Rows.of_events(batch)

    def lines_stand_alone(self, path: Path) -> bool:
        return True

    def covered(self, lost: Rows, content: Rows, added: Rows) -> BoolArray:
        """Says which of the rows that a file has lost lie where its content still speaks."""
        first_us, last_us = content.span_us
        covered: BoolArray = (lost["time"] >= first_us) & (lost["time"] <= last_us)
        # A correction may move the first or the last event out of that span.
        covered[look_alikes.across(lost.as_catalog(), added.as_catalog())[0]] = True
        return covered

    def readable(self, rows: Rows) -> BoolArray:
        return np.ones(len(rows), np.bool_)


class SampleFiles:
    def __init__(self, source: SeriesSource, context: FeedContext) -> None:
        channels = context.channels.channels
        self._source, self._zone = source, context.zone
        self._wanted = dict.fromkeys(channel.id for channel in channels)
        lines = [line for line in channels if line.kind == "distance" and line.to_station]
        self._baseline_ends = {end for line in lines for end in (line.station, line.to_station)}
        self._streams: dict[Description, int] = {}
        self.options = _digest(source, context.zone, sorted(self._wanted))

    def read(self, path: Path, notes: list[Problem]) -> Iterator[Rows]:
        from zencho.observations.series.reading import read_samples

        self._check_units(path)
        seen: dict[str, Description] = {}
        fills: dict[str, float] = {}
        latest_us: dict[str, int] = {}
        for samples in read_samples(path, self._source, self._zone, self._wanted):
            notes += samples.warnings
            seen |= {channel.id: channel for channel in samples.channels}
            samples = samples.by_channel()
            fills |= suspected_fills(samples)
            yield self._rows(samples, latest_us)
        for name in filter(self._wanted.__contains__, fills):
            message = (
                f"{name} holds {fills[name]:.10g}, which looks like a fill value but is used as a "
                f"measurement. If it is one, add missing: {fills[name]:.10g} to its source."
            )
            notes.append(Problem(message, Place(path)))
        if strays := [name for name, channel in seen.items() if not self._is_used(channel)]:
            others = [name for name in self._wanted if name not in seen]
            hint = suggest(strays[0], others) if len(strays) == 1 else ""
            mend = hint if hint.endswith("?") else "Add a row there for each that you want."
            message = f"not in the channel table, and so not used: {', '.join(strays)}. {mend}"
            notes.append(Problem(message, Place(path)))

    def lines_stand_alone(self, path: Path) -> bool:
        """In an agency's own format, a line may take its date or station from one far above."""
        from zencho.observations.series.reading import special_format, text_head

        name = self._source.format or special_format(text_head(path, self._source.encoding))
        return name in (None, "csv")

    def covered(self, lost: Rows, content: Rows, added: Rows) -> BoolArray:
        """A file speaks for each of its channels from that one's first sample to its last."""
        numbers: dict[str, int] = {}
        of_lost, of_content = (_channel_numbers(rows, numbers) for rows in (lost, content))
        first_us, last_us = np.full(len(numbers), DUSK_US), np.full(len(numbers), DAWN_US)
        np.minimum.at(first_us, of_content, content["time"])
        np.maximum.at(last_us, of_content, content["time"])
        return np.asarray((lost["time"] >= first_us[of_lost]) & (lost["time"] <= last_us[of_lost]))

    def readable(self, rows: Rows) -> BoolArray:
        """A channel that has left the table is no longer read, and keeps what it has."""
        wanted = np.array([stream.id in self._wanted for stream in rows.streams])
        return np.asarray(wanted[rows["stream"]])

    def _is_used(self, channel: Description) -> bool:
        return channel.id in self._wanted or channel.station in self._baseline_ends

    def _rows(self, samples: Samples, latest_us: dict[str, int]) -> Rows:
        """`latest_us` has the time of each channel's last sample so far, and is moved on."""
        known = self._streams
        numbers = np.array([known.setdefault(c, len(known)) for c in samples.channels], np.int64)
        previous_us = np.roll(samples.time_us, 1)
        for channel, rows in samples.slices():
            previous_us[rows.start] = latest_us.get(channel.id, DAWN_US)
            latest_us[channel.id] = samples.time_us[rows.stop - 1]
        flags = samples.flags | np.uint8(OUT_OF_ORDER) * (samples.time_us < previous_us)
        columns = samples.time_us, numbers[samples.index], samples.value, flags
        return Rows(dict(zip(("time", "stream", "value", "flags"), columns, strict=True)), [*known])

    def _check_units(self, path: Path) -> None:
        """A misspelt name under `units:` would leave its channel in the wrong unit."""
        from zencho.observations.series.formats.tabular import NAMES
        from zencho.observations.tables.headings import key

        known = {key(name) for name in (*self._wanted, *NAMES)} if self._source.units else set()
        for name, _ in self._source.units:
            if key(name) not in known:
                hint = suggest(name, [*self._wanted, "value"])
                message = f'units: has "{name}", which is not a channel. {hint}'
                raise ZenchoError(Problem(message, Place(path)))


def _channel_numbers(rows: Rows, numbers: dict[str, int]) -> IntArray:
    """Numbers the channel of each sample. New channels are added to `numbers`."""
    of_stream = np.array([numbers.setdefault(stream.id, len(numbers)) for stream in rows.streams])
    return np.asarray(of_stream[rows["stream"]])
