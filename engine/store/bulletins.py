"""The stored bulletins, which are numbered from 1 and never deleted."""

from collections.abc import Iterator

from zencho.engine.results.bulletins import Bulletin, Grounds, Position
from zencho.engine.store.store import Store

_COLUMNS = "region, incident, hour, time_us, level, proposed, public, raised, grounds"


def save_bulletin(store: Store, bulletin: Bulletin) -> None:
    occasion = bulletin.region, bulletin.incident, bulletin.hour, bulletin.time_us
    position = bulletin.after.level, bulletin.after.proposed, bulletin.after.public
    store.connection.execute(
        f"INSERT INTO bulletins ({_COLUMNS}) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
        (*occasion, *position, bulletin.raised, bulletin.grounds.to_json()),
    )


def read_bulletins(store: Store, region: str | None = None, last: int = -1) -> Iterator[Bulletin]:
    """Yields all bulletins in order, or a region's `last` few. The first has normal as `before`."""
    where, values = ("WHERE region = ?", (region, last)) if region else ("", (last,))
    query = f"SELECT {_COLUMNS} FROM bulletins {where} ORDER BY number DESC LIMIT ?"
    positions: dict[str, Position] = {}
    for row in reversed(store.connection.execute(query, values).fetchall()):
        name, incident, hour, time_us, level, proposed, public, raised, grounds = row
        before = positions.get(name, Position())
        after = positions[name] = Position(level, bool(proposed), public)
        yield Bulletin(
            name, incident, hour, time_us, before, after, raised, Grounds.from_json(grounds)
        )


def last_bulletin(store: Store, region: str) -> Bulletin | None:
    return [None, *read_bulletins(store, region, last=2)][-1]


def unfiled_numbers(store: Store) -> range:
    """Returns the numbers of the bulletins that the CAP folder does not have yet."""
    query = "SELECT min(number), max(number) FROM bulletins WHERE NOT filed"
    first, last = store.connection.execute(query).fetchone()
    return range(0) if first is None else range(first, last + 1)


def mark_filed(store: Store, numbers: range) -> None:
    query = "UPDATE bulletins SET filed = 1 WHERE number BETWEEN ? AND ?"
    store.connection.execute(query, (numbers[0], numbers[-1]))
