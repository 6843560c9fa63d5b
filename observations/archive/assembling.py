"""From the archive's samples to a `Series`, at a cost that is the same in the tenth year.

Now and then a restart point is kept in the cache: the values so far, and all that is needed to go
on from its hour. Late data drops the points after it, and what follows the last is assembled anew.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from zencho.core.arrays import IntArray
from zencho.core.errors import Problem
from zencho.core.hours import HOUR_US, Hours, hour_at_or_after
from zencho.observations.archive.archive import LATEST, SEGMENT_ROWS, Archive
from zencho.observations.archive.cache import Cache
from zencho.observations.archive.parts import reading_order
from zencho.observations.archive.streams import streams
from zencho.observations.channels import DAWN_US, ChannelTable
from zencho.observations.rows import Rows
from zencho.observations.series.assembly import Assembly, Mask
from zencho.observations.series.channel_setup import ChannelSetup
from zencho.observations.series.health import health_warnings
from zencho.observations.series.hourly import FIRST_HOUR, Series
from zencho.observations.series.samples import Stream
from zencho.observations.series.source import SeriesSource

_SAMPLES_AT_ONCE = 2 * SEGMENT_ROWS
_RESTART = "hourly restart"


@dataclass(frozen=True)
class Assembled:
    series: Series
    warnings: list[Problem]
    """All that there is to say of the samples, whenever they came."""
    news: list[Problem]
    """The same, but with counts of only what came after the last restart point."""
    refused: Mapping[Stream, Problem]
    """The streams that have samples which cannot be used, with the reasons."""


def archived_series(
    archive: Archive,
    sources: Mapping[int, SeriesSource],
    table: ChannelTable,
    masks: Sequence[Mask] = (),
    mark: int = LATEST,
    cache: tuple[Cache, int] | None = None,
) -> Assembled:
    """Assembles the hourly values of the table's channels, as they stood at the mark.

    `sources` are by their ids in the archive. A `cache` must have been rebased for the mark, and
    comes with about the last hour that is to be assessed.
    """
    kept, now_hour = cache or (None, None)
    setup = ChannelSetup(table, sources, streams(archive, mark))
    assembly, series = Assembly(setup, masks), Series([c.id for c in table.channels], kept)
    first = FIRST_HOUR + 1
    if kept and (restart := kept.latest(_RESTART)) is not None:
        state, first = kept.get(_RESTART, restart) or {}, restart + 1
        assembly.resume(state)
        series.resume(state, restart)
    before = assembly.tally.health()

    def rank(rows: Rows) -> IntArray:
        return reading_order(archive, rows["file"], sources)[1]

    for hours, restarts in _spans(archive, assembly, first, now_hour) if sources else ():
        span_us = _opens_us(hours.first) - assembly.longest_delay_us, hours.last * HOUR_US
        series.extend(assembly.records(archive.read("samples", mark, span_us), hours, rank), hours)
        if kept and restarts:
            kept.put(_RESTART, hours.last, assembly.state | series.save(hours.last))
            kept.commit()
    series.health = assembly.tally.health()
    series.refused = {s.description.id: why for s, why in assembly.refused.items()}
    standing = [*table.warnings, *setup.warnings, *assembly.dead_sensors]
    silent = [c.id for c in table.channels if c.has_series and series.first_hour(c.id) is None]
    if silent and sources:
        standing.append(
            Problem(f"In the channel table, but without any sample: {', '.join(silent)}.")
        )
    return Assembled(
        series,
        [*standing, *health_warnings(series.health)],
        [*standing, *health_warnings(series.health, since=before)],
        assembly.refused,
    )


def _spans(
    archive: Archive, assembly: Assembly, first: int, now_hour: int | None
) -> Iterator[tuple[Hours, bool]]:
    """Cuts the hours from `first` on into spans that fit in memory, and says where to restart."""
    segments = archive.segments("samples", _opens_us(first) - assembly.longest_delay_us)
    last_us = max((segment.last_us for segment in segments), default=DAWN_US)
    last = hour_at_or_after(max(last_us + assembly.longest_delay_us, assembly.last_change_us))
    cuts = set()
    if segments:
        # Each segment's rows are taken to be spread evenly over its time.
        starts, ends, rows = np.array([(s.first_us, s.last_us + 1, s.rows) for s in segments]).T
        edges = np.concatenate([starts, ends])
        order = np.argsort(edges)
        density = np.cumsum(np.concatenate([rows, -rows])[order] / np.tile(ends - starts, 2)[order])
        total = np.append(0, np.cumsum(density[:-1].clip(0) * np.diff(edges[order])))
        full = np.arange(_SAMPLES_AT_ONCE, total[-1], _SAMPLES_AT_ONCE)
        cuts = set((np.interp(full, total, edges[order]) // HOUR_US).astype(int).tolist())
        if now_hour is not None:  # Far enough back that an ordinary delay does not drop the point.
            cuts.add((min(hour_at_or_after(last_us), now_hour) - 3) // 24 * 24)
    for cut in sorted(cut for cut in cuts if first <= cut < last):
        yield Hours(first, cut), True
        first = cut + 1
    yield Hours(first, max(first, last)), False


def _opens_us(hour: int) -> int:
    return max((hour - 1) * HOUR_US + 1, DAWN_US)
