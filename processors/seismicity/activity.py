"""How many events there were in a window of time, against the usual rate before it."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import timedelta
from typing import ClassVar

import numpy as np

from zencho.core.arrays import BoolArray, FloatArray, IntArray
from zencho.core.hours import HOUR_US, to_us
from zencho.core.options import Duration
from zencho.core.sentences import Sentence
from zencho.processors.interface import Basis, Field
from zencho.processors.medians import SIGMA_PER_MAD, median
from zencho.processors.seismicity.magnitudes import seismic_moment
from zencho.processors.seismicity.ranges import distinct, range_maximum, range_sum, running_total
from zencho.processors.seismicity.sample import ChangePoints, Sample, SeismicityProcessor
from zencho.processors.seismicity.silence import Silence, first_event_us

_EMPTY_SPAN_EVENTS = 0.5
_PARTS = 30
_FEWEST_BLOCKS = 12
_SHORTEST_BLOCK_US = HOUR_US // 60
_BURST_DEVIATIONS = 4


@dataclass(frozen=True, eq=False)
class CountWindow:
    """At each change point, the events `start:stop` of a window, and the background before it."""

    points: ChangePoints
    start: IntArray
    stop: IntArray
    exposure_us: FloatArray
    """Time that was not silent. NaN if over a tenth was."""
    background_us: FloatArray
    """The same for the background, which is unknown if over half of it was silent."""

    @property
    def count(self) -> FloatArray:
        return np.where(np.isnan(self.exposure_us), np.nan, self.stop - self.start)


class Counting(SeismicityProcessor):
    """Sets the events of a window of time against a background that ends where it starts."""

    window: Duration
    background: Duration

    def first_needed(self, time_us: IntArray, now_us: int, silence: Silence) -> int:
        # The parts of a very short background may start a little before it.
        return int(time_us.searchsorted(now_us - to_us(self.window + self.background) - HOUR_US))

    def windows(self, sample: Sample) -> CountWindow:
        now_us = sample.hours.times_us
        length_us, background_us = to_us(self.window), to_us(self.background)

        def exposure(until_us: IntArray, span_us: int, most_silent_us: int) -> IntArray:
            from_us = until_us - span_us
            silent_us = sample.silence.within(from_us, until_us, now_us)
            known = (from_us >= first_event_us(sample.inputs)) & (silent_us <= most_silent_us)
            return np.where(known, span_us - silent_us, -1)

        exposures = (
            exposure(now_us, length_us, length_us // 10),
            exposure(now_us - length_us, background_us, background_us // 2),
        )
        ages_us = 0, length_us, length_us + background_us
        points = sample.change_points(ages_us, *exposures, (now_us - length_us) // self._grid_us[1])
        during, before = (np.where(live < 0, np.nan, live)[points.row] for live in exposures)
        return CountWindow(points, points.until(length_us), points.until(), during, before)

    def usual_count(self, window: CountWindow) -> tuple[FloatArray, FloatArray]:
        """The mean and variance of a window's count, from its background without the bursts.

        The background is cut into about 30 parts on a fixed grid, and those into blocks as long as
        the window. Parts far busier than the median part are left out, so that a past swarm neither
        hides the next nor makes the calm after it a quiescence. The rest give the rate, from N
        events, and φ = variance ÷ mean of the blocks' counts, at least 1. For a mean of μ the
        variance is φ (μ + μ² / N), the last term being the doubt about the rate itself.
        """
        points, sample = window.points, window.points.sample
        length_us, (block_us, part_us) = to_us(self.window), self._grid_us
        hourly_ends = (sample.hours.times_us - length_us) // part_us
        changes, lasting = distinct(hourly_ends)
        period = np.arange(len(changes)).repeat(lasting)[points.row]
        ends = hourly_ends[changes, None]
        parts = ends + np.arange(min(1 - to_us(self.background) // part_us, -1), 0)
        from_us = parts * part_us
        silent_us = sample.silence.within(from_us, from_us + part_us, ends * part_us + length_us)

        # So far there was a row for each period between two ends. Now each series has its own.
        firsts, repeats = distinct(period * len(sample.mc) + points.series)
        series, period = points.series[firsts, None], period[firsts]
        totals, squares = _part_counts(sample, series, parts, period, block_us, part_us)
        silent_us = silent_us[period]
        live_us = part_us - silent_us
        usable = silent_us < 0.9 * part_us
        kept = _without_bursts(totals * (part_us / np.maximum(live_us, 1)), usable)
        events = np.maximum((totals * kept).sum(axis=1), _EMPTY_SPAN_EVENTS)
        kept_us = (live_us * kept).sum(axis=1)
        rate = events / np.where(kept_us > 0, kept_us, np.nan)
        whole = kept & (silent_us == 0)
        blocks = whole.sum(axis=1) * (part_us // block_us)
        total = (totals * whole).sum(axis=1)
        scatter = (squares * whole).sum(axis=1) / np.maximum(total, 1) * blocks - total
        dispersion = np.maximum(scatter / np.maximum(blocks - 1, 1), 1)
        mean = np.where(np.isnan(window.background_us), np.nan, rate.repeat(repeats))
        mean *= window.exposure_us
        return mean, dispersion.repeat(repeats) * mean * (1 + mean / events.repeat(repeats))

    def describe_window(self, window: CountWindow, *notes: str) -> Basis:
        """Says what one window holds or lacks. The `notes` follow that."""
        sample, start, stop = window.points.sample, int(window.start[0]), int(window.stop[0])
        age_us = sample.hours.first * HOUR_US - first_event_us(sample.inputs)
        count, span, mc, lack = stop - start, self.window, sample.threshold, sample.outage()
        contents: str = Sentence(
            "{count} events at {mc} or more in the last {span}", count=count, mc=mc, span=span
        )
        if count == 1:
            contents = Sentence("1 event at {mc} or more in the last {span}", mc=mc, span=span)
        if np.isnan(window.exposure_us[0]):
            contents = ""
            lack = lack or (
                Sentence("the {span} window reaches before the catalogue's first event", span=span)
                if age_us < to_us(span)
                else Sentence(
                    "the catalogue was silent for over a tenth of the last {span}", span=span
                )
            )
        elif age_us < to_us(self.window + self.background):
            lack = Sentence(
                "the {span} background reaches before the catalogue's first event",
                span=self.background,
            )
        elif np.isnan(window.background_us[0]):
            lack = Sentence(
                "the catalogue was silent for over half of the {span} background",
                span=self.background,
            )
        return sample.basis(contents, lack, *notes, start=start, stop=stop)

    @property
    def _grid_us(self) -> tuple[int, int]:
        """The length of a block of the background, and of a part."""
        background_us = to_us(self.background)
        block_us = min(max(to_us(self.window), HOUR_US), background_us // _FEWEST_BLOCKS)
        block_us = max(block_us, _SHORTEST_BLOCK_US)
        return block_us, max(background_us // _PARTS // block_us, 1) * block_us


def count_score(count: FloatArray, mean: FloatArray, variance: FloatArray) -> FloatArray:
    """How far a count n is from its mean μ, as a signed standard normal deviate.

    It is the root of the deviance of a negative binomial with k = μ² / (variance − μ):
    z² = 2 [n ln(n / μ) − (n + k) ln((n + k) / (μ + k))]. Unlike (n − μ) / σ, it does not make
    much of one event where a tenth was expected. The variance must exceed the mean.
    """
    size = mean * mean / (variance - mean)
    surplus = count - mean
    deviance = count * np.log(np.maximum(count, 1) / mean)
    deviance -= (count + size) * np.log(1 + surplus / (mean + size))
    return np.asarray(np.copysign(np.sqrt(2 * np.abs(deviance)), surplus))


def _part_counts(
    sample: Sample, series: IntArray, parts: IntArray, period: IntArray, block_us: int, part_us: int
) -> tuple[IntArray, IntArray]:
    """Counts the events of `series` in `parts[period]`, and sums the squares of blocks' counts."""
    grid = np.sort(np.append(parts, parts[:, -1] + 1))
    grid = grid[distinct(grid)[0]]
    edges = sample.until(np.arange(len(sample.mc))[:, None], grid * part_us)
    # n² is the sum of the first n odd numbers.
    blocks = (sample.events.time_us - 1) // block_us
    starts, counts = distinct(blocks * len(sample.mc) + sample.series)
    squares = running_total(2 * (np.arange(len(sample.series)) - starts.repeat(counts)) + 1)
    cells = series * (len(grid) - 1) + grid.searchsorted(parts)[period]
    return np.diff(edges).take(cells), np.diff(squares[edges]).take(cells)


def _without_bursts(counts: FloatArray, usable: BoolArray) -> BoolArray:
    """Which usable counts of each row are not far above its median."""
    # On this scale a Poisson count has a standard deviation of a half, whatever its mean.
    roots = np.where(usable, np.sqrt(counts + 3 / 8), np.nan)
    above = roots - median(roots, 1, upper=True)[:, None]
    deviation = np.maximum(SIGMA_PER_MAD * median(np.abs(above), 1, upper=True), 0.5)
    return above <= _BURST_DEVIATIONS * deviation[:, None]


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
        events: FloatArray = np.maximum(before, _EMPTY_SPAN_EVENTS)
        return events * window.exposure_us / window.background_us


def _about(count: float) -> str:
    return f"{count:.0f}" if count >= 10 else f"{count:.2g}"
