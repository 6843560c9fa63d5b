"""How many events there were in a window of time, against the time before it."""

from collections.abc import Mapping
from datetime import timedelta
from typing import ClassVar

import numpy as np

from zencho.core.arrays import FloatArray, IntArray
from zencho.core.hours import format_duration, to_us
from zencho.core.options import Duration
from zencho.processors.interface import Basis, Field
from zencho.processors.seismicity.magnitudes import seismic_moment
from zencho.processors.seismicity.ranges import WideTotal, distinct, range_maximum
from zencho.processors.seismicity.rates import (
    EMPTY_SPAN_EVENTS,
    Window,
    count_score,
    describe_window,
    usual_count,
)
from zencho.processors.seismicity.selection import Sample, SeismicityProcessor


class Activity(SeismicityProcessor):
    """The number and size of recent events, and how unusual that number is."""

    name: ClassVar[str] = "activity"
    fields: ClassVar[Mapping[str, Field]] = {
        "count": Field("Events in the window", "events"),
        "expected": Field("The background's mean rate, times the window", "events"),
        "ratio": Field("count ÷ expected"),
        "z": Field(
            "How far the count is above (+) or below (−) the background without its bursts",
            "standard deviations",
        ),
        "max_magnitude": Field("The largest magnitude in the window; below any number if none"),
        "moment": Field("The summed seismic moment of the window's events", "N·m"),
    }

    window: Duration = timedelta(hours=24)
    """Events are counted over this long, up to the hour."""
    background: Duration = timedelta(days=180)
    """The span that gives the usual rate. It ends where the window starts."""

    def measure(self, sample: Sample, now_us: IntArray) -> Mapping[str, FloatArray]:
        window = Window.ending(sample, now_us, self.window, self.background)
        count = window.count
        before = window.start - sample.until(now_us - to_us(self.window + self.background))
        expected = np.maximum(before, EMPTY_SPAN_EVENTS) * window.exposure_us / window.background_us
        usual = usual_count(sample, now_us, self.window, self.background, window)

        # Most hours have the same events in their window as the hour before.
        changes, repeats = distinct(window.start + window.stop)
        start, stop = window.start[changes], window.stop[changes]
        moments = sample.cached("moment", lambda: WideTotal.of(seismic_moment(sample.magnitude)))
        largest = range_maximum(sample.magnitude, start, stop).repeat(repeats)
        moment = moments.between(start, stop).repeat(repeats)
        unknown = np.isnan(count)
        largest[unknown] = moment[unknown] = np.nan
        return {
            "count": count,
            "expected": expected,
            "ratio": count / expected,
            "z": count_score(count, *usual),
            "max_magnitude": largest,
            "moment": moment,
        }

    def describe(self, sample: Sample, now_us: int) -> Basis:
        note, start, stop = describe_window(sample, now_us, self.window, self.background)
        now = np.array([now_us])
        expected = self.measure(sample, now)["expected"][0]
        if not np.isnan(expected):
            before = format_duration(self.background)
            note += f"; {_about(expected)} expected from the {before} before"
            window = Window.ending(sample, now, self.window, self.background)
            calm = usual_count(sample, now, self.window, self.background, window)[0][0]
            if calm < expected / 2:
                note += f"; z is against the {_about(calm)} expected without its bursts"
        return sample.basis(note, start, stop)


def _about(count: float) -> str:
    return f"{count:.0f}" if count >= 10 else f"{count:.2g}"
