"""Events or samples as named columns, and their form in Parquet."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import NDArray

from zencho.core.arrays import BoolArray, IntArray
from zencho.observations.catalog import Catalog
from zencho.observations.tables import arrow

EVENT_BLANKS = {
    name: np.array({"O": "", "f": np.nan}.get(column.dtype.kind, 0), column.dtype)
    for name, column in vars(Catalog.empty()).items()
    if name not in ("time_us", "origin_us", "source")
}
"""The columns of a catalogue that are kept as they are, each with its value for "not given"."""
_INSTANTS = ("time", "arrived")
_RISING = ("time", "serial")
_GROUP_ROWS = 2**16
_BLANK = b"zencho.blank"


@dataclass(frozen=True, eq=False)
class Rows:
    """Columns of one length. There is always `time`, in microseconds."""

    columns: Mapping[str, NDArray[Any]]

    def __len__(self) -> int:
        return len(self.columns["time"])

    def __getitem__(self, name: str) -> NDArray[Any]:
        return self.columns[name]

    def where(self, rows: BoolArray | IntArray) -> "Rows":
        return Rows({name: column[rows] for name, column in self.columns.items()})

    def having(self, **columns: NDArray[Any] | int) -> "Rows":
        full = {name: np.broadcast_to(values, len(self)) for name, values in columns.items()}
        return Rows({**self.columns, **full})

    @property
    def span_us(self) -> tuple[int, int]:
        return int(self["time"].min()), int(self["time"].max())

    @staticmethod
    def concat(parts: Sequence["Rows"]) -> "Rows":
        if len(parts) == 1:
            return parts[0]
        return Rows({key: np.concatenate([one[key] for one in parts]) for key in parts[0].columns})


def shared(one: Rows, other: Rows, names: Iterable[str]) -> tuple[BoolArray, BoolArray]:
    """Which rows of each the other has too, by these columns. A twin needs a twin to match."""
    names = list(names)
    ours, theirs = _fingerprints(one, names), _fingerprints(other, names)
    return np.isin(ours, theirs), np.isin(theirs, ours)


def _fingerprints(rows: Rows, names: list[str]) -> NDArray[np.uint64]:
    """64 bits a row, which hold within one process."""
    prints = np.zeros(len(rows), np.uint64)
    for name in names:
        column = rows[name]
        if column.dtype == object:
            column = np.fromiter(map(hash, column), np.int64, len(column))
        elif column.dtype.kind == "f":
            column = np.where(np.isnan(column), np.nan, column).view(np.int64)
        prints = _mixed(prints + column.astype(np.uint64))
    order = np.argsort(prints, kind="stable")
    twins_before = np.empty(len(rows), np.uint64)
    twins_before[order] = np.arange(len(rows)) - np.searchsorted(prints[order], prints[order])
    return prints + twins_before


def _mixed(bits: NDArray[np.uint64]) -> NDArray[np.uint64]:
    """The finaliser of SplitMix64."""
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


def to_parquet(rows: Rows) -> bytes:
    """In order of time, so that a reader can pass over the groups of rows outside its span."""
    if (np.diff(rows["time"]) < 0).any():
        rows = rows.where(np.argsort(rows["time"], kind="stable"))
    cells = []
    for name, column in rows.columns.items():
        if column.dtype == object:
            cells.append(arrow.from_texts(column.tolist()))
        elif name in _INSTANTS:
            cells.append(arrow.from_numbers(column).view(pa.timestamp("us", "UTC")))
        else:
            cells.append(arrow.from_numbers(column))
    sink = pa.BufferOutputStream()
    pq.write_table(
        pa.Table.from_arrays(cells, list(rows.columns), metadata={_BLANK: " ".join(_blank(rows))}),
        sink,
        row_group_size=_GROUP_ROWS,
        compression="zstd",
        use_dictionary=[name for name in rows.columns if name not in (*_RISING, "value")],
        column_encoding=dict.fromkeys(_RISING, "DELTA_BINARY_PACKED"),
        write_page_checksum=True,
    )
    return bytes(sink.getvalue())


def _blank(rows: Rows) -> list[str]:
    """The columns of events that hold nothing. Most do, and each hour reads every event."""
    return [
        name
        for name, blank in EVENT_BLANKS.items()
        if name in rows.columns
        and np.all(np.isnan(rows[name]) if blank.dtype.kind == "f" else rows[name] == blank)
    ]


def read_parquet(path: Path, first_us: int, last_us: int) -> Rows:
    """At least the rows of this span, without the columns that are blank."""
    with path.open("rb") as stream:
        file = pq.ParquetFile(stream, page_checksum_verification=True)
        time = file.schema_arrow.get_field_index("time")
        spans = (
            file.metadata.row_group(group).column(time).statistics
            for group in range(file.num_row_groups)
        )
        groups = [
            group
            for group, span in enumerate(spans)
            if span.min_raw <= last_us and span.max_raw >= first_us
        ]
        blank = (file.schema_arrow.metadata or {}).get(_BLANK, b"").decode().split()
        names = [name for name in file.schema_arrow.names if name not in blank]
        table = file.read_row_groups(groups or [0], names, use_threads=False)
    return Rows({name: _column(table[name].combine_chunks()) for name in table.column_names})


def _column(cells: arrow.Cells) -> NDArray[Any]:
    if pa.types.is_string(cells.type):
        codes, texts = arrow.distinct(cells)
        return np.array(texts, object)[codes]
    kinds: dict[object, type[np.generic]] = {pa.float64(): np.float64, pa.uint8(): np.uint8}
    return arrow.values(cells, kinds.get(cells.type, np.int64))
