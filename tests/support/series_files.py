"""Small channel tables, samples and files for the tests of station series."""

from datetime import UTC
from textwrap import dedent

import numpy as np

from support.intake import assemble, load_series
from zencho.core.hours import HOUR_US
from zencho.core.options import parse_instant
from zencho.observations.channels import Channel, ChannelTable
from zencho.observations.series.reading import read_samples
from zencho.observations.series.samples import Description, Samples
from zencho.observations.series.source import SeriesOptions, SeriesSource

START_US = parse_instant("2024-01-01", UTC)
START = START_US // HOUR_US


def hour(text):
    return parse_instant(text, UTC) // HOUR_US


def table_of(kind="tilt", epochs=()):
    return ChannelTable((Channel("A", "A", kind, 35, 139),), {"A": tuple(epochs)} if epochs else {})


def samples_of(hours, values, flags=None):
    """Samples of channel A, at these hours since the start of 2024."""
    time_us = START_US + np.round(np.asarray(hours) * HOUR_US).astype(np.int64)
    return Samples.from_columns(
        [Description("A")], time_us, [values], None if flags is None else [flags]
    )


def series_of(hours, values, flags=None, *, table=None, **source):
    return assemble([[samples_of(hours, values, flags)]], table or table_of(), **source)


def said(problems):
    return "\n".join(map(str, problems))


def written(folder, text, name="data.csv", encoding="utf-8"):
    path = folder / name
    path.write_bytes(dedent(text).lstrip("\n").encode(encoding))
    return path


def rows_of(path, zone=UTC, **options):
    """Each channel's samples as (UTC time, value or None, flags)."""
    rows = {}
    for samples in read_samples(path, SeriesOptions(**options), zone):
        times = np.datetime_as_string(samples.time_us.astype("M8[us]"), "m").tolist()
        values = [None if np.isnan(value) else value for value in samples.value.tolist()]
        for name, *row in zip(samples.channel, times, values, samples.flags.tolist(), strict=True):
            rows.setdefault(name, []).append(tuple(row))
    return rows


def loaded(table, *sources, zone=UTC):
    return load_series([SeriesSource.model_validate(source) for source in sources], table, zone)
