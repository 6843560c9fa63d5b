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
from zencho.engine.authoring.scoring.calibration import Calibration
from zencho.engine.authoring.scoring.score import Scorecard, level_ranks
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
        names = [NORMAL, *(rung.name for rung in rulebase.levels)]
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
                stretches = [span.hours for span in spans(history, rule, (region,), hours, flag)]
                _bars(rules, stretches, row, 0.7, color)
        _name_rows(rules, list(rulebase.rules), {"firing": ALARM, "unknown": _UNKNOWN})
        rules.set_title("Rules")
        time_axis(rules, findings.project.display_zone)
    return figure


def contributions(verdict: Verdict, clock: Clock) -> Figure:
    rules = verdict.rules.values()
    title = f"{verdict.region} at {clock.hour(verdict.hour)}: {verdict.level}"
    with _figure(1.2 + _ROW_INCHES * len(rules), title) as figure:
        axes, rows = figure.subplots(), range(len(rules))
        entries = [rule_verdict.rule.entry for rule_verdict in rules]
        weights = [entry.weight if entry.index else 0 for entry in entries]
        axes.barh(rows, weights, fill=False, edgecolor=GREY)
        grades = [rule.grade if rule.fires else 0 for rule in rules]
        axes.barh(rows, np.multiply(weights, grades), color=ALARM)
        _name_rows(axes, [f"{name} ({rule.status})" for name, rule in verdict.rules.items()], {})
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


def calibration(result: Calibration) -> Figure:
    with _figure(3.2, "The calibration, where it was fitted and where it was checked") as figure:
        budgets, gains = figure.subplots(1, 2)
        rows = np.arange(len(result.thresholds))
        fitted = [threshold.fitted.false_alarms_a_year for threshold in result.thresholds]
        checked = [threshold.checked.false_alarms_a_year for threshold in result.thresholds]
        budgets.barh(rows - 0.2, fitted, 0.4, color=COLORS[0])
        budgets.barh(rows + 0.2, checked, 0.4, color=ALARM)
        names = [threshold.choice.rule.id for threshold in result.thresholds]
        _name_rows(budgets, names, {"fitted": COLORS[0], "checked": ALARM})
        budgets.set_title("False alarms a year in a region" if names else "No threshold is marked")
        budgets.xaxis.set_visible(bool(names))
        if result.table:
            edges = [row.index for row in result.table.rows]
            gains.plot(edges, [row.hits / row.expected for row in result.table.rows], "o-")
            gains.plot(edges, [gain.value for gain in result.checked_gains], "s--", color=ALARM)
        gains.axhline(1, color=GREY, linestyle=":")
        gains.set(title="Gain" if result.table else "No probability is fitted", xlabel="index from")
    return figure


def differences(matches: Sequence[Match], hours: Hours, zone: tzinfo) -> Figure:
    regions = list(dict.fromkeys(match.first.region for match in matches))
    title = "Incidents that differ" if matches else "No incident differs"
    with _figure(1.4 + 2 * _ROW_INCHES * len(regions), title) as figure:
        axes = figure.subplots()
        for match in matches:
            for courses, offset, color in ((match.old, -0.18, GREY), (match.new, 0.18, ALARM)):
                end = hours.last + 1
                bars = [Hours(course.opened, (course.closed or end) - 1) for course in courses]
                _bars(axes, bars, regions.index(match.first.region) + offset, 0.3, color)
        _name_rows(axes, regions, {"old": GREY, "new": ALARM})
        axes.set(title=title, xlim=days(np.array([hours.first, hours.last + 1]) * HOUR_US))
        time_axis(axes, zone)
    return figure


def settings(sweep: Sweep) -> Figure:
    scores = [sweep.trials[place].score for place in sweep.ranking]
    title = f"Each setting of the {sweep.judged.kind} {sweep.judged.name}"
    with _figure(4, title) as figure:
        axes = figure.subplots()
        for marked, style, color, label in (
            (scores, ".", COLORS[0], "a setting"),
            (scores[:1], "*", ALARM, "the best"),
            ([sweep.current.score], "x", "black", "as it is now"),
        ):
            percents = [100 * score.alarm_fraction for score in marked]
            merits = [merit(score.gain) for score in marked]
            axes.plot(percents, merits, style, color=color, markersize=8, label=label)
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


def _bars(axes: Axes, stretches: Sequence[Hours], row: float, height: float, color: str) -> None:
    """Draws a bar for each stretch, with an edge so that one hour in a year can be seen."""
    bars = [(float(days(span.first * HOUR_US)), len(span) / 24) for span in stretches]
    axes.broken_barh(bars, (row - height / 2, height), color=color, linewidth=0.6)


def _name_rows(axes: Axes, names: Sequence[str], key: dict[str, str]) -> None:
    axes.set_yticks(range(len(names)), names)
    axes.set_ylim(max(1, len(names)) - 0.5, -0.5)
    if key:
        patches = [Patch(color=color, label=label) for label, color in key.items()]
        axes.legend(handles=patches, loc="upper left", bbox_to_anchor=(1, 1))
