"""A verdict and its clauses as lines for people, and as plain data for programs."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from zencho.core.hours import format_hour
from zencho.core.sentences import Paragraph, Sentence
from zencho.core.wording import Clock, counted, lasting, listed, number
from zencho.engine.assessing.statechart import Latch
from zencho.engine.explanation.parts import Clause, action_of
from zencho.engine.explanation.verdict import LevelVerdict, RuleVerdict, Step, Verdict
from zencho.engine.language.syntax import COMPARISONS, Outcome
from zencho.observations.catalog import Catalog
from zencho.reports.csv_text import times
from zencho.reports.i18n.language import Language
from zencho.reports.probability import probability_data, probability_sentence

_ARITHMETIC = ("+", "-", "*", "/", "**", "negate")
_JOINTS = {"and": "all of", "or": "any of", "not": "not"}
_MARKS = {"yes": "✓", "no": "✗", "unknown": "?", "": "·"}
_EVENTS_SHOWN = 3


@dataclass(frozen=True)
class ClauseLine:
    depth: int
    truth: str
    """yes, no or unknown; empty for a number."""
    text: str
    value: str
    note: str


def clause_lines(clause: Clause, clock: Clock) -> list[ClauseLine]:
    """Returns a line for the clause and for each part. A repeated note is given only once."""
    lines, seen = [], set()
    for line in _lines(clause, clause, 0, clock):
        lines.append(replace(line, note="") if line.note in seen else line)
        seen.add(line.note)
    return lines


def measured(clause: Clause) -> str:
    """Writes the value of a number, or of a comparison's sides other than a plain threshold."""
    if action_of(clause.node) in COMPARISONS:
        return " against ".join(map(measured, clause.parts))
    if isinstance(clause.value, bool):
        return ""
    if clause.at_most is not None:
        return f"{number(clause.value)} to {number(clause.at_most, clause.unit)}"
    return number(clause.value, clause.unit)


def _lines(clause: Clause, parent: Clause, depth: int, clock: Clock) -> Iterator[ClauseLine]:
    operator = action_of(clause.node)
    truth = {True: "yes", False: "no"}[clause.value] if isinstance(clause.value, bool) else ""
    where = [clause.subject] * (clause.subject != parent.subject)
    where += [f"at {clock.hour(clause.hour)}"] if clause.hour != parent.hour else []
    text = f"{', '.join(where)}{': ' if where else ''}{_JOINTS.get(operator, clause.node)}"
    inner = clause.parts[0] if operator in COMPARISONS and len(clause.parts) == 1 else clause
    value = "" if operator in _JOINTS else measured(clause)
    parts = list(_flattened(inner, (operator,) if operator in ("and", "or") else _ARITHMETIC))
    note = inner.note
    nodes = [part.node for part in parts]
    if nodes and all(isinstance(node, Outcome) and node.kind == "index" for node in nodes):
        note, parts = Paragraph([_index_note(part) for part in parts if part.value], ", "), []
    yield ClauseLine(depth, "unknown" if clause.value is None else truth, text, value, note)
    for part in parts:
        yield from _lines(part, clause, depth + 1, clock)


def _index_note(clause: Clause) -> Sentence:
    return Sentence("{index} is {value}", index=str(clause.node), value=measured(clause))


def _flattened(clause: Clause, operators: tuple[str, ...]) -> Iterator[Clause]:
    for part in clause.parts:
        yield from _flattened(part, operators) if action_of(part.node) in operators else [part]


def largest(events: Catalog, count: int) -> Catalog:
    return events[np.argsort(-events.magnitude, kind="stable")[:count]]


def describe_event(events: Catalog, row: int, clock: Clock) -> str:
    place = events.place[row] or f"{events.latitude[row]:.3f}, {events.longitude[row]:.3f}"
    size = "no magnitude" if np.isnan(events.magnitude[row]) else f"M{events.magnitude[row]:.1f}"
    depth = "" if np.isnan(events.depth_km[row]) else f", {events.depth_km[row]:.0f} km deep"
    return f"{size} at {clock.instant(events.origin_us[row])} ({place}{depth})"


def _rule_status(verdict: RuleVerdict, clock: Clock) -> str:
    rule = verdict.rule
    since = f" since {clock.hour(verdict.since)}" if verdict.since is not None else ""
    unchecked = ", veto unchecked" if verdict.veto_unchecked else ""
    return {
        "firing": f"firing{since}{unchecked}",
        "kept": f"firing{since}, kept for {lasting(rule.keep_hours)} after it was last met",
        "stale": f"firing{since}, STALE: its data have stopped, so it stays as it was",
        "pending": f"not firing yet: true for {verdict.true_for} of {lasting(rule.for_hours)}",
        "vetoed": "not firing: its condition is true, but so is its veto",
        "quiet": "not firing",
        "unknown": "UNKNOWN: too little data to decide",
    }[verdict.status]


def explanation_text(verdict: Verdict, name: str, clock: Clock, only: str | None = None) -> str:
    """Returns what `zencho explain` prints for the region called `name`, or for the rule `only`."""
    if only:
        return "\n".join([*verdict.remarks, *_rule_text(verdict.rules[only], clock)])
    proposed = " (proposed: it waits for a person to confirm it)" if verdict.proposed else ""
    since = f", since {clock.hour(verdict.since)}" if verdict.since is not None else ""
    title = name if name == verdict.region else f"{name} ({verdict.region})"
    lines = [f"{title} at {clock.hour(verdict.hour)}: {verdict.level.upper()}{proposed}{since}"]
    lines += verdict.remarks
    statuses = {rule.status for rule in verdict.rules.values()}
    if statuses and statuses <= {"unknown", "stale"}:
        lines.append("NO DATA: no rule can be decided, so this is not an all-clear.")
    lines += [probability_sentence(verdict.probability, Language())] if verdict.probability else []
    lines += ["", "Levels"] if verdict.levels else []
    for level in reversed(verdict.levels):
        lines += _indented(_level_text(level, clock))
    for index in verdict.indices:
        rules = [rule for rule in verdict.rules.values() if rule.rule.entry.index == index.name]
        if rules:
            known = f"{index.coverage or 0:.0%} of its weight known"
            lines += ["", f"Index {index.name} is {number(index.value)}, with {known}"]
            lines += _rules_text(rules, clock)
    if others := [rule for rule in verdict.rules.values() if rule.rule.entry.index is None]:
        lines += ["", "Rules of no index", *_rules_text(others, clock)]
    for step, way in ((verdict.up, "raise"), (verdict.down, "lower")):
        if step:
            lines += ["", f"Nearest change that would {way} it, to {step.level}"]
            lines += _indented(_step_text(step, verdict, starts=way == "raise"))
    return "\n".join(lines)


def _indented(lines: Iterable[str]) -> list[str]:
    return [f"  {line}" for line in lines]


def _rules_text(rules: list[RuleVerdict], clock: Clock) -> list[str]:
    ordered = sorted(rules, key=lambda rule: not rule.fires)
    return _indented(line for rule in ordered for line in _rule_text(rule, clock))


def _clause_text(label: str, clause: Clause, clock: Clock) -> Iterator[str]:
    for row, line in enumerate(clause_lines(clause, clock)):
        start = f"  {'' if row else label:<8}{'  ' * line.depth}"
        yield f"{start}{_MARKS[line.truth]} {line.text}{f'  [{line.value}]' if line.value else ''}"
        if line.note:
            yield f"{' ' * len(start)}    {Language().note(line.note, clock)}"


def _level_text(verdict: LevelVerdict, clock: Clock) -> Iterator[str]:
    state = "not set" if verdict.latch == Latch.CLEAR else verdict.latch.name.lower()
    if verdict.latch != Latch.CLEAR and not verdict.when.value:
        hold = lasting(verdict.level.hold_hours)
        state += f", and held: its release has been true for {verdict.released_for} of {hold}"
    yield f"{verdict.level.name}: {state}"
    yield from _clause_text("when", verdict.when, clock)
    if verdict.release and verdict.latch != Latch.CLEAR:
        yield from _clause_text("release", verdict.release, clock)


def _rule_text(verdict: RuleVerdict, clock: Clock) -> Iterator[str]:
    rule = verdict.rule
    counts = verdict.fires and rule.entry.index
    adds = f"; adds {number(rule.entry.weight * verdict.grade)}" if counts else ""
    title = f" ({rule.entry.title})" if rule.entry.title else ""
    yield f"{rule.id}{title}: {_rule_status(verdict, clock)}{adds}"
    yield from _clause_text("when", verdict.when, clock)
    if verdict.unless:
        yield from _clause_text("unless", verdict.unless, clock)
    if verdict.graded and verdict.fires:
        yield from _clause_text("grade", verdict.graded, clock)
    if verdict.last_met:
        yield f"  last met at {clock.hour(verdict.last_met.hour)}"
        yield from _clause_text("", verdict.last_met, clock)
    if verdict.fires and rule.entry.skill:
        yield f"  skill   {rule.entry.skill}"
    clauses = (verdict.last_met or verdict.when).walk() if verdict.fires else []
    if events := next((clause.events for clause in clauses if clause.events), None):
        shown = largest(events, _EVENTS_SHOWN)
        yield f"  events  {counted(len(events), 'event')}, of which the largest:"
        yield from (f"            {describe_event(shown, row, clock)}" for row in range(len(shown)))


def _step_text(step: Step, verdict: Verdict, *, starts: bool) -> Iterator[str]:
    if step.rules:
        yield f"{listed(step.rules)} would have to {'fire' if starts else 'stop firing'}"
    elif not step.way.needs:
        yield "none: it follows when the hold has run out"
    for need in step.way.needs:
        now = f"  [now {value}]" if (value := measured(need.clause)) else ""
        yield f"  {need.text(verdict.region)} becomes {number(need.wanted)}{now}"
    if step.rules and not step.way.needs:
        waits = "  no value need change: only time has to pass"
        yield "  it lasts, or its grade rises" if starts else waits


def explanation_data(verdict: Verdict) -> dict[str, object]:
    return {
        "region": verdict.region,
        "time": format_hour(verdict.hour),
        "level": verdict.level,
        "proposed": verdict.proposed,
        "since": None if verdict.since is None else format_hour(verdict.since),
        "remarks": verdict.remarks,
        "levels": [
            {
                "level": level.level.name,
                "state": level.latch.name.lower(),
                "when": _clause_data(level.when),
                "release": _clause_data(level.release),
                "released_hours": level.released_for,
                "hold_hours": level.level.hold_hours,
            }
            for level in verdict.levels
        ],
        "indices": [
            {"index": index.name, "value": index.value, "coverage": index.coverage}
            for index in verdict.indices
        ],
        "rules": [_rule_data(rule) for rule in verdict.rules.values()],
        "probability": probability_data(verdict.probability),
        "raise": verdict.up and _step_data(verdict.up),
        "lower": verdict.down and _step_data(verdict.down),
    }


def _rule_data(verdict: RuleVerdict) -> dict[str, object]:
    entry = verdict.rule.entry
    return {
        "id": entry.id,
        "title": entry.title,
        "index": entry.index,
        "weight": entry.weight,
        "firing": verdict.fires,
        "status": verdict.status,
        "veto_unchecked": verdict.veto_unchecked,
        "grade": verdict.grade,
        "since": None if verdict.since is None else format_hour(verdict.since),
        "when": _clause_data(verdict.when),
        "unless": _clause_data(verdict.unless),
        "last_met": _clause_data(verdict.last_met),
    }


def _step_data(step: Step) -> dict[str, object]:
    needs = [
        {"becomes": need.wanted, "clause": _clause_data(need.clause)} for need in step.way.needs
    ]
    return {"level": step.level, "rules": step.rules, "needs": needs}


def _clause_data(clause: Clause | None) -> dict[str, object] | None:
    if clause is None:
        return None
    finite = clause.value is not None and math.isfinite(clause.value)
    data: dict[str, object] = {
        "expression": str(clause.node),
        "subject": clause.subject,
        "time": format_hour(clause.hour),
        "value": clause.value if finite else None,
        "known": clause.value is not None,
    }
    optional = {"at_most": clause.at_most, "unit": clause.unit, "note": clause.note}
    data |= {key: value for key, value in optional.items() if value not in (None, "", math.inf)}
    if clause.events:
        data["largest_events"] = events_data(largest(clause.events, _EVENTS_SHOWN))
    return data | {"parts": [_clause_data(part) for part in clause.parts]}


def events_data(events: Catalog) -> list[dict[str, object]]:
    columns: dict[str, list[object]] = {"time": [*times(events.origin_us)], "id": [*events.id]}
    for name in ("latitude", "longitude", "depth_km", "magnitude"):
        values = getattr(events, name)
        columns[name] = [None if np.isnan(value) else value for value in values.tolist()]
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
