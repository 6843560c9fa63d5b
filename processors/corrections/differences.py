"""The differences of a fit span that can be trusted, or the reason why there are too few."""

from dataclasses import dataclass

import numpy as np

from zencho.core.arrays import BoolArray, FloatArray, IntArray
from zencho.core.hours import Hours
from zencho.core.sentences import Paragraph, Sentence
from zencho.observations.series.hourly import AgeArray, Hourly, Series
from zencho.processors.corrections.fit import Plan
from zencho.processors.corrections.options import KIND_WORDS, ReferenceKind
from zencho.processors.corrections.references import Chain
from zencho.processors.corrections.regression import Regression, regress
from zencho.processors.corrections.weather import Weather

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
_REMEDY = Sentence('Choose another span under "fit", or add "refit".')


class NoFitError(Exception):
    """Says why a span cannot be fitted, and what to do about it."""

    def __init__(self, reason: Sentence, remedy: Sentence = _REMEDY) -> None:
        self.note = Paragraph([reason, remedy])
        super().__init__(self.note)


def delay_windows(kind: ReferenceKind, step_hours: int) -> tuple[int, ...]:
    """The trailing means, in hours, through which the ground may answer a reference late.

    A slow channel's sample may be a reading or a mean over its step. With both, the fit decides.
    """
    step = (step_hours,) if step_hours > 1 else ()
    return step + tuple(window for window in _WINDOWS[kind] if window >= 2 * step_hours)


@dataclass(frozen=True)
class Differences:
    pairs: IntArray
    """The earlier and the later row of each difference."""
    change: FloatArray
    step_hours: int
    covered_hours: int
    references: list[FloatArray]
    """For each of the plan's `levels`: the columns of `Weather.regressors`."""
    age: AgeArray
    """The `Hourly.age` of each hour of the span."""

    def of(self, values: FloatArray) -> FloatArray:
        """The same differences of other `values`, which have a row for each hour of the span."""
        return values.take(self.pairs[:, 1], axis=0) - values.take(self.pairs[:, 0], axis=0)

    def regress(
        self, blocks: list[FloatArray], stores: FloatArray | None, restraint: float = _RESTRAINT
    ) -> Regression:
        design = np.column_stack(blocks if stores is None else [*blocks, stores])
        if len(design) < (needed := ROWS_PER_UNKNOWN * design.shape[1]):
            raise NoFitError(
                Sentence(
                    "The span gives {count} differences, and these terms need {needed}.",
                    count=len(design),
                    needed=needed,
                )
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
    """The channel's usable differences within the span. Too few raise `NoFitError`."""
    hourly = series.hourly([plan.channel], span)
    value = hourly.value[:, 0]
    usable = np.isfinite(value)
    step = int(np.median(hourly.step_hours[usable, 0])) if usable.any() else 1
    needed = min(ENOUGH_HOURS, max(len(span) // 2, 36))

    def require(count: int, what: str) -> None:
        if count * step < needed:
            raise NoFitError(
                Sentence(
                    "The span has {days:.1f} days of {what}, and a fit needs {needed:.1f}.",
                    days=count * step / 24,
                    what=what,
                    needed=needed / 24,
                )
            )

    def require_reference(kind: ReferenceKind, chain: Chain) -> None:
        what = Sentence(
            "data with {kind} from {channels}", kind=KIND_WORDS[kind], channels=" or ".join(chain)
        )
        require(int(usable.sum()), what)

    require(int(usable.sum()), Sentence("data"))
    references = []
    breaks = np.zeros(len(span), np.bool_)
    for kind, chain in plan.levels:
        columns, seen, seam = weather.regressors(chain, delay_windows(kind, step), span)
        references.append(columns)
        usable &= seen
        breaks |= seam
        require_reference(kind, chain)
    if plan.gauges:
        unreported = np.isnan(weather.rain((plan.gauges,), span)[0])
        usable &= ~unreported
        breaks |= unreported
        require_reference("rain", plan.gauges)

    pairs = _pairs(hourly, usable, breaks, step)
    require(2 * len(pairs), Sentence("unbroken data"))
    for (kind, chain), columns in zip(plan.levels, references, strict=True):
        moves = np.abs(columns[pairs[:, 1], 0] - columns[pairs[:, 0], 0])
        if not moves.any():
            raise NoFitError(
                Sentence(
                    "The {kind} at {channel} never changes in the span.",
                    kind=KIND_WORDS[kind],
                    channel=chain[0],
                )
            )
        # A glitch would pull the fit to itself, and so would not look like an outlier.
        glitches = pairs[moves > _GLITCH * np.quantile(moves[moves > 0], 0.95), 1]
        for row in glitches:
            echo = max(delay_windows(kind, step), default=0)
            pairs = pairs[(pairs[:, 1] < row) | (pairs[:, 0] >= row + echo)]
    require(2 * len(pairs), Sentence("data with sound references"))
    if len(pairs) > _PLENTY:
        pairs = pairs[apart(pairs)]
    change = value[pairs[:, 1]] - value[pairs[:, 0]]
    return Differences(pairs, change, step, int(usable.sum()) * step, references, hourly.age[:, 0])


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
