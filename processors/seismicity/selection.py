"""What the seismicity processors share: which events count, at which Mc, in which region."""

import math
from abc import abstractmethod
from collections.abc import Mapping
from itertools import groupby
from typing import Annotated, ClassVar, Literal

import numpy as np
import pydantic

from zencho.core.arrays import BoolArray, FloatArray, IntArray, TextArray
from zencho.core.hours import Hours
from zencho.core.options import Names
from zencho.observations.catalogs.event_types import event_type
from zencho.processors.inputs import Inputs
from zencho.processors.interface import Basis, Processor
from zencho.processors.seismicity.magnitudes import (
    MC_STEP_EVENTS,
    lowest_bin,
    running_maximum_curvature,
    to_bins,
)
from zencho.processors.seismicity.ranges import distinct
from zencho.processors.seismicity.sample import EventValues, Sample
from zencho.processors.seismicity.silence import FOREVER_US, Silence, region_silence

ANY_MAGNITUDE = -10.0
"""The lowest Mc that can be asked for. At this one, events without a magnitude can count."""
_START_OF_TIME_US = np.iinfo(np.int64).min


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


class SeismicityProcessor(Processor):
    """A parameter of the events in each region."""

    counts_events: ClassVar[bool] = True
    subject_hours_at_once: ClassVar[int] = 150_000
    """The size of one `Sample`, which bounds the memory used."""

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
    def measure(self, sample: Sample) -> Mapping[str, FloatArray]:
        """Returns each field as an array of the sample's subjects × hours."""

    @abstractmethod
    def describe(self, sample: Sample) -> Basis:
        """Says what the fields rest on, for a sample of one subject at one hour."""

    @abstractmethod
    def first_needed(self, time_us: IntArray, now_us: int, silence: Silence) -> int:
        """Returns the first of a series' events that can bear on a field from `now_us` on."""

    def silence(self, inputs: Inputs, subject: str) -> Silence:
        """When the catalogue was not reporting for the subject."""
        return region_silence(inputs, subject)

    def candidates(self, inputs: Inputs, subject: str) -> EventValues:
        """The subject's events that count at some Mc. Here their values are their magnitudes."""
        return self._with_magnitudes(inputs, subject)

    def compute(
        self, inputs: Inputs, subjects: tuple[str, ...], hours: Hours
    ) -> Mapping[str, FloatArray]:
        fields = {name: np.empty((len(subjects), len(hours))) for name in self.fields}

        def batch(column: int) -> tuple[int, int]:
            """The subjects of a sample share one silence."""
            number = column * len(hours) // self.subject_hours_at_once
            return number, id(self.silence(inputs, subjects[column]))

        for _, group in groupby(range(len(subjects)) if hours else (), batch):
            columns = list(group)
            part = slice(columns[0], columns[-1] + 1)
            for name, values in self.measure(self._sample(inputs, subjects[part], hours)).items():
                fields[name][part] = values
        return {name: values.T for name, values in fields.items()}

    def basis(self, inputs: Inputs, subject: str, hour: int) -> Basis:
        return self.describe(self._sample(inputs, (subject,), Hours(hour, hour)))

    def is_wanted_type(self, types: TextArray) -> BoolArray:
        return np.asarray(np.logical_or.reduce([types == name for name in self.types]))

    def _sample(self, inputs: Inputs, subjects: tuple[str, ...], hours: Hours) -> Sample:
        now_us, silence = hours.times_us, self.silence(inputs, subjects[0])
        series: list[tuple[int, int]] = []
        in_force, parts = np.empty((len(subjects), len(hours)), np.int64), []
        for column, subject in enumerate(subjects):
            since_us, levels = self._mc_history(inputs, subject)
            edges = now_us.searchsorted(np.concatenate([since_us, [FOREVER_US]]))
            lasting = edges[1:] - edges[:-1]
            used = sorted(set(levels[lasting > 0].tolist()))
            in_force[column] = (len(series) + np.searchsorted(used, levels)).repeat(lasting)
            for mc in used:
                rows, time_us, values, bins = self._at_or_above(inputs, subject, mc)
                first = self.first_needed(time_us, now_us[0], silence)
                keep = slice(first, time_us.searchsorted(now_us[-1], "right"))
                parts.append((rows[keep], time_us[keep], values[keep], bins[keep]))
                series.append((column, mc))
        rows, time_us, values, bins = map(np.concatenate, zip(*parts, strict=True))
        columns, mcs = np.array(series).T
        return Sample(
            inputs=inputs,
            subjects=subjects,
            hours=hours,
            silence=silence,
            bin=self.bin,
            events=EventValues(rows, time_us, values),
            bins=bins,
            series=np.arange(len(parts)).repeat([len(part[0]) for part in parts]),
            subject=columns,
            mc=mcs,
            in_force=in_force,
        )

    def _at_or_above(
        self, inputs: Inputs, subject: str, mc: int
    ) -> tuple[IntArray, IntArray, FloatArray, IntArray]:
        """Returns the rows, times, values and bins of the subject's events at or above an Mc."""

        def select() -> tuple[IntArray, IntArray, FloatArray, IntArray]:
            magnitude = inputs.catalog.magnitude[events.rows]
            magnitude[np.isnan(magnitude)] = lowest_bin(ANY_MAGNITUDE, self.bin) * self.bin
            bins = to_bins(magnitude, self.bin)
            keep = np.flatnonzero(bins >= mc)
            return events.rows[keep], events.time_us[keep], events.values[keep], bins[keep]

        events = self.candidates(inputs, subject)
        return inputs.cached((events, self.bin, mc), select)

    def _with_magnitudes(self, inputs: Inputs, region: str | None) -> EventValues:
        """The events of the wanted types that have a magnitude, in a region or anywhere."""

        def select() -> EventValues:
            catalog = inputs.catalog
            usable = inputs.cached(
                ("usable events", self.types),
                lambda: self.is_wanted_type(catalog.type) & np.isfinite(catalog.magnitude),
            )
            rows = np.arange(len(catalog)) if region is None else inputs.rows(region)
            rows = rows[usable[rows]]
            return EventValues(rows, catalog.time_us[rows], catalog.magnitude[rows])

        return inputs.cached(("usable events", self.types, region), select)

    def _mc_history(self, inputs: Inputs, subject: str) -> tuple[IntArray, IntArray]:
        """Returns the times at which Mc changed, and each new Mc in bins."""
        if self.mc != "auto":
            return np.array([_START_OF_TIME_US]), np.array([lowest_bin(self.mc, self.bin)])
        # A station has no region, so it takes the whole catalogue's.
        return self._automatic_mc(inputs, subject if self.subject == "region" else None)

    def _automatic_mc(self, inputs: Inputs, region: str | None) -> tuple[IntArray, IntArray]:
        """The history of the automatic Mc, in a region or in the whole catalogue.

        Until a region has enough events it takes the whole catalogue's Mc, and until the
        catalogue has enough, the smallest magnitude so far. So there is always an Mc.
        """

        def trace() -> tuple[IntArray, IntArray]:
            events = self._with_magnitudes(inputs, region)
            fitted = running_maximum_curvature(events.values, self.bin)
            fitted_us = events.time_us[MC_STEP_EVENTS - 1 :: MC_STEP_EVENTS]
            if region is None:
                few = events[:MC_STEP_EVENTS]
                early_us = np.append(_START_OF_TIME_US, few.time_us)
                early = np.append(0, np.minimum.accumulate(to_bins(few.values, self.bin)))
            else:
                early_us, early = self._automatic_mc(inputs, None)
            needed = early_us.searchsorted(fitted_us[0]) if len(fitted) else len(early)
            levels = np.append(early[:needed], fitted)
            changes, _ = distinct(levels)
            return np.append(early_us[:needed], fitted_us)[changes], levels[changes]

        return inputs.cached(("mc", region, self.types, self.bin), trace)
