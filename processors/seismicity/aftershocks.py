"""Whether a region has more events than its earlier ones would trigger."""

from collections.abc import Mapping
from datetime import timedelta
from typing import ClassVar

import numpy as np
import pydantic

from zencho.core.arrays import FloatArray, IntArray
from zencho.core.hours import HOUR_US, Hours, hour_count
from zencho.core.options import Duration
from zencho.core.sentences import Sentence
from zencho.processors.interface import Basis, Field
from zencho.processors.seismicity.activity import Counting, count_score
from zencho.processors.seismicity.ranges import running_total
from zencho.processors.seismicity.sample import Sample
from zencho.processors.seismicity.silence import Silence

OMORI_C_HOURS = 1.2
OMORI_P = 1.1
PRODUCTIVITY = 0.04
PRODUCTIVITY_SCATTER = 0.5
"""How much sequences differ in productivity: standard deviation ÷ mean."""

_LAG_HOURS = np.array(sorted({0, *(round(2 ** (band / 2)) for band in range(27))}))
_SMALLEST_MAGNITUDE, _LARGEST_MAGNITUDE = -4, 10


def omori_share(age_hours: FloatArray) -> FloatArray:
    """The share of an event's aftershocks that have come by this age: 1 − (1 + t / c)^(1 − p)."""
    return 1 - (1 + np.maximum(age_hours, 0) / OMORI_C_HOURS) ** (1 - OMORI_P)


# An event is taken to be in the middle of its hour.
_SHARE_PER_HOUR = np.diff(omori_share(_LAG_HOURS.astype(float) - 0.5)) / np.diff(_LAG_HOURS)


def triggered_count(
    time_us: IntArray, magnitude: FloatArray, mc: float, hours: Hours, window_hours: int
) -> FloatArray:
    """How many aftershocks at or above `mc` are due in the window that ends at each hour.

    This is the triggering of ETAS (Ogata 1988) for a productivity of 1: an event of magnitude M
    has 10^(M − Mc) aftershocks, spread by the Omori-Utsu law. The rate is held level within bands
    of age, each √2 times as old as the last, up to 8,192 h. So the cost is linear in events and
    hours, and the sums are of integers, which makes them the same for any choice of hours.
    """
    span = hours.back(int(_LAG_HOURS[-1]) + window_hours)
    start, stop = time_us.searchsorted([span.first * HOUR_US, span.last * HOUR_US], "right")
    if start == stop:
        return np.zeros(len(hours))
    size = np.minimum(magnitude[start:stop], _LARGEST_MAGNITUDE) - _SMALLEST_MAGNITUDE
    hourly = np.zeros(len(span), np.int64)
    rows = -(-time_us[start:stop] // HOUR_US) - span.first
    np.add.at(hourly, rows, np.rint(10**size).astype(np.int64))
    # Totals of totals may wrap round, but the differences that are taken of them do not.
    twice = running_total(running_total(hourly))
    windowed = twice[window_hours:] - twice[:-window_hours]
    due, end = np.zeros(len(hours)), len(windowed)
    lagged = [windowed[end - lag - due.size : end - lag] for lag in _LAG_HOURS.tolist()]
    for share, younger, older in zip(_SHARE_PER_HOUR, lagged[:-1], lagged[1:], strict=True):
        due += share * (younger - older)
    due *= 10.0 ** (_SMALLEST_MAGNITUDE - mc)
    return due


class Aftershocks(Counting):
    """The number of recent events, against the background and the aftershocks that were due."""

    name: ClassVar[str] = "aftershocks"
    fields: ClassVar[Mapping[str, Field]] = {
        "expected": Field("Events due in the window: aftershocks and background", "events"),
        "excess": Field(
            "How far the count is above (+) or below (−) expected, given how sequences differ",
            "standard deviations",
        ),
        "count": Field("Events in the window", "events"),
        "triggered": Field("The aftershocks alone. It needs no background", "events"),
    }

    window: Duration = timedelta(hours=24)
    """Events are counted over this long, up to the hour. A whole number of hours."""
    background: Duration = timedelta(days=180)
    """The span that gives the rate between bursts. It ends where the window starts."""
    productivity: float = pydantic.Field(default=PRODUCTIVITY, gt=0, le=10)
    """K: an event of magnitude M has K × 10^(M − Mc) direct aftershocks."""

    @pydantic.field_validator("window")
    @classmethod
    def _whole_hours(cls, window: timedelta) -> timedelta:
        if window % timedelta(hours=1):
            raise ValueError(f"It must be a whole number of hours, such as {hour_count(window)}h.")
        return window

    def first_needed(self, time_us: IntArray, now_us: int, silence: Silence) -> int:
        return super().first_needed(time_us, now_us - int(_LAG_HOURS[-1]) * HOUR_US, silence)

    def measure(self, sample: Sample) -> Mapping[str, FloatArray]:
        window, length = self.windows(sample), hour_count(self.window)
        count, usual, variance, observed = map(
            window.points.spread,
            (window.count, *self.usual_count(window), window.exposure_us / (length * HOUR_US)),
        )
        due = np.empty(count.shape)
        for series, (column, mc) in enumerate(zip(sample.subject, sample.mc, strict=True)):
            rows = np.flatnonzero(sample.in_force[column] == series)
            hours = Hours(int(rows[0]), int(rows[-1])).shifted(sample.hours.first)
            events = sample.events[sample.bounds[series] : sample.bounds[series + 1]]
            counts = triggered_count(events.time_us, events.values, mc * self.bin, hours, length)
            due[column][rows] = counts[rows - rows[0]]
        triggered = self.productivity * due * observed
        variance += triggered + (PRODUCTIVITY_SCATTER * triggered) ** 2
        expected = usual + triggered
        return {
            "expected": expected,
            "excess": count_score(count, expected, variance),
            "count": count,
            "triggered": triggered,
        }

    def describe(self, sample: Sample) -> Basis:
        fields = self.measure(sample)
        expected, triggered = fields["expected"].item(), fields["triggered"].item()
        note = Sentence(
            "{count:.1f} expected, {triggered:.1f} of them as aftershocks",
            count=expected,
            triggered=triggered,
        )
        return self.describe_window(self.windows(sample), "" if np.isnan(expected) else note)
