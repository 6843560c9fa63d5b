"""Every piece of the page's data, by name: `tracks_462`, `why_3_473360` and so on.

The numbers are positions in the project's lists, blocks and hours, so that no user's text is ever
part of a file's name or of a URL.
"""

import re
from collections.abc import Callable
from pathlib import Path

from zencho.core.hours import Hours
from zencho.engine.assessing.computation import Computation
from zencho.engine.results.findings import Findings
from zencho.reports.map import geography, hourly, outline
from zencho.reports.map.layers import read_layers
from zencho.reports.map.packing import LONGEST_TRAIL_HOURS, Piece, block_hours
from zencho.reports.map.quantities import list_quantities, region_values
from zencho.reports.map.why import why

UNOBSERVED = ("project", "history", "land", "solids", "layers", "tracks")
"""The kinds that are made without reading any observation, and so are quick."""


class NoSuchPieceError(Exception):
    pass


def make_piece(
    findings: Findings, name: str, reports: Path, shared: Computation | None = None
) -> Piece:
    """Makes the piece of this name, or raises `NoSuchPieceError`.

    `reports` is the folder to which the page's links lead. Pieces may share a computation.
    """
    project, hours = findings.project, findings.hours
    computation = shared or findings.computation()
    if not re.fullmatch(r"[a-z]+(_-?\d{1,8}){0,3}", name, re.ASCII):
        raise NoSuchPieceError(name)
    kind, *numbers = name.split("_")

    # What is plotted starts earlier than the history, so that a new store has plots too.
    plotted = hours.back(LONGEST_TRAIL_HOURS)

    def block(number: int, within: Hours = plotted) -> Hours:
        if not (span := block_hours(number, within)):
            raise NoSuchPieceError(name)
        return span

    def position(number: int, count: int) -> int:
        if not 0 <= number < count:
            raise NoSuchPieceError(name)
        return number

    def region(number: int) -> str:
        return project.regions.ids[position(number, len(project.regions))]

    def values(place: int, number: int, extra: int | None = None) -> Piece:
        every = list_quantities(project)
        read = [quantity for quantity in every if quantity.read]
        wanted = read if extra is None else [every[position(extra, len(every))]]
        return region_values(findings, computation, wanted, (region(place),), block(number))[0]

    def series(station: int, number: int) -> Piece:
        count = len(geography.stations(project))
        return hourly.station_series(findings, position(station, count), block(number))

    def cells(stack: int, number: int) -> Piece:
        names = hourly.stacks(project)
        return hourly.cell_states(
            computation, names[position(stack, len(names))], block(number, hours)
        )

    def reasons(place: int, hour: int) -> Piece:
        position(hour - hours.first, len(hours))
        return why(findings, region(place), hour, whole=True)

    makers: dict[tuple[str, int], Callable[..., Piece]] = {
        ("project", 0): lambda: outline.project_outline(findings),
        ("history", 0): lambda: outline.history_outline(findings),
        ("land", 0): lambda: geography.land(findings),
        ("solids", 0): lambda: geography.solids(findings),
        ("layers", 0): lambda: read_layers(project, reports),
        ("tracks", 1): lambda n: hourly.tracks(findings, block(n)),
        ("events", 1): lambda n: hourly.events(findings, block(n)),
        ("stations", 1): lambda n: hourly.station_states(findings, computation, block(n, hours)),
        ("series", 2): series,
        ("cells", 2): cells,
        ("values", 2): values,
        ("field", 3): values,
        ("why", 2): reasons,
    }
    if (kind, len(numbers)) not in makers:
        raise NoSuchPieceError(name)
    return makers[kind, len(numbers)](*map(int, numbers))
