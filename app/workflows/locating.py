"""The work of `zencho locate`."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import tzinfo
from functools import cache
from pathlib import Path

import click

from zencho.commands.options import zone_of
from zencho.commands.terminal import print_json, progress, warn, warn_of_utc
from zencho.core.durable import write_durably
from zencho.core.errors import Place, Problem, ZenchoError
from zencho.core.hours import to_datetime
from zencho.observations.series.reading import text_head
from zencho.observations.sources import find_files
from zencho.observations.waveforms.files import (
    WaveformFile,
    covered,
    index_file,
    waveform_files,
    waveform_format,
)
from zencho.observations.waveforms.picks import read_picks
from zencho.observations.waveforms.station_files import read_stations
from zencho.observations.waveforms.velocity_model import read_model
from zencho.processors.location.detection import associate
from zencho.processors.location.event import Event, Status, measure
from zencho.processors.location.hypocentre import (
    Hypocentre,
    fit_hypocentre,
    from_p_alone,
)
from zencho.processors.location.locator import Locator, Piece, is_same, pieces
from zencho.reports.sources.located import event_data, event_lines
from zencho.reports.sources.quakeml import quakeml

_OF_PICKS = re.compile(r"\bphase|\sGAU\s|quakeml", re.IGNORECASE)


@dataclass(frozen=True)
class Request:
    waveforms: Sequence[Path]
    stations: Sequence[Path]
    model: Path
    picks: Sequence[Path]
    timezone: str | None
    quick: bool
    out: Path | None
    pages: Path | None
    language: str
    as_json: bool


def locate_and_print(request: Request) -> None:
    zone = zone_of(request.timezone)
    stations, model = read_stations(request.stations, warn), read_model(request.model)
    files, pick_files = _sorted_out(request, zone)
    locator = Locator(files, stations, model, zone, cache(warn))  # Pieces overlap.
    events: list[Event] = []
    for piece in _given(pick_files, locator, request) if pick_files else _detected(locator):
        before = [] if pick_files else [one.hypocentre for one in events[-3:]]
        for found in piece.own:
            if not any(is_same(found, one) for one in before):
                events += _finished(found, piece, locator, request, {one.id for one in events})
        del piece  # Or two would be in memory at once.
    if files and not pick_files:
        locator.require_stations()
    for problem in filter(None, (locator.unplaced_problem(), locator.gap_problem())):
        warn(problem)
    if request.out:
        write_durably(request.out, quakeml(events))
    if request.as_json:
        print_json({"events": [*map(event_data, events)]})
    else:
        click.echo("\n".join(event_lines(events)))


def _sorted_out(request: Request, zone: tzinfo) -> tuple[list[WaveformFile], list[Path]]:
    """The waveforms, and the files of picks, which may be named among them."""
    files, picks, others = [], list(request.picks), []
    unread: list[Problem] = []
    own = {path.resolve() for one in (*request.stations, request.model) for path in find_files(one)}
    for pattern in request.waveforms:
        paths = waveform_files(pattern)
        if not paths:
            raise ZenchoError(Problem("no file matches this.", Place(pattern)))
        for path in (path for path in paths if path.resolve() not in own):
            try:
                kind = waveform_format(path)
            except ZenchoError as error:  # Such as the archive that the folder was unpacked from.
                if path == pattern:
                    raise
                unread += error.problems
                continue
            if kind:
                files.append(index_file(path, zone, warn)[0])
            elif path == pattern and _holds_picks(path):
                picks.append(path)
            else:
                others.append(path)
    _tell_of_unread(unread, is_all=not files)
    message = "this is not WIN, WIN32, miniSEED or SAC"
    if not (files or picks):
        place = Place((others or request.waveforms)[0])
        raise ZenchoError(Problem(f"{message}. If it holds picks, give it with --picks.", place))
    if others:
        more = f", like {len(others) - 1:,} more" if others[1:] else ""
        warn(Problem(f"{message}, and is left out{more}.", Place(others[0])))
    if not request.timezone and (clocks := [one for one in files if "win" in one.format]):
        warn_of_utc(clocks[0].path)
    return files, picks


def _tell_of_unread(problems: Sequence[Problem], *, is_all: bool) -> None:
    if problems and is_all:
        raise ZenchoError(*problems[:5])
    for problem in problems:
        warn(Problem(f"{problem.message} The file is not used.", problem.place))


def _holds_picks(path: Path) -> bool:
    return bool(_OF_PICKS.search(text_head(path, "latin-1")) or path.suffix in (".csv", ".xlsx"))


def _detected(locator: Locator) -> Iterator[Piece]:
    spans = list(pieces(covered(part for file in locator.files for part in file.parts)))
    with progress("Locating") as advance:
        for done, span in enumerate(spans, 1):
            yield locator.piece(span)
            if advance:
                advance(done, len(spans))


def _given(paths: Sequence[Path], locator: Locator, request: Request) -> Iterator[Piece]:
    found: list[Hypocentre] = []
    for path in paths:
        read = read_picks(path, locator.stations, locator.zone, warn)
        if read.zone_assumed and not request.timezone:
            warn_of_utc(path)
        for picks in read.events:
            if one := fit_hypocentre(picks, locator.model):
                found.append(one)
            else:
                message = (
                    f"the event picked at {to_datetime(picks[0].time_us):%Y-%m-%d %H:%M:%S} UTC "
                    "is not located: it needs four picks that agree, at three stations."
                )
                warn(Problem(message, Place(path)))
        if not (read.events or read.loose):
            raise ZenchoError(Problem("no pick is of P or S at a listed station.", Place(path)))
        sorted_out = list(associate(read.loose, locator.model))
        if left := len(read.loose) - sum(len(one.arrivals) for one in sorted_out):
            warn(Problem(f"{left:,} of {len(read.loose):,} picks fit no event.", Place(path)))
        found += sorted_out
    found.sort(key=lambda one: one.origin_us)
    for number, one in enumerate(found):
        span = one.origin_us, one.origin_us + 1
        yield Piece(span, locator.traces(span), found[number : number + 2], [one])


def _finished(
    found: Hypocentre, piece: Piece, locator: Locator, request: Request, taken: set[str]
) -> list[Event]:
    if not (fit := from_p_alone(found, locator.model) if request.quick else found):
        warn(Problem(f"the event at {to_datetime(found.origin_us):%F %T} UTC has too few P picks."))
        return []
    raw = [one.raw for one in piece.traces]
    status: Status = "quick" if request.quick else "automatic"
    event = measure(fit, raw, locator.model, status, piece.following(found)).apart_from(taken)
    if request.pages:
        from zencho.reports.i18n.language import Language
        from zencho.reports.sources.event_page import event_page

        page = event_page(
            event, piece.traces, locator.model, Language(request.language), locator.zone
        )
        write_durably(request.pages / f"{event.id}.html", page.encode())
    return [event]
