"""The one path from parameters to levels, which a live hour and a replay of years both take."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from zencho.core.hours import Hours
from zencho.engine.assessing import escalation, rule_state
from zencho.engine.assessing.outcomes import Outcomes
from zencho.engine.assessing.statechart import Signal
from zencho.engine.definition.network import Network
from zencho.engine.definition.rulebase import Level, Rule, RuleBase
from zencho.engine.language.evaluator import Evaluator, Parameters
from zencho.engine.language.syntax import Expression
from zencho.engine.language.values import Truth
from zencho.engine.results.history import History, Steps
from zencho.engine.results.tracks import Track


@dataclass(frozen=True)
class Intervention:
    """A person's decision on a rule or a level, as it bears on the assessment of one hour."""

    kind: Literal["clear", "confirm", "reject"]
    target: str
    region: str
    hour: int


def assess(
    rulebase: RuleBase,
    network: Network,
    parameters: Parameters,
    history: History,
    hours: Hours,
    start: int,
    interventions: Sequence[Intervention] = (),
) -> None:
    """Assesses `hours`, which follow those of `history`, and records them in it.

    Before the hour `start` only the rules run, to warm up. Indices and levels begin there.
    """
    regions = network.regions
    outcomes = Outcomes(rulebase, network, history)
    evaluator = Evaluator(parameters, outcomes, network, history, hours, rulebase.needed)
    due = [
        decision
        for decision in interventions
        if decision.hour in hours and decision.region in regions
    ]
    for decision in due:
        if decision.kind == "clear" and decision.target in rulebase.rules:
            for root, _ in rulebase.rules[decision.target].roots:
                evaluator.forget_silence(root, decision.region, decision.hour)
    for rule in rulebase.in_order:
        assess_rule(rule, evaluator, rulebase.longest_hold, due)
    if assessed := Hours(max(start, hours.first), hours.last):
        for name in rulebase.indices:
            # Levels read further back: asking for their span has each index summed once.
            index = outcomes.index(name, regions, assessed.back(max(0, rulebase.longest_hold - 1)))
            history.record(Track.INDEX.of(name), index.shown.during(assessed))
            history.record(Track.COVERAGE.of(name), index.known.during(assessed))
        assess_levels(outcomes, evaluator, assessed, due)
    for track, steps in evaluator.silences.items():
        history.record(track, steps)


def assess_levels(
    outcomes: Outcomes, evaluator: Evaluator, hours: Hours, due: Sequence[Intervention] = ()
) -> None:
    """Records the levels at these hours, whose rules the evaluator's history already has."""
    history, regions = evaluator.history, evaluator.network.regions
    ladder = {
        level.name: _assess_level(level, outcomes, evaluator, hours, due)
        for level in outcomes.rulebase.levels
    }
    history.close(hours, escalation.changes(ladder, regions, hours, history.standing))


def assess_rule(
    rule: Rule, evaluator: Evaluator, doubt: int, due: Sequence[Intervention] = ()
) -> None:
    """Records a rule's states and grades over the evaluator's hours.

    `doubt` is the longest hold of any level, in hours, and `due` has the decisions in these hours.
    """
    history, hours, regions = evaluator.history, evaluator.hours, evaluator.network.regions
    span = hours.back(rule.for_hours - 1)
    when = evaluator.truth(rule.when, regions, span)
    unless = evaluator.truth(rule.unless, regions, span) if rule.unless else None
    conditions = rule_state.conditions(when, unless, rule.for_hours)
    if rule.entry.regions is not None:
        conditions = conditions * np.isin(regions, evaluator.network.select(rule.entry.regions))
    lately = Hours(hours.first - max(rule.keep_hours, doubt, 1), hours.first - 1)
    clears = [
        (regions.index(decision.region), decision.hour)
        for decision in due
        if (decision.kind, decision.target) == ("clear", rule.id)
    ]
    cleared = np.array(clears, dtype=np.int64).reshape(-1, 2)
    states = rule_state.advance(
        Steps.of(hours, regions, conditions),
        history.read(Track.RULE.of(rule.id), regions, lately),
        rule.keep_hours,
        doubt,
        (cleared[:, 0], cleared[:, 1]),
    )
    history.record(Track.RULE.of(rule.id), states)
    if rule.grade:
        before = history.at(Track.GRADE.of(rule.id), regions, hours.first - 1)
        grade = evaluator.number(rule.grade, regions, hours)
        history.record(Track.GRADE.of(rule.id), rule_state.grades(states, grade, before))


def _assess_level(
    level: Level,
    outcomes: Outcomes,
    evaluator: Evaluator,
    hours: Hours,
    due: Sequence[Intervention],
) -> Steps:
    history, regions = evaluator.history, evaluator.network.regions
    span = hours.back(level.hold_hours - 1)

    def truth(tree: Expression) -> Truth:
        return outcomes.truth(tree, regions, span) or evaluator.truth(tree, regions, span)

    when = truth(level.when)
    release = truth(level.release) if level.own_release else ~when
    signals = escalation.signals(when, release, level.hold_hours, confirm=level.entry.confirm)
    decisions = [
        (regions.index(decision.region), decision.hour, Signal[decision.kind.upper()])
        for decision in due
        if decision.kind != "clear" and decision.target == level.name
    ]
    track = Track.LEVEL.of(level.name)
    before = history.at(track, regions, hours.first - 1)
    latches = escalation.advance(Steps.of(hours, regions, signals), before, decisions)
    history.record(track, latches)
    return latches
