"""The map as files that open from disk."""

import json
import shutil
from collections.abc import Iterable, Iterator
from pathlib import Path

from zencho.core.hours import Hours
from zencho.engine.assessing.assessor import Progress
from zencho.engine.language.evaluator import hours_needed
from zencho.engine.results.findings import Findings
from zencho.engine.results.history import LevelChange
from zencho.reports.map import outline
from zencho.reports.map.former import shown_regions
from zencho.reports.map.packing import BLOCK_HOURS, LONGEST_TRAIL_HOURS, Piece, block_hours, blocks
from zencho.reports.map.page import assets, map_page
from zencho.reports.map.pieces import drawn_fields, make_piece, why
from zencho.reports.map.quantities import list_quantities, region_values

MOST_VALUES = 40_000_000
"""The most values that plots may hold in all. Past it, only blocks near incidents are kept."""
MOST_EXPLANATIONS = 100
_LEAD_HOURS = 14 * 24


def write_map(findings: Findings, out: Path, progress: Progress | None = None) -> None:
    """Writes index.html, and beside it the folder map/."""
    folder = out / "map" / "data"
    folder.mkdir(parents=True, exist_ok=True)
    for name, path in assets().items():
        shutil.copyfile(path, folder.parent / name)
    written = []

    def write(name: str, piece: Piece) -> None:
        # As text for JSON.parse, which is quicker than a literal and has no __proto__ key.
        text = json.dumps(json.dumps(piece, separators=(",", ":"), allow_nan=False))
        (folder / f"{name}.js").write_text(f'zencho.receive("{name}", {text});\n', "ascii")
        written.append(name)

    for name in ("project", "land", "solids", "layers"):
        write(name, make_piece(findings, name, out))
    for name, piece in _by_block(findings, out, progress):
        write(name, piece)
    rank, changes = findings.project.rulebase.rank, findings.history.changes
    regions = shown_regions(findings)
    rises = (c for c in changes if rank(c.after) > rank(c.before) and c.region in regions)
    for rise in _gravest_first(findings, rises)[:MOST_EXPLANATIONS]:
        place = regions.ids.index(rise.region)
        write(f"why_{place}_{rise.hour}", why(findings, rise.region, rise.hour, whole=False))
    write("history", outline.history_outline(findings) | {"carried": written})
    (out / "index.html").write_text(map_page(findings, live=False), encoding="utf-8")


def remove_map(out: Path) -> None:
    """Removes an earlier replay's map, which would pass for this one's, and no other file."""
    folder = out / "map" / "data"
    if (folder / "project.js").exists():
        for path in (*folder.glob("*.js"), out / "index.html"):
            path.unlink(missing_ok=True)


def _by_block(
    findings: Findings, out: Path, progress: Progress | None
) -> Iterator[tuple[str, Piece]]:
    project, every = findings.project, blocks(findings.hours)
    if findings.inputs.catalog_sources:
        for block in blocks(findings.hours.back(LONGEST_TRAIL_HOURS)):
            yield f"events_{block}", make_piece(findings, f"events_{block}", out)
    read = [quantity for quantity in list_quantities(project) if quantity.read]
    stations, stacks = range(len(outline.stations(project))), outline.stacks(project)
    cells = sum(len(project.parameters[name].subjects) for name in stacks)
    width = len(read) * len(project.regions) + 2 * len(project.channels.channels) + 4 * cells
    plotted = _plotted(findings, MOST_VALUES // (BLOCK_HOURS * max(width, 1)))
    roots = [*(quantity.node for quantity in read), *drawn_fields(project)]
    needed = hours_needed((root, 0) for root in roots)
    for done, block in enumerate(every, 1):
        computation = findings.computation()
        names = [f"tracks_{block}"] + [f"stations_{block}"] * bool(stations)
        if block in plotted:
            names += [f"series_{station}_{block}" for station in stations]
            names += [f"cells_{stack}_{block}" for stack in range(len(stacks))]
            hours = block_hours(block, findings.hours)
            computation.plan(hours, needed)
            values = region_values(findings, computation, read, project.regions.ids, hours)
            yield from ((f"values_{place}_{block}", piece) for place, piece in enumerate(values))
        yield from ((name, make_piece(findings, name, out, computation)) for name in names)
        if progress:
            progress(done, len(every))


def _plotted(findings: Findings, room: int) -> set[int]:
    """Chooses `room` blocks to plot: the last, those of the gravest incidents, then the latest."""
    rulebase, every = findings.project.rulebase, blocks(findings.hours)
    peaks = _gravest_first(findings, (incident.peak(rulebase) for incident in findings.incidents))
    leads = (Hours(peak.hour - _LEAD_HOURS, peak.hour) for peak in peaks)
    near = (block for lead in leads for block in blocks(lead) if block in every)
    wanted = dict.fromkeys((every[-1], *near, *reversed(every)))
    return set(list(wanted)[: max(room, 3)])


def _gravest_first(findings: Findings, changes: Iterable[LevelChange]) -> list[LevelChange]:
    rank = findings.project.rulebase.rank
    return sorted(changes, key=lambda change: (rank(change.after), change.hour), reverse=True)
