"""The feed of high-rate GNSS position files, and the stations' tracks that are joined from it.

A network's positions are too many to archive: a hundred million epochs a day. So they stay in their
files, and this feed gives only the spans that are asked for, each time that they are.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import tzinfo
from functools import partial
from pathlib import Path

import numpy as np

from zencho.core.errors import Place, Warn, ZenchoError
from zencho.core.hours import DAY_US
from zencho.observations.channels import DAWN_US
from zencho.observations.feeds.feed import Bookmark, Change, Feed, Unread, Visit
from zencho.observations.feeds.snapshots import file_status
from zencho.observations.positions.reading import Span, read_tracks, span_of, span_of_ends
from zencho.observations.positions.source import PositionSource
from zencho.observations.positions.stations import StationPlaces
from zencho.observations.positions.track import PositionTrack, join

_bookmarks: dict[tuple[PositionSource, tzinfo], dict[str, Bookmark]] = defaultdict(dict)
"""They last as long as the process, so that a year of files is not read for each earthquake."""


@dataclass(frozen=True, eq=False)
class PositionFeed(Feed[list[PositionTrack], Mapping[str, Bookmark]]):
    """Each file is a part, and its bookmark says which span it covers."""

    source: PositionSource
    read: Callable[[Path], Iterator[PositionTrack]]
    spans: Sequence[Span]

    def changes(
        self, bookmarks: Mapping[str, Bookmark], visit: Visit
    ) -> Iterator[Change[list[PositionTrack]] | Unread]:
        for path in self.source.files():
            try:
                with suppress(FileNotFoundError):  # It was rotated away since it was listed.
                    yield from self._of_file(path, bookmarks.get(str(path), {}))
            except ZenchoError as error:
                yield Unread(str(path), str(path), error.problems, "bad_file")

    def _of_file(self, path: Path, known: Bookmark) -> Iterator[Change[list[PositionTrack]]]:
        status = path.stat()
        # A file holds nothing from after it was written. The day allows for a wrong clock.
        covers = DAWN_US, status.st_mtime_ns // 1000 + DAY_US
        if known.get("status") == file_status(status):
            covers = known["covers"]
        elif _overlap(covers, self.spans):
            covers = span_of_ends(path, self.source) or covers
        if status.st_size and _overlap(covers, self.spans):
            tracks = [track for track in self.read(path) if len(track)]
            bookmark = {"status": file_status(status), "covers": span_of(tracks) or (0, 0)}
            yield Change(str(path), [_cut(track, self.spans) for track in tracks], bookmark)


@dataclass(frozen=True, eq=False)
class PositionFiles:
    sources: Sequence[PositionSource]
    stations: StationPlaces
    zone: tzinfo
    """For times that carry none."""
    on_bad_file: Warn | None = None
    """Hears of a file that cannot be read, so that the rest still count. Default: an error."""
    on_assumed_zone: Callable[[Path], None] = lambda _path: None

    def read(self, spans: Sequence[Span]) -> list[PositionTrack]:
        """Returns the usable epochs within any of the spans, by station."""
        return self._joined(self._changes(spans), spans)

    def read_each(self, spans: Sequence[Span]) -> Iterator[list[PositionTrack]]:
        """Yields what `read` gives for each span by itself, from one pass over the files."""
        changes = self._changes(spans)
        return (self._joined(changes, [span]) for span in spans)

    def _changes(self, spans: Sequence[Span]) -> list[Change[list[PositionTrack]]]:
        changes = []
        for source in self.sources:
            bookmarks = _bookmarks[source, self.zone]
            read = partial(read_tracks, source, self.stations, self.zone, self.on_assumed_zone)
            for news in PositionFeed(source, read, spans).changes(bookmarks, Visit(0)):
                if isinstance(news, Unread):
                    self._failed(ZenchoError(*news.problems))
                else:
                    bookmarks[news.part] = news.bookmark or {}
                    changes.append(news)
        return changes

    def _joined(
        self, changes: list[Change[list[PositionTrack]]], spans: Sequence[Span]
    ) -> list[PositionTrack]:
        """A station that a file of that time names is listed, even if it has no usable epoch."""
        pieces, tracks = defaultdict(list), []
        for change in changes:
            if change.bookmark and _overlap(change.bookmark["covers"], spans):
                for track in change.content or ():
                    pieces[track.station].append((_cut(track, spans), Place(Path(change.part))))
        for station in sorted(pieces):
            try:
                tracks.append(self._placed(join(pieces[station])))
            except ZenchoError as error:
                self._failed(error)
        return tracks

    def _placed(self, track: PositionTrack) -> PositionTrack:
        if np.isnan(track.latitude) and (place := self.stations.places.get(track.station)):
            return replace(track, latitude=place[0], longitude=place[1])
        return track

    def _failed(self, error: ZenchoError) -> None:
        if self.on_bad_file is None:
            raise error
        for problem in error.problems:
            self.on_bad_file(problem)


def _cut(track: PositionTrack, spans: Sequence[Span]) -> PositionTrack:
    """Keeps the usable epochs within any of the spans."""
    times, rough = track.time_us, track.rough
    wanted = np.any([(times >= first) & (times <= last) for first, last in spans], axis=0)
    return track[wanted if rough is None else wanted & ~rough]


def _overlap(span: Span, others: Sequence[Span]) -> bool:
    return any(first <= span[1] and last >= span[0] for first, last in others)
