"""Counts what is found in the samples, span by span, so that the totals ignore the cuts."""

from collections.abc import Mapping, Sequence

import numpy as np

from zencho.core.arrays import Arrays, FloatArray, IntArray
from zencho.core.hours import HOUR_US
from zencho.observations.channels import DAWN_US
from zencho.observations.series.flags import Flag
from zencho.observations.series.health import Health
from zencho.observations.series.hourly import Record
from zencho.observations.series.samples import Trace

GAP_STEPS = 1.9
"""One lost sample makes an interval of two steps, less what the clock jitters."""
_UNCHANGING_HOURS = 48
_FLAGS = {
    "fill": Flag.FILL,
    "flagged": Flag.MAINTENANCE,
    "stuck": Flag.STUCK,
    "no_sensor": Flag.NO_SENSOR,
}
_COUNTED = ("samples", "duplicates", "conflicts", "unsorted", *_FLAGS)
_BINS_AN_OCTAVE, _BINS = 64, 64 * 64
"""Intervals between samples are kept as a histogram, whose bins are about 1 % wide."""


class Tally:
    """Channels are known by their columns, which are their places among `names`."""

    def __init__(self, names: Sequence[str]) -> None:
        self._names, size = names, len(names)
        self._by_column: Arrays = {
            **{name: np.zeros(size, np.int64) for name in (*_COUNTED, "valued_hours")},
            "previous_us": np.full(size, DAWN_US),
            "lowest": np.full(size, np.inf),
            "highest": np.full(size, -np.inf),
        }
        self._intervals = np.zeros((3, 0))
        """Each bin's key, which tells its column too, its count, and the sum of its intervals."""

    @property
    def state(self) -> Arrays:
        return self._by_column | {"intervals": self._intervals}

    def resume(self, state: Arrays) -> None:
        for name, values in self._by_column.items():
            values[: len(state[name])] = state[name][: len(values)]
        self._intervals = state["intervals"]

    def count(self, name: str, column: IntArray) -> None:
        """Adds one, to that field of `Health`, for each entry of `column`."""
        self._by_column[name] += np.bincount(column, minlength=len(self._names))

    def add_samples(self, trace: Trace, column: IntArray) -> None:
        """Counts the flags and intervals of the next samples, in order of column and time."""
        flagged = np.flatnonzero(trace.flags)
        for name, flag in _FLAGS.items():
            self.count(name, column[flagged[trace.flags[flagged] & int(flag) > 0]])
        starts, previous_us = np.flatnonzero(np.diff(column, prepend=-1)), np.roll(trace.time_us, 1)
        previous_us[starts] = self._by_column["previous_us"][column[starts]]
        self._by_column["previous_us"][column[starts - 1]] = trace.time_us[starts - 1]
        intervals = np.where(previous_us > DAWN_US, trace.time_us - previous_us, 0)
        # Most intervals equal the one before, so runs of them are binned as one.
        opens = np.diff(intervals, prepend=-1) != 0
        opens[starts] = True
        rows = np.flatnonzero(opens)
        rows, counts = np.array([rows, np.diff(rows, append=len(column))])[:, intervals[rows] > 0]
        keys = column[rows] * _BINS + np.floor(np.log2(intervals[rows]) * _BINS_AN_OCTAVE)
        keys, *amounts = np.hstack([self._intervals, [keys, counts, counts * intervals[rows]]])
        keys, bins = np.unique(keys, return_inverse=True)
        self._intervals = np.array([keys, *(np.bincount(bins, amount) for amount in amounts)])

    def add_records(self, records: Mapping[int, Record]) -> None:
        """Notes the range of the next hourly values."""
        columns, last = [*records], np.concatenate([record.last for record in records.values()])
        starts = np.cumsum([0, *(len(record.last) for record in records.values())])[:-1]
        self._by_column["valued_hours"][columns] += np.add.reduceat(np.isfinite(last), starts)
        for name, extreme in (("lowest", np.fmin), ("highest", np.fmax)):
            extreme.at(self._by_column[name], columns, extreme.reduceat(last, starts))

    def unchanging(self) -> list[str]:
        """Names the channels that have had one and the same value for all of two days or more."""
        found = self._by_column
        flat = (found["lowest"] == found["highest"]) & (found["valued_hours"] >= _UNCHANGING_HOURS)
        return [self._names[column] for column in np.flatnonzero(flat).tolist()]

    def health(self) -> dict[str, Health]:
        """Returns what has been found in each channel that has samples."""
        gaps, gap_us = self._gaps()
        fields = {name: self._by_column[name].tolist() for name in _COUNTED}
        fields |= {"gaps": gaps.astype(int).tolist(), "gap_hours": (gap_us / HOUR_US).tolist()}
        return {
            name: Health(**{field: values[column] for field, values in fields.items()})
            for column, name in enumerate(self._names)
            if fields["samples"][column]
        }

    def _gaps(self) -> FloatArray:
        """Returns each column's count of gaps, against its median interval, and their length."""
        (keys, counts, sums_us), size = self._intervals, len(self._names)
        column = (keys // _BINS).astype(np.int64)
        totals = np.bincount(column, counts, size)
        middle = np.cumsum(totals) - totals + (totals - 1) // 2
        usual_us = (sums_us / counts)[np.searchsorted(np.cumsum(counts), middle[column], "right")]
        is_gap = sums_us >= GAP_STEPS * usual_us * counts
        amounts = counts, sums_us - usual_us * counts
        return np.array([np.bincount(column, is_gap * amount, size) for amount in amounts], float)
