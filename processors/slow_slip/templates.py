"""The slips that a stack looks for, and its result for them at one hour."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass, field, fields
from functools import lru_cache

import numpy as np

from zencho.core.arrays import BoolArray, FloatArray, IntArray
from zencho.observations.channels import Channel
from zencho.processors.slow_slip.faults import Faults
from zencho.processors.slow_slip.response import Response
from zencho.regions.coordinates import distance_km

NEAR_KM = 40.0
"""Cells this close together are neighbours, and one slip may light both."""


@dataclass(frozen=True)
class Templates:
    """A template is slip on one cell at one size. Those of the first size come first."""

    signal: FloatArray
    """Channels × templates: the change that a moment of 1 N m makes."""
    stations: IntArray
    """A number for each channel, which those of one station share."""
    apart_km: FloatArray
    """Cells × cells."""

    @classmethod
    def of(
        cls,
        sizes: Sequence[Faults],
        channels: Sequence[Channel],
        network: Sequence[Channel],
        rigidity_gpa: float,
    ) -> "Templates":
        """Predicts them from a square at each cell, for each size. The result is shared.

        `network` is the whole channel table, which says where baselines end.
        """
        packed = tuple(np.array(astuple(squares)).tobytes() for squares in sizes)
        return _predicted(packed, tuple(channels), tuple(network), rigidity_gpa)

    @property
    def cells(self) -> int:
        return len(self.apart_km)

    def distance_km(self, template: int) -> FloatArray:
        """The distance from this template's cell to that of each template."""
        return np.resize(self.apart_km[template % self.cells], self.signal.shape[1])


@lru_cache(maxsize=4)
def _predicted(
    packed: tuple[bytes, ...],
    channels: tuple[Channel, ...],
    network: tuple[Channel, ...],
    rigidity_gpa: float,
) -> Templates:
    """`Templates.of`, with faults as bytes. A watch keeps the result from cycle to cycle."""
    sizes = [
        Faults(*np.frombuffer(size).reshape(len(fields(Faults)), -1).copy()) for size in packed
    ]
    response = Response(channels, network)
    longitude, latitude = sizes[0].longitude, sizes[0].latitude
    signal = np.hstack([response(squares).T / squares.moment(rigidity_gpa) for squares in sizes])
    return Templates(
        np.nan_to_num(signal),
        np.unique([channel.station for channel in channels], return_inverse=True)[1],
        distance_km(longitude[:, None], latitude[:, None], longitude, latitude),
    )


@dataclass(frozen=True)
class Source:
    """One slip that a stack has detected."""

    template: int
    """The likeliest of the templates."""
    moment: float
    """N m, within the lag."""
    detected: BoolArray
    """The templates that it may be."""


@dataclass(frozen=True)
class Stacked:
    """One hour's stack, an element for each template."""

    moment: FloatArray
    """The slope of the observed changes against the predicted ones, in N m."""
    z: FloatArray
    fit: FloatArray
    noise: FloatArray
    """The moment at which z = 1."""
    merit: FloatArray
    """Of a cell's several sizes, the one with the most is shown."""
    threshold: float
    sources: list[Source] = field(default_factory=list)
    strays: dict[int, bool] = field(default_factory=dict)
    """Channels of the network that moved on their own, and were left out; true if by a jump."""
    can_detect: bool = True
    """False if no slip, however large, would be detected: then quiet is no all-clear."""
