"""Keeps the archive abreast of an FDSN event service, without asking more of it than need be.

Each poll asks for the last hours. Once an hour it asks for the last days, and for older events that
have been revised. An event is withdrawn if the service marks it as deleted, or if a reply for its
time no longer lists it.
"""

from dataclasses import astuple, dataclass, replace

import httpx
import numpy as np

from zencho.core.hours import DAY_US, HOUR_US, SECOND_US
from zencho.observations.archive import files
from zencho.observations.archive.archive import Archive
from zencho.observations.archive.rows import Rows, shared
from zencho.observations.feeds.fdsn import FeedError, Service, stamp
from zencho.observations.sources import CatalogSource

_DEFAULT_REACH_US = 730 * DAY_US
_SLICE_US = 60 * DAY_US
_FRESH_US, _RECENT_US = 3 * HOUR_US, 3 * DAY_US
_OVERLAP_US = 600 * SECOND_US
"""Allows for the service's clock, and for its cache."""
_FIRST_PAUSE_S, _LONGEST_PAUSE_S, _LONGEST_ASKED_S = 30, 900, 6 * 3600


@dataclass(frozen=True)
class FeedState:
    """A row of the table `feeds`."""

    source: int
    first_us: int
    until_us: int
    """All from `first_us` to here has been fetched."""
    revised_us: int
    """When revisions were last asked for."""
    filled: bool = False
    """Whether it has ever caught up with the present."""
    failures: int = 0
    retry_us: int = 0
    problem: str | None = None


def feed_state(archive: Archive, source: int) -> FeedState | None:
    row = archive.index.execute("SELECT * FROM feeds WHERE source = ?", (source,)).fetchone()
    return FeedState(*row) if row else None


def poll(archive: Archive, id_: int, source: CatalogSource, now_us: int) -> FeedState:
    """After a failure it waits, twice as long each time, before it asks again."""
    now_us = now_us // SECOND_US * SECOND_US
    first_us = now_us - _DEFAULT_REACH_US if source.from_ is None else source.from_
    state = feed_state(archive, id_) or FeedState(id_, first_us, first_us, now_us)
    if source.from_ is not None and source.from_ < state.first_us:
        state = replace(state, first_us=source.from_, until_us=source.from_)
    if 0 < state.retry_us - now_us <= _LONGEST_ASKED_S * SECOND_US:
        return state
    with httpx.Client(headers={"User-Agent": "Zencho"}) as client:
        feed = _Feed(archive, Service(source, client), state, now_us)
        try:
            feed.catch_up()
        except FeedError as error:
            pause_s = min(_FIRST_PAUSE_S * 2 ** min(state.failures, 10), _LONGEST_PAUSE_S)
            # Whoever starts a first run again wants it tried again.
            pause_s = max(
                pause_s * bool(state.filled or state.failures > 2),
                min(error.retry_after_s, _LONGEST_ASKED_S),
            )
            feed.state = replace(
                feed.state,
                failures=state.failures + 1,
                retry_us=now_us + pause_s * SECOND_US,
                problem=str(error),
            )
        else:
            feed.state = replace(feed.state, filled=True, failures=0, retry_us=0, problem=None)
    feed.save()
    return feed.state


@dataclass
class _Feed:
    archive: Archive
    service: Service
    state: FeedState
    now_us: int

    def catch_up(self) -> None:
        state = self.state
        thorough = abs(self.now_us - state.revised_us) >= HOUR_US
        start_us = min(state.until_us, self.now_us) - (_RECENT_US if thorough else _FRESH_US)
        start_us = max(start_us, state.first_us)
        end_us = self.now_us + _OVERLAP_US
        for first_us in range(start_us, end_us, _SLICE_US):
            span_us = first_us, min(first_us + _SLICE_US, end_us)
            rows = self.service.events(*span_us)
            self.state = replace(self.state, until_us=min(span_us[1], self.now_us))
            self._keep(rows, span_us)
        if thorough:
            rows = self._revisions(start_us) if start_us > state.first_us else None
            self.state = replace(self.state, revised_us=self.now_us)
            self._keep(rows, None)

    def _revisions(self, until_us: int) -> Rows | None:
        """Both parameters are optional, and a service that lacks one replies 400."""
        since = {"updatedafter": stamp(min(self.state.revised_us, self.now_us) - _OVERLAP_US)}
        for asked in (since | {"includedeleted": "true"}, since):
            try:
                return self.service.events(self.state.first_us, until_us, asked)
            except FeedError as error:
                if error.status not in (400, 422, 501):
                    raise
        return None

    def _keep(self, rows: Rows | None, whole_us: tuple[int, int] | None) -> None:
        """An empty reply withdraws nothing: it is as likely a fault of the service."""
        with self.archive.arriving(self.now_us):
            self.save()
            if not rows:
                return
            file = files.file_at(self.archive, self.state.source, "replies")
            ends_us = (*rows.span_us, *(whole_us or ()))
            around_us = min(ends_us) - HOUR_US, max(ends_us) + HOUR_US
            files.save_file(self.archive, replace(file, first_us=self.state.first_us))
            if held := self.archive.read("events", span_us=around_us, file=file.id):
                kept, old = shared(held, rows, rows.columns)
                named = set(rows["id"].tolist()) - {""}
                gone = np.array([name in named for name in held["id"].tolist()])
                if whole_us:
                    gone |= (held["time"] > whole_us[0]) & (held["time"] < whole_us[1] - SECOND_US)
                self.archive.withdraw("events", held.where(gone & ~kept))
                rows = rows.where(~old)
            self.archive.add("events", rows, file.id)

    def save(self) -> None:
        query = "REPLACE INTO feeds VALUES (?, ?, ?, ?, ?, ?, ?, ?)"
        self.archive.index.execute(query, astuple(self.state))
