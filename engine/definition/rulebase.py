"""A checked rule base: rules, indices and the escalation ladder."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from graphlib import TopologicalSorter

from zencho.core.documents import Node
from zencho.core.hours import HOUR_US, hour_count, to_us
from zencho.engine.definition.schema import LevelEntry, RuleEntry
from zencho.engine.language.evaluator import hours_needed
from zencho.engine.language.syntax import Expression, Operation, Outcome
from zencho.engine.results.history import NORMAL


@dataclass(frozen=True, eq=False)
class Rule:
    entry: RuleEntry
    when: Expression
    unless: Expression | None
    grade: Expression | None
    node: Node

    @property
    def id(self) -> str:
        return self.entry.id

    @property
    def title(self) -> str:
        return self.entry.title or self.entry.id

    @property
    def for_hours(self) -> int:
        return max(1, hour_count(self.entry.for_))

    @property
    def keep_hours(self) -> int:
        return to_us(self.entry.keep) // HOUR_US

    @property
    def roots(self) -> list[tuple[Expression, int]]:
        """Its expressions, each with how many hours back it is read."""
        conditions = [(tree, self.for_hours - 1) for tree in (self.when, self.unless) if tree]
        return conditions + ([(self.grade, 0)] if self.grade else [])

    def parts(self) -> Iterator[Expression]:
        for root, _ in self.roots:
            yield from root.walk()


@dataclass(frozen=True, eq=False)
class Level:
    entry: LevelEntry
    when: Expression
    own_release: Expression | None
    node: Node

    @property
    def name(self) -> str:
        return self.entry.level

    @property
    def release(self) -> Expression:
        return self.own_release or Operation("not", (self.when,))

    @property
    def hold_hours(self) -> int:
        return max(1, hour_count(self.entry.hold))

    @property
    def roots(self) -> list[tuple[Expression, int]]:
        return [(tree, self.hold_hours - 1) for tree in (self.when, self.release)]


@dataclass(frozen=True, eq=False)
class RuleBase:
    rules: Mapping[str, Rule]
    """In the order in which they were written."""
    indices: tuple[str, ...]
    levels: tuple[Level, ...]

    @cached_property
    def in_order(self) -> tuple[Rule, ...]:
        """Each rule after those that it reads. Raises CycleError."""
        order = TopologicalSorter[str]()
        for name, rule in self.rules.items():
            read = (part.name for part in rule.parts() if isinstance(part, Outcome))
            order.add(name, *(other for other in read if other in self.rules))
        return tuple(self.rules[name] for name in order.static_order())

    @cached_property
    def needed(self) -> dict[Expression, int]:
        """How many hours back each part of each expression is read."""
        owners: list[Rule | Level] = [*self.rules.values(), *self.levels]
        return hours_needed(root for owner in owners for root in owner.roots)

    @property
    def longest_hold(self) -> int:
        return max((level.hold_hours for level in self.levels), default=0)

    @cached_property
    def warm_up(self) -> int:
        """How many hours before the first assessed one the rules must start, to be right then."""
        read_back = hours_needed(root for level in self.levels for root in level.roots)
        longest = 0
        for rule in reversed(self.in_order):
            readers = Outcome("rule", rule.id), Outcome("index", rule.entry.index or "")
            start = max(read_back.get(reader, 0) for reader in readers) + rule.keep_hours
            longest = max(longest, start)
            for part, back in hours_needed(rule.roots).items():
                read_back[part] = max(read_back.get(part, 0), start + back)
        return longest

    def rules_of(self, index: str) -> list[Rule]:
        return [rule for rule in self.rules.values() if rule.entry.index == index]

    def read_by(self, parts: Iterable[Expression]) -> list[Rule]:
        """The rules that these parts read, by name or through an index, directly or not."""
        read = set(parts)
        rules: list[Rule] = []
        for rule in reversed(self.in_order):
            if Outcome("rule", rule.id) in read or Outcome("index", rule.entry.index or "") in read:
                rules.append(rule)
                read.update(rule.parts())
        return rules

    def rank(self, level: str) -> int:
        """A level's place in the ladder, from 0 for normal. One that is not in it counts as 1."""
        names = [NORMAL, *(rung.name for rung in self.levels)]
        return names.index(level) if level in names else 1
