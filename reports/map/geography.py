"""What does not move: footprints, the coast, stations, cells, and the solids of the section."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import ArrayLike
from shapely.affinity import translate

from zencho.core.arrays import FloatArray
from zencho.engine.definition.project import Project
from zencho.engine.results.findings import Findings
from zencho.observations.channels import Channel
from zencho.regions.coordinates import KM_PER_DEGREE, western_end, wrap_longitude
from zencho.regions.region import Region
from zencho.regions.shapes.layer import Layer
from zencho.regions.shipped import PREFIX
from zencho.regions.surfaces import Surface, load_surface
from zencho.reports.drawing import coastline
from zencho.reports.map.packing import Piece, packed
from zencho.reports.sources.offered import map_surfaces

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


def footprint(region: Region, frame: Frame) -> Piece:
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


def cell_side_km(positions: FloatArray) -> float:
    """The usual distance on the map from a cell to its nearest neighbour."""
    if len(positions) < 2:
        return 20.0
    squeeze = np.cos(np.radians(positions[:, 1].mean()))
    points = np.asarray(shapely.points(positions[:, :2] * (squeeze, 1) * KM_PER_DEGREE))
    _, km = shapely.STRtree(points).query_nearest(points, exclusive=True, return_distance=True)
    return float(np.median(km)) if len(km) else 20.0


def solids(findings: Findings) -> Piece:
    """Triangles of longitude, latitude and depth, which the page cuts along any line."""
    project = findings.project
    frame = Frame.of(project)
    lids = [
        _lids(region.shape.triangles) + np.r_[frame.turn(region.footprint.bounds[0]), 0, 0]
        for region in project.regions
    ]
    return {
        "starts": np.cumsum([0, *map(len, lids)]).tolist(),
        "regions": packed(np.concatenate(lids)),
        "slabs": [packed(_mesh(surface, frame)) for surface in _surfaces(findings)],
    }


def _lids(triangles: FloatArray) -> FloatArray:
    """Drops the upright triangles, since walls follow from where the others end."""
    sides = triangles[:, 1:, :2] - triangles[:, :1, :2]
    return np.asarray(triangles[np.abs(np.linalg.det(sides)) > 1e-12])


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
