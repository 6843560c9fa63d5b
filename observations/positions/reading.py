"""From files of positions in any format to their tracks."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from datetime import tzinfo
from pathlib import Path

import numpy as np

from zencho.core.compression import first_block
from zencho.core.errors import ZenchoError
from zencho.core.text import read_text
from zencho.observations.positions import geonet, miniseed, rtklib, tabular
from zencho.observations.positions.columns import metres_in
from zencho.observations.positions.source import PositionSource
from zencho.observations.positions.stations import StationPlaces
from zencho.observations.positions.track import PositionTrack
from zencho.observations.series.formats import archives
from zencho.observations.series.reading import text_head
from zencho.observations.series.source import SeriesOptions

Span = tuple[int, int]
"""First and last instant, both included."""

_END_BYTES = 4096
_TEXTS = {"rtklib": rtklib, "geonet_epochs": geonet}


def read_tracks(
    source: PositionSource,
    stations: StationPlaces,
    zone: tzinfo,
    on_assumed_zone: Callable[[Path], None],
    path: Path,
) -> Iterator[PositionTrack]:
    """Yields every track of a file, or of a tar archive. `zone` is for times that carry none."""
    try:
        first_block(path)
    except ZenchoError:
        if not archives.is_tar(path):
            raise
        for name, copy in archives.members(path):
            try:
                yield from read_tracks(source, stations, zone, on_assumed_zone, copy)
            except ZenchoError as error:
                label = Path(f"{path}/{name}")
                raise ZenchoError(*(archives.renamed(p, label) for p in error.problems)) from None
        return
    name = source.format or _format_of(path, source.encoding)
    if name == "miniseed":
        scale = metres_in(source.unit) if source.unit else None
        yield from miniseed.tracks(path, scale, stations.metres_per_count)
    elif name in _TEXTS:
        options = SeriesOptions(station=source.station, timezone=source.timezone)
        yield from _TEXTS[name].tracks(read_text(path, source.encoding), path, options)
    else:
        yield from tabular.tracks(path, source, zone, on_assumed_zone)


def _format_of(path: Path, encoding: str | None = None) -> str:
    if miniseed.matches(first_block(path)):
        return "miniseed"
    head = text_head(path, encoding)
    found = (name for name, module in _TEXTS.items() if module.matches(head))
    return next(found, "rtklib" if head.startswith("% program") else "csv")


def holds_positions(path: Path) -> bool:
    """Whether it is plainly a series of positions, and no table of offsets."""
    return archives.is_tar(path) or _format_of(path) != "csv" or tabular.has_epochs(path)


def span_of_ends(path: Path, source: PositionSource) -> Span | None:
    """Returns the span of a long, plain solution file from its first and last lines alone."""
    if path.stat().st_size <= 4 * _END_BYTES:
        return None
    with path.open("rb") as file:
        head = file.read(_END_BYTES).rpartition(b"\n")[0]
        file.seek(-_END_BYTES, os.SEEK_END)
        text = b"\n".join([head, file.read().partition(b"\n")[2]]).decode(errors="replace")
    options = SeriesOptions(timezone=source.timezone)
    for module in _TEXTS.values():
        if module.matches(text):
            with suppress(ZenchoError):  # Reading it whole will name the line.
                return span_of(list(module.tracks(text, path, options)))
    return None


def span_of(tracks: Sequence[PositionTrack]) -> Span | None:
    times = [int(end(track.time_us)) for track in tracks for end in (np.min, np.max)]
    return (min(times), max(times)) if times else None
