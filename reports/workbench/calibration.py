"""A calibration as text for people, and as plain data for programs."""

import math
from collections.abc import Iterator

from zencho.core.hours import hour_count
from zencho.core.wording import Clock, counted, lasting, number
from zencho.engine.authoring.scoring.calibration import Calibration, Threshold
from zencho.engine.authoring.scoring.thresholds import Load
from zencho.engine.definition.scoring_options import ProbabilityTable
from zencho.engine.results.gain import gain_interval
from zencho.reports.workbench.score import gain_data, gain_text, span_data
from zencho.reports.workbench.score_words import figure, percent, with_interval


def calibration_text(calibration: Calibration) -> str:
    clock = Clock(calibration.project.display_zone)
    lines = [
        f"{label} {clock.span(targets.hours)}, with {counted(len(targets), 'target')}."
        for label, targets in (("Fitted on ", calibration.fit), ("Checked on", calibration.check))
    ]
    for threshold in calibration.thresholds:
        lines += ["", *_threshold_lines(threshold)]
    if not calibration.thresholds:
        lines += [
            "",
            "No threshold is marked. To have one set, add to its rule a line such as",
            "    calibrate: {threshold: quakes.z, false_alarms_a_year: 1}",
        ]
    if calibration.table:
        lines += ["", *_table_lines(calibration, calibration.table)]
    else:
        lines += ["", "No probability is fitted: that takes targets, and an index with data."]
    return "\n".join(lines)


def _threshold_lines(threshold: Threshold) -> Iterator[str]:
    choice = threshold.choice
    assert choice.rule.entry.calibrate
    old = choice.mark.number
    change = f"goes from {old} to {choice.value:.15g}" if choice.changed else f"stays at {old}"
    yield (
        f"Rule {choice.rule.id}: the threshold of {choice.mark.quantity} {change}. Its budget of "
        f"false alarms a year in a region is {choice.rule.entry.calibrate.false_alarms_a_year:g}."
    )
    if choice.note:
        yield f"  Note: {choice.note}."
    for label, load in (("fitted ", threshold.fitted), ("checked", threshold.checked)):
        if math.isnan(load.false_alarms_a_year):
            yield f"  {label}  unknown throughout"
        else:
            yield (
                f"  {label}  {figure(load.false_alarms_a_year)} a year "
                f"({load.score.false_alarms:,} in all; "
                f"busiest region {figure(load.busiest_a_year)} a year), "
                f"in alarm {percent(load.alarm_fraction)}, {counted(load.score.hits, 'hit')}"
            )


def _table_lines(calibration: Calibration, table: ProbabilityTable) -> Iterator[str]:
    yield (
        f"How much more often than usual {table.target} came within "
        f"{lasting(hour_count(table.within))}, by {' + '.join(table.indices)} (95 % intervals):"
    )
    yield f"  {'index from':<12}{'fitted':<22}checked"
    for row, checked in zip(table.rows, calibration.checked_gains, strict=True):
        interval = gain_interval(row.hits, row.expected, table.targets)
        fitted = with_interval(row.hits / row.expected, interval)
        yield f"  {number(row.index):<12}{fitted:<21} {gain_text(checked)}"
    if len(table.rows) == 1:
        yield "  A higher index was followed by no more targets, so every hour gets the base rate."


def calibration_data(calibration: Calibration, patch: str, *, applied: bool) -> dict[str, object]:
    table, probability = calibration.table, None
    if table:
        rows = [
            {
                "index": row.index,
                "gain": row.hits / row.expected,
                "gain_interval": gain_interval(row.hits, row.expected, table.targets),
                "checked": gain_data(checked),
            }
            for row, checked in zip(table.rows, calibration.checked_gains, strict=True)
        ]
        within = hour_count(table.within)
        probability = {"indices": table.indices, "within_hours": within, "rows": rows}
    return {
        "fitted": span_data(calibration.fit.hours) | {"targets": len(calibration.fit)},
        "checked": span_data(calibration.check.hours) | {"targets": len(calibration.check)},
        "rule_base": calibration.project.version,
        "thresholds": [*map(_threshold_data, calibration.thresholds)],
        "probability": probability,
        "patch": patch,
        "applied": applied,
    }


def _threshold_data(threshold: Threshold) -> dict[str, object]:
    choice = threshold.choice
    return {
        "rule": choice.rule.id,
        "threshold": str(choice.mark.quantity),
        "old": choice.mark.number.value,
        "new": choice.value,
        "note": choice.note or None,
        "fitted": _load_data(threshold.fitted),
        "checked": _load_data(threshold.checked),
    }


def _load_data(load: Load) -> dict[str, object]:
    rates = {key: value for key, value in vars(load).items() if key != "score"}
    known = {key: None if math.isnan(value) else value for key, value in rates.items()}
    return {"hits": load.score.hits, "false_alarms": load.score.false_alarms, **known}
