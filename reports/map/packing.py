"""How the page's data are cut up by time, and how their arrays travel."""

import base64
import zlib
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from zencho.core.arrays import FloatArray
from zencho.core.hours import Hours

Piece = dict[str, Any]
"""JSON for the page. It is no part of the documented API."""

BLOCK_HOURS = 1024
LONGEST_TRAIL_HOURS = 30 * 24
"""The longest time for which an earthquake stays on the map."""


def blocks(hours: Hours) -> range:
    return range(hours.first // BLOCK_HOURS, hours.last // BLOCK_HOURS + 1)


def block_hours(block: int, within: Hours) -> Hours:
    return Hours(block * BLOCK_HOURS, (block + 1) * BLOCK_HOURS - 1).overlap(within)


def packed(values: ArrayLike) -> Piece:
    """Packs values as deflated 32-bit floats. Grouping like bytes first halves the size."""
    with np.errstate(over="ignore"):
        planes = np.ravel(values).astype("<f4").view(np.uint8).reshape(-1, 4).T
    return {"packed": base64.b64encode(zlib.compress(planes.tobytes(), 3)).decode()}


def coarse(values: FloatArray, bits: int = 16) -> FloatArray:
    """Rounds to this many binary digits, so as to pack small. 16 keep five decimal ones."""
    fraction, exponent = np.frexp(values)
    return np.asarray(np.ldexp(np.rint(fraction * 2**bits), exponent - bits))
