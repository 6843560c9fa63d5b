"""A made-up project on the Tokai coast, with anomalies planted where and when `truth` says."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import TextIO

import numpy as np

from zencho.core.arrays import FloatArray
from zencho.core.errors import ZenchoError
from zencho.core.hours import HOUR_US, Hours, format_hour
from zencho.engine.definition.project import PROJECT_FILE
from zencho.observations.catalog import Catalog
from zencho.observations.channels import Channel
from zencho.regions.cells import read_cells
from zencho.reports.csv_text import numbers, times, write_columns, write_rows
from zencho.reports.exports import write_catalog, write_channels
from zencho.simulation import etas
from zencho.simulation.etas import Box
from zencho.simulation.stations import SlowSlip, quiet_records, with_slow_slip

LAST_HOUR = int(np.datetime64("2025-12-31T14", "h").astype(np.int64))
ASSESSED_DAYS = 150
"""The anomalies lie in this many last days. Those before are for backgrounds and fits."""
REGIONS = {
    "aichi": ("Aichi", Box(136.6, 137.6, 34.5, 35.4, 0, 45)),
    "shizuoka": ("Western Shizuoka", Box(137.6, 138.3, 34.5, 35.4, 0, 45)),
    "suruga": ("Suruga Bay", Box(138.3, 138.85, 34.5, 35.4, 0, 45)),
    "hakone": ("Hakone", Box(138.85, 139.4, 35.1, 35.4, 0, 20)),
    "izu": ("Izu Peninsula", Box(138.85, 139.4, 34.5, 35.1, 0, 20)),
    "enshu": ("Enshu-nada", Box(136.6, 138.85, 33.8, 34.5, 0, 45)),
}
_EVENTS_A_DAY = 4
_STRAINMETERS = {
    "TAHARA": (137.25, 34.66),
    "GAMAGORI": (137.22, 34.84),
    "TOYOTA": (137.30, 35.15),
    "SHINSHIRO": (137.52, 34.95),
    "TENRYU": (137.82, 34.90),
    "SAKUMA": (137.80, 35.10),
    "KAKEGAWA": (138.02, 34.78),
    "KAWANE": (138.12, 35.04),
}
_TILTMETERS = {"KOMA": (139.02, 35.22), "KOZUKA": (139.05, 35.27), "SUSONO": (138.95, 35.21)}
CHANNELS = (
    *(
        Channel(f"{name}.{azimuth:03}", name, "strain", latitude, longitude, 300, azimuth)
        for name, (longitude, latitude) in _STRAINMETERS.items()
        for azimuth in (0, 60, 120)
    ),
    *(
        Channel(f"{name}.{side}", name, "tilt", latitude, longitude, 100, azimuth)
        for name, (longitude, latitude) in _TILTMETERS.items()
        for side, azimuth in (("n", 0), ("e", 90))
    ),
    Channel("ITO.radon", "ITO", "radon", 34.97, 139.09),
    *(
        Channel(f"{name}.{kind}", name, kind, latitude, longitude)
        for name, longitude, latitude in (("HAMAMATSU", 137.71, 34.75), ("MISHIMA", 138.93, 35.11))
        for kind in ("pressure", "rain")
    ),
)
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


@dataclass(frozen=True)
class Planted:
    what: str
    region: str
    hours: Hours

    @property
    def box(self) -> Box:
        return REGIONS[self.region][1]

    @property
    def span_us(self) -> tuple[int, int]:
        return self.hours.first * HOUR_US, self.hours.last * HOUR_US


def _planted(what: str, region: str, days_before_end: float, days: float) -> Planted:
    first = LAST_HOUR - round(days_before_end * 24)
    return Planted(what, region, Hours(first, first + round(days * 24)))


B_DROP = _planted("b-value drop", "suruga", 135, 50)
SWARM = _planted("swarm", "hakone", 100, 5)
TILTING = _planted("tilt", "hakone", 99, 2)
MAIN_SHOCK = _planted("main shock", "enshu", 62.3, 62.3)
RADON = _planted("radon rise", "izu", 45, 6)
SLOW_SLIP = _planted("slow slip", "aichi", 24, 6)
LAST_SWARM = _planted("swarm", "izu", 2, 2)
_CATALOG_OUTAGE = _planted("outage", "", 75, 0.75)
_STATION_OUTAGES = {"KAWANE": _planted("outage", "", 70, 9), "KOZUKA": _planted("outage", "", 1, 1)}


@dataclass(frozen=True, eq=False)
class Scenario:
    hours: Hours
    catalog: Catalog
    channels: tuple[Channel, ...]
    records: FloatArray
    truth: tuple[Planted, ...]


def scenario(seed: int, days: int, *, stations: bool) -> Scenario:
    """Simulates `days` of earthquakes, and of strain, tilt and radon if `stations` is set."""
    hours = Hours(LAST_HOUR - days * 24 + 1, LAST_HOUR)
    quakes, ground = np.random.default_rng(seed).spawn(2)
    shock = replace(MAIN_SHOCK, hours=Hours(MAIN_SHOCK.hours.first, MAIN_SHOCK.hours.first))
    truth = [B_DROP, SWARM, shock, LAST_SWARM]
    truth += [TILTING, RADON, SLOW_SLIP] if stations else []
    return Scenario(
        hours,
        _catalog(hours, quakes),
        CHANNELS if stations else (),
        _records(hours, ground) if stations else np.empty((len(hours), 0)),
        tuple(sorted(truth, key=lambda planted: planted.hours.first)),
    )


def _catalog(hours: Hours, rng: np.random.Generator) -> Catalog:
    def seed() -> int:
        return int(rng.integers(2**32))

    span = hours.first * HOUR_US, hours.last * HOUR_US
    parts = [etas.simulate(box, span, _EVENTS_A_DAY, seed=seed()) for _, box in REGIONS.values()]
    events = Catalog.concat(parts).in_order()
    events = etas.plant_b_drop(events, B_DROP.box, B_DROP.span_us, 0.55, seed=seed())
    for swarm in (SWARM, LAST_SWARM):
        events = etas.plant_swarm(events, swarm.box, swarm.span_us, 110, seed=seed())
    events = etas.plant_main_shock(events, MAIN_SHOCK.box, MAIN_SHOCK.span_us, 5.9, seed=seed())
    start, end = _CATALOG_OUTAGE.span_us
    events = events[(events.time_us < start) | (events.time_us > end)]
    return replace(events, id=np.array([f"sim{n:06}" for n in range(len(events))], dtype=object))


def _records(hours: Hours, rng: np.random.Generator) -> FloatArray:
    records = quiet_records(CHANNELS, hours, rng)
    slip = SlowSlip(SLOW_SLIP.hours, (137.05, 34.85), (137.5, 35.05), mw=5.9)
    plate = read_cells("builtin:tokai-nankai", Path())
    records = with_slow_slip(records, hours, CHANNELS, plate, slip)
    for channel, record in zip(CHANNELS, records.T, strict=True):
        if channel.kind == "tilt":
            rows = hours.rows(TILTING.hours)
            rate = np.zeros(len(hours))
            rate[rows] = rng.choice([-0.05, 0.05]) * rng.uniform(0.5, 1.5, len(TILTING.hours))
            record += rate.cumsum()
        if channel.kind == "radon":
            record[hours.rows(RADON.hours)] *= 1.8
        if outage := _STATION_OUTAGES.get(channel.station):
            record[hours.rows(outage.hours)] = np.nan
    return records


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
