"""Works out the grounds of a change of level, for its messages."""

import logging
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from zencho.core.arrays import FloatArray, IntArray
from zencho.core.hours import Hours
from zencho.core.wording import Clock
from zencho.engine.assessing.rule_state import State, has
from zencho.engine.explanation.parts import Clause
from zencho.engine.explanation.verdict import Explainer
from zencho.engine.results.bulletins import Grounds, Reason
from zencho.engine.results.findings import Findings
from zencho.engine.results.history import Steps
from zencho.engine.results.tracks import Track
from zencho.reports.explanation import clause_lines, describe_event, largest
from zencho.reports.i18n.language import Language

_MOST_LINES = 6


def values_at(steps: Steps, columns: IntArray, hours: IntArray) -> FloatArray:
    size = len(steps.hours)
    rows = np.searchsorted(steps.column * size + steps.hour, columns * size + hours, side="right")
    return steps.value[rows - 1]


def recorded_grounds(findings: Findings, moments: Sequence[tuple[int, str]]) -> list[Grounds]:
    """Returns the grounds of each hour and region, from the history alone."""
    project, regions = findings.project, findings.project.regions.ids
    rules = list(project.rulebase.rules.values())
    hours = np.array([hour for hour, _ in moments])
    columns = np.array([regions.index(region) for _, region in moments])
    span = Hours(int(hours.min()), int(hours.max()))
    states = np.zeros((len(moments), len(rules)))
    applies = np.zeros(states.shape, dtype=bool)
    for at, rule in enumerate(rules):
        steps = findings.history.read(Track.RULE.of(rule.id), regions, span)
        states[:, at] = values_at(steps, columns, hours)
        applies[:, at] = np.isin(regions, project.network.select(rule.entry.regions))[columns]
    firing, unknown, unchecked = (
        has(states, flag) & applies for flag in (State.FIRING, State.UNKNOWN, State.UNCHECKED)
    )
    heaviest = sorted(range(len(rules)), key=lambda at: -rules[at].entry.weight)

    def reason(row: int, at: int) -> Reason:
        return Reason(rules[at].id, bool(unknown[row, at]), bool(unchecked[row, at]))

    reasons = [tuple(reason(row, at) for at in heaviest if on[at]) for row, on in enumerate(firing)]
    return list(map(Grounds, reasons, unknown.sum(axis=1).tolist(), applies.sum(axis=1).tolist()))


def with_values(
    grounds: Grounds, explainer: Explainer, region: str, levels: Sequence[str]
) -> Grounds:
    clock = Clock(explainer.findings.project.display_zone)
    try:
        reasons, given = [], set[str]()
        for reason in grounds.reasons:
            verdict = explainer.rule(reason.rule, region)
            values = _comparisons(verdict.last_met or verdict.when, clock, given)
            if verdict.last_met:
                values.insert(0, f"({clock.hour(verdict.last_met.hour)})")
            reasons.append(replace(reason, values=values))
        conditions = {
            level.name: _comparisons(explainer.level(level, region).when, clock, given)
            for level in explainer.rulebase.levels
            if level.name in levels
        }
    except Exception:
        # An alarm without its numbers is better than none.
        logging.getLogger(__name__).exception("The values behind %s are left out.", region)
        return grounds
    return replace(grounds, reasons=tuple(reasons), conditions=conditions)


def _comparisons(clause: Clause, clock: Clock, given: set[str]) -> list[str]:
    """Writes the values behind a clause. Notes in `given` are left out, and others added to it."""

    def once(note: str) -> str:
        is_new = note not in given
        given.add(note)
        return Language().note(note, clock) if is_new else ""

    measured = [line for line in clause_lines(clause, clock) if line.value]
    met = [line for line in measured if line.truth not in ("no", "unknown")] or measured
    lines = [
        f"{line.text}  [{line.value}]  {once(line.note)}".rstrip() for line in met[:_MOST_LINES]
    ]
    if events := next((part.events for part in clause.walk() if part.events), None):
        lines.append(once(f"largest: {describe_event(largest(events, 1), 0, clock)}"))
    return [line for line in lines if line]
