"""Stations from StationXML, dataless SEED, a WIN channel table, NonLinLoc's lines, or a table."""

import io
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from zencho.core.arrays import FloatArray
from zencho.core.compression import first_block, read_bytes
from zencho.core.errors import Place, Problem, Warn, ZenchoError, unheard
from zencho.core.text import read_text
from zencho.observations.positions.columns import STATION_NAMES
from zencho.observations.series.reading import text_head
from zencho.observations.sources import find_files
from zencho.observations.tables.files import Record, open_table, table_of_records
from zencho.observations.tables.headings import Aliases
from zencho.observations.tables.positions import POSITION_NAMES, read_positions
from zencho.observations.tables.table import Table
from zencho.observations.waveforms.standard import through_obspy
from zencho.observations.waveforms.stations import (
    ALWAYS,
    Response,
    SeismicChannel,
    Station,
    Stations,
    seed_channel,
    split_label,
    win_component,
)
from zencho.observations.waveforms.waveform import Span
from zencho.observations.waveforms.win_table import WinChannel, read_win_table

_NAMES: Aliases = {
    **STATION_NAMES,
    **POSITION_NAMES,
    "network": ("net",),
    "elevation": ("elev", "height", "altitude", "alt", "標高"),
}
_WIN_LINE = re.compile(r"^ *[0-9A-Fa-f]{4}\s+\d\s+\d+\s+[^\s,;]+(\s+\S+){9}", re.M)
_NONLINLOC_LINE = re.compile(r"^\s*(GTSRCE|LOCSRCE)\s", re.M)
_DATALESS = re.compile(rb"\d{6}V 0")
_ACCELERATION = ("m/s/s", "m/s**2", "m/s^2", "m/s2")
_METRES = {"": 1.0, "c": 1e-2, "m": 1e-3, "u": 1e-6, "n": 1e-9}
_UNIT = re.compile(r"([cmun]?)m(/s(?:ec)?(/s|\*\*2|\^2|2)?)?")
_SAMPLED_HZ = np.geomspace(0.005, 500, 500)


def read_stations(paths: Iterable[Path], warn: Warn = unheard) -> Stations:
    """Reads the stations of files or patterns. Of two places for a station, the first stands.

    `warn` hears of a faulty response, when that is first used.
    """
    known = Stations()
    for pattern in paths:
        if not (files := find_files(pattern)):
            raise ZenchoError(Problem("no file matches this.", Place(pattern)))
        for path in files:
            count = len(known.stations)
            _read(path, known, warn)
            if len(known.stations) == count:
                message = "this gives the place of no station. Add latitudes and longitudes."
                raise ZenchoError(Problem(message, Place(path)))
    return _with_unique_codes(known)


def _read(path: Path, known: Stations, warn: Warn) -> None:
    if _DATALESS.match(first_block(path)):
        _inventory(path, "SEED", "dataless SEED", known, warn)
    elif (head := text_head(path)).lstrip().startswith("<"):
        if "FDSNStationXML" not in head or "<!DOCTYPE" in head:
            message = "this XML is not plain StationXML. Export the stations as that, or as CSV."
            raise ZenchoError(Problem(message, Place(path)))
        _inventory(path, "STATIONXML", "StationXML", known, warn)
    elif _WIN_LINE.search(head):
        _win(path, known)
    elif _NONLINLOC_LINE.search(head):
        headings = "station", "latitude", "longitude", "elevation (km)"
        known.stations += _stations_in(table_of_records(path, headings, _nonlinloc(path)))
    else:
        known.stations += _stations_in(open_table(path, None, _NAMES))


def _with_unique_codes(known: Stations) -> Stations:
    """Puts the network in front of each station code that two networks share."""
    networks: dict[str, set[str]] = {}
    for station in known.stations:
        networks.setdefault(station.code, set()).update(filter(None, [station.network]))

    def named(station: Station) -> Station:
        shared = station.network and len(networks[station.code]) > 1
        return replace(station, code=f"{station.network}.{station.code}") if shared else station

    channels = {
        name: [replace(epoch, station=named(epoch.station)) for epoch in epochs]
        for name, epochs in known.channels.items()
    }
    return Stations([*map(named, known.stations)], channels, known.others)


def _stations_in(table: Table) -> list[Station]:
    names = "station", "latitude", "longitude"
    station, latitude, longitude = table.require_all(names, f"{','.join(names)},elevation_m")
    rows, elevation = table.read(), table.find("elevation")
    metres = np.nan_to_num(rows.numbers(elevation))
    if elevation:
        if (unit := elevation.unit.lower()) not in ("", "m", "km", "metres", "meters"):
            raise table.error(f'"{elevation.unit}" is no unit for the elevation. Give it in m.')
        metres *= 1000 if unit == "km" else 1
        rows.refuse(np.abs(metres) > 11_000, elevation, "is not on the Earth. Give it in metres.")
    codes, networks = rows.text(station, required=True), rows.text(table.find("network"))
    places = np.column_stack([*read_positions(rows, latitude, longitude), metres]).tolist()
    stations: dict[tuple[str, str], Station] = {}
    for row, (code, (north, east, up)) in enumerate(zip(codes, places, strict=True)):
        site = Station(code, north, east, up, networks[row] or split_label(code)[0])
        first = stations.setdefault((site.network, site.code), site)
        if abs(first.latitude - site.latitude) + abs(first.longitude - site.longitude) > 0.002:
            raise rows.bad_cell(row, station, "is listed at two places. Keep one of them.")
    return list(stations.values())


def _nonlinloc(path: Path) -> Iterator[Record]:
    for number, line in enumerate(read_text(path).split("\n"), 1):
        if _NONLINLOC_LINE.match(line):
            try:
                _, label, form, latitude, longitude, depth, elevation, *_ = line.split()
                if form != "LATLON":
                    raise ValueError
                yield number, (label, latitude, longitude, str(float(elevation) - float(depth)))
            except ValueError:
                message = "write it as GTSRCE label LATLON latitude longitude depth elevation."
                raise ZenchoError(Problem(message, Place(path, number, 0, line))) from None


def _win(path: Path, known: Stations) -> None:
    for number, entry in read_win_table(path).items():
        named = win_component(entry.component)
        if not named or entry.unit.lower() not in ("m/s", *_ACCELERATION):
            known.others.add(number)
        elif entry.latitude is not None and entry.longitude is not None:
            corrections = entry.p_correction_s, entry.s_correction_s
            place = entry.latitude, entry.longitude, entry.height_m or 0.0
            network, code = split_label(entry.station)
            station = Station(entry.station, *place, network, *corrections)
            known.stations += [station] * (station not in known.stations)
            channel = SeismicChannel(
                station,
                f"{network}.{code}..{entry.component}",
                *named,
                is_accelerometer=entry.unit.lower() in _ACCELERATION,
                sign=1 if entry.per_count > 0 else -1,
                response=partial(_pendulum, entry),
            )
            known.channels[number] = [channel]


def _pendulum(channel: WinChannel, hz: FloatArray) -> NDArray[np.complex128]:
    s = 2j * np.pi * hz
    if channel.unit.lower() in _ACCELERATION:
        return np.asarray(s / channel.per_count)
    natural = 2 * np.pi / channel.period_s if channel.period_s > 0 else 0
    gain = s**2 / (s**2 + 2 * channel.damping * natural * s + natural**2)
    return np.asarray(gain / channel.per_count)


def _inventory(path: Path, kind: str, what: str, known: Stations, warn: Warn) -> None:
    with through_obspy("obspy", what, path) as obspy:
        for network in obspy.read_inventory(io.BytesIO(read_bytes(path)), kind):
            for site in network:
                place = float(site.latitude), float(site.longitude), float(site.elevation)
                station = Station(site.code, *place, network.code, span_us=_span(site))
                known.stations.append(station)
                for entry in site:
                    name = f"{network.code}.{site.code}.{entry.location_code}.{entry.code}"
                    if channel := seed_channel(station, name):
                        epoch = _described(channel, entry, path, warn)
                        known.channels.setdefault(name, []).append(epoch)


def _described(channel: SeismicChannel, entry: Any, path: Path, warn: Warn) -> SeismicChannel:
    message = f"the response of {channel.name} cannot be evaluated, and is not used."
    faulty = partial(warn, Problem(f"{message} Mend its stages.", Place(path)))
    gain = entry.response and entry.response.instrument_sensitivity
    unit = gain and gain.value and _UNIT.fullmatch(str(gain.input_units).lower())
    sign = -1 if (entry.dip or 0) > 45 else 1
    return replace(
        channel,
        # The elevation of a channel is its sensor's, which may be down a borehole.
        station=replace(channel.station, elevation_m=float(entry.elevation)),
        sign=-sign if unit and gain.value < 0 else sign,
        response=_response(entry.response, unit, faulty) if unit else None,
        span_us=_span(entry),
    )


def _response(stages: Any, unit: re.Match[str], faulty: Callable[[], None]) -> Response:
    if not stages.response_stages:
        power = bool(unit[2]) + bool(unit[3]) - 1
        gain = float(stages.instrument_sensitivity.value) / _METRES[unit[1]]
        return lambda hz: np.asarray(gain * (2j * np.pi * hz) ** power)

    @cache  # Evaluating the stages takes far longer than the rest of an event's work on a channel.
    def sampled() -> NDArray[np.complex128]:
        try:
            with through_obspy("obspy", "response", Path()):
                values = stages.get_evalresp_response_for_frequencies(
                    _SAMPLED_HZ, "VEL", hide_sensitivity_mismatch_warning=True
                )
        except ZenchoError:
            values = np.zeros(1)
        if not 0 < np.abs(values).max() < np.inf:
            faulty()
            return np.full(len(_SAMPLED_HZ), np.nan, complex)
        return np.asarray(np.log(np.abs(values) + 1e-300) + 1j * np.unwrap(np.angle(values)))

    return lambda hz: np.asarray(np.exp(np.interp(np.log(hz), np.log(_SAMPLED_HZ), sampled())))


def _span(entry: Any) -> Span:
    start, end = entry.start_date, entry.end_date
    return start.ns // 1000 if start else ALWAYS[0], end.ns // 1000 if end else ALWAYS[1]
