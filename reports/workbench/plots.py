"""Figures for notebooks. They need no pyplot, and leave its state alone."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import tzinfo
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from zencho.core.errors import ZenchoError
from zencho.core.hours import HOUR_US, Hours
from zencho.core.wording import Clock
from zencho.engine.assessing.rule_state import State
from zencho.engine.authoring.comparison import Match
from zencho.engine.authoring.scoring.alarms import level_ranks
from zencho.engine.authoring.scoring.calibration import Calibration
from zencho.engine.authoring.scoring.scorecard import Scorecard
from zencho.engine.authoring.sweeping.luck import merit
from zencho.engine.authoring.sweeping.sweep import Sweep
from zencho.engine.explanation.verdict import Verdict
from zencho.engine.results.findings import Findings
from zencho.engine.results.firings import spans
from zencho.engine.results.history import NORMAL
from zencho.engine.results.tracks import Track
from zencho.reports.drawing.figures import ALARM, COLORS, GREY, days, drawing, inline_svg, time_axis
from zencho.reports.workbench.score import CLUSTERING, sections

_ROW_INCHES = 0.22
_UNKNOWN = "#dddddd"


def region_history(findings: Findings, region: str) -> Figure:
    rulebase, history, hours = findings.project.rulebase, findings.history, findings.hours
    time, heights = days(hours.times_us), [1.2, 1.4, 0.4 + _ROW_INCHES * len(rulebase.rules)]
    with _figure(sum(heights) + 1, f"The level, indices and rules of {region}") as figure:
        level, indices, rules = figure.subplots(3, sharex=True, height_ratios=heights)
        level.step(time, level_ranks(history, rulebase, (region,), hours).dense, where="post")
        names = [NORMAL, *(one.name for one in rulebase.levels)]
        level.set_yticks(range(len(names)), names)
        level.set_title(f"Level of {region}")
        for name in rulebase.indices:
            values = history.read(Track.INDEX.of(name), (region,), hours).dense
            indices.step(time, values, where="post", label=f" {name}")
        indices.set_title("Indices")
        if rulebase.indices:
            indices.legend(loc="upper left", bbox_to_anchor=(1, 1))
        for row, rule in enumerate(rulebase.rules):
            for flag, color in ((State.UNKNOWN, _UNKNOWN), (State.FIRING, ALARM)):
                found = [one.hours for one in spans(history, rule, (region,), hours, flag)]
                _bars(rules, found, row, 0.7, color)
        _name_rows(rules, list(rulebase.rules), {"firing": ALARM, "unknown": _UNKNOWN})
        rules.set_title("Rules")
        time_axis(rules, findings.project.display_zone)
    return figure


def contributions(verdict: Verdict, clock: Clock) -> Figure:
    rules = verdict.rules.values()
    title = f"{verdict.region} at {clock.hour(verdict.hour)}: {verdict.level}"
    with _figure(1.2 + _ROW_INCHES * len(rules), title) as figure:
        axes, rows = figure.subplots(), range(len(rules))
        weights = [one.rule.entry.weight if one.rule.entry.index else 0 for one in rules]
        axes.barh(rows, weights, fill=False, edgecolor=GREY)
        axes.barh(
            rows, np.multiply(weights, [o.grade if o.fires else 0 for o in rules]), color=ALARM
        )
        _name_rows(axes, [f"{one.rule.id} ({one.status})" for one in rules], {})
        axes.set(title=title, xlabel="what each rule adds to its index, within its weight")
    return figure


def molchan(card: Scorecard) -> Figure:
    if card.clustering.curve is None:
        raise ZenchoError("there is no target in these hours, so there is no curve to draw.")
    parts = {kind: part for kind, part in sections(card).items() if kind != "baseline"}
    with _figure(5, "Molchan diagrams") as figure:
        row = figure.subplots(1, max(1, len(parts)), sharey=True, squeeze=False)[0]
        for axes, (kind, part) in zip(row, parts.items(), strict=False):
            for number, (name, scored) in enumerate({**part, CLUSTERING: card.clustering}.items()):
                assert scored.curve
                color = ALARM if scored is card.clustering else COLORS[number % len(COLORS)]
                style = ("-", "--", "-.")[number // len(COLORS) % 3]
                points = scored.curve.alarm_share, scored.curve.miss_rate
                axes.plot(*points, style, color=color, label=f" {name} ({scored.curve.area:.2f})")
            axes.plot([0, 1], [1, 0], ":", color=GREY, label=" chance (0.50)")
            axes.set(title=f"Each {kind}", xlabel="share of the time in alarm")
            axes.legend(loc="upper left", bbox_to_anchor=(0, -0.2))
        row[0].set_ylabel("share of the targets missed")
    return figure


def calibration(found: Calibration) -> Figure:
    with _figure(3.2, "The calibration, where it was fitted and where it was checked") as figure:
        budgets, gains = figure.subplots(1, 2)
        rows = np.arange(len(found.thresholds))
        fitted = [one.fitted.false_alarms_a_year for one in found.thresholds]
        checked = [one.checked.false_alarms_a_year for one in found.thresholds]
        budgets.barh(rows - 0.2, fitted, 0.4, color=COLORS[0])
        budgets.barh(rows + 0.2, checked, 0.4, color=ALARM)
        names = [one.setting.rule.id for one in found.thresholds]
        _name_rows(budgets, names, {"fitted": COLORS[0], "checked": ALARM})
        budgets.set_title("False alarms a year in a region" if names else "No threshold is marked")
        budgets.xaxis.set_visible(bool(names))
        if found.table:
            edges = [row.index for row in found.table.rows]
            gains.plot(edges, [row.hits / row.expected for row in found.table.rows], "o-")
            gains.plot(edges, [one.value for one in found.checked_gains], "s--", color=ALARM)
        gains.axhline(1, color=GREY, linestyle=":")
        gains.set(title="Gain" if found.table else "No probability is fitted", xlabel="index from")
    return figure


def differences(matches: Sequence[Match], hours: Hours, zone: tzinfo) -> Figure:
    regions = list(dict.fromkeys(match.first.region for match in matches))
    title = "Incidents that differ" if matches else "No incident differs"
    with _figure(1.4 + 2 * _ROW_INCHES * len(regions), title) as figure:
        axes = figure.subplots()
        for match in matches:
            for some, offset, color in ((match.old, -0.18, GREY), (match.new, 0.18, ALARM)):
                found = [Hours(one.opened, (one.closed or hours.last + 1) - 1) for one in some]
                _bars(axes, found, regions.index(match.first.region) + offset, 0.3, color)
        _name_rows(axes, regions, {"old": GREY, "new": ALARM})
        axes.set(title=title, xlim=days(np.array([hours.first, hours.last + 1]) * HOUR_US))
        time_axis(axes, zone)
    return figure


def settings(sweep: Sweep) -> Figure:
    scores = [sweep.trials[place].score for place in sweep.ranking]
    title = f"Each setting of the {sweep.judged.kind} {sweep.judged.name}"
    with _figure(4, title) as figure:
        axes = figure.subplots()
        for some, style, color, label in (
            (scores, ".", COLORS[0], "a setting"),
            (scores[:1], "*", ALARM, "the best"),
            ([sweep.current.score], "x", "black", "as it is now"),
        ):
            points = [100 * one.alarm_fraction for one in some], [merit(one.gain) for one in some]
            axes.plot(*points, style, color=color, markersize=8, label=label)
        luck = sweep.by_luck
        axes.axhline(luck.rare, color=GREY, linestyle="--", label="best by luck, one time in 20")
        axes.axhline(luck.typical, color=GREY, linestyle=":", label="best by luck, typically")
        axes.set(title=title, xlabel="time in alarm (%)", ylabel="low end of the gain")
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1))
    return figure


@contextmanager
def _figure(height_inches: float, description: str) -> Iterator[Figure]:
    with drawing(height_inches) as figure:
        figure.set_layout_engine("constrained")
        # Jupyter asks for this. It would otherwise show a figure only after pyplot had made one.
        vars(figure)["_repr_html_"] = partial(_html, figure, description)
        yield figure


def _html(figure: Figure, description: str) -> str:
    with drawing(1):
        return str(inline_svg(figure, description))


def _bars(axes: Axes, found: Sequence[Hours], row: float, height: float, color: str) -> None:
    """With an edge, so that one hour in a year can still be seen."""
    bars = [(float(days(one.first * HOUR_US)), len(one) / 24) for one in found]
    axes.broken_barh(bars, (row - height / 2, height), color=color, linewidth=0.6)


def _name_rows(axes: Axes, names: Sequence[str], key: dict[str, str]) -> None:
    axes.set_yticks(range(len(names)), names)
    axes.set_ylim(max(1, len(names)) - 0.5, -0.5)
    if key:
        patches = [Patch(color=color, label=label) for label, color in key.items()]
        axes.legend(handles=patches, loc="upper left", bbox_to_anchor=(1, 1))
