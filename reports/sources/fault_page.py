"""The page of a GNSS fault model: vectors, rectangles, the table of models and the series."""

from collections.abc import Sequence
from datetime import tzinfo
from typing import Any

import numpy as np
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from zencho.core.arrays import FloatArray, IntArray
from zencho.core.hours import SECOND_US
from zencho.core.wording import Clock
from zencho.observations.positions.track import PositionTrack
from zencho.processors.gnss.estimate import Estimate
from zencho.processors.gnss.models import Model
from zencho.processors.gnss.source import Window
from zencho.processors.medians import median
from zencho.reports.drawing.figures import COLORS, FIRING, GREY, drawing, inline_svg
from zencho.reports.i18n.language import Language
from zencho.reports.pages import render
from zencho.reports.sources import fault
from zencho.reports.sources.slip_maps import NAME_STYLE, PlateMap

_INK = "#1b1f23"
_OBSERVED, _MODELLED, _LEFT_OUT = "#e69f00", _INK, "#b3261e"
_LARGEST_SHOWN, _REJECTED_SHOWN, _COLUMNS = 6, 6, 3
_NEAREST_MAPPED, _LISTED = 20, 10
_STAR: dict[str, Any] = {"marker": "*", "color": "gold", "mec": "black", "ls": ""}


def fault_page(estimate: Estimate, zone: tzinfo, _: Language, name: str = "") -> str:
    """Returns the page as HTML, with times in `zone` and the project's `name` above."""
    window = estimate.window
    return render(
        "fault.html",
        _.code,
        name=name,
        estimate=estimate,
        origin=Clock(zone).instant(window.origin_us) if window else "",
        headline=fault.headline(estimate, _),
        given=fault.given(estimate.source, _),
        sentences=fault.summary(estimate, _),
        titles=[fault.model_title(model, _) for model in estimate.models],
        rows=fault.model_rows(estimate, _),
        rejected=fault.left_out(estimate, _),
        stations=_stations(estimate),
        vectors=_vectors(estimate, _) if len(estimate.offsets) else None,
        rectangles=_rectangles(estimate, _) if len(estimate.models) > 1 else None,
        series=_series(estimate, window, _) if window else None,
    )


def _foremost(estimate: Estimate, count: int) -> IntArray:
    """The rows of the stations that moved most or, with no fault, of the nearest."""
    squares = np.nansum(estimate.offsets.offset_m**2, axis=1)
    return np.argsort(-squares if estimate.models else estimate.distance_km, kind="stable")[:count]


def _stations(estimate: Estimate) -> list[tuple[str, list[str]]]:
    """Returns a table of stations: the distance, then each component, observed and modelled."""
    best, offsets, away_km = estimate.preferred, estimate.offsets, estimate.distance_km

    def cell(row: int, axis: int) -> str:
        if np.isnan(observed := offsets.offset_m[row, axis]):
            return ""
        return f"{observed:+z.3f}" + (f" ({best.predicted_m[row, axis]:+z.3f})" if best else "")

    return [
        (offsets.station[row], [f"{away_km[row]:,.0f}", *(cell(row, axis) for axis in range(3))])
        for row in _foremost(estimate, _LISTED)
    ]


def _vectors(estimate: Estimate, _: Language) -> Markup:
    best, offsets = estimate.preferred, estimate.offsets
    names = {rejection.station for rejection in estimate.rejected}
    tracks = [track for track in estimate.tracks if track.station in names]
    unused = np.reshape([(track.longitude, track.latitude) for track in tracks], (-1, 2))
    unused = unused[np.isfinite(unused).all(axis=-1)]
    with drawing(4.9) as figure:
        panels = figure.subplots(1, 2, sharey=True, gridspec_kw=_margins(0.09, 0.11, 0.95))
        for axes, title in zip(panels, (_("Horizontal"), _("Vertical")), strict=True):
            ground = _draw(axes, estimate, best, vertical=axes is panels[1])
            axes.set_title(title)
            if len(unused):
                axes.plot(*ground.placed(unused).T, "x", color=_LEFT_OUT, ms=5, zorder=6)
        # The vertical panel has the room for names.
        rows = _foremost(estimate, _LARGEST_SHOWN)
        places = np.stack([offsets.longitude[rows], offsets.latitude[rows]], axis=-1)
        _name(axes, offsets.station[rows].tolist(), ground.placed(places))
        keys = [
            Line2D([], [], color=_OBSERVED, lw=3, label=_("observed")),
            Line2D([], [], color=_MODELLED, lw=1, label=_("modelled")),
            Line2D([], [], color=COLORS[0], lw=2.5, label=_("the fault's top edge")),
            Line2D([], [], ms=10, label=_("epicentre"), **_STAR),
        ]
        keys = keys if best else keys[::3]
        if len(unused):
            keys.append(Line2D([], [], marker="x", color=_LEFT_OUT, ls="", label=_("left out")))
        figure.legend(handles=keys, loc="lower center", ncols=len(keys))
        return inline_svg(figure, _("Observed and modelled offsets on a map"))


def _name(axes: Axes, names: Sequence[str], places: FloatArray) -> None:
    """Writes the names on the map, but for any that would lie on an earlier one."""
    inches = axes.transData.transform(places) / axes.figure.dpi
    named: list[int] = []
    for row, name in enumerate(names):
        if not (np.abs(inches[named] - inches[row]) < (0.4, 0.14)).all(axis=1).any():
            named.append(row)
            text = axes.annotate(name, places[row], (-5, 0), textcoords="offset points")
            text.set(ha="right", zorder=7, **NAME_STYLE)


def _rectangles(estimate: Estimate, _: Language) -> Markup:
    count = len(estimate.models)
    with drawing(min(9 / count, 3) + 0.5) as figure:
        panels = figure.subplots(1, count, gridspec_kw=_margins(0.01, 0.02, 0.86))
        for axes, model in zip(panels, estimate.models, strict=True):
            _draw(axes, estimate, model, close=True)
            axes.set(xticks=[], yticks=[])
            axes.set_title(f"{model.number}: Mw {model.mw:.2f}, {model.residual_reduction:.3f}")
        return inline_svg(figure, _("The rectangle of each model"))


def _margins(left: float, bottom: float, top: float) -> dict[str, float]:
    return {"left": left, "right": 0.975, "bottom": bottom, "top": top, "wspace": 0.04}


def _draw(
    axes: Axes, estimate: Estimate, model: Model | None, vertical: bool = False, close: bool = False
) -> PlateMap:
    offsets, source = estimate.offsets, estimate.source
    places = np.stack([offsets.longitude, offsets.latitude], axis=-1)
    epicentre = np.array([[source.longitude, source.latitude]])
    sizes = np.nan_to_num(np.hypot(*offsets.offset_m[:, :2].T))
    framed = (sizes >= sizes.max() * (0.3 if close else 0.08)) & (model is not None)
    framed[np.argsort(estimate.distance_km)[: 5 if close else _NEAREST_MAPPED]] = True
    outlines = [other.outline for other in estimate.models]
    ground = PlateMap(axes, np.vstack([places[framed], epicentre, *outlines]))

    def arrows(vectors: FloatArray) -> FloatArray:
        return np.nan_to_num(vectors[:, 2:] * [0, 1] if vertical else vectors[:, :2])

    longest = max(float(np.hypot(*arrows(offsets.offset_m).T).max()), 0.1)
    x, y = ground.placed(places).T
    axes.plot(x, y, ".", color=GREY, ms=2, zorder=4)
    layers = [(offsets.offset_m, _OBSERVED), *([(model.predicted_m, _MODELLED)] if model else [])]
    for vectors, color in layers:
        scale = longest * (7 if vertical else 4.5)
        # The observed arrow is the wider and paler, so that it shows under a model that fits it.
        width = (0.005 if close else 0.003) * (2.6 if color == _OBSERVED else 1)
        east, north = arrows(vectors).T
        drawn = axes.quiver(x, y, east, north, scale=scale, width=width, minlength=0, minshaft=1.5)
        drawn.set(color=color, linewidth=0, zorder=5)
    if not close:
        key = float(f"{longest / 2:.0e}")
        axes.quiverkey(drawn, 0.8, 0.04, key, f"{key:g} m", color=_INK, zorder=7)
    if model:
        corners = ground.placed(model.outline)
        axes.fill(*corners.T, facecolor=f"{COLORS[0]}30", edgecolor=COLORS[0], lw=0.8, zorder=4)
        axes.plot(*corners[:2].T, color=COLORS[0], lw=2.5, zorder=4)
    axes.plot(*ground.placed(epicentre).T, ms=11, mew=0.6, zorder=6, **_STAR)
    return ground


def _series(estimate: Estimate, window: Window, _: Language) -> Markup | None:
    kept = estimate.offsets.station[_foremost(estimate, _LARGEST_SHOWN)].tolist()
    worst = fault.worst_first(estimate)
    left_out = [flaw.station for flaw in worst if flaw.reason not in ("no_place", "no_data")]
    by_name = {track.station: track.between(*window.span) for track in estimate.tracks}
    shown = [by_name[name] for name in (*kept, *left_out[:_REJECTED_SHOWN])]
    if not shown:
        return None
    rows = -(-len(shown) // _COLUMNS)
    with drawing(1.5 * rows + 0.6) as figure:
        figure.set_layout_engine("constrained")
        for number, track in enumerate(shown, 1):
            axes = figure.add_subplot(rows, _COLUMNS, number)
            _draw_track(axes, track, window, (_("east"), _("north"), _("up")))
            is_kept = track.station in kept
            title = track.station if is_kept else _("{station}, left out", station=track.station)
            axes.set_title(title, color=_INK if is_kept else _LEFT_OUT)
        figure.legend(*axes.get_legend_handles_labels(), loc="outside upper right", ncols=3)
        figure.supxlabel(_("Seconds after the origin"), fontsize=9)
        figure.supylabel("m", fontsize=9)
        return inline_svg(figure, _("Positions of some stations through the earthquake"))


def _draw_track(axes: Axes, track: PositionTrack, window: Window, labels: Sequence[str]) -> None:
    seconds = (track.time_us - window.origin_us) / SECOND_US
    moved = track.moved_m - median(track.between(*window.before).moved_m)
    steps = np.diff(seconds)
    gaps = np.flatnonzero(steps > 1.5 * steps.min(initial=np.inf)) + 1
    seconds, moved = np.insert(seconds, gaps, np.nan), np.insert(moved, gaps, np.nan, axis=0)
    axes.plot(seconds, moved, lw=0.9, label=labels)
    for span in (window.before, window.after):
        axes.axvspan(*(np.subtract(span, window.origin_us) / SECOND_US), color=FIRING, lw=0)
