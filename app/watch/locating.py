"""The job that turns the files under `waveforms:` into events, and keeps them up to date.

Whatever span of time has new samples is located again, so files may come late and in any order.
An event keeps its id from its quick solution on. The events are a catalogue like any other, a file
for each day, which comes after those under `catalog:` and so gives way to them.
"""

import csv
import io
import json
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import UTC, timedelta, tzinfo
from pathlib import Path

from zencho.core.durable import write_durably
from zencho.core.errors import Place, Problem, ZenchoError
from zencho.core.hours import SECOND_US, format_compact, format_instant, to_us
from zencho.core.options import parse_instant
from zencho.engine.definition.project import Project
from zencho.engine.definition.schema import LOCATED, Waveforms
from zencho.observations.catalog import NOT_EXISTING
from zencho.observations.sources import find_files
from zencho.observations.waveforms.files import Part, WaveformFile, index_file, waveform_files
from zencho.observations.waveforms.station_files import read_stations
from zencho.observations.waveforms.stations import Stations
from zencho.observations.waveforms.velocity_model import VelocityModel, read_model
from zencho.observations.waveforms.waveform import Span, united
from zencho.processors.location.event import Event
from zencho.processors.location.hypocentre import Hypocentre, from_p_alone
from zencho.processors.location.locator import SAME_US, TAIL_US, DataPiece, Locator, pieces
from zencho.reports.i18n.language import Language
from zencho.reports.sources.located import CATALOG_COLUMNS, catalog_row, instant
from zencho.reports.sources.publishing import feature, publish, withdraw
from zencho.reports.sources.quakeml import quakeml
from zencho.watch.cycle import Cycle

Row = dict[str, str]

_AUTOMATIC_AFTER_US = 60 * SECOND_US
"""An automatic solution needs this much data after the origin. By then S has reached 200 km."""
_PATIENCE_US = 300 * SECOND_US
"""After this long by the clock, a quick event is finished with the data that there are."""
_REVISED_US = 10 * SECOND_US
"""How far the origin of one event may move between its solutions."""
_GROWING_S = 120
_kept: dict[Path, tuple[object, Stations, VelocityModel]] = {}
"""Each project's stations and model with their files' stamps. Reading responses takes seconds."""


@dataclass
class _State:
    zone: str
    files: dict[str, WaveformFile] = field(default_factory=dict)
    stamps: dict[str, list[int]] = field(default_factory=dict)
    due: list[Span] = field(default_factory=list)
    """The origin times that are yet to be gone through."""
    quick: list[int] = field(default_factory=list)
    """The origins of the events that wait for their automatic solution."""
    newest_us: int | None = None

    @classmethod
    def read(cls, path: Path, zone: tzinfo) -> "_State":
        with suppress(FileNotFoundError, ValueError):  # All of it can be made again.
            data = json.loads(path.read_bytes())
            for name, (kind, rows, seal) in data["files"].items():
                parts = [Part(start, end, [*map(tuple, held)]) for start, end, held in rows]
                data["files"][name] = WaveformFile(Path(name), kind, parts, seal)
            if data["zone"] == str(zone):
                return cls(**data | {"due": [*map(tuple, data["due"])]})
        return cls(str(zone))

    def write(self, path: Path) -> None:
        files = {
            name: (file.format, [(p.start, p.end, p.spans_us) for p in file.parts], file.seal)
            for name, file in self.files.items()
        }
        write_durably(path, json.dumps(vars(self) | {"files": files}).encode())


def locate_events(cycle: Cycle, options: Waveforms) -> None:
    path = cycle.project.folder / LOCATED / "index.json"
    zone = options.timezone or cycle.project.settings.timezone
    state = _State.read(path, zone)
    changed = _scan(cycle, options, state, zone)
    overdue = [origin_us for origin_us in state.quick if cycle.now_us - origin_us >= _PATIENCE_US]
    state.due = united([*state.due, *((at - SAME_US, at + SAME_US) for at in overdue)])
    if changed:
        state.write(path)
    if state.due:
        stations, model = _metadata(cycle, options)
        locator = Locator(list(state.files.values()), stations, model, zone, cycle.warn)
        _work_off(cycle, locator, state, path)
    _check_flow(cycle, options, state)


def _work_off(cycle: Cycle, locator: Locator, state: _State, path: Path) -> None:
    """Locates each piece that is due. One that fails stays due, and holds up no other."""
    waiting, faults = list(pieces(state.due)), {}
    while waiting:
        span = waiting.pop(0)
        try:
            _revise(cycle, locator.piece(span), state)
        except Exception as error:
            faults[span] = error
        state.due = united([*faults, *waiting])
        state.write(path)
    if problem := locator.unplaced_problem():
        cycle.warn(problem)
    if faults:
        raise next(iter(faults.values()))


def _scan(cycle: Cycle, options: Waveforms, state: _State, zone: tzinfo) -> bool:
    """Indexes what is new, and says whether anything was."""
    stamps: dict[str, list[int]] = {}
    ours = set(_metadata_files(options))
    for path in (path for path in waveform_files(options.path) if path not in ours):
        try:
            status, name = path.stat(), str(path)
            growing = abs(cycle.now_us / SECOND_US - status.st_mtime) < _GROWING_S
            stamps[name] = [status.st_size, status.st_mtime_ns]
            if state.stamps.get(name) != stamps[name] and status.st_size:
                known = state.files.pop(name, None)
                state.files[name], new = index_file(path, zone, cycle.warn, known, growing)
                state.due += [(start - TAIL_US, end) for start, end in new]
        except FileNotFoundError:
            continue  # It was rotated away just now.
        except ZenchoError as error:
            cycle.warn(Problem(f"{error.problems[0].message} It is left out.", Place(path)))
    changed, state.stamps = stamps != state.stamps, stamps
    state.files = {name: file for name, file in state.files.items() if name in stamps}
    return changed


def _metadata_files(options: Waveforms) -> list[Path]:
    return [path for name in (*options.stations, options.model) for path in find_files(name)]


def _metadata(cycle: Cycle, options: Waveforms) -> tuple[Stations, VelocityModel]:
    folder, paths = cycle.project.folder, _metadata_files(options)
    stamp = [(path, path.stat().st_mtime_ns, path.stat().st_size) for path in paths]
    if folder not in _kept or _kept[folder][0] != stamp:
        stations = read_stations(options.stations, cycle.warn)
        _kept[folder] = stamp, stations, read_model(options.model)
    return _kept[folder][1:]


def _check_flow(cycle: Cycle, options: Waveforms, state: _State) -> None:
    """Raises if waveforms have stopped, which must not pass for a lack of earthquakes."""
    limit = timedelta(minutes=15) if options.silent_after == "auto" else options.silent_after
    if not isinstance(limit, timedelta):
        return
    if state.newest_us is None or cycle.now_us - state.newest_us > to_us(limit):
        since = f" since {format_instant(state.newest_us)}" if state.newest_us else ""
        raise ZenchoError(
            f"fewer than three listed stations have sent waveforms to {options.path}{since}, "
            "so no earthquake can be located. Check the feed, the stations and the timezone."
        )


def _revise(cycle: Cycle, piece: DataPiece, state: _State) -> None:
    start_us, end_us = piece.span_us
    folder = cycle.project.folder / LOCATED
    margin_us = 2 * _REVISED_US
    dates = {format_compact(at)[:8] for at in (start_us - margin_us, end_us + margin_us)}
    days = {date: _read_day(folder / f"{date}.csv") for date in dates}
    old = {name: row for rows in days.values() for name, row in rows.items()}
    horizon_us = piece.horizon_us
    if horizon_us and horizon_us < cycle.now_us + _PATIENCE_US:
        state.newest_us = max(state.newest_us or horizon_us, horizon_us)
    state.quick = [origin_us for origin_us in state.quick if not start_us <= origin_us < end_us]
    rows: dict[str, Row] = {}
    names = _names(piece.hypocentres, old.values())
    for hypocentre, name in zip(piece.hypocentres, names, strict=True):
        before = old.pop(name, None)
        if hypocentre in piece.within or (before and start_us <= _origin_us(before) < end_us):
            is_settled = bool(before and before["status"] == "automatic")
            event = _event(hypocentre, piece, cycle.now_us, is_settled)
            event = replace(event, id=name) if name else event.apart_from({*rows, *old})
            state.quick += [hypocentre.origin_us] * (event.status == "quick")
            rows[event.id] = catalog_row(event)
            if not before or rows[event.id] != before | {"updated": ""}:
                _publish(cycle.project, event, piece)
    for name, row in old.items():
        if start_us <= (at := _origin_us(row)) < end_us and piece.would_show(at):
            rows[name] = row | {"type": NOT_EXISTING, "updated": ""}
            withdraw(cycle.project.folder, name, ("html", "xml"))
    for date, held in days.items():
        _write_day(folder / f"{date}.csv", held, rows, cycle.now_us)


def _names(hypocentres: Sequence[Hypocentre], rows: Iterable[Row]) -> list[str]:
    """Returns the id of each hypocentre's earlier solution, or "". The nearest pair up first."""
    pairs = sorted(
        (abs(hypocentre.origin_us - at), number, name)
        for name, at in ((row["id"], _origin_us(row)) for row in rows)
        for number, hypocentre in enumerate(hypocentres)
        if abs(hypocentre.origin_us - at) <= _REVISED_US
    )
    names = [""] * len(hypocentres)
    for _, number, name in pairs:
        if not names[number] and name not in names:
            names[number] = name
    return names


def _event(hypocentre: Hypocentre, piece: DataPiece, now_us: int, is_settled: bool) -> Event:
    is_whole = (piece.horizon_us or 0) >= hypocentre.origin_us + _AUTOMATIC_AFTER_US
    is_late = now_us - hypocentre.origin_us >= _PATIENCE_US
    if is_settled or is_whole or is_late:
        return piece.event(hypocentre, hypocentre, "automatic")
    # With P at three stations only, S has to serve even now.
    return piece.event(hypocentre, from_p_alone(hypocentre, piece.model) or hypocentre, "quick")


def _origin_us(row: Row) -> int:
    return parse_instant(row["time"], UTC)


def _read_day(path: Path) -> dict[str, Row]:
    text = path.read_text(encoding="utf-8") if path.exists() else ""
    return {row["id"]: row for row in csv.DictReader(io.StringIO(text))}


def _write_day(path: Path, held: dict[str, Row], rows: dict[str, Row], now_us: int) -> None:
    """Updates a day's file with the changed `rows` whose ids are of that day."""
    new = {
        name: row | {"updated": instant(now_us)}
        for name, row in rows.items()
        if name.startswith(path.stem) and row != held.get(name, {}) | {"updated": ""}
    }
    if new or not path.exists():
        out = io.StringIO()
        writer = csv.DictWriter(out, CATALOG_COLUMNS, lineterminator="\n")
        writer.writeheader()
        writer.writerows(sorted((held | new).values(), key=_origin_us))
        write_durably(path, out.getvalue().encode())


def _publish(project: Project, event: Event, piece: DataPiece) -> None:
    from zencho.reports.sources.event_page import event_page

    language = Language(project.settings.language)
    page = event_page(event, piece, language, project.display_zone, project.name)
    place, size, stars = event.hypocentre, event.magnitude, []
    if size and size.value >= project.settings.watch.magnitude:
        about = {"time": instant(place.origin_us), "label": f"ML {size.value:.1f}"}
        stars = [feature("Point", [place.longitude, place.latitude], **about, kind=event.status)]
    publish(project.folder, event.id, {"html": page.encode(), "xml": quakeml([event])}, stars)
