"""A scenario as a project folder."""

from dataclasses import replace
from pathlib import Path
from typing import TextIO

import numpy as np

from zencho.core.errors import ZenchoError
from zencho.core.hours import format_hour
from zencho.engine.definition.project import PROJECT_FILE
from zencho.reports.csv_text import numbers, times, write_columns, write_rows
from zencho.reports.exports import write_catalog, write_channels
from zencho.simulation.scenario import REGIONS, Scenario

_HEADING = (
    "# A simulated project. Every observation is made up, and truth.csv lists what was planted."
)
_EARTHQUAKES = """
include: [builtin:seismicity@1]
"""
_STATIONS = """channels: channels.csv
series:
  - path: data/series.csv

corrections:
  - kind: [strain, tilt]
    remove: [tide, pressure, rain]

include: [builtin:combined@1, builtin:slow-slip@1]
"""


def write_project(scenario: Scenario, folder: Path) -> None:
    """Writes the project. It replaces an earlier simulation, but never a user's own project."""
    project = folder / PROJECT_FILE
    if project.exists() and not project.read_bytes().startswith(_HEADING.encode()):
        raise ZenchoError(f"{folder} already holds a project. Name another folder.")
    (folder / "data").mkdir(parents=True, exist_ok=True)
    project.write_text(_project_text(scenario), encoding="utf-8")

    events = scenario.catalog
    rounded = {name: getattr(events, name).round(4) for name in ("latitude", "longitude")}
    rounded |= {"origin_us": events.origin_us // 10_000 * 10_000}
    with _create(folder / "data" / "events.csv") as file:
        write_catalog(file, replace(events, depth_km=events.depth_km.round(1), **rounded))
    with _create(folder / "truth.csv") as file:
        write_rows(file, [("start", "end", "region", "name")])
        for planted in scenario.truth:
            span = format_hour(planted.hours.first), format_hour(planted.hours.last)
            write_rows(file, [(*span, planted.region, planted.what)])
    if scenario.channels:
        rows = [vars(channel) | {"unit": channel.unit or "Bq/m3"} for channel in scenario.channels]
        with _create(folder / "channels.csv") as file:
            write_channels(file, rows)
        values = map(numbers, np.round(scenario.records, 4).T)
        with _create(folder / "data" / "series.csv") as file:
            write_rows(file, [("time", *(channel.id for channel in scenario.channels))])
            write_columns(file, [times(scenario.hours.times_us), *values])


def _create(path: Path) -> TextIO:
    return path.open("w", encoding="utf-8", newline="")


def _project_text(scenario: Scenario) -> str:
    lines = [_HEADING, "name: Tokai (simulated)", "timezone: Asia/Tokyo", "", "regions:"]
    for region, (name, box) in REGIONS.items():
        west, east, south, north = box.west, box.east, box.south, box.north
        corners = [[west, south], [east, south], [east, north], [west, north]]
        lines += [f"  - id: {region}", f"    name: {name}", f"    polygon: {corners}"]
        lines += [f"    depth: [{box.top_km:g}, {box.bottom_km:g}]", "    reach_km: 5"]
    lines += ["", "catalog:", "  - path: data/events.csv"]
    return "\n".join([*lines, _STATIONS if scenario.channels else _EARTHQUAKES])
