"""Samples as their files record them, and what the files tell of their channels."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from zencho.core.arrays import BoolArray, FloatArray, IntArray, TextArray
from zencho.core.errors import Problem
from zencho.observations.channels import Kind
from zencho.observations.series.flags import UNUSABLE, FlagArray

Vector = tuple[float, float, float]


@dataclass(frozen=True)
class Origin:
    """The point from which one file measures a displacement, so that files can be joined."""

    frame: str
    """The solution and its reference frame. Files that differ in it are never joined."""
    position_m: Vector
    axis: Vector
    """The unit vector, in the same coordinates, along which the channel measures."""


@dataclass(frozen=True)
class Description:
    """What a file itself tells of one of its channels. None is "it does not say"."""

    id: str
    station: str | None = None
    kind: Kind | None = None
    unit: str | None = None
    latitude: float | None = None
    longitude: float | None = None
    height_m: float | None = None
    azimuth: float | None = None
    dip: float | None = None
    origin: Origin | None = None


@dataclass(frozen=True)
class Stream:
    """A channel as the files of one source describe it."""

    id: int
    source: int
    description: Description
    first_us: int
    """The time of its first sample, in the part in which it was first seen."""
    mark: int
    """When it arrived in the archive."""
    part: str | None
    """The name of that part, if it is known."""


@dataclass(frozen=True)
class Trace:
    """Samples of one channel."""

    time_us: IntArray
    value: FloatArray
    flags: FlagArray

    def __len__(self) -> int:
        return len(self.time_us)

    def __getitem__(self, rows: slice | IntArray | BoolArray) -> "Trace":
        return Trace(self.time_us[rows], self.value[rows], self.flags[rows])

    @property
    def usable(self) -> BoolArray:
        usable: BoolArray = (self.flags & UNUSABLE == 0) & np.isfinite(self.value)
        return usable


@dataclass(frozen=True)
class Samples:
    """A piece of a file, in the file's units. Each channel's samples keep the file's order.

    An empty cell is no sample. A fill value is a sample whose value is NaN, with `Flag.FILL`.
    """

    channels: tuple[Description, ...]
    index: IntArray
    """Which of `channels` each sample is of."""
    time_us: IntArray
    value: FloatArray
    flags: FlagArray
    zone_assumed: bool = False
    """Whether times that carry no zone were read in the default one."""
    warnings: tuple[Problem, ...] = ()

    def __len__(self) -> int:
        return len(self.time_us)

    @property
    def channel(self) -> TextArray:
        """The channel id of each sample."""
        return np.array([channel.id for channel in self.channels], dtype=object)[self.index]

    @classmethod
    def from_columns(
        cls,
        channels: Sequence[Description],
        time_us: IntArray,
        values: Sequence[FloatArray],
        flags: Sequence[FlagArray] | None = None,
    ) -> "Samples":
        """From a column a channel, in which NaN without a flag is an empty cell."""
        shape = (len(channels), len(time_us))
        value = np.array(values, dtype=np.float64).reshape(shape)
        bits = np.asarray(np.zeros(shape) if flags is None else flags, np.uint8).reshape(shape)
        held = ~np.isnan(value) | (bits > 0)
        index = np.repeat(np.arange(len(channels), dtype=np.int64), held.sum(axis=1))
        times = np.broadcast_to(time_us, shape)[held]
        return cls(tuple(channels), index, times, value[held], bits[held])

    @classmethod
    def nothing(cls, *warnings: Problem) -> "Samples":
        return replace(cls.from_columns([], np.empty(0, np.int64), []), warnings=warnings)

    def by_channel(self) -> "Samples":
        """Returns the same samples in order of channel."""
        if not (self.index[1:] < self.index[:-1]).any():
            return self
        # NumPy sorts narrow integers by radix, several times faster.
        order = np.argsort(self.index.astype(np.min_scalar_type(len(self.channels))), kind="stable")
        names = "index", "time_us", "value", "flags"
        return replace(self, **{name: getattr(self, name)[order] for name in names})

    def slices(self) -> list[tuple[Description, slice]]:
        """Of samples in order of channel: returns each channel that has any, with its rows."""
        edges = np.searchsorted(self.index, np.arange(len(self.channels) + 1)).tolist()
        spans = zip(self.channels, edges, edges[1:], strict=False)
        return [(channel, slice(start, stop)) for channel, start, stop in spans if stop > start]

    def traces(self) -> Iterator[tuple[Description, Trace]]:
        """Yields each channel with its samples, which may be none."""
        samples = self.by_channel()
        trace, rows = Trace(samples.time_us, samples.value, samples.flags), dict(samples.slices())
        return ((channel, trace[rows.get(channel, slice(0))]) for channel in self.channels)
