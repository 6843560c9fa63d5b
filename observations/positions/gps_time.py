"""GPS time, which has had no leap second since it began."""

from datetime import UTC, datetime
from functools import cache
from importlib.resources import files

import numpy as np

from zencho.core.arrays import IntArray
from zencho.core.hours import DAY_US, SECOND_US, to_us

GPS_EPOCH_US = to_us(datetime(1980, 1, 6, tzinfo=UTC))
WEEK_US = 7 * DAY_US


def gps_to_utc(gps_us: IntArray) -> IntArray:
    """Converts GPS time to UTC. A leap second gets the time of the second before it."""
    return gps_us - SECOND_US * np.searchsorted(_leaps_gps_us(), gps_us, side="right")


@cache
def _leaps_gps_us() -> IntArray:
    """Returns the GPS time at which each leap second began. Upgrading tzdata brings new ones."""
    lines = (files("tzdata.zoneinfo") / "leapseconds").read_text(encoding="utf-8").splitlines()
    rows = [line.split() for line in lines if line.startswith("Leap")]
    # Each is added at the end of June or of December.
    ends = [
        datetime(int(year) + (month == "Dec"), 1 if month == "Dec" else 7, 1, tzinfo=UTC)
        for _, year, month, *_ in rows
    ]
    since = np.array([end for end in map(to_us, ends) if end > GPS_EPOCH_US])
    return np.asarray(since + SECOND_US * np.arange(len(since)), np.int64)
