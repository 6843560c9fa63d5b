"""Each change in what there is to tell of a region: to those who confirm, and to everyone else."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from urllib.parse import quote

from zencho.core.hours import format_hour
from zencho.engine.assessing.statechart import Latch
from zencho.engine.definition.rulebase import RuleBase
from zencho.engine.live.decisions import highest
from zencho.engine.results.history import NORMAL
from zencho.engine.store.store import Store
from zencho.reports.messages.grounds import Grounds

_COLUMNS = "region, incident, hour, time_us, level, proposed, public, raised, grounds"


@dataclass(frozen=True)
class Position:
    level: str = NORMAL
    proposed: bool = False
    public: str = NORMAL
    """The level for those who do not hear of proposals."""

    def seen(self, *, confirms: bool) -> tuple[str, bool]:
        """The level that one audience knows of, and whether it is only proposed."""
        return (self.level, self.proposed) if confirms else (self.public, False)

    def moved(self, latches: Mapping[str, Latch], rulebase: RuleBase) -> "Position":
        level, public = highest(latches, Latch.SET, Latch.PROPOSED), highest(latches, Latch.SET)
        proposed = level != public
        if proposed:
            # While a proposal waits for its answer, a lower level would be a false all-clear.
            public = max(public, self.public, key=rulebase.rank)
        return Position(level, proposed, public)

    def needs_attention(self, before: "Position", rulebase: RuleBase) -> bool:
        rank = rulebase.rank
        asks = self.proposed and (self.level, True) != before.seen(confirms=True)
        return (
            asks or rank(self.level) > rank(before.level) or rank(self.public) > rank(before.public)
        )


@dataclass(frozen=True)
class Bulletin:
    region: str
    incident: str
    hour: int
    """The assessment that it rests on."""
    time_us: int
    """That hour, or when a person answered its proposal."""
    before: Position
    after: Position
    raised: int
    """The hour of the region's latest raise, which is what a person acknowledges."""
    grounds: Grounds

    def is_news(self, *, confirms: bool) -> bool:
        return self.before.seen(confirms=confirms) != self.after.seen(confirms=confirms)

    def id(self, *, confirms: bool) -> str:
        """Made of the assessment alone, so that two sites give the same."""
        level, proposed = self.after.seen(confirms=confirms)
        word = re.sub(r"[^\w-]", lambda match: quote(match[0], safe=""), level)
        stamp = format_hour(self.hour)[:13].replace("-", "")
        return f"{self.incident}.{stamp}Z.{word}{'.proposed' if proposed else ''}"


def save_bulletin(store: Store, one: Bulletin) -> None:
    position = one.after.level, one.after.proposed, one.after.public
    row = one.region, one.incident, one.hour, one.time_us, *position, one.raised
    store.connection.execute(
        f"INSERT INTO bulletins ({_COLUMNS}) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
        (*row, one.grounds.to_json()),
    )


def read_bulletins(store: Store, region: str | None = None, last: int = -1) -> Iterator[Bulletin]:
    """In order: all of them, or the `last` few of a region, of which the first lacks its past."""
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
