"""Asks an FDSN event service for the events of a span, in as many requests as that takes."""

import re
from collections.abc import Iterator, Mapping
from time import monotonic

import httpx
import numpy as np

from zencho.core.errors import ZenchoError
from zencho.core.hours import SECOND_US, format_instant
from zencho.observations.catalogs.load import parse_quakeml
from zencho.observations.rows import Rows
from zencho.observations.sources import CatalogSource

PAGE_EVENTS = 1000
TIMEOUT_S = 20.0
_LONGEST_REPLY_S = 120
_LARGEST_REPLY_BYTES = 128 * 2**20
_SHORTEST_SPAN_US = 60 * SECOND_US
_TOO_MANY = re.compile(r"exceed|too (many|much|large)", re.IGNORECASE)


class FeedError(Exception):
    def __init__(self, message: str, status: int = 0, retry_after_s: int = 0) -> None:
        super().__init__(message)
        self.status, self.retry_after_s = status, retry_after_s


class _TooMuchError(FeedError):
    pass


def query_url(address: str) -> httpx.URL:
    """Completes the address of a site or its service. Parameters given with it are kept."""
    url = httpx.URL(address)
    path = url.path.rstrip("/")
    if not path.endswith("/query"):
        path = re.sub(r"/fdsnws(/event(/1)?)?$", "", path) + "/fdsnws/event/1/query"
    return url.copy_with(path=path)


def boxes(box: tuple[float, ...]) -> list[dict[str, str]]:
    """Returns a box's parameters: two sets if it crosses 180°, which services take unalike."""
    west, east, south, north = box
    if east - west >= 360:
        west, east = -180, 180
    west, east = west - 360 * (west >= 180), east - 360 * (east > 180)
    sides = [(west, east)] if west < east else [(west, 180), (-180, east)]
    names = "minlongitude", "maxlongitude", "minlatitude", "maxlatitude"
    return [
        {name: f"{edge:.10g}" for name, edge in zip(names, (*side, south, north), strict=True)}
        for side in sides
        if side[0] < side[1]
    ]


def stamp(time_us: int) -> str:
    return format_instant(time_us).removesuffix("Z")


class Service:
    def __init__(self, address: str, box: tuple[float, ...], source: CatalogSource) -> None:
        self._url, self._box, self._source = query_url(address), box, source
        self._client = httpx.Client(headers={"User-Agent": "Zencho"})

    def close(self) -> None:
        self._client.close()

    def events(self, first_us: int, last_us: int, more: Mapping[str, str] = {}) -> Rows | None:
        """Fetches the events from one whole second to another, each once."""
        pages = [
            page
            for box in boxes(self._box)
            for page in self._pages(first_us, last_us, {**box, **more})
        ]
        if not pages:
            return None
        rows = Rows.concat(pages)
        keys = [name or time for name, time in zip(rows["id"], rows["time"].tolist(), strict=True)]
        return rows.where(np.array(sorted({key: row for row, key in enumerate(keys)}.values())))

    def revisions(self, first_us: int, last_us: int, since_us: int) -> Rows | None:
        """Fetches the events of a span that were revised or deleted after `since_us`.

        Both parameters for that are optional, and a service that lacks one replies 400.
        """
        since = {"updatedafter": stamp(since_us)}
        for asked in (since | {"includedeleted": "true"}, since) if last_us > first_us else ():
            try:
                return self.events(first_us, last_us, asked)
            except FeedError as error:
                if error.status not in (400, 422, 501):
                    raise
        return None

    def _pages(self, first_us: int, last_us: int, asked: dict[str, str]) -> Iterator[Rows]:
        """Each page starts at the time at which the last one ended.

        Counting on by `offset` would pass over an event whenever an earlier one is deleted
        meanwhile, so that is kept for a second that fills a page by itself.
        """
        offset, previous = 1, list[str]()
        while True:
            span = {"starttime": stamp(first_us), "endtime": stamp(last_us), "orderby": "time-asc"}
            span |= {"limit": str(PAGE_EVENTS)} | ({"offset": str(offset)} if offset > 1 else {})
            try:
                page, count = self._page(asked | span)
            except _TooMuchError:
                if last_us - first_us < _SHORTEST_SPAN_US:
                    raise
                middle_us = (first_us + last_us) // (2 * SECOND_US) * SECOND_US
                yield from self._pages(first_us, middle_us, asked)
                yield from self._pages(middle_us, last_us, asked)
                return
            if page:
                yield page
            if not page or count < PAGE_EVENTS:
                return
            if offset > 1 and page["id"].tolist() == previous:
                raise FeedError("the service gives the same page again and again")
            ends_us, previous = page.span_us[1] // SECOND_US * SECOND_US, page["id"].tolist()
            first_us, offset = (ends_us, 1) if ends_us > first_us else (first_us, offset + count)

    def _page(self, asked: dict[str, str]) -> tuple[Rows | None, int]:
        """Fetches the events, and counts how many the reply listed, with or without an origin."""
        status, body, retry_after = self._get(self._url.copy_merge_params(asked))
        if status == 204 or (status == 404 and self._url.params.get("nodata") == "404"):
            return None, 0
        if status != 200:
            reason = " ".join(re.sub(r"<[^>]*>", " ", body[:2000].decode(errors="replace")).split())
            too_much = status == 413 or (status == 400 and _TOO_MANY.search(reason))
            mend = " Check its address." if status == 404 else ""
            raise (_TooMuchError if too_much else FeedError)(
                f"the service replies {status} ({reason[:200] or 'no reason given'}).{mend}",
                status,
                int(retry_after) if retry_after.isdecimal() else 0,
            )
        if not body.strip():
            return None, 0
        try:
            rows = Rows.of_events(parse_quakeml(body, "the reply", self._source))
        except ZenchoError as error:
            raise FeedError(f"its reply cannot be read: {error.problems[0].message}") from None
        return rows, len(re.findall(rb"<(?:\w+:)?event[\s>]", body))

    def _get(self, url: httpx.URL) -> tuple[int, bytes, str]:
        deadline, body = monotonic() + _LONGEST_REPLY_S, bytearray()
        try:
            with self._client.stream("GET", url, timeout=TIMEOUT_S, follow_redirects=True) as reply:
                for block in reply.iter_bytes():
                    body += block
                    if len(body) > _LARGEST_REPLY_BYTES or monotonic() > deadline:
                        raise FeedError("its reply does not come to an end.")
                return reply.status_code, bytes(body), reply.headers.get("Retry-After", "")
        except httpx.TimeoutException:
            raise FeedError(f"the service gives no answer within {TIMEOUT_S:g} s.") from None
        except httpx.HTTPError as error:
            raise FeedError(f"the service cannot be reached ({error}).") from None
