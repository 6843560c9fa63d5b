"""The one path from parameters to levels, which a live hour and a replay of years both take."""

import threading
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import numpy as np

from zencho.core.arrays import FloatArray
from zencho.core.hours import Hours
from zencho.engine.assessing import rule_state
from zencho.engine.assessing.outcomes import Outcomes
from zencho.engine.assessing.statechart import Latch, Signal, Statechart
from zencho.engine.definition.network import Network
from zencho.engine.definition.rulebase import Level, Rule, RuleBase
from zencho.engine.language.evaluator import Evaluator, Parameters
from zencho.engine.language.functions import held
from zencho.engine.language.syntax import Expression
from zencho.engine.language.values import Truth
from zencho.engine.results.history import NORMAL, History, LevelChange, Steps
from zencho.engine.results.tracks import Track

_per_thread = threading.local()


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
    timely = (decision for decision in interventions if decision.hour in hours)
    due = [decision for decision in timely if decision.region in regions]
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
    ladder = {
        level.name: _assess_level(level, outcomes, evaluator, hours, due)
        for level in outcomes.rulebase.levels
    }
    evaluator.history.close(hours, _changes(ladder, hours, evaluator))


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
    now, track = Steps.of(hours, regions, conditions), Track.RULE.of(rule.id)
    earlier = history.read(track, regions, lately)
    states = rule_state.advance(now, earlier, rule.keep_hours, doubt, clears)
    history.record(track, states)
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
    # `when` wins over `release`, so an hour at which it is true starts the hold again.
    released = held(release & Truth.of(~when.sure), level.hold_hours).sure
    raising = np.uint8(Signal.PROPOSE if level.entry.confirm else Signal.RAISE)
    signals = when.sure[span.rows(hours)] * raising + released * np.uint8(Signal.RELEASE)
    decisions = [
        (regions.index(decision.region), decision.hour, Signal[decision.kind.upper()])
        for decision in due
        if decision.kind != "clear" and decision.target == level.name
    ]
    track = Track.LEVEL.of(level.name)
    before = history.at(track, regions, hours.first - 1)
    latches = _latches(Steps.of(hours, regions, signals), before, decisions)
    history.record(track, latches)
    return latches


def _latches(now: Steps, before: FloatArray, decisions: Sequence[tuple[int, int, Signal]]) -> Steps:
    """Returns one level's latches over the hours of `now`, which holds its signals.

    `before` has each region's latch at the hour before, and `decisions` the column, hour and signal
    of people's decisions. The chart is sent only the signals that differ from the last, and only
    for the regions in which something can change.
    """
    columns, hours, _ = np.array(decisions, dtype=np.int64).reshape(-1, 3).T
    steps = now.cut_at(columns, hours)
    initial = np.nan_to_num(before)
    latches = initial[steps.column]
    raised = steps.column[np.isin(steps.value, (Signal.RAISE, Signal.PROPOSE))]
    for column in {*raised.tolist(), *np.flatnonzero(initial).tolist()}:
        rows = range(*np.searchsorted(steps.column, (column, column + 1)))
        decided = [(hour, signal) for place, hour, signal in decisions if place == column]
        messages = _messages(steps, rows, decided)
        after = _run(Latch(int(initial[column])), tuple(signal for _, signal in messages))
        heard = np.searchsorted([row for row, _ in messages], rows, side="right")
        latches[rows] = np.array([initial[column], *after])[heard]
    return steps.having(latches)


def _changes(ladder: Mapping[str, Steps], hours: Hours, evaluator: Evaluator) -> list[LevelChange]:
    """Lists each change of a region's highest set level, or of whether that is only proposed."""
    names, regions = [NORMAL, *ladder], evaluator.network.regions
    standing = evaluator.history.standing
    top = np.zeros((len(hours), len(regions)), dtype=np.int16, order="F")
    for rank, steps in enumerate(ladder.values(), 1):
        is_set = np.isin(steps.value, (Latch.SET, Latch.PROPOSED))
        code = is_set * (2 * rank + (steps.value == Latch.PROPOSED))
        np.maximum(top, steps.spread(code.astype(np.int16)), out=top)
    steps = Steps.of(hours, regions, top)
    now = {region: (change.after, change.proposed) for region, change in standing.items()}
    changed = []
    for column, hour, value in zip(steps.column, steps.hour, steps.value, strict=True):
        region, (rank, proposed) = regions[column], divmod(int(value), 2)
        before = now.get(region, (NORMAL, False))
        now[region] = names[rank], bool(proposed)
        if now[region] != before:
            changed.append(LevelChange(int(hour), region, before[0], *now[region]))
    return sorted(changed, key=lambda change: change.hour)


def _messages(
    steps: Steps, rows: range, decided: list[tuple[int, Signal]]
) -> list[tuple[int, Signal]]:
    messages: list[tuple[int, Signal]] = []
    for row in rows:
        messages += [(row, signal) for hour, signal in decided if hour == steps.hour[row]]
        if steps.value[row] and (not messages or messages[-1][1] != steps.value[row]):
            messages.append((row, Signal(int(steps.value[row]))))
    return messages


@lru_cache(maxsize=1024)
def _run(latch: Latch, signals: tuple[Signal, ...]) -> tuple[Latch, ...]:
    """Returns the latch after each signal. Most regions, and sweeps, send the same few."""
    if not hasattr(_per_thread, "chart"):
        _per_thread.chart = Statechart()
    return tuple(_per_thread.chart.run(latch, signals))
