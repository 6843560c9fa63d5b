"""The least and the most that an expression can ever be, found without any data."""

import math
from collections.abc import Callable

import numpy as np

from zencho.engine.language.functions import FUNCTIONS, OPERATORS
from zencho.engine.language.syntax import Always, Call, Constant, Expression, Operation
from zencho.engine.language.values import Number, Value, as_truth

Bounds = tuple[float, float]
"""For a condition: whether it is always true, and whether it ever can be."""
ANYTHING: Bounds = -math.inf, math.inf

_KEEP_BOUNDS = ("held", "within", "ago", "mean", "max", "min")
_MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<=", "==": "=="}


def outcome_of(node: Expression, given: Callable[[Expression], Bounds]) -> tuple[bool, bool]:
    """Whether a condition is always true, and whether it can be. `given` bounds its leaves."""
    with np.errstate(all="ignore"):
        truth = as_truth(_value(node, given))
    return bool(truth.sure[0]), bool(truth.possible[0])


def _value(node: Expression, given: Callable[[Expression], Bounds]) -> Value:
    if isinstance(node, Constant | Always):
        return _between(node.value, node.value)
    if isinstance(node, Call) and node.function in _KEEP_BOUNDS:
        return _value(node.arguments[0], given)
    if isinstance(node, Call) and node.function in ("percentile", "ramp"):
        return _between(0, 100 if node.function == "percentile" else 1)
    if isinstance(node, Call) and node.function in ("abs", "log10"):
        return FUNCTIONS[node.function].apply(_value(node.arguments[0], given))
    if not isinstance(node, Operation):
        return _between(*given(node))
    if node.operator == "and" and _contradicts(node):
        return _between(0, 0)
    operator = OPERATORS[node.operator]
    operands = [_value(operand, given) for operand in node.operands]
    is_logical = operator.takes[0] == "condition"
    return operator.apply(*(map(as_truth, operands) if is_logical else operands))


def _between(low: float, high: float) -> Number:
    return Number(np.array([low], dtype=float), np.array([high], dtype=float))


def _contradicts(node: Operation) -> bool:
    """Whether no value meets all of its thresholds, as in `x > 5 and x < 3`."""
    terms = _terms(node)
    floors: dict[Expression, list[tuple[float, bool]]] = {}
    ceilings: dict[Expression, list[tuple[float, bool]]] = {}
    for term in terms:
        if isinstance(term, Operation) and term.operator in _MIRRORED:
            (side, limit), operator = term.operands, term.operator
            if isinstance(side, Constant):
                side, limit, operator = limit, side, _MIRRORED[operator]
            for table, sign in ((floors, ">"), (ceilings, "<")):
                if isinstance(limit, Constant) and operator[0] in (sign, "="):
                    table.setdefault(side, []).append((limit.value, operator == sign))
    return any(Operation("not", (term,)) in terms for term in terms) or any(
        floor > ceiling or (floor == ceiling and (open_below or open_above))
        for side in floors
        for floor, open_below in floors[side]
        for ceiling, open_above in ceilings.get(side, [])
    )


def _terms(node: Expression) -> list[Expression]:
    if isinstance(node, Operation) and node.operator == "and":
        return [term for operand in node.operands for term in _terms(operand)]
    return [node]
