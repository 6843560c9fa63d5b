"""A look at a file that may still be being written: how much is whole, and how much is new."""

import hashlib
import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import IO

from zencho.core.hours import HOUR_US, SECOND_US

_BLOCK_BYTES = 2**20
_END_BYTES = 2**17
_HEAD_LINES = 64
_NOT_LINES = re.compile(
    rb"\x1f\x8b|\xfd7zXZ|BZh|PK\x03|PAR1|\xff\xfe|\xfe\xff|(\xef\xbb\xbf)?\s*[<{[]"
)
_PAUSE_US, _LONG_PAUSE_US = 60 * SECOND_US, 2 * HOUR_US


@dataclass(frozen=True)
class FileSnapshot:
    size: int
    """How many bytes are fit to read."""
    digest: str
    grew: bool
    """Whether it still begins with all that was read before."""
    appended: bool
    """Whether, moreover, it is text and what was read before ended with a whole line."""
    unfinished: bool
    """Whether a last line is left for later."""


def file_status(status: os.stat_result) -> str:
    """Sums up all that changes when a file does."""
    return f"{status.st_size} {status.st_mtime_ns} {status.st_ctime_ns} {status.st_ino}"


def look(
    file: IO[bytes], size: int, known: tuple[int, str], idle_us: int, *, wary: bool = False
) -> FileSnapshot:
    """Finds how much of a file's first `size` bytes is whole, and whether it has only grown.

    `known` is the size and digest of what was read before, and `idle_us` the file's age.
    If `wary`, any last line without an end is waited for.
    """
    file.seek(0)
    head = file.read(4096)
    is_text = not _NOT_LINES.match(head) and b"\0" not in head
    file.seek(max(0, size - _END_BYTES))
    end = file.read(min(size, _END_BYTES))
    *_, before, last = [b"", *re.split(rb"\r\n|\n|\r", end)]
    whole_lines = size - len(last) if is_text and last.strip(b" \t\x1a") else size

    file.seek(0)
    digest = hashlib.sha256()
    for block in _blocks(file, min(known[0], size)):
        digest.update(block)
    grew = 0 < known[0] <= size and digest.hexdigest() == known[1]
    seam = b""
    if grew:
        file.seek(known[0] - 1)
        seam = file.read(2)
    ends_its_lines = grew and known[0] < size and (seam[:1] in b"\r\n" or seam[1:] not in b"\r\n")
    patience_us = _PAUSE_US if wary else _patience_us(before, last, ends_its_lines)
    unfinished = whole_lines < size and idle_us < patience_us
    fit = max(whole_lines, known[0] * grew) if unfinished else size
    if fit < known[0]:
        digest = hashlib.sha256()
    file.seek(done := known[0] if fit >= known[0] else 0)
    for block in _blocks(file, fit - done):
        digest.update(block)
    appended = grew and is_text and seam[:1] == b"\n"
    return FileSnapshot(fit, digest.hexdigest(), grew, appended, fit < size)


def _patience_us(before: bytes, last: bytes, ends_its_lines: bool) -> int:
    """How long to wait for the rest of a line that has no end. People save many a file so."""
    before, last = (re.sub(rb'"[^"]*"', b'""', line) for line in (before, last))

    def lacks(marks: bytes) -> bool:
        return sum(map(last.count, marks)) < sum(map(before.count, marks))

    if not ends_its_lines:
        return _PAUSE_US if lacks(b",;\t|") else -(2**62)
    return _LONG_PAUSE_US if lacks(b",;\t|.") or last[-1:] in b",;\t|.-" else _PAUSE_US


def head_size(file: IO[bytes], size: int) -> int:
    """How many of the first `size` bytes show a reader what kind of table this is."""
    file.seek(0)
    return min(size, sum(map(len, islice(file, _HEAD_LINES))))


def copy_parts(file: IO[bytes], target: Path, *parts: tuple[int, int]) -> Path:
    """Writes these ranges of the file's bytes to `target`, and returns that."""
    with target.open("wb") as copy:
        for start, end in parts:
            file.seek(start)
            copy.writelines(_blocks(file, end - start))
    return target


def _blocks(file: IO[bytes], count: int) -> Iterator[bytes]:
    while count > 0 and (block := file.read(min(count, _BLOCK_BYTES))):
        count -= len(block)
        yield block
