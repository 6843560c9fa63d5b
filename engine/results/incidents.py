"""An incident opens when a region leaves normal, and closes when it returns."""

import hashlib
import re
from collections.abc import Iterable
from dataclasses import dataclass

from zencho.core.hours import HOUR_US, format_compact, format_hour
from zencho.engine.definition.rulebase import RuleBase
from zencho.engine.results.history import NORMAL, LevelChange


@dataclass(frozen=True)
class Incident:
    changes: tuple[LevelChange, ...]

    @property
    def region(self) -> str:
        return self.changes[0].region

    @property
    def opened(self) -> int:
        return self.changes[0].hour

    @property
    def closed(self) -> int | None:
        return self.changes[-1].hour if self.changes[-1].after == NORMAL else None

    @property
    def id(self) -> str:
        """The same wherever it is assessed, and safe as a file's name: noto-20240101T08Z."""
        name = re.sub(r"[^\w.-]|^\.", "_", self.region)[:60]
        if name != self.region:
            name += "-" + hashlib.sha256(self.region.encode()).hexdigest()[:6]
        return f"{name}-{format_compact(self.opened * HOUR_US)[:11]}Z"

    def data(self, rulebase: RuleBase) -> dict[str, object]:
        """Returns its form in JSON, with its highest level."""
        closed = None if self.closed is None else format_hour(self.closed)
        span = {"opened": format_hour(self.opened), "closed": closed}
        return {"id": self.id, "region": self.region, **span, "level": self.peak(rulebase).after}

    def peak(self, rulebase: RuleBase) -> LevelChange:
        """Returns the first change to its highest level."""
        return max(self.changes, key=lambda change: rulebase.rank(change.after))


def find_incidents(changes: Iterable[LevelChange]) -> list[Incident]:
    """Groups changes, which are in order of time, into incidents in order of opening."""
    found: list[list[LevelChange]] = []
    running: dict[str, list[LevelChange]] = {}
    for change in changes:
        if change.region not in running:
            found.append(running.setdefault(change.region, []))
        running[change.region].append(change)
        if change.after == NORMAL:
            del running[change.region]
    return [Incident(tuple(changes)) for changes in found]


def change_at(changes: Iterable[LevelChange], region: str, hour: int) -> LevelChange | None:
    """Returns the change that put the region at the level that it has at this hour."""
    earlier = [change for change in changes if change.region == region and change.hour <= hour]
    return earlier[-1] if earlier else None
