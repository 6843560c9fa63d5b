"""A project folder as an object, with a method for each command of the rule author."""

import math
from collections.abc import Mapping, Sequence
from datetime import date, timedelta, tzinfo
from numbers import Real
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd

from zencho.api import results
from zencho.api.results import Replay, Result
from zencho.api.tables import hourly_table
from zencho.commands.terminal import problem_data, progress, warn
from zencho.core.documents import Node, read_document
from zencho.core.errors import Place, ZenchoError
from zencho.core.hours import (
    HOUR_US,
    Hours,
    format_duration,
    hour_at_or_after,
    parse_duration,
)
from zencho.core.options import parse_instant
from zencho.engine.assessing.assessor import parameter_pieces
from zencho.engine.assessing.observing import read_inputs
from zencho.engine.authoring.checking import check_project
from zencho.engine.authoring.comparison import compare, read_both
from zencho.engine.authoring.rule_suites import run_project_tests
from zencho.engine.authoring.scoring.calibration import calibrate
from zencho.engine.authoring.scoring.patch import make_patch
from zencho.engine.authoring.scoring.scorecard import score_findings
from zencho.engine.authoring.scoring.targets import Targets
from zencho.engine.definition.project import load_project, project_file
from zencho.engine.explanation.verdict import explain
from zencho.workflows.replaying import findings_at, replayed, replayed_on
from zencho.workflows.scoring import Goal, cautions
from zencho.workflows.sweeping import swept

Time = str | date | np.datetime64
"""Without a zone, it is in the project's. A date at the end of a span takes its whole day."""
File = str | PathLike[str]


def open(folder: File = ".") -> "Project":
    """The project in this folder, or in this project file."""
    return Project(folder)


class Project:
    """Each method reads the files anew, so it sees your latest edit, and stores nothing."""

    def __init__(self, folder: File = ".") -> None:
        self._file = project_file(Path(folder).expanduser())

    def __repr__(self) -> str:
        return f"zencho.open({str(self._file)!r})"

    def check(self, *, data: bool = False) -> pd.DataFrame:
        """A row for each error and warning, and none if all is well."""
        found = check_project(self._file, read_data=data)
        rows = [
            {"kind": kind} | problem_data(problem)
            for kind, some in (("error", found.errors), ("warning", found.warnings))
            for problem in some
        ]
        return pd.DataFrame(rows, columns=["kind", "file", "line", "column", "message"])

    def test(self) -> pd.DataFrame:
        """A row for each test of the rules."""
        rows = [
            (one.name, not one.differences, "\n".join(p.message for p in one.differences))
            for one in run_project_tests(load_project(self._file)).results
        ]
        return pd.DataFrame(rows, columns=["name", "passed", "differences"])

    def values(
        self, name: str, start: Time, end: Time, *, subjects: str | Sequence[str] = ()
    ) -> pd.DataFrame:
        """One parameter: `time`, `subject`, then its fields. Unknown is NaN."""
        project = load_project(self._file)
        parameter, hours = project.parameter(name), _span(start, end, project.settings.timezone)
        chosen = parameter.chosen([subjects] if isinstance(subjects, str) else subjects)
        pieces = parameter_pieces(parameter, read_inputs(project, warn), chosen, hours)
        tables = [hourly_table(piece, "subject", chosen, fields) for piece, fields in pieces]
        return pd.concat(tables, ignore_index=True)

    def replay(self, start: Time, end: Time, *, scheduler: str | None = None) -> Replay:
        """Assesses a span of the past, with every region normal at first."""
        project = load_project(self._file)
        hours = _span(start, end, project.settings.timezone)
        if scheduler is None:
            return Replay(replayed(project, hours))
        return Replay(replayed_on(scheduler, project, hours))

    def explain(self, region: str, at: Time | None = None) -> Result:
        """Why a region is at its level. Default: the last hour stored, or the newest data."""
        project = load_project(self._file)
        region, zone = project.region_id(region), project.settings.timezone
        hour = None if at is None else _instant(at, zone) // HOUR_US
        with findings_at(project, hour, None) as findings:
            verdict = explain(findings, region, findings.hours.last if hour is None else hour)
        return results.of_verdict(project, verdict)

    def score(
        self, start: Time, end: Time, *, magnitude: float | None = None, targets: File | None = None
    ) -> Result:
        """Measures each level, index and rule against main shocks, or a table of episodes."""
        goal, project = _goal(magnitude, targets), load_project(self._file)
        hours, inputs = _span(start, end, project.settings.timezone), read_inputs(project, warn)
        found = goal.targets(project, inputs, hours)
        card = score_findings(replayed(project, hours, inputs), found)
        for doubt in (doubts := cautions(project, inputs, found)):
            warn(doubt)
        return results.of_score(project, card, str(goal), [one.message for one in doubts])

    def calibrate(
        self,
        start: Time,
        end: Time,
        *,
        split: Time | None = None,
        magnitude: float | None = None,
        targets: File | None = None,
        within: str | timedelta = "24h",
        apply: bool = False,
    ) -> Result:
        """Sets marked thresholds and measures probabilities. Only `apply` changes your files."""
        goal = None if magnitude is None and targets is None else _goal(magnitude, targets)
        project, soon = load_project(self._file), _within(within)
        zone, inputs = project.settings.timezone, read_inputs(project, warn)
        hours = _span(start, end, zone)
        two_thirds = hours.first + len(hours) * 2 // 3
        cut = two_thirds if split is None else hour_at_or_after(_instant(split, zone))
        if not hours.first < cut <= hours.last:
            raise ZenchoError("split must leave hours on both sides, between start and end.")
        none = Targets.none(hours, project.regions.ids)
        every = goal.targets(project, inputs, hours) if goal else none
        fit, check = every.during(Hours(hours.first, cut - 1)), every.during(Hours(cut, hours.last))
        with progress("Calibrating") as step:
            found = calibrate(project, inputs, fit, check, str(goal), soon, warn, step)
        for part in (fit, check):
            for doubt in cautions(project, inputs, part, counting=goal is not None):
                warn(doubt)
        patch = make_patch(found)
        if apply:
            patch.apply()
        return results.of_calibration(found, patch.diff, applied=apply)

    def diff(self, old: "File | Project", start: Time, end: Time) -> Result:
        """The incidents that this project gains, loses and moves, against an `old` one."""
        before = load_project((old if isinstance(old, Project) else Project(old))._file)
        after = load_project(self._file)
        hours, inputs = _span(start, end, after.settings.timezone), read_both(before, after, warn)
        matches = compare(replayed(before, hours, inputs[0]), replayed(after, hours, inputs[1]))
        return results.of_comparison(after, matches, hours)

    def sweep(
        self,
        grid: Mapping[str, object] | File,
        start: Time,
        end: Time,
        *,
        magnitude: float | None = None,
        targets: File | None = None,
        level: str | None = None,
        rule: str | None = None,
        jobs: int | None = None,
        scheduler: str | None = None,
    ) -> Result:
        """Scores each setting of a grid, such as `{"swarm.for": ["1h", "6h"]}` or a YAML file."""
        goal, project = _goal(magnitude, targets), load_project(self._file)
        hours = _span(start, end, project.settings.timezone)
        is_file = not isinstance(grid, Mapping)
        node = read_document(Path(str(grid))) if is_file else Node.of(_plain(grid), Place("grid"))
        found, doubts = swept(
            project, [node], hours, goal, level=level, rule=rule, jobs=jobs, scheduler=scheduler
        )
        return results.of_sweep(project, found, str(goal), doubts)


def _instant(time: Time, zone: tzinfo, *, end: bool = False) -> int:
    try:
        return parse_instant(str(time), zone, end=end)
    except ValueError as error:
        raise ZenchoError(str(error)) from None


def _span(start: Time, end: Time, zone: tzinfo) -> Hours:
    hours = Hours(hour_at_or_after(_instant(start, zone)), _instant(end, zone, end=True) // HOUR_US)
    if not hours:
        raise ZenchoError(f"there is no whole hour from {start} to {end}. Is end before start?")
    return hours


def _goal(magnitude: float | None, targets: File | None) -> Goal:
    if magnitude is None and targets is None:
        raise ZenchoError('say what to score against: magnitude=5, or targets="episodes.csv".')
    if magnitude is not None and not (isinstance(magnitude, Real) and math.isfinite(magnitude)):
        raise ZenchoError(f"{magnitude!r} is no magnitude. Give a number, as in magnitude=5.")
    if not isinstance(targets, str | PathLike | None):
        raise ZenchoError('targets names a file. Save a table first, with to_csv("episodes.csv").')
    return Goal(magnitude, None if targets is None else Path(targets))


def _within(given: str | timedelta) -> timedelta:
    try:
        duration = given if isinstance(given, timedelta) else parse_duration(str(given))
    except ValueError as error:
        raise ZenchoError(str(error)) from None
    if duration < timedelta(hours=1):
        raise ZenchoError("within must be 1h or more.")
    return duration


def _plain(value: object) -> object:
    """As YAML would give it, from ranges, arrays and durations."""
    if isinstance(value, Mapping):
        return {str(key): _plain(one) for key, one in value.items()}
    if isinstance(value, list | tuple | range | np.ndarray | pd.Series | pd.Index):
        return [_plain(one) for one in value]
    if isinstance(value, timedelta):
        return format_duration(value)
    return value.item() if isinstance(value, np.generic) else value
