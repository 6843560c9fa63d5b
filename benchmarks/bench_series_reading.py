"""Reads minute data for 150 channels into hourly values, beside pandas on the same file.

    python benchmarks/bench_series_reading.py [--days 365] [--layouts wide long parquet]

A year is 79 million samples: 0.7 GB as wide CSV and 3 GB as long CSV, in the temporary folder.
Each reader runs in a process of its own, so that its peak memory is its own. pandas reads in
chunks too, and only takes hourly means: it looks for no repeats, fill values or stuck sensors.
"""

import argparse
import multiprocessing
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from datetime import UTC
from pathlib import Path

import numpy as np
from measuring import figure

CHANNELS = [f"S{number:03}" for number in range(150)]
FORMS = {"wide": "wide CSV", "long": "long CSV", "parquet": "Parquet"}


def write(path, layout, days):
    import pyarrow as pa
    from pyarrow import csv, parquet

    random, writer = np.random.default_rng(0), None
    for day in range(days):
        minutes = np.datetime64("2023-01-01T00:01:00") + (day * 1440 + np.arange(1440)) * 60
        values = (100 + random.normal(size=(1440, len(CHANNELS)))).round(3)
        if layout == "wide":
            table = pa.table({"time": minutes, **dict(zip(CHANNELS, values.T, strict=True))})
        else:
            times, names = minutes.repeat(len(CHANNELS)), np.tile(CHANNELS, 1440)
            table = pa.table({"time": times, "channel": names, "value": values.ravel()})
        if writer is None and layout == "parquet":
            writer = parquet.ParquetWriter(path, table.schema)
        elif writer is None:
            plain = csv.WriteOptions(quoting_style="none")
            writer = csv.CSVWriter(path, table.schema, write_options=plain)
        writer.write_table(table)
    writer.close()


def with_zencho(path, layout):
    from support.intake import load_series
    from zencho.observations.channels import Channel, ChannelTable
    from zencho.observations.series.source import SeriesSource

    table = ChannelTable(tuple(Channel(name, name, "strain", 35, 138) for name in CHANNELS))
    series, _ = load_series([SeriesSource(path=path)], table, UTC)
    return series.hourly(CHANNELS, series.span).value


def with_pandas(path, layout):
    import pandas as pd
    from pyarrow import parquet

    if layout == "parquet":
        chunks = (batch.to_pandas() for batch in parquet.ParquetFile(path).iter_batches(10**6))
    else:
        rows = 10**6 // (len(CHANNELS) if layout == "wide" else 1)
        chunks = pd.read_csv(path, parse_dates=["time"], chunksize=rows)
    sums, counts = [], []
    for chunk in chunks:
        hour = chunk.pop("time").dt.ceil("h")
        groups = chunk.groupby(hour if layout == "wide" else [hour, "channel"])
        sums.append(groups.sum())
        counts.append(groups.count())
    levels = 0 if layout == "wide" else [0, 1]
    total, count = (pd.concat(parts).groupby(level=levels).sum() for parts in (sums, counts))
    return (total / count).to_numpy().reshape(-1, len(CHANNELS))


def measured(function, *arguments):
    result = function(*arguments)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return result, time.process_time(), peak / (1e6 if sys.platform == "darwin" else 1e3)


def apart(function, *arguments):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(measured, function, *arguments).result()


def main():
    layouts = list(FORMS)
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--days", type=int, default=365)
    parser.add_argument("--layouts", nargs="+", choices=layouts, default=layouts)
    arguments = parser.parse_args()
    millions = arguments.days * 1440 * len(CHANNELS) / 1e6
    for layout in arguments.layouts:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / ("minutes.parquet" if layout == "parquet" else "minutes.csv")
            apart(write, path, layout, arguments.days)
            ours, seconds, peak_mb = apart(with_zencho, path, layout)
            theirs, peer_seconds, peer_mb = apart(with_pandas, path, layout)
        np.testing.assert_allclose(ours, theirs, rtol=1e-12)
        what = f"Reading {millions:.0f} million minute samples, {FORMS[layout]}"
        beside = f"{seconds:.0f} s; pandas {peer_seconds:.0f} s and {peer_mb:.0f} MB"
        figure(what, peak_mb, "MB", most=2000, beside=beside)


if __name__ == "__main__":
    main()
