"""Each rule that fired, with its values against its thresholds."""

from dataclasses import dataclass

import numpy as np

from zencho.core.hours import format_hour
from zencho.core.wording import number
from zencho.engine.explanation.clauses import Dissector
from zencho.engine.language.syntax import Expression, Operation, Outcome, Reference
from zencho.reports.incident.facts import Facts
from zencho.reports.incident.traces import Fired, Trace
from zencho.reports.records import Named, Span, finite, span


@dataclass(frozen=True)
class Reading:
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
    first: Reading
    peak: Reading | None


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


def evidence(facts: Facts) -> list[Evidence]:
    dissector = Dissector(facts.findings, facts.hours.first)
    return [_evidence(facts, dissector, one) for one in facts.fired]


def meaning_and_unit(facts: Facts, node: Expression, subject: str) -> tuple[str, str]:
    """Empty unless the node is a parameter's field, or another rule."""
    _ = facts._
    if isinstance(node, Outcome) and node.kind == "rule":
        return _.rule(facts.project.rulebase.rules[node.name]), ""
    if not isinstance(node, Reference):
        return "", ""
    field = facts.project.parameters[node.parameter].processor.fields[node.field]
    channel = facts.findings.inputs.corrector.channels.get(node.subject or subject)
    unit = channel.unit if channel and field.unit == "the channel's" else field.unit
    return _.word(field.meaning).replace("`", ""), "σ" if unit == "standard deviations" else _.word(
        unit
    )


def _evidence(facts: Facts, dissector: Dissector, fired: Fired) -> Evidence:
    _, entry = facts._, fired.rule.entry
    told: set[str] = set()
    when, unless = (
        [_condition(facts, dissector, one, told) for one in traces]
        for traces in (fired.when, fired.unless)
    )
    grade = float(np.fmax.reduce(fired.grades, initial=0))
    return Evidence(
        facts.rule(fired.rule),
        Named(entry.index, _.index(entry.index)) if entry.index else None,
        entry.weight,
        grade,
        [span(one) for one in fired.firings],
        format_hour(fired.first),
        fired.veto_unchecked,
        list(fired.channels),
        when,
        unless,
        entry.source.strip(),
        entry.skill.strip(),
        list(_.false_alarms(fired.rule)),
        _course(facts, fired, grade),
    )


def _course(facts: Facts, fired: Fired, grade: float) -> str:
    _, clock, entry, firings = facts._, facts.clock, fired.rule.entry, fired.firings
    start, end = clock.hour(firings[0].first), clock.hour(firings[-1].last)
    total = _.lasting(sum(map(len, firings)))
    if len(firings) > 1:
        course = _(
            "It fired {count} times between {start} and {end}, for {total} in all.",
            count=len(firings),
            start=start,
            end=end,
            total=total,
        )
    else:
        course = _(
            "It fired from {start} to {end}, for {total}.", start=start, end=end, total=total
        )
    said = [course]
    if firings[-1].last == facts.findings.hours.last:
        said.append(_("It is still firing."))
    if entry.index:
        most = number(round(entry.weight * grade, 2))
        said.append(
            _(
                "It added at most {most} to the “{index}” index.",
                most=most,
                index=_.index(entry.index),
            )
        )
    else:
        said.append(_("It adds to no index."))
    if fired.veto_unchecked:
        said.append(_("For some of that time its veto could not be checked."))
    if len(fired.channels) > 1:
        said.append(_("Channels that counted: {channels}.", channels=_.listed([*fired.channels])))
    return _.joined(said)


def _condition(facts: Facts, dissector: Dissector, trace: Trace, told: set[str]) -> Condition:
    """A note is given only the first time, and then added to `told`."""
    _, node = facts._, trace.node
    side = trace.comparison.side if trace.comparison else node
    joints = {"and": _("all of"), "or": _("any of"), "not": _("not")}
    joint = joints.get(node.operator) if isinstance(node, Operation) else None
    note = ""
    if isinstance(side, Reference):
        english = dissector.clause(side, trace.subject, facts.shown.first + trace.first).note
        note = "" if english in told else _.note(english, facts.clock)
        told.add(english)
    return Condition(
        str(node),
        trace.subject,
        trace.depth,
        joint or str(node),
        *meaning_and_unit(facts, side, trace.subject),
        note,
        _reading(facts, trace, trace.first),
        None if trace.peak is None else _reading(facts, trace, trace.peak),
    )


def _reading(facts: Facts, trace: Trace, row: int) -> Reading:
    met = bool(trace.truth.sure[row]) if trace.truth.known[row] else None
    time, one = format_hour(facts.shown.first + row), trace.comparison
    if one is None:
        return Reading(time, met, None, None)
    return Reading(time, met, finite(one.values[row]), finite(one.limits[row]))
