"""Positions in a table: a row an epoch, or the channels of a series file."""

from collections.abc import Callable, Iterator
from datetime import tzinfo
from pathlib import Path

import numpy as np

from zencho.core.arrays import FloatArray
from zencho.core.errors import Place, Problem, ZenchoError
from zencho.observations.positions.columns import COMPONENT_NAMES, STATION_NAMES, metres, metres_in
from zencho.observations.positions.epochs import station_of
from zencho.observations.positions.source import PositionSource
from zencho.observations.positions.track import PositionTrack, earth_centred
from zencho.observations.series.reading import read_samples
from zencho.observations.series.source import SeriesOptions
from zencho.observations.sources import TableOptions
from zencho.observations.tables.files import open_table
from zencho.observations.tables.headings import Aliases
from zencho.observations.tables.positions import POSITION_NAMES, read_positions
from zencho.observations.tables.table import Table, TableRows
from zencho.observations.tables.times import TIME_NAMES, TimeReader, time_columns

_NAMES: Aliases = {
    **TIME_NAMES,
    **STATION_NAMES,
    **POSITION_NAMES,
    **COMPONENT_NAMES,
    "height": ("h", "ellipsoidal_height", "elevation", "楕円体高"),
    **{axis: (f"{axis}_ecef", f"ecef_{axis}") for axis in "xyz"},
    "channel": (),
    "value": (),
}
_SUFFIXES = {"e": 0, "n": 1, "u": 2}


def tracks(
    path: Path, source: PositionSource, zone: tzinfo, zone_assumed: Callable[[Path], None]
) -> Iterator[PositionTrack]:
    table = open_table(path, source, _NAMES)
    if table.find("channel") or any(column.name.endswith(".e") for column in table.columns):
        yield from _of_channels(path, source, zone, zone_assumed)
        return
    times, rows = TimeReader(table, zone), table.read()
    time_us = times.read(rows)
    values, is_local = _coordinates(table, rows, source)
    if times.used_default_zone:
        zone_assumed(path)
    places = np.full((len(rows), 2), np.nan)
    if is_local and (latitude := table.find("latitude")):
        places = np.stack(read_positions(rows, latitude, table.require("longitude")), axis=-1)
    names = rows.text(table.find("station"), required=True)
    stations, owners, counts = np.unique(names, return_inverse=True, return_counts=True)
    groups = np.split(np.argsort(owners, kind="stable"), counts.cumsum())
    for name, group in zip(stations, groups, strict=False):
        station = source.station or name or station_of(path)
        if source.station and len(stations) > 1:
            raise table.error("this table names its own stations. Remove station:.")
        if is_local:
            north, east = places[group[0]].tolist()
            yield PositionTrack(
                station, time_us[group], values[group], north, east, frame="a table"
            )
        elif np.isfinite(values[group]).all(axis=1).any():
            yield PositionTrack.from_earth_centred(
                station, time_us[group], values[group], "coordinates"
            )


def has_epochs(path: Path) -> bool:
    """Whether it has times, and several rows for a station: offsets may carry a date too."""
    table = open_table(path, None, _NAMES)
    rows = next(table.pieces(), None) if time_columns(table) else None
    return rows is not None and 2 * len(rows.distinct(table.find("station"))[1]) < len(rows)


def _coordinates(table: Table, rows: TableRows, source: PositionSource) -> tuple[FloatArray, bool]:
    """Returns coordinates in metres, and whether they are local rather than earth-centred."""
    if east := table.find("east"):
        columns = (east, table.require("north"), table.find("up"))
        parts = [metres(rows, c, source.unit or "") if c else rows.numbers(None) for c in columns]
        return np.stack(parts, axis=-1), True
    if x := table.find("x"):
        xyz = np.stack([metres(rows, table.require(axis), "m") for axis in "xyz"], axis=-1)
        off = np.abs(np.linalg.norm(xyz, axis=1) - 6.37e6) > 5e4
        rows.refuse(off, x, "is not earth-centred. Head local axes east_m, north_m and up_m.")
        return xyz, False
    if latitude := table.find("latitude"):
        angles = read_positions(rows, latitude, table.require("longitude"), required=False)
        height = metres(rows, table.require("height"), "m")
        return earth_centred(np.stack([*angles, height], axis=-1)).reshape(-1, 3), False
    raise table.lacks("east", "Or give latitude, longitude and height, or x, y and z.")


def _of_channels(
    path: Path, source: PositionSource, zone: tzinfo, zone_assumed: Callable[[Path], None]
) -> Iterator[PositionTrack]:
    """Reads channels STATION.e, .n and .u, as `zencho convert` prints them. Default unit: mm."""
    options = SeriesOptions.model_construct(
        **{name: getattr(source, name) for name in TableOptions.model_fields}
    )
    for samples in read_samples(path, options, zone):
        if samples.zone_assumed:
            zone_assumed(path)
        for channel, trace in samples.traces():
            station, _, suffix = channel.id.rpartition(".")
            try:
                axis, scale = _SUFFIXES[suffix], metres_in(channel.unit or source.unit or "mm")
            except (KeyError, ValueError):
                message = (
                    f'"{channel.id}" is not a displacement named STATION.e, STATION.n or '
                    "STATION.u. Rename it, or keep it in another file."
                )
                raise ZenchoError(Problem(message, Place(path))) from None
            moved = np.full((len(trace), 3), np.nan)
            moved[:, axis] = scale * trace.value
            yield PositionTrack(station, trace.time_us, moved, frame="a table", rough=~trace.usable)
