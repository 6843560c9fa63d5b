"""Counts in a window of time, the usual rate before it, and how far a count is from usual."""

from dataclasses import dataclass
from datetime import timedelta

import numpy as np

from zencho.core.arrays import BoolArray, FloatArray, IntArray
from zencho.core.hours import HOUR_US, format_duration, to_us
from zencho.processors.seismicity.ranges import distinct
from zencho.processors.seismicity.selection import Sample

EMPTY_SPAN_EVENTS = 0.5
_PARTS = 30
_FEWEST_BLOCKS = 12
_SHORTEST_BLOCK_US = HOUR_US // 60
_BURST_DEVIATIONS = 4


@dataclass(frozen=True)
class Window:
    """The events `start:stop` of a window, and the background that ends where it starts."""

    start: IntArray
    stop: IntArray
    exposure_us: FloatArray
    """Time that was not silent. NaN if the window is unknown."""
    background_us: FloatArray
    """The same for the background, which is unknown if over half of it was silent."""

    @classmethod
    def ending(
        cls, sample: Sample, now_us: IntArray, length: timedelta, background: timedelta
    ) -> "Window":
        def exposure(until_us: IntArray, span_us: int, most_silent_us: int) -> FloatArray:
            earliest_us = until_us[0] - span_us
            if earliest_us >= sample.first_us and not sample.silence.during(
                earliest_us, now_us[-1]
            ):
                return np.full(len(now_us), float(span_us))
            from_us = until_us - span_us
            silent = sample.silence.within(from_us, until_us, now_us)
            known = (from_us >= sample.first_us) & (silent <= most_silent_us)
            return np.where(known, span_us - silent, np.nan)

        length_us, background_us = to_us(length), to_us(background)
        opens_us = now_us - length_us
        return cls(
            sample.until(opens_us),
            sample.until(now_us),
            exposure(now_us, length_us, length_us // 10),
            exposure(opens_us, background_us, background_us // 2),
        )

    @property
    def count(self) -> FloatArray:
        return np.where(np.isnan(self.exposure_us), np.nan, self.stop - self.start)


def describe_window(
    sample: Sample, now_us: int, length: timedelta, background: timedelta
) -> tuple[str, int, int]:
    """A sentence on a window and on what is missing from it, and the range of its events."""
    window = Window.ending(sample, np.array([now_us]), length, background)
    start, stop = int(window.start[0]), int(window.stop[0])
    span, before = format_duration(length), format_duration(background)
    opens_us = now_us - to_us(length)
    note = f"{stop - start} event{'s' * (stop - start != 1)} {sample.threshold} in the last {span}"
    if np.isnan(window.exposure_us[0]):
        note = sample.outage(now_us) or (
            f"the {span} window reaches before the catalogue's first event"
            if opens_us < sample.first_us
            else f"the catalogue was silent for over a tenth of the last {span}"
        )
    elif opens_us - to_us(background) < sample.first_us:
        note += f"; the {before} background reaches before the catalogue's first event"
    elif np.isnan(window.background_us[0]):
        note += f"; the catalogue was silent for over half of the {before} background"
    elif outage := sample.outage(now_us):
        note += f"; {outage}"
    return note, start, stop


def usual_count(
    sample: Sample, now_us: IntArray, length: timedelta, background: timedelta, window: Window
) -> tuple[FloatArray, FloatArray]:
    """The mean and variance of a window's count, from its background without the bursts.

    The background is cut into about 30 parts on a fixed grid, and those into blocks as long as
    the window. Parts far busier than the median part are left out, so that a past swarm neither
    hides the next nor makes the calm after it a quiescence. The rest give the rate, from N events,
    and φ = variance ÷ mean of the blocks' counts, at least 1. For a mean of μ the variance is
    φ (μ + μ² / N), the last term being the doubt about the rate itself.
    """
    length_us, background_us = to_us(length), to_us(background)
    block_us = max(
        min(max(length_us, HOUR_US), background_us // _FEWEST_BLOCKS), _SHORTEST_BLOCK_US
    )
    blocks = max(background_us // _PARTS // block_us, 1)
    part_us = blocks * block_us
    ends = (now_us - length_us) // part_us
    firsts, repeats = distinct(ends)
    ends = ends[firsts, None]
    parts = ends + np.arange(min(1 - background_us // part_us, -1), 0)

    origin = parts[0, 0]
    edges = sample.until(np.arange(origin * blocks, ends[-1, 0] * blocks + 1) * block_us)
    counts = (edges[1:] - edges[:-1]).reshape(-1, blocks)
    totals = counts.sum(axis=1)[parts - origin]
    squares = (counts * counts).sum(axis=1)[parts - origin]
    from_us = parts * part_us
    silent_us = sample.silence.within(from_us, from_us + part_us, ends * part_us + length_us)
    live_us = part_us - silent_us

    kept = _without_bursts(totals * (part_us / np.maximum(live_us, 1)), silent_us < 0.9 * part_us)
    events = np.maximum((totals * kept).sum(axis=1), EMPTY_SPAN_EVENTS)
    kept_us = (live_us * kept).sum(axis=1)
    rate = events / np.where(kept_us > 0, kept_us, np.nan)
    whole = kept & (silent_us == 0)
    dispersion = _dispersion(
        whole.sum(axis=1) * blocks, (totals * whole).sum(axis=1), (squares * whole).sum(axis=1)
    )
    mean = np.where(np.isnan(window.background_us), np.nan, rate.repeat(repeats))
    mean *= window.exposure_us
    return mean, dispersion.repeat(repeats) * mean * (1 + mean / events.repeat(repeats))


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


def _without_bursts(counts: FloatArray, usable: BoolArray) -> BoolArray:
    """Which usable counts of each row are not far above its median."""
    rows, middle = np.arange(len(counts)), usable.sum(axis=1) // 2

    def median(values: FloatArray) -> FloatArray:
        return np.sort(np.where(usable, values, np.inf), axis=1)[rows, middle, None]

    # On this scale a Poisson count has a standard deviation of a half, whatever its mean.
    roots = np.sqrt(counts + 3 / 8)
    above = roots - median(roots)
    deviation = np.maximum(1.4826 * median(np.abs(above)), 0.5)
    return usable & (above <= _BURST_DEVIATIONS * deviation)


def _dispersion(blocks: IntArray, total: IntArray, squares: IntArray) -> FloatArray:
    scatter = squares / np.maximum(total, 1) * blocks - total
    return np.maximum(scatter / np.maximum(blocks - 1, 1), 1)
