"""The feed of `fdsn:`, which follows an event service without asking more of it than need be.

Each poll asks for the last hours. Once an hour it asks for the last days, and for older events that
have been revised. An event is withdrawn if the service marks it as deleted, or if a reply for its
time no longer lists it.
"""

from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from typing import Annotated, ClassVar, Self
from urllib.parse import urlsplit

import numpy as np
from pydantic import AfterValidator, Field, model_validator

from zencho.core.arrays import BoolArray
from zencho.core.errors import Place, Problem
from zencho.core.hours import DAY_US, HOUR_US, SECOND_US
from zencho.core.options import Options, StartUs
from zencho.observations.feeds.feed import Bookmarks, Change, Restatement, SourceFeed, Unread, Visit
from zencho.observations.rows import Kind, Rows
from zencho.observations.sources import Box

_PART = "replies"
_DEFAULT_REACH_US = 730 * DAY_US
_SLICE_US = 60 * DAY_US
_FRESH_US, _RECENT_US = 3 * HOUR_US, 3 * DAY_US
_OVERLAP_US = 600 * SECOND_US
"""Allows for the service's clock, and for its cache."""
_FIRST_PAUSE_S, _LONGEST_PAUSE_S, _LONGEST_ASKED_S = 30, 900, 6 * 3600
_FAILURES_BORNE = 3


def _service(url: str) -> str:
    parts = urlsplit(url)
    if parts.scheme not in ("http", "https") or not parts.hostname:
        raise ValueError("Give the service's address, as in https://earthquake.usgs.gov.")
    if "@" in parts.netloc:
        raise ValueError("The address is shown in logs and messages, so it may hold no password.")
    return url


class FdsnKeys(Options):
    fdsn: Annotated[str, AfterValidator(_service)] | None = None
    """In place of `path`, the address of an FDSN event service."""
    box: Box | None = None
    """The area to ask the service for: `[west, east, south, north]`. It may cross 180°."""
    from_: StartUs | None = Field(None, alias="from")
    """How far back to ask the service. Default: two years before the first request."""

    @model_validator(mode="after")
    def _has_box(self) -> Self:
        if self.fdsn and not self.box:
            raise ValueError('Give the area to ask for, as in "box: [138, 141, 34, 37]".')
        return self


@dataclass(frozen=True)
class _Progress:
    """The bookmark."""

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


class FdsnFeed(SourceFeed):
    key: ClassVar[str] = "fdsn"
    keys: ClassVar[type[Options]] = FdsnKeys
    serves: ClassVar[str] = "a service"
    kinds: ClassVar[Sequence[Kind]] = ("events",)

    @property
    def name(self) -> str:
        return f"{self.source.fdsn} {','.join(f'{edge:g}' for edge in self.source.box)}"

    def has_given(self, bookmarks: Bookmarks) -> bool:
        return bool((bookmark := bookmarks.get(_PART)) and bookmark["filled"])

    def changes(self, bookmarks: Bookmarks, visit: Visit) -> Iterator[Change[Rows] | Unread]:
        now_us, from_us = visit.now_us // SECOND_US * SECOND_US, self.source.from_
        first_us = now_us - _DEFAULT_REACH_US if from_us is None else from_us
        bookmark = bookmarks.get(_PART)
        progress = _Progress(**bookmark) if bookmark else _Progress(first_us, first_us, now_us)
        resting = progress.filled and abs(now_us - progress.until_us) < visit.pause_s * SECOND_US
        if not (resting or 0 < progress.retry_us - now_us <= _LONGEST_ASKED_S * SECOND_US):
            if from_us is not None and from_us < progress.first_us:
                progress = replace(progress, first_us=from_us, until_us=from_us)
            for progress, change in self._poll(progress, now_us):  # noqa: B020
                yield replace(change, bookmark=vars(progress))
        if progress.problem:
            problems = [Problem(progress.problem, Place(self.source.fdsn))]
            lasting = progress.failures >= _FAILURES_BORNE
            yield Unread(_PART, self.source.fdsn, problems, "source" if lasting else None)

    def _poll(self, progress: _Progress, now_us: int) -> Iterator[tuple[_Progress, Change[Rows]]]:
        """After a failure it waits, twice as long each time, before it asks again."""
        from zencho.observations.feeds.fdsn_service import FeedError, Service  # httpx is slow.

        thorough = abs(now_us - progress.revised_us) >= HOUR_US
        start_us = min(progress.until_us, now_us) - (_RECENT_US if thorough else _FRESH_US)
        start_us, end_us = max(start_us, progress.first_us), now_us + _OVERLAP_US
        try:
            with closing(Service(self.source.fdsn, self.source.box, self.source)) as service:
                for first_us in range(start_us, end_us, _SLICE_US):
                    span_us = first_us, min(first_us + _SLICE_US, end_us)
                    change = _restating(service.events(*span_us), span_us)
                    progress = replace(progress, until_us=min(span_us[1], now_us))
                    yield progress, change
                if thorough:
                    since_us = min(progress.revised_us, now_us) - _OVERLAP_US
                    rows = service.revisions(progress.first_us, start_us, since_us)
                    progress = replace(progress, revised_us=now_us)
                    yield progress, _restating(rows, None)
        except FeedError as error:
            pause_s = min(_FIRST_PAUSE_S * 2 ** min(progress.failures, 10), _LONGEST_PAUSE_S)
            # Whoever starts a first run again wants it tried again.
            pause_s *= bool(progress.filled or progress.failures > 2)
            retry_us = now_us + max(pause_s, min(error.retry_after_s, _LONGEST_ASKED_S)) * SECOND_US
            failures = progress.failures + 1
            progress = replace(progress, failures=failures, retry_us=retry_us, problem=str(error))
        else:
            progress = replace(progress, filled=True, failures=0, retry_us=0, problem=None)
        yield progress, Change(_PART)


def _restating(rows: Rows | None, whole_us: tuple[int, int] | None) -> Change[Rows]:
    """A reply replaces the events with its ids, and any others of the span that it lists whole.

    An empty reply withdraws nothing: it is as likely a fault of the service.
    """
    if not rows:
        return Change(_PART)
    named, ends_us = set(rows["id"].tolist()) - {""}, (*rows.span_us, *(whole_us or ()))

    def withdraws(lost: Rows, _added: Rows) -> BoolArray:
        replaced = np.array([name in named for name in lost["id"].tolist()])
        if whole_us:
            replaced |= (lost["time"] > whole_us[0]) & (lost["time"] < whole_us[1] - SECOND_US)
        return replaced

    around_us = min(ends_us) - HOUR_US, max(ends_us) + HOUR_US
    return Change(_PART, rows, restates=Restatement(around_us, withdraws))
