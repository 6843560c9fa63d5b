"""A scorecard as a table for people, and as plain data for programs."""

from collections.abc import Iterator, Mapping

import numpy as np
from rich import box
from rich.console import Group
from rich.table import Table
from rich.text import Text

from zencho.core.hours import Hours, format_hour
from zencho.core.wording import Clock, counted
from zencho.engine.authoring.scoring.score import HOURS_A_YEAR, Molchan, Score, Scorecard, Scored
from zencho.engine.authoring.scoring.targets import Targets
from zencho.engine.definition.project import Project
from zencho.engine.results.gain import Gain
from zencho.reports.csv_text import times
from zencho.reports.workbench.score_words import percent, with_interval

HEADINGS = ("In alarm", "Hits", "False alarms", "Gain (95 %)", "Beyond clustering", "Skill")
CLUSTERING = "plain clustering"
LEGEND = (
    "Gain is over each region's own rate, and 1 is chance. Plain clustering is an M4 in the region "
    "in the last 4 days; beyond it is the gain for one who already knows that. Skill is shown "
    "where an interval lies above 1, on 3 hits or more."
)
_WELL_KNOWN = 0.9
_FEWEST_HITS = 3


def gain_text(gain: Gain) -> str:
    value, interval = gain.value, gain.interval
    return "–" if value is None or interval is None else with_interval(value, interval)


def skill(scored: Scored) -> str:
    if not scored.score.gain.significant:
        return "not shown"
    if scored.score.hits < _FEWEST_HITS:
        return "too few hits"
    beyond = scored.beyond_clustering
    # Where clustering never raised an alarm, as without a catalogue, there was nothing to beat.
    contested = not np.allclose(beyond.chance, scored.score.gain.chance)
    return "beyond clustering" if beyond.significant and contested else "above chance"


def score_cells(score: Score) -> list[str]:
    """The time in alarm, the hits, the false alarms and the gain, as a table shows them."""
    hits = f"{score.hits} of {score.hits + score.misses}"
    return [percent(score.alarm_fraction), hits, f"{score.false_alarms:,}", gain_text(score.gain)]


def cells(scored: Scored) -> list[str]:
    """The cells of a row, under `HEADINGS`."""
    return [*score_cells(scored.score), gain_text(scored.beyond_clustering), skill(scored)]


def sections(card: Scorecard) -> dict[str, Mapping[str, Scored]]:
    parts = {"level": card.levels, "index": card.indices, "rule": card.rules}
    parts["baseline"] = {CLUSTERING: card.clustering}
    return {kind: part for kind, part in parts.items() if part}


def headline(project: Project, targets: Targets, goal: str) -> str:
    return (
        f"{counted(len(targets), 'target')} in {counted(len(targets.regions), 'region')}, "
        f"{Clock(project.display_zone).span(targets.hours)}. A target is {goal}."
    )


def unknown_note(card: Scorecard) -> str:
    """Names the rules that were often unknown and so could not fire, which scores do not show."""
    shares = {name: 1 - scored.score.known_fraction for name, scored in card.rules.items()}
    often = (name for name, share in shares.items() if share > 1 - _WELL_KNOWN)
    named = ", ".join(f"{name} {percent(shares[name])}" for name in often)
    return f"Unknown for much of the time, and so not in alarm: {named}." if named else ""


def score_table(project: Project, card: Scorecard, goal: str) -> Group:
    table = Table("", *HEADINGS, box=box.SIMPLE_HEAD, pad_edge=False)
    for column in table.columns:
        column.overflow = "fold"
    for kind, part in sections(card).items():
        for name, scored in part.items():
            table.add_row(*map(Text, (f"{kind} {name}", *cells(scored))))
        table.add_section()
    notes = map(Text, filter(None, (unknown_note(card), LEGEND)))
    return Group(Text(headline(project, card.targets, goal), "bold"), table, *notes)


def score_data(project: Project, card: Scorecard, doubts: list[str]) -> dict[str, object]:
    targets = card.targets
    rows = zip(times(targets.time_us), targets.names, regions_of(targets), strict=True)

    def listed(key: str, part: Mapping[str, Scored]) -> list[dict[str, object]]:
        return [{key: name} | scored_data(scored, targets) for name, scored in part.items()]

    return {
        **span_data(targets.hours),
        "rule_base": project.version,
        "targets": len(targets),
        "levels": listed("level", card.levels),
        "indices": listed("index", card.indices),
        "rules": listed("rule", card.rules),
        "clustering": scored_data(card.clustering, targets),
        "molchan": _curve_data(card.ladder),
        "target_list": [
            {"time": time, "name": name, "regions": regions} for time, name, regions in rows
        ],
        "warnings": doubts,
    }


def span_data(hours: Hours) -> dict[str, object]:
    return {"from": format_hour(hours.first), "to": format_hour(hours.last)}


def regions_of(targets: Targets) -> Iterator[list[str]]:
    for inside in targets.inside:
        yield [region for region, holds in zip(targets.regions, inside, strict=True) if holds]


def counts_data(score: Score, hours: Hours) -> dict[str, object]:
    region_years = len(score.false_by_region) * len(hours) / HOURS_A_YEAR
    return {
        "hits": score.hits,
        "misses": score.misses,
        "false_alarms": score.false_alarms,
        "false_alarms_a_year": score.false_alarms / region_years,
        "alarm_fraction": score.alarm_fraction,
    }


def scored_data(scored: Scored, targets: Targets) -> dict[str, object]:
    score = scored.score
    return {
        **counts_data(score, targets.hours),
        **gain_data(score.gain),
        "beyond_clustering": gain_data(scored.beyond_clustering),
        "lead_hours": [None if np.isnan(lead) else lead for lead in score.lead_hours.tolist()],
        "molchan": _curve_data(scored.curve),
    }


def gain_data(gain: Gain) -> dict[str, object]:
    return {
        "expected_hits": gain.expected,
        "gain": gain.value,
        "gain_interval": gain.interval,
        "p_value": gain.p_value,
        "significant": gain.significant,
    }


def _curve_data(curve: Molchan | None) -> dict[str, object] | None:
    if curve is None:
        return None
    thresholds = curve.thresholds.tolist()
    return {
        "area": curve.area,
        "thresholds": [value if np.isfinite(value) else None for value in thresholds],
        "alarm_share": curve.alarm_share.tolist(),
        "miss_rate": curve.miss_rate.tolist(),
    }
