"""Calibrates a rule base on one span, and measures the result on the next."""

from dataclasses import dataclass
from datetime import timedelta

from zencho.core.hours import Hours
from zencho.engine.assessing.assessor import Progress, replay
from zencho.engine.assessing.observing import Warn
from zencho.engine.authoring.scoring.index_table import check_table, fit_table
from zencho.engine.authoring.scoring.targets import Targets
from zencho.engine.authoring.scoring.thresholds import (
    Load,
    Setting,
    find_mark,
    load_of,
    set_threshold,
    with_rules,
    with_when,
)
from zencho.engine.definition.project import Project
from zencho.engine.definition.scoring_options import ProbabilityTable
from zencho.engine.results.findings import Findings
from zencho.engine.results.gain import Gain
from zencho.processors.inputs import Inputs


@dataclass(frozen=True, eq=False)
class Threshold:
    setting: Setting
    fitted: Load
    checked: Load


@dataclass(frozen=True, eq=False)
class Calibration:
    project: Project
    """With the new thresholds."""
    fit: Targets
    check: Targets
    thresholds: tuple[Threshold, ...]
    table: ProbabilityTable | None
    checked_gains: tuple[Gain, ...]
    """For each row of the table, in the span that it was not fitted on."""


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
    """`check` follows `fit`, and nothing in it bears on a threshold or on the table."""
    marked = [rule for rule in project.rulebase.in_order if rule.entry.calibrate]
    for rule in marked:
        find_mark(rule)  # A misspelt mark is told before the long work.
    settings = []
    for done, rule in enumerate(marked, 1):
        settings.append(setting := set_threshold(project, inputs, rule, fit, warn))
        if setting.changed:
            project = with_rules(project, {rule.id: with_when(rule, setting.when)})
        if progress:
            progress(done, len(marked) + 1)
    history = replay(project, inputs, Hours(fit.hours.first, check.hours.last), warn)
    thresholds = tuple(
        Threshold(one, *(load_of(project, history, one.rule, span) for span in (fit, check)))
        for one in settings
    )
    findings = Findings(project, inputs, history)
    table = fit_table(findings, fit, target, within)
    gains = check_table(table, findings, check) if table else []
    return Calibration(project, fit, check, thresholds, table, tuple(gains))
