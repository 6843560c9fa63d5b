"""Fits a rule base's thresholds and its table of probability on one span, and checks the next."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import timedelta

import numpy as np

from zencho.core.errors import Warn
from zencho.core.hours import Hours, format_hour, hour_count
from zencho.engine.assessing.assessor import Progress, replay
from zencho.engine.authoring.scoring.score import target_series
from zencho.engine.authoring.scoring.targets import Targets
from zencho.engine.authoring.scoring.thresholds import (
    Choice,
    Load,
    find_mark,
    load_of,
    set_threshold,
)
from zencho.engine.definition.project import Project
from zencho.engine.definition.scoring_options import GainRow, ProbabilityTable
from zencho.engine.results.findings import Findings
from zencho.engine.results.gain import Gain
from zencho.engine.results.history import Steps
from zencho.engine.results.probability import summed_index
from zencho.engine.results.tracks import Track
from zencho.processors.inputs import Inputs

_FEWEST_HITS = 3
_WELL_KNOWN = 0.9


@dataclass(frozen=True, eq=False)
class Threshold:
    choice: Choice
    fitted: Load
    checked: Load


@dataclass(frozen=True, eq=False)
class Calibration:
    project: Project
    """The project with its new thresholds."""
    fit: Targets
    check: Targets
    thresholds: tuple[Threshold, ...]
    table: ProbabilityTable | None
    checked_gains: tuple[Gain, ...]
    """The gain of each row of the table, in the span that it was not fitted on."""


def calibrate(
    project: Project,
    inputs: Inputs,
    fit: Targets,
    check: Targets,
    target: str,
    within: timedelta,
    warn: Warn,
    progress: Progress | None = None,
) -> Calibration:
    """Fits the marked thresholds and the probability table on `fit`, and tries them on `check`.

    `check` follows `fit`, and bears on no threshold and no row. The table gives the probability of
    a `target`, which is described in words, `within` this time.
    """
    marked = [rule for rule in project.rulebase.in_order if rule.entry.calibrate]
    for rule in marked:
        find_mark(rule)  # A misspelt mark is reported before the long work.
    choices = []
    for done, rule in enumerate(marked, 1):
        choices.append(choice := set_threshold(project, inputs, rule, fit, warn))
        if choice.changed:
            rules = {**project.rulebase.rules, rule.id: choice.new_rule}
            project = replace(project, rulebase=replace(project.rulebase, rules=rules))
        if progress:
            progress(done, len(marked) + 1)
    history = replay(project, inputs, Hours(fit.hours.first, check.hours.last), warn)
    thresholds = tuple(
        Threshold(choice, *(load_of(project, history, choice.rule, span) for span in (fit, check)))
        for choice in choices
    )
    table, gains = _fit_table(Findings(project, inputs, history), fit, target, within), []
    if table:
        index = summed_index(history, table.indices, check.regions, check.hours)
        gains = row_gains(index, [row.index for row in table.rows], check, hour_count(within))
    return Calibration(project, fit, check, thresholds, table, tuple(gains))


def _fit_table(
    findings: Findings, targets: Targets, target: str, within: timedelta
) -> ProbabilityTable | None:
    """Measures, by the index, how much more often than usual a target came `within` this time.

    Returns None if there is no target, or no index that is ever known in a target's region.
    """
    if not len(targets) or not (indices := _well_known(findings, targets)):
        return None
    index = summed_index(findings.history, indices, targets.regions, targets.hours)
    raised = index.value[index.value > 0]
    edges = [0.0]
    if len(raised):
        doublings = 2.0 ** np.arange(np.log2(max(1, raised.max())) + 1)
        edges += [float(raised.min()), *doublings[doublings > raised.min()].tolist()]
    gains = row_gains(index, edges, targets, hour_count(within))
    measured = zip(edges, gains, strict=True)
    rows = pooled([(edge, gain.hits, gain.expected) for edge, gain in measured])
    if not rows[0][2]:
        return None
    counts = targets.inside.sum(axis=0).tolist()
    return ProbabilityTable.model_validate(
        {
            "rule_base": findings.project.version,
            "target": target,
            "within": within,
            "from": format_hour(targets.hours.first),
            "to": format_hour(targets.hours.last),
            "indices": indices,
            "targets": len(targets),
            "rows": [
                GainRow(index=edge, hits=round(hits, 3), expected=float(f"{expected:.5g}"))
                for edge, hits, expected in rows
            ],
            "regions": dict(zip(targets.regions, counts, strict=True)),
        }
    )


def row_gains(
    index: Steps, edges: Sequence[float], targets: Targets, within_hours: int
) -> list[Gain]:
    """The gain of each range of the index, from one of `edges` to the next.

    It is how much commoner that range was in the `within_hours` before targets. By Bayes' rule,
    that is also how much commoner targets were in the hours after it.
    """
    hit, chance = np.zeros((2, len(edges), len(targets)))
    for rows, at, series in target_series(index, replace(targets, end_us=targets.time_us)):
        row_of = np.where(np.isinf(series), -1, np.searchsorted(edges[1:], series, "right"))
        in_row = row_of == np.arange(len(edges))[:, None]
        chance[:, rows] = in_row.mean(axis=1, keepdims=True)
        for target, last in zip(rows, at, strict=True):
            hit[:, target] = in_row[:, max(0, last - within_hours + 1) : last + 1].mean(axis=1)
    return [Gain(*pair) for pair in zip(hit, chance, strict=True)]


def pooled(rows: list[tuple[float, float, float]]) -> list[tuple[float, float, float]]:
    """Joins rows of (edge, hits, expected hits) until a higher index has a higher gain.

    A row with few hits joins the one below too, but a raised index is never mixed with a quiet
    one for that reason alone. An index with no skill ends as one row: the base rate.
    """
    rows = list(rows)

    def join(upper: int) -> None:
        (edge, hits, expected), (_, more_hits, more_expected) = rows[upper - 1 : upper + 1]
        rows[upper - 1 : upper + 1] = [(edge, hits + more_hits, expected + more_expected)]

    for upper in range(len(rows) - 1, 1, -1):
        if rows[upper][1] < _FEWEST_HITS:
            join(upper)
    while falls := [
        upper
        for upper in range(1, len(rows))
        if rows[upper][1] * rows[upper - 1][2] <= rows[upper - 1][1] * rows[upper][2]
    ]:
        join(falls[-1])
    return rows


def _well_known(findings: Findings, targets: Targets) -> tuple[str, ...]:
    """The indices known about as often as the best one. A rarer one would blank the sum."""
    known = {}
    rulebase = findings.project.rulebase
    for name in filter(rulebase.rules_of, rulebase.indices):
        steps = findings.history.read(Track.INDEX.of(name), targets.regions, targets.hours)
        known[name] = (steps.last - steps.hour + 1)[~np.isnan(steps.value)].sum()
    return tuple(name for name in known if known[name] >= _WELL_KNOWN * max(known.values()))
