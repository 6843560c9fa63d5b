"""The spans over which rules fired."""

from dataclasses import dataclass
from itertools import chain

from zencho.core.hours import Hours
from zencho.engine.assessing.rule_state import State, has
from zencho.engine.results.findings import Findings
from zencho.engine.results.history import History
from zencho.engine.results.tracks import Track


@dataclass(frozen=True)
class Firing:
    rule: str
    region: str
    hours: Hours


def spans(
    history: History, rule: str, regions: tuple[str, ...], hours: Hours, flag: State
) -> list[Firing]:
    """The unbroken spans in which the rule's state has the flag, cut to `hours`."""
    states = history.read(Track.RULE.of(rule), regions, hours)
    steps = states.having(has(states.value, flag))
    on = steps.value > 0
    rows = zip(*(part[on].tolist() for part in (steps.column, steps.hour, steps.last)), strict=True)
    return [Firing(rule, regions[column], Hours(first, last)) for column, first, last in rows]


def find_firings(findings: Findings) -> list[Firing]:
    """Returns every rule's firings, in order of their start."""
    history, regions, hours = findings.history, findings.region_ids, findings.hours
    rules = {rule: None for project in findings.projects for rule in project.rulebase.rules}
    by_rule = (spans(history, rule, regions, hours, State.FIRING) for rule in rules)
    return sorted(chain.from_iterable(by_rule), key=lambda firing: firing.hours.first)
