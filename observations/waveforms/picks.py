"""Arrival times, and their files: NonLinLoc's, QuakeML, or a table."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, tzinfo
from pathlib import Path
from typing import Literal

import numpy as np

from zencho.core.compression import read_blocks
from zencho.core.errors import Place, Problem, Warn, ZenchoError
from zencho.core.text import read_text
from zencho.observations.catalogs.quakeml import Element, event_elements
from zencho.observations.positions.columns import STATION_NAMES
from zencho.observations.series.reading import text_head
from zencho.observations.tables.files import Record, open_table, table_of_records
from zencho.observations.tables.headings import Aliases
from zencho.observations.tables.times import TIME_NAMES, TimeReader
from zencho.observations.waveforms.stations import Station, Stations

Phase = Literal["P", "S"]
RANK_ERRORS_S = (0.05, 0.1, 0.2, 0.4)
"""The standard error of a pick of each rank, from 0, the best, to 3. Rank 4 is not used."""
UNUSED = len(RANK_ERRORS_S)

_NAMES: Aliases = {
    **STATION_NAMES,
    **TIME_NAMES,
    "phase": ("phase_hint", "phase_type", "相"),
    "event": ("event_id", "evid"),
    "network": ("net",),
    "error": ("uncertainty", "sigma"),
    "rank": (),
    "first_motion": ("polarity", "初動"),
}
_FIRST_ARRIVAL = re.compile(r"[IE]?([PS])[gnb*1]?|([ps])|([PS])[GNB]")
_MOTIONS = {
    **dict.fromkeys(("u", "c", "+", "1", "+1", "up", "positive"), 1),
    **dict.fromkeys(("d", "-", "-1", "down", "negative"), -1),
}
_NO_MOTION = ("", "0", "-0", "?", ".", "undecidable")
_NONLINLOC_LINE = re.compile(r"^\s*(\S+\s+){6}\d{8}\s+\d{1,4}\s+\S+\s+GAU\s", re.M)
_HEADINGS = ("event", "station", "phase", "time", "error", "first_motion", "rank")


@dataclass(frozen=True)
class Pick:
    station: Station
    phase: Phase
    time_us: int
    error_s: float
    rank: int
    first_motion: int = 0
    """1 is up, −1 is down, and 0 is unread."""
    channel: str = ""
    """As NETWORK.STATION.LOCATION.CHANNEL, if it is known."""


@dataclass(frozen=True)
class PickFile:
    events: list[list[Pick]]
    loose: list[Pick]
    """The picks that the file assigns to no event."""
    zone_assumed: bool


def read_picks(path: Path, stations: Stations, zone: tzinfo, warn: Warn) -> PickFile:
    """Reads the first P and S arrivals. `zone` is for a table whose times carry none."""
    if (head := text_head(path)).lstrip().startswith("<"):
        table, format_zone = table_of_records(path, _HEADINGS, _quakeml(path)), UTC
    elif _NONLINLOC_LINE.search(head):
        table, format_zone = table_of_records(path, _HEADINGS, _nonlinloc(path)), UTC
    else:
        table, format_zone = open_table(path, None, _NAMES), None
    times = TimeReader(table, zone, format_zone=format_zone)
    station, phase = table.require_all(("station", "phase"), "station,phase,time")
    rows = table.read()
    error, rank, motion = map(table.find, ("error", "rank", "first_motion"))
    errors, ranks = rows.numbers(error), rows.numbers(rank)
    motions = rows.text(motion, tidy=str.lower)
    errors /= 1000 if error and error.unit == "ms" else 1
    rows.refuse(errors < 0, error, "is below zero. Give it in seconds.")
    odd = ~np.isnan(ranks) & ~np.isin(ranks, range(UNUSED + 1))
    rows.refuse(odd, rank, "is not from 0, the best, to 4, which is not used.")
    rows.refuse(~np.isin(motions, [*_MOTIONS, *_NO_MOTION]), motion, "is not U or D.")
    events: dict[str, list[Pick]] = {}
    unknown: dict[str, int] = {}
    later: dict[str, int] = {}
    networks, names = rows.text(table.find("network")), rows.text(table.find("event"))
    codes, phases = rows.text(station, required=True), rows.text(phase, required=True)
    for row, time_us in enumerate(times.read(rows).tolist()):
        label = f"{networks[row]}.{codes[row]}" if networks[row] else codes[row]
        if not (match := _FIRST_ARRIVAL.fullmatch(phases[row])):
            later.setdefault(phases[row] or "?", row)
        elif not (site := stations.station(label, time_us)):
            unknown.setdefault(label, row)
        else:
            kind: Phase = "P" if match[match.lastindex or 0].upper() == "P" else "S"
            quality = _quality(float(errors[row]), float(ranks[row]), kind)
            pick = Pick(site, kind, time_us, *quality, _MOTIONS.get(motions[row], 0))
            events.setdefault(names[row], []).append(pick)
    for left, why in ((unknown, "at stations that are not listed"), (later, "of other phases")):
        if left:
            message = f"picks {why} are left out: {', '.join(left)}."
            warn(Problem(message, Place(table.path, int(rows.lines[min(left.values())]))))
    if not len(rows):
        raise table.error("there is no pick in this file.")
    for note in table.notes:
        warn(note)
    loose = events.pop("", [])
    return PickFile(list(events.values()), loose, times.used_default_zone)


def _quality(error_s: float, rank: float, phase: Phase) -> tuple[float, int]:
    """Returns a pick's error and rank, deriving each from the other if only one is given."""
    if np.isnan(rank) and error_s > 0:
        rank = int(np.searchsorted(RANK_ERRORS_S[:-1], error_s))
    elif np.isnan(rank):
        rank = 2 if phase == "S" else 1
    return error_s if error_s > 0 else RANK_ERRORS_S[min(int(rank), UNUSED - 1)], int(rank)


def _nonlinloc(path: Path) -> Iterator[Record]:
    """Reads NonLinLoc's picks. An empty line ends an event, and seconds may run past 60."""
    event = 0
    for number, line in enumerate(read_text(path).split("\n"), 1):
        cells = line.partition(">")[0].split()
        event += not cells
        if not cells or cells[0].startswith(("#", "PUBLIC_ID")):
            continue
        try:
            minute = datetime.strptime(f"{cells[6]} {cells[7]:0>4}", "%Y%m%d %H%M")
            time = (minute + timedelta(seconds=float(cells[8]))).isoformat("T", "microseconds")
            rank = str(UNUSED) if len(cells) > 14 and float(cells[14]) == 0 else ""
            motion = cells[5] if cells[5].lower() in _MOTIONS else ""
            yield number, (str(event), cells[0], cells[4], time, cells[10], motion, rank)
        except (ValueError, IndexError, OverflowError):
            message = (
                "a pick needs station, instrument, component, onset, phase, first motion, "
                "yyyymmdd, hhmm, seconds, GAU and its error."
            )
            raise ZenchoError(Problem(message, Place(path, number, 0, line))) from None


def _quakeml(path: Path) -> Iterator[Record]:
    def text(parent: Element, *names: str) -> str:
        return (parent.findtext("/".join(f"{{*}}{name}" for name in names)) or "").strip()

    for number, event in enumerate(event_elements(read_blocks(path), path, None)):
        phases = {
            text(arrival, "pickID"): text(arrival, "phase") for arrival in event.iter("{*}arrival")
        }
        for pick in event.iterchildren("{*}pick"):
            stream = next(pick.iterchildren("{*}waveformID"), pick)
            label = ".".join(filter(None, map(stream.get, ("networkCode", "stationCode"))))
            phase = phases.get(pick.get("publicID", "")) or text(pick, "phaseHint") or "?"
            rank = str(UNUSED) if text(pick, "evaluationStatus") == "rejected" else ""
            time = text(pick, "time", "value"), text(pick, "time", "uncertainty")
            cells = str(number), label, phase, *time, text(pick, "polarity"), rank
            yield pick.sourceline or 0, cells
