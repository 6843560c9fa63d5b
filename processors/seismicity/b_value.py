"""The slope b of the Gutenberg-Richter law, log₁₀ N = a − b M."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar, Literal

import numpy as np

from zencho.core.arrays import FloatArray, IntArray
from zencho.core.sentences import Sentence
from zencho.processors.interface import Field
from zencho.processors.seismicity.latest import AgainstBackground
from zencho.processors.seismicity.ranges import running_total
from zencho.processors.seismicity.sample import ChangePoints, Sample

Method = Literal["classic", "positive"]


@dataclass(frozen=True)
class Estimate:
    value: FloatArray
    error: FloatArray
    n: FloatArray


@dataclass(frozen=True)
class MagnitudeTotals:
    """Running totals of a series of magnitudes, which give b for any range of it at once."""

    n: IntArray
    excess: IntArray
    squares: IntArray
    bin: float
    method: Method

    @classmethod
    def of(cls, above_mc: IntArray, bin: float, method: Method = "classic") -> "MagnitudeTotals":
        """Totals `above_mc`: how many bins each magnitude is above Mc, in order of time.

        `positive` (van der Elst 2021) takes instead each rise from one magnitude to the next,
        whose least is one bin. Rises keep their distribution while small events are missed.
        """
        excess = above_mc if method == "classic" else np.diff(above_mc, prepend=above_mc[:1]) - 1
        used = excess >= 0
        excess = excess * used
        return cls(
            running_total(used), running_total(excess), running_total(excess**2), bin, method
        )

    def estimate(self, start: IntArray, stop: IntArray) -> Estimate:
        """b of the events `start:stop`, by maximum likelihood for binned magnitudes.

        b = log₁₀(1 + bin / (mean − Mc)) / bin (Tinti and Mulargia 1987), and its standard error
        is ln 10 · b² · √(Σ(M − mean)² / (n (n − 1))) (Shi and Bolt 1982). Both are NaN for fewer
        than two magnitudes, or if all are in the lowest bin.
        """
        if self.method == "positive":
            # The first event's rise is from one outside the range.
            start = np.minimum(start + 1, stop)
        n = (self.n[stop] - self.n[start]).astype(np.float64)
        excess = self.excess[stop] - self.excess[start]
        usable = np.where((n >= 2) & (excess > 0), n, np.nan)
        mean = excess / usable
        value = np.log10(1 + 1 / mean) / self.bin
        variance = np.maximum((self.squares[stop] - self.squares[start]) / usable - mean**2, 0)
        error = np.log(10) * self.bin * value**2 * np.sqrt(variance / (usable - 1))
        return Estimate(value, error, n)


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
        totals = MagnitudeTotals.of(sample.bins - sample.mc[sample.series], self.bin, self.method)
        earliest, start = self.ranges(points, stop)
        latest, before = totals.estimate(start, stop), totals.estimate(earliest, start)
        enough = stop - start >= self.events
        value = np.where(enough, latest.value, np.nan)
        return {
            "value": value,
            "error": np.where(enough, latest.error, np.nan),
            "n": latest.n,
            "background": before.value,
            "change": 100 * (value / before.value - 1),
            "p": utsu_probability(value, latest.n, before.value, before.n),
        }

    def why_no_value(self, sample: Sample) -> Sentence:
        return Sentence("their magnitudes differ too little to give a b-value")
