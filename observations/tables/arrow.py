"""Converts between Arrow and NumPy, without the slow imports that Arrow's usual methods set off.

`pyarrow.array`, `pyarrow.scalar` and `to_numpy` import pandas. Methods such as `take` and `cast`
import `pyarrow.compute`, which takes 50 ms to build its wrappers. So the first few cells that a
process meets are handled in Python, and that module is imported only when there are many.
"""

import re
import string
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from zencho.core.arrays import BoolArray, FloatArray, IntArray

Cells: TypeAlias = Any
"""An Arrow array: one column of one piece of a table. An empty cell is null."""
POOL = pa.system_memory_pool()
"""Arrow's own pool claims large pages at first use, which costs more than it saves on a block."""
PLAIN_NUMBER = r"[-+]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]+)?"

_is_plain = re.compile(PLAIN_NUMBER).fullmatch
_cells_left_to_python = 30_000


def _in_python(count: int) -> bool:
    """Whether Python can handle `count` more cells in less time than the import would take."""
    global _cells_left_to_python
    _cells_left_to_python -= count
    return _cells_left_to_python >= 0


def call(function: str, *arguments: object, **options: object) -> Cells:
    """Calls the function of `pyarrow.compute` that has this name."""
    import pyarrow.compute

    return getattr(pyarrow.compute, function)(*arguments, **options, memory_pool=POOL)


def cast(cells: Cells, kind: pa.DataType) -> Cells:
    return cells if cells.type == kind else call("cast", cells, kind, safe=False)


def matches(cells: Cells, pattern: str) -> BoolArray:
    """Which cells hold the pattern. It must mean the same to Python's `re` and to RE2."""
    if _in_python(len(cells)):
        search = re.compile(pattern, re.ASCII).search
        return np.array([bool(text and search(text)) for text in cells.to_pylist()], np.bool_)
    matching = cast(call("match_substring_regex", cells, pattern), pa.uint8())
    return np.where(present(cells), values(matching, np.bool_), False)


def take(cells: Cells, rows: IntArray) -> Cells:
    """Returns the cells at these rows, in their order."""
    starts = np.flatnonzero(np.diff(rows, prepend=-1))
    if not _in_python(5 * len(starts)):
        return call("take", cells, from_numbers(rows))
    runs = zip(rows[starts].tolist(), np.diff(starts, append=len(rows)).tolist(), strict=True)
    parts = [pa.repeat(cells[row], count, POOL) for row, count in runs]
    return pa.concat_arrays([cells[:0], *parts], POOL)


def values(cells: Cells, dtype: type[np.generic]) -> NDArray[Any]:
    """Views fixed-width cells as a NumPy array. The value of an empty cell means nothing."""
    if not len(cells):
        return np.empty(0, dtype)
    return np.frombuffer(cells.buffers()[1], dtype, cells.offset + len(cells))[cells.offset :]


def present(cells: Cells) -> BoolArray:
    """Which cells are not empty."""
    if cells.null_count in (0, len(cells)):
        return np.full(len(cells), not cells.null_count)
    bits = np.unpackbits(np.frombuffer(cells.buffers()[0], np.uint8), bitorder="little")
    return bits[cells.offset : cells.offset + len(cells)].view(bool)


def floats(cells: Cells) -> tuple[FloatArray, IntArray]:
    """Returns the plain numbers, with NaN elsewhere, and the rows that hold something else."""
    if cells.type == pa.string() and _in_python(2 * len(cells)):
        texts = [(text or "").strip(string.whitespace) for text in cells.to_pylist()]
        numbers = np.array([float(text) if _is_plain(text) else np.nan for text in texts])
    else:
        try:
            numbers = values(cast(cells, pa.float64()), np.float64)
            numbers = np.where(present(cells), numbers, np.nan)
            return numbers, np.flatnonzero(np.isinf(numbers))
        except pa.ArrowInvalid:
            trimmed = call("ascii_trim_whitespace", cells)
        rows = np.flatnonzero(matches(trimmed, f"^{PLAIN_NUMBER}$"))
        numbers = np.full(len(cells), np.nan)
        numbers[rows] = values(cast(take(trimmed, rows), pa.float64()), np.float64)
    return numbers, np.flatnonzero(~np.isfinite(numbers) & present(cells))


def distinct(cells: Cells) -> tuple[IntArray, list[str]]:
    """Returns each cell's index in a list of the different texts, and that list. Empty is ""."""
    if not pa.types.is_dictionary(cells.type):
        cells = cast(cells, pa.string())
        if len(cells) and cells[1:].equals(cells[:-1]):
            return np.zeros(len(cells), np.int64), [cells[0].as_py() or ""]
        if _in_python(len(cells)):
            index: dict[str, int] = {}
            codes = [index.setdefault(text or "", len(index)) for text in cells.to_pylist()]
            return np.array(codes, np.int64), list(index)
        cells = call("dictionary_encode", cells, "encode")
    texts = [text or "" for text in cells.dictionary.to_pylist()]
    indices = values(cells.indices, np.int32).astype(np.int64)
    if cells.null_count:
        return np.where(present(cells), indices, len(texts)), [*texts, ""]
    return indices, texts


def letters(cells: Cells) -> tuple[NDArray[np.int32], NDArray[np.uint8]]:
    """Returns where each text starts (and the last one ends), and the bytes of them all."""
    _, offsets, data = cells.buffers()
    starts = np.frombuffer(offsets, np.int32, cells.offset + len(cells) + 1)[cells.offset :]
    return starts, np.frombuffer(data or b"", np.uint8)


def from_letters(starts: NDArray[np.integer], data: bytes) -> Cells:
    """Makes text cells from the two parts that `letters` returns."""
    filled = np.packbits(starts[1:] > starts[:-1], bitorder="little")
    buffers = [pa.py_buffer(part) for part in (filled, starts.astype(np.int32), data)]
    return pa.Array.from_buffers(pa.string(), len(starts) - 1, buffers)


def from_texts(texts: Sequence[str]) -> Cells:
    encoded = [text.encode(errors="replace") for text in texts]
    return from_letters(np.cumsum([0, *map(len, encoded)]), b"".join(encoded))


def from_numbers(numbers: FloatArray | IntArray) -> Cells:
    data = pa.py_buffer(np.ascontiguousarray(numbers))
    return pa.Array.from_buffers(pa.from_numpy_dtype(numbers.dtype), len(numbers), [None, data])


def is_utf8(data: bytes) -> bool:
    """Checks the bytes without decoding them, which for Japanese takes five times as long."""
    try:
        from_letters(np.array([0, len(data)]), data).validate(full=True)
    except pa.ArrowInvalid:
        return False
    return True
