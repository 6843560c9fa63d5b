"""Regions on a world map: their outlines within ±180°, and GeoJSON with their stored levels."""

import math

import shapely
from shapely.affinity import translate

from zencho.core.hours import format_hour
from zencho.engine.live.decisions import present_standings
from zencho.engine.results.findings import Findings
from zencho.engine.results.tracks import Track
from zencho.regions.region import Region
from zencho.reports.records import finite

_GRID_DEGREES = 1e-6


def outlines(region: Region) -> list[shapely.Polygon]:
    """Returns the footprint cut at 180°, with outer rings counterclockwise (RFC 7946, 3.1)."""
    west, _, east, _ = region.footprint.bounds
    pieces = []
    for turn in range(math.floor((west + 180) / 360), math.ceil((east + 180) / 360)):
        moved = shapely.make_valid(translate(region.footprint, -360 * turn))
        cut = shapely.intersection(moved, shapely.box(-180, -90, 180, 90), grid_size=_GRID_DEGREES)
        pieces += [part for part in shapely.get_parts(cut) if part.area]
    return [shapely.orient_polygons(piece) for piece in pieces]


def regions_geojson(findings: Findings) -> dict[str, object]:
    """Returns the regions as of the last hour, with what people have decided since."""
    project, history, hour = findings.project, findings.history, findings.hours.last
    ids, standings = project.regions.ids, {now.region: now for now in present_standings(findings)}
    covered = {
        name: history.at(Track.COVERAGE.of(name), ids, hour) for name in project.rulebase.indices
    }
    features = []
    for column, region in enumerate(project.regions):
        standing, parts = standings[region.id], outlines(region)
        shape = parts[0] if len(parts) == 1 else shapely.MultiPolygon(parts)
        top, bottom = region.depth_range_km
        properties = {
            "id": region.id,
            "name": region.name,
            "tags": region.tags,
            "top_km": float(top),
            "bottom_km": float(bottom),
            "time": format_hour(hour),
            "level": standing.level,
            "proposed": standing.proposed,
            "since": None if standing.since is None else format_hour(standing.since),
            "indices": dict(standing.indices),
            "coverage": standing.coverage,
            "index_coverage": {name: finite(shares[column]) for name, shares in covered.items()},
            "firing": standing.firing,
            "stale": standing.stale,
        }
        feature = {"type": "Feature", "id": region.id, "geometry": shapely.geometry.mapping(shape)}
        features.append(feature | {"properties": properties})
    return {"type": "FeatureCollection", "features": features}
