"""A change in the stress drop of a region's earthquakes. The definition is ours."""

from collections.abc import Mapping
from typing import ClassVar

import numpy as np
import pydantic

from zencho.core.arrays import FloatArray, IntArray
from zencho.observations.catalog import Catalog
from zencho.processors.interface import Field
from zencho.processors.seismicity.latest import FEWEST_EVENTS, MOST_EVENTS
from zencho.processors.seismicity.measured import (
    MeasuredInRegions,
    MeasuredSample,
    Measurements,
    median_shift,
    medians,
)
from zencho.processors.waveforms.spectrum import USUAL_VS_KM_S, stress_drop


class Spectra(MeasuredInRegions):
    """The latest source spectra. Stress drops are compared, since corners vary with magnitude.

    Where an event has only one of the two, the other follows from its magnitude, taken as Mw.
    """

    name: ClassVar[str] = "spectra"
    what: ClassVar[str] = "spectra"
    fields: ClassVar[Mapping[str, Field]] = {
        "corner_hz": Field("The median corner frequency of the latest events", "Hz"),
        "stress_drop": Field("The median stress drop of the latest events", "MPa"),
        "change": Field("How far the stress drop is above (+) or below (−) the background's", "%"),
        "z": Field(
            "How far the stress drops rank above (+) or below (−) the background's",
            "standard deviations",
        ),
        "n": Field("The spectra used"),
    }

    events: int = pydantic.Field(default=20, ge=FEWEST_EVENTS, le=MOST_EVENTS)
    """How many of the latest spectra are used. With fewer, the values are unknown."""

    def of_catalog(self, catalog: Catalog) -> Measurements:
        rows = np.flatnonzero(catalog.has("spectrum"))
        own = catalog[rows]
        at_one_hz = stress_drop(1, 1, USUAL_VS_KM_S) * 10 ** (1.5 * own.magnitude + 9.1)
        given = np.column_stack([own.corner_hz, own.stress_drop])
        implied = np.column_stack(
            [np.cbrt(own.stress_drop / at_one_hz), at_one_hz * own.corner_hz**3]
        )
        values = np.where(np.isnan(given), implied, given)
        found = Measurements.of(rows, own.time_us + own.spectrum_delay_us, values)
        return found[np.asarray(np.isfinite(found.values).all(axis=1))]

    def compare(
        self, sample: MeasuredSample, earliest: IntArray, start: IntArray, stop: IntArray
    ) -> dict[str, FloatArray]:
        corners, drops = sample.values.T
        return {
            "corner_hz": medians(corners, start, self.events),
            "stress_drop": medians(drops, start, self.events),
            **median_shift(drops, earliest, start, stop),
        }
