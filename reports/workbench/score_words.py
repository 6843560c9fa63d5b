"""Measured rates as people read them: two figures, since no more are known."""

import numpy as np


def figure(value: float) -> str:
    return np.format_float_positional(value, 2, fractional=False, trim="-")


def with_interval(gain: float, interval: tuple[float, float]) -> str:
    """Writes a gain and its interval. A low end such as 1e-12, from part of a hit, reads as 0."""
    low, high = interval
    return f"{figure(gain)} ({figure(low) if low >= 0.001 else 0}–{figure(high)})"


def percent(share: float) -> str:
    """Writes a share from 0 to 1 as a percentage. Only certainty reads as 100 %."""
    return f"{figure(100 * share) if share < 0.99 or share == 1 else 99} %"
