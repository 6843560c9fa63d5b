"""A year of hourly replay on the JMA catalogue, beside SeismoStats computing as many b-values.

Ours is the whole process, with the seismicity pack over the 63 regions of builtin:kanto-tokai. Then
the same with ten times the events, and with ten times the hours.
"""

import tempfile
import time
import warnings
from pathlib import Path

import pandas as pd
from measuring import command, figure, real

HOURS, REGIONS, PEER_WINDOWS = 8760, 60, 40_000
YEAR, DECADE = ("2023-07-01", "2024-06-29"), ("2014-07-03", "2024-06-29")


def replay(folder, catalog, span=YEAR, runs=1):
    project = "timezone: Asia/Tokyo\nregions: builtin:kanto-tokai\ninclude: builtin:seismicity@1\n"
    (folder / "zencho.yaml").write_text(f"{project}catalog: '{catalog}'\n")
    words = "replay", "--from", span[0], "--to", span[1], "--out", "out", "--no-reports"
    return command(folder, *words, runs=runs)


def seismostats_seconds(magnitudes):
    """The seconds for a b-value at every hour and region, scaled from a sample of the windows."""
    from seismostats.analysis import estimate_b

    above = magnitudes[magnitudes >= 1.0]
    start = time.perf_counter()
    with warnings.catch_warnings(action="ignore"):
        for first in range(PEER_WINDOWS):
            estimate_b(above[first : first + 100], mc=1.0, delta_m=0.1)
    return (time.perf_counter() - start) * HOURS * REGIONS / PEER_WINDOWS


def tenfold(events, path, step):
    """Ten copies of the catalogue, each a step later."""
    column = events.columns[0]
    times = pd.to_datetime(events[column])
    copies = pd.concat(events.assign(**{column: times + n * pd.Timedelta(step)}) for n in range(10))
    copies.sort_values(column).to_csv(path, index=False)
    return path


def main(folder):
    catalog = real("catalogs/jma_2023_2024/hypocentres.csv.gz")
    year = replay(folder, catalog, runs=3)
    events = pd.read_csv(catalog)
    theirs = seismostats_seconds(events.iloc[:, -1].to_numpy())
    figure(
        "Replay of a year, 63 regions, 327,215 events: speed over SeismoStats' b-values alone",
        theirs / year.seconds,
        "×",
        least=30,
        beside=f"{year.seconds:.2f} s against {theirs:.0f} s",
    )
    figure("… its memory", year.megabytes, "MB", most=1000)
    for what, path, span in [
        ("the events", tenfold(events, folder / "denser.csv", "61s"), YEAR),
        ("the hours and events", tenfold(events, folder / "longer.csv", "-457D"), DECADE),
    ]:
        larger = replay(folder, path, span)
        memory = f"{larger.megabytes / year.megabytes:.1f} × the memory"
        ratio = larger.seconds / year.seconds
        figure(f"… time with ten times {what}", ratio, "×", most=12, beside=memory)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
