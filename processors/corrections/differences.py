"""The differences of a fit span that can be trusted, or the reason why there are too few."""

from dataclasses import dataclass

import numpy as np

from zencho.core.arrays import BoolArray, FloatArray, IntArray
from zencho.core.hours import Hours
from zencho.observations.series.hourly import AgeArray, Hourly, Series
from zencho.processors.corrections.fit import Plan
from zencho.processors.corrections.options import ReferenceKind
from zencho.processors.corrections.regression import Regression, regress
from zencho.processors.corrections.weather import Reading, Weather

LAG_HOURS = 3
"""Over one hour, a barometer some way off shares too little with the air over the station."""
ENOUGH_HOURS = 14 * 24
"""A fit needs data over this long, or over half of a span shorter than twice this."""
ROWS_PER_UNKNOWN = 3
_PLENTY = 3000
"""Of more differences than this, only those that do not overlap are used."""
_RESTRAINT = 0.001
_GLITCH = 20
"""A reference that changes by this many times its 95th percentile is at fault."""
_WINDOWS = {"pressure": (3, 12), "temperature": (6, 24, 96), "geomagnetic": ()}
_MEND = 'Choose another span under "fit", or add "refit".'


class NoFitError(Exception):
    """Carries the reason."""


def delay_windows(kind: ReferenceKind, step_hours: int) -> tuple[int, ...]:
    """The trailing means, in hours, through which the ground may answer a reference late.

    A slow channel's sample may be a reading or a mean over its step. With both, the fit decides.
    """
    own = (step_hours,) if step_hours > 1 else ()
    return own + tuple(window for window in _WINDOWS[kind] if window >= 2 * step_hours)


@dataclass(frozen=True)
class Differences:
    pairs: IntArray
    """The earlier and the later row of each difference."""
    change: FloatArray
    step_hours: int
    covered_hours: int
    readings: list[Reading]
    age: AgeArray
    """Of the samples of each hour of the span."""

    def of(self, values: FloatArray) -> FloatArray:
        return values[self.pairs[:, 1]] - values[self.pairs[:, 0]]

    def regress(
        self, blocks: list[FloatArray], stores: FloatArray | None, restraint: float = _RESTRAINT
    ) -> Regression:
        design = np.column_stack(blocks if stores is None else [*blocks, stores])
        if len(design) < ROWS_PER_UNKNOWN * design.shape[1]:
            raise NoFitError(
                f"The span gives {len(design)} differences, and these terms need "
                f"{ROWS_PER_UNKNOWN * design.shape[1]}. {_MEND}"
            )
        ridge = np.zeros(design.shape[1])
        if stores is not None:
            ridge[-3:] = restraint * np.square(stores).sum() / 3
        return regress(design, self.change, self._days, ridge)

    def restraint(self, trial: Regression, stores: FloatArray) -> float:
        """The ridge on the rain weights, as a share of the stores' mean power.

        It grows with the slow noise against what rain explains, and halves a response of about
        three standard errors. Without it, a chance fit to a shower makes a storm an anomaly.
        """
        noise = np.square(np.bincount(self._days // 2, trial.pull)).sum() / len(trial.pull)
        explained = np.var(stores @ trial.coefficients[-3:]) * len(stores)
        return _RESTRAINT + (float(10 * noise / explained) if explained else 0.0)

    @property
    def _days(self) -> IntArray:
        """Which day each difference ends in, with longer "days" for a slow channel."""
        return self.pairs[:, 1] // max(24, 4 * self.step_hours)


def differences(plan: Plan, span: Hours, series: Series, weather: Weather) -> Differences:
    hourly = series.hourly([plan.channel], span)
    value = hourly.value[:, 0]
    usable = np.isfinite(value)
    step = int(np.median(hourly.step_hours[usable, 0])) if usable.any() else 1
    needed = min(ENOUGH_HOURS, max(len(span) // 2, 36))

    def require(count: int, what: str) -> None:
        if count * step < needed:
            raise NoFitError(
                f"The span has {count * step / 24:.1f} days of {what}, "
                f"and a fit needs {needed / 24:.1f}. {_MEND}"
            )

    require(int(usable.sum()), "data")
    readings = []
    breaks = np.zeros(len(span), np.bool_)
    for kind, chain in plan.levels:
        readings.append(weather.reading(chain, delay_windows(kind, step), span))
        usable &= ~readings[-1].missing
        breaks |= readings[-1].seam
        require(int(usable.sum()), f"data with {kind} from {' or '.join(chain)}")
    for chain in plan.references.get("rain", ()):
        unreported = np.isnan(weather.rain(chain, span))
        usable &= ~unreported
        breaks |= unreported
        require(int(usable.sum()), f"data with rain from {' or '.join(chain)}")

    pairs = _pairs(hourly, usable, breaks, step)
    require(2 * len(pairs), "unbroken data")
    for (kind, chain), reading in zip(plan.levels, readings, strict=True):
        moves = np.abs(np.diff(reading.columns[pairs, 0])[:, 0])
        if not moves.any():
            raise NoFitError(f"The {kind} at {chain[0]} never changes in the span. {_MEND}")
        # A glitch would pull the fit to itself, and so would not look like an outlier.
        glitches = pairs[moves > _GLITCH * np.quantile(moves[moves > 0], 0.95), 1]
        for row in glitches:
            echo = max(delay_windows(kind, step), default=0)
            pairs = pairs[(pairs[:, 1] < row) | (pairs[:, 0] >= row + echo)]
    require(2 * len(pairs), "data with sound references")
    if len(pairs) > _PLENTY:
        pairs = pairs[apart(pairs)]
    change = value[pairs[:, 1]] - value[pairs[:, 0]]
    return Differences(pairs, change, step, int(usable.sum()) * step, readings, hourly.age[:, 0])


def _pairs(hourly: Hourly, usable: BoolArray, breaks: BoolArray, step: int) -> IntArray:
    """Each usable row with the latest one a lag before it, unless a gap or a break lies between."""
    rows = np.flatnonzero(usable)
    lag = max(LAG_HOURS, (step + 1) // 2)
    before = np.searchsorted(rows, rows - lag, "right") - 1
    earlier, later = rows[before[before >= 0]], rows[before >= 0]
    piece = hourly.sensor[:, 0] + np.cumsum(breaks)
    whole = (later - earlier <= 3 * max(step, LAG_HOURS)) & (piece[earlier] == piece[later])
    return np.column_stack([earlier[whole], later[whole]])


def apart(pairs: IntArray) -> slice:
    """Evenly spaced differences that do not overlap. Those between them add little."""
    lag, spacing = np.median(np.diff(pairs)), np.median(np.diff(pairs[:, 1]))
    return slice(None, None, max(1, int(lag // spacing)))
