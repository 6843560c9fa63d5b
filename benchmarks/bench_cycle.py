"""An hourly cycle, of `zencho run` and of a running watch, with one year stored and with ten.

The network is simulated: 960 hourly channels, 60 regions, 217 cells, 100 rules, and 20,000
earthquakes a year. The archive and the cache hold all the years, and the store the last ten days.
Ten years need 3 GB of disk. Preparing takes most of the time. A `run` is a whole process, and the
watch is one process that goes through a day. With ZENCHO_RELEASED, that version has a turn too.

    python benchmarks/bench_cycle.py [YEARS ...]
"""

import json
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd
import yaml
from measuring import RELEASED, command, environment, figure

END = pd.Timestamp("2024-01-05T05:00Z")
RUNS, WATCHED_HOURS, STORED_DAYS, EVENTS_A_YEAR = 3, 24, 10, 20_000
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


def all_computed(messages):
    """A run goes on without a processor that fails, and would then be timed too fast."""
    if "cannot be computed" in messages:
        raise RuntimeError(messages)


def prepare(folder, years):
    """Stores the years, and then rotates their files away.

    A first run takes the stack through every day of the past, at two minutes a year, only to leave
    the checkpoint that the next cycle starts from. Here it leaves that from a later start.
    """
    from support.commands import zencho
    from zencho.processors.checkpoints import carried

    try:
        from zencho.processors.slow_slip import scan
    except ImportError:  # as in version 0.1
        from zencho.processors.sources import scan

    def started_late(checkpoints, key, start, hours, *more):
        return carried(checkpoints, key, max(start, hours.first // 24 * 24 - 48), hours, *more)

    folder, years = Path(folder), float(years)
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


def add_hour(folder, number):
    """Appends one more hour to two CSV files, and returns that hour."""
    hour = pd.DatetimeIndex([END + pd.Timedelta(hours=number)])
    channels, random = pd.read_csv(folder / "channels.csv"), np.random.default_rng(number)
    for name, table in observations(hour, channels, random).items():
        table.to_csv(folder / name / "today.csv", mode="a", header=number == 1, index=False)
    return hour[0]


def run_once(folder, python, number):
    add_hour(folder, number)
    cost = command(folder, "run", "--json", python=python)
    result = json.loads(cost.out)
    if result["assessed_hours"] != 1 or any(row["coverage"] == 0 for row in result["regions"]):
        sys.exit(f"The cycle did not assess its hour:\n{cost.err}")
    all_computed(cost.err)
    return cost


def watch(folder, first, count):
    """Prints the seconds and the CPU seconds of a watch's cycles, each of which finds a new hour.

    The cycle with which the watch starts is left out. So is the one on the hour, which reads the
    project again and assesses nothing, since a watch waits two minutes for the hour's data.
    """
    from zencho.engine.definition.project import load_project
    from zencho.watch.log import Log
    from zencho.watch.loop import Time, Watch

    folder, lines, now_us = Path(folder), [], END.value // 1000
    clock = Time(lambda: now_us, lambda: now_us, lambda seconds: False)
    running = None
    for number in range(int(first), int(first) + int(count) + 1):
        if running:
            now_us = (END + pd.Timedelta(hours=number)).value // 1000
            running.step()
        hour = add_hour(folder, number)
        now_us = (hour + pd.Timedelta(minutes=5)).value // 1000
        log = Log(lines.append, clock.now_us, as_json=True)
        running = running or Watch(load_project(folder), None, clock, log)
        start, cpu_start = time.perf_counter(), time.process_time()
        running.step()
        if number > int(first):
            print(time.perf_counter() - start, time.process_time() - cpu_start, flush=True)
        heartbeat = json.loads((folder / ".zencho/heartbeat.json").read_text())
        if pd.Timestamp(heartbeat["last_hour"]) != hour:
            sys.exit("\n".join(["The watch did not assess its hour:", *lines]))
    all_computed("\n".join(lines))


def in_child(python, job, *arguments):
    """Does a job in a process of its own, since a child's peak memory starts from its parent's."""
    words = [python, __file__, job.__name__, *map(str, arguments)]
    return subprocess.check_output(words, env=environment(python), text=True)


def watched(folder, python):
    """The median seconds of a day's cycles, their median CPU seconds, and the slowest's seconds."""
    out = in_child(python, watch, folder, RUNS + 1, WATCHED_HOURS)
    costs = np.loadtxt(out.splitlines())
    return *np.median(costs, axis=0), costs[:, 0].max()


def main(*spans):
    """The released version is timed with the first span alone."""
    sites = [(sys.executable, years) for years in spans] + [(RELEASED, spans[0])] * bool(RELEASED)
    with tempfile.TemporaryDirectory() as name:
        folders = {Path(name) / str(number): python for number, (python, _) in enumerate(sites)}
        for folder, (python, years) in zip(folders, sites, strict=True):
            in_child(python, prepare, folder, years)
        # In turns, so that a change in the machine's load falls on all alike.
        turns = [[run_once(*site, run + 1) for site in folders.items()] for run in range(RUNS)]
        watches = [watched(*site) for site in folders.items()]
    runs = list(zip(*turns, strict=True))
    seconds = [statistics.median(cost.seconds for cost in costs) for costs in runs]
    cpu_seconds = [statistics.median(cost.cpu_seconds for cost in costs) for costs in runs]
    for site, years in enumerate(spans):
        compared = RELEASED and not site
        what = f"An hourly run at 960 channels, {years:g} y stored"
        beside = f"{cpu_seconds[site]:.2f} s of CPU; simulated"
        beside += f"; released: {seconds[-1]:.2f} s" if compared else ""
        figure(what, seconds[site], "s", most=5, beside=beside)
        figure("… its memory", max(cost.megabytes for cost in runs[site]), "MB", most=1500)
        usual, cpu, slowest = watches[site]
        beside = f"{cpu:.2f} s of CPU; the day's slowest {slowest:.2f} s"
        beside += f"; released: {watches[-1][0]:.2f} s" if compared else ""
        figure("… as a cycle of a running watch", usual, "s", most=1, beside=beside)
    if len(spans) > 1:
        what = f"A run's CPU time with {spans[-1]:g} y stored ÷ with {spans[0]:g} y"
        ratio = cpu_seconds[len(spans) - 1] / cpu_seconds[0]
        figure(what, ratio, most=1, beside="runs differ by about a tenth")


if __name__ == "__main__":
    match sys.argv[1:]:
        case "prepare", *arguments:
            prepare(*arguments)
        case "watch", *arguments:
            watch(*arguments)
        case spans:
            main(*map(float, spans or [1, 10]))
