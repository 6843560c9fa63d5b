"""The work of `zencho fault`: reads offsets or series, and fits the models."""

from collections import Counter
from collections.abc import Sequence
from datetime import UTC, tzinfo
from functools import cache
from pathlib import Path

import click

from zencho.core.errors import Place, Problem, ZenchoError
from zencho.core.wording import Clock
from zencho.observations.feeds.positions import PositionFiles
from zencho.observations.positions.columns import COMPONENTS, metres_in
from zencho.observations.positions.offsets import read_offsets
from zencho.observations.positions.reading import holds_positions
from zencho.observations.positions.source import PositionSource
from zencho.observations.positions.stations import StationPlaces, read_stations
from zencho.observations.positions.track import PositionTrack
from zencho.observations.sources import TableOptions, find_files
from zencho.processors.gnss.estimate import Estimate, estimate_fault
from zencho.processors.gnss.from_series import Fixed, estimate_from_series, relative_to
from zencho.processors.gnss.source import Mechanism, Shock, Window
from zencho.reports.i18n.language import Language
from zencho.reports.sources import fault
from zencho.workflows.console import warn, warn_of_unused, warn_of_utc


def fit_files(
    origin_us: int | None,
    zone: tzinfo | None,
    language: Language,
    files: Sequence[Path],
    hypocenter: tuple[float, float, float],
    magnitude: tuple[float],
    mechanism: tuple[float, float, float] | None,
    stations: Path | None,
    unit: str | None,
    fixed: Fixed | None,
    usual_mechanisms: Path | None,
    seed: int,
) -> Estimate:
    """Fits a fault to the files, which are series if there is an origin time, or else offsets."""
    try:
        metres_in(unit or "m")
    except ValueError as error:
        raise click.BadParameter(str(error), param_hint="--unit") from None
    shock = Shock(*hypocenter, *magnitude, Mechanism(*mechanism) if mechanism else None)
    usual = shock.usual_mechanism(usual_mechanisms)
    if origin_us is not None:
        tracks = _tracks(files, Window(origin_us, shock.magnitude), zone, stations, unit)
        estimate = estimate_from_series(tracks, origin_us, shock, usual, fixed, seed)
    elif len(files) > 1 or find_files(files[0]) != [files[0]] or holds_positions(files[0]):
        raise click.UsageError(
            "give one table of offsets. For position series, give the origin time too, "
            "as in --time 2016-04-15T16:25:06Z."
        )
    elif stations:
        raise click.UsageError("--stations is for position series. Offsets give their own places.")
    else:
        units = dict.fromkeys(COMPONENTS, unit) if unit else {}
        offsets, notes = read_offsets(files[0], TableOptions.model_validate({"units": units}))
        for note in notes:
            warn(note)
        estimate = estimate_fault(relative_to(offsets, fixed), shock, usual, seed)
    if not estimate.is_known:
        reasons = Counter(fault.reason(rejection, language) for rejection in estimate.rejected)
        listed = (f"  {count:,} × {reason}" for reason, count in reasons.most_common(5))
        raise ZenchoError(*fault.summary(estimate, language), *listed)
    if not estimate.models and (doubt := fault.doubt(estimate)):
        mend = "Check --hypocenter: it is LAT,LON,DEPTH, and south and west are negative."
        warn(Problem(f"{doubt} {mend}"))
    return estimate


def _tracks(
    paths: Sequence[Path], window: Window, zone: tzinfo | None, table: Path | None, unit: str | None
) -> list[PositionTrack]:
    """Reads the positions. A damaged file is only a warning, so as not to hold up the model."""
    problems: list[Problem] = []
    warn_once = cache(lambda: None if zone else warn_of_utc(paths[0]))
    sources = [PositionSource(path=path, unit=unit) for path in paths]
    stations = read_stations(table) if table else StationPlaces()
    files = PositionFiles(sources, stations, zone or UTC, problems.append, lambda _: warn_once())
    tracks = files.read([window.span])
    if not any(len(track) for track in tracks):
        when = Clock(UTC).instant(window.origin_us)
        message = f"there is no position in the minutes around {when}. Check --time and its zone."
        raise ZenchoError(*problems[:5] or [Problem(message, Place(paths[0]))])
    warn_of_unused(problems)
    return tracks
