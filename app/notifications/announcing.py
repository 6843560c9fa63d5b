"""Writes the outbox, in the transaction that stores what it tells of."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from zencho.core.hours import HOUR_US, Hours
from zencho.engine.assessing.statechart import Latch
from zencho.engine.definition.notify_options import Kind, Route
from zencho.engine.definition.project import Project
from zencho.engine.explanation.verdict import Explainer
from zencho.engine.live.decisions import latches_now, with_answers
from zencho.engine.results.bulletins import Bulletin, Grounds, Position
from zencho.engine.results.history import NORMAL
from zencho.engine.results.stored import StoredFindings
from zencho.engine.results.tracks import Track
from zencho.engine.store import outbox
from zencho.engine.store.bulletins import last_bulletin, save_bulletin
from zencho.engine.store.decisions import Decisions
from zencho.engine.store.store import Store
from zencho.reports.messages.composing import level_letter
from zencho.reports.messages.grounds import recorded_grounds, values_at, with_values
from zencho.reports.messages.text import language_of, one_line

# Working out values costs far more than the rest, and a backfill has thousands of old changes.
_RECENT_HOURS = 72


@dataclass(frozen=True)
class Notice:
    """Anything to tell that is not a change of level."""

    id: str
    """The same for the same occasion, at any site. It is told once."""
    kind: Kind
    title: str
    body: str
    region: str | None = None
    level: str | None = None
    """A level that it speaks of: only the routes that hear of that level get it."""
    proposed: bool = False
    """Whether that level needs a confirmation: only the routes that may give it get it."""
    ja: tuple[str, str] | None = None
    """Its title and body for the routes that read Japanese, if they differ."""


def announce(findings: StoredFindings, hours: Hours, now_us: int) -> None:
    """Tells of the changes of level in these hours. Call it in the transaction that stores them."""
    project, store, hours = findings.project, findings.store, hours.overlap(findings.hours)
    if not hours or not project.rulebase.levels:
        return
    announce_answers(project, store, hours.first - 1, now_us)
    found = sorted(_changes(findings, hours), key=lambda bulletin: bulletin.hour)
    if not found:
        return
    recorded = recorded_grounds(findings, [(b.hour, b.region) for b in found])
    latest = {bulletin.region: bulletin.hour for bulletin in found}
    explainer = None
    for bulletin, grounds in zip(found, recorded, strict=True):
        region, hour, now = bulletin.region, bulletin.hour, bulletin.after
        if now.level != NORMAL and (hour == latest[region] or hours.last - hour < _RECENT_HOURS):
            if explainer is None or explainer.hour != hour:
                explainer = Explainer(findings, hour)
            grounds = with_values(grounds, explainer, region, (now.level, now.public))
        _issue(project, store, replace(bulletin, grounds=grounds), now_us)


def announce_notice(project: Project, store: Store, notice: Notice, now_us: int) -> bool:
    """Posts a notice to its routes, unless that has been done. Returns whether it was new."""
    rank, region = project.rulebase.rank, notice.region
    with store.transaction():
        is_new = outbox.is_new_notice(store, notice.id, now_us)
        for route in _routes(project, notice.kind, region) if is_new else ():
            high_enough = notice.level is None or rank(notice.level) >= rank(route.level or NORMAL)
            if high_enough and (route.confirms or not notice.proposed):
                translated = language_of(project, route).code == "ja" and notice.ja
                title, body = translated or (notice.title, notice.body)
                letter = outbox.Letter(
                    notice.id, notice.kind, region, one_line(title), body, now_us
                )
                outbox.post(store, route.name, letter, now_us)
    return is_new


def _routes(project: Project, kind: Kind, region: str | None) -> list[Route]:
    return [
        route
        for route in project.settings.notify.routes
        if kind in route.kinds
        and (region is None or region in project.network.select(route.regions))
    ]


def _issue(project: Project, store: Store, bulletin: Bulletin, now_us: int) -> None:
    save_bulletin(store, bulletin)
    answered = bool(Decisions(store).acknowledged(bulletin.region, bulletin.raised))
    for route in _routes(project, "level", bulletin.region):
        if letter := level_letter(project, bulletin, route, answered=answered):
            outbox.post(store, route.name, letter, now_us)


def _changes(findings: StoredFindings, hours: Hours) -> Iterator[Bulletin]:
    """Yields the bulletins from the latches, which also show a level under a proposal."""
    project, store, rulebase = findings.project, findings.store, findings.project.rulebase
    regions, names = project.regions.ids, [level.name for level in rulebase.levels]
    ladder = [findings.history.read(Track.LEVEL.of(name), regions, hours) for name in names]
    columns, moments = np.unique(
        np.hstack([(steps.column, steps.hour) for steps in ladder]), axis=1
    )
    table = np.nan_to_num([values_at(steps, columns, moments) for steps in ladder]).astype(int).T
    # An answer given while these hours were being assessed has been told already.
    answers = [made for made in findings.decisions.pending(hours.last) if made.kind != "ack"]
    last = {region: last_bulletin(store, region) for region in regions}
    for column, hour, row in zip(columns.tolist(), moments.tolist(), table.tolist(), strict=True):
        region = regions[column]
        latches = with_answers(dict(zip(names, map(Latch, row), strict=True)), region, answers)
        previous = last[region]
        before = previous.after if previous else Position()
        after = before.moved(latches, rulebase)
        if after != before:
            opened = [i for i in findings.incidents if i.region == region and i.opened <= hour]
            calm = previous and not after.needs_attention(before, rulebase)
            raised = previous.raised if previous and calm else hour
            bulletin = last[region] = Bulletin(
                region, opened[-1].id, hour, hour * HOUR_US, before, after, raised, Grounds()
            )
            yield bulletin


def announce_answers(project: Project, store: Store, hour: int, now_us: int) -> None:
    """Tells of the confirmations and rejections since a stored hour. Call it in a transaction."""
    answers = [
        made for made in Decisions(store).pending(hour) if made.kind in ("confirm", "reject")
    ]
    for region, answer in {answer.region: answer for answer in answers}.items():
        previous = last_bulletin(store, region) if region else None
        if region is None or previous is None:
            continue
        latches = latches_now(project, store, region, hour, answers)
        after = previous.after.moved(latches, project.rulebase)
        if after != previous.after:
            bulletin = replace(
                previous,
                # Kept before the next hour, so that times run forward when a run lags the clock.
                time_us=max(previous.time_us, min(answer.made_us, answer.hour * HOUR_US)),
                before=previous.after,
                after=after,
                grounds=replace(previous.grounds, answer=(answer.kind, answer.by, answer.why)),
            )
            _issue(project, store, bulletin, now_us)
