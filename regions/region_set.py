"""A project's regions, in the order in which they were written, and which of them touch."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import ArrayLike

from zencho.core.arrays import BoolArray, FloatArray, IntArray
from zencho.core.errors import Problem, ZenchoError
from zencho.regions.region import Hypocentres, Region
from zencho.regions.shapes.layer import Layer
from zencho.regions.shapes.meshes import ROUGH_KM, TOUCH_KM, surfaces_meet
from zencho.regions.shapes.polyhedron import Polyhedron


class RegionSet:
    """Regions by id. Arrays over regions follow the order of `ids`."""

    def __init__(self, regions: Iterable[Region], warnings: Iterable[Problem] = ()) -> None:
        listed = tuple(regions)
        self._by_id = {region.id: region for region in listed}
        self.ids = tuple(region.id for region in listed)
        self.tags = tuple(dict.fromkeys(tag for region in listed for tag in region.tags))
        self.warnings = tuple(warnings)
        if repeated := [name for name, count in Counter(self.ids).items() if count > 1]:
            raise ZenchoError(f'two regions have the id "{repeated[0]}". Rename one.')

    def __iter__(self) -> Iterator[Region]:
        return iter(self._by_id.values())

    def __len__(self) -> int:
        return len(self.ids)

    def __getitem__(self, region_id: str) -> Region:
        return self._by_id[region_id]

    def __contains__(self, region_id: object) -> bool:
        return region_id in self._by_id

    def members(
        self, longitude: ArrayLike, latitude: ArrayLike, depth_km: ArrayLike
    ) -> dict[str, IntArray]:
        """For every region, the sorted row numbers of the points that it contains."""
        points = Hypocentres(longitude, latitude, depth_km)
        return {region.id: points.within(region.shape) for region in self}

    @cached_property
    def neighbors(self) -> BoolArray:
        """Regions × regions: whether the two touch or overlap in 3-D. None is its own neighbour."""
        shapes = [region.shape for region in self]
        matrix = np.zeros((len(shapes), len(shapes)), dtype=bool)
        footprints = np.array([shape.footprint for shape in shapes], dtype=object)
        tree = shapely.STRtree(footprints)
        for turn in (0.0, 360.0):
            shift = np.array([turn, 0.0, 0.0])
            moved = shapely.transform(footprints, shift[:2].__add__)
            pairs = tree.query(moved, predicate="dwithin", distance=TOUCH_KM / ROUGH_KM[0])
            for i, j in pairs.T.tolist():
                if (i < j or (turn and i != j)) and _meet(shapes[i], shapes[j], shift):
                    matrix[i, j] = matrix[j, i] = True
        matrix.flags.writeable = False
        return matrix

    def select(self, ids_or_tags: str | Iterable[str]) -> BoolArray:
        """Whether each region has one of these as its id or a tag. An unknown name picks none."""
        names = {ids_or_tags} if isinstance(ids_or_tags, str) else set(ids_or_tags)
        return np.array([not names.isdisjoint((r.id, *r.tags)) for r in self], dtype=bool)

    def reaches(
        self, stations: Sequence[str], longitude: ArrayLike, latitude: ArrayLike
    ) -> BoolArray:
        """Regions × stations: those that a region lists, else those within its `reach_km`."""
        east, north = np.asarray(longitude, dtype=float), np.asarray(latitude, dtype=float)
        matrix = np.zeros((len(self), len(stations)), dtype=bool)
        for row, region in zip(matrix, self, strict=True):
            if region.stations is not None:
                row[:] = [station in region.stations for station in stations]
            elif len(stations):
                row[:] = region.within_reach(east, north)
        return matrix


def _meet(a: Layer | Polyhedron, b: Layer | Polyhedron, shift: FloatArray) -> bool:
    """Whether two solids meet, given that their footprints do once the first is shifted."""
    if isinstance(a, Layer) and isinstance(b, Layer) and a.surface is b.surface:
        return _overlap((a.top_km, a.bottom_km), (b.top_km, b.bottom_km))
    if not _overlap(a.depth_range_km, b.depth_range_km):
        return False
    if isinstance(a, Polyhedron) and isinstance(b, Polyhedron) and a.corners & b.corners:
        return True
    return surfaces_meet(a.triangles + shift, b.triangles) or _inside(a, b) or _inside(b, a)


def _overlap(a: tuple[float, float], b: tuple[float, float]) -> bool:
    return max(a[0], b[0]) <= min(a[1], b[1]) + TOUCH_KM


def _inside(inner: Layer | Polyhedron, outer: Layer | Polyhedron) -> bool:
    return len(Hypocentres(*inner.triangles[:, 0].T).within(outer)) > 0
