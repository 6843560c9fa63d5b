"""How many events there were in a window of time, against the time before it."""

from collections.abc import Mapping
from datetime import timedelta
from typing import ClassVar

import numpy as np

from zencho.core.arrays import FloatArray
from zencho.core.hours import to_us
from zencho.core.options import Duration
from zencho.core.sentences import Sentence
from zencho.processors.interface import Basis, Field
from zencho.processors.seismicity.magnitudes import seismic_moment
from zencho.processors.seismicity.ranges import range_maximum, range_sum
from zencho.processors.seismicity.rates import EMPTY_SPAN_EVENTS, Counting, CountWindow, count_score
from zencho.processors.seismicity.sample import Sample


class Activity(Counting):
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

    def measure(self, sample: Sample) -> Mapping[str, FloatArray]:
        window = self.windows(sample)
        count, expected, magnitude = window.count, self._expected(window), sample.events.values
        largest = range_maximum(magnitude, window.start, window.stop)
        moment = range_sum(seismic_moment(magnitude), window.start, window.stop)
        largest[np.isnan(count)] = moment[np.isnan(count)] = np.nan
        fields = {
            "count": count,
            "expected": expected,
            "ratio": count / expected,
            "z": count_score(count, *self.usual_count(window)),
            "max_magnitude": largest,
            "moment": moment,
        }
        return {name: window.points.spread(values) for name, values in fields.items()}

    def describe(self, sample: Sample) -> Basis:
        window, span = self.windows(sample), self.background
        mean, calm = self._expected(window)[0], self.usual_count(window)[0][0]
        if np.isnan(mean):
            return self.describe_window(window)
        usual = Sentence("{count} expected from the {span} before", count=_about(mean), span=span)
        note = Sentence("z is against the {count} expected without its bursts", count=_about(calm))
        return self.describe_window(window, usual, note if calm < mean / 2 else "")

    def _expected(self, window: CountWindow) -> FloatArray:
        before = window.start - window.points.until(to_us(self.window + self.background))
        events: FloatArray = np.maximum(before, EMPTY_SPAN_EVENTS)
        return events * window.exposure_us / window.background_us


def _about(count: float) -> str:
    return f"{count:.0f}" if count >= 10 else f"{count:.2g}"
