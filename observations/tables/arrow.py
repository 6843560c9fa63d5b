"""Between Arrow and NumPy, without the imports that Arrow's usual doors set off.

`pyarrow.array`, `pyarrow.scalar` and `to_numpy` import pandas, and `pyarrow.compute` builds
three hundred wrappers: together longer than it takes to read a year of earthquakes.
"""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray
from pyarrow import _compute as kernels

from zencho.core.arrays import BoolArray, FloatArray, IntArray

Cells: TypeAlias = Any
"""An Arrow array: one column of one piece of a table. An empty cell is null."""
POOL = pa.system_memory_pool()
"""Arrow's own pool claims large pages at first use, which costs more than it saves on a block."""


def call(function: str, *arguments: Cells, options: object = None) -> Cells:
    return kernels.call_function(function, list(arguments), options, POOL)


def cast(cells: Cells, kind: pa.DataType) -> Cells:
    if cells.type == kind:
        return cells
    return call("cast", cells, options=kernels.CastOptions.unsafe(kind))


def replace(cells: Cells, old: str, new: str) -> Cells:
    return call("replace_substring", cells, options=kernels.ReplaceSubstringOptions(old, new))


def matches(cells: Cells, pattern: str) -> BoolArray:
    found = call("match_substring_regex", cells, options=kernels.MatchSubstringOptions(pattern))
    return np.where(present(cells), values(cast(found, pa.uint8()), np.bool_), False)


def take(cells: Cells, rows: IntArray) -> Cells:
    return call("take", cells, from_numbers(rows))


def values(cells: Cells, dtype: type[np.generic]) -> NDArray[Any]:
    """A view of fixed-width cells. What it shows for an empty cell means nothing."""
    if not len(cells):
        return np.empty(0, dtype)
    return np.frombuffer(cells.buffers()[1], dtype, cells.offset + len(cells))[cells.offset :]


def present(cells: Cells) -> BoolArray:
    if cells.null_count in (0, len(cells)):
        return np.full(len(cells), not cells.null_count)
    bits = np.unpackbits(np.frombuffer(cells.buffers()[0], np.uint8), bitorder="little")
    return bits[cells.offset : cells.offset + len(cells)].view(bool)


def floats(cells: Cells) -> FloatArray:
    """Raises `pyarrow.ArrowInvalid` unless every cell is a plain number or empty."""
    return np.where(present(cells), values(cast(cells, pa.float64()), np.float64), np.nan)


def distinct(cells: Cells) -> tuple[IntArray, list[str]]:
    """Each text once, and for each cell which of them it holds. An empty cell holds ""."""
    options = kernels.DictionaryEncodeOptions("encode")
    encoded = call("dictionary_encode", cast(cells, pa.string()), options=options)
    texts = [text or "" for text in encoded.dictionary.to_pylist()]
    return values(encoded.indices, np.int32).astype(np.int64), texts


def letters(cells: Cells) -> tuple[NDArray[np.int32], NDArray[np.uint8]]:
    """Where each text starts (and the last one ends), and the bytes of them all."""
    _, offsets, data = cells.buffers()
    starts = np.frombuffer(offsets, np.int32, cells.offset + len(cells) + 1)[cells.offset :]
    return starts, np.frombuffer(data or b"", np.uint8)


def from_letters(starts: NDArray[np.integer], data: bytes) -> Cells:
    filled = np.packbits(starts[1:] > starts[:-1], bitorder="little")
    buffers = [pa.py_buffer(part) for part in (filled, starts.astype(np.int32), data)]
    return pa.Array.from_buffers(pa.string(), len(starts) - 1, buffers)


def from_texts(texts: Sequence[str]) -> Cells:
    encoded = [text.encode(errors="replace") for text in texts]
    return from_letters(np.cumsum([0, *map(len, encoded)]), b"".join(encoded))


def from_numbers(numbers: FloatArray | IntArray) -> Cells:
    data = pa.py_buffer(np.ascontiguousarray(numbers))
    return pa.Array.from_buffers(pa.from_numpy_dtype(numbers.dtype), len(numbers), [None, data])
