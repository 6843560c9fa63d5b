"""A change in the stress drop of a region's earthquakes. The definition is ours."""

from collections.abc import Mapping
from typing import ClassVar

import numpy as np

from zencho.core.arrays import FloatArray, IntArray
from zencho.core.sentences import Sentence
from zencho.observations.catalog import Catalog
from zencho.processors.interface import Field
from zencho.processors.medians import running_median
from zencho.processors.seismicity.latest import EventCount, MeasuredInRegions, median_shift
from zencho.processors.seismicity.magnitudes import seismic_moment
from zencho.processors.seismicity.sample import EventValues
from zencho.processors.waveforms.spectrum import USUAL_VS_KM_S, stress_drop


class Spectra(MeasuredInRegions):
    """The latest source spectra. Stress drops are compared, since corners vary with magnitude.

    Where an event has only one of the two, the other follows from its magnitude, taken as Mw.
    """

    name: ClassVar[str] = "spectra"
    what: ClassVar[Sentence] = Sentence("spectra")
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

    events: EventCount = 20
    """How many of the latest spectra are used. With fewer, the values are unknown."""

    def of_catalog(self, catalog: Catalog) -> EventValues:
        rows = np.flatnonzero(catalog.has("spectrum"))
        events = catalog[rows]
        at_one_hz = stress_drop(1, 1, USUAL_VS_KM_S) * seismic_moment(events.magnitude)
        corners, drops = events.corner_hz, events.stress_drop
        given = np.column_stack([corners, drops])
        implied = np.column_stack([np.cbrt(drops / at_one_hz), at_one_hz * corners**3])
        values = np.where(np.isnan(given), implied, given)
        spectra = EventValues(rows, events.time_us + events.spectrum_delay_us, values)
        return spectra[np.asarray(np.isfinite(values).all(axis=1))].in_order()

    def compare(
        self, values: FloatArray, earliest: IntArray, start: IntArray, stop: IntArray
    ) -> dict[str, FloatArray]:
        corners, drops = values.T
        return {
            "corner_hz": running_median(corners, start, stop),
            "stress_drop": running_median(drops, start, stop),
            **median_shift(drops, earliest, start, stop),
        }
