"""Stations for the tests of corrections: made-up ones with known terms, and real ones."""

import numpy as np
import pandas as pd

from zencho.core.hours import Hours, format_hour
from zencho.observations.channels import Channel
from zencho.observations.series.hourly import Series
from zencho.processors.checkpoints import Checkpoints
from zencho.processors.corrections.corrector import Corrector
from zencho.processors.corrections.options import Correction

START = int(np.datetime64("2022-01-01T00", "h").astype(int))
KINDS = {"p": "pressure", "t": "temperature", "r": "rain", "g": "geomagnetic"}


def days(first, last):
    return Hours(START + 24 * first, START + 24 * last)


def span(first, last):
    hours = days(first, last)
    return {"from": format_hour(hours.first), "to": format_hour(hours.last)}


def red_noise(random, count, hours):
    """Of unit variance, and with this memory."""
    kernel = np.exp(-np.arange(8 * hours) / hours)
    return np.convolve(random.normal(size=count + len(kernel) - 1), kernel, "valid") / np.sqrt(
        kernel @ kernel
    )


def weather(count, seed=0):
    random, hour = np.random.default_rng(seed), np.arange(count)
    return {
        "p": 1010 + 6 * red_noise(random, count, 60),
        "t": 15 + 3 * np.sin(2 * np.pi * hour / 24) + 3 * red_noise(random, count, 48),
        "g": 30_000 + 20 * red_noise(random, count, 12),
        "r": np.maximum(red_noise(random, count, 6) - 1.6, 0) * 6,
    }


def plain_tide(count):
    """M2, S2 and O1 from their periods, without nodal corrections."""
    hour = np.arange(count)
    waves = [(20, 12.4206012, 1.0), (9, 12.0, 2.0), (12, 25.8193417, 0.3)]
    return sum(size * np.cos(2 * np.pi * hour / period + phase) for size, period, phase in waves)


def soaked(rain, hours=100):
    """The water in a leaking store."""
    return np.convolve(rain, np.exp(-np.arange(len(rain)) / hours))[: len(rain)]


def corrector(columns, *, checkpoints=None, last=None, flags=None, **entry):
    """Columns are named by kind: p, t, r or g first for references, and all others are strain."""
    channels = [
        Channel(name, name, KINDS.get(name[0], "strain"), 35, 138 + 0.01 * place)
        for place, name in enumerate(columns)
    ]
    values = np.column_stack(list(columns.values()))
    lasts, marks = values.copy(), np.zeros(values.shape, np.uint8)
    for table, given in ((lasts, last), (marks, flags)):
        for name, column in (given or {}).items():
            table[:, list(columns).index(name)] = column
    hours = Hours(START, START + len(values) - 1)
    series = Series.from_hourly(list(columns), hours, values, last=lasts, flags=marks)
    entries = [Correction.model_validate({"kind": "strain", **entry})]
    return Corrector(series, channels, entries, checkpoints or Checkpoints())


def correct(columns, **options):
    """The corrections of the column "x" over all its hours, as flat arrays."""
    hours = Hours(START, START + len(columns["x"]) - 1)
    result = corrector(columns, **options).corrected(["x"], hours)
    return result.value[:, 0], result.step[:, 0], result.known[:, 0]


def scatter(values, lag=3):
    return np.nanstd(values[lag:] - values[:-lag], axis=0)


def hour_of(text):
    return int(pd.Timestamp(text).timestamp()) // 3600


def _from_frame(frame, channels, entry):
    frame = frame.asfreq("h")
    hours = Hours(hour_of(frame.index[0]), hour_of(frame.index[-1]))
    series = Series.from_hourly(list(frame), hours, frame.to_numpy())
    return Corrector(series, channels, [Correction.model_validate(entry)], Checkpoints())


def tokai(data, **entry):
    """JMA's volume strain of March 2023, fitted on 1 to 15 March unless told otherwise."""
    folder = data / "series" / "jma_volume_strain_2023_03"
    strain, air = (
        pd.read_csv(folder / name, index_col=0, parse_dates=True).shift(-9, freq="h")
        for name in ("strain.csv", "weather.csv")
    )
    channels = [
        Channel(row.channel, row.station, row.kind, row.latitude, row.longitude)
        for row in pd.read_csv(folder / "channels.csv").itertuples()
    ]
    fit = {"from": "2023-03-01T00:00+09:00", "to": "2023-03-16T00:00+09:00"}
    frame = air.join(1000 * strain)
    return _from_frame(frame, channels, {"kind": "volume_strain", "fit": fit, **entry})


def oman(data, **entry):
    """The well BA1D in mm of water, with reanalysis pressure and rain."""
    folder = data / "series" / "well_oman_ba1d"

    def read(name, **options):
        return pd.read_csv(folder / name, index_col=0, parse_dates=True, **options).iloc[:, 0]

    well = read("ba1d_pressure.csv.gz", date_format="%m/%d/%y %H:%M") * 10_197
    columns = {
        "water_level": well.resample("h", closed="right", label="right").mean(),
        "pressure": read("hourly_surface_pressure.csv.gz") / 100,
        "rain": read("hourly_precipitation.csv.gz") * 1000,
    }
    channels = [Channel(kind, "BA1D", kind, 22.9, 58.7) for kind in columns]
    return _from_frame(pd.DataFrame(columns), channels, {"kind": "water_level", **entry})


def kilauea(data, **entry):
    path = data / "series" / "kilauea_tilt_2025" / "uwd_az300.csv"
    tilt = pd.read_csv(path, index_col=0, parse_dates=True).iloc[:, 0]
    hourly = tilt.resample("h", closed="right", label="right")
    frame = hourly.mean()
    hours = Hours(hour_of(frame.index[0]), hour_of(frame.index[-1]))
    series = Series.from_hourly(["UWD"], hours, frame.to_numpy(), last=hourly.last().to_numpy())
    entries = [Correction.model_validate({"kind": "tilt", **entry})]
    return Corrector(series, [Channel("UWD", "UWD", "tilt", 19.4, -155.3)], entries, Checkpoints())
