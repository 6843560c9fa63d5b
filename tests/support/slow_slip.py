"""A simulated network over the Tokai cells, the real Tokai month, and slips to put into them."""

import csv
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np

from support.dislocations import recorded
from zencho.core.hours import Hours, format_hour
from zencho.observations.channels import Channel
from zencho.observations.series.hourly import Series
from zencho.processors.inputs import Inputs
from zencho.processors.slow_slip.stack import Stack
from zencho.regions.cells import rake_against
from zencho.regions.coordinates import distance_km
from zencho.regions.region_set import RegionSet
from zencho.regions.surfaces import load_surface

FIRST = 480_000
"""Midnight, UTC."""
MOTION = 305
TOKAI = {
    "surface": "builtin:tokai-nankai",
    "motion_azimuth": MOTION,
    "box": [136.4, 138.6, 34.1, 35.4],
}


def stack(**options):
    return Stack.model_validate({"cells": TOKAI, **options})


def inputs_of(channels, values, flags=None, first=FIRST, **more):
    hours = Hours(first, first + len(values) - 1)
    series = Series.from_hourly([channel.id for channel in channels], hours, values, flags=flags)
    return Inputs(RegionSet([]), None, channels=tuple(channels), load_series=lambda: series, **more)


def run(processor, inputs, first, last):
    """All the fields, from and to these rows."""
    hours = Hours(FIRST + first, FIRST + last)
    return processor.compute(inputs, processor.subjects(inputs), hours)


def network(stations=20, seed=0, box=(136.7, 138.4, 34.5, 35.3)):
    """Two channels a station, on a jittered grid: two strains, two tilts, or volume and strain."""
    random = np.random.default_rng(seed)
    columns = round(np.sqrt(stations * 1.25))
    rows = -(-stations // columns)
    channels = []
    for n in range(stations):
        east, north = (np.array([n % columns, n // columns]) + random.random(2)) / [columns, rows]
        place = box[2] + north * (box[3] - box[2]), box[0] + east * (box[1] - box[0]), 200.0
        azimuth = random.uniform(0, 180)
        kinds = [("strain", "strain"), ("tilt", "tilt"), ("volume_strain", "strain")][n % 3]
        channels += [
            Channel(f"S{n}.{part}", f"S{n}", kind, *place, azimuth + 90 * part)
            for part, kind in enumerate(kinds)
        ]
    return tuple(channels)


def noise(channels, hours, seed=0, shared=1.0):
    """Drift, a random walk and white noise of each channel's own, and three walks that they share.

    A 48 h change scatters by about 3 nanostrain or 0.01 µrad, and by `shared` times that in common.
    """
    random, count = np.random.default_rng(seed), len(channels)
    size = np.array([0.01 if channel.kind == "tilt" else 3.0 for channel in channels])
    size *= random.lognormal(0, 0.3, count)
    local = random.normal(size=(hours, count)).cumsum(axis=0) / np.sqrt(48)
    local += 0.2 * random.normal(size=local.shape) + np.outer(
        range(hours), random.normal(0, 0.05, count)
    )
    common = random.normal(size=(hours, 3)).cumsum(axis=0) / np.sqrt(48)
    loadings = random.normal([[0.8], [0], [0]], 0.35, (3, count))
    return size * (local + shared * common @ loadings)


@cache
def plate():
    return load_surface("builtin:tokai-nankai", Path())


@dataclass(frozen=True)
class Slip:
    """A square on the plate, anywhere between the cells, whose changes come from cutde."""

    longitude: float
    latitude: float
    mw: float = 6.0
    size_km: float = 20.0

    def changes(self, channels):
        at = self.longitude, self.latitude
        strike, dip = float(plate().strike(*at)), float(plate().dip(*at))
        angles = {"strike": strike, "dip": dip, "rake": float(rake_against(MOTION, strike, dip))}
        return recorded(channels, **vars(self), depth_km=float(plate().depth_km(*at)), **angles)

    def added_to(self, values, channels, first, last):
        """It slips steadily from one row to another."""
        done = np.clip((np.arange(len(values)) - first) / (last - first), 0, 1)
        return values + np.outer(done, self.changes(channels))

    def distances(self, processor, inputs):
        longitude, latitude, _ = processor.positions(inputs).T
        return distance_km(self.longitude, self.latitude, longitude, latitude)

    def sized(self, mw):
        return replace(self, mw=float(mw))


def tokai_month(data):
    """JMA's volume strain of March 2023 with its weather: channels, first hour and values."""
    folder = data / "series" / "jma_volume_strain_2023_03"
    with (folder / "channels.csv").open() as table:
        channels = [
            Channel(*(row[key] for key in ("channel", "station", "kind")), *map(float, place))
            for row in csv.DictReader(table)
            for place in [(row["latitude"], row["longitude"])]
        ]
    columns = {}
    for name, factor in [("strain.csv", 1000), ("weather.csv", 1)]:
        with (folder / name).open() as table:
            rows = [row for row in csv.DictReader(table) if row["time"].startswith("2023-03")]
        for key in rows[0].keys() - {"time"}:
            columns[key] = [factor * float(row[key] or "nan") for row in rows]
    first = int(np.datetime64("2023-03-01T00").astype(int)) - 9
    return channels, first, np.array([columns[channel.id] for channel in channels]).T


PROJECT = """\
name: Tokai
timezone: UTC
regions:
  - {id: west, polygon: [[136.4, 34], [137.9, 34], [137.9, 35.5], [136.4, 35.5]], depth: [0, 60]}
  - {id: inland, polygon: [[139, 36], [140, 36], [140, 37], [139, 37]], depth: [0, 60]}
channels: channels.csv
series: [{path: series.csv}]
include: [builtin:slow-slip@1]
parameters:
  slip:
    cells: {surface: "builtin:tokai-nankai", motion_azimuth: 305, box: [136.4, 138.6, 34.1, 35.4]}
"""


def write_project(folder, channels, values):
    """A project on these hourly values, with the shipped pack."""
    (folder / "zencho.yaml").write_text(PROJECT, encoding="utf-8")
    keys = ("station", "kind", "unit", "latitude", "longitude", "depth_m", "azimuth")
    with (folder / "channels.csv").open("w", encoding="utf-8", newline="") as table:
        rows = [[channel.id, *(getattr(channel, key) for key in keys)] for channel in channels]
        csv.writer(table).writerows([["channel", *keys], *rows])
    with (folder / "series.csv").open("w", encoding="utf-8", newline="") as table:
        rows = [[format_hour(FIRST + n), *row] for n, row in enumerate(values.round(5).tolist())]
        csv.writer(table).writerows([["time", *(channel.id for channel in channels)], *rows])
    return folder
