"""Every piece of the page's data, by name: `tracks_462`, `why_3_473360` and so on.

The numbers are positions in the project's lists, blocks and hours, so that no user's text is ever
part of a file's name or of a URL.
"""

import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeVar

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
_Item = TypeVar("_Item")


class NoSuchPieceError(Exception):
    pass


def make_piece(
    findings: Findings, name: str, reports: Path, shared: Computation | None = None
) -> Piece:
    """Makes the piece of this name, or raises `NoSuchPieceError`.

    `reports` is the folder to which the page's links lead. Pieces may share a computation.
    """
    if not re.fullmatch(r"[a-z]+(_-?\d{1,8}){0,3}", name, re.ASCII):
        raise NoSuchPieceError(name)
    kind, *numbers = name.split("_")
    project, hours, computation = findings.project, findings.hours, shared or findings.computation()
    # What is plotted starts earlier than the history, so that a new store has plots too.
    plotted = hours.back(LONGEST_TRAIL_HOURS)

    def block(number: int, within: Hours = plotted) -> Hours:
        if not (span := block_hours(number, within)):
            raise NoSuchPieceError(name)
        return span

    def pick(items: Sequence[_Item], position: int) -> _Item:
        if not 0 <= position < len(items):
            raise NoSuchPieceError(name)
        return items[position]

    def values(place: int, number: int, unread: int | None = None) -> Piece:
        every, region = list_quantities(project), pick(project.regions.ids, place)
        read = [quantity for quantity in every if quantity.read]
        wanted = read if unread is None else [pick(every, unread)]
        return region_values(findings, computation, wanted, (region,), block(number))[0]

    def series(station: int, number: int) -> Piece:
        channels = pick(list(geography.stations(project).values()), station)
        return hourly.station_series(findings, channels, block(number))

    def cells(stack: int, number: int) -> Piece:
        parameter = pick(hourly.stacks(project), stack)
        return hourly.cell_states(computation, parameter, block(number, hours))

    def reasons(place: int, hour: int) -> Piece:
        if hour not in hours:
            raise NoSuchPieceError(name)
        return why(findings, pick(project.regions.ids, place), hour, whole=True)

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
