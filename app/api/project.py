"""A project folder as an object, with a method for each command of the rule author."""

import io
import math
from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from functools import partial
from numbers import Real
from operator import attrgetter
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from rich.console import Console

from zencho.api.results import SCORE_COLUMNS, Replay, Result, hourly_table, score_row, table
from zencho.core.documents import Node, read_document
from zencho.core.errors import Place, ZenchoError
from zencho.core.hours import format_duration
from zencho.core.wording import Clock
from zencho.engine.authoring.checking import check_project
from zencho.engine.authoring.rule_tests import run_project_tests
from zencho.engine.authoring.scoring.patch import make_patch
from zencho.engine.definition.project import load_project, project_file
from zencho.reports.explanation import explanation_data, explanation_text
from zencho.reports.workbench import plots
from zencho.reports.workbench.calibration import calibration_data, calibration_text
from zencho.reports.workbench.checks import problem_data
from zencho.reports.workbench.comparison import comparison_data, comparison_text
from zencho.reports.workbench.score import score_data, score_table, scored_data, sections
from zencho.reports.workbench.sweep import sweep_data, sweep_text
from zencho.workflows.arguments import Arguments
from zencho.workflows.findings import explained, replayed
from zencho.workflows.inspecting import compared, parameter_values
from zencho.workflows.scoring import Goal, calibrated, scored, swept

Time = str | date | np.datetime64
File = str | PathLike[str]
_ARGUMENTS = Arguments()
_TEXT_WIDTH = 120


def open(folder: File = ".") -> "Project":
    """Opens the project in `folder`, which holds zencho.yaml or is itself a project file."""
    return Project(folder)


class Project:
    """A project folder, with a method for each of the rule author's commands.

    Each method reads the files anew, so it sees your latest edit, and stores nothing. Bad input
    raises `ZenchoError`.

    A time is text, a `date`, a `datetime`, or a pandas or NumPy time. Without a zone, it is in the
    project's. A span holds the whole hours from `start` to `end`, both included, and a date as
    `end` takes its whole day. Times in tables are in UTC.
    """

    def __init__(self, folder: File = ".") -> None:
        self._file = project_file(Path(folder).expanduser())

    def __repr__(self) -> str:
        return f"zencho.open({str(self._file)!r})"

    def check(self, *, data: bool = False) -> pd.DataFrame:
        """Returns a row for each error and warning, and none if all is well.

        Args:
            data: Whether to read every data file too.
        """
        check = check_project(self._file, read_data=data)
        rows = [
            {"kind": kind} | problem_data(problem)
            for kind, problems in (("error", check.errors), ("warning", check.warnings))
            for problem in problems
        ]
        return pd.DataFrame(rows, columns=["kind", "file", "line", "column", "message"])

    def test(self) -> pd.DataFrame:
        """Runs the tests of the rules. Returns a row for each: `name`, `passed`, `differences`."""
        rows = []
        for result in run_project_tests(load_project(self._file)).results:
            messages = [difference.message for difference in result.differences]
            rows.append((result.name, not messages, "\n".join(messages)))
        return pd.DataFrame(rows, columns=["name", "passed", "differences"])

    def values(
        self, name: str, start: Time, end: Time, *, subjects: str | Sequence[str] = ()
    ) -> pd.DataFrame:
        """Returns a parameter hour by hour: `time`, `subject`, then its fields. Unknown is NaN.

        Args:
            name: Its key under `parameters:`. `zencho processors` gives its fields' units.
            start, end: The span.
            subjects: The ids of the regions, channels or cells to keep. Default: all.
        """
        project = load_project(self._file)
        hours = _ARGUMENTS.span(start, end, project.settings.timezone)
        names = [subjects] if isinstance(subjects, str) else subjects
        tables = [
            hourly_table(piece, "subject", chosen, fields)
            for piece, chosen, fields in parameter_values(project, name, names, hours)
        ]
        return pd.concat(tables, ignore_index=True)

    def replay(self, start: Time, end: Time, *, scheduler: str | None = None) -> Replay:
        """Assesses a span of the past, with every region normal at first.

        Args:
            start, end: The span.
            scheduler: The address of a Dask cluster to compute on, such as "tcp://HOST:8786".
        """
        project = load_project(self._file)
        hours = _ARGUMENTS.span(start, end, project.settings.timezone)
        return Replay(replayed(project, hours, scheduler=scheduler))

    def explain(self, region: str, at: Time | None = None) -> Result:
        """Says why a region is at its level.

        Args:
            region: The region's id.
            at: A time in the hour to explain. Default: the last hour stored, or the newest data.
        """
        project = load_project(self._file)
        zone = project.settings.timezone
        hour = None if at is None else _ARGUMENTS.last_hour(at, zone, whole_day=False)
        project, verdict = explained(project, region, hour)
        name, clock = project.regions[verdict.region].name, Clock(project.display_zone)
        cells = attrgetter("status", "rule.entry.index", "rule.entry.weight", "grade", "since")
        rows = ((rule, *cells(rule_verdict)) for rule, rule_verdict in verdict.rules.items())
        return Result(
            explanation_text(verdict, name, clock),
            explanation_data(verdict),
            table(rows, ("rule", "status", "index", "weight", "grade", "since"), ("since",)),
            partial(plots.contributions, verdict, clock),
        )

    def score(
        self, start: Time, end: Time, *, magnitude: float | None = None, targets: File | None = None
    ) -> Result:
        """Measures each level, index and rule against the targets that followed it.

        Args:
            start, end: The span.
            magnitude: The targets are the main shocks of this magnitude or more, on the
                catalogue's scale. With `targets`, episodes of a lower magnitude are left out.
            targets: A CSV file of known episodes, to use instead of main shocks.
        """
        goal, project = _goal(magnitude, targets), load_project(self._file)
        card, doubts = scored(project, _ARGUMENTS.span(start, end, project.settings.timezone), goal)
        text = io.StringIO()
        console = Console(file=text, width=_TEXT_WIDTH, force_jupyter=False, color_system=None)
        console.print(score_table(project, card, str(goal)))
        rows = (
            (kind, name, *score_row(scored_data(scored, card.targets)))
            for kind, part in sections(card).items()
            for name, scored in part.items()
        )
        return Result(
            text.getvalue().rstrip(),
            score_data(project, card, doubts),
            table(rows, ("kind", "name", *SCORE_COLUMNS)),
            partial(plots.molchan, card),
        )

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
        """Sets each marked threshold to its budget of false alarms, and measures probabilities.

        Args:
            start, end: The span.
            split: It fits before this time, and checks from it on. Default: after two thirds.
            magnitude, targets: As in `score`. Without either, every alarm counts as false.
            within: A probability is of a target this soon, such as "24h" or "3d". At least 1 h.
            apply: Whether to change your files. Otherwise the result only shows the patch.
        """
        goal = None if magnitude is None and targets is None else _goal(magnitude, targets)
        project = load_project(self._file)
        hours = _ARGUMENTS.span(start, end, project.settings.timezone)
        split_hour = _ARGUMENTS.split(split, hours, project.settings.timezone)
        calibration = calibrated(project, hours, split_hour, goal, _ARGUMENTS.within(within))
        patch = make_patch(calibration, apply=apply).diff
        rows = []
        for threshold in calibration.thresholds:
            choice, mark = threshold.choice, threshold.choice.mark
            rates = threshold.fitted.false_alarms_a_year, threshold.checked.false_alarms_a_year
            numbers = mark.number.value, choice.value, *rates
            rows.append((choice.rule.id, str(mark.quantity), *numbers))
        return Result(
            f"{calibration_text(calibration)}\n\n{patch}".rstrip(),
            calibration_data(calibration, patch, applied=apply),
            table(rows, ("rule", "threshold", "old", "new", "fitted_a_year", "checked_a_year")),
            partial(plots.calibration, calibration),
        )

    def diff(self, old: "File | Project", start: Time, end: Time) -> Result:
        """Lists the incidents that this project gains, loses and moves against another.

        Args:
            old: The other project, or its folder or file.
            start, end: The span that both replay.
        """
        before = load_project((old if isinstance(old, Project) else Project(old))._file)
        after = load_project(self._file)
        hours = _ARGUMENTS.span(start, end, after.settings.timezone)
        matches = compared(before, after, hours)
        changed = [match for match in matches if match.kind != "same"]
        cells = attrgetter("region", "opened", "closed", "level", "peaked")
        rows = (
            (number, match.kind, side, *cells(course))
            for number, match in enumerate(changed, 1)
            for side, courses in (("old", match.old), ("new", match.new))
            for course in courses
        )
        columns = ("number", "change", "side", "region", "opened", "closed", "level", "peaked")
        return Result(
            comparison_text(matches, Clock(after.display_zone)),
            comparison_data(matches),
            table(rows, columns, ("opened", "closed", "peaked")),
            partial(plots.differences, changed, hours, after.display_zone),
        )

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
        """Scores every combination of some settings, and says how much of the best is luck.

        Args:
            grid: Names and their values, such as `{"swarm.for": ["1h", "6h"]}`, or a YAML file.
            start, end: The span.
            magnitude, targets: As in `score`.
            level, rule: The name of the level, or the id of the rule, to score. Default: the
                lowest level.
            jobs: How many of this machine's cores to use. Default: all.
            scheduler: The address of a Dask cluster to use instead.
        """
        goal, project = _goal(magnitude, targets), load_project(self._file)
        hours = _ARGUMENTS.span(start, end, project.settings.timezone)
        is_file = not isinstance(grid, Mapping)
        node = read_document(Path(str(grid))) if is_file else Node.of(_plain(grid), Place("grid"))
        sweep, doubts = swept(
            project, [node], hours, goal, level=level, rule=rule, jobs=jobs, scheduler=scheduler
        )
        data: dict[str, Any] = sweep_data(project, sweep, doubts)
        rows = ((*setting["values"].values(), *score_row(setting)) for setting in data["settings"])
        return Result(
            sweep_text(project, sweep, str(goal)),
            data,
            table(rows, (*(axis.name for axis in sweep.axes), *SCORE_COLUMNS)),
            partial(plots.settings, sweep),
        )


def _goal(magnitude: float | None, targets: File | None) -> Goal:
    if magnitude is None and targets is None:
        raise ZenchoError('say what to score against: magnitude=5, or targets="episodes.csv".')
    if magnitude is not None and not (isinstance(magnitude, Real) and math.isfinite(magnitude)):
        raise ZenchoError(f"{magnitude!r} is no magnitude. Give a number, as in magnitude=5.")
    if not isinstance(targets, str | PathLike | None):
        raise ZenchoError('targets names a file. Save a table first, with to_csv("episodes.csv").')
    return Goal(magnitude, None if targets is None else Path(targets))


def _plain(value: object) -> object:
    """Turns ranges, arrays and durations into the lists and text that YAML would give."""
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | range | np.ndarray | pd.Series | pd.Index):
        return [_plain(item) for item in value]
    if isinstance(value, timedelta):
        return format_duration(value)
    return value.item() if isinstance(value, np.generic) else value
