"""The archive's rows in Parquet. A replay seldom needs it, so pyarrow is imported late."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from zencho.observations.rows import EVENT_BLANKS, Rows

_INSTANTS = ("time", "arrived")
_RISING = ("time", "serial")
_GROUP_ROWS = 2**16
_BLANK = b"zencho.blank"


def encode(rows: Rows) -> bytes:
    """Writes the rows in order of time, so that a reader can skip those outside its span."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    from zencho.observations.tables import arrow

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
    """Names the columns of events that hold nothing. Most do, and each hour reads every event."""
    return [
        name
        for name, blank in EVENT_BLANKS.items()
        if name in rows.columns
        and np.all(np.isnan(rows[name]) if blank.dtype.kind == "f" else rows[name] == blank)
    ]


def read(path: Path, first_us: int, last_us: int) -> Rows:
    """Reads at least the rows of this span, without the columns that are blank."""
    import pyarrow.parquet as pq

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


def _column(cells: Any) -> NDArray[Any]:
    import pyarrow as pa

    from zencho.observations.tables import arrow

    if pa.types.is_string(cells.type):
        codes, texts = arrow.distinct(cells)
        return np.array(texts, object)[codes]
    kinds: dict[object, type[np.generic]] = {pa.float64(): np.float64, pa.uint8(): np.uint8}
    return arrow.values(cells, kinds.get(cells.type, np.int64))
