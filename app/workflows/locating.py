"""The work of `zencho locate`."""

import re
from collections.abc import Iterator, Sequence
from datetime import UTC, tzinfo
from functools import cache
from pathlib import Path

from zencho.core.durable import write_durably
from zencho.core.errors import Place, Problem, ZenchoError
from zencho.core.hours import SECOND_US
from zencho.core.wording import Clock
from zencho.observations.series.reading import text_head
from zencho.observations.sources import find_files
from zencho.observations.waveforms.files import (
    WaveformFile,
    index_file,
    waveform_files,
    waveform_format,
)
from zencho.observations.waveforms.picks import read_picks
from zencho.observations.waveforms.station_files import read_stations
from zencho.observations.waveforms.velocity_model import read_model
from zencho.processors.location.event import Event
from zencho.processors.location.hypocentre import Hypocentre, fit_hypocentre, from_p_alone
from zencho.processors.location.locator import SAME_US, DataPiece, Locator, associate
from zencho.reports.i18n.language import Language
from zencho.workflows.console import progress, warn, warn_of_unused, warn_of_utc

_SAME = SAME_US / SECOND_US, 30.0
"""Seconds and km, within which two pieces have found the same event."""
_OF_PICKS = re.compile(r"\bphase|\sGAU\s|quakeml", re.IGNORECASE)


def locate_files(
    waveforms: Sequence[Path],
    stations: Sequence[Path],
    model: Path,
    picks: Sequence[Path],
    quick: bool,
    pages: Path | None,
    language: str,
    zone: tzinfo | None,
) -> list[Event]:
    """Locates the files' events. Without a `zone`, times are taken as UTC, with a warning."""
    network, layers = read_stations(stations, warn), read_model(model)
    metadata = {path.resolve() for name in (*stations, model) for path in find_files(name)}
    files, picks = _sorted_out(waveforms, list(picks), metadata, zone)
    locator = Locator(files, network, layers, zone or UTC, cache(warn))  # Pieces overlap.
    events: list[Event] = []
    for piece in _given(picks, locator, zone) if picks else _detected(locator):
        before = [] if picks else [event.hypocentre for event in events[-3:]]
        for hypocentre in piece.within:
            if any(hypocentre.is_near(other, *_SAME) for other in before):
                continue
            if not (fit := from_p_alone(hypocentre, layers) if quick else hypocentre):
                when = Clock(UTC).instant(hypocentre.origin_us)
                warn(Problem(f"the event at {when} has too few P picks."))
                continue
            event = piece.event(hypocentre, fit, "quick" if quick else "automatic")
            event = event.apart_from({earlier.id for earlier in events})
            events.append(event)
            if pages:
                from zencho.reports.sources.event_page import event_page

                page = event_page(event, piece, Language(language), locator.zone)
                write_durably(pages / f"{event.id}.html", page.encode())
        del piece  # Or two would be in memory at once.
    if files and not picks:
        locator.require_stations()
    for problem in filter(None, (locator.unplaced_problem(), locator.gap_problem())):
        warn(problem)
    return events


def _sorted_out(
    patterns: Sequence[Path], picks: list[Path], metadata: set[Path], zone: tzinfo | None
) -> tuple[list[WaveformFile], list[Path]]:
    """Returns the waveform files, and the files of picks, which may be named among them."""
    files, others = [], []
    unread: list[Problem] = []
    for pattern in patterns:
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
                files.append(index_file(path, zone or UTC, warn)[0])
            elif path == pattern and _holds_picks(path):
                picks.append(path)
            else:
                others.append(path)
    if unread and not files:
        raise ZenchoError(*unread[:5])
    warn_of_unused(unread)
    message = "this is not WIN, WIN32, miniSEED or SAC"
    if not (files or picks):
        place = Place((others or patterns)[0])
        raise ZenchoError(Problem(f"{message}. If it holds picks, give it with --picks.", place))
    if others:
        more = f", like {len(others) - 1:,} more" if others[1:] else ""
        warn(Problem(f"{message}, and is left out{more}.", Place(others[0])))
    if not zone and (clocks := [file for file in files if "win" in file.format]):
        warn_of_utc(clocks[0].path)
    return files, picks


def _holds_picks(path: Path) -> bool:
    return bool(_OF_PICKS.search(text_head(path, "latin-1")) or path.suffix in (".csv", ".xlsx"))


def _detected(locator: Locator) -> Iterator[DataPiece]:
    spans = locator.spans()
    with progress("Locating") as advance:
        for done, span in enumerate(spans, 1):
            yield locator.piece(span)
            if advance:
                advance(done, len(spans))


def _given(paths: Sequence[Path], locator: Locator, zone: tzinfo | None) -> Iterator[DataPiece]:
    hypocentres: list[Hypocentre] = []
    for path in paths:
        read = read_picks(path, locator.stations, locator.zone, warn)
        if read.zone_assumed and not zone:
            warn_of_utc(path)
        for picks in read.events:
            if hypocentre := fit_hypocentre(picks, locator.model):
                hypocentres.append(hypocentre)
            else:
                event = f"the event picked at {Clock(UTC).instant(picks[0].time_us)}"
                needs = "it needs four picks that agree, at three stations"
                warn(Problem(f"{event} is not located: {needs}.", Place(path)))
        if not (read.events or read.loose):
            raise ZenchoError(Problem("no pick is of P or S at a listed station.", Place(path)))
        sorted_out = list(associate(read.loose, locator.model))
        if left := len(read.loose) - sum(len(fit.arrivals) for fit in sorted_out):
            warn(Problem(f"{left:,} of {len(read.loose):,} picks fit no event.", Place(path)))
        hypocentres += sorted_out
    hypocentres.sort(key=lambda fit: fit.origin_us)
    for number, hypocentre in enumerate(hypocentres):
        span = hypocentre.origin_us, hypocentre.origin_us + 1
        with_next = hypocentres[number : number + 2]
        yield DataPiece(span, locator.traces(span), locator.model, with_next, [hypocentre])
