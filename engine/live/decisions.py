"""What people decide: to acknowledge, confirm, reject, clear and exclude."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from zencho.core.errors import ZenchoError, suggest
from zencho.core.hours import HOUR_US, Hours
from zencho.engine.assessing.rule_state import State, has
from zencho.engine.assessing.statechart import Latch
from zencho.engine.definition.project import Project
from zencho.engine.results.findings import Findings
from zencho.engine.results.history import NORMAL, History
from zencho.engine.results.incidents import Incident, find_incidents
from zencho.engine.results.standings import Standing, standings
from zencho.engine.results.tracks import Track
from zencho.engine.store.decisions import (
    ANSWERS,
    BEFORE_ANY_HOUR,
    Decision,
    Decisions,
    Kind,
    save_decision,
)
from zencho.engine.store.store import Store


@dataclass(frozen=True)
class Signature:
    by: str
    why: str
    made_us: int


def latches_now(
    project: Project, past: History | Store, region: str, hour: int, pending: Iterable[Decision]
) -> dict[str, Latch]:
    """Returns a region's latches at an hour, lowest level first, with the `pending` answers."""
    latches = {}
    for level in project.rulebase.levels:
        value = past.read(Track.LEVEL.of(level.name), (region,), Hours(hour, hour)).value[0]
        latches[level.name] = Latch(int(value)) if value > 0 else Latch.CLEAR
    return with_answers(latches, region, pending)


def with_answers(
    latches: Mapping[str, Latch], region: str, pending: Iterable[Decision]
) -> dict[str, Latch]:
    """Returns a region's latches by level, with the answers that the next assessment will apply."""
    after = dict(latches)
    for decision in pending:
        if decision.region == region and after.get(decision.target) == Latch.PROPOSED:
            after[decision.target] = ANSWERS.get(decision.kind, Latch.PROPOSED)
    return after


def highest(latches: Mapping[str, Latch], *states: Latch) -> str:
    """Names the highest level that is in one of these states."""
    return next((name for name in reversed(list(latches)) if latches[name] in states), NORMAL)


def present_standings(findings: Findings) -> list[Standing]:
    """Returns the last hour's standings as people have decided since, highest level first."""
    project, hour = findings.project, findings.hours.last
    pending, present = findings.decisions.pending(hour), []
    for standing in standings(project, findings.history, hour):
        decisions = [decision for decision in pending if decision.region == standing.region]
        cleared = {decision.target for decision in decisions if decision.kind == "clear"}
        now = replace(standing, overdue=tuple(r for r in standing.overdue if r not in cleared))
        if any(decision.kind in ANSWERS for decision in decisions):
            latches = latches_now(project, findings.history, now.region, hour, decisions)
            level = highest(latches, Latch.SET, Latch.PROPOSED)
            since = now.since if level == now.level else hour
            proposed = latches.get(level) == Latch.PROPOSED
            now = replace(now, level=level, proposed=proposed, since=since)
        present.append(now)
    return sorted(present, key=lambda standing: -project.rulebase.rank(standing.level))


def incident_decisions(
    project: Project, decisions: Iterable[Decision], incident: Incident
) -> list[Decision]:
    """Picks those made on its region while it was open, and exclusions that touch it."""
    column = project.regions.ids.index(incident.region)
    closed = -BEFORE_ANY_HOUR if incident.closed is None else incident.closed

    def belongs(decision: Decision) -> bool:
        if decision.kind == "ack":
            return decision.target == incident.id
        if decision.start_us is None:
            return (
                decision.region == incident.region and incident.opened <= decision.assessed < closed
            )
        holders = project.network.holders["channel"].get(decision.target)
        ended = decision.end_us is not None and decision.end_us < incident.opened * HOUR_US
        touches = decision.start_us <= closed * HOUR_US and (
            not ended or incident.opened <= decision.assessed < closed
        )
        return holders is not None and bool(holders[column]) and touches

    return [decision for decision in decisions if belongs(decision)]


def acknowledge(project: Project, store: Store, name: str, signature: Signature) -> Decision:
    """Notes that a person has seen the incident `name`, or the latest of that region."""
    with store.transaction():
        incidents = find_incidents(store.changes())
        named = [incident for incident in incidents if name in (incident.id, incident.region)]
        if not named and name in project.regions:
            raise ZenchoError(f"{name} has had no incident, so there is nothing to acknowledge.")
        if not named:
            hint = suggest(name, [*project.regions.ids, *(incident.id for incident in incidents)])
            raise ZenchoError(f'there is no region or incident "{name}". {hint}')
        incident = named[-1]
        # A late answer to an old incident says nothing of a newer one in its region.
        return _record(store, "ack", incident.region, incident.id, signature, seen=incident.closed)


def confirm(
    project: Project, store: Store, region: str, signature: Signature, seen: str | None = None
) -> Decision:
    """Confirms the region's proposed level, and with it any proposed below.

    `seen` is the level that the person saw, lest they answer a higher one proposed meanwhile.
    """
    with store.transaction():
        levels = _proposals(project, store, region, seen)
        made = [_record(store, "confirm", region, level, signature) for level in levels]
        return made[-1]


def reject(
    project: Project, store: Store, region: str, signature: Signature, seen: str | None = None
) -> Decision:
    """Turns the proposed level down. It is not proposed again until it has been released."""
    with store.transaction():
        level = _proposals(project, store, region, seen)[-1]
        return _record(store, "reject", region, level, signature)


def clear(project: Project, store: Store, region: str, rule: str, signature: Signature) -> Decision:
    """Ends a firing that only a lack of data keeps up."""
    project.region_id(region)
    if rule not in project.rulebase.rules:
        raise ZenchoError(f'there is no rule "{rule}". {suggest(rule, project.rulebase.rules)}')
    with store.transaction():
        hour = _last_hour(store)
        state = store.read(Track.RULE.of(rule), (region,), Hours(hour, hour)).value
        if not has(state, State.FIRING | State.DOUBTFUL)[0]:
            raise ZenchoError(f"{rule} is not firing in {region}, so there is nothing to clear.")
        if not has(state, State.UNKNOWN)[0]:
            raise ZenchoError(
                f"{rule} has data in {region}, and only a stale rule can be cleared. If a "
                'channel is faulty, use "zencho exclude".'
            )
        return _record(store, "clear", region, rule, signature)


def exclude(
    project: Project,
    store: Store,
    channel: str,
    span_us: tuple[int, int | None],
    signature: Signature,
) -> Decision:
    """Masks a channel's samples over a span, which may have no end."""
    if channel not in project.network.station_of:
        hint = suggest(channel, project.network.station_of)
        raise ZenchoError(f'there is no channel "{channel}". {hint}')
    if span_us[1] is not None and span_us[1] < span_us[0]:
        raise ZenchoError("the span ends before it starts. Check the two times.")
    with store.transaction():
        return _record(store, "exclude", None, channel, signature, span_us=span_us)


def _last_hour(store: Store) -> int:
    if store.hours is None:
        raise ZenchoError('no hour has been assessed yet. Use "zencho run" first.')
    return store.hours.last


def _proposals(project: Project, store: Store, region: str, seen: str | None) -> list[str]:
    """Returns the levels that wait for a person, lowest first."""
    hour, region = _last_hour(store), project.region_id(region)
    latches = latches_now(project, store, region, hour, Decisions(store).pending(hour))
    level = highest(latches, Latch.SET, Latch.PROPOSED)
    if seen not in (None, level):
        raise ZenchoError(f"{region} is now at {level}, not {seen}. Look again.")
    if latches.get(level) != Latch.PROPOSED:
        raise ZenchoError(f"no level is proposed in {region}: it is at {level}.")
    return [name for name, latch in latches.items() if latch == Latch.PROPOSED]


def _record(
    store: Store,
    kind: Kind,
    region: str | None,
    target: str,
    signature: Signature,
    *,
    seen: int | None = None,
    span_us: tuple[int | None, int | None] = (None, None),
) -> Decision:
    # An argument in another encoding arrives with surrogates, which SQLite refuses.
    by, why = (
        text.encode(errors="replace").decode().strip() for text in (signature.by, signature.why)
    )
    if not by:
        raise ZenchoError("a decision is kept with who made it. Give a name.")
    last = store.hours.last if store.hours else BEFORE_ANY_HOUR
    assessed = last if seen is None else seen
    made = Decision(
        0, kind, region, target, by, why, signature.made_us, assessed, last + 1, *span_us, False
    )
    return save_decision(store, made)
