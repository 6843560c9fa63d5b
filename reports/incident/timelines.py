"""An incident against time: the level, rules, indices, events, compared values and channels."""

from dataclasses import replace

import numpy as np

from zencho.core.hours import HOUR_US, Hours
from zencho.engine.assessing.rule_state import State
from zencho.engine.language.syntax import Expression
from zencho.engine.results.firings import spans
from zencho.engine.results.tracks import Track
from zencho.observations.channels import Channel
from zencho.reports.drawing.charts import Scale, Strip, TimeAxis
from zencho.reports.incident.alternatives import gauge_of
from zencho.reports.incident.evidence import meaning_and_unit
from zencho.reports.incident.facts import Facts, Fired
from zencho.reports.incident.traces import Trace
from zencho.reports.records import during

_MOST_STRIPS = 4
_MOST_CHANNELS = 4
_MOST_GAUGES = 2


def overview(facts: Facts) -> list[Strip]:
    rules = [_firing(facts, fired) for fired in facts.fired]
    return [_level(facts), *rules, *_indices(facts), *_magnitudes(facts)]


def compared_values(facts: Facts, fired: Fired) -> list[Strip]:
    """Draws a strip for each quantity that the rule set against a threshold."""
    groups: dict[Expression, list[Trace]] = {}
    for trace in fired.when:
        if trace.comparison:
            groups.setdefault(trace.comparison.side, []).append(
                replace(trace, evaluation=fired.plotted)
            )
    return [_compared(facts, fired, *group) for group in list(groups.items())[:_MOST_STRIPS]]


def channel_series(facts: Facts) -> list[Strip]:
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
    history, region = facts.findings.history, (facts.incident.region,)
    for flag, style in ((State.FIRING, "bar"), (State.UNKNOWN, "unknown")):
        firings = spans(history, fired.rule.id, region, facts.shown, flag)
        strip.bands([firing.hours for firing in firings], style)
    return strip


def _indices(facts: Facts) -> list[Strip]:
    """Draws each index that was ever above or below zero, all on one scale."""
    _, names = facts._, facts.project.rulebase.indices
    tracks = {name: np.nan_to_num(facts.track(Track.INDEX.of(name))) for name in names}
    strips = []
    for name, values in tracks.items():
        if values.any():
            scale = Scale.of(np.concatenate([[0], *tracks.values()]))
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


def _compared(facts: Facts, fired: Fired, side: Expression, traces: list[Trace]) -> Strip:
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
