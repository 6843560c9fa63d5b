"""The thresholds of `difference`: given or calibrated, and what passes them, alone or in groups."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Annotated, Any, Self

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from zencho.core.arrays import FloatArray, IntArray
from zencho.core.options import Duration, Names, OneOrMany, Options

LEVEL_FACTORS = (1.0, 1.5, 2.0)
MOST_RAIN_STAGES = 6
ROUNDING = 1 + 1e-9
"""A change of exactly a threshold reaches it, however its subtraction was rounded."""
FEWEST_PEAKS = 10
TAIL_PEAKS = 20
OUTLYING_SHARE = 0.1
"""This share of the tail may be real anomalies or offsets, whose size must not count."""


def _rising(values: tuple[float, ...]) -> tuple[float, ...]:
    if any(value <= 0 for value in values):
        raise ValueError("Give sizes above zero, for contraction too.")
    if any(low >= high for low, high in pairwise(values)):
        raise ValueError("Each must be larger than the one before.")
    return values


def _three_levels(values: tuple[float, ...]) -> tuple[float, ...]:
    if len(values) not in (1, len(LEVEL_FACTORS)):
        raise ValueError("Give level 1 alone, as in 30, or all three, as in [30, 45, 60].")
    return values if len(values) > 1 else tuple(values[0] * factor for factor in LEVEL_FACTORS)


Rising = Annotated[tuple[float, ...], OneOrMany, AfterValidator(_rising)]
Levels = Annotated[Rising, AfterValidator(_three_levels)]
RainStages = Annotated[Rising, Field(max_length=MOST_RAIN_STAGES)]


class Sides(Options):
    """Thresholds that differ by direction."""

    extension: Levels
    """For a rise: level 1, or levels 1 to 3."""
    contraction: Levels
    """For a fall, as a size above zero: level 1, or levels 1 to 3."""


def _both_sides(value: Any) -> Any:
    if isinstance(value, dict | Sides):
        return value
    try:
        sizes = tuple(map(float, value if isinstance(value, list | tuple) else [value]))
    except (TypeError, ValueError):
        raise ValueError(
            "Write it as 30, as [30, 45, 60], or as {extension: 30, contraction: 40}."
        ) from None
    levels = _three_levels(_rising(sizes))
    return {"extension": levels, "contraction": levels}


Thresholds = Annotated[
    Sides, BeforeValidator(_both_sides, json_schema_input_type=float | list[float] | Sides)
]


class Limits(Options):
    """Thresholds that are given, in the channel's unit."""

    thresholds: Thresholds | None = None
    """For dry weather: `30` (levels 2 and 3 are 1.5 and 2 times that), `[30, 40, 80]`, or
    `{extension: 30, contraction: 40}`."""
    rain_thresholds: tuple[Thresholds, ...] = ()
    """The same for each of the `rain_stages`. By default, rain changes no given threshold."""

    @model_validator(mode="after")
    def _rain_needs_dry(self) -> Self:
        if self.rain_thresholds and self.thresholds is None:
            raise ValueError('"rain_thresholds" needs "thresholds" for dry weather beside it.')
        return self

    def table(self) -> FloatArray | None:
        """Stages (dry first) × (extension, contraction) × levels, if they are given."""
        if self.thresholds is None:
            return None
        stages = [self.thresholds, *self.rain_thresholds]
        stages += stages[-1:] * (MOST_RAIN_STAGES + 1 - len(stages))
        return np.array([(stage.extension, stage.contraction) for stage in stages])


def table_for(usual: Limits, of_channel: Limits | None) -> FloatArray | None:
    """The channel's `table` if it gives thresholds, else the `usual` one."""
    return (of_channel if of_channel and of_channel.thresholds else usual).table()


class ChannelLimits(Limits):
    """What differs at one channel."""

    rain_window: Duration | None = None
    """The span that its rain is summed over."""
    rain_stages: RainStages | None = None
    """The sums, in mm, at which its stages begin."""


def _bare_thresholds(value: Any) -> Any:
    bare = not isinstance(value, dict | Limits) or (
        isinstance(value, dict) and {"extension", "contraction"} & value.keys()
    )
    return {"thresholds": value} if bare else value


BareThresholds = BeforeValidator(_bare_thresholds)
"""Lets a user write `30` for `{thresholds: 30}`."""


class Group(Limits):
    """Stations that are watched together, at lower thresholds than each alone."""

    stations: Names
    """Its stations."""
    at_least: int = Field(2, ge=1)
    """It alarms when this many of them pass its level 1 at the same hour."""
    share: float = Field(0.7, gt=0)
    """Where it is given no thresholds, they are this share of each channel's own."""
    by_channel: dict[str, Annotated[Limits, BareThresholds]] = Field(default_factory=dict)
    """Its thresholds at single channels."""

    @model_validator(mode="after")
    def _can_alarm(self) -> Self:
        if self.at_least > len(set(self.stations)):
            raise ValueError(f'"at_least" is {self.at_least}, which is more than its stations.')
        return self


def rare_peak(peaks: FloatArray, chance: float) -> FloatArray:
    """The size that a peak passes with this `chance`, from past `peaks` down the first axis.

    So rare a size may never have been seen. The m largest of n peaks are taken to fall off
    exponentially above the next one, u, by their mean excess β, which gives u + β ln(m / (n ×
    chance)). The very largest count as if they were no larger than the rest. NaN is passed over,
    and fewer than ten peaks give NaN.
    """
    count = np.count_nonzero(~np.isnan(peaks), axis=0, keepdims=True)
    size = np.minimum(np.maximum(TAIL_PEAKS, 4 * chance * count).astype(int), count // 2)
    largest = -np.sort(-peaks, axis=0)[: size.max() + 1]
    outlying = np.ceil(OUTLYING_SHARE * size).astype(int)
    base = np.take_along_axis(largest, size, axis=0)
    capped = np.minimum(largest, np.take_along_axis(largest, outlying, axis=0))
    excess = np.take_along_axis(np.cumsum(capped - base, axis=0), size, axis=0)
    with np.errstate(invalid="ignore", divide="ignore"):
        rare = base + excess / (size - outlying) * np.log(size / (count * chance))
    sizes: FloatArray = np.where(count >= FEWEST_PEAKS, rare, np.nan)[0]
    return sizes


def calibrated(peaks: FloatArray, chance: float) -> FloatArray:
    """Level 1 by rain stage, from `peaks` of blocks of time × stages (dry first) × anything.

    A stage with too few peaks takes the largest that it has seen, as in Tsuyuki et al. 2017, §5.1.
    No stage is lower than a drier one, and all are NaN while dry weather is not calibrated.
    """
    rare = rare_peak(peaks, chance)
    dry_is_known = rare[0] > 0
    sizes = np.fmax.accumulate(np.where(np.isnan(rare), np.fmax.reduce(peaks), rare))
    return np.where(dry_is_known, sizes, np.nan)


def in_force(
    tables: FloatArray, change: FloatArray, stage: IntArray
) -> tuple[FloatArray, FloatArray]:
    """The level that each change of hours × channels reaches, and the size of its level 1.

    `tables` is channels × stages × (extension, contraction) × levels.
    """
    sizes = tables[np.arange(len(tables)), stage, (change < 0).astype(int)]
    threshold = np.where(np.isnan(change), np.nan, sizes[..., 0])
    level = sum(np.abs(change) * ROUNDING >= size for size in np.moveaxis(sizes, -1, 0))
    return np.where(np.isnan(threshold), np.nan, level), threshold


def group_alarms(
    groups: Sequence[Group], stations: Mapping[str, str], fields: Mapping[str, FloatArray]
) -> FloatArray:
    """Hours × channels: whether each is one of enough stations that pass in one of its groups.

    These are the simultaneous anomalies of Tsuyuki et al. 2017, §5.1.

    `stations` gives each channel's station, in the order of the columns of `fields`. A channel
    that passes is unknown if the silent stations of its group could make up the number.
    """
    true = np.zeros(fields["change"].shape, np.bool_)
    unknown = np.isnan(fields["change"])
    for group in groups:
        members = {
            column: (station, _passes(group, channel, column, fields))
            for column, (channel, station) in enumerate(stations.items())
            if station in group.stations
        }
        by_station = [
            np.array([passes for home, passes in members.values() if home == station])
            for station in {station for station, _ in members.values()}
        ]
        surely = sum((passes == 1).any(axis=0) for passes in by_station) >= group.at_least
        perhaps = sum((passes != 0).any(axis=0) for passes in by_station) >= group.at_least
        for column, (_, passes) in members.items():
            true[:, column] |= (passes == 1) & surely
            unknown[:, column] |= (passes != 0) & perhaps
    return np.where(true, 1.0, np.where(unknown, np.nan, 0.0))


def _passes(
    group: Group, channel: str, column: int, fields: Mapping[str, FloatArray]
) -> FloatArray:
    change = fields["change"][:, column]
    table = table_for(group, group.by_channel.get(channel))
    if table is None:
        threshold = group.share * fields["threshold"][:, column]
        return np.where(np.isnan(threshold), np.nan, np.abs(change) >= threshold)
    level, _ = in_force(table[None], change[:, None], fields["stage"][:, [column]].astype(int))
    return np.minimum(level[:, 0], 1.0)
