"""Numbers that stand for "not measured"."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from zencho.observations.series.flags import Flag
from zencho.observations.series.samples import Samples

_GAP_MARKERS = (-(2.0**31), 2.0**31 - 1)
"""The ends of a 32-bit integer, with which wave servers and loggers mark a gap."""
_BEYOND_MEASURE = 1e30
"""Infinity, and the fill values of NetCDF and of single precision, lie beyond this."""
_CUSTOMARY = frozenset(
    {32767.0, 32768.0, 65535.0}
    | {float(f"{'9' * whole}.{'9' * part}") for whole in range(2, 11) for part in range(5)}
)


def as_number(text: str) -> float | None:
    try:
        return float(text)
    except ValueError:
        return None


def with_fills_flagged(samples: Samples, missing: Iterable[str]) -> Samples:
    """Blanks and flags the declared fill values, and those that can be nothing else."""
    declared = [number for text in missing if (number := as_number(text)) is not None]
    fill = np.abs(samples.value) >= _BEYOND_MEASURE
    for number in (*_GAP_MARKERS, *declared):
        fill |= samples.value == number
    for number in declared:
        # A file of single precision holds −999.9 as −999.900024.
        if abs(number) < _BEYOND_MEASURE and not number.is_integer():
            fill |= samples.value == float(np.float32(number))
    if not fill.any():
        return samples
    flags = samples.flags | np.uint8(Flag.FILL) * fill
    return replace(samples, value=np.where(fill, np.nan, samples.value), flags=flags)


def suspected_fills(samples: Samples) -> dict[str, float]:
    """Finds customary fill values, such as −9999, that lie far from all else of their channels.

    The samples must be in order of channel.
    """
    found, slices = {}, samples.slices()
    starts = np.array([rows.start for _, rows in slices], np.int64)
    ends = (end.reduceat(samples.value, starts).tolist() for end in (np.fmax, np.fmin))
    for (channel, rows), *extremes in zip(slices, *ends, strict=True):
        for extreme in extremes:
            if abs(extreme) in _CUSTOMARY:
                value = samples.value[rows]
                others = value[np.isfinite(value) & (value != extreme)]
                if not len(others) or np.abs(others - extreme).min() > max(3 * np.ptp(others), 30):
                    found[channel.id] = extreme
    return found
