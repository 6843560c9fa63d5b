"""An assessment, a parameter or a catalogue as a table."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TextIO

import numpy as np

from zencho.core.arrays import FloatArray
from zencho.core.hours import Hours, format_hour
from zencho.engine.results.findings import Findings
from zencho.engine.results.firings import Firing
from zencho.engine.results.history import LevelChange
from zencho.engine.results.tracks import Track
from zencho.observations.catalog import Catalog
from zencho.reports.csv_text import numbers, texts, times, write_columns, write_rows


def write_levels(out: TextIO, changes: Iterable[LevelChange]) -> None:
    write_rows(out, [("time", "region", "from", "to", "proposed")])
    rows = ((format_hour(c.hour), c.region, c.before, c.after, int(c.proposed)) for c in changes)
    write_rows(out, rows)


def write_firings(out: TextIO, firings: Iterable[Firing]) -> None:
    write_rows(out, [("rule", "region", "start", "end")])
    rows = (
        (f.rule, f.region, format_hour(f.hours.first), format_hour(f.hours.last)) for f in firings
    )
    write_rows(out, rows)


def write_values(
    out: TextIO, hours: Hours, subjects: tuple[str, ...], fields: Mapping[str, FloatArray]
) -> None:
    """Writes a parameter's rows without a header, so that a long span can go in pieces."""
    keys = [times(hours.times_us.repeat(len(subjects))), texts(subjects) * len(hours)]
    write_columns(out, [*keys, *(numbers(values.ravel()) for values in fields.values())])


def write_catalog(out: TextIO, events: Catalog) -> None:
    measures = ("latitude", "longitude", "depth_km", "magnitude")
    words = ("magnitude_type", "type", "id")
    write_rows(out, [("time", *measures, *words)])
    columns = [numbers(getattr(events, name)) for name in measures]
    columns += [texts(getattr(events, name)) for name in words]
    write_columns(out, [times(events.origin_us), *columns])


def write_indices(path: Path, findings: Findings) -> None:
    """Writes Parquet, a row an hour and region: `time`, `region`, each index and its coverage."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    from zencho.observations.tables import arrow

    def nullable(values: FloatArray) -> arrow.Cells:
        known = np.packbits(~np.isnan(values), bitorder="little")
        buffers = [pa.py_buffer(known), pa.py_buffer(values)]
        return pa.Array.from_buffers(pa.float64(), len(values), buffers)

    regions = findings.region_ids
    tracks = {
        column: kind.of(name)
        for project in findings.projects
        for name in project.rulebase.indices
        for kind, column in ((Track.INDEX, name), (Track.COVERAGE, f"{name}_coverage"))
    }
    instant = pa.timestamp("us", "UTC")
    keys = {"time": instant, "region": pa.string()}
    schema = pa.schema(keys | dict.fromkeys(tracks, pa.float64()))
    with pq.ParquetWriter(
        path,
        schema,
        # These take half the time of the default, a dictionary for every column.
        compression="zstd",
        use_dictionary=["region"],
        column_encoding={"time": "DELTA_BINARY_PACKED"},
        write_statistics=["time", "region"],
    ) as writer:
        for hours in findings.hours.split(max(1, 1_000_000 // len(regions))):
            # Region by region, the values run unchanged for long, and so are quick to pack.
            columns = [
                arrow.from_numbers(np.tile(hours.times_us, len(regions))).view(instant),
                arrow.take(arrow.from_texts(regions), np.arange(len(regions)).repeat(len(hours))),
            ]
            values = (findings.history.read(track, regions, hours) for track in tracks.values())
            columns += [nullable(steps.dense.T.ravel()) for steps in values]
            writer.write_table(pa.Table.from_arrays(columns, schema=schema))


def write_channels(out: TextIO, channels: Iterable[Mapping[str, object]]) -> None:
    """Writes a channel table from each channel's attributes. What is not known is left empty."""
    columns = ("station", "kind", "unit", "latitude", "longitude", "depth_m", "azimuth", "dip")
    write_rows(out, [("channel", *columns)])
    write_rows(out, ([channel["id"], *map(channel.get, columns)] for channel in channels))
