"""Calibrates a rule base on one span, and measures the result on the next."""

from dataclasses import dataclass, replace
from datetime import timedelta

from zencho.core.errors import Warn
from zencho.core.hours import Hours
from zencho.engine.assessing.assessor import Progress, replay
from zencho.engine.authoring.scoring.index_table import check_table, fit_table
from zencho.engine.authoring.scoring.targets import Targets
from zencho.engine.authoring.scoring.thresholds import (
    Choice,
    Load,
    find_mark,
    load_of,
    set_threshold,
    with_when,
)
from zencho.engine.definition.project import Project
from zencho.engine.definition.scoring_options import ProbabilityTable
from zencho.engine.results.findings import Findings
from zencho.engine.results.gain import Gain
from zencho.processors.inputs import Inputs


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
            rules = {**project.rulebase.rules, rule.id: with_when(rule, choice.when)}
            project = replace(project, rulebase=replace(project.rulebase, rules=rules))
        if progress:
            progress(done, len(marked) + 1)
    history = replay(project, inputs, Hours(fit.hours.first, check.hours.last), warn)
    thresholds = tuple(
        Threshold(choice, *(load_of(project, history, choice.rule, span) for span in (fit, check)))
        for choice in choices
    )
    findings = Findings(project, inputs, history)
    table = fit_table(findings, fit, target, within)
    gains = check_table(table, findings, check) if table else []
    return Calibration(project, fit, check, thresholds, table, tuple(gains))
