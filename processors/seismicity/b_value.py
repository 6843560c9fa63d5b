"""The slope b of the Gutenberg-Richter law, log₁₀ N = a − b M."""

from collections.abc import Mapping
from typing import ClassVar, Literal

import numpy as np

from zencho.core.arrays import FloatArray, IntArray
from zencho.core.sentences import Sentence
from zencho.processors.interface import Field
from zencho.processors.seismicity.latest import AgainstBackground
from zencho.processors.seismicity.magnitudes import to_bins
from zencho.processors.seismicity.ranges import running_total
from zencho.processors.seismicity.sample import ChangePoints, Sample

Method = Literal["classic", "positive"]


def estimate_b(
    above_mc: IntArray, bin: float, method: Method, start: IntArray, stop: IntArray
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Returns b, its standard error and n for the events `start:stop`, by maximum likelihood.

    `above_mc` is how many bins each magnitude is above Mc, in order of time.
    b = log₁₀(1 + bin / (mean − Mc)) / bin (Tinti and Mulargia 1987), and its standard error
    is ln 10 · b² · √(Σ(M − mean)² / (n (n − 1))) (Shi and Bolt 1982). Both are NaN for fewer
    than two magnitudes, or if all are in the lowest bin.

    `positive` (van der Elst 2021) takes instead each rise from one magnitude to the next,
    whose least is one bin. Rises keep their distribution while small events are missed.
    """
    excess = above_mc
    if method == "positive":
        excess = np.diff(above_mc, prepend=above_mc[:1]) - 1
        start = np.minimum(start + 1, stop)  # The first event's rise is from outside the range.
    used = excess >= 0
    totals = map(running_total, (used.astype(np.int64), excess * used, excess**2 * used))
    n, total, squares = (running[stop] - running[start] for running in totals)
    usable = np.where((n >= 2) & (total > 0), n, np.nan)
    mean = total / usable
    value = np.log10(1 + 1 / mean) / bin
    variance = np.maximum(squares / usable - mean**2, 0)
    error = np.log(10) * bin * value**2 * np.sqrt(variance / (usable - 1))
    return value, error, n.astype(np.float64)


def utsu_probability(b1: FloatArray, n1: FloatArray, b2: FloatArray, n2: FloatArray) -> FloatArray:
    """The probability that two samples have the same b (Utsu 1992): exp(−ΔAIC / 2 − 2).

    ΔAIC = −2 N ln N + 2 n₁ ln(n₁ + n₂ b₁ / b₂) + 2 n₂ ln(n₂ + n₁ b₂ / b₁) − 2, with N = n₁ + n₂.
    It is at most 1 / e.
    """
    ratio, n = b1 / b2, n1 + n2
    delta_aic = 2 * (n1 * np.log((n1 + n2 * ratio) / n) + n2 * np.log((n2 + n1 / ratio) / n)) - 2
    return np.exp(-delta_aic / 2 - 2)


class BValue(AgainstBackground):
    """The b-value of the latest events. It falls when larger events become more common."""

    name: ClassVar[str] = "b_value"
    fields: ClassVar[Mapping[str, Field]] = {
        "value": Field("b of the latest events"),
        "error": Field("Its standard error (Shi and Bolt)"),
        "n": Field("The events used; with `method: positive`, the rises among them"),
        "background": Field("b of the background"),
        "change": Field("How far b is above (+) or below (−) the background's", "%"),
        "p": Field("The probability that both have the same b (Utsu's test)"),
    }

    method: Method = "classic"
    """`positive` uses only the rises between successive magnitudes, and so survives the hours
    after a main shock in which small events are missed."""

    def after(self, points: ChangePoints, stop: IntArray) -> Mapping[str, FloatArray]:
        sample = points.sample
        above_mc = to_bins(sample.events.values, self.bin) - sample.mc[sample.series]
        earliest, start = self.ranges(points, stop)
        (value, before), (error, _), (n, n_before) = estimate_b(
            above_mc, self.bin, self.method, np.array([start, earliest]), np.array([stop, start])
        )
        too_few = stop - start < self.events
        value[too_few] = error[too_few] = np.nan
        return {
            "value": value,
            "error": error,
            "n": n,
            "background": before,
            "change": 100 * (value / before - 1),
            "p": utsu_probability(value, n, before, n_before),
        }

    def why_no_value(self, sample: Sample) -> Sentence:
        return Sentence("their magnitudes differ too little to give a b-value")
