"""Fits the table from index to probability."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta

import numpy as np

from zencho.core.hours import format_hour, hour_count
from zencho.engine.authoring.scoring.score import target_series
from zencho.engine.authoring.scoring.targets import Targets
from zencho.engine.definition.scoring_options import GainRow, ProbabilityTable
from zencho.engine.results.findings import Findings
from zencho.engine.results.gain import Gain
from zencho.engine.results.history import Steps
from zencho.engine.results.probability import summed_index
from zencho.engine.results.tracks import Track

_FEWEST_HITS = 3
_WELL_KNOWN = 0.9


def fit_table(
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
    rows = pooled(
        [(edge, gain.hits, gain.expected) for edge, gain in zip(edges, gains, strict=True)]
    )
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


def check_table(table: ProbabilityTable, findings: Findings, targets: Targets) -> list[Gain]:
    """The gain of each of the table's rows, against the targets of another span."""
    index = summed_index(findings.history, table.indices, targets.regions, targets.hours)
    return row_gains(index, [row.index for row in table.rows], targets, hour_count(table.within))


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
