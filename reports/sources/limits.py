"""A stack's detection limits: in words, as GeoJSON, and as a map."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from zencho.core.hours import format_hour
from zencho.core.wording import Clock, counted, listed
from zencho.engine.definition.project import Project
from zencho.processors.slow_slip.limits import Limits, Station
from zencho.regions.coordinates import wrap_longitude
from zencho.reports.drawing.figures import GREY, drawing, inline_svg
from zencho.reports.pages import render
from zencho.reports.sources.publishing import feature
from zencho.reports.sources.slip_maps import PlateMap, save_alone

HURT_MW = 0.1
_NAMED = 6


def limit_sentences(limits: Limits) -> list[str]:
    best, middle, worst = np.quantile(limits.limit_mw, [0, 0.5, 1], method="nearest")
    sentences = [
        f"The limit is Mw {best:.1f} to {worst:.1f} over {counted(len(limits.ids), 'cell')}, and "
        f"{middle:.1f} in the median."
    ]
    if not limits.can_detect:
        sentences.insert(
            0, "No slip can be detected: that takes two stations, and one is in the stack."
        )
    costs = [
        f"{station.name} ({station.cost.max():.2f})"
        for station in limits.stations
        if station.reporting
    ]
    if len(costs) > 1:
        sentences.append(f"The costliest to lose, by the largest rise in Mw: {listed(costs[:3])}.")
    if silent := [station.name for station in limits.stations if not station.reporting]:
        sentences.append(f"Not in the stack at this hour: {listed(silent)}.")
    return sentences


def limits_geojson(limits: Limits) -> dict[str, object]:
    """A polygon for each cell, with its limit and key station, then a point for each station."""
    outlines = limits.squares.outlines()
    costs = np.array([station.cost for station in limits.stations])
    # A cell on the date line keeps its corners together.
    turns = wrap_longitude(limits.squares.longitude) - limits.squares.longitude
    outlines[..., 0] += turns[:, None]
    features = [
        feature(
            "Polygon",
            [outlines[row, [0, 1, 2, 3, 0]].round(4).tolist()],
            cell=name,
            depth_km=_rounded(limits.squares.depth_km[row]),
            limit_mw=_rounded(limits.limit_mw[row]),
            key_station=limits.stations[costs[:, row].argmax()].name,
            cost_mw=_rounded(costs[:, row].max()),
        )
        for row, name in enumerate(limits.ids)
    ]
    for station in limits.stations:
        place = [float(wrap_longitude(station.longitude)), station.latitude]
        features.append(feature("Point", place, **_cost(limits, station)))
    time = format_hour(limits.hour)
    return {"type": "FeatureCollection", "time": time, "features": features}


def write_limits(project: Project, limits: Limits, path: Path) -> None:
    """Writes a page if the name ends in .html, else the figure alone."""
    path.parent.mkdir(parents=True, exist_ok=True)
    clock, sentences = Clock(project.display_zone), limit_sentences(limits)
    with drawing(8.0) as figure:
        _draw(figure, limits)
        if path.suffix.lower() != ".html":
            save_alone(figure, f"At {clock.hour(limits.hour)}\n{sentences[0]}", path)
            return
        picture = inline_svg(figure, "Maps of the detection limit, and of what a loss would cost")
    page = render(
        "limits.html",
        project=project,
        clock=clock,
        limits=limits,
        sentences=sentences,
        figure=picture,
        costs=[_cost(limits, station) for station in limits.stations],
    )
    path.write_text(page, encoding="utf-8")


def _draw(figure: Figure, limits: Limits) -> None:
    outlines = limits.squares.outlines()
    costs = np.max([station.cost for station in limits.stations], axis=0).clip(max=9)
    panels = [
        (0.54, "Detection limit", limits.limit_mw, "viridis", None, "Mw"),
        (0.05, "Its rise if the cell's key station were lost", costs, "OrRd", (0, 0.5), "Mw"),
    ]
    for bottom, title, values, colors, ends, unit in panels:
        plan = PlateMap(
            figure.add_axes((0.07, bottom, 0.82, 0.42), title=title), outlines.reshape(-1, 2)
        )
        patches = plan.cells(outlines, values, cmap=colors, **({"clim": ends} if ends else {}))
        bar = figure.add_axes((0.905, bottom, 0.015, 0.42))
        figure.colorbar(patches, bar, label=unit, extend="max" if ends else "neither")
        for reporting, color, label in ((True, "black", "station"), (False, GREY, "not stacked")):
            chosen = [station for station in limits.stations if station.reporting == reporting]
            names = [
                station.name if ends and n < _NAMED else "" for n, station in enumerate(chosen)
            ]
            places = np.array([(station.longitude, station.latitude) for station in chosen])
            plan.stations(names, places, color, label)
        plan.axes.legend(loc="lower right")


def _cost(limits: Limits, station: Station) -> dict[str, object]:
    return {
        "station": station.name,
        "reporting": station.reporting,
        "cost_mw": _rounded(station.cost.max()),
        "worst_cell": limits.ids[station.cost.argmax()] if station.cost.any() else None,
        "cells_hurt": int(np.count_nonzero(station.cost >= HURT_MW)),
    }


def _rounded(value: float) -> float | None:
    return round(float(value), 3) if np.isfinite(value) else None
