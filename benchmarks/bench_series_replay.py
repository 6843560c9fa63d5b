"""A year of hourly replay of a simulated network, as a whole process, from CSV.

    python benchmarks/bench_series_replay.py [CHANNELS ...]

Each site has two strainmeters, two tiltmeters and a radon counter, which are the channels counted,
and four weather channels besides. Every correction is taken off strain and tilt, and each station
processor runs on its usual kinds, under builtin:combined. With ZENCHO_RELEASED, that version
replays the first network too.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from measuring import RELEASED, command, figure
from scipy.signal import lfilter

TIMES = pd.date_range("2022-01-01T01:00Z", "2023-01-01T00:00Z", freq="h", name="time")
WEATHER = {"pressure": "hPa", "geomagnetic": "nT", "temperature": "degC", "rain": "mm"}
SENSORS = [("strain", "nanostrain", 1), ("tilt", "urad", 1e-3)]
PROJECT = """
regions: {grid: {box: [130, 140, 30, 35], step: 1, depth: [0, 40]}}
channels: channels.csv
series: series.csv
corrections:
  - kind: [strain, tilt]
    remove: [steps, tide, pressure, geomagnetic, temperature, rain]
include: builtin:combined@1
parameters:
  band: {processor: band, kind: strain, window: 30d}
rules:
  - {id: drift, when: stations(abs(band.z) > 8) >= 2, index: weeks}
"""


def write_network(folder, count):
    random, hour = np.random.default_rng(0), np.arange(len(TIMES))

    def red(memory):
        return lfilter([np.sqrt(2 / memory)], [1, 1 / memory - 1], random.normal(size=len(hour)))

    rows, columns = [], []
    for site in range(count // 5):
        place = (f"S{site}", *random.uniform((30, 130), (35, 140)).round(3))
        air = [6 * red(60), 20 * red(12), 3 * red(48), 6 * np.maximum(red(6) - 1.6, 0)]
        rows += [(f"S{site}.{kind}", *place, kind, unit, None) for kind, unit in WEATHER.items()]
        columns += [air[0] + 1010, *air[1:]]
        effects = [*air[:3], lfilter([1], [1, -0.99], air[3]), np.cos(2 * np.pi * hour / 12.4206)]
        for kind, unit, scale in SENSORS:
            for azimuth in (0, 90):
                rows.append((f"S{site}.{kind}{azimuth}", *place, kind, unit, azimuth))
                columns.append(scale * (np.array([-5, 0.1, 2, -1, 20]) @ effects + 5 * red(200)))
        rows.append((f"S{site}.radon", *place, "radon", "Bq/m3", None))
        columns.append(400 * np.exp(0.1 * red(3)))
    names = ["channel", "station", "latitude", "longitude", "kind", "unit", "azimuth"]
    table = pd.DataFrame(rows, columns=names)
    table.to_csv(folder / "channels.csv", index=False)
    values = np.column_stack(columns).round(5)
    pd.DataFrame(values, TIMES, table.channel.to_numpy()).to_csv(folder / "series.csv")
    (folder / "zencho.yaml").write_text(PROJECT)


def replay(count, pythons=(sys.executable,), runs=1):
    """The cost of each Python's quickest replay. They take turns, to share the machine's load."""
    words = "replay", "--from", "2022-01-01", "--to", "2022-12-31", "--out", "out", "--no-reports"
    with tempfile.TemporaryDirectory() as name:
        write_network(Path(name), count)
        turns = [[command(name, *words, python=python) for python in pythons] for _ in range(runs)]
    for cost in turns[0]:
        assert "cannot be computed" not in cost.err, cost.err
    return [min(costs) for costs in zip(*turns, strict=True)]


def main(first, *others):
    pythons = [sys.executable, *filter(None, [RELEASED])]
    replay(5, pythons)  # numba compiles once, and keeps the result
    base, *released = replay(first, pythons, runs=2)
    what = f"Replay of a year, {first} channels, all corrections"
    figure(what, base.seconds, "s", most=20, beside=f"{base.cpu_seconds:.1f} s of CPU")
    figure("… its memory", base.megabytes, "MB", most=2000)
    for cost in released:
        beside = f"{cost.seconds:.1f} s, {cost.cpu_seconds:.1f} s of CPU, {cost.megabytes:,.0f} MB"
        ratio = cost.seconds / base.seconds
        figure("… its speed against the released version", ratio, "×", least=2, beside=beside)
    for count in others:
        [cost] = replay(count)
        beside = f"{cost.seconds:.0f} s, {cost.cpu_seconds:.0f} s of CPU, {cost.megabytes:,.0f} MB"
        ratio = cost.seconds / base.seconds
        figure(f"… time with {count} channels", ratio, "×", most=7, beside=beside)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:] or [150, 960]))
