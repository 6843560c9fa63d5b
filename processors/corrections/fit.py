"""A channel's plan of corrections, and the result of fitting it."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from zencho.core.arrays import Arrays
from zencho.core.hours import Hours, hour_at_or_after, hour_count
from zencho.processors.corrections.options import (
    DEFAULT_FIT,
    REFERENCE_KINDS,
    Correction,
    ReferenceKind,
    Term,
)
from zencho.processors.corrections.references import Chain

FITTED_TERMS: tuple[Term, ...] = ("tide", *REFERENCE_KINDS)
LONGEST_REFIT_HOURS = 366 * 24
"""A refit takes the past back to the first fit's start, but no more than this or that fit had."""


@dataclass(frozen=True)
class Plan:
    """The corrections of one channel that has data."""

    channel: str
    first_hour: int
    options: Correction
    references: Mapping[ReferenceKind, tuple[Chain, ...]]
    """For each kind to remove. Only geomagnetic can have more than one chain."""

    @cached_property
    def fitted_terms(self) -> tuple[Term, ...]:
        tide: tuple[Term, ...] = ("tide",) if "tide" in self.options.remove else ()
        return (*tide, *self.references)

    @cached_property
    def levels(self) -> list[tuple[ReferenceKind, Chain]]:
        """The references other than rain."""
        kinds = [kind for kind in self.references if kind != "rain"]
        return [(kind, chain) for kind in kinds for chain in self.references[kind]]

    @property
    def gauges(self) -> Chain:
        """Empty if rain is not removed."""
        return self.references.get("rain", ((),))[0]

    @property
    def step_limits(self) -> tuple[float, float]:
        """The step detector's `threshold`, which is infinite if steps stay, and `min_size`."""
        steps = self.options.steps
        return steps.threshold if "steps" in self.options.remove else np.inf, steps.min_size

    @property
    def refit_hours(self) -> int | None:
        return hour_count(self.options.refit) if self.options.refit else None

    @cached_property
    def first_span(self) -> Hours:
        return self.span()

    def span(self, number: int = 0) -> Hours:
        """The hours that a fit rests on. The first fit is number 0."""
        given = self.options.fit
        first = self.first_hour if given.start_us is None else hour_at_or_after(given.start_us)
        last = max(first, self.first_hour) + hour_count(DEFAULT_FIT)
        if given.end_us is not None:
            last = hour_at_or_after(given.end_us)
        end = last + number * (self.refit_hours or 0)
        return Hours(min(end, max(first, end - max(last - first, LONGEST_REFIT_HOURS))), end)

    def number_at(self, hour: int) -> int:
        """The number of the fit for this hour. A refit takes over in the hour after its span."""
        if self.refit_hours is None:
            return 0
        return max(0, (hour - 1 - self.first_span.last) // self.refit_hours)


@dataclass(frozen=True)
class Coefficient:
    """One row of a fit's table, as a person reads it."""

    term: str
    name: str
    value: float
    error: float | None
    """One standard error. None for what is searched for, or follows from other coefficients."""
    unit: str
    """It has {} in place of the channel's own unit."""
    phase_deg: float | None = None
    """A tidal line's lag behind the equilibrium tide at Greenwich."""
    phase_error_deg: float | None = None
    note: str = ""


@dataclass(frozen=True)
class Fit:
    """The coefficients from the hours `first` to `last`, or why there are none."""

    first: int
    last: int
    problem: str = ""
    """Why there is no fit, and what to do about it. Empty if there is one."""
    refit_problem: str = ""
    """Why this fit still stands after a later one's turn has come."""
    remarks: list[str] = field(default_factory=list)
    differences: int = 0
    step_hours: int = 1
    tide: list[float] = field(default_factory=list)
    """A weight for each of `tidal_waves`."""
    levels: list[list[float]] = field(default_factory=list)
    """For each of the plan's `levels`: a weight for each column of `Weather.regressors`."""
    centres: list[float] = field(default_factory=list)
    """For each of those: its mean over the span, at which its term is zero."""
    rain_shape: list[float] = field(default_factory=list)
    rain_weights: list[float] = field(default_factory=list)
    shape_rain_mm: float = 0.0
    """How much rain the shape was searched on."""
    table: list[list[str | float | None]] = field(default_factory=list)

    @property
    def coefficients(self) -> list[Coefficient]:
        return [Coefficient(*row) for row in self.table]  # type: ignore[arg-type]

    def to_arrays(self) -> Arrays:
        return {"json": np.frombuffer(json.dumps(vars(self)).encode(), np.uint8)}

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> "Fit":
        return cls(**json.loads(arrays["json"].tobytes()))
