"""An unbroken stretch of one channel."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from zencho.core.arrays import IntArray
from zencho.core.hours import SECOND_US

Span = tuple[int, int]
"""A start and an end, in microseconds or in bytes. The end is not included."""


@dataclass(frozen=True, eq=False)
class Waveform:
    """Evenly spaced samples of one channel, with no gap or change of rate."""

    channel: str
    start_us: int
    rate_hz: float
    counts: NDArray[Any]

    def __len__(self) -> int:
        return len(self.counts)

    @property
    def times_us(self) -> IntArray:
        since = np.round(np.arange(len(self)) * (SECOND_US / self.rate_hz))
        return self.start_us + since.astype(np.int64)

    @property
    def span_us(self) -> Span:
        return span_of(self.start_us, len(self), self.rate_hz)

    def between(self, start_us: int, end_us: int) -> "Waveform":
        """Returns a copy of the samples in this span, so that the rest can be freed."""
        first, last = (
            max(math.ceil((at - self.start_us) * self.rate_hz / SECOND_US), 0)
            for at in (start_us, end_us)
        )
        later_us = span_of(self.start_us, first, self.rate_hz)[1]
        return replace(self, start_us=later_us, counts=self.counts[first:last].copy())


def span_of(start_us: int, count: int, rate_hz: float) -> Span:
    return start_us, start_us + round(count * SECOND_US / rate_hz)


def united(spans: Iterable[Span], within: int = SECOND_US) -> list[Span]:
    """Sorts spans, and merges those that overlap or lie `within` this distance of each other."""
    merged: list[Span] = []
    for start, end in sorted(spans):
        if merged and start <= merged[-1][1] + within:
            merged[-1] = merged[-1][0], max(merged[-1][1], end)
        else:
            merged.append((start, end))
    return merged
