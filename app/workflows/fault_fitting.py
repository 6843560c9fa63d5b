"""The work of `zencho fault`: reads offsets or series, fits the models, and prints them."""

from collections import Counter
from dataclasses import dataclass
from datetime import UTC
from functools import cache
from pathlib import Path

import click
import numpy as np

from zencho.commands.options import instant, zone_of
from zencho.commands.terminal import print_json, print_rich, warn, warn_of_utc
from zencho.core.durable import write_durably
from zencho.core.errors import Place, Problem, ZenchoError
from zencho.core.wording import Clock
from zencho.observations.feeds.positions import PositionFiles
from zencho.observations.positions.columns import COMPONENTS, metres_in
from zencho.observations.positions.offsets import read_offsets
from zencho.observations.positions.reading import holds_positions
from zencho.observations.positions.source import PositionSource
from zencho.observations.positions.stations import Stations, read_stations
from zencho.observations.positions.track import Track
from zencho.observations.positions.usual_mechanisms import read_usual_mechanisms
from zencho.observations.sources import TableOptions, find_files
from zencho.processors.gnss.estimate import (
    FEWEST_STATIONS,
    Estimate,
    estimate_fault,
    lengths,
    moved,
)
from zencho.processors.gnss.from_series import Fixed, estimate_from_series, relative_to
from zencho.processors.gnss.source import Mechanism, Shock, Window, usual_mechanism
from zencho.reports.i18n.language import Language
from zencho.reports.sources import fault

_PLAIN_OFFSET_M = 0.1


@dataclass(frozen=True)
class FaultRequest:
    """The command's arguments."""

    files: tuple[Path, ...]
    hypocenter: tuple[float, float, float]
    magnitude: tuple[float]
    mechanism: tuple[float, float, float] | None
    time: str | None
    timezone: str | None
    stations: Path | None
    unit: str | None
    fixed: Fixed | None
    usual_mechanisms: Path | None
    seed: int
    out: Path | None
    language: str
    as_json: bool


def fit_and_print(request: FaultRequest) -> None:
    _check(request)
    mechanism = Mechanism(*request.mechanism) if request.mechanism else None
    source = Shock(*request.hypocenter, *request.magnitude, mechanism)
    usual = usual_mechanism(read_usual_mechanisms(request.usual_mechanisms), source)
    zone, language = zone_of(request.timezone), Language(request.language)
    if request.time:
        window = Window(instant(request.time, zone, "--time"), source.magnitude)
        tracks = _tracks(request, window)
        estimate = estimate_from_series(
            tracks, window.origin_us, source, usual, request.fixed, request.seed
        )
    else:
        units = dict.fromkeys(COMPONENTS, request.unit) if request.unit else {}
        offsets, notes = read_offsets(
            request.files[0], TableOptions.model_validate({"units": units})
        )
        for note in notes:
            warn(note)
        estimate = estimate_fault(relative_to(offsets, request.fixed), source, usual, request.seed)
    if not estimate.is_known:
        reasons = Counter(fault.reason(rejection, language) for rejection in estimate.rejected)
        listed = (f"  {count:,} × {reason}" for reason, count in reasons.most_common(5))
        raise ZenchoError(*fault.summary(estimate, language), *listed)
    if not estimate.models and (doubt := _doubt(estimate)):
        mend = "Check --hypocenter: it is LAT,LON,DEPTH, and south and west are negative."
        warn(Problem(f"{doubt} {mend}"))
    if request.out:
        from zencho.reports.sources.fault_page import fault_page

        write_durably(request.out, fault_page(estimate, zone, language).encode())
    if request.as_json:
        print_json(fault.fault_data(estimate))
    else:
        _print(estimate, language)


def _doubt(estimate: Estimate) -> str | None:
    """Says why "no offset detected" may come of a mistyped hypocentre, if it may."""
    offsets, nearest_km = estimate.offsets, estimate.distance_km.min()
    sizes = lengths(offsets.offset_m[moved(offsets)])
    if (count := np.count_nonzero(sizes > _PLAIN_OFFSET_M)) >= FEWEST_STATIONS:
        return (
            f"{count:,} stations moved by {_PLAIN_OFFSET_M} to {sizes.max():.1f} m, but no fault "
            f"near the hypocentre explains it. The nearest station is {nearest_km:,.0f} km from it."
        )
    if nearest_km > Window(0, estimate.source.magnitude).settled_km:
        return f"the nearest station is {nearest_km:,.0f} km away, too far to show a fault."
    return None


def _check(request: FaultRequest) -> None:
    if request.unit:
        try:
            metres_in(request.unit)
        except ValueError as error:
            raise click.BadParameter(str(error), param_hint="--unit") from None
    if request.out and request.out.suffix.lower() not in (".html", ".htm"):
        raise click.BadParameter("end its name with .html.", param_hint="--out")
    if request.time:
        return
    first = request.files[0]
    if len(request.files) > 1 or find_files(first) != [first] or holds_positions(first):
        raise click.UsageError(
            "give one table of offsets. For position series, give the origin time too, "
            "as in --time 2016-04-15T16:25:06Z."
        )
    if request.stations:
        raise click.UsageError("--stations is for position series. Offsets give their own places.")


def _tracks(request: FaultRequest, window: Window) -> list[Track]:
    """Reads the positions. A damaged file is only a warning, so as not to hold up the model."""
    problems: list[Problem] = []
    warn_once = cache(lambda: warn_of_utc(request.files[0]))
    files = PositionFiles(
        [PositionSource(path=path, unit=request.unit) for path in request.files],
        read_stations(request.stations) if request.stations else Stations(),
        zone_of(request.timezone),
        problems.append,
        lambda _path: None if request.timezone else warn_once(),
    )
    tracks = files.read([window.span])
    if not any(len(track) for track in tracks):
        when = Clock(UTC).instant(window.origin_us)
        message = f"there is no position in the minutes around {when}. Check --time and its zone."
        raise ZenchoError(*problems[:5] or [Problem(message, Place(request.files[0]))])
    for problem in problems:
        warn(Problem(f"{problem.message} The file is not used.", problem.place))
    return tracks


def _print(estimate: Estimate, _: Language) -> None:
    from rich.table import Table
    from rich.text import Text

    click.echo("\n".join([fault.headline(estimate, _), *fault.summary(estimate, _)]))
    if estimate.models:
        table = Table("", box=None)
        for model in estimate.models:
            mark = " ★" * (model is estimate.preferred)
            title = fault.model_title(model, _).replace(", ", ",\n")
            table.add_column(Text(f"{model.number}{mark}\n{title}"), justify="right")
        for label, cells in fault.model_rows(estimate, _):
            table.add_row(label, *cells)
        click.echo()
        print_rich(table)
    if estimate.rejected:
        click.echo(f"\n{_('Stations that were left out')}:")
    for stations, why in fault.left_out(estimate, _):
        click.echo(f"  {', '.join(stations)}: {why}")
