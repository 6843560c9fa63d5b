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

    @classmethod
    def concatenate(cls, traces: Sequence["Trace"]) -> "Trace":
        return cls(
            np.concatenate([trace.time_us for trace in traces]),
            np.concatenate([trace.value for trace in traces]),
            np.concatenate([trace.flags for trace in traces]),
        )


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

    def traces(self) -> Iterator[tuple[Description, Trace]]:
        """Each channel with its samples, which may be none."""
        trace = Trace(self.time_us, self.value, self.flags)
        if (self.index[1:] < self.index[:-1]).any():
            # NumPy sorts narrow integers by radix, several times faster.
            narrow = self.index.astype(np.min_scalar_type(len(self.channels)))
            trace = trace[np.argsort(narrow, kind="stable")]
        counts = np.bincount(self.index, minlength=len(self.channels))
        for channel, end, count in zip(self.channels, counts.cumsum(), counts, strict=True):
            yield channel, trace[end - count : end]
