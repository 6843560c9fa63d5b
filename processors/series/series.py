"""A channel's hourly value itself, before and after corrections."""

from collections.abc import Mapping
from typing import ClassVar, get_args

import numpy as np

from zencho.core.arrays import FloatArray
from zencho.core.hours import Hours
from zencho.observations.channels import Kind
from zencho.observations.series.hourly import STANDING_HOURS, standing
from zencho.processors.inputs import Inputs
from zencho.processors.interface import OF_THE_CHANNEL, Field
from zencho.processors.series.base import ChannelProcessor
from zencho.processors.series.feed import Feed


class PlainSeries(ChannelProcessor):
    """The hourly value of each channel, before and after corrections.

    Rain is in mm an hour, whatever the gauge's step, so that its `sum` over a span is the total.
    """

    name = "series"
    usual_kinds: ClassVar[tuple[Kind, ...]] = tuple(
        kind for kind in get_args(Kind) if kind != "seismometer"
    )
    fields: ClassVar[Mapping[str, Field]] = {
        "raw": Field("the mean of the hour's samples (rain: their sum)", OF_THE_CHANNEL),
        "value": Field("that, less the corrections", OF_THE_CHANNEL),
        "step": Field("the offset or spike that was removed, or 0", OF_THE_CHANNEL),
    }

    @property
    def _headline(self) -> str:
        return "value"

    def _compute(self, feed: Feed, hours: Hours) -> Mapping[str, FloatArray]:
        data = feed.inputs.corrector.corrected(feed.channels, hours.back(STANDING_HOURS))
        gauges = [channel.id for channel in feed.inputs.channels if channel.kind == "rain"]
        spread = np.where(np.isin(feed.channels, gauges), data.hourly.step_hours, 1)
        fields = {
            "raw": standing(data.raw / spread, data.hourly),
            "value": np.where(data.known, standing(data.value / spread, data.hourly), np.nan),
            "step": np.where(data.known, standing(data.step, data.hourly), np.nan),
        }
        return {name: values[STANDING_HOURS:] for name, values in fields.items()}

    def _rests_on(self, inputs: Inputs, channel: str, values: Mapping[str, float]) -> str:
        removed = values["raw"] - values["value"]
        corrections = f"less {removed:.4g} of corrections" if removed else "as recorded"
        return f"The latest samples of {channel}, {corrections}."

    def _lacks(self, values: Mapping[str, float]) -> str:
        return "One of the corrections is unknown at this hour."
