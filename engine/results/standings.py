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
    """Highest level first."""
    regions, rulebase = project.regions.ids, project.rulebase
    rules = list(rulebase.rules.values())
    shape = len(rules), len(regions)
    states = np.reshape([history.at(Track.RULE.of(one.id), regions, hour) for one in rules], shape)
    applies = np.reshape(
        [np.isin(regions, project.network.select(one.entry.regions)) for one in rules], shape
    )
    firing, unknown = has(states, State.FIRING), has(states, State.UNKNOWN)
    overdue = firing & unknown
    for row in np.flatnonzero(overdue.any(axis=1)):
        lately = Hours(hour, hour).back(max(0, hour_count(rules[row].entry.stale_after) - 1))
        before = history.read(Track.RULE.of(rules[row].id), regions, lately).dense
        overdue[row] &= has(before, State.UNKNOWN).all(axis=0)
    indices = {name: history.at(Track.INDEX.of(name), regions, hour) for name in rulebase.indices}
    changes = {change.region: change for change in history.changes if change.hour <= hour}
    marks = firing, firing & unknown, overdue, has(states, State.UNCHECKED)
    found, measured = [], probabilities(project, history, regions, hour)
    for column, region in enumerate(regions):
        change, own = changes.get(region), applies[:, column].astype(bool)
        found.append(
            Standing(
                region,
                change.after if change else NORMAL,
                bool(change and change.proposed),
                change.hour if change else None,
                {k: None if np.isnan(v[column]) else float(v[column]) for k, v in indices.items()},
                float(np.mean(~unknown[own, column])) if own.any() else None,
                *(tuple(rules[row].id for row in np.flatnonzero(one[:, column])) for one in marks),
                probability=measured.get(region),
            )
        )
    return sorted(found, key=lambda one: (-rulebase.rank(one.level), -len(one.firing)))
