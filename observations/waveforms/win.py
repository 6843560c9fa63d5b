"""WIN and WIN32 files as waveforms. Gaps stay gaps."""

from collections import Counter
from collections.abc import Iterator
from datetime import tzinfo
from pathlib import Path
from typing import NamedTuple

import numpy as np

from zencho.core.arrays import IntArray
from zencho.core.compression import first_block, read_bytes
from zencho.core.errors import Place, Problem, ZenchoError
from zencho.core.hours import HOUR_US, SECOND_US, to_datetime, to_us
from zencho.observations.waveforms.waveform import Span, Waveform, united

PIECE_SAMPLES = 8_000_000
_DAMAGES_NAMED = 5


class WinPiece(NamedTuple):
    """Some whole seconds of a file. Channels are named by four hexadecimal digits."""

    waveforms: tuple[Waveform, ...]
    warnings: tuple[Problem, ...] = ()


def is_win(path: Path) -> bool:
    try:
        head = first_block(path)[:20]
    except ZenchoError:
        return False  # such as a tar archive, which another reader may take
    if head[:1] != b"\0":
        return False  # as nearly every other file is, without waiting for numba
    from zencho.observations.waveforms.win_blocks import starts_with_second

    return starts_with_second(np.frombuffer(head, np.uint8))


def read_win(path: Path, zone: tzinfo) -> Iterator[WinPiece]:
    """Reads a file in pieces. It names no time zone, so its clock is taken to be in `zone`."""
    return parse_win(read_bytes(path), path, zone)


def parse_win(content: bytes, path: Path, zone: tzinfo) -> Iterator[WinPiece]:
    from zencho.observations.waveforms import win_blocks as win

    data = np.frombuffer(content, np.uint8)
    blocks, damage = win.find_blocks(data, win32=content[:4] == bytes(4))
    if not len(blocks) and len(damage):
        message = f"there is no whole second of WIN data here, from offset {damage[0, 0]} on."
        raise ZenchoError(Problem(f"{message} Get the file again.", Place(path)))
    warnings = tuple(damaged(path, damage, len(data)))
    names = _names(np.unique(blocks[:, win.CHANNEL]).tolist())
    # Pieces end between seconds, so that a status channel comes with the channels that it flags.
    new_second = np.flatnonzero(np.diff(blocks[:, win.CLOCK_US], prepend=-1))
    piece = (np.cumsum(blocks[:, win.SAMPLES]) // PIECE_SAMPLES)[new_second]
    for part in np.split(blocks, new_second[np.flatnonzero(np.diff(piece)) + 1]):
        part = part[np.lexsort((part[:, win.CLOCK_US], part[:, win.CHANNEL]))]
        offset, channel, clock_us, span_us, samples = np.ascontiguousarray(part.T)
        counts = np.empty(samples.sum(), dtype=np.int32)
        win.decode(data, offset, counts)
        start_us, rate = _in_utc(clock_us, zone), samples * SECOND_US / span_us
        alike = (np.diff(channel) == 0) & (np.diff(rate) == 0)
        follows = alike & (np.diff(start_us) == span_us[:-1])
        firsts = np.flatnonzero(np.append(True, ~follows))[: len(part)]
        pieces = np.split(counts, (np.cumsum(samples) - samples)[firsts[1:]])
        waves = (
            Waveform(names[int(channel[row])], int(start_us[row]), float(rate[row]), run)
            for row, run in zip(firsts, pieces, strict=False)
        )
        yield WinPiece(tuple(waves), warnings)
        warnings = ()


def whole_seconds(content: bytes, zone: tzinfo, *, win32: bool) -> tuple[list[Span], list[Span]]:
    """Returns the byte ranges that hold whole seconds, and their times, without decoding."""
    from zencho.observations.waveforms import win_blocks as win

    blocks, damage = win.find_blocks(np.frombuffer(content, np.uint8), win32=win32)
    edges = [0, *damage.ravel().tolist(), len(content)]
    clock_us, rows = np.unique(blocks[:, win.CLOCK_US], return_index=True)
    start_us = _in_utc(clock_us, zone)
    spans = zip(start_us.tolist(), (start_us + blocks[rows, win.SPAN_US]).tolist(), strict=True)
    runs = [(start, end) for start, end in zip(edges[::2], edges[1::2], strict=True) if start < end]
    return runs, united(spans)


def damaged(path: Path, damage: IntArray, size: int) -> Iterator[Problem]:
    """Yields warnings for rows of damaged byte ranges, in a file of `size` bytes."""
    for start, end in damage[:_DAMAGES_NAMED].tolist():
        what = "cut short or damaged" if end == size else "damaged"
        message = f"the file is {what} at offset {start}: {end - start:,} bytes are left out."
        yield Problem(message, Place(path))
    if len(rest := damage[_DAMAGES_NAMED:]):
        message = f"it is damaged in {len(rest)} more places, the last at offset {rest[-1, 0]}."
        yield Problem(message, Place(path))


def _names(channels: list[int]) -> dict[int, str]:
    """Names channels in hexadecimal. Organisation and network lead only if two would clash."""
    uses = Counter(full & 0xFFFF for full in channels)
    return {n: f"{n:08x}" if uses[n & 0xFFFF] > 1 else f"{n & 0xFFFF:04x}" for n in channels}


def _in_utc(clock_us: IntArray, zone: tzinfo) -> IntArray:
    hours, rows = np.unique(clock_us // HOUR_US * HOUR_US, return_inverse=True)
    starts = np.array([to_us(to_datetime(hour).replace(tzinfo=zone)) for hour in hours], np.int64)
    return np.asarray(clock_us + (starts - hours)[rows])
