"""From calendar fields, counts such as Unix time, and local time, to microseconds in UTC."""

import re
from datetime import datetime, timedelta, tzinfo

import numpy as np

from zencho.core.arrays import BoolArray, FloatArray, IntArray
from zencho.core.hours import DAY_US, HOUR_US, SECOND_US, to_us
from zencho.observations.tables.numbers import BadCellError

MINUTE_US = 60 * SECOND_US
FIRST_YEAR, LAST_YEAR = 2, 9998
"""A year inside what `datetime` holds, to leave room for any zone."""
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


def days_since_1970(year: IntArray, month: IntArray, day: IntArray) -> tuple[IntArray, BoolArray]:
    """Returns each date's count of days since 1970, and whether the date exists."""
    real = (year >= FIRST_YEAR) & (year <= LAST_YEAR) & (month >= 1) & (month <= 12) & (day >= 1)
    months = np.where(real, (year - 1970) * 12 + month - 1, 0)
    if not len(months):
        return months, real
    first = months.min()
    starts = np.arange(first, months.max() + 2).astype("M8[M]").astype("M8[D]").astype(np.int64)
    days = starts[months - first] + day - 1
    return days, real & (days < starts[months - first + 1])


def clock_us(hour: IntArray, minute: IntArray, second_us: IntArray) -> tuple[IntArray, BoolArray]:
    """Returns microseconds since midnight, and whether each time of day is credible.

    Locating programs round up to minute 60 or leave seconds past it, and loggers write hour 24.
    """
    credible = (hour <= 24) & (minute <= 60) & (second_us < 100 * SECOND_US)
    credible &= (hour >= 0) & (minute >= 0) & (second_us >= 0)
    return hour * HOUR_US + minute * MINUTE_US + second_us, credible


def decimal_year_us(years: FloatArray) -> IntArray:
    whole = np.floor(years).astype(np.int64)
    start, end = np.array([whole - 1970, whole - 1969], "M8[Y]").astype("M8[us]").view(np.int64)
    milliseconds = np.round((years - whole) * (end - start) / 1e3).astype(np.int64)
    return np.asarray(start + milliseconds * 1000)


def to_utc(local_us: IntArray, zone: tzinfo) -> IntArray:
    """Converts local times to UTC. Raises `BadCellError` if the clocks repeat or skip one."""
    if (fixed := zone.utcoffset(None)) is not None:
        return local_us - to_us(fixed)
    days, which = np.unique(local_us // DAY_US, return_inverse=True)
    early = np.array([_offset_us(zone, day * DAY_US, 0) for day in days.tolist()], np.int64)
    late = np.array([_offset_us(zone, (day + 1) * DAY_US, 1) for day in days.tolist()], np.int64)
    offsets = early[which]
    for row in np.flatnonzero((early != late)[which]).tolist():
        first, second = (_offset_us(zone, int(local_us[row]), fold) for fold in (0, 1))
        if first != second:
            cause = "came twice" if first > second else "never came"
            raise BadCellError(
                row,
                f"{cause} in {zone}, as the clocks changed. Add its offset, as in +01:00, or if "
                'the file keeps one offset all year, give that, as in timezone: "+01:00".',
            )
        offsets[row] = first
    return local_us - offsets


def _offset_us(zone: tzinfo, local_us: int, fold: int) -> int:
    moment = datetime(1970, 1, 1) + timedelta(microseconds=local_us)
    return to_us(zone.utcoffset(moment.replace(fold=fold)) or timedelta(0))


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
