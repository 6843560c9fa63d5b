"""What watching a folder needs to know of catalogues and of series."""

import hashlib
from collections.abc import Iterator
from datetime import tzinfo
from pathlib import Path

import numpy as np

from zencho.core.arrays import BoolArray
from zencho.core.errors import Place, Problem
from zencho.observations.archive.archive import Archive, Kind
from zencho.observations.archive.events import as_catalog, event_rows
from zencho.observations.archive.rows import Rows
from zencho.observations.archive.samples import sample_rows, streams
from zencho.observations.catalogs import look_alikes
from zencho.observations.channels import DAWN_US, DUSK_US, ChannelTable
from zencho.observations.series.source import SeriesSource
from zencho.observations.sources import CatalogSource, FileSource

_NOT_OF_READING = {"path", "latency", "silent_after", "stuck_after"}


def _digest(source: FileSource, *more: object) -> str:
    given = source.model_dump(exclude=_NOT_OF_READING, exclude_defaults=True)
    return hashlib.sha256(repr((given, *map(str, more))).encode()).hexdigest()[:16]


class EventFiles:
    kind: Kind = "events"

    def __init__(self, source: CatalogSource, zone: tzinfo) -> None:
        self.source = source
        self.options = _digest(source, zone)
        self._zone = zone

    def read(self, path: Path, notes: list[Problem]) -> Iterator[Rows]:
        from zencho.observations.catalogs.formats import read_format
        from zencho.observations.catalogs.merge import settle

        batch = settle(read_format(path, self.source, self._zone))
        notes += batch.notes
        yield event_rows(batch)

    def lines_stand_alone(self, path: Path) -> bool:
        return True

    def covered(self, gone: Rows, content: Rows, added: Rows) -> BoolArray:
        """Which of its lost rows a file still speaks for, so that they are withdrawn."""
        first_us, last_us = content.span_us
        covered: BoolArray = (gone["time"] >= first_us) & (gone["time"] <= last_us)
        # A correction may move the first or the last event out of that span.
        covered[look_alikes.across(as_catalog(gone), as_catalog(added))[0]] = True
        return covered

    def readable(self, rows: Rows) -> BoolArray:
        return np.ones(len(rows), np.bool_)


class SampleFiles:
    kind: Kind = "samples"

    def __init__(
        self, source: SeriesSource, zone: tzinfo, table: ChannelTable, archive: Archive, id_: int
    ) -> None:
        self.source = source
        self._zone, self._archive, self._id = zone, archive, id_
        self._wanted = dict.fromkeys(channel.id for channel in table.channels)
        self._ends = {end for one in table.channels for end in (one.station, one.to_station)}
        self.options = _digest(source, zone, sorted(self._wanted))

    def read(self, path: Path, notes: list[Problem]) -> Iterator[Rows]:
        from zencho.observations.series.loading import _check_units
        from zencho.observations.series.reading import read_samples

        if self.source.units:
            _check_units(self.source, [*self._wanted])
        strays: dict[str, None] = {}
        for samples in read_samples(path, self.source, self._zone, self._wanted):
            notes += samples.warnings
            for told in samples.channels:
                if told.id not in self._wanted and not (
                    told.station and told.station in self._ends
                ):
                    strays[told.id] = None
            yield sample_rows(self._archive, self._id, samples)
        if strays:
            message = f"not in the channel table, and so not used: {', '.join(strays)}."
            notes.append(Problem(f"{message} Add a row there for each that you want.", Place(path)))

    def lines_stand_alone(self, path: Path) -> bool:
        """In an agency's own format, a line may take its date or station from one far above."""
        from zencho.observations.series.reading import special_format, text_head

        name = self.source.format or special_format(text_head(path, self.source.encoding))
        return name in (None, "csv")

    def covered(self, gone: Rows, content: Rows, added: Rows) -> BoolArray:
        """A file speaks for each of its channels from that one's first sample to its last."""
        known = streams(self._archive)
        channel = np.zeros(known[-1].id + 1, np.int64)
        channel[[one.id for one in known]] = np.unique_inverse([one.told.id for one in known])[1]
        first_us, last_us = np.full(len(known), DUSK_US), np.full(len(known), DAWN_US)
        np.minimum.at(first_us, channel[content["stream"]], content["time"])
        np.maximum.at(last_us, channel[content["stream"]], content["time"])
        own = channel[gone["stream"]]
        covered: BoolArray = (gone["time"] >= first_us[own]) & (gone["time"] <= last_us[own])
        return covered

    def readable(self, rows: Rows) -> BoolArray:
        """A channel that has left the table is no longer read, and keeps what it has."""
        wanted = [one.id for one in streams(self._archive) if one.told.id in self._wanted]
        return np.isin(rows["stream"], wanted)
