"""From files of positions in any format to each station's track, over the spans that are wanted."""

import os
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import tzinfo
from pathlib import Path

import numpy as np

from zencho.core.compression import first_block
from zencho.core.errors import Place, Problem, ZenchoError
from zencho.core.hours import DAY_US
from zencho.core.text import read_text
from zencho.observations.positions import geonet, miniseed, rtklib, tabular
from zencho.observations.positions.columns import metres_in
from zencho.observations.positions.source import PositionSource
from zencho.observations.positions.stations import Stations
from zencho.observations.positions.track import Track, join
from zencho.observations.series.formats import archives
from zencho.observations.series.reading import text_head
from zencho.observations.series.source import SeriesOptions

Span = tuple[int, int]
"""First and last instant, both included."""

_END_BYTES = 4096
_TEXTS = {"rtklib": rtklib, "geonet_epochs": geonet}
_covered: dict[tuple[Path, PositionSource, tzinfo], tuple[tuple[int, int], Span]] = {}
"""The span of each file that has been read, with its size and time: a year of files is not read
again for each earthquake."""


@dataclass(frozen=True, eq=False)
class PositionFiles:
    sources: Sequence[PositionSource]
    stations: Stations
    zone: tzinfo
    """For times that carry none."""
    on_bad_file: Callable[[Problem], None] | None = None
    """Hears of a file that cannot be read, so that the rest still count. Default: an error."""
    on_assumed_zone: Callable[[Path], None] = lambda _path: None

    def read(self, spans: Sequence[Span]) -> list[Track]:
        """The usable epochs within any of the spans, by station."""
        return self._joined(list(self._pieces(spans)))

    def read_each(self, spans: Sequence[Span]) -> Iterator[list[Track]]:
        """What `read` gives for each span by itself, from one pass over the files."""
        pieces = list(self._pieces(spans))
        for span in spans:
            yield self._joined([one.cut([span]) for one in pieces if _overlap(one.covers, [span])])

    def _pieces(self, spans: Sequence[Span]) -> Iterator["_Piece"]:
        for source in self.sources:
            for path in source.files():
                try:
                    yield from self._of_file(path, source, spans)
                except FileNotFoundError:
                    continue  # Rotated away since it was listed.
                except ZenchoError as error:
                    self._failed(error)

    def _of_file(self, path: Path, source: PositionSource, spans: Sequence[Span]) -> list["_Piece"]:
        status, key = path.stat(), (path, source, self.zone)
        state = (status.st_size, status.st_mtime_ns)
        known_state, covers = _covered.get(key, (None, (0, 0)))
        if known_state != state:
            # A file holds nothing from after it was written. The day allows for a wrong clock.
            covers = -(2**62), status.st_mtime_ns // 1000 + DAY_US
            if status.st_size > 4 * _END_BYTES and _overlap(covers, spans):
                covers = _span_of_ends(path, source) or covers
        if not status.st_size or not _overlap(covers, spans):
            return []
        tracks = [track for track in self._tracks(path, source) if len(track)]
        covers = _span(tracks) or (0, 0)
        _covered[key] = state, covers
        pieces = (_Piece(track, Place(path), covers).cut(spans) for track in tracks)
        return list(pieces) if _overlap(covers, spans) else []

    def _joined(self, pieces: list["_Piece"]) -> list[Track]:
        """A station that a file of that time names is listed, even if it has no usable epoch."""
        parts = defaultdict(list)
        for piece in pieces:
            parts[piece.track.station].append((piece.track, piece.place))
        tracks = []
        for station in sorted(parts):
            try:
                tracks.append(self._placed(join(parts[station])))
            except ZenchoError as error:
                self._failed(error)
        return tracks

    def _tracks(self, path: Path, source: PositionSource) -> Iterator[Track]:
        try:
            first_block(path)
        except ZenchoError:
            if not archives.is_tar(path):
                raise
            for name, copy in archives.members(path):
                try:
                    yield from self._tracks(copy, source)
                except ZenchoError as error:
                    label = Path(f"{path}/{name}")
                    raise ZenchoError(
                        *(archives.renamed(p, label) for p in error.problems)
                    ) from None
            return
        name = source.format or position_format(path, source.encoding)
        if name == "miniseed":
            scale = metres_in(source.unit) if source.unit else None
            yield from miniseed.tracks(path, scale, self.stations.metres_per_count)
        elif name in _TEXTS:
            options = SeriesOptions(station=source.station, timezone=source.timezone)
            yield from _TEXTS[name].tracks(read_text(path, source.encoding), path, options)
        else:
            yield from tabular.tracks(path, source, self.zone, lambda: self.on_assumed_zone(path))

    def _placed(self, track: Track) -> Track:
        if np.isnan(track.latitude) and (place := self.stations.places.get(track.station)):
            return replace(track, latitude=place[0], longitude=place[1])
        return track

    def _failed(self, error: ZenchoError) -> None:
        if self.on_bad_file is None:
            raise error
        for problem in error.problems:
            self.on_bad_file(problem)


def position_format(path: Path, encoding: str | None = None) -> str:
    if miniseed.matches(first_block(path)):
        return "miniseed"
    head = text_head(path, encoding)
    found = (name for name, module in _TEXTS.items() if module.matches(head))
    return next(found, "rtklib" if head.startswith("% program") else "csv")


def holds_positions(path: Path) -> bool:
    """Whether it is plainly a series of positions, and no table of offsets."""
    if archives.is_tar(path) or position_format(path) != "csv":
        return True
    return tabular.has_epochs(path)


@dataclass(frozen=True, eq=False)
class _Piece:
    track: Track
    place: Place
    covers: Span
    """That of its whole file."""

    def cut(self, spans: Sequence[Span]) -> "_Piece":
        times, rough = self.track.time_us, self.track.rough
        wanted = np.any([(times >= first) & (times <= last) for first, last in spans], axis=0)
        return replace(self, track=self.track[wanted if rough is None else wanted & ~rough])


def _span_of_ends(path: Path, source: PositionSource) -> Span | None:
    """That of a plain solution file, from its first and last lines: most need no more reading."""
    with path.open("rb") as file:
        head = file.read(_END_BYTES).rpartition(b"\n")[0]
        file.seek(-_END_BYTES, os.SEEK_END)
        text = b"\n".join([head, file.read().partition(b"\n")[2]]).decode(errors="replace")
    options = SeriesOptions(timezone=source.timezone)
    for module in _TEXTS.values():
        if module.matches(text):
            with suppress(ZenchoError):  # Reading it whole will name the line.
                return _span(list(module.tracks(text, path, options)))
    return None


def _span(tracks: Sequence[Track]) -> Span | None:
    times = [int(end(track.time_us)) for track in tracks for end in (np.min, np.max)]
    return (min(times), max(times)) if times else None


def _overlap(span: Span, others: Sequence[Span]) -> bool:
    return any(first <= span[1] and last >= span[0] for first, last in others)
