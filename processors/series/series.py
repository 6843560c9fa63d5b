"""A channel's hourly value itself, before and after corrections."""

from collections.abc import Mapping
from typing import ClassVar, get_args

import numpy as np

from zencho.core.arrays import FloatArray
from zencho.core.hours import Hours
from zencho.core.sentences import Sentence
from zencho.observations.channels import Kind
from zencho.observations.series.hourly import STANDING_HOURS, standing
from zencho.processors.interface import OF_THE_CHANNEL, Field
from zencho.processors.series.base import ChannelProcessor
from zencho.processors.series.batch import Batch


class PlainSeries(ChannelProcessor):
    """The hourly value of each channel, before and after corrections.

    Rain is in mm an hour, whatever the gauge's step, so that its `sum` over a span is the total.
    """

    name = "series"
    headline = "value"
    usual_kinds: ClassVar[tuple[Kind, ...]] = tuple(
        kind for kind in get_args(Kind) if kind != "seismometer"
    )
    fields: ClassVar[Mapping[str, Field]] = {
        "raw": Field("the mean of the hour's samples (rain: their sum)", OF_THE_CHANNEL),
        "value": Field("that, less the corrections", OF_THE_CHANNEL),
        "step": Field("the offset or spike that was removed, or 0", OF_THE_CHANNEL),
    }

    def _compute(self, batch: Batch, hours: Hours) -> Mapping[str, FloatArray]:
        data = batch.inputs.corrector.corrected(batch.channels, hours.back(STANDING_HOURS))
        spread = np.where(batch.of_kind("rain"), data.hourly.step_hours, 1)
        fields = {
            "raw": standing(data.raw / spread, data.hourly),
            "value": np.where(data.known, standing(data.value / spread, data.hourly), np.nan),
            "step": np.where(data.known, standing(data.step, data.hourly), np.nan),
        }
        return {name: values[STANDING_HOURS:] for name, values in fields.items()}

    def _rests_on(self, channel: str, values: Mapping[str, float]) -> str:
        if removed := values["raw"] - values["value"]:
            return Sentence(
                "The latest samples of {channel}, less {value:.4g} of corrections.",
                channel=channel,
                value=removed,
            )
        return Sentence("The latest samples of {channel}, as recorded.", channel=channel)

    def _lacks(self, values: Mapping[str, float]) -> str:
        return Sentence("One of the corrections is unknown at this hour.")
