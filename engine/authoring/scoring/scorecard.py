"""The scores of a whole rule base: each level, index and rule, beside plain clustering."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from zencho.engine.authoring.scoring.alarms import clustering_alarm, level_ranks, rule_alarm
from zencho.engine.authoring.scoring.score import (
    Molchan,
    Score,
    gain_beyond,
    molchan_curve,
    score_alarm,
)
from zencho.engine.authoring.scoring.targets import Targets
from zencho.engine.results.findings import Findings
from zencho.engine.results.gain import Gain
from zencho.engine.results.history import Steps
from zencho.engine.results.tracks import Track


@dataclass(frozen=True, eq=False)
class Scored:
    score: Score
    beyond_clustering: Gain
    curve: Molchan | None
    """None without targets."""


@dataclass(frozen=True, eq=False)
class Scorecard:
    targets: Targets
    clustering: Scored
    levels: Mapping[str, Scored]
    """Lowest first. A level is in alarm when a region is at it or above it."""
    indices: Mapping[str, Scored]
    """An index is in alarm above 0, and its curve takes every threshold."""
    rules: Mapping[str, Scored]
    ladder: Molchan | None
    """The curve through all the levels."""


def score_findings(findings: Findings, targets: Targets) -> Scorecard:
    """Scores each level, index and rule. The findings must cover the targets' hours."""
    history, rulebase = findings.history, findings.project.rulebase
    regions, hours = targets.regions, targets.hours
    clustering = clustering_alarm(findings.inputs, hours)

    def scored(alarm: Steps) -> Scored:
        # To be unknown is to raise no alarm, which must not rank below being quiet.
        values = alarm.having(np.nan_to_num(alarm.value))
        curve = molchan_curve(values, targets) if len(targets) else None
        return Scored(score_alarm(alarm, targets), gain_beyond(alarm, clustering, targets), curve)

    ranks = level_ranks(history, rulebase, regions, hours)
    return Scorecard(
        targets,
        scored(clustering),
        {
            level.name: scored(ranks.having(ranks.value >= rank))
            for rank, level in enumerate(rulebase.levels, 1)
        },
        {
            name: scored(history.read(Track.INDEX.of(name), regions, hours))
            for name in rulebase.indices
        },
        {name: scored(rule_alarm(history, name, regions, hours)) for name in rulebase.rules},
        scored(ranks).curve,
    )
