"""The daily or weekly bulletin: every region, and what happened over the period."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from zencho.core.hours import HOUR_US, Hours, format_hour, format_instant
from zencho.engine.assessing.rule_state import State, has
from zencho.engine.live.decisions import present_standings
from zencho.engine.results.history import NORMAL
from zencho.engine.results.incidents import Incident, change_at
from zencho.engine.results.standings import Standing, standings
from zencho.engine.results.tracks import Track
from zencho.observations.catalog import Catalog
from zencho.reports import records
from zencho.reports.drawing.charts import Map, corners
from zencho.reports.forms import as_html
from zencho.reports.gaps import Gaps, find_gaps
from zencho.reports.records import (
    Decided,
    Document,
    Earthquakes,
    Named,
    NamedLevel,
    Outline,
    Recorder,
)

PERIOD_HOURS = {"daily": 24, "weekly": 168}
_LARGEST = 5


@dataclass(frozen=True)
class RegionState(Named):
    level: NamedLevel
    since: str | None
    highest_level: NamedLevel
    coverage: float | None
    """The share of its rules that could be decided at the end. At 0, normal is no all-clear."""
    blind_hours: int
    """The period's hours in which none could."""
    indices: dict[str, float | None]
    firing: list[Named]
    stale: list[Named]
    earthquakes: int | None
    largest_magnitude: float | None


@dataclass(frozen=True)
class PeriodReport(Document):
    period: str
    start: str
    end: str
    """It covers what came after `start`, up to `end`, and knows of nothing later."""
    summary: list[str]
    regions: list[RegionState]
    incidents: list[Outline]
    earthquakes: Earthquakes | None
    gaps: Gaps
    decisions: list[Decided]


def make_bulletin(recorder: Recorder, period: str, last: int) -> PeriodReport:
    """Returns the `daily` or `weekly` bulletin that ends with the hour `last`."""
    findings, project = recorder.findings, recorder.project
    hours, inputs = Hours(last - PERIOD_HOURS[period] + 1, last), findings.inputs
    start_us, end_us = _span_us(hours)
    now, made = standings(project, findings.history, last), findings.decisions.all
    if findings.is_stored and last == findings.hours.last:
        # The latest bulletin also tells what people have decided since the last assessment.
        now = present_standings(findings)
        made = [decided for decided in made if decided.made_us > start_us or decided.hour > last]
    else:
        made = [decided for decided in made if start_us < decided.made_us <= end_us]
    incidents = [
        Incident(tuple(change for change in incident.changes if change.hour <= last))
        for incident in findings.incidents
        if incident.opened <= last and (incident.closed or last) >= hours.first
    ]
    blind = _blind_hours(recorder, hours)
    regions = [_region(recorder, standing, hours, blind[standing.region]) for standing in now]
    regions.sort(key=lambda row: (-row.level.rank, row.coverage != 0, -row.highest_level.rank))
    events = None
    if inputs.catalog_sources:
        events = records.earthquakes(_events(recorder, hours), (start_us, end_us), _LARGEST)
    channels = [channel.id for channel in inputs.channels]
    report = PeriodReport(
        **vars(recorder.document("bulletin", hours)),
        period=period,
        start=format_instant(start_us),
        end=format_instant(end_us),
        summary=[],
        regions=regions,
        incidents=[recorder.outline(incident, last) for incident in incidents],
        earthquakes=events,
        gaps=find_gaps(inputs, project.regions.ids, channels, hours),
        decisions=[recorder.decided(decision) for decision in made],
    )
    paragraphs = (write(recorder, report, hours) for write in (_standing, _news, _missing))
    return replace(report, summary=list(filter(None, map(recorder._.joined, paragraphs))))


def bulletin_page(recorder: Recorder, bulletin: PeriodReport) -> str:
    project, last = recorder.project, records.microseconds(bulletin.end) // HOUR_US
    points = np.vstack([corners(region.footprint) for region in project.regions])
    plan = Map.around(points, recorder._("Levels at the end, and the period's earthquakes"))
    for state in reversed(bulletin.regions):
        is_blind = state.coverage == 0 and not state.level.rank
        style = "blind" if is_blind else f"rank-{min(state.level.rank, 4)}"
        plan.outline(project.regions[state.id].footprint, f"region {style}")
    events = _events(recorder, Hours(last - PERIOD_HOURS[bulletin.period] + 1, last))
    plan.quakes(plan.east(events.longitude), events.latitude, events.magnitude, "earlier")
    return as_html(bulletin, project.display_zone, plan=plan)


def _span_us(hours: Hours) -> tuple[int, int]:
    return (hours.first - 1) * HOUR_US, hours.last * HOUR_US


def _events(recorder: Recorder, hours: Hours) -> Catalog:
    """Returns the earthquakes of these hours that are in any region, each once."""
    inputs = recorder.findings.inputs
    rows = np.unique(np.concatenate([inputs.rows(region.id) for region in inputs.regions]))
    start, stop = inputs.catalog.time_us[rows].searchsorted(_span_us(hours), "right")
    events = inputs.catalog[rows[start:stop]]
    return events[events.type == "earthquake"]


def _blind_hours(recorder: Recorder, hours: Hours) -> dict[str, int]:
    project, regions = recorder.project, recorder.project.regions.ids
    watched = np.zeros(len(regions), np.bool_)
    decided = np.zeros((len(hours), len(regions)), np.bool_)
    for rule in project.rulebase.rules.values():
        applies = np.isin(regions, project.network.select(rule.entry.regions))
        states = recorder.findings.history.read(Track.RULE.of(rule.id), regions, hours).dense
        watched |= applies
        decided |= applies & ~has(states, State.UNKNOWN)
    return dict(zip(regions, ((~decided).sum(axis=0) * watched).tolist(), strict=True))


def _region(recorder: Recorder, now: Standing, hours: Hours, blind_hours: int) -> RegionState:
    inputs, rules = recorder.findings.inputs, recorder.project.rulebase.rules
    changes = recorder.findings.history.changes
    during = [change for change in changes if change.region == now.region and change.hour in hours]
    had = filter(None, [change_at(changes, now.region, hours.first), *during])
    levels = [recorder.level(change.after, change.proposed) for change in had]
    events = records.during(inputs.events(now.region), *_span_us(hours))
    return RegionState(
        now.region,
        recorder.region(now.region).name,
        recorder.level(now.level, now.proposed),
        None if now.since is None else format_hour(now.since),
        max(levels or [recorder.level(NORMAL)], key=lambda level: (level.rank, not level.proposed)),
        now.coverage,
        blind_hours,
        dict(now.indices),
        [recorder.rule(rules[name]) for name in now.firing],
        [recorder.rule(rules[name]) for name in now.stale],
        len(events) if inputs.catalog_sources else None,
        records.finite(np.fmax.reduce(events.magnitude, initial=-np.inf)),
    )


def _standing(recorder: Recorder, report: PeriodReport, hours: Hours) -> Iterator[str]:
    _, regions, time = recorder._, report.regions, recorder.clock.hour(hours.last)
    raised = [
        _("{region} is at {level}", region=state.name, level=recorder.level_text(state.level))
        for state in regions
        if state.level.rank
    ]
    blind = sum(state.coverage == 0 for state in regions)
    if raised:
        yield _("At {time}, {levels}.", time=time, levels=_.listed(raised))
    elif blind < len(regions):
        yield _("At {time}, no region is above normal.", time=time)
    for incident in report.incidents:
        if not incident.closed and (gone := incident.region.id) not in recorder.project.regions:
            change = change_at(recorder.findings.history.changes, gone, hours.last)
            yield _(
                "{region} is at {level} in the stored history, but is no longer in the project.",
                region=gone,
                level=_.level(change.after if change else NORMAL),
            )
    if blind:
        count = _.counted(blind, "region")
        yield _("No rule can be decided in {count}, so there is no all-clear there.", count=count)


def _news(recorder: Recorder, report: PeriodReport, hours: Hours) -> Iterator[str]:
    _, events = recorder._, report.earthquakes
    opened = sum(incident.opened >= format_hour(hours.first) for incident in report.incidents)
    closed = sum(incident.closed is not None for incident in report.incidents)
    if opened or closed:
        new, ended = _.counted(opened, "incident"), _.counted(closed, "incident")
        yield _("{opened} opened, and {closed} closed.", opened=new, closed=ended)
    else:
        yield _("No incident opened or closed.")
    if events and events.count:
        count, event = _.counted(events.count, "earthquake"), recorder.quake(events.largest[0])
        yield _("The regions had {count}. The largest was {event}.", count=count, event=event)


def _missing(recorder: Recorder, report: PeriodReport, hours: Hours) -> Iterator[str]:
    _, first = recorder._, recorder.findings.hours.first
    if first > hours.first:
        yield _("Assessment began only at {time}.", time=recorder.clock.hour(first))
    yield from report.gaps.sentences(_)
    if stale := [state.name for state in report.regions if state.stale]:
        yield _("A rule stays firing without data in {names}.", names=_.listed(stale))
