"""Which channels, cells and neighbours each region has."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from zencho.core.arrays import BoolArray
from zencho.processors.interface import Subject


@dataclass(frozen=True, eq=False)
class Network:
    regions: tuple[str, ...]
    tags: Mapping[str, tuple[str, ...]]
    holders: Mapping[Subject, Mapping[str, BoolArray]]
    """For each channel, cell and region: the regions that hold it, or that touch it."""
    station_of: Mapping[str, str]

    def members(self, subject: Subject, regions: Sequence[str], ids: Sequence[str]) -> BoolArray:
        """A matrix of regions × ids: whether the region has that channel, cell or neighbour."""
        holders = self.holders[subject]
        matrix = np.array([holders[name] for name in ids], dtype=bool)
        row_of = {region: row for row, region in enumerate(self.regions)}
        return matrix.reshape(len(ids), len(self.regions)).T[[row_of[name] for name in regions]]

    def held(self, subject: Subject, regions: Sequence[str], ids: Sequence[str]) -> BoolArray:
        """Whether any of the regions has each of the ids."""
        return np.asarray(self.members(subject, regions, ids).any(axis=0))

    def stations(self, channels: Sequence[str]) -> BoolArray:
        """A matrix of stations × channels: whether the channel is that station's."""
        names = np.array([self.station_of[channel] for channel in channels], dtype=str)
        return np.asarray(np.unique(names)[:, None] == names)

    def select(self, names: Sequence[str] | None) -> tuple[str, ...]:
        """The regions with one of these ids or tags, or all for None."""
        if names is None:
            return self.regions
        return tuple(region for region in self.regions if {region, *self.tags[region]} & {*names})
