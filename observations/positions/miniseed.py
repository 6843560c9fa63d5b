"""Displacements in miniSEED, whose channel codes end in E, N and Z."""

import io
import re
from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np

from zencho.core.compression import read_bytes
from zencho.core.errors import Place, Problem, ZenchoError
from zencho.observations.positions.track import PositionTrack
from zencho.observations.waveforms.standard import miniseed_reader, through_obspy, trace_start_us
from zencho.observations.waveforms.waveform import Waveform

_RECORD = re.compile(rb"[\d \0]{6}[DRQM][ \0][ -~]{12}[\0-\xff]{4}[\0-\x17]")
_AXES = {"E": 0, "N": 1, "Z": 2, "U": 2}
"""Other channels, such as LY1 and LYQ, hold errors and flags."""


def matches(head: bytes) -> bool:
    return bool(_RECORD.match(head)) and b"\0" in head[:128]


def tracks(
    path: Path, scale: float | None, by_station: Mapping[str, float]
) -> Iterator[PositionTrack]:
    """Yields a track for each trace. `scale`, or else `by_station`, gives the metres a count."""
    data = io.BytesIO(read_bytes(path))
    with through_obspy("obspy.io.mseed.core", "miniSEED", path):
        stream = miniseed_reader()(data)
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
        wave = Waveform(trace.id, trace_start_us(trace), stats.sampling_rate, trace.data)
        moved = np.full((stats.npts, 3), np.nan)
        moved[:, axis] = trace.data * (metres or np.nan)
        yield PositionTrack(stats.station, wave.times_us, moved, frame="miniSEED")
