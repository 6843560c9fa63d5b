"""What a region's panel can plot: whatever the rules set against a threshold, and every field."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from zencho.core.arrays import FloatArray
from zencho.core.hours import Hours
from zencho.engine.assessing.computation import Computation
from zencho.engine.assessing.outcomes import Outcomes
from zencho.engine.definition.project import Project
from zencho.engine.language.evaluator import Evaluator, hours_needed
from zencho.engine.language.syntax import COMPARISONS, Constant, Expression, Operation, Reference
from zencho.engine.language.values import Truth
from zencho.engine.results.findings import Findings
from zencho.reports.map.packing import Piece, coarse, packed

_MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<="}


@dataclass(frozen=True)
class Comparison:
    rule: str
    operator: str
    limit: Expression
    veto: bool


@dataclass
class Quantity:
    node: Expression
    comparisons: list[Comparison] = field(default_factory=list)
    read: bool = False
    """Whether it is on either side of a rule's comparison."""

    @property
    def falls(self) -> bool:
        """Whether the rules look for low values of it."""
        operators = [one.operator for one in self.comparisons if not one.veto]
        return bool(operators) and all(one.startswith("<") for one in operators)


def list_quantities(project: Project) -> list[Quantity]:
    """Those that the rules read come first."""
    found: dict[Expression, Quantity] = {}
    for rule in project.rulebase.rules.values():
        for root in filter(None, (rule.when, rule.unless)):
            for node in root.walk():
                if not (isinstance(node, Operation) and node.operator in COMPARISONS):
                    continue
                side, operator, limit = _sides(node)
                for one in (side, limit) if _constant(limit) is None else (side,):
                    found.setdefault(one, Quantity(one, read=True))
                comparison = Comparison(rule.id, operator, limit, root is not rule.when)
                found[side].comparisons.append(comparison)
    for name, parameter in project.parameters.items():
        for key in parameter.processor.fields:
            found.setdefault(Reference(name, key), Quantity(Reference(name, key)))
    return list(found.values())


def describe(findings: Findings, quantities: Sequence[Quantity]) -> list[Piece]:
    position = {one.node: number for number, one in enumerate(quantities)}
    evaluator, described = findings.evaluator(findings.hours), []
    for one in quantities:
        unit = meaning = ""
        if isinstance(one.node, Reference):
            about = findings.project.parameters[one.node.parameter].processor.fields[one.node.field]
            unit, meaning = about.unit, about.meaning
        comparisons = [
            {
                "rule": each.rule,
                "veto": each.veto,
                "limit": _constant(each.limit),
                "against": position.get(each.limit),
            }
            for each in one.comparisons
        ]
        name = str(one.node)
        if evaluator.subjects_of(one.node):
            name = f"{'lowest' if one.falls else 'highest'}({name})"
        words = {"name": name, "unit": unit, "meaning": meaning}
        described.append(words | {"read": one.read, "comparisons": comparisons})
    return described


def terms(when: Expression, quantities: Sequence[Quantity]) -> list[Piece]:
    """A condition cut at each `or` and `and` that has no brackets round it.

    Only a comparison there is decided by the values of one hour, so only it is given with them.
    """
    position = {one.node: number for number, one in enumerate(quantities)}

    def split(node: Expression, joint: str, binding: int) -> list[Piece]:
        if not isinstance(node, Operation) or node.binding < binding:
            return [{"joint": joint, "text": f"({node})" if node.binding < binding else str(node)}]
        if node.operator in ("and", "or"):
            left, right = node.operands
            return split(left, joint, node.binding) + split(right, node.operator, node.binding)
        if node.operator not in COMPARISONS:
            return [{"joint": joint, "text": str(node)}]
        side, operator, limit = _sides(node)
        bound = {"operator": operator, "limit": _constant(limit), "against": position.get(limit)}
        return [{"joint": joint, "text": str(side), "quantity": position[side], **bound}]

    return split(when, "", 0)


def region_values(
    findings: Findings,
    computation: Computation,
    quantities: Sequence[Quantity],
    regions: tuple[str, ...],
    hours: Hours,
) -> list[Piece]:
    """For each region, quantities × hours. One of channels or cells is their extreme."""
    project = findings.project
    needed = hours_needed((one.node, 0) for one in quantities)
    outcomes = Outcomes(project.rulebase, project.network, findings.history)
    evaluator = Evaluator(computation, outcomes, project.network, findings.history, hours, needed)
    table = np.empty((len(regions), len(quantities), len(hours)))
    for row, quantity in enumerate(quantities):
        table[:, row] = _by_region(evaluator, quantity, regions).T
    return [{"first": hours.first, "last": hours.last, "values": packed(coarse(x))} for x in table]


def _by_region(evaluator: Evaluator, quantity: Quantity, regions: tuple[str, ...]) -> FloatArray:
    def numbers(subjects: tuple[str, ...]) -> FloatArray:
        value = evaluator.value(quantity.node, subjects, evaluator.hours)
        return np.where(value.known, value.sure, np.nan) if isinstance(value, Truth) else value.low

    found = evaluator.subjects_of(quantity.node)
    if found is None:
        return numbers(regions)
    kind, every = found
    held = tuple(np.array(every, object)[evaluator.network.held(kind, regions, every)])
    values = numbers(held) if held else np.empty((len(evaluator.hours), 0))
    extreme = np.fmin if quantity.falls else np.fmax
    members = evaluator.network.members(kind, regions, held)
    return np.column_stack([extreme.reduce(values[:, own], 1, initial=np.nan) for own in members])


def _sides(node: Operation) -> tuple[Expression, str, Expression]:
    """With any plain threshold on the right."""
    left, right = node.operands
    if _constant(left) is None:
        return left, node.operator, right
    return right, _MIRRORED.get(node.operator, node.operator), left


def _constant(node: Expression) -> float | None:
    match node:
        case Constant(value):
            return value
        case Operation("negate", (Constant(value),)):
            return -value
    return None
