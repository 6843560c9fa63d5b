"""Times written as one number: Unix time, a decimal year, a spreadsheet's day or an MJD."""

import re

import numpy as np

from zencho.core.arrays import FloatArray, IntArray
from zencho.core.hours import DAY_US, SECOND_US
from zencho.observations.tables.instants import decimal_year_us
from zencho.observations.tables.numbers import BadCellError

SCALES = {
    # Microseconds in one unit, and the count at 1970.
    "s": (SECOND_US, 0),
    "ms": (1000, 0),
    "us": (1, 0),
    "ns": (0.001, 0),
    "excel": (DAY_US, 25_569),
    "mjd": (DAY_US, 40_587),
    "year": (365.25 * DAY_US, 1970),
}
LOCAL_SCALES = ("excel", "year")
"""These follow a wall clock. The others are in UTC by definition."""
_COMPACT_DATE = re.compile(r"(1[6-9]|20)\d\d(0[1-9]|1[0-2])[0-3]\d([0-2]\d([0-6]\d){0,2})?(\.\d*)?")
_FARTHEST_US = 1900 * 365 * DAY_US


def guess_scale(texts: list[str]) -> str | None:
    """Guesses which of `SCALES` these cells count in: "" if unsure, None if they are dates."""
    if not texts or not all(re.fullmatch(r"-?\d+([.,]\d*)?([eE]\+?\d+)?", t) for t in texts):
        return None
    if all(_COMPACT_DATE.fullmatch(text) for text in texts):
        return None
    size = max(abs(float(text.replace(",", "."))) for text in texts)
    if 1000 <= size < 2200 and not all(text.isdecimal() for text in texts):
        return "year"
    # From 1973 to 2033. Beyond that lie dates without separators, and dates that Excel rounded.
    scales = {"s": 1e8, "ms": 1e11, "us": 1e14, "ns": 1e17}
    return next((name for name, low in scales.items() if low <= size < 19.9 * low), "")


def counted_us(counts: FloatArray, scale: str) -> IntArray:
    step_us, zero = SCALES[scale]
    if (far := np.abs(counts - zero) > _FARTHEST_US / step_us).any():
        raise BadCellError(int(far.argmax()), f"is no time in the unit {scale}. Check units:.")
    if scale == "year":
        return decimal_year_us(counts)
    # A count of days holds no more than milliseconds, and 00:59:59.999999 is another hour.
    grain = 1000 if step_us == DAY_US else 1
    return np.round((counts - zero) * (step_us / grain)).astype(np.int64) * grain
