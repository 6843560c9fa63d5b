"""The bytes of WIN and WIN32 files, which are big-endian.

A file is a run of seconds, and a second is a header and a block for each channel. A block has its
own rate and sample size: a first sample of 4 bytes, then differences of half a byte to 4 bytes, or
(size code 5) whole samples.

    WIN second     length with itself (4), yy mm dd hh mm ss in BCD (6), blocks
    WIN32 second   yyyy mm dd hh mm ss ff in BCD (8), span in 0.1 s (4), length (4), blocks
    WIN block      channel (2), size code (4 bits), samples (12 bits), first sample (4), the rest
    WIN32 block    organisation (1), network (1), a WIN block
"""

import numpy as np
from numba import njit
from numpy.typing import NDArray

from zencho.core.arrays import IntArray

Bytes = NDArray[np.uint8]
OFFSET, CHANNEL, CLOCK_US, SPAN_US, SAMPLES = range(5)
"""The columns of what `find_blocks` gives. A WIN32 channel has its network in the high bits."""
_FIRST_YEAR = 1970
_MOST_DAMAGES = 1000


@njit(cache=True)
def _unsigned(data: Bytes, at: int, size: int) -> int:
    value = np.int64(0)
    for position in range(at, at + size):
        value = (value << 8) | np.int64(data[position])
    return int(value)


@njit(cache=True)
def _signed(value: int, bits: int) -> int:
    return value - ((value >> (bits - 1)) << bits)


@njit(cache=True)
def _decimal(data: Bytes, at: int) -> int:
    """Reads two BCD digits. If they are not digits, returns a number too large for any field."""
    tens, ones = np.int64(data[at]) >> 4, np.int64(data[at]) & 15
    return int(10 * tens + ones) if tens < 10 and ones < 10 else 9999


@njit(cache=True)
def _clock_us(data: Bytes, at: int, win32: bool) -> int:
    """Reads a clock as microseconds since 1970, or returns −1 if these bytes are no time."""
    if win32:
        year, hundredths = 100 * _decimal(data, at) + _decimal(data, at + 1), _decimal(data, at + 7)
        at += 1
    else:
        year, hundredths = 1900 + _decimal(data, at), 0
        year += 100 * (year < _FIRST_YEAR)
    month, day, hour = _decimal(data, at + 1), _decimal(data, at + 2), _decimal(data, at + 3)
    minute, second = _decimal(data, at + 4), _decimal(data, at + 5)
    if not (_FIRST_YEAR <= year < 2100 and 1 <= month <= 12 and 1 <= day <= 31):
        return -1
    if hour > 23 or minute > 59 or second > 60 or hundredths > 99:
        return -1
    # Years that start in March end with their leap day. Every fourth has one, from 1901 to 2099.
    years, months = year - 1968 - (month < 3), (month + 9) % 12
    days = 365 * years + years // 4 + (153 * months + 2) // 5 + day - 672
    return ((((days * 24 + hour) * 60 + minute) * 60 + second) * 100 + hundredths) * 10_000


@njit(cache=True)
def _block_bytes(code: int, samples: int) -> int:
    return 8 + (samples // 2 if code == 0 else min(code, 4) * (samples - 1))


@njit(cache=True)
def _second(data: Bytes, at: int, win32: bool, blocks: IntArray, count: int) -> tuple[int, int]:
    """Notes a second's blocks. Returns its end (−1 if it is not whole), and the blocks so far."""
    header, prefix = (16, 2) if win32 else (10, 0)
    if at + header > len(data):
        return -1, count
    clock_us = _clock_us(data, at + (0 if win32 else 4), win32)
    span_us = 100_000 * _unsigned(data, at + 8, 4) if win32 else 1_000_000
    end = at + (header + _unsigned(data, at + 12, 4) if win32 else _unsigned(data, at, 4))
    if clock_us < 0 or not 0 < span_us <= 3_600_000_000 or not at + header <= end <= len(data):
        return -1, count
    at, total = at + header, count
    while at + prefix + 8 <= end:
        code, samples = divmod(_unsigned(data, at + prefix + 2, 2), 4096)
        if code > 5 or samples == 0:
            break
        if total < len(blocks):
            channel = _unsigned(data, at, prefix + 2)
            blocks[total] = at + prefix, channel, clock_us, span_us, samples
        at, total = at + prefix + _block_bytes(code, samples), total + 1
    return (end, total) if at == end else (-1, count)


@njit(cache=True)
def _walk(data: Bytes, win32: bool, blocks: IntArray, damage: IntArray) -> tuple[int, int]:
    at = count = damages = 0
    lost = -1
    while at < len(data) and damages < len(damage) - 1:
        end, count = _second(data, at, win32, blocks, count)
        if end < 0 and win32 and lost < 0 and at + 4 <= len(data) and not _unsigned(data, at, 4):
            at += 4  # The start of a file, of which several may have been joined.
        elif end < 0:
            lost, at = at if lost < 0 else lost, at + 1
        else:
            if lost >= 0:
                damage[damages] = lost, at
                damages, lost = damages + 1, -1
            at = end
    if lost >= 0 or at < len(data):
        damage[damages] = lost if lost >= 0 else at, len(data)
        damages += 1
    return count, damages


def starts_with_second(data: Bytes) -> bool:
    """Whether the bytes begin as a WIN or WIN32 file does, even if its first second is cut."""
    win32 = not data[:4].any()
    return len(data) >= (20 if win32 else 10) and not data[0] and _clock_us(data, 4, win32) >= 0


def find_blocks(data: Bytes, *, win32: bool) -> tuple[IntArray, IntArray]:
    """Returns a row for each channel block of whole seconds, and the damaged byte ranges."""
    damage = np.zeros((_MOST_DAMAGES, 2), dtype=np.int64)
    count, _ = _walk(data, win32, np.zeros((0, 5), dtype=np.int64), damage)
    blocks = np.zeros((count, 5), dtype=np.int64)
    _, damages = _walk(data, win32, blocks, damage)
    return blocks, damage[:damages]


@njit(cache=True)
def decode(data: Bytes, offsets: IntArray, counts: NDArray[np.int32]) -> None:
    """Fills `counts` with the samples of the blocks at these offsets, one block after another."""
    filled = 0
    for at in offsets:
        code, samples = divmod(_unsigned(data, at + 2, 2), 4096)
        size = min(code, 4)
        value = _signed(_unsigned(data, at + 4, 4), 32)
        counts[filled] = value
        for step in range(samples - 1):
            if code == 0:
                pair = _unsigned(data, at + 8 + step // 2, 1)
                value += _signed((pair >> 4 * (1 - step % 2)) & 15, 4)
            else:
                number = _signed(_unsigned(data, at + 8 + step * size, size), 8 * size)
                value = number if code == 5 else value + number
            counts[filled + 1 + step] = value  # This wraps at 32 bits, as the recorder's sum did.
        filled += samples
