"""What a region's panel can plot: whatever the rules set against a threshold, and every field."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import compress

import numpy as np

from zencho.core.arrays import FloatArray
from zencho.core.hours import Hours
from zencho.engine.assessing.computation import Computation
from zencho.engine.assessing.outcomes import Outcomes
from zencho.engine.definition.project import Project
from zencho.engine.explanation.parts import Comparison, action_of, field_of
from zencho.engine.language.evaluator import Evaluator, hours_needed
from zencho.engine.language.syntax import Expression, Reference
from zencho.engine.results.findings import Findings
from zencho.processors.interface import OF_THE_CHANNEL
from zencho.reports.map.packing import Piece, coarse, packed


@dataclass
class Quantity:
    node: Expression
    read: bool = False
    """Whether it is on either side of a rule's comparison."""
    uses: list[tuple[str, Comparison, bool]] = field(default_factory=list)
    """Each comparison that it is the side of: the rule, the comparison, and if it is a veto."""

    @property
    def falls(self) -> bool:
        """Whether the rules look only for low values of it."""
        return {comparison.direction for _, comparison, veto in self.uses if not veto} == {-1}


def list_quantities(project: Project) -> list[Quantity]:
    """Lists all that can be plotted, with those that the rules read first."""
    quantities: dict[Expression, Quantity] = {}
    for rule in project.rulebase.rules.values():
        for root in filter(None, (rule.when, rule.unless)):
            for comparison in filter(None, map(Comparison.of, root.walk())):
                side, limit = comparison.side, comparison.limit
                for node in (side, limit) if comparison.threshold is None else (side,):
                    quantities.setdefault(node, Quantity(node, read=True))
                quantities[side].uses.append((rule.id, comparison, root is not rule.when))
    for name, parameter in project.parameters.items():
        for key in parameter.processor.fields:
            quantities.setdefault(Reference(name, key), Quantity(Reference(name, key)))
    return list(quantities.values())


def describe(findings: Findings, quantities: Sequence[Quantity]) -> list[Piece]:
    """Returns each quantity's name, unit and meaning, and the limits that rules set on it."""
    evaluator, described = findings.evaluator(findings.hours), []
    position = {quantity.node: number for number, quantity in enumerate(quantities)}
    for quantity in quantities:
        node, name, about = quantity.node, str(quantity.node), field_of(findings, quantity.node)
        if evaluator.subjects_of(node):
            name = f"{'lowest' if quantity.falls else 'highest'}({name})"
        comparisons = [
            {"rule": rule, "veto": veto, **_limit(comparison, position)}
            for rule, comparison, veto in quantity.uses
        ]
        words = {
            "name": name,
            "unit": _unit(findings.project, node, about.unit),
            "meaning": about.meaning,
        }
        described.append(words | {"read": quantity.read, "comparisons": comparisons})
    return described


def _unit(project: Project, node: Expression, unit: str) -> str:
    """Resolves a unit that is the channel's own. Channels that differ in it give none."""
    if not (isinstance(node, Reference) and OF_THE_CHANNEL in unit):
        return unit
    read = {node.subject} if node.subject else set(project.parameters[node.parameter].subjects)
    units = {channel.unit for channel in project.channels.channels if channel.id in read}
    return unit.replace(OF_THE_CHANNEL, units.pop()) if len(units) == 1 else ""


def terms(when: Expression, quantities: Sequence[Quantity]) -> list[Piece]:
    """Cuts a condition at each `or` and `and` that has no brackets round it.

    Only a comparison there is decided by the values of one hour, so only it is given with them.
    """
    position = {quantity.node: number for number, quantity in enumerate(quantities)}

    def split(node: Expression, joint: str, binding: int) -> list[Piece]:
        if node.binding < binding:
            return [{"joint": joint, "text": f"({node})"}]
        if (action := action_of(node)) in ("and", "or"):
            left, right = node.children
            return split(left, joint, node.binding) + split(right, action, node.binding)
        if not (comparison := Comparison.of(node)):
            return [{"joint": joint, "text": str(node)}]
        side, limit = comparison.side, _limit(comparison, position)
        term = {"joint": joint, "text": str(side), "quantity": position[side]}
        return [term | {"operator": comparison.operator} | limit]

    return split(when, "", 0)


def _limit(comparison: Comparison, position: dict[Expression, int]) -> Piece:
    return {"limit": comparison.threshold, "against": position.get(comparison.limit)}


def region_values(
    findings: Findings,
    computation: Computation,
    quantities: Sequence[Quantity],
    regions: tuple[str, ...],
    hours: Hours,
) -> list[Piece]:
    """Returns quantities × hours for each region. Of channels or cells it takes the extreme."""
    project = findings.project
    needed = hours_needed((quantity.node, 0) for quantity in quantities)
    outcomes = Outcomes(project.rulebase, project.network, findings.history)
    evaluator = Evaluator(computation, outcomes, project.network, findings.history, hours, needed)
    table = np.empty((len(regions), len(quantities), len(hours)))
    for row, quantity in enumerate(quantities):
        table[:, row] = _by_region(evaluator, quantity, regions).T
    return [vars(hours) | {"values": packed(coarse(values))} for values in table]


def _by_region(evaluator: Evaluator, quantity: Quantity, regions: tuple[str, ...]) -> FloatArray:
    node, network, hours = quantity.node, evaluator.network, evaluator.hours
    if not (about := evaluator.subjects_of(node)):
        return evaluator.number(node, regions, hours).low
    kind, subjects = about
    held = tuple(compress(subjects, network.held(kind, regions, subjects)))
    values = evaluator.number(node, held, hours).low if held else np.empty((len(hours), 0))
    extreme = np.fmin if quantity.falls else np.fmax
    members = network.members(kind, regions, held)
    return np.column_stack([extreme.reduce(values[:, mask], 1, initial=np.nan) for mask in members])
