"""What the processors share that use only the events with a mechanism, a spectrum or a coda."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from zencho.core.arrays import BoolArray, FloatArray, IntArray
from zencho.core.hours import to_datetime
from zencho.observations.catalog import Catalog
from zencho.processors.inputs import Inputs
from zencho.processors.interface import Basis
from zencho.processors.seismicity.latest import AgainstBackground
from zencho.processors.seismicity.magnitudes import format_magnitude, lowest_bin, to_bins
from zencho.processors.seismicity.selection import MagnitudeOrAuto, Sample
from zencho.processors.seismicity.silence import (
    Silence,
    first_event_us,
    region_silence,
    source_silence,
)

ANY_MAGNITUDE = -10.0


@dataclass(frozen=True, eq=False)
class Measurements:
    """Events of the catalogue, in the order in which their values start to count."""

    rows: IntArray
    time_us: IntArray
    values: FloatArray
    """A row for each event."""

    @classmethod
    def of(cls, rows: IntArray, time_us: IntArray, values: FloatArray) -> "Measurements":
        return cls(rows, time_us, values)[time_us.argsort(kind="stable")]

    def __getitem__(self, keep: BoolArray | IntArray) -> "Measurements":
        return Measurements(self.rows[keep], self.time_us[keep], self.values[keep])


@dataclass(frozen=True, eq=False)
class MeasuredSample(Sample):
    values: FloatArray
    lapses: Silence
    """When such values had stopped coming, whether or not the catalogue went on."""


class Measured(AgainstBackground):
    """Unknown while the catalogue is silent, and also once its events stop having such values."""

    what: ClassVar[str]
    """As in "the last 20 mechanisms"."""

    mc: MagnitudeOrAuto = ANY_MAGNITUDE
    """The smallest magnitude that counts, or `auto`. By default all count, even without one."""

    @abstractmethod
    def measurements(self, inputs: Inputs, subject: str) -> tuple[Measurements, Measurements]:
        """The subject's, and all those whose coming shows that the measuring goes on."""

    @abstractmethod
    def silence(self, inputs: Inputs, subject: str) -> Silence:
        """When the catalogue itself was silent."""

    @abstractmethod
    def compare(
        self, sample: MeasuredSample, earliest: IntArray, start: IntArray, stop: IntArray
    ) -> dict[str, FloatArray]:
        """The fields but `n`, for full ranges `start:stop`. A background may be empty."""

    def after(self, sample: Sample, stop: IntArray) -> dict[str, FloatArray]:
        assert isinstance(sample, MeasuredSample)
        earliest, start = self.ranges(sample, stop)
        fields = {name: np.full(len(stop), np.nan) for name in self.fields}
        if (full := stop >= self.events).any():
            for name, value in self.compare(
                sample, earliest[full], start[full], stop[full]
            ).items():
                fields[name][full] = value
        return fields | {"n": (stop - start).astype(np.float64)}

    def measure(self, sample: Sample, now_us: IntArray) -> dict[str, FloatArray]:
        assert isinstance(sample, MeasuredSample)
        lapsed, fields = sample.lapses.at(now_us), super().measure(sample, now_us)
        return {name: np.where(lapsed, np.nan, value) for name, value in fields.items()}

    def describe(self, sample: Sample, now_us: int) -> Basis:
        assert isinstance(sample, MeasuredSample)
        if outage := sample.outage(now_us):
            return sample.basis(outage)
        lapses = sample.lapses
        for since_us in lapses.start_us[(lapses.noticed_us <= now_us) & (now_us < lapses.end_us)]:
            if since_us < sample.first_us:
                return sample.basis(f"no {self.what} have come yet")
            return sample.basis(f"no {self.what} have come since {_minute(since_us)}")
        stops = sample.until(np.array([now_us]))
        earliest, start, stop = (int(row[0]) for row in (*self.ranges(sample, stops), stops))
        if stop < self.events:
            note = f"too few {self.what}: {stop} of {self.events}"
        else:
            note = f"the last {self.events} {self.what}, since {_minute(sample.time_us[start])}"
            if earliest < start:
                note += f", against the {start - earliest} before them"
            else:
                note += f"; the background has fewer than the {self._fewest_before} events it needs"
        if self.mc != ANY_MAGNITUDE:
            note += f"; only events at {format_magnitude(sample.mc, self.bin)} or more count"
        return sample.basis(note, start, stop)

    def _sample(self, inputs: Inputs, region: str, mc: int) -> MeasuredSample:
        def select() -> MeasuredSample:
            own, every = self.measurements(inputs, region)
            types, magnitude = inputs.catalog.type[own.rows], inputs.catalog.magnitude[own.rows]
            bins = to_bins(np.nan_to_num(magnitude, nan=ANY_MAGNITUDE), self.bin)
            keep = np.logical_or.reduce([types == name for name in self.types])
            keep &= (bins >= mc) | (mc <= lowest_bin(ANY_MAGNITUDE, self.bin))
            return MeasuredSample(
                inputs=inputs,
                rows=own.rows[keep],
                time_us=own.time_us[keep],
                magnitude=magnitude[keep],
                bins=bins[keep],
                mc=mc,
                bin=self.bin,
                silence=self.silence(inputs, region),
                first_us=first_event_us(inputs),
                values=own.values[keep],
                lapses=inputs.cached(
                    (every, "lapses"), lambda: source_silence(every.time_us, "auto")
                ),
            )

        return inputs.cached((self, region, mc), select)


class MeasuredInRegions(Measured):
    """Values from anywhere show that the measuring goes on."""

    @abstractmethod
    def of_catalog(self, catalog: Catalog) -> Measurements:
        """Every event that has such values."""

    def measurements(self, inputs: Inputs, subject: str) -> tuple[Measurements, Measurements]:
        every = inputs.cached(("measured", self.name), lambda: self.of_catalog(inputs.catalog))
        return every[np.isin(every.rows, inputs.rows(subject))], every

    def silence(self, inputs: Inputs, subject: str) -> Silence:
        return region_silence(inputs, subject)


def median_shift(
    values: FloatArray, earliest: IntArray, start: IntArray, stop: IntArray
) -> dict[str, FloatArray]:
    """`change` of the median of `start:stop` from that of `earliest:start`, in per cent, and `z`.

    z is Mann and Whitney's (1947): with U the pairs of n latest and m earlier values in which the
    latest is higher, ties counting half, z = (U − n m / 2) / √(n m (n + m + 1) / 12).
    """
    change, z = np.full((2, len(stop)), np.nan)
    for row in np.flatnonzero(earliest < start):
        before = np.sort(values[earliest[row] : start[row]])
        latest = np.sort(values[start[row] : stop[row]])
        n, m = len(latest), len(before)
        twice_u = (before.searchsorted(latest) + before.searchsorted(latest, "right")).sum()
        z[row] = (twice_u - n * m) / (n * m * (n + m + 1) / 3) ** 0.5
        middle = latest[(n - 1) // 2] + latest[n // 2], before[(m - 1) // 2] + before[m // 2]
        change[row] = 100 * (middle[0] / middle[1] - 1)
    return {"change": change, "z": z}


def medians(values: FloatArray, start: IntArray, count: int) -> FloatArray:
    """Of the `count` values from each start."""
    return np.asarray(np.median(values[start[:, None] + np.arange(count)], axis=1))


def _minute(time_us: int) -> str:
    return f"{to_datetime(time_us):%Y-%m-%d %H:%M} UTC"
