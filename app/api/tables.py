"""Tables for pandas. Every time in them is in UTC."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import pandas as pd

from zencho.core.arrays import FloatArray
from zencho.core.hours import Hours


def table(
    rows: Iterable[Sequence[object]], columns: Sequence[str], times: Sequence[str] = ()
) -> pd.DataFrame:
    """Makes a table. The columns named in `times` hold hours since 1970, or None for no time."""
    frame = pd.DataFrame([*rows], columns=[*columns])
    for name in times:
        seconds = frame[name].astype(float) * 3600
        frame[name] = pd.to_datetime(seconds, unit="s", utc=True).dt.as_unit("us")
    return frame


def hourly_table(
    hours: Hours, key: str, subjects: tuple[str, ...], fields: Mapping[str, FloatArray]
) -> pd.DataFrame:
    """A row for each hour and subject, from arrays of hours × subjects."""
    keys = {
        "time": pd.to_datetime(hours.times_us.repeat(len(subjects)).view("M8[us]"), utc=True),
        key: np.tile(np.array(subjects, dtype=object), len(hours)),
    }
    values = {name: array.ravel() for name, array in fields.items()}
    return pd.concat([pd.DataFrame(keys), pd.DataFrame(values)], axis=1)


SCORE_COLUMNS = (
    "hits",
    "misses",
    "false_alarms",
    "false_alarms_a_year",
    "alarm_fraction",
    "gain",
    "gain_low",
    "gain_high",
)


def score_row(data: Mapping[str, object]) -> list[object]:
    """The cells under `SCORE_COLUMNS`, from a score as `--json` prints it."""
    interval = data["gain_interval"]
    counts = [data[name] for name in SCORE_COLUMNS[:-3]]
    gains = (data["gain"], *interval) if isinstance(interval, Sequence) else (np.nan,) * 3
    return [*counts, *gains]
