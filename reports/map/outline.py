"""What holds for every hour: the project, its geography, and the outline of its history."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import tzinfo
from itertools import pairwise
from pathlib import Path

import numpy as np
import shapely
from numpy.typing import ArrayLike
from shapely.affinity import translate

from zencho.core.arrays import FloatArray
from zencho.core.hours import HOUR_US, SECOND_US, Hours, to_datetime
from zencho.engine.definition.project import Project
from zencho.engine.definition.rulebase import Rule
from zencho.engine.language.syntax import Outcome, Reference
from zencho.engine.results.findings import Findings
from zencho.engine.results.history import NORMAL, LevelChange
from zencho.observations.channels import Channel
from zencho.processors.corrections.options import correction_for
from zencho.regions.coordinates import KM_PER_DEGREE, western_end, wrap_longitude
from zencho.regions.region import Region
from zencho.regions.shapes.layer import Layer
from zencho.regions.shipped import PREFIX
from zencho.regions.surfaces import Surface, load_surface
from zencho.reports.drawing import coastline
from zencho.reports.i18n.language import Language, read_translations, translations
from zencho.reports.map.former import former_regions, shown_regions
from zencho.reports.map.packing import BLOCK_HOURS, LONGEST_TRAIL_HOURS, Piece, packed
from zencho.reports.map.quantities import describe, list_quantities, terms
from zencho.reports.sources.offered import map_surfaces

CELL_FIELDS = {"z": 7, "detected": 1, "mw": 10, "limit_mw": 10}
"""The fields that are drawn of a cell, with the binary digits that each needs."""
_QUARTER_US = HOUR_US // 4
_SLAB_STEPS = 60
_FINE_COAST_DEGREES = 29.9


@dataclass(frozen=True)
class Frame:
    """The box round a project's regions. Across the date line, east is past 180."""

    west: float
    south: float
    east: float
    north: float

    @staticmethod
    def of(project: Project) -> "Frame":
        bounds = [region.footprint.bounds for region in project.regions]
        west, south, east, north = np.array(bounds).T
        start = western_end(np.linspace(west, east, 5).ravel())
        end = wrap_longitude(west, start - 1e-6) + east - west
        return Frame(start, float(south.min()), float(end.max()), float(north.max()))

    def longitude(self, degrees: ArrayLike) -> FloatArray:
        """Renumbers longitudes, so that nothing near the regions is a turn of the Earth away."""
        return wrap_longitude(degrees, (self.west + self.east) / 2 - 180)

    def turn(self, west: float) -> float:
        """Returns what to add to the longitudes of a shape with this western end."""
        return round(float(self.longitude(west)) - west)


def project_outline(findings: Findings) -> Piece:
    project = findings.project
    _, frame = Language(project.settings.language), Frame.of(project)
    rulebase, ids, tiles = project.rulebase, project.regions.ids, project.settings.tiles
    quantities = list_quantities(project)
    rules = [
        {
            "id": rule.id,
            "title": _.rule(rule),
            "terms": terms(rule.when, quantities),
            "regions": [ids.index(region) for region in project.network.select(rule.entry.regions)],
            "unequipped": _unequipped(project, rule),
            "falseAlarms": _.false_alarms(rule),
        }
        for rule in rulebase.rules.values()
    ]
    most = {
        name: sum(max(0, rule.entry.weight) for rule in rulebase.rules_of(name))
        for name in rulebase.indices
    }
    levels = [NORMAL, *(level.name for level in rulebase.levels)]
    return {
        "name": project.name,
        "words": script_words(_.code),
        "blockHours": BLOCK_HOURS,
        "leadHours": LONGEST_TRAIL_HOURS,
        "frame": [[frame.south, frame.west], [frame.north, frame.east]],
        "tiles": tiles and tiles.model_dump(),
        "hasCatalog": bool(findings.inputs.catalog_sources),
        "levels": [{"id": name, "name": _.level(name)} for name in levels],
        "indices": [{"id": name, "name": _.index(name), "most": most[name]} for name in most],
        "rules": rules,
        "regions": [
            {"id": region.id, "name": _.region(region), **_footprint(region, frame)}
            | {"former": region.id not in project.regions}
            for region in shown_regions(findings)
        ],
        "stations": list(_station_outlines(findings, frame)),
        "stacks": [_cells(findings, name, frame) for name in stacks(project)],
        "quantities": describe(findings, quantities),
    }


def _unequipped(project: Project, rule: Rule) -> list[int]:
    """Lists the regions that have no channel or cell of any parameter that the rule reads."""
    ids = project.regions.ids
    lacking = set(range(len(ids)))
    read = [node for node in rule.when.walk() if isinstance(node, Reference | Outcome)]
    for node in read:
        if isinstance(node, Outcome):
            other = project.rulebase.rules.get(node.name) if node.kind == "rule" else None
            lacking &= set(_unequipped(project, other) if other else ())
            continue
        parameter = project.parameters[node.parameter]
        if node.subject is not None or parameter.processor.subject == "region":
            return []
        members = project.network.members(parameter.processor.subject, ids, parameter.subjects)
        lacking &= set(np.flatnonzero(~members.any(axis=1)).tolist())
    return sorted(lacking) if read else []


def script_words(code: str) -> dict[str, str]:
    path = Path(__file__).with_name(f"{code}.yaml")
    return translations(code) | (read_translations(path) if path.exists() else {})


def history_outline(findings: Findings) -> Piece:
    project, hours = findings.project, findings.hours
    rulebase, _ = project.rulebase, Language(project.settings.language)

    def level(change: LevelChange) -> Piece:
        rank, name = rulebase.rank(change.after), _.level(change.after)
        return {"hour": change.hour, "rank": rank, "level": name, "proposed": change.proposed}

    regions = shown_regions(findings)
    former = [{"id": region.id, **vars(span)} for region, span in former_regions(findings)]
    # An incident that was open when its region was removed is never closed in the store.
    ends = {span["id"]: span["last"] + 1 for span in former}
    removed = {region: end for region, end in ends.items() if end in hours}
    incidents = [
        {
            "id": incident.id,
            "region": regions.ids.index(incident.region),
            "opened": incident.opened,
            "closed": incident.closed or removed.get(incident.region),
            "peak": incident.changes.index(incident.peak(rulebase)),
            "changes": [level(change) for change in incident.changes],
        }
        for incident in findings.incidents
        if incident.region in regions
    ]
    zone = _offsets(project.display_zone, hours.back(LONGEST_TRAIL_HOURS))
    edited = [vars(span) for span, is_todays in findings.editions(hours).items() if not is_todays]
    return vars(hours) | {"incidents": incidents, "zone": zone, "edited": edited, "former": former}


def graded_channels(project: Project) -> dict[str, tuple[str, ...]]:
    """Returns the parameters that give channels a level, with those channels."""
    graded = _offering(project, "channel", {"level"})
    return {name: subjects for name in graded if (subjects := project.parameters[name].subjects)}


def stacks(project: Project) -> list[str]:
    """Returns the parameters whose cells are drawn."""
    return _offering(project, "cell", set(CELL_FIELDS))


def _offering(project: Project, subject: str, fields: set[str]) -> list[str]:
    return [
        name
        for name, parameter in project.parameters.items()
        if parameter.processor.subject == subject and fields <= parameter.processor.fields.keys()
    ]


def _station_outlines(findings: Findings, frame: Frame) -> Iterator[Piece]:
    project = findings.project
    graded = {name for names in graded_channels(project).values() for name in names}
    for station, channels in stations(project).items():
        names = [channel.id for channel in channels]
        held = project.network.members("channel", project.regions.ids, names)
        yield {
            "id": station,
            "at": [float(frame.longitude(channels[0].longitude)), channels[0].latitude],
            "graded": not graded.isdisjoint(names),
            "regions": np.flatnonzero(held.any(axis=1)).tolist(),
            "channels": [_channel(findings, channel) for channel in channels],
        }


def _channel(findings: Findings, channel: Channel) -> Piece:
    # From the options alone, since asking the corrector would read every series.
    options = correction_for(channel, findings.inputs.corrections)
    corrected = bool(options and options.remove)
    return {"id": channel.id, "kind": channel.kind, "unit": channel.unit, "corrected": corrected}


def _cells(findings: Findings, name: str, frame: Frame) -> Piece:
    parameter = findings.project.parameters[name]
    positions = parameter.processor.positions(findings.inputs).copy()
    positions[:, 0] = frame.longitude(positions[:, 0])
    return {
        "name": name,
        "ids": parameter.subjects,
        "at": positions.round(4).tolist(),
        "sideKm": _cell_side_km(positions),
    }


def _offsets(zone: tzinfo, hours: Hours) -> list[tuple[int, float, str]]:
    """Lists the second from which each of the zone's offsets holds, the offset, and its name."""

    def offset_at(time_us: int) -> tuple[float, str]:
        moment = to_datetime(time_us).astimezone(zone)
        offset = moment.utcoffset()
        return offset.total_seconds() if offset else 0, moment.tzname() or ""

    weeks = range(hours.first * HOUR_US, (hours.last + 400) * HOUR_US, 168 * HOUR_US)
    offsets = [(weeks[0] // SECOND_US, *offset_at(weeks[0]))]
    for start, end in pairwise(weeks):
        if (after := offset_at(end)) != offsets[-1][1:]:
            change = next(t for t in range(start, end + 1, _QUARTER_US) if offset_at(t) == after)
            offsets.append((change // SECOND_US, *after))
    return offsets


def _footprint(region: Region, frame: Frame) -> Piece:
    shape = translate(region.footprint, frame.turn(region.footprint.bounds[0]))
    rings = shapely.get_rings(shapely.get_parts(shape))
    return {
        "rings": [shapely.get_coordinates(ring).round(5).tolist() for ring in rings],
        "centre": shapely.get_coordinates(shape.point_on_surface())[0].round(5).tolist(),
        "area": shape.area,
        "depth": [round(km, 1) for km in region.depth_range_km],
    }


def land(findings: Findings) -> Piece:
    """Returns the land as GeoJSON, in as wide a box as the finer coastline allows."""
    frame = Frame.of(findings.project)
    width = frame.east - frame.west
    margin = (_FINE_COAST_DEGREES - width) / 2 if width < 22 else min(30, (360 - width) / 2)
    south, north = max(frame.south - margin, -85), min(frame.north + margin, 85)
    box = [frame.west - margin, south, frame.east + margin, north]
    outlines = [[ring.round(3).tolist()] for ring in coastline.land(*box)]
    return {"type": "MultiPolygon", "coordinates": outlines, "bbox": box}


def stations(project: Project) -> dict[str, list[Channel]]:
    """Returns each station's channels."""
    channels: dict[str, list[Channel]] = {}
    for channel in project.channels.channels:
        channels.setdefault(channel.station, []).append(channel)
    return channels


def _cell_side_km(positions: FloatArray) -> float:
    """The usual distance on the map from a cell to its nearest neighbour."""
    if len(positions) < 2:
        return 20.0
    squeeze = np.cos(np.radians(positions[:, 1].mean()))
    points = np.asarray(shapely.points(positions[:, :2] * (squeeze, 1) * KM_PER_DEGREE))
    _, km = shapely.STRtree(points).query_nearest(points, exclusive=True, return_distance=True)
    return float(np.median(km)) if len(km) else 20.0


def solids(findings: Findings) -> Piece:
    """Triangles of longitude, latitude and depth, which the page cuts along any line."""
    frame = Frame.of(findings.project)
    lids = [_lids(region, frame) for region in shown_regions(findings)]
    return {
        "starts": np.cumsum([0, *map(len, lids)]).tolist(),
        "regions": packed(np.concatenate(lids)),
        "slabs": [packed(_mesh(surface, frame)) for surface in _surfaces(findings)],
    }


def _lids(region: Region, frame: Frame) -> FloatArray:
    """Returns its triangles but the upright ones, since walls follow from where the others end."""
    triangles, turn = region.shape.triangles, frame.turn(region.footprint.bounds[0])
    sides = triangles[:, 1:, :2] - triangles[:, :1, :2]
    return np.asarray(triangles[np.abs(np.linalg.det(sides)) > 1e-12] + np.r_[turn, 0, 0])


def _surfaces(findings: Findings) -> Iterable[Surface]:
    """Those of the regions and processors, or else the shipped one, which shows only if near."""
    project = findings.project
    shapes = (region.shape for region in project.regions)
    surfaces = [shape.surface for shape in shapes if isinstance(shape, Layer) and shape.surface]
    surfaces += map_surfaces(project, findings.inputs)
    surfaces = surfaces or [load_surface(f"{PREFIX}tokai-nankai", project.folder)]
    return {surface.bounds: surface for surface in surfaces}.values()


def _mesh(surface: Surface, frame: Frame) -> FloatArray:
    west, south, east, north = surface.bounds
    turn = frame.turn(west)
    west, east = max(west + turn, frame.west - 2), min(east + turn, frame.east + 2)
    south, north = max(south, frame.south - 2), min(north, frame.north + 2)
    if west >= east or south >= north:
        return np.empty((0, 3, 3))
    x, y = np.meshgrid(np.linspace(west, east, _SLAB_STEPS), np.linspace(south, north, _SLAB_STEPS))
    nodes = np.dstack([x, y, surface.depth_km(x, y)])
    corners = np.stack([nodes[:-1, :-1], nodes[:-1, 1:], nodes[1:, 1:], nodes[1:, :-1]], axis=2)
    triangles = corners[:, :, [0, 1, 2, 0, 2, 3]].reshape(-1, 3, 3)
    return np.asarray(triangles[np.isfinite(triangles).all(axis=(1, 2))])
