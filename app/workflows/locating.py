"""The work of `zencho locate`."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, tzinfo
from functools import cache
from pathlib import Path

import click

from zencho.commands.options import zone_of
from zencho.commands.terminal import print_json, progress, warn, warn_of_utc
from zencho.core.durable import write_durably
from zencho.core.errors import Place, Problem, ZenchoError
from zencho.core.wording import Clock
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
from zencho.processors.location.hypocentre import Hypocentre, fit_hypocentre, from_p_alone
from zencho.processors.location.locator import Locator, Piece, is_same, pieces
from zencho.reports.sources.located import event_data, event_lines
from zencho.reports.sources.quakeml import quakeml

_OF_PICKS = re.compile(r"\bphase|\sGAU\s|quakeml", re.IGNORECASE)


@dataclass(frozen=True)
class LocateRequest:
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


def locate_and_print(request: LocateRequest) -> None:
    zone = zone_of(request.timezone)
    stations, model = read_stations(request.stations, warn), read_model(request.model)
    files, pick_files = _sorted_out(request, zone)
    locator = Locator(files, stations, model, zone, cache(warn))  # Pieces overlap.
    events: list[Event] = []
    for piece in _given(pick_files, locator, request) if pick_files else _detected(locator):
        before = [] if pick_files else [event.hypocentre for event in events[-3:]]
        for hypocentre in piece.within:
            if not any(is_same(hypocentre, earlier) for earlier in before):
                events += _finished(
                    hypocentre, piece, locator, request, {event.id for event in events}
                )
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


def _sorted_out(request: LocateRequest, zone: tzinfo) -> tuple[list[WaveformFile], list[Path]]:
    """Returns the waveform files, and the files of picks, which may be named among them."""
    files, picks, others = [], list(request.picks), []
    unread: list[Problem] = []
    metadata = {
        path.resolve() for name in (*request.stations, request.model) for path in find_files(name)
    }
    for pattern in request.waveforms:
        paths = waveform_files(pattern)
        if not paths:
            raise ZenchoError(Problem("no file matches this.", Place(pattern)))
        for path in (path for path in paths if path.resolve() not in metadata):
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
    _report_unread(unread, is_all=not files)
    message = "this is not WIN, WIN32, miniSEED or SAC"
    if not (files or picks):
        place = Place((others or request.waveforms)[0])
        raise ZenchoError(Problem(f"{message}. If it holds picks, give it with --picks.", place))
    if others:
        more = f", like {len(others) - 1:,} more" if others[1:] else ""
        warn(Problem(f"{message}, and is left out{more}.", Place(others[0])))
    if not request.timezone and (clocks := [file for file in files if "win" in file.format]):
        warn_of_utc(clocks[0].path)
    return files, picks


def _report_unread(problems: Sequence[Problem], *, is_all: bool) -> None:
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


def _given(paths: Sequence[Path], locator: Locator, request: LocateRequest) -> Iterator[Piece]:
    hypocentres: list[Hypocentre] = []
    for path in paths:
        read = read_picks(path, locator.stations, locator.zone, warn)
        if read.zone_assumed and not request.timezone:
            warn_of_utc(path)
        for picks in read.events:
            if hypocentre := fit_hypocentre(picks, locator.model):
                hypocentres.append(hypocentre)
            else:
                message = (
                    f"the event picked at {Clock(UTC).instant(picks[0].time_us)} "
                    "is not located: it needs four picks that agree, at three stations."
                )
                warn(Problem(message, Place(path)))
        if not (read.events or read.loose):
            raise ZenchoError(Problem("no pick is of P or S at a listed station.", Place(path)))
        sorted_out = list(associate(read.loose, locator.model))
        if left := len(read.loose) - sum(len(event.arrivals) for event in sorted_out):
            warn(Problem(f"{left:,} of {len(read.loose):,} picks fit no event.", Place(path)))
        hypocentres += sorted_out
    hypocentres.sort(key=lambda event: event.origin_us)
    for number, hypocentre in enumerate(hypocentres):
        span = hypocentre.origin_us, hypocentre.origin_us + 1
        yield Piece(span, locator.traces(span), hypocentres[number : number + 2], [hypocentre])


def _finished(
    hypocentre: Hypocentre, piece: Piece, locator: Locator, request: LocateRequest, taken: set[str]
) -> list[Event]:
    if not (fit := from_p_alone(hypocentre, locator.model) if request.quick else hypocentre):
        warn(
            Problem(f"the event at {Clock(UTC).instant(hypocentre.origin_us)} has too few P picks.")
        )
        return []
    raw = [trace.raw for trace in piece.traces]
    status: Status = "quick" if request.quick else "automatic"
    event = measure(fit, raw, locator.model, status, piece.following(hypocentre)).apart_from(taken)
    if request.pages:
        from zencho.reports.i18n.language import Language
        from zencho.reports.sources.event_page import event_page

        page = event_page(
            event, piece.traces, locator.model, Language(request.language), locator.zone
        )
        write_durably(request.pages / f"{event.id}.html", page.encode())
    return [event]
