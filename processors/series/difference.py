"""The change of a series over a fixed lag, against thresholds that rise with the rain.

Tsuyuki et al. 2017, §5.1: how JMA watches its strainmeters.
"""

from collections.abc import Mapping
from datetime import timedelta
from functools import partial
from typing import Annotated, ClassVar, Self

import numpy as np
import pydantic

from zencho.core.arrays import Arrays, BoolArray, FloatArray, IntArray
from zencho.core.errors import suggest
from zencho.core.hours import Hours, format_duration, hour_count
from zencho.core.options import Delay, Duration
from zencho.core.sentences import Paragraph, Sentence
from zencho.observations.channels import Kind
from zencho.observations.series.hourly import STANDING_HOURS
from zencho.processors.inputs import Inputs
from zencho.processors.interface import OF_THE_CHANNEL, Field
from zencho.processors.series.base import STRAIN_KINDS, Detector
from zencho.processors.series.batch import (
    CHANGE_MARGIN_HOURS,
    DAY_HOURS,
    WEEK_HOURS,
    YEAR_HOURS,
    Batch,
    thinned,
)
from zencho.processors.series.rain import rain_totals
from zencho.processors.series.thresholds import (
    FEWEST_PEAKS,
    LEVEL_FACTORS,
    MOST_RAIN_STAGES,
    BareThresholds,
    ChannelLimits,
    Group,
    Limits,
    RainStages,
    calibrated,
    group_alarms,
    in_force,
    table_for,
)
from zencho.processors.series.trend import TREND_LAG_HOURS, robust_mean

_NOTHING_GIVEN = ChannelLimits()


class Difference(Limits, Detector):
    """The change over `lag`, less the trend, graded by levels 1 to 3 (Tsuyuki).

    Thresholds that are not given are calibrated each week on the past. While the rain is unknown,
    the stage that is known to have been reached applies, so that a dead gauge hides nothing.
    """

    name = "difference"
    headline = "level"
    usual_kinds: ClassVar[tuple[Kind, ...]] = STRAIN_KINDS
    fields: ClassVar[Mapping[str, Field]] = {
        "change": Field(
            "the change over `lag` less the trend: extension is positive", OF_THE_CHANNEL
        ),
        "level": Field("the highest level, 1 to 3, that the change reaches either way, or 0"),
        "rain_stage": Field("how many of the `rain_stages` the rain has reached: 0 is dry"),
        "threshold": Field("the size of level 1, in this direction and stage", OF_THE_CHANNEL),
        "group": Field(
            "it is one of enough stations that pass a group's thresholds", condition=True
        ),
    }

    lag: Duration = timedelta(hours=24)
    """The span of the change."""
    trend: Delay = timedelta(days=30)
    """The span, ending before the change, whose trend is taken off. 0 takes none off."""
    rain_window: Duration = timedelta(days=3)
    """The span that rain is summed over."""
    rain_stages: RainStages = (10.0, 30.0, 80.0)
    """The sums, in mm, at which stages 1, 2 and so on begin: up to six."""
    calibration: Duration = timedelta(days=365)
    """The span that thresholds are calibrated on, where none are given."""
    per_year: float = pydantic.Field(1.5, gt=0, le=50)
    """How often in a year a calibrated level 1 is passed, in either direction."""
    by_channel: dict[str, Annotated[ChannelLimits, BareThresholds]] = pydantic.Field(
        default_factory=dict
    )
    """Thresholds and rain stages of single channels, as in `{HINO: 50}`."""
    groups: tuple[Group, ...] = ()
    """Stations that are watched together, with thresholds of their own."""

    def __hash__(self) -> int:
        return hash(repr(self))

    @pydantic.model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if timedelta(0) < self.trend < timedelta(days=2):
            raise ValueError('"trend" rests on 24h differences: make it 2d or longer, or 0.')
        shortest = FEWEST_PEAKS * timedelta(hours=self._block_hours)
        if self.thresholds is None and self.calibration < shortest:
            raise ValueError(
                f'With this "lag", "calibration" must be {format_duration(shortest)} or longer. '
                'Or give "thresholds".'
            )
        named: list[tuple[str, Limits]] = [("", self), *self._by_channel()]
        named += [("", group) for group in self.groups]
        named += [(name, self) for name, given in self.by_channel.items() if not given.thresholds]
        for name, limits in named:
            count, stages = len(limits.rain_thresholds), len(self._rain_of(name)[1])
            if count not in (0, stages):
                raise ValueError(
                    f'There are {stages} "rain_stages" but {count} "rain_thresholds"'
                    f"{name and f' for {name}'}. Give one for each stage."
                )
        return self

    def subjects(self, inputs: Inputs) -> tuple[str, ...]:
        subjects = super().subjects(inputs)
        taken = set(subjects)
        stations = {channel.station for channel in inputs.channels if channel.id in taken}
        named = [name for name, _ in self._by_channel()]
        grouped = [name for group in self.groups for name in group.stations]
        for what, names, known in (("channel", named, subjects), ("station", grouped, stations)):
            for name in names:
                if name not in known:
                    hint = suggest(name, sorted(known))
                    raise ValueError(f'This parameter has no {what} "{name}". {hint}')
        return subjects

    def compute(
        self, inputs: Inputs, subjects: tuple[str, ...], hours: Hours
    ) -> Mapping[str, FloatArray]:
        station = {channel.id: channel.station for channel in inputs.channels}
        asked = {station[name] for name in subjects}
        groups = [group for group in self.groups if asked.intersection(group.stations)]
        grouped = {name for group in groups for name in group.stations}
        members = [name for name in self.subjects(inputs) if station[name] in grouped]
        channels = tuple(dict.fromkeys([*subjects, *members]))
        fields = dict(super().compute(inputs, channels, hours))
        if groups and len(hours):
            fields["group"] = group_alarms(
                groups, {name: station[name] for name in channels}, fields
            )
        return {name: fields[name][:, : len(subjects)] for name in self.fields}

    def _compute(self, batch: Batch, hours: Hours) -> Mapping[str, FloatArray]:
        given = [self._given(channel) for channel in batch.channels]
        tables = np.full((len(given), MOST_RAIN_STAGES + 1, 2, len(LEVEL_FACTORS)), np.nan)
        for column, table in enumerate(given):
            tables[column] = table
        ungiven = [column for column, table in enumerate(given) if table is None]
        weeks: list[tuple[Hours, Arrays]] = [(hours, {})]
        if ungiven:
            weeks = batch.renewed("levels", hours, WEEK_HOURS, partial(self._calibrate, batch))
        change, known = self._change(batch, hours)
        change[~known] = np.nan
        stage, rain_is_known = self._stage(batch, hours)
        level, threshold = np.empty_like(change), np.empty_like(change)
        for week, calibration in weeks:
            if ungiven:
                sizes = np.moveaxis(calibration["sizes"], 2, 0)
                tables[ungiven] = sizes[ungiven, ..., None] * LEVEL_FACTORS
            rows = hours.rows(week)
            level[rows], threshold[rows] = in_force(tables, change[rows], stage[rows])
        return {
            "change": change,
            "level": level,
            "rain_stage": np.where(rain_is_known, stage, np.nan),
            "threshold": threshold,
            "group": np.where(np.isnan(change), np.nan, 0.0),
            "stage": stage.astype(float),
        }

    def _change(self, batch: Batch, hours: Hours) -> tuple[FloatArray, BoolArray]:
        """The detrended change, within a fit span too, and whether that span has ended."""
        lag, span = hour_count(self.lag), hours.back(STANDING_HOURS)
        trend = batch.daily("trend", span, partial(self._trends, batch)) if self.trend else 0
        excerpt = batch.read(hours.back(lag + CHANGE_MARGIN_HOURS))
        change, elapsed = excerpt.change(excerpt.value, lag)
        change[-len(span) :] -= trend * elapsed[-len(span) :]
        return excerpt.standing(change)[-len(hours) :], excerpt.known[-len(hours) :]

    def _trends(self, batch: Batch, days: list[int]) -> list[FloatArray]:
        """The trend per hour as of each day, if a quarter of its span is known."""
        lag, length = hour_count(self.lag), hour_count(self.trend)
        excerpt = batch.read(Hours(days[0], days[-1]).back(lag + length + CHANGE_MARGIN_HOURS))
        change, elapsed = excerpt.change(excerpt.value, TREND_LAG_HOURS)
        rates = excerpt.standing(change / elapsed)
        ends = [day - lag for day in days]
        windows = [Hours(end - length + TREND_LAG_HOURS + 1, end) for end in ends]
        samples = np.stack([thinned(rates, excerpt.hours, window) for window in windows], axis=1)
        enough = 4 * np.count_nonzero(~np.isnan(samples), axis=0) >= len(samples)
        return list(np.where(enough, robust_mean(samples), np.nan))

    def _stage(self, batch: Batch, hours: Hours) -> tuple[IntArray, BoolArray]:
        """The stage that the rain is known to have reached, and whether all of it is known."""
        span, (stage, complete) = batch.reused("stage", hours, partial(self._load_stage, batch))
        return stage[span.rows(hours)], complete[span.rows(hours)]

    def _load_stage(self, batch: Batch, hours: Hours) -> tuple[IntArray, BoolArray]:
        shape = (len(hours), len(batch.channels))
        stage, complete = np.zeros(shape, np.int64), np.zeros(shape, np.bool_)
        settings = [self._rain_of(channel) for channel in batch.channels]
        for window, stages in set(settings):
            columns = [at for at, setting in enumerate(settings) if setting == (window, stages)]
            gauges = [
                batch.inputs.corrector.reference(batch.channels[at], "rain") for at in columns
            ]
            total, complete[:, columns] = rain_totals(batch.inputs, gauges, hours, window)
            stage[:, columns] = sum(total >= start for start in stages)
        return stage, complete

    def _calibrate(self, batch: Batch, weeks: list[int]) -> list[Arrays]:
        """Level 1 by stage, direction and channel, as of each week."""
        block = self._block_hours
        blocks = max(hour_count(self.calibration) // block, 1)
        # The latest block is left out, so that an anomaly does not raise its own threshold.
        ends = [week // block - 1 for week in weeks]
        first = max(ends[0] - blocks, min(batch.first_hour // block, ends[0] - 1))
        span = Hours(first * block, weeks[-1])
        shape = (ends[-1] - first, block, len(batch.channels))
        change = self._change(batch, span)[0][: shape[0] * block].reshape(shape)
        stage = self._stage(batch, span)[0][: shape[0] * block].reshape(shape)
        peaks = np.full((shape[0], stage.max() + 1, 2, shape[2]), np.nan)
        for number in range(stage.max() + 1):
            within = np.where(stage == number, change, np.nan)
            peaks[:, number, 0] = np.fmax.reduce(within, axis=1)
            peaks[:, number, 1] = -np.fmin.reduce(within, axis=1)
        chance = self.per_year / 2 * block / YEAR_HOURS
        stages = np.minimum(np.arange(MOST_RAIN_STAGES + 1), stage.max())
        past = (peaks[max(end - first - blocks, 0) : end - first] for end in ends)
        return [{"sizes": calibrated(window, chance)[stages]} for window in past]

    @property
    def _block_hours(self) -> int:
        """Whole days that hold a lag: the changes within them count as one."""
        return -(-hour_count(self.lag) // DAY_HOURS) * DAY_HOURS

    def _by_channel(self) -> list[tuple[str, Limits]]:
        in_groups = [item for group in self.groups for item in group.by_channel.items()]
        return [*self.by_channel.items(), *in_groups]

    def _given(self, channel: str) -> FloatArray | None:
        return table_for(self, self.by_channel.get(channel))

    def _rain_of(self, channel: str) -> tuple[int, tuple[float, ...]]:
        given = self.by_channel.get(channel, _NOTHING_GIVEN)
        stages = self.rain_stages if given.rain_stages is None else given.rain_stages
        return hour_count(given.rain_window or self.rain_window), stages

    def _rests_on(self, channel: str, values: Mapping[str, float]) -> str:
        stage, origin = values["rain_stage"], Sentence("as given")
        weather = Sentence("at rain stage {stage:.0f}", stage=stage)
        if not stage > 0:
            weather = (
                Sentence("in dry weather") if stage == 0 else Sentence("with the rain unknown")
            )
        if self._given(channel) is None:
            origin = Sentence("as calibrated on up to {span} of the past", span=self.calibration)
        facts = {"channel": channel, "change": values["change"], "span": self.lag}
        change = Sentence("{channel} changed by {change:+.4g} in {span}.", **facts)
        if self.trend:
            change = Sentence(
                "{channel} changed by {change:+.4g} in {span}, beyond its trend.", **facts
            )
        level = Sentence(
            "Level 1 is {value:.3g} {weather}, {origin}.",
            value=values["threshold"],
            weather=weather,
            origin=origin,
        )
        return Paragraph([change, level])

    def _lacks(self, values: Mapping[str, float]) -> str:
        if not np.isnan(values["change"]):
            return Sentence(
                "No thresholds are given, and the weekly calibration has not yet seen {span} of "
                "changes in dry weather.",
                span=FEWEST_PEAKS * timedelta(hours=self._block_hours),
            )
        if not self.trend:
            return Sentence("It needs a sample from the same sensor {lag} ago.", lag=self.lag)
        return Sentence(
            "It needs a sample from the same sensor {lag} ago, and a quarter of the {span} before "
            "that for the trend.",
            lag=self.lag,
            span=self.trend,
        )
