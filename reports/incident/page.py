"""Writes incident reports as HTML, with their charts and maps, and the page that lists them."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from zencho.core.hours import HOUR_US, Hours
from zencho.engine.assessing.assessor import Progress
from zencho.engine.assessing.rule_state import State
from zencho.engine.language.syntax import Expression
from zencho.engine.results.findings import Findings
from zencho.engine.results.incidents import Incident
from zencho.engine.results.tracks import Track
from zencho.observations.channels import Channel
from zencho.regions.coordinates import distance_km
from zencho.reports.drawing.charts import (
    Map,
    Scale,
    Sketch,
    Strip,
    TimeAxis,
    corners,
    outlines,
    round_numbers,
)
from zencho.reports.forms import as_html
from zencho.reports.i18n.language import Language
from zencho.reports.incident.alternatives import gauge_of
from zencho.reports.incident.facts import Facts, Fired, Traced
from zencho.reports.incident.report import incident_report, meaning_and_unit
from zencho.reports.records import Recorder, during
from zencho.reports.sources.offered import report_sections

_MOST_STRIPS = 4
_MOST_CHANNELS = 4
_MOST_GAUGES = 2
_MOST_LABELS = 12

_Legend = list[tuple[str, str]]
"""The style and the label of each kind of mark."""


def incident_page(findings: Findings, incident: Incident, language: str | None = None) -> str:
    """Returns the incident's report as HTML, in the project's language unless one is given."""
    facts = Facts(findings, Language(language or findings.project.settings.language), incident)
    project, inputs = facts.project, facts.findings.inputs
    rules = [_firing(facts, fired) for fired in facts.fired]
    sketches, legend = _places(facts)
    return as_html(
        incident_report(facts),
        project.display_zone,
        # On every printed sheet. As CSS escapes, no id can end the string that it stands in.
        foot="".join(f"\\{ord(letter):x}" for letter in incident.id),
        overview=[_level(facts), *rules, *_indices(facts), *_magnitudes(facts)],
        compared=[_compared_values(facts, fired) for fired in facts.fired],
        channels=_channel_series(facts),
        sketches=sketches,
        legend=legend,
        offered=report_sections(project, inputs, incident.region, facts.hours, facts._),
    )


def _index_page(findings: Findings) -> str:
    recorder = Recorder(findings, Language(findings.project.settings.language))
    hours, clock, incidents = findings.hours, recorder.clock, reversed(findings.incidents)
    return as_html(
        recorder.document("index", hours),
        findings.project.display_zone,
        incidents=[recorder.outline(incident, hours.last) for incident in incidents],
        start=clock.hour(hours.first),
        end=clock.hour(hours.last),
    )


def write_reports(
    findings: Findings,
    incidents: Sequence[Incident],
    folder: Path,
    progress: Progress | None = None,
) -> None:
    """Writes these incidents' reports into incidents/, and an index.html there that lists all."""
    folder /= "incidents"
    folder.mkdir(parents=True, exist_ok=True)
    for done, incident in enumerate(incidents, 1):
        _write(folder / f"{incident.id}.html", incident_page(findings, incident))
        if progress:
            progress(done, len(incidents))
    _write(folder / "index.html", _index_page(findings))


def _write(path: Path, text: str) -> None:
    """Replaces the file at one stroke, since someone may be reading it."""
    unfinished = path.with_name(f".{path.name}.partial")
    unfinished.write_text(text, encoding="utf-8")
    unfinished.replace(path)


def _compared_values(facts: Facts, fired: Fired) -> list[Strip]:
    """Draws a strip for each quantity that the rule set against a threshold."""
    groups: dict[Expression, list[Traced]] = {}
    for trace in fired.when:
        if trace.comparison:
            latest = replace(trace, evaluation=fired.plotted)
            groups.setdefault(trace.comparison.side, []).append(latest)
    return [_compared(facts, fired, *group) for group in list(groups.items())[:_MOST_STRIPS]]


def _channel_series(facts: Facts) -> list[Strip]:
    """Draws the channels that made a rule fire, raw and corrected, over their rain."""
    channels = [channel for channel in facts.named_channels if channel.has_series][:_MOST_CHANNELS]
    gauges = dict.fromkeys(filter(None, (gauge_of(facts, channel) for channel in channels)))
    strips = [strip for channel in channels for strip in _channel(facts, channel)]
    return strips + [_rain(facts, gauge) for gauge in list(gauges)[:_MOST_GAUGES]]


def _axis(facts: Facts) -> TimeAxis:
    marks = filter(None, (facts.incident.opened, facts.incident.closed))
    return TimeAxis(facts.shown, facts.project.display_zone, tuple(marks))


def _level(facts: Facts) -> Strip:
    _, rulebase = facts._, facts.project.rulebase
    ranks = np.zeros(len(facts.shown))
    for change in facts.findings.history.changes:
        if change.region == facts.incident.region:
            ranks[max(0, change.hour - facts.shown.first) :] = rulebase.rank(change.after)
    names = ["normal", *(level.name for level in rulebase.levels)]
    scale = Scale(0, max(len(names) - 1, 1), list(enumerate(map(_.level, names))))
    strip = Strip(_axis(facts), _("Level"), scale, pixels=16 * len(names))
    if facts.findings.hours.first > facts.shown.first:
        strip.bands([Hours(facts.shown.first, facts.findings.hours.first - 1)], "unknown")
    for rank in range(int(ranks.max()), 0, -1):
        strip.area(np.where(ranks == rank, rank, 0), f"area rank-{min(rank, 4)}")
    return strip


def _firing(facts: Facts, fired: Fired) -> Strip:
    strip = Strip(_axis(facts), "", pixels=8, subtitle=facts._.rule(fired.rule))
    for flag, style in ((State.FIRING, "bar"), (State.UNKNOWN, "unknown")):
        strip.bands(facts.spans(fired.rule.id, facts.incident.region, facts.shown, flag), style)
    return strip


def _indices(facts: Facts) -> list[Strip]:
    """Draws each index that was ever above or below zero, all on one scale."""
    _, names = facts._, facts.project.rulebase.indices
    tracks = {name: np.nan_to_num(facts.track(Track.INDEX.of(name))) for name in names}
    scale, strips = Scale.of(np.concatenate([[0], *tracks.values()])), []
    for name, values in tracks.items():
        if values.any():
            strips.append(Strip(_axis(facts), _("Index: {index}", index=_.index(name)), scale, 34))
            strips[-1].area(values, "area index")
    return strips


def _magnitudes(facts: Facts) -> list[Strip]:
    every = facts.findings.inputs.events(facts.incident.region)
    events = during(every, facts.shown.first * HOUR_US, facts.shown.last * HOUR_US)
    if np.isnan(events.magnitude).all():
        return []
    strip = Strip(_axis(facts), facts._("Magnitudes in the region"), Scale.of(events.magnitude), 84)
    strip.dots(events.origin_us, events.magnitude, "dots earlier m2")
    return [strip]


def _compared(facts: Facts, fired: Fired, side: Expression, traces: list[Traced]) -> Strip:
    lines = {trace.subject: trace.numbers(side) for trace in traces}
    comparisons = {trace.comparison.limit: trace for trace in traces if trace.comparison}
    limits = [trace.numbers(limit) for limit, trace in comparisons.items()]
    moving = [values for values in limits if np.ptp(values) != 0]
    fixed = [values[0] for values in limits if np.ptp(values) == 0]
    unit = meaning_and_unit(facts, replace(traces[0], node=side))[1]
    scale = Scale.of(np.concatenate([*lines.values(), *moving]), fixed)
    title = f"{side} ({unit})" if unit else str(side)
    if scale.warp is not np.asarray:
        title = facts._("{title}, logarithmic scale", title=title)
    strip = Strip(_axis(facts), "", scale, 56, title)
    strip.bands(fired.firings, "firing")
    for count, (subject, values) in enumerate(lines.items()):
        label = "" if subject == facts.incident.region else subject
        strip.line(values, f"line s{count % 4}", label)
    for values in limits:
        strip.line(values, "line limit")
    return strip


def _channel(facts: Facts, channel: Channel) -> list[Strip]:
    """Draws raw and corrected values apart, since the tide may dwarf what is left without it."""
    _, corrector = facts._, facts.findings.inputs.corrector
    both = corrector.corrected([channel.id], facts.shown)
    unit = _.word(channel.unit)
    series = {_("{channel}, raw ({unit})", channel=channel.id, unit=unit): (both.raw, "line raw")}
    if corrector.correction(channel.id):
        title = _("{channel}, corrected ({unit})", channel=channel.id, unit=unit)
        series[title] = both.value, "line s0"
    strips = []
    for title, (column, style) in series.items():
        known = column[np.isfinite(column)]
        change = column[:, 0] - (known[0] if len(known) else 0)
        strips.append(Strip(_axis(facts), title, Scale.of(change), 56))
        strips[-1].line(change, style, step_hours=int(both.hourly.step_hours[-1, 0]))
    return strips


def _rain(facts: Facts, gauge: Channel) -> Strip:
    hourly = facts.findings.inputs.series.hourly([gauge.id], facts.shown)
    rain = hourly.value[:, 0]
    title = facts._("{channel}, rain (mm)", channel=gauge.id)
    strip = Strip(_axis(facts), title, Scale.of(np.append(rain, [0, 1])), 44)
    lost = facts.shown.numbers[np.isnan(rain) & (hourly.step_hours[:, 0] == 1)]
    runs = np.split(lost, np.flatnonzero(np.diff(lost) > 1) + 1)
    strip.bands([Hours(run[0], run[-1]) for run in runs if len(run)], "unknown")
    strip.area(rain, "area index")
    return strip


def _places(facts: Facts) -> tuple[list[Sketch], _Legend]:
    """Draws a map and a depth section of the region, with its earthquakes and stations."""
    _, region = facts._, facts.project.regions[facts.incident.region]
    witnesses = facts.named_channels
    channels = (*facts.channels.values(), *witnesses)
    stations = {channel.station: (channel.longitude, channel.latitude) for channel in channels}
    plan = Map.around(np.vstack([corners(region.footprint), *stations.values()]), _("Map"))
    legend: _Legend = []
    sections = [_section(facts, plan, legend)] if facts.findings.inputs.catalog_sources else []
    plan.outline(region.footprint, "outline")
    counted = list(dict.fromkeys(channel.station for channel in witnesses))
    named = list(stations) if len(stations) <= _MOST_LABELS else counted[:_MOST_LABELS]
    for name in sorted(stations, key=lambda name: name in counted):
        longitude, latitude = stations[name]
        x, y = int(plan.x(plan.east(longitude))), int(plan.y(latitude))
        style = "counted" if name in counted else "other"
        plan.stations.append((x, y, style, name if name in named else ""))
    legend += [("station counted", _("a station that counted"))] if counted else []
    legend += [("station other", _("a station"))] if len(stations) > len(counted) else []
    return [plan, *sections], legend


def _section(facts: Facts, plan: Map, legend: _Legend) -> Sketch:
    """Returns a west-east section through the earthquakes, which it adds to map and legend too."""
    _, region = facts._, facts.project.regions[facts.incident.region]
    near = during(facts.findings.inputs.catalog, facts.shown.first * HOUR_US, facts.events_us[1])
    x, y = plan.east(near.longitude), near.latitude
    framed = (x > plan.left) & (x < plan.right) & (y > plan.bottom) & (y < plan.top)
    near = near[framed & (near.type == "earthquake")]
    x, y = plan.east(near.longitude), near.latitude
    inside = region.contains(near.longitude, y, near.depth_km)
    in_incident = inside & (near.time_us > facts.events_us[0])
    latitudes = y[in_incident] if in_incident.any() else [region.footprint.representative_point().y]
    middle = float(np.median(latitudes))

    east = min(plan.right, plan.left + 179)
    km = float(distance_km(plan.left, middle, east, middle))
    top, bottom = region.depth_range_km
    title = _("Section along the dotted line (km)")
    section = Sketch(title, 0, km, min(top, 0) - 0.03 * bottom, bottom + 0.15 * (bottom - top))
    section.across = [(int(section.x(tick)), f"{tick:g}") for tick in round_numbers(0, km, 5)]
    depths = round_numbers(section.top, section.bottom, 6)
    section.down = [(int(section.y(depth)), f"{depth:g}") for depth in depths]
    groups = (
        (~inside, "outside", _("outside the region")),
        (inside & ~in_incident, "earlier", _("in the region, earlier")),
        (in_incident, "own", _("in the incident")),
    )
    for rows, style, label in groups:
        along = (x[rows] - plan.left) / (east - plan.left) * km
        plan.quakes(x[rows], y[rows], near.magnitude[rows], style)
        section.quakes(along, near.depth_km[rows], near.magnitude[rows], style)
        legend.append((f"dot {style}", f"{label} ({rows.sum():,})"))
    # Again, since a dense sequence would bury the very coast that places it.
    plan.shapes += [("coast", path) for style, path in plan.shapes if style == "land"]
    plan.rings([np.array([[plan.left, middle], [east, middle]])], "cut")
    section.rings(outlines(region.section((plan.left, middle), (east, middle))), "outline")
    return section
