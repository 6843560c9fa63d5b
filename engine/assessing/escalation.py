"""From the conditions of the levels to the level of each region."""

import threading
from collections.abc import Mapping, Sequence
from functools import lru_cache

import numpy as np

from zencho.core.arrays import FloatArray
from zencho.core.hours import Hours
from zencho.engine.assessing.statechart import Latch, Signal, Statechart
from zencho.engine.language.functions import held
from zencho.engine.language.values import Truth
from zencho.engine.results.history import NORMAL, LevelChange, Steps

_per_thread = threading.local()


def signals(when: Truth, release: Truth, hold: int, *, confirm: bool) -> np.ndarray:
    """A signal or 0 for each hour, from arrays that start `hold − 1` hours earlier.

    `when` wins over `release`, so an hour at which it is true starts the hold again.
    """
    released = held(release & Truth.of(~when.sure), hold).sure
    raising = np.uint8(Signal.PROPOSE if confirm else Signal.RAISE)
    return np.asarray(when.sure[hold - 1 :] * raising + released * np.uint8(Signal.RELEASE))


def advance(now: Steps, before: FloatArray, decisions: Sequence[tuple[int, int, Signal]]) -> Steps:
    """Returns one level's latches over the hours of `now`, which holds its signals.

    `before` has each region's latch at the hour before, and `decisions` the column, hour and signal
    of people's decisions. The chart is sent only the signals that differ from the last, and only
    for the regions in which something can change.
    """
    columns, hours, _ = np.array(decisions, dtype=np.int64).reshape(-1, 3).T
    steps = now.cut_at(columns, hours)
    initial = np.nan_to_num(before)
    latches = initial[steps.column]
    raised = steps.column[np.isin(steps.value, (Signal.RAISE, Signal.PROPOSE))]
    for column in {*raised.tolist(), *np.flatnonzero(initial).tolist()}:
        rows = range(*np.searchsorted(steps.column, (column, column + 1)))
        decided = [(hour, signal) for place, hour, signal in decisions if place == column]
        messages = _messages(steps, rows, decided)
        after = _run(Latch(int(initial[column])), tuple(signal for _, signal in messages))
        heard = np.searchsorted([row for row, _ in messages], rows, side="right")
        latches[rows] = np.array([initial[column], *after])[heard]
    return steps.having(latches)


def changes(
    ladder: Mapping[str, Steps],
    regions: tuple[str, ...],
    hours: Hours,
    standing: Mapping[str, LevelChange],
) -> list[LevelChange]:
    """Each change of a region's highest set level, or of whether that is only proposed."""
    names = [NORMAL, *ladder]
    top = np.zeros((len(hours), len(regions)), dtype=np.int16, order="F")
    for rank, steps in enumerate(ladder.values(), 1):
        is_set = np.isin(steps.value, (Latch.SET, Latch.PROPOSED))
        code = is_set * (2 * rank + (steps.value == Latch.PROPOSED))
        np.maximum(top, steps.spread(code.astype(np.int16)), out=top)
    steps = Steps.of(hours, regions, top)
    now = {region: (change.after, change.proposed) for region, change in standing.items()}
    changed = []
    for column, hour, value in zip(steps.column, steps.hour, steps.value, strict=True):
        region, (rank, proposed) = regions[column], divmod(int(value), 2)
        before = now.get(region, (NORMAL, False))
        now[region] = names[rank], bool(proposed)
        if now[region] != before:
            changed.append(LevelChange(int(hour), region, before[0], *now[region]))
    return sorted(changed, key=lambda change: change.hour)


def _messages(
    steps: Steps, rows: range, decided: list[tuple[int, Signal]]
) -> list[tuple[int, Signal]]:
    messages: list[tuple[int, Signal]] = []
    for row in rows:
        messages += [(row, signal) for hour, signal in decided if hour == steps.hour[row]]
        if steps.value[row] and (not messages or messages[-1][1] != steps.value[row]):
            messages.append((row, Signal(int(steps.value[row]))))
    return messages


@lru_cache(maxsize=1024)
def _run(latch: Latch, signals: tuple[Signal, ...]) -> tuple[Latch, ...]:
    """Returns the latch after each signal. Most regions, and sweeps, send the same few."""
    return tuple(_chart().run(latch, signals))


def _chart() -> Statechart:
    if not hasattr(_per_thread, "chart"):
        _per_thread.chart = Statechart()
    chart: Statechart = _per_thread.chart
    return chart
