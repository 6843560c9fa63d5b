"""What each route is owed. A letter waits here until its server has taken it."""

from collections.abc import Iterable
from dataclasses import astuple, dataclass
from typing import Literal

from zencho.engine.definition.notify_options import Kind
from zencho.engine.store.store import Store

_COLUMNS = "id, kind, region, title, body, time_us, rank, raised, request"


@dataclass(frozen=True)
class Letter:
    id: str
    kind: Kind
    region: str | None
    title: str
    body: str
    time_us: int
    """The time of the event that it reports."""
    rank: int = 0
    """The rank of the level that it announces."""
    raised: int | None = None
    """While that level stands, the hour that a person has to acknowledge."""
    request: str = ""
    """What the reader should do, unless a later letter has overtaken this one."""

    @property
    def text(self) -> str:
        return f"{self.body}\n{self.request}".rstrip()


@dataclass(frozen=True)
class Backlog:
    """The letters that a route's server has not taken."""

    route: str
    count: int
    since_us: int
    failure: str
    """Why, in words that hold nothing of the route's address."""


def post(store: Store, route: str, letter: Letter, now_us: int) -> None:
    store.connection.execute(
        f"INSERT OR IGNORE INTO outbox (route, made_us, {_COLUMNS})"
        " VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
        (route, now_us, *astuple(letter)),
    )


def is_new_notice(store: Store, notice_id: str, now_us: int) -> bool:
    """Notes that an occasion is being told of, and says whether that is the first time."""
    query = "INSERT OR IGNORE INTO notices VALUES (?, ?)"
    return bool(store.connection.execute(query, (notice_id, now_us)).rowcount)


def letter_count(store: Store) -> int:
    """Returns how many letters have ever been posted."""
    return int(store.connection.execute("SELECT max(number) FROM outbox").fetchone()[0] or 0)


def waiting(store: Store) -> dict[str, list[Letter]]:
    """Returns the letters that have not gone, by route and oldest first."""
    query = f"SELECT route, {_COLUMNS} FROM outbox WHERE state = 'waiting' ORDER BY number"
    found: dict[str, list[Letter]] = {}
    for route, *row in store.connection.execute(query):
        found.setdefault(route, []).append(Letter(*row))
    return found


def backlogs(store: Store) -> list[Backlog]:
    rows = store.connection.execute(
        "SELECT route, count(*), min(made_us), max(failure) FROM outbox"
        " WHERE failure IS NOT NULL AND state = 'waiting' GROUP BY route"
    )
    return [Backlog(*row) for row in rows]


def close(
    store: Store,
    route: str,
    letters: Iterable[Letter],
    state: Literal["sent", "dropped"],
    now_us: int,
) -> None:
    store.connection.executemany(
        "UPDATE outbox SET state = ?, done_us = ?, failure = NULL WHERE route = ? AND id = ?",
        [(state, now_us, route, letter.id) for letter in letters],
    )


def note_failure(store: Store, route: str, letters: Iterable[Letter], failure: str) -> None:
    store.connection.executemany(
        "UPDATE outbox SET failure = ? WHERE route = ? AND id = ?",
        [(failure, route, letter.id) for letter in letters],
    )


def leave_to_primary(store: Store, made_by_us: int, assessed_us: int, now_us: int) -> None:
    """Gives up the letters written by `made_by_us`, except those on levels after `assessed_us`."""
    store.connection.execute(
        "UPDATE outbox SET state = 'left', done_us = ? WHERE state = 'waiting' AND made_us <= ?"
        " AND (kind != 'level' OR time_us <= ?)",
        (now_us, made_by_us, assessed_us),
    )


def last_level_letter(store: Store, route: str, region: str) -> tuple[Letter, int | None] | None:
    """Returns the latest letter on a region's level, and when it last went, if it has."""
    row = store.connection.execute(
        f"SELECT {_COLUMNS}, done_us FROM outbox"
        " WHERE route = ? AND kind = 'level' AND region = ? ORDER BY number DESC LIMIT 1",
        (route, region),
    ).fetchone()
    return row and (Letter(*row[:-1]), row[-1])
