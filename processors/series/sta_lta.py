"""Unsteadiness of a series: its recent hourly changes against its usual ones.

Harada, Tanada, Ito and Daita 2003, §4, on the tiltmeters of Hakone.
"""

from collections.abc import Mapping
from datetime import timedelta
from typing import ClassVar, Self

import numpy as np
import pydantic

from zencho.core.arrays import Arrays, FloatArray
from zencho.core.hours import Hours, hour_count
from zencho.core.options import Duration
from zencho.core.sentences import Paragraph, Sentence
from zencho.observations.channels import Kind
from zencho.processors.compiled import compiled
from zencho.processors.interface import OF_THE_CHANNEL, Field
from zencho.processors.series.base import INPUT_WORDS, Detector, Input
from zencho.processors.series.batch import CHANGE_MARGIN_HOURS, Batch
from zencho.processors.windows import trailing_count, trailing_mean

TILT_MAX_STEP_URAD = 0.2
ROUNDING = 1 + 1e-9
"""A step of exactly `max_step` is kept, however the subtraction that gave it was rounded."""


def mean_step(
    steps: FloatArray, window: int, max_step: FloatArray | float
) -> tuple[FloatArray, FloatArray]:
    """The mean of |xᵢ − xᵢ₋₁| over each whole trailing window, and how many were left out.

    `steps` are those absolute differences, hour by hour down the first axis. One over `max_step`
    is left out, but is not missing. Both results are NaN if a tenth or more of a window is missing.
    """
    excluded = steps > max_step * ROUNDING
    enough = 10 * trailing_count(np.isnan(steps), window) < window
    mean = trailing_mean(np.where(excluded, np.nan, steps), window)
    count = trailing_count(excluded, window)
    return np.where(enough, mean, np.nan), np.where(enough, count, np.nan)


@compiled
def frozen_lta(
    sta: FloatArray, lta: FloatArray, threshold: float, frozen: FloatArray
) -> FloatArray:
    """The LTA to divide by: from the hour that STA / LTA reaches `threshold`, it stays as it was.

    Otherwise a long anomaly would raise its own LTA and hide itself. The hour that the ratio falls
    below is the last with the frozen value, and unknown hours thaw nothing. The arrays are hours ×
    channels. `frozen` has each channel's frozen value or NaN, and is brought up to date in place.
    """
    used = lta.copy()
    for hour in range(lta.shape[0]):
        for channel in range(lta.shape[1]):
            if np.isnan(lta[hour, channel]):
                continue
            if not np.isnan(frozen[channel]):
                used[hour, channel] = frozen[channel]
            ratio = sta[hour, channel] / used[hour, channel]
            if not np.isnan(ratio):
                frozen[channel] = used[hour, channel] if ratio >= threshold else np.nan
    return used


class StaLta(Detector):
    """The short-term mean of the absolute hourly difference, over the long-term one (Harada).

    It takes each hour's last sample, since the mean would split an offset in two. For a slower
    channel, the hourly difference is that between its samples, divided by the hours between them.
    """

    name = "sta_lta"
    usual_kinds: ClassVar[tuple[Kind, ...]] = ("tilt",)
    fields: ClassVar[Mapping[str, Field]] = {
        "ratio": Field("sta ÷ lta, which is about 1 when all is steady"),
        "sta": Field("the mean absolute hourly difference over `sta`", OF_THE_CHANNEL),
        "lta": Field("the same over `lta`, frozen during an anomaly", OF_THE_CHANNEL),
        "excluded": Field("how many differences within `sta` were over `max_step`, and left out"),
        "level": Field("1 while the ratio is at or above `threshold`, else 0. The map shows it"),
    }

    input: Input = "raw"
    """`raw`, as in the paper, or `corrected` for the values after the project's `corrections`."""
    sta: Duration = timedelta(hours=6)
    """The short window."""
    lta: Duration = timedelta(days=10)
    """The long window."""
    threshold: float = pydantic.Field(4.0, gt=1)
    """The long-term mean is frozen while the ratio is at or above this."""
    max_step: float | None = pydantic.Field(None, gt=0)
    """A larger hourly difference is left out. By default 0.2 µrad for tilt; else no limit."""

    @pydantic.model_validator(mode="after")
    def _windows_differ(self) -> Self:
        if hour_count(self.sta) >= hour_count(self.lta):
            raise ValueError('"lta" must be longer than "sta", as 10d is than 6h.')
        return self

    def _compute(self, batch: Batch, hours: Hours) -> Mapping[str, FloatArray]:
        def advance(state: Arrays, means: Arrays) -> Arrays:
            lta = frozen_lta(means["sta"], means["lta"], self.threshold, state["frozen"])
            with np.errstate(invalid="ignore"):
                return means | {"lta": lta, "ratio": means["sta"] / lta}

        initial = {"frozen": np.full(len(batch.channels), np.nan)}
        means = batch.filtered("sta_lta", hours, initial, lambda h: self._means(batch, h), advance)
        return means | {"level": np.heaviside(means["ratio"] - self.threshold, 1)}

    def _means(self, batch: Batch, hours: Hours) -> Arrays:
        short, long = hour_count(self.sta), hour_count(self.lta)
        excerpt = batch.read(hours.back(long + CHANGE_MARGIN_HOURS))
        change, elapsed = excerpt.change(excerpt.last, 1)
        steps = excerpt.standing(np.abs(change) / elapsed)
        limits = self.max_step or np.where(batch.of_kind("tilt"), TILT_MAX_STEP_URAD, np.inf)
        sta, excluded = mean_step(steps[-(len(hours) + short - 1) :], short, limits)
        lta, _ = mean_step(steps[-(len(hours) + long - 1) :], long, limits)
        known = excerpt.known[-len(hours) :]
        means = {"sta": sta, "lta": lta, "excluded": excluded}
        return {name: np.where(known, values, np.nan) for name, values in means.items()}

    def _rests_on(self, channel: str, values: Mapping[str, float]) -> str:
        means = Sentence(
            "Hourly changes of {input} values average {sta:.3g} over {short}, against {lta:.3g} "
            "over {long}",
            input=INPUT_WORDS[self.input],
            sta=values["sta"],
            short=self.sta,
            lta=values["lta"],
            long=self.lta,
        )
        note = Sentence("{means}.", means=means)
        if values["ratio"] >= self.threshold:
            note = Sentence("{means}, frozen since the anomaly began.", means=means)
        return Paragraph([note, _left_out(values["excluded"])])

    def _lacks(self, values: Mapping[str, float]) -> str:
        if np.isnan(values["excluded"]) or np.isnan(values["lta"]):
            window = self.sta if np.isnan(values["excluded"]) else self.lta
            cause = Sentence("A tenth or more of the last {span} is missing.", span=window)
        elif np.isnan(values["sta"]):
            cause = Sentence("No change in the last {span} was small enough to use.", span=self.sta)
        else:
            cause = Sentence("The values have not changed in {span}.", span=self.lta)
        return Paragraph([cause, _left_out(values["excluded"])])


def _left_out(count: float) -> str:
    if not count > 0:
        return ""
    return Sentence(
        "Steps over max_step are being thrown away ({count:.0f} of late): if the ground really "
        "moves this fast, raise max_step.",
        count=count,
    )
