"""miniSEED and SAC, through ObsPy. Channels are named NETWORK.STATION.LOCATION.CHANNEL."""

import importlib
import io
import re
import struct
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from zencho.core.errors import Place, Problem, ZenchoError
from zencho.observations.waveforms.waveform import Span, Waveform, span_of

Lose = Callable[[int, int], None]
"""Is called with the start and end of bytes that cannot be decoded."""

SAC_HEADER_BYTES = 632
RECORD = re.compile(rb"[\d \0]{6}[DRQM][ \0][ -~\0]{12}[\0-\xff]{4}[\0-\x17][\0-\x3b][\0-\x3c]")
"""How a record of miniSEED begins."""
_SHORTEST_RECORD = 128
_LENGTH_BLOCKETTE = 1000


@contextmanager
def through_obspy(module: str, what: str, path: Path) -> Iterator[Any]:
    """Imports a module of ObsPy, and reports any error in the block as damage to the file."""
    with warnings.catch_warnings(action="ignore"):  # Of harmless quirks, for each record.
        try:
            imported = importlib.import_module(module)
        except ImportError:
            message = f'{what} needs ObsPy. Install it with: pip install "zencho[waveforms]".'
            raise ZenchoError(Problem(message, Place(path))) from None
        try:
            yield imported
        except (ZenchoError, MemoryError):
            raise
        except Exception as error:  # ObsPy raises a bare Exception for some kinds of damage.
            cause = " ".join(str(error).split())[:200]
            message = f"this {what} is damaged or cut short ({cause}). Copy it again."
            raise ZenchoError(Problem(message, Place(path))) from None


@cache
def miniseed_reader() -> Any:
    """Returns the reader that ObsPy's plug-in interface publishes for miniSEED.

    `obspy.read` looks it up anew for each file, which takes longer than reading a small one.
    """
    from importlib.metadata import distribution

    plugin = distribution("obspy").entry_points.select(group="obspy.plugin.waveform.MSEED")
    return plugin["readFormat"].load()


def sac_order(head: bytes) -> str | None:
    """Returns the byte order, if this is the SAC header of an evenly sampled time series."""
    for order in "<>" if len(head) >= SAC_HEADER_BYTES else "":
        numbers = struct.unpack_from(f"{order}40i", head, 280)
        if numbers[6] in (6, 7) and numbers[9] >= 0 and numbers[15] in (1, -12345):
            return order
    return None


def sac_count(head: bytes) -> int:
    return int(struct.unpack_from(f"{sac_order(head)}i", head, 316)[0])


def read_sac(head: bytes, samples: bytes, offset: int, path: Path) -> Waveform:
    """Decodes the bytes of a SAC file's samples, which begin at `offset` in the file."""
    with through_obspy("obspy.io.sac", "SAC", path) as sac:
        header = sac.SACTrace.read(io.BytesIO(head), headonly=True)
        if header.nzyear is None:
            message = "its header has no date. Set NZYEAR, NZJDAY and the time of day."
            raise ZenchoError(Problem(message, Place(path)))
        trace = header.to_obspy_trace()
        rate_hz = float(trace.stats.sampling_rate)
        start_us = trace_start_us(trace) + round((offset - SAC_HEADER_BYTES) // 4 * 1e6 / rate_hz)
    counts = np.frombuffer(samples, f"{sac_order(head)}f4", len(samples) // 4)
    finite = np.where(np.isfinite(counts), counts, np.nan).astype(np.float32)
    return Waveform(trace.id, start_us, rate_hz, finite)


def whole_records(data: bytes) -> Iterator[Span]:
    """Yields the start and end of each run of whole miniSEED records."""
    start = at = 0
    while at < len(data):
        length = _record_bytes(data, at)
        if length and at + length <= len(data):
            at += length
            continue
        if at > start:
            yield start, at
        following = None if length else RECORD.search(data, at + 1)
        start = at = following.start() if following else len(data)
    if at > start:
        yield start, at


def miniseed_spans(records: bytes, path: Path, lose: Lose) -> list[Span]:
    return [
        span_of(trace_start_us(trace), trace.stats.npts, trace.stats.sampling_rate)
        for trace in _traces(records, path, lose, headonly=True)
    ]


def read_miniseed(records: bytes, path: Path, lose: Lose) -> list[Waveform]:
    return [
        Waveform(trace.id, trace_start_us(trace), float(trace.stats.sampling_rate), trace.data)
        for trace in _traces(records, path, lose, headonly=False)
    ]


def _traces(records: bytes, path: Path, lose: Lose, *, headonly: bool) -> list[Any]:
    """Decodes records. One bad record makes ObsPy refuse them all, so it is found by halving."""
    traces, waiting = [], [(0, len(records))]
    with through_obspy("obspy.io.mseed.core", "miniSEED", path):
        read = miniseed_reader()
        while waiting:
            start, end = waiting.pop()
            try:
                traces += read(io.BytesIO(records[start:end]), headonly=headonly).traces
            except Exception:
                if (middle := _middle(records, start, end)) > start:
                    waiting += [(middle, end), (start, middle)]
                else:
                    lose(start, end)
    return [
        trace
        for trace in traces
        if trace.stats.sampling_rate > 0 and trace.stats.npts and trace.data.dtype.kind in "if"
    ]


def _middle(records: bytes, start: int, end: int) -> int:
    """Returns the start of a record about halfway, or `start` if there is only one."""
    starts = [start]
    while (length := _record_bytes(records, starts[-1])) and starts[-1] + length < end:
        starts.append(starts[-1] + length)
    return starts[len(starts) // 2]


def trace_start_us(trace: Any) -> int:
    return int(trace.stats.starttime.ns + 500) // 1000


def _record_bytes(data: bytes, at: int) -> int:
    """Returns a record's length from its blockette 1000, or 0 if no record begins here."""
    if at + _SHORTEST_RECORD > len(data) or not RECORD.match(data, at):
        return 0
    order = ">" if data[at + 46] == 0 else "<"
    (offset,) = struct.unpack_from(f"{order}H", data, at + 46)
    while 48 <= offset <= len(data) - at - 8:
        kind, following, power = struct.unpack_from(f"{order}HH2xB", data, at + offset)
        if kind == _LENGTH_BLOCKETTE:
            return 1 << int(power) if 7 <= power <= 17 else 0
        offset = following if following > offset else 0
    return 0
