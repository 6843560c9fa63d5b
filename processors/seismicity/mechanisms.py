"""A turn of the focal mechanisms, as would follow a turn of the stress. The definition is ours."""

from collections.abc import Mapping
from typing import ClassVar

import numpy as np

from zencho.core.arrays import FloatArray, IntArray
from zencho.core.sentences import Sentence
from zencho.observations.catalog import Catalog
from zencho.observations.double_couple import kagan_angle, nearest_double_couple, tensor, vectors
from zencho.processors.interface import Field
from zencho.processors.seismicity.latest import EventCount, MeasuredInRegions
from zencho.processors.seismicity.sample import EventValues

_QUANTUM = 2.0**-14
"""Tensors are summed in whole numbers of this, so that a sum is the same however it is reached."""
_LEAST_VARIANCE = 4 * np.radians(5) ** 2
"""That of tensors which differ by about 5°: no mechanism is known better."""
_PAIRS_AT_ONCE = 2**16


def tensor_shift(
    latest: FloatArray, before: FloatArray, covariance: FloatArray, n: IntArray, m: IntArray
) -> FloatArray:
    """How far apart two mean tensors are, as a normal deviate. Tensors are flat, of 9 elements.

    If n and m tensors have one mean and the covariance Σ, then |Δ|² / (tr Σ (1/n + 1/m)) is about
    F(ν, ν (n + m − 2)) with ν = (tr Σ)² / tr Σ² (Box 1954). Paulson's (1942) cube root makes that
    normal.
    """
    variance = np.maximum(np.trace(covariance, axis1=1, axis2=2), _LEAST_VARIANCE)
    freedom = np.clip(variance**2 / np.maximum((covariance**2).sum(axis=(1, 2)), 1e-12), 1, 5)
    root = np.cbrt(((latest - before) ** 2).sum(axis=1) / (variance * (1 / n + 1 / m)))
    above = 2 / (9 * freedom)
    below = above / (n + m - 2)
    return np.asarray(((1 - below) * root - (1 - above)) / np.sqrt(above + below * root**2))


class Mechanisms(MeasuredInRegions):
    """How the latest focal mechanisms differ from those before. Large and small count alike."""

    name: ClassVar[str] = "mechanisms"
    what: ClassVar[Sentence] = Sentence("mechanisms")
    fields: ClassVar[Mapping[str, Field]] = {
        "rotation": Field("The Kagan angle of the latest summed tensor from the background's", "°"),
        "scatter": Field("The mean Kagan angle of the latest mechanisms from their sum", "°"),
        "z": Field(
            "How far the two mean tensors are apart, given the scatter", "standard deviations"
        ),
        "n": Field("The mechanisms used"),
    }

    events: EventCount = 20
    """How many of the latest mechanisms are used. With fewer, the values are unknown."""

    def of_catalog(self, catalog: Catalog) -> EventValues:
        rows = np.flatnonzero(catalog.has("mechanism"))
        events = catalog[rows]
        values = np.stack(vectors(events.strike, events.dip, events.rake), axis=1)
        return EventValues(rows, events.time_us + events.mechanism_delay_us, values).in_order()

    def compare(
        self, values: FloatArray, earliest: IntArray, start: IntArray, stop: IntArray
    ) -> dict[str, FloatArray]:
        first = earliest.min()
        values = values[first : stop.max()]
        earliest, start, stop = earliest - first, start - first, stop - first
        tensors = np.rint(tensor(values[:, 0], values[:, 1]).reshape(-1, 9) / _QUANTUM)
        whole = np.vstack([np.zeros(9), tensors]).astype(np.int64)
        sums, squares = whole.cumsum(axis=0), _outer(whole).cumsum(axis=0)

        n, m = stop - start, np.maximum(start - earliest, 1)
        latest = (sums[stop] - sums[start]) * _QUANTUM / n[:, None]
        before = (sums[start] - sums[earliest]) * _QUANTUM / m[:, None]
        spread = (squares[stop] - squares[earliest]) * _QUANTUM**2
        spread -= n[:, None, None] * _outer(latest) + m[:, None, None] * _outer(before)
        z = tensor_shift(latest, before, spread / (n + m - 2)[:, None, None], n, m)
        now, then = (nearest_double_couple(mean.reshape(-1, 3, 3)) for mean in (latest, before))
        return {
            "rotation": np.where(earliest < start, kagan_angle(now, then), np.nan),
            "scatter": self._scatter(values, start, *now),
            "z": np.where(earliest < start, z, np.nan),
        }

    def _scatter(
        self, values: FloatArray, start: IntArray, normal: FloatArray, slip: FloatArray
    ) -> FloatArray:
        scatter, step = np.empty(len(start)), max(_PAIRS_AT_ONCE // self.events, 1)
        for rows in (slice(first, first + step) for first in range(0, len(start), step)):
            mechanisms = values[start[rows, None] + np.arange(self.events)]
            planes = mechanisms[:, :, 0], mechanisms[:, :, 1]
            scatter[rows] = kagan_angle(planes, (normal[rows, None], slip[rows, None])).mean(axis=1)
        return scatter


def _outer(rows: FloatArray | IntArray) -> FloatArray:
    return np.asarray(rows[:, :, None] * rows[:, None, :])
