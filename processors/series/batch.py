"""A batch of channels as a series processor reads it, with the checkpoints of its work on them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from hashlib import sha256
from math import gcd
from typing import Any, TypeVar

import numpy as np

from zencho.core.arrays import Arrays, BoolArray, FloatArray, IntArray
from zencho.core.hours import Hours
from zencho.observations.channels import Kind
from zencho.observations.series.flags import Flag
from zencho.observations.series.hourly import STANDING_HOURS, Hourly, standing
from zencho.processors.checkpoints import Checkpoints, carried
from zencho.processors.inputs import Inputs

DAY_HOURS = 24
WEEK_HOURS = 7 * DAY_HOURS
YEAR_HOURS = 365 * DAY_HOURS
CHANGE_MARGIN_HOURS = 2 * STANDING_HOURS
"""How much further back than its lag a change can need to see: each end may be a slow sample."""
_LONGEST_READ_AHEAD_HOURS = 13 * WEEK_HOURS

Result = TypeVar("Result")


@dataclass(frozen=True)
class Excerpt:
    """A batch's values, as `hours` × channels. A slow channel has them only when sampled."""

    hours: Hours
    value: FloatArray
    last: FloatArray
    """The hour's last sample, less the same corrections as `value`."""
    known: BoolArray
    """Whether the corrections have been fitted by this hour."""
    hourly: Hourly

    @cached_property
    def sensor(self) -> IntArray:
        """How often the sensor has changed. Values can be compared only where this is the same."""
        renewed = (self.hourly.flags & int(Flag.NEW_SENSOR)).any()
        return self.hourly.sensor if renewed else np.broadcast_to(0, self.value.shape)

    def over(self, hours: Hours) -> "Excerpt":
        rows = self.hours.rows(hours)
        return Excerpt(
            hours, self.value[rows], self.last[rows], self.known[rows], self.hourly[rows]
        )

    def standing(self, values: FloatArray) -> FloatArray:
        return standing(values, self.hourly)

    def change(self, values: FloatArray, lag_hours: int) -> tuple[FloatArray, FloatArray]:
        """At each sample: its change from the sample that stood `lag_hours` ago, and the hours
        between the two. NaN across a gap or a change of sensor."""
        row = np.broadcast_to(np.arange(len(values), dtype=float)[:, None], values.shape)
        elapsed = row - earlier(self.standing(row), lag_hours)
        change = values - earlier(self.standing(values), lag_hours)
        if self.sensor[-1].any():
            then = earlier(self.standing(self.sensor.astype(float)), lag_hours)
            change[self.sensor != then] = np.nan
        return change, elapsed

    def reported(self, values: FloatArray, hours: Hours) -> FloatArray:
        """A field over `hours`: standing between slow samples, and unknown until the fit ends."""
        return np.where(self.known, self.standing(values), np.nan)[self.hours.rows(hours)]


class Batch(Checkpoints):
    """Some channels' values, raw or corrected, and one processor's checkpoints on them.

    Corrected values within a fit span are not final until it ends, so that nothing which rests on
    them is kept until then.
    """

    def __init__(
        self, inputs: Inputs, channels: tuple[str, ...], options: str, *, corrected: bool
    ) -> None:
        self.inputs, self.channels = inputs, channels
        self._corrected = corrected
        self._prefix = sha256(repr((options, channels)).encode()).hexdigest()
        firsts = (inputs.series.first_hour(channel) for channel in channels)
        self._firsts = np.array([np.inf if first is None else first for first in firsts])
        self.first_hour = int(min(self._firsts.min(), 2**40))
        """The hour of the channels' earliest sample. With none, it is later than any."""
        self._unfitted_until = -np.inf
        self._latest: dict[str, tuple[Hours, Any]] = {}
        self.until = -(2**40)
        """The last hour that the processor is being asked for."""

    def get(self, key: str, until: int) -> Arrays | None:
        return self.inputs.checkpoints.get(f"{key} {self._prefix}", until)

    def put(self, key: str, until: int, arrays: Arrays) -> None:
        if until > self._unfitted_until:
            self.inputs.checkpoints.put(f"{key} {self._prefix}", until, arrays)

    def of_kind(self, kind: Kind) -> BoolArray:
        """Which of the channels are of this kind."""
        names = {channel.id for channel in self.inputs.channels if channel.kind == kind}
        return np.array([name in names for name in self.channels])

    def read(self, hours: Hours) -> Excerpt:
        return self.reused("values", hours, self._load)[1].over(hours)

    def reused(
        self, name: str, hours: Hours, load: Callable[[Hours], Result]
    ) -> tuple[Hours, Result]:
        """Returns a span that holds `hours`, and what `load` gave for it. Do not write to that.

        A processor reads the past for its fits, and then much the same hours for its values. So a
        load that comes near `until` goes on to it, and the latest of each name is kept.
        """
        if name not in self._latest or self._latest[name][0].overlap(hours) != hours:
            near = 0 < self.until - hours.last <= _LONGEST_READ_AHEAD_HOURS
            span = Hours(hours.first, self.until) if near else hours
            self._latest[name] = span, load(span)
        return self._latest[name]

    def renewed(
        self, key: str, hours: Hours, period: int, compute: Callable[[list[int]], list[Arrays]]
    ) -> list[tuple[Hours, Arrays]]:
        """Results that are worked out every `period` hours and stand until the next time.

        `compute` gives the result as of each of some hours. It is asked only for those that are
        not kept. Each result comes with the part of `hours` that it stands for.
        """
        starts = range(hours.first // period * period, hours.last + 1, period)
        results = {at: kept for at in starts if (kept := self.get(key, at)) is not None}
        if missing := [at for at in starts if at not in results]:
            for at, result in zip(missing, compute(missing), strict=True):
                results[at] = result
                self.put(key, at, result)
        return [(Hours(at, at + period - 1).overlap(hours), results[at]) for at in starts]

    def daily(
        self, key: str, hours: Hours, compute: Callable[[list[int]], list[FloatArray]]
    ) -> FloatArray:
        """Hours × channels of a figure that is worked out at each midnight, UTC."""
        days = self.renewed(key, hours, DAY_HOURS, lambda at: [{key: x} for x in compute(at)])
        return np.repeat([x[key] for _, x in days], [len(day) for day, _ in days], axis=0)

    def filtered(
        self,
        key: str,
        hours: Hours,
        initial: Arrays,
        prepare: Callable[[Hours], Arrays],
        advance: Callable[[Arrays, Arrays], Arrays],
    ) -> Arrays:
        """The outputs of a filter that has run since the first sample.

        `prepare` gives its inputs over any hours, and is asked for up to a year at a time.
        `advance(state, inputs)` must leave the initial state alone while there are no samples.
        """
        page = Hours(0, -1)
        prepared: Arrays = {}

        def run(state: Arrays, block: Hours) -> Arrays:
            nonlocal page, prepared
            if page.overlap(block) != block:
                page = Hours(block.first, min(hours.last, block.last + YEAR_HOURS))
                prepared = prepare(page)
            return advance(state, {name: x[page.rows(block)] for name, x in prepared.items()})

        start = min(self.first_hour, hours.last)
        return carried(self, key, start, hours, initial, run)

    def _load(self, hours: Hours) -> Excerpt:
        if not self._corrected:
            hourly = self.inputs.series.hourly(self.channels, hours)
            known = np.ones_like(hourly.value, bool)
            return Excerpt(hours, hourly.value, hourly.last, known, hourly)
        data = self.inputs.corrector.corrected(self.channels, hours)
        unfitted = (~data.known & (hours.numbers[:, None] >= self._firsts)).any(axis=1)
        if unfitted.any():
            self._unfitted_until = max(self._unfitted_until, hours.numbers[unfitted][-1])
        return Excerpt(hours, data.value, data.last, data.known, data.hourly)


def earlier(values: FloatArray, count: int) -> FloatArray:
    """The values of `count` rows before, which are NaN for the first rows."""
    shifted = np.empty(values.shape)
    shifted[:count] = np.nan
    shifted[count:] = values[: max(len(values) - count, 0)]
    return shifted


def thinned(values: FloatArray, hours: Hours, window: Hours, most: int = 256) -> FloatArray:
    """At most `most` evenly spaced rows of a window. Overlapping changes say little more."""
    stride = -(-len(window) // most)
    while gcd(stride, DAY_HOURS) > 1:  # or some hours of the day would never be seen
        stride += 1
    return values[hours.rows(window)][::-stride]
