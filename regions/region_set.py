"""A project's regions, in the order in which they were written."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from zencho.core.arrays import BoolArray, IntArray
from zencho.core.errors import Problem, ZenchoError
from zencho.regions.hypocentres import Hypocentres
from zencho.regions.neighbors import touching
from zencho.regions.region import Region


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
        matrix = touching([region.shape for region in self])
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
