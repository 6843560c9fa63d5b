"""Distance from the trailing mean, in standard deviations.

The test that Hakone applied to its EDM and GNSS baselines (Harada et al. 2003, §1).
"""

from collections.abc import Mapping
from datetime import timedelta
from typing import ClassVar

import numpy as np
import pydantic

from zencho.core.arrays import BoolArray, FloatArray
from zencho.core.hours import Hours, hour_count
from zencho.core.options import Duration
from zencho.core.sentences import Sentence
from zencho.observations.channels import Kind
from zencho.observations.series.hourly import STANDING_HOURS
from zencho.processors.interface import Field
from zencho.processors.series.base import INPUT_WORDS, Detector
from zencho.processors.series.batch import Batch
from zencho.processors.windows import trailing_count, trailing_moments

FEWEST_SAMPLES = 5
_VALUES_AT_ONCE = 30_000
"""A window takes a hundred passes over its values, which are faster while those stay cached."""


def band_z(values: FloatArray, window: int, covered: BoolArray | None = None) -> FloatArray:
    """z = (x − mean) / standard deviation, of the `window` rows before each, down the first axis.

    It is NaN unless half of those rows are `covered` (by default: have a value), at least five
    have a value, and they vary.
    """
    z = np.full(values.shape, np.nan)
    if len(values) <= window:
        return z
    covered = ~np.isnan(values) if covered is None else covered
    count, mean, variance = trailing_moments(values[:-1], window)
    enough = (2 * trailing_count(covered[:-1], window) >= window) & (count >= FEWEST_SAMPLES)
    spread = np.sqrt(np.where(enough & (variance > 0), variance, np.nan))
    z[window:] = (values[window:] - mean) / spread
    return z


class Band(Detector):
    """How far a value lies from its trailing mean: for baselines, GNSS positions and wells."""

    name = "band"
    usual_kinds: ClassVar[tuple[Kind, ...]] = ("distance", "displacement", "water_level")
    fields: ClassVar[Mapping[str, Field]] = {
        "z": Field("the value less the mean of the `window` before it", "standard deviations"),
    }

    window: Duration = timedelta(days=30)
    """The span, just before each sample, that gives the mean and the standard deviation."""

    @pydantic.field_validator("window")
    @classmethod
    def _holds_enough(cls, window: timedelta) -> timedelta:
        if hour_count(window) < FEWEST_SAMPLES:
            raise ValueError(f"It must hold at least {FEWEST_SAMPLES} samples. 30d is usual.")
        return window

    def _compute(self, batch: Batch, hours: Hours) -> Mapping[str, FloatArray]:
        window = hour_count(self.window)
        excerpt = batch.read(hours.back(window + 2 * STANDING_HOURS))
        covered = ~np.isnan(excerpt.standing(excerpt.value))
        z = np.empty_like(excerpt.value)
        width = max(1, _VALUES_AT_ONCE // len(z))
        for first in range(0, z.shape[1], width):
            at = np.s_[:, first : first + width]
            z[at] = band_z(excerpt.value[at].copy(), window, covered[at])
        for column in np.flatnonzero(excerpt.sensor[-1]):
            sensor = excerpt.sensor[:, column]
            for same in sensor == np.unique(sensor)[1:, None]:
                values = np.where(same, excerpt.value[:, column], np.nan)
                z[same, column] = band_z(values, window, covered[:, column] & same)[same]
        return {"z": excerpt.reported(z, hours)}

    def _rests_on(self, channel: str, values: Mapping[str, float]) -> str:
        return Sentence(
            "The latest {input} value of {channel}, against the mean and the standard deviation of "
            "the {span} before it.",
            input=INPUT_WORDS[self.input],
            channel=channel,
            span=self.window,
        )

    def _lacks(self, values: Mapping[str, float]) -> str:
        return Sentence(
            "It needs half of the last {span} from the present sensor, with at least {count} "
            "samples that are not all the same.",
            span=self.window,
            count=FEWEST_SAMPLES,
        )
