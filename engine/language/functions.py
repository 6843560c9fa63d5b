"""Every operator and function of the language: what it takes, what it gives and how it is run."""

import operator
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np

from zencho.core.arrays import BoolArray, FloatArray
from zencho.engine.language.values import Number, Truth, Value
from zencho.processors import windows
from zencho.processors.interface import Subject

Kind = Literal["number", "condition", "duration", "any"]


@dataclass(frozen=True)
class Function:
    """An operator or a function. `apply` takes the arguments' values, and a duration in hours.

    An argument that looks back has that many more rows than the result: the window's hours plus
    its entry in `looks_back`, where None marks an argument that is needed at t alone.
    """

    takes: tuple[Kind, ...]
    gives: Kind
    apply: Callable[..., Value]
    usage: str = ""
    looks_back: tuple[int | None, ...] = ()

    def hours_back(self, position: int, window: int) -> int:
        more = self.looks_back[position] if position < len(self.looks_back) else None
        return 0 if more is None else window + more


@dataclass(frozen=True)
class Reducer:
    """Turns values of a region's channels, cells or neighbours into one number for the region."""

    takes: tuple[Kind]
    over: tuple[Subject, ...]
    usage: str


def held(condition: Truth, size: int) -> Truth:
    """Whether a condition held throughout each `size` hours. It gives `size − 1` rows fewer."""
    return condition.map(partial(_throughout, size=size))


def _within(condition: Truth, size: int) -> Truth:
    return ~held(~condition, size)


def _then(first: Truth, second: Truth, size: int) -> Truth:
    return _within(first.map(lambda marks: marks[:-1]), size) & second


def _throughout(marks: BoolArray, size: int) -> BoolArray:
    covered = 1
    while covered < size:
        step = min(covered, size - covered)
        marks = marks[step:] & marks[:-step]
        covered += step
    return marks


def _ago(value: Value, size: int) -> Value:
    return value.map(lambda values: values[:-size])


def _change(value: Number, size: int) -> Number:
    return value.map(lambda values: values[size:]) - value.map(lambda values: values[:-size])


def _over_window(reduce: Callable[[FloatArray, int], FloatArray]) -> Callable[..., Number]:
    def apply(value: Number, size: int) -> Number:
        too_few = windows.trailing_count(~value.known, size) * 10 > size
        return value.map(lambda values: np.where(too_few, np.nan, reduce(values, size)))

    return apply


def _zscore(value: Number, size: int) -> Number:
    count, mean, variance = windows.trailing_moments(value.exact[:-1], size)
    spread = np.sqrt(np.where((count * 2 >= size) & (variance > 0), variance, np.nan))
    return value.map(lambda values: (values[size:] - mean) / spread)


def _percentile(value: Number, size: int) -> Number:
    """The share of the window that lies below the value, with ties counted as half."""
    import pandas as pd

    largest = np.finfo(float).max  # pandas would pass over the −inf of "no events"
    values = np.clip(value.exact, -largest, largest)
    rank = pd.DataFrame(values).rolling(size + 1, min_periods=1).rank().to_numpy()[size:]
    count = windows.trailing_count(~np.isnan(values[:-1]), size)
    return Number.of(np.where(count * 2 >= size, 100 * (rank - 1) / count, np.nan))


def _ramp(value: Number, low: Number, high: Number) -> Number:
    return ((value - low) / (high - low)).map(lambda share: np.clip(share, 0, 1))


def _windowed(kind: Kind, apply: Callable[..., Value], usage: str, more: int) -> Function:
    return Function((kind, "duration"), kind, apply, usage, (more,))


_NUMBERS: tuple[Kind, ...] = ("number", "number")
OPERATORS = {
    "or": Function(("condition", "condition"), "condition", operator.or_),
    "and": Function(("condition", "condition"), "condition", operator.and_),
    "not": Function(("condition",), "condition", operator.invert),
    ">": Function(_NUMBERS, "condition", Number.above),
    ">=": Function(_NUMBERS, "condition", Number.at_least),
    "<": Function(_NUMBERS, "condition", lambda a, b: b.above(a)),
    "<=": Function(_NUMBERS, "condition", lambda a, b: b.at_least(a)),
    "==": Function(_NUMBERS, "condition", Number.equals),
    "!=": Function(_NUMBERS, "condition", lambda a, b: ~a.equals(b)),
    "+": Function(_NUMBERS, "number", operator.add),
    "-": Function(_NUMBERS, "number", operator.sub),
    "*": Function(_NUMBERS, "number", operator.mul),
    "/": Function(_NUMBERS, "number", operator.truediv),
    "**": Function(_NUMBERS, "number", operator.pow),
    "negate": Function(("number",), "number", operator.neg),
}
FUNCTIONS = {
    "held": _windowed("condition", held, "held(x > 3, 6h)", -1),
    "within": _windowed("condition", _within, "within(x > 3, 6h)", -1),
    "then": Function(
        ("condition", "condition", "duration"), "condition", _then, "then(x > 3, y > 1, 2d)", (0,)
    ),
    "ago": _windowed("any", _ago, "ago(x, 1d)", 0),
    "change": _windowed("number", _change, "change(x, 1d)", 0),
    "mean": _windowed("number", _over_window(windows.trailing_mean), "mean(x, 1d)", -1),
    "max": _windowed("number", _over_window(windows.trailing_max), "max(x, 1d)", -1),
    "min": _windowed("number", _over_window(windows.trailing_min), "min(x, 1d)", -1),
    "sum": _windowed("number", _over_window(windows.trailing_sum), "sum(x, 1d)", -1),
    "zscore": _windowed("number", _zscore, "zscore(x, 30d)", 0),
    "percentile": _windowed("number", _percentile, "percentile(x, 30d)", 0),
    "abs": Function(("number",), "number", abs, "abs(x)"),
    "log10": Function(("number",), "number", lambda x: x.map(np.log10), "log10(x)"),
    "ramp": Function(("number", "number", "number"), "number", _ramp, "ramp(x, 3, 6)"),
    "known": Function(("any",), "condition", lambda x: Truth.of(x.known), "known(x)"),
}
REDUCERS = {
    "stations": Reducer(("condition",), ("channel",), "stations(tilt.ratio >= 4)"),
    "channels": Reducer(("condition",), ("channel",), "channels(tilt.ratio >= 4)"),
    "cells": Reducer(("condition",), ("cell",), "cells(slip.z >= 3)"),
    "neighbors": Reducer(("condition",), ("region",), "neighbors(rule.swarm)"),
    "highest": Reducer(("number",), ("channel", "cell"), "highest(tilt.ratio)"),
    "lowest": Reducer(("number",), ("channel", "cell"), "lowest(tilt.ratio)"),
}
