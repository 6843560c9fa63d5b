"""Three-valued logic, and the arithmetic that goes with it.

A value is a pair of bounds, each an array that broadcasts to hours × subjects. Bounds differ where
silence leaves doubt: of three stations that met a condition one has died, so the count is 2 or 3,
`>= 2` is true, and `>= 3` is unknown.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from zencho.core.arrays import BoolArray, FloatArray


@dataclass(frozen=True, eq=False)
class Truth:
    """True where `sure`, false where not `possible`, and unknown between."""

    sure: BoolArray
    possible: BoolArray

    @classmethod
    def of(cls, marks: BoolArray) -> "Truth":
        return cls(marks, marks)

    @property
    def known(self) -> BoolArray:
        return self.sure | ~self.possible

    def map(self, function: Callable[[BoolArray], BoolArray]) -> "Truth":
        return Truth(function(self.sure), function(self.possible))

    def __and__(self, other: "Truth") -> "Truth":
        return Truth(self.sure & other.sure, self.possible & other.possible)

    def __or__(self, other: "Truth") -> "Truth":
        return Truth(self.sure | other.sure, self.possible | other.possible)

    def __invert__(self) -> "Truth":
        return Truth(~self.possible, ~self.sure)


@dataclass(frozen=True, eq=False)
class Number:
    """A number from `low` to `high`, or NaN for unknown. An exact one has one array for both."""

    low: FloatArray
    high: FloatArray

    @classmethod
    def of(cls, values: FloatArray) -> "Number":
        return cls(values, values)

    @property
    def is_exact(self) -> bool:
        return self.low is self.high

    @property
    def exact(self) -> FloatArray:
        """The value where there is no doubt of it, and NaN elsewhere."""
        return self.low if self.is_exact else np.where(self.low == self.high, self.low, np.nan)

    @property
    def known(self) -> BoolArray:
        return ~np.isnan(self.low)

    def map(self, function: Callable[[FloatArray], FloatArray]) -> "Number":
        """Applies a function that never falls as its argument rises."""
        if self.is_exact:
            return Number.of(function(self.low))
        return _between(function(self.low), function(self.high))

    def __neg__(self) -> "Number":
        return Number.of(-self.low) if self.is_exact else Number(-self.high, -self.low)

    def __abs__(self) -> "Number":
        if self.is_exact:
            return Number.of(np.abs(self.low))
        low = np.maximum(np.maximum(self.low, -self.high), 0)
        return Number(low, np.maximum(-self.low, self.high))

    def __add__(self, other: "Number") -> "Number":
        return self._at_corners(np.add, other)

    def __sub__(self, other: "Number") -> "Number":
        return self._at_corners(np.subtract, other)

    def __mul__(self, other: "Number") -> "Number":
        return self._at_corners(np.multiply, other)

    def __truediv__(self, other: "Number") -> "Number":
        zero = (other.low <= 0) & (other.high >= 0)
        return self._at_corners(np.divide, other.map(lambda x: np.where(zero, np.nan, x)))

    def __pow__(self, other: "Number") -> "Number":
        base, power = self.exact, other.exact
        undefined = np.isnan(base) | np.isnan(power) | ((base == 0) & (power < 0))
        return Number.of(np.where(undefined, np.nan, base**power))

    def above(self, other: "Number") -> Truth:
        return Truth(self.low > other.high, _inverted(self.high <= other.low))

    def at_least(self, other: "Number") -> Truth:
        return Truth(self.low >= other.high, _inverted(self.high < other.low))

    def equals(self, other: "Number") -> Truth:
        return self.at_least(other) & other.at_least(self)

    def _at_corners(self, function: np.ufunc, other: "Number") -> "Number":
        if self.is_exact and other.is_exact:
            return Number.of(function(self.low, other.low))
        corners = [function(a, b) for a in (self.low, self.high) for b in (other.low, other.high)]
        return Number(np.min(corners, axis=0), np.max(corners, axis=0))


Value = Truth | Number


def as_truth(value: Value) -> Truth:
    """Returns a value as a condition. A field that is true or false comes as 1 or 0."""
    return value if isinstance(value, Truth) else Truth(value.low > 0, ~(value.high <= 0))


def _inverted(fresh: BoolArray) -> BoolArray:
    """Inverts an array in place, since new memory costs more than the work."""
    marks = np.asarray(fresh)  # To compare two bare numbers gives no array.
    return np.invert(marks, out=marks)


def _between(low: FloatArray, high: FloatArray) -> Number:
    unknown = np.isnan(low) | np.isnan(high)
    return Number(np.where(unknown, np.nan, low), np.where(unknown, np.nan, high))
