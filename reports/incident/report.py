"""An incident's report as plain data: the JSON form, and what every template is given."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from zencho.core.hours import HOUR_US, format_hour
from zencho.core.wording import number
from zencho.engine.explanation.parts import Evaluation, ExpressionPart
from zencho.engine.language.syntax import Outcome
from zencho.engine.language.values import as_truth
from zencho.engine.results.history import NORMAL, LevelChange
from zencho.engine.results.probability import probabilities
from zencho.reports import records
from zencho.reports.gaps import Gaps, RuleGap, find_gaps, rule_gaps
from zencho.reports.incident.alternatives import Alternative, alternatives
from zencho.reports.incident.facts import Facts, Fired, Traced
from zencho.reports.probability import probability_sentence
from zencho.reports.records import (
    Decided,
    Document,
    Earthquakes,
    Interval,
    Named,
    NamedLevel,
    finite,
)

_LARGEST = 5


@dataclass(frozen=True)
class TimelineEntry:
    time: str
    kind: str
    """level, rule_start, rule_stop, earthquake or decision."""
    level: NamedLevel | None
    rule: Named | None
    text: str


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
    firings: list[Interval]
    first: str
    veto_unchecked: bool
    channels: list[str]
    when: list[Condition]
    unless: list[Condition]
    source: str
    skill: str
    false_alarms: list[str]
    text: str


@dataclass(frozen=True)
class Report(Document):
    id: str
    region: Named
    opened: str
    closed: str | None
    assessed_until: str
    highest_level: NamedLevel
    level: NamedLevel
    """At its close, or at the last assessed hour."""
    summary: list[str]
    timeline: list[TimelineEntry]
    evidence: list[Evidence]
    alternatives: list[Alternative]
    earthquakes: Earthquakes | None
    gaps: Gaps
    undecided: list[RuleGap]
    decisions: list[Decided]


def incident_report(facts: Facts) -> Report:
    incident, inputs, last = facts.incident, facts.findings.inputs, facts.incident.changes[-1]
    events = records.earthquakes(facts.events, facts.events_us, _LARGEST)
    checked = alternatives(facts)
    gaps = find_gaps(inputs, [incident.region], list(facts.channels), facts.hours)
    undecided = rule_gaps(facts, incident.region, facts.hours)
    summary = [
        _course(facts),
        _largest(facts, events),
        _causes(facts),
        _probability(facts),
        _doubts(facts, checked),
        _missing(facts, gaps, undecided),
        (facts._.note(remark, facts.clock) for remark in facts.findings.remarks(facts.hours)),
    ]
    return Report(
        **vars(facts.document("incident", facts.hours)),
        id=incident.id,
        region=facts.region(incident.region),
        opened=format_hour(incident.opened),
        closed=None if incident.closed is None else format_hour(incident.closed),
        assessed_until=format_hour((facts.findings if incident.closed else facts).hours.last),
        highest_level=facts.peak(incident),
        level=facts.level(last.after, last.proposed),
        summary=list(filter(None, map(facts._.joined, summary))),
        timeline=sorted(_timeline(facts, events), key=lambda entry: entry.time),
        evidence=[_evidence(facts, fired) for fired in facts.fired],
        alternatives=checked,
        earthquakes=events if inputs.catalog_sources else None,
        gaps=gaps,
        undecided=undecided,
        decisions=[facts.decided(decision) for decision in facts.decisions],
    )


def _course(facts: Facts) -> Iterator[str]:
    _, incident, name = facts._, facts.incident, facts.region(facts.incident.region).name
    first, last = incident.changes[0], incident.changes[-1]

    def words(change: LevelChange) -> dict[str, str]:
        level = facts.level_text(facts.level(change.after, change.proposed))
        return {"level": level, "time": facts.clock.hour(change.hour)}

    yield _("{region} rose from normal to {level} at {time}.", region=name, **words(first))
    if (peak := incident.peak(facts.project.rulebase)) != first:
        yield _("It reached {level} at {time}.", **words(peak))
    if incident.closed:
        end, lasted = facts.clock.hour(last.hour), _.lasting(incident.closed - incident.opened)
        yield _("It returned to normal at {time}, after {duration}.", time=end, duration=lasted)
    else:
        now = words(last) | {"time": facts.clock.hour(facts.hours.last)}
        yield _("At {time}, the last hour assessed, it is at {level}.", **now)
        if incident.region not in facts.findings.todays_project.regions:
            yield _("The region was then taken out of the project, so the incident cannot close.")
    answers = [
        facts.decided(decision).text
        for decision in facts.decisions
        if decision.kind in ("confirm", "reject") and decision.hour > facts.hours.last
    ]
    if answers:
        yield from (*answers, _("The next assessment will show that."))
    elif last.proposed:
        yield _("That level waits for a person to confirm it.")


def _causes(facts: Facts) -> Iterator[str]:
    _ = facts._
    rules = {fired.rule.id: fired.rule for fired in facts.fired}.values()
    if titles := [_("“{rule}”", rule=_.rule(rule)) for rule in rules]:
        count = _.counted(len(titles), "rule")
        yield _("{count} fired: {rules}.", count=count, rules=_.listed(titles))
    else:
        yield _("No rule fired: the level's own condition set it.")


def _largest(facts: Facts, events: Earthquakes) -> Iterator[str]:
    """Names the largest earthquake, and says whether the alarm came before it."""
    if not events.count:
        return
    _, largest = facts._, events.largest[0]
    yield _(
        "From a day before the incident opened, the region had {count}. The largest was {event}.",
        count=_.counted(events.count, "earthquake"),
        event=facts.quake(largest),
    )
    hours = records.microseconds(largest.time) // HOUR_US - facts.incident.opened
    if largest.time <= format_hour(facts.incident.opened):
        yield _("It came before the incident opened.")
    elif hours < 1:
        yield _("It came within an hour of the opening.")
    else:
        yield _("It came {duration} after the incident opened.", duration=_.lasting(hours))


def _probability(facts: Facts) -> Iterator[str]:
    _, project, incident = facts._, facts.project, facts.incident
    hour = incident.peak(project.rulebase).hour
    if measured := probabilities(project, facts.findings.history, (incident.region,), hour):
        yield _("As of {time}:", time=facts.clock.hour(hour))
        yield probability_sentence(measured[incident.region], _)


def _doubts(facts: Facts, checked: list[Alternative]) -> Iterator[str]:
    _ = facts._

    def names(outcome: str) -> str:
        chosen = [check.name.lower() for check in checked if check.outcome == outcome]
        return ("、" if _.code == "ja" else "; ").join(chosen)

    if possible := names("possible"):
        yield _("Other explanations that the data allow: {names}.", names=possible)
        yield _("That is no all-clear.")
    if absent := names("not_found"):
        yield _("Checked and not found: {names}.", names=absent)
    if unchecked := names("unchecked"):
        yield _("Could not be checked: {names}.", names=unchecked)


def _missing(facts: Facts, gaps: Gaps, undecided: list[RuleGap]) -> Iterator[str]:
    _ = facts._
    yield from gaps.sentences(_)
    if count := sum(not gap.no_instrument for gap in undecided):
        rules = _.counted(count, "rule")
        yield _("{count} could not be decided in some or all of its hours.", count=rules)
    if any(gap.stale_hours for gap in undecided):
        yield _("A rule stayed firing while it had no data.")


def _timeline(facts: Facts, events: Earthquakes) -> Iterator[TimelineEntry]:
    """Yields what happened, unsorted. Rules come before the level that they bring about."""
    _ = facts._
    for largest in events.largest[:1]:
        text = _("The largest earthquake: {event}.", event=facts.quake(largest))
        yield TimelineEntry(largest.time, "earthquake", None, None, text)
    for fired in facts.fired:
        rule = facts.rule(fired.rule)
        for hours in fired.firings:
            text = _("“{rule}” began to fire.", rule=rule.name)
            yield TimelineEntry(format_hour(hours.first), "rule_start", None, rule, text)
            if hours.last < facts.hours.last:
                text = _("“{rule}” stopped firing.", rule=rule.name)
                yield TimelineEntry(format_hour(hours.last + 1), "rule_stop", None, rule, text)
    for change in facts.incident.changes:
        level = facts.level(change.after, change.proposed)
        yield TimelineEntry(format_hour(change.hour), "level", level, None, _change(facts, change))
    for made in map(facts.decided, facts.decisions):
        text = _.joined([made.text, _("By {person}.", person=made.by)])
        yield TimelineEntry(made.time, "decision", None, None, text)


def _change(facts: Facts, change: LevelChange) -> str:
    _, rank = facts._, facts.project.rulebase.rank
    if change.before == NORMAL:
        return _("The incident opened.")
    if change.after == NORMAL:
        return _("The incident closed.")
    if change.before == change.after and change.proposed:
        return _("The level was proposed again.")
    if change.before == change.after:
        return _("The confirmation took effect.")
    if rank(change.after) > rank(change.before):
        return _("Raised from {level}.", level=_.level(change.before))
    return _("Lowered from {level}.", level=_.level(change.before))


def meaning_and_unit(facts: Facts, part: ExpressionPart) -> tuple[str, str]:
    """Returns both in the reader's language. Only a parameter's field or a rule has any."""
    _, node, field = facts._, part.node, part.field
    if isinstance(node, Outcome) and node.kind == "rule":
        return _.rule(part.evaluation.findings.project.rulebase.rules[node.name]), ""
    unit = "σ" if field.unit == "standard deviations" else _.word(field.unit)
    return _.word(field.meaning).replace("`", ""), unit


def _evidence(facts: Facts, fired: Fired) -> Evidence:
    _, entry, noted = facts._, fired.rule.entry, set[str]()
    grade = float(np.fmax.reduce(fired.grades, initial=0))
    return Evidence(
        facts.rule(fired.rule),
        Named(entry.index, _.index(entry.index)) if entry.index else None,
        entry.weight,
        grade,
        [Interval(format_hour(hours.first), format_hour(hours.last)) for hours in fired.firings],
        format_hour(fired.first),
        fired.veto_unchecked,
        list(fired.channels),
        [_condition(facts, trace, fired.first, noted) for trace in fired.when],
        [_condition(facts, trace, fired.first, noted) for trace in fired.unless],
        entry.source.strip(),
        entry.skill.strip(),
        list(_.false_alarms(fired.rule)),
        _.joined(_firing_text(facts, fired, grade)),
    )


def _firing_text(facts: Facts, fired: Fired, grade: float) -> Iterator[str]:
    _, entry, firings = facts._, fired.rule.entry, fired.firings
    start, end = facts.clock.hour(firings[0].first), facts.clock.hour(firings[-1].last)
    times = {"start": start, "end": end, "total": _.lasting(sum(map(len, firings)))}
    if len(firings) > 1:
        times["count"] = str(len(firings))
        yield _("It fired {count} times between {start} and {end}, for {total} in all.", **times)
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


def _condition(facts: Facts, trace: Traced, fired_hour: int, noted: set[str]) -> Condition:
    """Makes a row of the evidence. A note that is in `noted` is left out, and a new one added."""
    _, expression, peak = facts._, str(trace.node), trace.peak
    first, findings = trace, trace.evaluation.findings
    then = findings.at(fired_hour) if trace.hours.first + trace.first <= fired_hour else findings
    if then is not findings:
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


def _state(trace: Traced, row: int) -> ConditionState:
    time, truth = format_hour(trace.hours.first + row), as_truth(trace.value)
    met = bool(truth.sure[row]) if truth.known[row] else None
    if not (comparison := trace.comparison):
        return ConditionState(time, met, None, None)
    values, limits = trace.numbers(comparison.side), trace.numbers(comparison.limit)
    return ConditionState(time, met, finite(values[row]), finite(limits[row]))
