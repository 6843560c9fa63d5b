"""Everything that a processor may read. Each part is loaded when it is first asked for."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TypeVar, cast

import numpy as np

from zencho.core.arrays import BoolArray, IntArray
from zencho.core.hours import Hours
from zencho.observations.catalog import Catalog
from zencho.observations.channels import Channel
from zencho.observations.series.hourly import Series
from zencho.observations.sources import CatalogSource
from zencho.processors.checkpoints import Checkpoints
from zencho.processors.corrections.corrector import Corrector
from zencho.processors.corrections.options import Correction
from zencho.processors.seismicity.silence import region_silence, silent_hours
from zencho.regions.region_set import RegionSet

Result = TypeVar("Result")


@dataclass(eq=False)
class Inputs:
    regions: RegionSet
    load_catalog: Callable[[], Catalog]
    catalog_sources: tuple[CatalogSource, ...] = ()
    channels: tuple[Channel, ...] = ()
    load_series: Callable[[], Series] = lambda: Series({})
    corrections: tuple[Correction, ...] = ()
    checkpoints: Checkpoints = field(default_factory=Checkpoints)
    folder: Path = Path()
    """The project's folder, for options that name files."""
    exclusions: tuple[tuple[str, int, int], ...] = ()
    """Channel, start and end in microseconds. `series` is already without these spans."""
    _cache: dict[Hashable, object] = field(default_factory=dict, init=False, repr=False)

    @cached_property
    def catalog(self) -> Catalog:
        """Every event of every type, wherever it is."""
        return self.load_catalog()

    @cached_property
    def series(self) -> Series:
        """Hourly values of the channels, as measured."""
        return self.load_series()

    @cached_property
    def corrector(self) -> Corrector:
        """Hourly values of the channels, with the project's corrections."""
        return Corrector(self.series, self.channels, self.corrections, self.checkpoints)

    def rows(self, region: str) -> IntArray:
        """The rows of `catalog` that the region holds, in order of time."""
        return self._members[region]

    def events(self, region: str, types: tuple[str, ...] = ("earthquake",)) -> Catalog:
        """The region's events of these types, in order of time."""

        def select() -> Catalog:
            events = self.catalog[self.rows(region)]
            return events[np.asarray(np.any([events.type == name for name in types], axis=0))]

        return self.cached(("events", region, types), select)

    def silent(self, region: str, hours: Hours) -> BoolArray:
        """The hours at which the region's catalogue is not reporting, as opposed to quiet."""
        return silent_hours(self, region_silence(self, region), hours)

    def cached(self, key: Hashable, compute: Callable[[], Result]) -> Result:
        """The result of `compute`, worked out once for these observations."""
        if key not in self._cache:
            self._cache[key] = compute()
        return cast("Result", self._cache[key])

    @cached_property
    def _members(self) -> dict[str, IntArray]:
        events = self.catalog
        return self.regions.members(events.longitude, events.latitude, events.depth_km)
