"""Retention: old samples give way to one value a minute, an hour or a day, or are deleted."""

from collections.abc import Collection

import numpy as np

from zencho.core.hours import DAY_US
from zencho.observations.archive.archive import NEVER, Archive
from zencho.observations.archive.streams import streams
from zencho.observations.rows import Rows


def thin(archive: Archive, before_us: int, step_us: int | None, sums: Collection[str]) -> None:
    """Thins the whole days before this time to a step, or with None deletes them.

    The channels in `sums`, such as rain, are added up and not averaged.
    """
    before_us = before_us // DAY_US * DAY_US
    summed = [stream.id for stream in streams(archive) if stream.description.id in sums]
    for segment in archive.segments("samples", last_us=before_us):
        if step_us and segment.step_us >= step_us:
            continue
        rows = archive.load(segment)
        old = rows["time"] <= before_us
        parts = [rows.where(~old)]
        if step_us and (standing := old & (rows["withdrawn"] == NEVER)).any():
            parts.append(_one_a_step(rows.where(standing), step_us, summed))
        done = step_us if step_us and old.all() else segment.step_us
        if sum(map(len, parts)) < len(rows) or done != segment.step_us:
            archive.replace([segment], Rows.concat(parts), done)


def _one_a_step(rows: Rows, step_us: int, summed: list[int]) -> Rows:
    """Each interval's last sample takes the value of them all, so that none is known early.

    Samples of different files, or with different flags, stay apart.
    """
    interval = -(-rows["time"] // step_us)
    keys = np.array([interval, rows["flags"], rows["file"], rows["stream"]])
    order = np.lexsort((rows["serial"], rows["time"], *keys))
    rows, keys = rows.where(order), keys[:, order]
    closes = np.append((keys[:, 1:] != keys[:, :-1]).any(axis=0), True)
    kept = closes | np.append(np.diff(rows["time"]) != 0, True)  # A repeat counts once.
    rows, ends = rows.where(kept), np.flatnonzero(closes[kept])
    starts = np.append(0, ends[:-1] + 1)
    last, total = rows.where(ends), np.add.reduceat(rows["value"], starts)
    value = np.where(np.isin(last["stream"], summed), total, total / (ends - starts + 1))
    return last.having(value=value, arrived=np.maximum.reduceat(rows["arrived"], starts))
