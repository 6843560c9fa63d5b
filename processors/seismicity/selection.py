"""What the seismicity processors share: which events count, at which Mc, in which region."""

import math
from abc import abstractmethod
from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import dataclass
from typing import Annotated, Literal, TypeVar

import numpy as np
import pydantic

from zencho.core.arrays import BoolArray, FloatArray, IntArray
from zencho.core.hours import HOUR_US, Hours, to_datetime
from zencho.core.options import Names
from zencho.observations.catalogs.event_types import event_type
from zencho.processors.inputs import Inputs
from zencho.processors.interface import Basis, Processor
from zencho.processors.seismicity.magnitudes import (
    MC_STEP_EVENTS,
    format_magnitude,
    lowest_bin,
    running_maximum_curvature,
    to_bins,
)
from zencho.processors.seismicity.ranges import distinct
from zencho.processors.seismicity.silence import Silence, first_event_us, region_silence

Result = TypeVar("Result")


def _magnitude_or_auto(value: object) -> float | str:
    if value == "auto":
        return "auto"
    try:
        magnitude = float(str(value))
    except ValueError:
        magnitude = math.nan
    if not -10 <= magnitude <= 10:
        raise ValueError(f'"{value}" is not a magnitude. Write a number such as 1.5, or auto.')
    return magnitude


MagnitudeOrAuto = Annotated[float | Literal["auto"], pydantic.BeforeValidator(_magnitude_or_auto)]


@dataclass(frozen=True, eq=False)
class Sample:
    """One region's events at or above one Mc, in order of time, and when there was data."""

    inputs: Inputs
    rows: IntArray
    """Of the catalogue."""
    time_us: IntArray
    magnitude: FloatArray
    bins: IntArray
    """The magnitudes, in bins."""
    mc: int
    """In bins."""
    bin: float
    silence: Silence
    first_us: int
    """The time of the whole catalogue's first event."""

    def until(self, time_us: IntArray) -> IntArray:
        """How many events there are at or before each of these rising times."""
        first, last = self.time_us.searchsorted(time_us[[0, -1]], "right")
        if 3 * (last - first) > len(time_us):
            return self.time_us.searchsorted(time_us, "right")
        # With far fewer events than times, it is quicker to place the events among the times.
        edges = np.concatenate([[0], time_us.searchsorted(self.time_us[first:last]), time_us.shape])
        return np.arange(first, last + 1).repeat(edges[1:] - edges[:-1])

    def cached(self, key: Hashable, compute: Callable[[], Result]) -> Result:
        return self.inputs.cached((self, key), compute)

    @property
    def threshold(self) -> str:
        return f"at {format_magnitude(self.mc, self.bin)} or more"

    def basis(self, note: str, start: int = 0, stop: int = 0) -> Basis:
        return Basis(note, self.inputs.catalog[self.rows[start:stop]])

    def outage(self, now_us: int) -> str:
        """Why no data is coming in at this time, or nothing if it is."""
        if now_us < self.first_us:
            return "the catalogue has no events yet"
        silence = self.silence
        since = silence.start_us[(silence.noticed_us <= now_us) & (now_us < silence.end_us)]
        if len(since):
            return f"the catalogue has been silent since {to_datetime(since[0]):%Y-%m-%d %H:%M} UTC"
        return ""


class SeismicityProcessor(Processor):
    """A parameter of the events in each region."""

    mc: MagnitudeOrAuto = "auto"
    """The smallest magnitude that counts. `auto` is maximum curvature + 0.2, from past events."""
    bin: float = pydantic.Field(default=0.1, ge=0.001, le=1)
    """Magnitudes are rounded to this before they are compared."""
    types: Names = pydantic.Field(default=("earthquake",), min_length=1)
    """The types of event that count, such as `low_frequency`."""

    @pydantic.field_validator("types")
    @classmethod
    def _as_catalogued(cls, types: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(map(event_type, types))

    @abstractmethod
    def measure(self, sample: Sample, now_us: IntArray) -> Mapping[str, FloatArray]:
        """Each field at these rising times."""

    @abstractmethod
    def describe(self, sample: Sample, now_us: int) -> Basis:
        """What the fields at this time rest on."""

    def compute(
        self, inputs: Inputs, subjects: tuple[str, ...], hours: Hours
    ) -> Mapping[str, FloatArray]:
        now_us = hours.times_us
        values = {name: np.empty((len(subjects), len(hours))) for name in self.fields}
        for column, region in enumerate(subjects if len(hours) else ()):
            for sample, rows in self._samples(inputs, region, now_us):
                for name, value in self.measure(sample, now_us[rows]).items():
                    values[name][column][rows] = value
        return {name: value.T for name, value in values.items()}

    def basis(self, inputs: Inputs, subject: str, hour: int) -> Basis:
        sample, _ = next(self._samples(inputs, subject, np.array([hour * HOUR_US])))
        return self.describe(sample, hour * HOUR_US)

    def _samples(
        self, inputs: Inputs, region: str, now_us: IntArray
    ) -> Iterator[tuple[Sample, slice | BoolArray]]:
        """The events at each Mc in force at these times, and which of the times it is for.

        One sample serves a window and its background, so a change of Mc is no change of rate.
        """
        if self.mc != "auto":
            yield self._sample(inputs, region, lowest_bin(self.mc, self.bin)), slice(None)
            return
        since_us, levels = self._mc_history(inputs, region)
        first, last = since_us.searchsorted(now_us[[0, -1]], "right") - 1
        if first == last:
            yield self._sample(inputs, region, int(levels[first])), slice(None)
            return
        levels, starts = levels[first : last + 1], now_us.searchsorted(since_us[first : last + 1])
        lasting = np.append(starts[1:], len(now_us)) - starts
        in_force = levels.repeat(lasting)
        for mc in set(levels[lasting > 0].tolist()):
            yield self._sample(inputs, region, mc), in_force == mc

    def _rows(self, inputs: Inputs, region: str | None) -> IntArray:
        """The events of the right types that have a magnitude, in a region or anywhere."""

        def usable() -> BoolArray:
            wanted = np.logical_or.reduce([inputs.catalog.type == name for name in self.types])
            return np.asarray(wanted & np.isfinite(inputs.catalog.magnitude))

        mask = inputs.cached(("usable events", self.types), usable)
        if region is None:
            return np.flatnonzero(mask)
        rows = inputs.rows(region)
        return inputs.cached(("usable events", self.types, region), lambda: rows[mask[rows]])

    def _sample(self, inputs: Inputs, region: str, mc: int) -> Sample:
        def select() -> Sample:
            rows = self._rows(inputs, region)
            magnitude = inputs.catalog.magnitude[rows]
            bins = to_bins(magnitude, self.bin)
            keep = np.flatnonzero(bins >= mc)
            return Sample(
                inputs=inputs,
                rows=rows[keep],
                time_us=inputs.catalog.time_us[rows[keep]],
                magnitude=magnitude[keep],
                bins=bins[keep],
                mc=mc,
                bin=self.bin,
                silence=region_silence(inputs, region),
                first_us=first_event_us(inputs),
            )

        return inputs.cached(("sample", region, self.types, self.bin, mc), select)

    def _mc_history(self, inputs: Inputs, region: str | None) -> tuple[IntArray, IntArray]:
        """When the automatic Mc changed, and to which bin.

        Until a region has enough events it takes the whole catalogue's Mc, and until the
        catalogue has enough, the smallest magnitude so far. So there is always an Mc.
        """

        def trace() -> tuple[IntArray, IntArray]:
            catalog, rows = inputs.catalog, self._rows(inputs, region)
            own = running_maximum_curvature(catalog.magnitude[rows], self.bin)
            own_us = catalog.time_us[rows[MC_STEP_EVENTS - 1 :: MC_STEP_EVENTS]]
            if region is None:
                few = rows[:MC_STEP_EVENTS]
                smallest = np.minimum.accumulate(to_bins(catalog.magnitude[few], self.bin))
                early_us = np.append(np.iinfo(np.int64).min, catalog.time_us[few])
                early = np.append(0, smallest)
            else:
                early_us, early = self._mc_history(inputs, None)
            needed = early_us.searchsorted(own_us[0]) if len(own) else len(early)
            levels = np.append(early[:needed], own)
            changes, _ = distinct(levels)
            return np.append(early_us[:needed], own_us)[changes], levels[changes]

        return inputs.cached(("mc", region, self.types, self.bin), trace)
