"""An incident's report as plain data: the JSON form, and what every template is given."""

from collections.abc import Iterator
from dataclasses import dataclass

from zencho.core.hours import HOUR_US, format_hour
from zencho.engine.results.history import NORMAL, LevelChange
from zencho.engine.results.probability import probabilities
from zencho.reports import records
from zencho.reports.gaps import Gaps, RuleGap, find_gaps, rule_gaps
from zencho.reports.incident.alternatives import Alternative, alternatives
from zencho.reports.incident.evidence import Evidence, evidence
from zencho.reports.incident.facts import Facts
from zencho.reports.probability import probability_sentence
from zencho.reports.records import Decided, Document, Earthquakes, Level, Named

_LARGEST = 5


@dataclass(frozen=True)
class Entry:
    time: str
    kind: str
    """level, rule_start, rule_stop, earthquake or decision."""
    level: Level | None
    rule: Named | None
    text: str


@dataclass(frozen=True)
class Report(Document):
    id: str
    region: Named
    opened: str
    closed: str | None
    assessed_until: str
    highest_level: Level
    level: Level
    """At its close, or at the last assessed hour."""
    summary: list[str]
    timeline: list[Entry]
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
        assessed_until=format_hour(facts.findings.hours.last),
        highest_level=facts.peak(incident),
        level=facts.level(last.after, last.proposed),
        summary=list(filter(None, map(facts._.joined, summary))),
        timeline=sorted(_timeline(facts, events), key=lambda entry: entry.time),
        evidence=[evidence(facts, fired) for fired in facts.fired],
        alternatives=checked,
        earthquakes=events if inputs.catalog_sources else None,
        gaps=gaps,
        undecided=undecided,
        decisions=[facts.decided(decision) for decision in facts.own_decisions],
    )


def _course(facts: Facts) -> Iterator[str]:
    _, incident, name = facts._, facts.incident, facts.region(facts.incident.region).name
    first, last = incident.changes[0], incident.changes[-1]

    def words(change: LevelChange) -> dict[str, str]:
        level = facts.said(facts.level(change.after, change.proposed))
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
    answers = [
        facts.decided(decision).text
        for decision in facts.own_decisions
        if decision.kind in ("confirm", "reject") and decision.hour > facts.hours.last
    ]
    if answers:
        yield from (*answers, _("The next assessment will show that."))
    elif last.proposed:
        yield _("That level waits for a person to confirm it.")


def _causes(facts: Facts) -> Iterator[str]:
    _ = facts._
    if titles := [_("“{rule}”", rule=_.rule(fired.rule)) for fired in facts.fired]:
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


def _timeline(facts: Facts, events: Earthquakes) -> Iterator[Entry]:
    """Yields what happened, unsorted. Rules come before the level that they bring about."""
    _ = facts._
    for largest in events.largest[:1]:
        text = _("The largest earthquake: {event}.", event=facts.quake(largest))
        yield Entry(largest.time, "earthquake", None, None, text)
    for fired in facts.fired:
        rule = facts.rule(fired.rule)
        for hours in fired.firings:
            text = _("“{rule}” began to fire.", rule=rule.name)
            yield Entry(format_hour(hours.first), "rule_start", None, rule, text)
            if hours.last < facts.hours.last:
                text = _("“{rule}” stopped firing.", rule=rule.name)
                yield Entry(format_hour(hours.last + 1), "rule_stop", None, rule, text)
    for change in facts.incident.changes:
        level = facts.level(change.after, change.proposed)
        yield Entry(format_hour(change.hour), "level", level, None, _change(facts, change))
    for made in map(facts.decided, facts.own_decisions):
        text = _.joined([made.text, _("By {person}.", person=made.by)])
        yield Entry(made.time, "decision", None, None, text)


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
