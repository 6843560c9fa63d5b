"""Positions at many epochs a day in the layout of GSI's daily POS files."""

import math
import re
from collections.abc import Iterator
from datetime import UTC
from pathlib import Path

from zencho.observations.positions.epochs import Epochs, data_lines, station_of
from zencho.observations.positions.track import PositionTrack
from zencho.observations.series.formats.geonet import ROW_CONTENTS, read_header
from zencho.observations.series.samples import Samples
from zencho.observations.series.source import SeriesOptions
from zencho.observations.tables.instants import to_utc

_ROW = re.compile(
    r"^[ \t]*(\d{4}[ /]+\d\d?[ /]+\d\d?) +(\d\d?:\d\d:[\d.]+)([ \t]+[-+]?\d[\d.E+-]+){6}",
    re.MULTILINE | re.IGNORECASE,
)
_DAILY = "12:00:00"


def matches(head: str) -> bool:
    """Whether the first lines are of this format. Daily solutions, all at noon, are not."""
    rows = _ROW.findall(head)
    return any(clock != _DAILY for _, clock, _ in rows) and ("+DATA" in head or _is_bare(head))


def read(text: str, path: Path, options: SeriesOptions) -> Iterator[Samples]:
    return (track.samples() for track in tracks(text, path, options))


def tracks(text: str, path: Path, options: SeriesOptions) -> Iterator[PositionTrack]:
    header, _, body = text.rpartition("+DATA")
    station, frame = read_header(header)
    if lines := data_lines(body, ("*", "#", "-DATA"), header.count("\n") + 1):
        epochs = Epochs(path, lines, 12, ROW_CONTENTS)
        station = options.station or station or station_of(path)
        time_us = to_utc(epochs.calendar_us(), options.timezone or UTC)
        xyz_m = epochs.on_earth(epochs.numbers[:, 6:9])
        yield PositionTrack.from_earth_centred(station, time_us, xyz_m, frame)


def _is_bare(head: str) -> bool:
    """Whether it has rows and no header, and the first gives a place on the Earth's surface."""
    lines = data_lines(head, ("*", "#"))
    if not lines or not _ROW.match(lines[0][1]):
        return False
    try:
        return 6.3e6 < math.hypot(*map(float, lines[0][1].split(":")[2].split()[1:4])) < 6.4e6
    except ValueError:
        return False
