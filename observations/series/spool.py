"""Sorts more samples than memory holds: in from files in any order, out by channel and time."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import IO

import numpy as np

from zencho.core.hours import HOUR_US, hour_at_or_after
from zencho.observations.series.samples import Trace

PIECE_SAMPLES = 2_000_000
_SAMPLE_BYTES = 17


@dataclass(frozen=True)
class Run:
    """Where some samples of one channel lie in the spool."""

    offset: int
    count: int
    earliest_us: int


class Spool:
    def __init__(self, file: IO[bytes], piece_samples: int = PIECE_SAMPLES) -> None:
        self._file = file
        self._piece_samples = piece_samples
        self._size = 0
        self._runs: defaultdict[str, list[Run]] = defaultdict(list)

    def add(self, channel_id: str, trace: Trace) -> None:
        self._runs[channel_id].append(Run(self._size, len(trace), int(trace.time_us.min())))
        self._file.seek(self._size)
        for column in (trace.time_us, trace.value, trace.flags):
            self._size += self._file.write(column.tobytes())

    def pieces(self, channel_id: str, delay_us: int = 0) -> Iterator[Trace]:
        """The channel's samples, `delay_us` later, in order of time and then of arrival.

        No hour is split between two pieces.
        """
        runs = sorted(self._runs[channel_id], key=lambda run: run.earliest_us)
        held: dict[int, Trace] = {}
        fresh = 0
        for run, following in zip(runs, [*runs[1:], None], strict=False):
            held[run.offset] = self._read(run, delay_us)
            fresh += run.count
            if following is None:
                yield _in_order(held)
            elif fresh >= self._piece_samples:
                # No run still to come reaches back to this hour.
                cut_us = (hour_at_or_after(following.earliest_us + delay_us) - 1) * HOUR_US
                done = _in_order({at: part[part.time_us <= cut_us] for at, part in held.items()})
                rest = {at: part[part.time_us > cut_us] for at, part in held.items()}
                held, fresh = {at: part for at, part in rest.items() if len(part)}, 0
                if len(done):
                    yield done

    def _read(self, run: Run, delay_us: int) -> Trace:
        self._file.seek(run.offset)
        raw, count = self._file.read(run.count * _SAMPLE_BYTES), run.count
        return Trace(
            np.frombuffer(raw, np.int64, count) + delay_us,
            np.frombuffer(raw, np.float64, count, 8 * count),
            np.frombuffer(raw, np.uint8, count, 16 * count),
        )


def _in_order(by_offset: dict[int, Trace]) -> Trace:
    trace = Trace.concatenate([by_offset[offset] for offset in sorted(by_offset)])
    if (trace.time_us[1:] < trace.time_us[:-1]).any():
        return trace[np.argsort(trace.time_us, kind="stable")]
    return trace
