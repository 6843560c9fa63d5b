"""Each change in what there is to tell of a region: to those who confirm, and to everyone else."""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from urllib.parse import quote

from zencho.core.hours import HOUR_US, format_compact
from zencho.engine.assessing.statechart import Latch
from zencho.engine.definition.rulebase import RuleBase
from zencho.engine.live.decisions import highest
from zencho.engine.results.history import NORMAL


@dataclass(frozen=True)
class Reason:
    """A firing rule."""

    rule: str
    stale: bool
    unchecked: bool
    values: Sequence[str] = ()
    """Its comparisons, each with the value that met it."""


@dataclass(frozen=True)
class Grounds:
    """Why a region is at its level, in a form that can be stored and put into any language."""

    reasons: tuple[Reason, ...] = ()
    unknown: int = 0
    """How many of the region's `total` rules could not be decided."""
    total: int = 0
    conditions: dict[str, list[str]] = field(default_factory=dict)
    """By level, its comparisons and their values."""
    answer: Sequence[str] = ()
    """If a person brought the change: confirm or reject, who, and why."""

    def to_json(self) -> str:
        return json.dumps(asdict(self), ensure_ascii=False)

    @classmethod
    def from_json(cls, text: str) -> "Grounds":
        data = json.loads(text)
        return cls(**data | {"reasons": tuple(Reason(**keys) for keys in data["reasons"])})


@dataclass(frozen=True)
class Position:
    level: str = NORMAL
    proposed: bool = False
    public: str = NORMAL
    """The level for those who do not hear of proposals."""

    def seen(self, *, confirms: bool) -> tuple[str, bool]:
        """Returns the level that one audience knows of, and whether it is only proposed."""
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
        """Returns a message's id. It rests on the assessment alone, so two sites give the same."""
        level, proposed = self.after.seen(confirms=confirms)
        word = re.sub(r"[^\w-]", lambda match: quote(match[0], safe=""), level)
        stamp = format_compact(self.hour * HOUR_US)[:11]
        return f"{self.incident}.{stamp}Z.{word}{'.proposed' if proposed else ''}"
