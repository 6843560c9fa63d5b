"""Events or samples as named columns: what a feed gives, and what the archive keeps."""

from collections.abc import Mapping, Sequence
from dataclasses import MISSING, dataclass, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from zencho.core.arrays import BoolArray, IntArray
from zencho.observations.catalog import Catalog
from zencho.observations.catalogs.batch import EventBatch
from zencho.observations.series.samples import Description

Kind = Literal["events", "samples"]
KINDS: tuple[Kind, ...] = ("events", "samples")
EVENT_BLANKS = {
    name: np.array({"O": "", "f": np.nan}.get(column.dtype.kind, 0), column.dtype)
    for name, column in vars(Catalog.empty()).items()
    if name not in ("time_us", "origin_us", "source")
}
"""The columns of a catalogue that are kept as they are, each with its value for "not given"."""
OUT_OF_ORDER = 128
"""The bit among a sample's `flags` which says that its file lists a later sample before it."""


@dataclass(frozen=True, eq=False)
class Rows:
    """Columns of one length, among them `time` in microseconds.

    Samples have `stream`, `value` in their file's unit, and `flags`. Events have `EVENT_BLANKS`
    and `updated_us`. A column that repeats one value takes no memory.
    """

    columns: Mapping[str, NDArray[Any]]
    streams: Sequence[Description] = ()
    """Of samples that a feed gives: the channel that each number in `stream` stands for."""

    @staticmethod
    def of_events(batch: EventBatch) -> "Rows":
        columns = {name: getattr(batch.catalog, name) for name in EVENT_BLANKS}
        return Rows({"time": batch.catalog.origin_us, **columns, "updated_us": batch.updated_us})

    def as_catalog(self, latency_us: int = 0) -> Catalog:
        """Returns these events, which start to count `latency_us` after their origins."""
        absent, source = Catalog.empty(), np.zeros(len(self), np.int64)
        columns = {
            # A catalogue fills in the columns that it may lack, and takes no memory for them.
            name: getattr(absent, name) if _may_lack(name, self[name]) else self[name]
            for name in EVENT_BLANKS
        }
        return Catalog(self["time"] + latency_us, self["time"], source=source, **columns)

    def __len__(self) -> int:
        return len(self.columns["time"])

    def __getitem__(self, name: str) -> NDArray[Any]:
        return self.columns[name]

    @property
    def span_us(self) -> tuple[int, int]:
        return int(self["time"].min()), int(self["time"].max())

    def where(self, chosen: BoolArray | IntArray) -> "Rows":
        time = self["time"][chosen]
        columns = {
            name: _repeated(column, len(time)) if _is_constant(column) else column[chosen]
            for name, column in self.columns.items()
            if name != "time"
        }
        return replace(self, columns={"time": time, **columns})

    def having(self, **columns: NDArray[Any] | int) -> "Rows":
        """Returns the same rows with these columns added or replaced."""
        full = {name: np.broadcast_to(values, len(self)) for name, values in columns.items()}
        return replace(self, columns={**self.columns, **full})

    @staticmethod
    def concat(pieces: Sequence["Rows"]) -> "Rows":
        """Joins pieces end to end. The last one's `streams` must begin with those of the others."""
        if len(pieces) == 1:
            return pieces[0]
        columns = {name: _joined([rows[name] for rows in pieces]) for name in pieces[0].columns}
        return Rows(columns, pieces[-1].streams)


def _is_constant(column: NDArray[Any]) -> bool:
    return column.strides == (0,) and len(column) > 0


def _repeated(column: NDArray[Any], length: int) -> NDArray[Any]:
    return np.broadcast_to(column[:1], length)


def _joined(columns: list[NDArray[Any]]) -> NDArray[Any]:
    if all(map(_is_constant, columns)) and len({column[:1].tobytes() for column in columns}) == 1:
        return _repeated(columns[0], sum(map(len, columns)))
    return np.concatenate(columns)


def _may_lack(name: str, column: NDArray[Any]) -> bool:
    optional = Catalog.__dataclass_fields__[name].default_factory is not MISSING
    return optional and _is_constant(column) and str(column[0]) == str(EVENT_BLANKS[name])


def shared(first: Rows, second: Rows) -> tuple[BoolArray, BoolArray]:
    """Says which rows of each are in the other too, by the second's columns.

    A row that stands twice in one matches only as often as it stands in the other.
    """
    ours, theirs = (_fingerprints(rows, [*second.columns]) for rows in (first, second))
    return np.isin(ours, theirs), np.isin(theirs, ours)


def reordered(first: Rows, second: Rows) -> IntArray:
    """Returns the instants at which two lists of the same rows differ in the order of rivals.

    Rivals are rows for one instant of one stream, or of one event's id.
    """
    key, names = ["time", "stream" if "stream" in second.columns else "id"], [*second.columns]
    ours, theirs = (np.argsort(_hashes(rows, key), kind="stable") for rows in (first, second))
    differs = _hashes(first, names)[ours] != _hashes(second, names)[theirs]
    return np.asarray(first["time"][ours[differs]])


def _hashes(rows: Rows, names: list[str]) -> NDArray[np.uint64]:
    """Hashes each row to 64 bits, which can be compared only within one process."""
    prints = np.zeros(len(rows), np.uint64)
    for name in names:
        column = rows[name][:1] if _is_constant(rows[name]) else rows[name]
        if column.dtype == object:
            column = np.fromiter(map(hash, column), np.int64, len(column))
        elif column.dtype.kind == "f":
            column = np.where(np.isnan(column), np.nan, column).view(np.int64)
        prints = _mixed(prints + column.astype(np.uint64))
    return prints


def _fingerprints(rows: Rows, names: list[str]) -> NDArray[np.uint64]:
    """Hashes each row, and tells equal rows apart by how many of them came before."""
    prints = _hashes(rows, names)
    order = np.argsort(prints, kind="stable")
    twins_before = np.empty(len(rows), np.uint64)
    twins_before[order] = np.arange(len(rows)) - np.searchsorted(prints[order], prints[order])
    return prints + twins_before


def _mixed(bits: NDArray[np.uint64]) -> NDArray[np.uint64]:
    """The finaliser of SplitMix64."""
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))
