"""Each rule that fired, with its values against its thresholds."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from zencho.core.hours import format_hour
from zencho.core.wording import number
from zencho.engine.explanation.parts import Evaluation, Part
from zencho.engine.language.syntax import Outcome
from zencho.engine.language.values import as_truth
from zencho.reports.incident.facts import Facts, Fired
from zencho.reports.incident.traces import Trace
from zencho.reports.records import Named, Span, finite, span


@dataclass(frozen=True)
class ConditionState:
    """How a condition stood at one hour."""

    time: str
    met: bool | None
    value: float | None
    threshold: float | None
    """With `value`, None unless the condition is a comparison of finite numbers."""


@dataclass(frozen=True)
class Condition:
    expression: str
    subject: str
    depth: int
    """A condition is a part of the one above it that has less depth."""
    text: str
    """What stands for the expression in a table: "any of" for an `or`."""
    meaning: str
    unit: str
    note: str
    first: ConditionState
    peak: ConditionState | None


@dataclass(frozen=True)
class Evidence:
    rule: Named
    index: Named | None
    weight: float
    highest_grade: float
    firings: list[Span]
    first: str
    veto_unchecked: bool
    channels: list[str]
    when: list[Condition]
    unless: list[Condition]
    source: str
    skill: str
    false_alarms: list[str]
    text: str


def meaning_and_unit(facts: Facts, part: Part) -> tuple[str, str]:
    """Returns both in the reader's language. Only a parameter's field or a rule has any."""
    _, node, field = facts._, part.node, part.field
    if isinstance(node, Outcome) and node.kind == "rule":
        return _.rule(part.evaluation.findings.project.rulebase.rules[node.name]), ""
    unit = "σ" if field.unit == "standard deviations" else _.word(field.unit)
    return _.word(field.meaning).replace("`", ""), unit


def evidence(facts: Facts, fired: Fired) -> Evidence:
    _, entry, noted = facts._, fired.rule.entry, set[str]()
    grade = float(np.fmax.reduce(fired.grades, initial=0))
    return Evidence(
        facts.rule(fired.rule),
        Named(entry.index, _.index(entry.index)) if entry.index else None,
        entry.weight,
        grade,
        [span(hours) for hours in fired.firings],
        format_hour(fired.first),
        fired.veto_unchecked,
        list(fired.channels),
        [_condition(facts, trace, fired.first, noted) for trace in fired.when],
        [_condition(facts, trace, fired.first, noted) for trace in fired.unless],
        entry.source.strip(),
        entry.skill.strip(),
        list(_.false_alarms(fired.rule)),
        _.joined(_course(facts, fired, grade)),
    )


def _course(facts: Facts, fired: Fired, grade: float) -> Iterator[str]:
    _, entry, firings = facts._, fired.rule.entry, fired.firings
    start, end = facts.clock.hour(firings[0].first), facts.clock.hour(firings[-1].last)
    times = {"start": start, "end": end, "total": _.lasting(sum(map(len, firings)))}
    if (count := len(firings)) > 1:
        yield _(
            "It fired {count} times between {start} and {end}, for {total} in all.",
            count=count,
            **times,
        )
    else:
        yield _("It fired from {start} to {end}, for {total}.", **times)
    if firings[-1].last == facts.findings.hours.last:
        yield _("It is still firing.")
    if entry.index:
        most, index = number(round(entry.weight * grade, 2)), _.index(entry.index)
        yield _("It added at most {most} to the “{index}” index.", most=most, index=index)
    else:
        yield _("It adds to no index.")
    if fired.veto_unchecked:
        yield _("For some of that time its veto could not be checked.")
    if len(fired.channels) > 1:
        yield _("Channels that counted: {channels}.", channels=_.listed([*fired.channels]))


def _condition(facts: Facts, trace: Trace, fired_hour: int, noted: set[str]) -> Condition:
    """Makes a row of the evidence. A note that is in `noted` is left out, and a new one added."""
    _, expression, peak = facts._, str(trace.node), trace.peak
    first, findings = trace, trace.evaluation.findings
    if (
        trace.hours.first + trace.first <= fired_hour
        and (then := findings.at(fired_hour)) is not findings
    ):
        first = replace(trace, evaluation=Evaluation(then, trace.hours))
    side = replace(first, node=trace.comparison.side) if trace.comparison else first
    joints = {"and": _("all of"), "or": _("any of"), "not": _("not")}
    english = side.basis(facts.shown.first + trace.first).note
    note = "" if english in noted else _.note(english, facts.clock)
    noted.add(english)
    return Condition(
        expression,
        trace.subject,
        trace.depth,
        joints.get(trace.action, expression),
        *meaning_and_unit(facts, side),
        note,
        _state(first, trace.first),
        None if peak is None else _state(trace, peak),
    )


def _state(trace: Trace, row: int) -> ConditionState:
    time, truth = format_hour(trace.hours.first + row), as_truth(trace.value)
    met = bool(truth.sure[row]) if truth.known[row] else None
    if not (comparison := trace.comparison):
        return ConditionState(time, met, None, None)
    values, limits = trace.numbers(comparison.side), trace.numbers(comparison.limit)
    return ConditionState(time, met, finite(values[row]), finite(limits[row]))
