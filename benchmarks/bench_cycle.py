"""One hourly `zencho run`, with one year of observations stored and with ten.

The network is simulated: 960 hourly channels, 60 regions, 217 cells, 100 rules, and 20,000
earthquakes a year. The archive and the cache hold all the years, and the store the last ten days.
Ten years need 3 GB of disk. Preparing takes most of the time; the cycles are whole processes.

    python benchmarks/bench_cycle.py [YEARS ...]
"""

import json
import multiprocessing
import statistics
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd
import yaml
from measuring import command, figure

END = pd.Timestamp("2024-01-05T05:00Z")
CYCLES, STORED_DAYS, EVENTS_A_YEAR = 3, 10, 20_000
STATIONS = 120
SENSORS = [("strain", "nanostrain", azimuth) for azimuth in (0, 45, 90)]
SENSORS += [("tilt", "urad", 0), ("tilt", "urad", 90), ("water_level", "mm", None)]
SENSORS += [("pressure", "hPa", None), ("rain", "mm", None)]
PARAMETERS = {
    "quakes": {"processor": "activity", "mc": 1, "window": "24h", "background": "180d"},
    "b": {"processor": "b_value", "mc": 1, "events": 100},
    "nu": {"processor": "nu_value", "mc": 1},
    "strain": {"processor": "difference", "kind": "strain", "lag": "24h"},
    "tilt": {"processor": "sta_lta", "kind": "tilt", "sta": "6h", "lta": "10d", "threshold": 4},
    "water": {"processor": "series", "kind": "water_level"},
    "slip": {"processor": "stack", "cells": "builtin:tokai-nankai"},
}
CONDITIONS = [
    "quakes.count >= {n} and quakes.ratio > 5",
    "change(b.value, 30d) < -{n}",
    "held(nu.value < 0.1 / {n}, 6h)",
    "stations(held(strain.level >= 1, {n}h)) >= 3",
    "stations(within(tilt.ratio >= 4 * {n}, 6h)) >= 2",
    "highest(zscore(water.value, 30d)) > 5 + {n}",
    "cells(slip.z > 5 + {n}) >= 1",
]


def write_project(folder, random):
    places = random.uniform((132, 33), (138.5, 35.3), (STATIONS, 2))
    channels = pd.DataFrame(
        [
            (f"S{station}.{number}", f"S{station}", kind, unit, north, east, azimuth)
            for station, (east, north) in enumerate(places)
            for number, (kind, unit, azimuth) in enumerate(SENSORS)
        ],
        columns=["channel", "station", "kind", "unit", "latitude", "longitude", "azimuth"],
    )
    channels.to_csv(folder / "channels.csv", index=False)
    regions = [
        {
            "id": f"r{x}-{y}",
            "polygon": [
                [132 + (x + i) / 2, 33 + (y + j) / 2] for i, j in ((0, 0), (1, 0), (1, 1), (0, 1))
            ],
            "depth": [0, 60],
        }
        for x in range(12)
        for y in range(5)
    ]
    rules = [
        {
            "id": f"rule{n}",
            "when": CONDITIONS[n % 7].format(n=10 + n // 7),
            "index": "days",
        }
        for n in range(100)
    ]
    project = {
        "regions": regions,
        "catalog": "events/*",
        "channels": "channels.csv",
        "series": "series/*",
        "corrections": [
            {"kind": kind, "remove": ["tide", "pressure", "steps"]} for kind in ("strain", "tilt")
        ],
        "parameters": PARAMETERS,
        "rules": rules,
        "escalation": [{"level": "advisory", "when": "index.days >= 20"}],
    }
    (folder / "zencho.yaml").write_text(yaml.safe_dump(project))
    for name in ("events", "series"):
        (folder / name).mkdir()
    return channels


def observations(times, channels, random):
    values = random.normal(size=(len(times), len(channels))).round(3)
    values[:, channels.kind == "rain"] = 0
    values[:, channels.kind == "pressure"] += 1010
    series = pd.DataFrame(values, times.rename("time"), channels.channel.to_numpy()).reset_index()
    count = max(1, len(times) * EVENTS_A_YEAR // 8760)
    seconds = np.sort(random.integers(0, 3600 * len(times), count))[::-1]
    events = {
        "time": times[-1] - pd.to_timedelta(seconds, "s"),
        "latitude": random.uniform(33, 35.5, count).round(4),
        "longitude": random.uniform(132, 138, count).round(4),
        "depth": random.uniform(0, 50, count).round(1),
        "magnitude": (0.95 + random.exponential(0.43, count)).round(1),
    }
    return {"series": series, "events": pd.DataFrame(events)}


def all_computed(said):
    """A run goes on without a processor that fails, and would then be timed too fast."""
    if "cannot be computed" in said:
        raise RuntimeError(said)


def prepare(folder, years):
    """Stores the years, and then rotates their files away.

    A first run takes the stack through every day of the past, at two minutes a year, only to leave
    the checkpoint that the next cycle starts from. Here it leaves that from a later start.
    """
    from support.commands import zencho
    from zencho.processors.checkpoints import carried
    from zencho.processors.slow_slip import scan

    def started_late(checkpoints, key, start, hours, *more):
        return carried(checkpoints, key, max(start, hours.first // 24 * 24 - 48), hours, *more)

    folder.mkdir()
    random = np.random.default_rng(0)
    channels = write_project(folder, random)
    times = pd.date_range(end=END, periods=round(years * 8760), freq="h")
    for start in range(0, len(times), 4000):
        for name, table in observations(times[start : start + 4000], channels, random).items():
            table.to_parquet(folder / name / f"{start}.parquet", use_dictionary=False)
    with patch.object(scan, "carried", started_late):
        first = (END - pd.Timedelta(days=STORED_DAYS)).isoformat()
        all_computed(zencho(folder, "run", "--from", first).err)
    for path in folder.glob("*/*.parquet"):
        path.unlink()


def cycle(folder, number):
    """It finds one more hour at the end of two CSV files."""
    hour = pd.DatetimeIndex([END + pd.Timedelta(hours=number)])
    channels, random = pd.read_csv(folder / "channels.csv"), np.random.default_rng(number)
    for name, table in observations(hour, channels, random).items():
        table.to_csv(folder / name / "today.csv", mode="a", header=number == 1, index=False)
    cost = command(folder, "run", "--json")
    result = json.loads(cost.out)
    if result["assessed_hours"] != 1 or any(one["coverage"] == 0 for one in result["regions"]):
        sys.exit(f"The cycle did not assess its hour:\n{cost.err}")
    all_computed(cost.err)
    return cost


def main():
    spans = [float(one) for one in sys.argv[1:]] or [1, 10]
    with tempfile.TemporaryDirectory() as name:
        folders = [Path(name) / str(years) for years in spans]
        # In processes of their own, since a child's peak memory starts from its parent's.
        with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
            list(pool.map(prepare, folders, spans))
        # In turns, so that a change in the machine's load falls on all alike.
        turns = [[cycle(folder, number + 1) for folder in folders] for number in range(CYCLES)]
    cpu_seconds = []
    for years, costs in zip(spans, zip(*turns, strict=True), strict=True):
        what = f"An hourly cycle at 960 channels, {years:g} y stored"
        cpu_seconds.append(statistics.median(one.cpu_seconds for one in costs))
        seconds = statistics.median(one.seconds for one in costs)
        figure(what, seconds, "s", most=5, beside=f"{cpu_seconds[-1]:.2f} s of CPU; simulated")
        figure(f"{what}: memory", max(one.megabytes for one in costs), "MB", most=1500)
    if len(spans) > 1:
        what = f"A cycle's CPU time with {spans[-1]:g} y stored ÷ with {spans[0]:g} y"
        figure(
            what, cpu_seconds[-1] / cpu_seconds[0], most=1, beside="runs differ by about a tenth"
        )


if __name__ == "__main__":
    main()
