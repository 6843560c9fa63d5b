"""A scorecard as one HTML page, with Molchan curves and lead times."""

from collections.abc import Mapping, Sequence
from itertools import cycle

import numpy as np
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, NullLocator

from zencho.core.wording import Clock
from zencho.engine.authoring.scoring.score import Molchan, Scorecard, Scored
from zencho.engine.definition.project import Project
from zencho.reports.drawing.figures import ALARM, COLORS, GREY, drawing, inline_svg
from zencho.reports.pages import render
from zencho.reports.workbench import score as words
from zencho.reports.workbench.score_words import figure, percent

_LEAST_SHARE = 1e-4
_MOST_CURVES = 7
_LEAD_TICKS = {1: "1 h", 6: "6 h", 24: "1 d", 168: "7 d", 720: "30 d", 8760: "1 y"}


def score_page(project: Project, card: Scorecard, goal: str, doubts: Sequence[str]) -> str:
    targets, sections = card.targets, words.sections(card)
    rows = [
        {
            "time_us": int(targets.time_us[row]),
            "name": targets.names[row],
            "regions": regions,
            "level": ["normal", *_hit_by(card.levels, row)][-1],
            "rules": _hit_by(card.rules, row),
        }
        for row, regions in enumerate(words.regions_of(targets))
    ]
    return render(
        "score.html",
        project=project,
        card=card,
        goal=goal,
        cautions=[doubt[0].upper() + doubt[1:] for doubt in doubts],
        sections=sections,
        words=words,
        figure=figure,
        clock=Clock(project.display_zone),
        targets=rows,
        curves=_curves(card) if len(targets) else None,
        leads=_leads(card),
    )


def _hit_by(part: Mapping[str, Scored], row: int) -> list[str]:
    return [name for name, scored in part.items() if scored.score.gain.hit[row]]


def _curves(card: Scorecard) -> Markup:
    most_hits = sorted(card.rules, key=lambda name: -card.rules[name].score.hits)[:_MOST_CURVES]
    panels = {
        "Levels": {"all levels": card.ladder},
        "Indices": {name: scored.curve for name, scored in card.indices.items()},
        "Rules": {name: card.rules[name].curve for name in most_hits},
    }
    with drawing(4.6) as figure:
        figure.subplots_adjust(left=0.085, right=0.97, top=0.95, bottom=0.39, wspace=0.14)
        row = figure.subplots(1, len(panels), sharey=True)
        for axes, (title, curves) in zip(row, panels.items(), strict=True):
            styles = zip(cycle(COLORS[:5]), cycle("os^Dv<>"))
            for (name, curve), (color, marker) in zip(curves.items(), styles, strict=False):
                _curve(axes, curve, name, color, marker)
            _curve(axes, card.clustering.curve, words.CLUSTERING, ALARM, "X")
            _molchan_frame(axes, title)
        row[0].set_ylabel("targets missed")
        return inline_svg(figure, "Molchan diagrams of the levels, the indices and the rules")


def _curve(axes: Axes, curve: Molchan | None, name: str, color: str, marker: str) -> None:
    assert curve
    # Between two thresholds lies a mixture of them: a straight line, which a log axis bends.
    shares = np.union1d(np.geomspace(_LEAST_SHARE, 1, 60), curve.alarm_share)
    shares = shares[shares >= _LEAST_SHARE]
    marked = np.isin(shares, curve.alarm_share[:-1]) & (len(curve.alarm_share) < 30)
    axes.plot(
        shares,
        np.interp(shares, curve.alarm_share, curve.miss_rate),
        color=color,
        marker=marker,
        markersize=4,
        markevery=marked.tolist(),
        # A label that starts with "_" would be left out of the legend.
        label=f" {name} ({curve.area:.2f})",
    )


def _molchan_frame(axes: Axes, title: str) -> None:
    shares = np.geomspace(_LEAST_SHARE, 1, 60)
    axes.plot(shares, 1 - shares, color=GREY, linestyle="--", label=" chance (0.50)", zorder=0)
    axes.set(title=title, xscale="log", xlim=(_LEAST_SHARE, 1), ylim=(0, 1.03))
    axes.set_xlabel("time in alarm, in the targets' regions")
    axes.set_xticks([1e-3, 1e-2, 0.1, 1])
    axes.xaxis.set_minor_locator(NullLocator())
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(FuncFormatter(lambda share, _: percent(share)))
    axes.legend(loc="upper left", bbox_to_anchor=(0, -0.2), labelspacing=0.25, borderpad=0)


def _leads(card: Scorecard) -> Markup | None:
    alarms = {f"level {name}": scored for name, scored in card.levels.items()}
    alarms |= {f"rule {name}": scored for name, scored in card.rules.items()}
    leads = {name: alarm.score.lead_hours for name, alarm in alarms.items() if alarm.score.hits}
    if not leads:
        return None
    height = 0.8 + 0.24 * len(leads)
    with drawing(height) as figure:
        figure.subplots_adjust(left=0.22, right=0.98, top=0.98, bottom=0.55 / height)
        axes = figure.subplots()
        for row, hours in enumerate(leads.values()):
            axes.plot(hours, [row] * len(hours), "o", color=COLORS[0], alpha=0.5, clip_on=False)
        every = np.concatenate(list(leads.values()))
        low, high = min(0, 1.3 * np.nanmin(every)), max(24, 1.3 * np.nanmax(every))
        ticks = {-hours: f"−{text}" for hours, text in _LEAD_TICKS.items()} | {0: "0"} | _LEAD_TICKS
        axes.set_xscale("symlog", linthresh=1, linscale=0.4)
        axes.set_xticks(list(ticks), list(ticks.values()))
        axes.xaxis.set_minor_locator(NullLocator())
        axes.set_yticks(range(len(leads)), list(leads))
        axes.set(xlim=(low, high), ylim=(len(leads) - 0.5, -0.5))
        axes.set_xlabel("from the start of the alarm to the target")
        axes.grid(color="#e6eaee")
        return inline_svg(figure, "The lead time of each hit")
