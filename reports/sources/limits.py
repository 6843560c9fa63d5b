"""A stack's detection limits: in words, as GeoJSON, and as a map."""

from collections.abc import Iterator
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


def limit_sentences(limits: Limits) -> Iterator[str]:
    if not limits.can_detect:
        yield "No slip can be detected: that takes two stations, and one is in the stack."
    best, middle, worst = np.quantile(limits.limit_mw, [0, 0.5, 1], method="nearest")
    cells = counted(len(limits.ids), "cell")
    yield f"The limit is Mw {best:.1f} to {worst:.1f} over {cells}, and {middle:.1f} in the median."
    stacked = [station for station in limits.stations if station.reporting]
    if len(stacked) > 1:
        costs = [f"{station.name} ({station.cost.max():.2f})" for station in stacked[:3]]
        yield f"The costliest to lose, by the largest rise in Mw: {listed(costs)}."
    if silent := [station.name for station in limits.stations if not station.reporting]:
        yield f"Not in the stack at this hour: {listed(silent)}."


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
    clock, sentences = Clock(project.display_zone), list(limit_sentences(limits))
    with drawing(8.0) as figure:
        _draw(figure, limits)
        if path.suffix.lower() != ".html":
            save_alone(figure, f"At {clock.hour(limits.hour)}\n{sentences[0]}", path)
            return
        picture = inline_svg(figure, "Maps of the detection limit, and of what a loss would cost")
    costs = [_cost(limits, station) for station in limits.stations]
    shown = {"limits": limits, "sentences": sentences, "figure": picture, "costs": costs}
    path.write_text(render("limits.html", "en", project=project, clock=clock, **shown), "utf-8")


def _draw(figure: Figure, limits: Limits) -> None:
    outlines = limits.squares.outlines()
    costs = np.max([station.cost for station in limits.stations], axis=0).clip(max=9)
    panels = [
        (0.54, "Detection limit", limits.limit_mw, "viridis", None),
        (0.05, "Its rise if the cell's key station were lost", costs, "OrRd", (0, 0.5)),
    ]
    for bottom, title, values, colors, ends in panels:
        axes = figure.add_axes((0.07, bottom, 0.82, 0.42), title=title)
        plan = PlateMap(axes, outlines.reshape(-1, 2))
        patches = plan.cells(outlines, values, cmap=colors, **({"clim": ends} if ends else {}))
        bar = figure.add_axes((0.905, bottom, 0.015, 0.42))
        figure.colorbar(patches, bar, label="Mw", extend="max" if ends else "neither")
        for reporting, color, label in ((True, "black", "station"), (False, GREY, "not stacked")):
            chosen = [station for station in limits.stations if station.reporting == reporting]
            names = [station.name for station in chosen[:_NAMED]] if ends else []
            places = np.array([(station.longitude, station.latitude) for station in chosen])
            plan.stations(names, places, color, label)
        axes.legend(loc="lower right")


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
