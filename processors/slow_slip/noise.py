"""What the network does when nothing slips: its drift, its scatter and the noise it shares."""

from dataclasses import dataclass, replace

import numpy as np

from zencho.core.arrays import BoolArray, FloatArray, IntArray
from zencho.processors.slow_slip.changes import Changes

SHRINKAGE = 0.15
"""How far the correlation is moved toward the identity."""
FOLDS = 6
FEWEST_LAGS = 3
"""A noise span holds at least this many lags."""
_HELD_OUT_PER_LAG = 16


@dataclass(frozen=True)
class Quiet:
    """The changes of a noise span, for the channels that have enough of them."""

    columns: IntArray
    """Which of the network's channels these are."""
    hours: IntArray
    lag: int
    mean: FloatArray
    scatter: FloatArray
    """The standard deviation of each channel's change: its noise."""
    values: FloatArray
    """Hours × channels, less `mean` and divided by `scatter`; 0 at `gaps`."""
    gaps: BoolArray

    @property
    def correlation(self) -> FloatArray:
        products = self.values.T @ self.values
        size = np.sqrt(np.diag(products))
        result: FloatArray = products / np.outer(size, size)
        return result


@dataclass(frozen=True)
class Fold:
    """Changes, and the inverse of a noise correlation that was learnt without seeing them."""

    precision: FloatArray
    values: FloatArray


@dataclass(frozen=True)
class SharedNoise:
    drift: FloatArray
    """The mean change over the lag, in each channel's own unit."""
    covariance: FloatArray
    """C, for changes divided by their scatter."""
    precision: FloatArray
    """C⁻¹."""
    folds: tuple[Fold, ...]
    coverage: FloatArray
    """The share of each channel's held-out changes that were measured rather than filled in."""

    @property
    def flattery(self) -> float:
        """χ² per channel of the held-out changes: how far C understates new noise."""
        misfits = [np.mean((fold.values @ fold.precision) * fold.values) for fold in self.folds]
        return float(np.mean(misfits))

    def with_drift(self, changes: FloatArray, quiet: Quiet, rows_per_lag: float) -> "SharedNoise":
        """Takes the drift from another span's `changes`. A shorter span adds to the noise."""
        values = (changes - self.drift) / quiet.scatter
        values = _filled(np.nan_to_num(values), np.isnan(values), self.precision)
        extra = max(0.0, rows_per_lag / len(values) - rows_per_lag / len(quiet.hours))
        folds = tuple(replace(fold, values=fold.values * np.sqrt(1 + extra)) for fold in self.folds)
        return replace(self, drift=self.drift + values.mean(axis=0) * quiet.scatter, folds=folds)


def quiet_rows(changes: Changes, now: int, span: tuple[int, int], *avoid: BoolArray) -> IntArray:
    """The rows of the span that lies between `span` hours before `now`.

    Rows to `avoid`, and those where most of the network is silent, are made up for with older ones,
    from up to twice as far back. If less than a third of the span is then left, the last of `avoid`
    is given up; so a change that never ends becomes the new drift. Failing that, there are no rows.
    """
    start, end = span
    rows = np.arange(*np.searchsorted(changes.hours, [now - 2 * start, now - end], "right"))
    if not len(rows):
        return rows
    wanted = (start - end) // changes.step
    reporting = changes.reporting[rows]
    rows = rows[reporting > np.median(reporting[-wanted:]) / 2]
    for count in range(len(avoid), 0, -1):
        kept = rows[~np.any([marks[rows] for marks in avoid[:count]], axis=0)][-wanted:]
        if len(kept) >= max(wanted / 3, FEWEST_LAGS * changes.lag / changes.step):
            return np.asarray(kept)
    return rows[:0]


def quiet_changes(changes: Changes, rows: IntArray, usable: BoolArray) -> Quiet:
    """The changes at `rows`, of the `usable` channels that move at all and have half of them."""
    values = changes.values[rows]
    gaps = np.isnan(values)
    values[gaps] = 0
    counts = np.maximum(len(rows) - gaps.sum(axis=0), 1)
    mean = values.sum(axis=0) / counts
    values -= mean
    values[gaps] = 0
    scatter = np.sqrt(np.einsum("hc,hc->c", values, values) / counts)
    moves = scatter > 1e-9 * (1 + np.abs(mean))
    columns = np.flatnonzero(usable & moves & (counts >= len(rows) / 2))
    return Quiet(
        columns,
        changes.hours[rows],
        changes.lag,
        mean[columns],
        scatter[columns],
        values.take(columns, axis=1) / scatter[columns],
        gaps.take(columns, axis=1),
    )


def shared_noise(quiet: Quiet) -> SharedNoise:
    """The noise correlation C, and the means to judge it on noise that it has not seen [ours].

    A month holds only a dozen independent 48 h changes, so a stack is far quieter on the changes
    that gave its weights than on new ones. For each fold, therefore, C and the drift are learnt
    again without one stretch of the span and without the changes that overlap that stretch.
    """
    values, hours = quiet.values, quiet.hours
    if quiet.gaps.any():
        values = _filled(values, quiet.gaps, _precision(quiet.correlation))
    # Filling moves the means, and a drift is only free of shared noise if all had the same hours.
    shift = values.mean(axis=0)
    values = values - shift
    total = values.T @ values
    stride = max(1, quiet.lag // _HELD_OUT_PER_LAG // np.diff(hours).min())
    folds, judged = [], []
    for rows in np.array_split(np.arange(len(hours)), min(FOLDS, len(hours))):
        left = values[(hours > hours[rows[0]] - quiet.lag) & (hours < hours[rows[-1]] + quiet.lag)]
        count = len(hours) - len(left)
        drift = -left.sum(axis=0) / count
        covariance = (total - left.T @ left) / count - np.outer(drift, drift)
        folds.append(Fold(_precision(covariance), values[rows[::stride]] - drift))
        judged.append(rows[::stride])
    return SharedNoise(
        quiet.mean + shift * quiet.scatter,
        _shrunk(total / len(hours)),
        _precision(total / len(hours)),
        tuple(folds),
        1 - quiet.gaps[np.concatenate(judged)].mean(axis=0),
    )


def _shrunk(covariance: FloatArray) -> FloatArray:
    shrunk = (1 - SHRINKAGE) * covariance
    # A channel that lay still in these rows alone must not be taken for a perfect one.
    np.fill_diagonal(shrunk, np.maximum(np.diag(covariance), 0.1))
    return shrunk


def _precision(covariance: FloatArray) -> FloatArray:
    """The inverse of the shrunk covariance, by Cholesky's factor, which is a third of the work."""
    from scipy.linalg import lapack

    factor, _ = lapack.dpotrf(_shrunk(covariance).T, overwrite_a=True)
    upper, _ = lapack.dpotri(factor, overwrite_c=True)
    precision: FloatArray = np.add(upper, upper.T, order="C")
    np.fill_diagonal(precision, np.diag(upper))
    return precision


def _filled(values: FloatArray, gaps: BoolArray, precision: FloatArray) -> FloatArray:
    """Replaces the zeros at `gaps` by what the row's other channels predict."""
    values, counts = values.copy(), gaps.sum(axis=1)
    for count in np.unique(counts[counts > 0]):
        rows = np.flatnonzero(counts == count)
        columns = np.nonzero(gaps[rows])[1].reshape(-1, count)
        pull = np.take_along_axis(values[rows] @ precision, columns, axis=1)
        block = precision[columns[:, :, None], columns[:, None, :]]
        values[rows[:, None], columns] = -np.linalg.solve(block, pull[..., None])[..., 0]
    return values
