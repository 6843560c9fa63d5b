"""Displacements in miniSEED, whose channel codes end in E, N and Z."""

import io
import re
import warnings
from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np

from zencho.core.compression import read_bytes
from zencho.core.errors import Place, Problem, ZenchoError
from zencho.core.hours import SECOND_US
from zencho.observations.positions.track import Track

_RECORD = re.compile(rb"[\d \0]{6}[DRQM][ \0][ -~]{12}[\0-\xff]{4}[\0-\x17]")
_AXES = {"E": 0, "N": 1, "Z": 2, "U": 2}
"""Other channels, such as LY1 and LYQ, hold errors and flags."""


def matches(head: bytes) -> bool:
    return bool(_RECORD.match(head)) and b"\0" in head[:128]


def tracks(path: Path, scale: float | None, by_station: Mapping[str, float]) -> Iterator[Track]:
    """`scale` and `by_station` are metres a count. A station with neither has no values."""
    try:
        from obspy.io.mseed.core import _read_mseed
    except ImportError:
        message = 'miniSEED needs ObsPy. Install it with: pip install "zencho[waveforms]".'
        raise ZenchoError(Problem(message, Place(path))) from None
    data = io.BytesIO(read_bytes(path))
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # Of harmless quirks in the headers, for each record.
            # obspy.read takes ten times as long over a small file, and there are thousands.
            stream = _read_mseed(data)
    except Exception as error:  # ObsPy raises a bare Exception for some kinds of damage.
        message = f"this miniSEED is damaged or cut short ({error}). Copy it again."
        raise ZenchoError(Problem(message, Place(path))) from None
    for trace in stream:
        stats = trace.stats
        axis = _AXES.get(stats.channel[-1:])
        if axis is None or stats.sampling_rate <= 0:
            continue
        metres = scale or by_station.get(stats.station)
        if not metres and not by_station:
            message = (
                "miniSEED does not say what unit its numbers have. Give it, as in unit: um "
                "(--unit um), or give the station table a gain or a unit column."
            )
            raise ZenchoError(Problem(message, Place(path)))
        steps = np.round(np.arange(stats.npts) * (SECOND_US / stats.sampling_rate))
        moved = np.full((stats.npts, 3), np.nan)
        moved[:, axis] = trace.data * (metres or np.nan)
        times = (stats.starttime.ns + 500) // 1000 + steps.astype(np.int64)
        yield Track(stats.station, times, moved, frame="miniSEED")
