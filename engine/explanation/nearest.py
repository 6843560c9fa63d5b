"""The smallest change of values that would turn a condition the other way.

A comparison's distance is the gap between its sides as a share of the larger, so 18 events of the
20 needed is nearer than a ratio of 2 against 5. It ranks changes, and is no probability.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

from zencho.engine.explanation.clauses import Clause
from zencho.engine.explanation.parts import CONDITION_WINDOWS, action_of
from zencho.engine.language.functions import REDUCERS
from zencho.engine.language.syntax import COMPARISONS, Constant, Outcome

# Waiting for data that is not there is further off than any change in data that is.
_UNKNOWN = 10.0


@dataclass(frozen=True)
class Need:
    """A clause that would have to become true, or false."""

    clause: Clause
    wanted: bool

    def text(self, region: str) -> str:
        """Writes the expression, after its channel or cell if it is not the region's."""
        subject, node = self.clause.subject, self.clause.node
        return str(node) if subject == region else f"{subject}: {node}"


@dataclass(frozen=True)
class Way:
    """Clauses that must all turn, and the sum of their distances."""

    distance: float = 0.0
    needs: tuple[Need, ...] = ()

    def __add__(self, other: "Way") -> "Way":
        return Way(self.distance + other.distance, self.needs + other.needs)


NO_WAY = Way(math.inf)
WayOfRule = Callable[[str, str, bool], Way]
"""Finds the way for a rule, given its id, a region and whether it should fire."""


def way_to(clause: Clause, wanted: bool, rule_way: WayOfRule) -> Way:
    """Finds the nearest change of values after which the clause is `wanted`."""
    node = clause.node
    if clause.value is wanted:
        return Way()
    if isinstance(node, Outcome):
        return rule_way(node.name, clause.subject, wanted)
    if (action := action_of(node)) in COMPARISONS:
        return _comparison(clause, wanted, rule_way)
    if action in ("and", "or", "not", *CONDITION_WINDOWS):
        ways = [way_to(part, wanted ^ (action == "not"), rule_way) for part in clause.parts]
        needs_all = (action != "or") == wanted
        way = (
            sum(ways, Way())
            if needs_all
            else min(ways, key=lambda way: way.distance, default=NO_WAY)
        )
        if way.needs:
            return way
    return Way(1.0 if clause.value is not None else _UNKNOWN, (Need(clause, wanted),))


def _comparison(clause: Clause, wanted: bool, rule_way: WayOfRule) -> Way:
    needs = (Need(clause, wanted),)
    parts = {part.node: part.value for part in clause.parts}
    left, right = (
        side.value if isinstance(side, Constant) else parts.get(side)
        for side in clause.node.children
    )
    if left is None or right is None:
        return Way(_UNKNOWN, needs)
    gap = abs(left - right)
    counted = clause.parts[0] if len(clause.parts) == 1 else None
    reducer = REDUCERS.get(action_of(counted.node)) if counted else None
    if counted and counted.value is not None and gap and reducer and "condition" in reducer.takes:
        more = counted.value < max(left, right)
        ways = [way_to(part, more, rule_way) for part in counted.parts if part.value is not more]
        chosen = sorted(ways, key=lambda way: way.distance)[: math.ceil(gap)]
        return sum(chosen, Way(0.0, needs)) if len(chosen) >= gap else Way(_UNKNOWN, needs)
    return Way(1.0 if math.isinf(gap) else gap / max(abs(left), abs(right), 1e-300), needs)
