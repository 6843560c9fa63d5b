"""Regions on a world map: their outlines within ±180°, and GeoJSON with their stored levels."""

import math

import numpy as np
import shapely
from shapely.affinity import translate

from zencho.core.errors import ZenchoError
from zencho.core.hours import format_hour
from zencho.engine.definition.project import Project
from zencho.engine.live.decisions import overlay
from zencho.engine.results.history import History
from zencho.engine.results.standings import standings
from zencho.engine.results.tracks import Track
from zencho.engine.store.store import Store
from zencho.regions.region import Region

_GRID_DEGREES = 1e-6


def outlines(region: Region) -> list[shapely.Polygon]:
    """Cut at the antimeridian, and with outer rings counterclockwise (RFC 7946, section 3.1)."""
    west, _, east, _ = region.footprint.bounds
    pieces = []
    for turn in range(math.floor((west + 180) / 360), math.ceil((east + 180) / 360)):
        moved = shapely.make_valid(translate(region.footprint, -360 * turn))
        cut = shapely.intersection(moved, shapely.box(-180, -90, 180, 90), grid_size=_GRID_DEGREES)
        pieces += [one for one in shapely.get_parts(cut) if one.area]
    return [shapely.orient_polygons(one) for one in pieces]


def regions_geojson(project: Project, store: Store) -> dict[str, object]:
    """The last stored hour, with what people have decided since."""
    if store.hours is None:
        raise ZenchoError('no hour has been assessed yet. Use "zencho run" first.')
    history, hour, ids = History(store), store.hours.last, project.regions.ids
    found = {one.region: one for one in overlay(project, store, standings(project, history, hour))}
    covered = {
        name: history.at(Track.COVERAGE.of(name), ids, hour) for name in project.rulebase.indices
    }
    features = []
    for column, region in enumerate(project.regions):
        standing, parts = found[region.id], outlines(region)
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
            "index_coverage": {
                name: None if np.isnan(shares[column]) else float(shares[column])
                for name, shares in covered.items()
            },
            "firing": standing.firing,
            "stale": standing.stale,
        }
        geometry = shapely.geometry.mapping(shape)
        features.append(
            {"type": "Feature", "id": region.id, "geometry": geometry, "properties": properties}
        )
    return {"type": "FeatureCollection", "features": features}
