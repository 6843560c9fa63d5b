"""What people decide: to acknowledge, confirm, reject, clear and exclude.

A decision bears on the assessment from the first hour that had not been stored when it was made.
A cycle takes one `Decisions` before it starts, uses it throughout, and calls its `settle` in each
transaction that stores hours. A decision made meanwhile then moves on to the next hour.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from zencho.core.errors import ZenchoError, suggest
from zencho.core.hours import HOUR_US, Hours
from zencho.engine.assessing.assessment import Intervention
from zencho.engine.assessing.rule_state import State, has
from zencho.engine.assessing.statechart import Latch
from zencho.engine.definition.project import Project
from zencho.engine.results.history import NORMAL
from zencho.engine.results.incidents import Incident, find_incidents
from zencho.engine.results.standings import Standing
from zencho.engine.results.tracks import Track
from zencho.engine.store.store import Store

Kind = Literal["ack", "confirm", "reject", "clear", "exclude"]
BEFORE_ANY_HOUR = -(2**31)
_OUTCOMES = {"confirm": Latch.SET, "reject": Latch.REJECTED}


@dataclass(frozen=True)
class Signature:
    by: str
    why: str
    made_us: int


@dataclass(frozen=True)
class Decision:
    number: int
    kind: Kind
    region: str | None
    """None for an exclusion."""
    target: str
    """The incident, the level, the rule or the channel."""
    by: str
    why: str
    made_us: int
    assessed: int
    """The last stored hour when it was made."""
    hour: int
    """The first hour that it bears on."""
    start_us: int | None
    end_us: int | None
    lapsed: bool
    """Its proposal ended in a cycle that was already running, so it never applied."""


@dataclass(frozen=True)
class Exclusion:
    """From `hour` on, the samples from `start_us` to `end_us`, both included, do not count."""

    channel: str
    start_us: int
    end_us: int | None
    """None has no end."""
    hour: int


class Decisions:
    """Those that the store holds at this moment. Take a new one for each cycle."""

    def __init__(self, store: Store) -> None:
        self.store = store
        rows = store.connection.execute("SELECT * FROM decisions ORDER BY number")
        self._all = [replace(Decision(*row), lapsed=bool(row[-1])) for row in rows]

    def all(self) -> list[Decision]:
        return list(self._all)

    def interventions(self) -> list[Intervention]:
        return [
            Intervention(one.kind, one.target, one.region, one.hour)
            for one in self._all
            if one.kind != "ack" and one.kind != "exclude" and one.region and not one.lapsed
        ]

    def exclusions(self, as_of_hour: int | None = None) -> list[Exclusion]:
        """Those in force at that hour, or now. One replaces another with its channel and start."""
        latest = {
            (one.target, one.start_us): Exclusion(one.target, one.start_us, one.end_us, one.hour)
            for one in self._all
            if one.start_us is not None and (as_of_hour is None or one.hour <= as_of_hour)
        }
        return list(latest.values())

    def pending(self, hour: int) -> list[Decision]:
        """Those that people had made by this hour, but that its assessment does not show."""
        return [one for one in self._all if one.assessed <= hour < one.hour and not one.lapsed]

    def acknowledged(self, region: str, hour: int) -> Decision | None:
        """The first sign that a person has seen what the region did at this hour."""
        answers = (one for one in self._all if one.kind in ("ack", *_OUTCOMES))
        return next((one for one in answers if one.region == region and one.assessed >= hour), None)

    def settle(self, hours: Hours) -> None:
        """Moves past `hours` the decisions made since these were read, which they did not heed.

        Call it in the transaction that stores those hours, after `save` and before `announce`.
        """
        for one in Decisions(self.store).all()[len(self._all) :]:
            if one.hour > hours.last or one.lapsed:
                continue
            lapsed = False
            if one.kind in _OUTCOMES and one.region:
                # It must not fall on a later proposal, which nobody has seen.
                latches = self.store.read(Track.LEVEL.of(one.target), (one.region,), hours).value
                lapsed = bool((latches == Latch.CLEAR).any())
            self.store.connection.execute(
                "UPDATE decisions SET hour = ?, lapsed = ? WHERE number = ?",
                (hours.last + 1, lapsed, one.number),
            )


def decided(
    latches: Mapping[str, Latch], region: str, pending: Iterable[Decision]
) -> dict[str, Latch]:
    """A region's latches by level, with the answers that the next assessment will apply."""
    after = dict(latches)
    for one in pending:
        if one.region == region and after.get(one.target) == Latch.PROPOSED:
            after[one.target] = _OUTCOMES.get(one.kind, Latch.PROPOSED)
    return after


def stored_latches(project: Project, store: Store, region: str, hour: int) -> dict[str, Latch]:
    """Lowest level first."""
    values = {
        level.name: store.read(Track.LEVEL.of(level.name), (region,), Hours(hour, hour)).value[0]
        for level in project.rulebase.levels
    }
    return {name: Latch(int(value)) if value > 0 else Latch.CLEAR for name, value in values.items()}


def highest(latches: Mapping[str, Latch], *states: Latch) -> str:
    return next((name for name in reversed(list(latches)) if latches[name] in states), NORMAL)


def overlay(project: Project, store: Store, standings: Sequence[Standing]) -> list[Standing]:
    """The standings of the last stored hour, as people have decided since. Highest level first."""
    hour = store.hours.last if store.hours else BEFORE_ANY_HOUR
    pending, found = Decisions(store).pending(hour), []
    for standing in standings:
        own = [one for one in pending if one.region == standing.region]
        cleared = {one.target for one in own if one.kind == "clear"}
        now = replace(standing, overdue=tuple(r for r in standing.overdue if r not in cleared))
        if any(one.kind in _OUTCOMES for one in own):
            latches = decided(stored_latches(project, store, now.region, hour), now.region, own)
            level = highest(latches, Latch.SET, Latch.PROPOSED)
            since = now.since if level == now.level else hour
            now = replace(
                now, level=level, proposed=latches.get(level) == Latch.PROPOSED, since=since
            )
        found.append(now)
    return sorted(found, key=lambda one: -project.rulebase.rank(one.level))


def incident_decisions(
    project: Project, decisions: Iterable[Decision], incident: Incident
) -> list[Decision]:
    """Those made on its region while it was open, and exclusions that touch it."""
    column = project.regions.ids.index(incident.region)
    closed = -BEFORE_ANY_HOUR if incident.closed is None else incident.closed

    def belongs(one: Decision) -> bool:
        if one.kind == "ack":
            return one.target == incident.id
        if one.start_us is None:
            return one.region == incident.region and incident.opened <= one.assessed < closed
        holders = project.network.holders["channel"].get(one.target)
        ended = one.end_us is not None and one.end_us < incident.opened * HOUR_US
        touches = one.start_us <= closed * HOUR_US and (
            not ended or incident.opened <= one.assessed < closed
        )
        return holders is not None and bool(holders[column]) and touches

    return [one for one in decisions if belongs(one)]


def acknowledge(project: Project, store: Store, name: str, signature: Signature) -> Decision:
    """`name` is an incident, or a region for its latest one."""
    with store.transaction():
        incidents = find_incidents(store.changes())
        named = [one for one in incidents if name in (one.id, one.region)]
        if not named and name in project.regions:
            raise ZenchoError(f"{name} has had no incident, so there is nothing to acknowledge.")
        if not named:
            hint = suggest(name, [*project.regions.ids, *(one.id for one in incidents)])
            raise ZenchoError(f'there is no region or incident "{name}". {hint}')
        incident = named[-1]
        # A late answer to an old incident says nothing of a newer one in its region.
        return _record(store, "ack", incident.region, incident.id, signature, seen=incident.closed)


def confirm(project: Project, store: Store, region: str, signature: Signature) -> Decision:
    """Confirms the region's proposed level, and with it any proposed below."""
    with store.transaction():
        levels = _proposals(project, store, region)
        made = [_record(store, "confirm", region, level, signature) for level in levels]
        return made[-1]


def reject(project: Project, store: Store, region: str, signature: Signature) -> Decision:
    """Turns the proposed level down. It is not proposed again until it has been released."""
    with store.transaction():
        return _record(store, "reject", region, _proposals(project, store, region)[-1], signature)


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


def _proposals(project: Project, store: Store, region: str) -> list[str]:
    """The levels that wait for a person, lowest first."""
    hour = _last_hour(store)
    stored = stored_latches(project, store, project.region_id(region), hour)
    latches = decided(stored, region, Decisions(store).pending(hour))
    level = highest(latches, Latch.SET, Latch.PROPOSED)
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
    store.connection.execute(
        "INSERT INTO decisions VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, 0)",
        (kind, region, target, by, why, signature.made_us, assessed, last + 1, *span_us),
    )
    return Decisions(store).all()[-1]
