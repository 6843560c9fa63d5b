"""Parquet files, a batch at a time. A row's number stands for its line."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from zencho.core.compression import LARGEST_FILE_BYTES, check_size, read_bytes
from zencho.core.errors import Place, Problem, ZenchoError
from zencho.observations.tables import arrow
from zencho.observations.tables.arrow import Cells
from zencho.observations.tables.delimited import Piece, Types

_BATCH_CELLS = 2**19


def read_parquet(path: Path) -> tuple[tuple[str, ...], Callable[[Types, int], Iterator[Piece]]]:
    """Returns the headings, and a function that reads the rows."""
    with path.open("rb") as file:
        source = path if file.read(4) == b"PAR1" else pa.py_buffer(read_bytes(path))
    with _explained(path), pq.ParquetFile(source) as parquet:
        headings = tuple(parquet.schema_arrow.names)
        # Parquet can hold a billion equal cells in a kilobyte. As text, each would take a byte.
        size = parquet.metadata.num_rows * len(headings)
        check_size(path, path.stat().st_size, size, LARGEST_FILE_BYTES)

    def pieces(_types: Types, least_cells: int) -> Iterator[Piece]:
        row, cells = 1, max(_BATCH_CELLS, least_cells)
        with _explained(path), pq.ParquetFile(source, pre_buffer=False) as parquet:
            for batch in parquet.iter_batches(1 + cells // (len(headings) or 1)):
                yield Piece(tuple(map(_simple, batch.columns)), np.arange(row, row + len(batch)))
                row += len(batch)

    return headings, pieces


def _simple(cells: Cells) -> Cells:
    """Casts a column to text, unless it holds numbers or instants."""
    kind = cells.type
    if pa.types.is_integer(kind) or pa.types.is_timestamp(kind) or kind == pa.float64():
        return cells
    try:
        text = arrow.cast(cells, pa.string())
        text.validate(full=True)
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):  # Such as a geometry, or a list.
        return arrow.from_texts([f"<{kind}>"] * len(cells))
    return text


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except (pa.ArrowException, OSError, UnicodeError) as error:
        message = f"this Parquet file is damaged ({str(error).strip()[:200]}). Write it again."
        raise ZenchoError(Problem(message, Place(path))) from None
