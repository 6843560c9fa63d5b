"""Movement over hours in 1 Hz positions, as when a dyke opens, after the sidereal filter.

Multipath depends on where the satellites are, so it repeats when they do. The filtered position is
x(t) less the mean, over some earlier cycles k, of the moving median of x at t − k × period
(Nishimura, Imakiire and Tobita 2010, section 3.2).
"""

from collections.abc import Iterator, Mapping
from datetime import timedelta
from typing import ClassVar, Self

import numpy as np
import pydantic
from numpy.lib.stride_tricks import sliding_window_view

from zencho.core.arrays import FloatArray, IntArray
from zencho.core.hours import DAY_US, HOUR_US, SECOND_US, Hours, hour_count
from zencho.core.options import Duration, EndUs, Options, StartUs
from zencho.core.sentences import Paragraph, Sentence
from zencho.observations.channels import Channel
from zencho.processors.gnss.network import PositionProcessor
from zencho.processors.inputs import Inputs
from zencho.processors.interface import Basis, Field, Subject
from zencho.processors.medians import median, running_median, scatter

_LEAST_SCATTER_MM = 1.0
"""Hourly positions are never better than this, however calm a few days were."""
_HOURS_AT_ONCE = 48
_SETTLED_HOURS = 24
"""Files may still arrive for a younger hour, so its values are not kept."""
PERIOD_US = (23 * 3600 + 55 * 60 + 53) * SECOND_US
"""The mean repeat time of the GPS constellation (Agnew and Larson 2007)."""
MEDIAN_US = 41 * SECOND_US
CYCLES = 4


class QuietSpan(Options):
    """Days on which the ground did not move."""

    from_: StartUs = pydantic.Field(alias="from")
    """Its start."""
    to: EndUs
    """Its end. A date takes its whole day."""

    @pydantic.model_validator(mode="after")
    def _holds_a_cycle(self) -> Self:
        if not PERIOD_US <= self.to - self.from_ <= 31 * DAY_US:
            raise ValueError("A template needs from 1 to 31 days. Four are enough.")
        return self


class SlowMovement(PositionProcessor):
    """How far each displacement channel has moved in the last hours, after the sidereal filter."""

    name: ClassVar[str] = "slow_movement"
    subject: ClassVar[Subject] = "channel"
    fields: ClassVar[Mapping[str, Field]] = {
        "offset": Field("The hour's median, from the template or the last four days", "mm"),
        "change": Field("The offset, less that of one window ago", "mm"),
        "z": Field("The change against those of the background", "standard deviations"),
    }

    template: QuietSpan | None = None
    """Days that give what repeats. Default: the last four, after which a real movement echoes."""
    window: Duration = timedelta(hours=12)
    """The change is taken over this long."""
    background: Duration = timedelta(days=5)
    """The span that gives the usual changes. It ends where the window starts."""

    def subjects(self, inputs: Inputs) -> tuple[str, ...]:
        channels = [channel for channel in inputs.channels if channel.kind == "displacement"]
        if not channels:
            raise ValueError(
                "it gives values for displacement channels, and the channel table has none. Add "
                "rows such as 0701.e, with the station, its place and the azimuth."
            )
        for channel in channels:
            if channel.azimuth is None and abs(channel.dip) != 90:
                raise ValueError(f"{channel.id} has no azimuth. Give it one in the channel table.")
        return tuple(channel.id for channel in channels)

    def compute(
        self, inputs: Inputs, subjects: tuple[str, ...], hours: Hours
    ) -> Mapping[str, FloatArray]:
        lag, length = hour_count(self.window), hour_count(self.background)
        columns = {name: column for column, name in enumerate(self.subjects(inputs))}
        offset = self._offsets(inputs, hours.back(2 * lag + length - 1))
        offset = offset[:, [columns[name] for name in subjects]]
        change = offset[lag:] - offset[:-lag]
        now, z = change[-len(hours) :], np.full((len(hours), len(subjects)), np.nan)
        for column in range(len(subjects)):
            usual = sliding_window_view(change[:-lag, column], length)
            spread = np.maximum(scatter(usual, axis=1), _LEAST_SCATTER_MM)
            enough = 2 * np.isfinite(usual).sum(axis=1) >= length
            z[enough, column] = (now[:, column] / spread)[enough]
        return {"offset": offset[-len(hours) :], "change": now, "z": z}

    def basis(self, inputs: Inputs, subject: str, hour: int) -> Basis:
        values = self.compute(inputs, (subject,), Hours(hour, hour))
        quiet, latest = Sentence("a template of quiet days"), Sentence("the last four days")
        days = quiet if self.template else latest
        note = Sentence("the change in {span}, filtered with {days}", span=self.window, days=days)
        if np.isnan(values["offset"][0, 0]):
            note = Sentence(
                "too few positions in this hour, or at the same sidereal time in {days}", days=days
            )
        elif np.isnan(values["z"][0, 0]):
            note = Sentence("too few filtered hours in the {span} before", span=self.background)
        return Basis(Paragraph([note, *map(str, self.unread(inputs))], "; "))

    def _offsets(self, inputs: Inputs, hours: Hours) -> FloatArray:
        """Returns mm, as hours × all subjects. An hour reads five of epochs, so it is kept."""
        channels = [channel for channel in inputs.channels if channel.kind == "displacement"]
        key = repr((self.name, self.positions_, self.stations, self.template, channels))
        known: dict[int, FloatArray] = inputs.cached(key, dict)
        for hour in hours.numbers.tolist():
            if hour not in known and (kept := inputs.checkpoints.get(key, hour)):
                known[hour] = kept["offset"]
        lacking = [hour for hour in hours.numbers.tolist() if hour not in known]
        for block in Hours(min(lacking), max(lacking)).split(_HOURS_AT_ONCE) if lacking else ():
            if not any(hour in block for hour in lacking):
                continue
            measured = self._measure(inputs, channels, block)
            for hour, row in zip(block.numbers.tolist(), measured, strict=True):
                known[hour] = row
                if np.isfinite(row).any() and hour <= hours.last - _SETTLED_HOURS:
                    inputs.checkpoints.put(key, hour, {"offset": row})
        return np.array([known[hour] for hour in hours.numbers.tolist()])

    def _measure(self, inputs: Inputs, channels: list[Channel], hours: Hours) -> FloatArray:
        edges_us = hours.back(1).times_us - self.latency_us
        first, last = int(edges_us[0]) + 1, int(edges_us[-1])
        quiet = (self.template.from_, self.template.to) if self.template else None
        spans = [(first, last), *(span[1:] for span in _earlier_spans(first, last, quiet))]
        moved = {}
        for track in self.files(self.unread(inputs).setdefault).read(spans):
            filtered = sidereal_filter(track.time_us, track.moved_m, quiet, first)
            time_us = track.time_us[len(track) - len(filtered) :]
            cuts = np.searchsorted(time_us, edges_us[1:-1], side="right")
            pieces = zip(np.split(time_us, cuts), np.split(filtered, cuts), strict=True)
            moved[track.station] = np.array([_hourly(*piece) for piece in pieces])
        nothing = np.full((len(hours), 3), np.nan)
        columns = [_along(moved.get(channel.station, nothing), channel) for channel in channels]
        return 1000 * np.stack(columns, axis=1)


def _hourly(time_us: IntArray, filtered: FloatArray) -> FloatArray:
    """The median of each component that is known in at least half of the hour's twelfths."""
    twelfths = time_us // (HOUR_US // 12)
    covered = [len(np.unique(twelfths[known])) >= 6 for known in np.isfinite(filtered).T]
    return np.where(covered, median(filtered), np.nan)


def _along(east_north_up: FloatArray, channel: Channel) -> FloatArray:
    azimuth, down = np.radians([channel.azimuth or 0.0, channel.dip])
    axis = np.array([np.sin(azimuth) * np.cos(down), np.cos(azimuth) * np.cos(down), -np.sin(down)])
    used = np.abs(axis) > 1e-9  # A horizontal channel is known without the vertical.
    return np.asarray(east_north_up[:, used] @ axis[used])


def _earlier_spans(
    first_us: int, last_us: int, quiet: tuple[int, int] | None
) -> Iterator[tuple[int, int, int]]:
    """Yields k and the first and last instant of each earlier cycle that the filter reads."""
    cycles, (low, high) = range(1, CYCLES + 1), quiet or (-(2**62), 2**62)
    if quiet:
        cycles = range(max(1, (first_us - high) // PERIOD_US), (last_us - low) // PERIOD_US + 1)
    for k in cycles:
        first = max(first_us - MEDIAN_US - k * PERIOD_US, low)
        last = min(last_us + MEDIAN_US - k * PERIOD_US, high)
        if first <= last:
            yield k, first, last


def sidereal_filter(
    time_us: IntArray,
    position: FloatArray,
    quiet: tuple[int, int] | None = None,
    since_us: int | None = None,
) -> FloatArray:
    """Returns the positions, a row an epoch, less what repeats. NaN if no earlier cycle has data.

    By default the cycles are the last four, so a real step fades in four days and echoes on each.
    With a `quiet` span they are those within it: a template, which leaves a step as it is.
    `since_us` leaves out the earlier epochs, which then only serve the later ones.
    """
    start = 0 if since_us is None else int(np.searchsorted(time_us, since_us))
    now_us = time_us[start:]
    total, count = np.zeros((2, *position[start:].shape))
    for k, first, last in _earlier_spans(now_us[0], now_us[-1], quiet) if len(now_us) else ():
        rows = slice(*np.searchsorted(time_us, [first, last + 1]))
        then_us = now_us - k * PERIOD_US
        repeating = moving_median(time_us[rows], position[rows], then_us)
        repeating[(then_us < first) | (then_us > last)] = np.nan
        total += np.nan_to_num(repeating)
        count += np.isfinite(repeating)
    return np.asarray(position[start:] - total / np.where(count > 0, count, np.nan))


def moving_median(time_us: IntArray, values: FloatArray, at_us: IntArray) -> FloatArray:
    """Returns the median of the known values within 20.5 s of each instant, or NaN."""
    starts, stops = (np.searchsorted(time_us, at_us + side * MEDIAN_US // 2) for side in (-1, 1))
    return running_median(values, starts, stops)
