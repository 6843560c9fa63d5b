"""Small catalogues and projects whose scores can be worked out by hand."""

import numpy as np

from zencho.core.hours import HOUR_US, Hours
from zencho.engine.authoring.scoring.targets import Targets

START = np.datetime64("2024-01-01T00:00:00")
PROJECT = """\
regions:
  - {id: west, polygon: [[130, 30], [131, 30], [131, 31], [130, 31]], depth: [0, 50]}
  - {id: east, polygon: [[135, 30], [136, 30], [136, 31], [135, 31]], depth: [0, 50]}
catalog:
  - {path: events.csv, silent_after: never%s}
parameters:
  quakes: {processor: activity, mc: 1.0, window: 6h, background: 10d}
"""
LADDER = "escalation:\n  - {level: advisory, when: index.days >= 1}\n"
WEST, EAST = 130.5, 135.5


def write_project(folder, events, rules, source=""):
    """`events` are (hours after START, longitude, magnitude), and perhaps a type."""
    rows = ["time,latitude,longitude,depth,magnitude,type"]
    for hours, longitude, magnitude, *kind in sorted([(-2000, 100, 1), *events, (9000, 100, 1)]):
        time = START + np.timedelta64(round(hours * 3600), "s")
        rows.append(f"{time}Z,30.5,{longitude},10,{magnitude},{''.join(kind) or 'earthquake'}")
    (folder / "events.csv").write_text("\n".join(rows) + "\n")
    (folder / "zencho.yaml").write_text(PROJECT % source + rules)
    return folder


def targets_at(hours, places, regions=("a", "b"), lasting=0):
    """Each of `places` is an hour and the columns that hold a target half an hour after it."""
    inside = np.zeros((len(places), len(regions)), dtype=bool)
    for row, (_, columns) in enumerate(places):
        inside[row, columns] = True
    time_us = np.array([hour for hour, _ in places], dtype=np.int64) * HOUR_US + HOUR_US // 2
    names, ends = [""] * len(places), time_us + lasting * HOUR_US
    return Targets.among(Hours(0, hours - 1), regions, time_us, inside, names, ends)
