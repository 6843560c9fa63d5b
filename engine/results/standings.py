"""Where every region stands at one hour: what an operator's table shows."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from zencho.core.hours import Hours, hour_count
from zencho.engine.assessing.rule_state import State, has
from zencho.engine.definition.project import Project
from zencho.engine.results.history import NORMAL, History
from zencho.engine.results.probability import Probability, probabilities
from zencho.engine.results.tracks import Track


@dataclass(frozen=True)
class Standing:
    region: str
    level: str
    proposed: bool
    since: int | None
    indices: Mapping[str, float | None]
    coverage: float | None
    """The share of its rules that are known, or None if it has none."""
    firing: tuple[str, ...]
    stale: tuple[str, ...]
    """The firing rules that have no data."""
    overdue: tuple[str, ...]
    """Those that have had none for their `stale_after`, about which a person should decide."""
    unchecked: tuple[str, ...]
    """The firing rules whose veto is unknown."""
    probability: Probability | None = field(default=None, kw_only=True)

    @property
    def blind(self) -> bool:
        return self.coverage == 0


def standings(project: Project, history: History, hour: int) -> list[Standing]:
    """Returns each region's standing at this hour, with the highest level first."""
    regions, rulebase = project.regions.ids, project.rulebase
    rules = list(rulebase.rules.values())
    states = np.empty((len(rules), len(regions)))
    applies = np.empty(states.shape, dtype=bool)
    for row, rule in enumerate(rules):
        states[row] = history.at(Track.RULE.of(rule.id), regions, hour)
        applies[row] = np.isin(regions, project.network.select(rule.entry.regions))
    firing, unknown = has(states, State.FIRING), has(states, State.UNKNOWN)
    overdue = firing & unknown
    for row in np.flatnonzero(overdue.any(axis=1)).tolist():
        lately = Hours(hour, hour).back(max(0, hour_count(rules[row].entry.stale_after) - 1))
        before = history.read(Track.RULE.of(rules[row].id), regions, lately).dense
        overdue[row] &= has(before, State.UNKNOWN).all(axis=0)
    indices = {name: history.at(Track.INDEX.of(name), regions, hour) for name in rulebase.indices}
    changes = {change.region: change for change in history.changes if change.hour <= hour}
    flags = firing, firing & unknown, overdue, has(states, State.UNCHECKED)
    measured = probabilities(project, history, regions, hour)

    def standing(column: int, region: str) -> Standing:
        change, known = changes.get(region), ~unknown[applies[:, column], column]
        values = {name: float(index[column]) for name, index in indices.items()}
        return Standing(
            region,
            change.after if change else NORMAL,
            bool(change and change.proposed),
            change.hour if change else None,
            {name: None if np.isnan(value) else value for name, value in values.items()},
            float(known.mean()) if len(known) else None,
            *(tuple(rules[row].id for row in np.flatnonzero(flag[:, column])) for flag in flags),
            probability=measured.get(region),
        )

    rows = [standing(column, region) for column, region in enumerate(regions)]
    return sorted(rows, key=lambda row: (-rulebase.rank(row.level), -len(row.firing)))
