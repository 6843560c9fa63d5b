"""A project folder as an object, with a method for each command of the rule author."""

import math
from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from numbers import Real
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd

from zencho.api import results
from zencho.api.results import Replay, Result, hourly_table
from zencho.core.documents import Node, read_document
from zencho.core.errors import Place, ZenchoError
from zencho.core.hours import format_duration
from zencho.engine.authoring.checking import check_project
from zencho.engine.authoring.rule_tests import run_project_tests
from zencho.engine.authoring.scoring.patch import make_patch
from zencho.engine.definition.project import load_project, project_file
from zencho.reports.workbench.checks import problem_data
from zencho.workflows.arguments import Arguments
from zencho.workflows.findings import explained, replayed
from zencho.workflows.inspecting import compared, parameter_values
from zencho.workflows.scoring import Goal, calibrated, scored, swept

Time = str | date | np.datetime64
File = str | PathLike[str]
_ARGUMENTS = Arguments()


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
        return results.of_verdict(*explained(project, region, hour))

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
        return results.of_score(project, card, str(goal), doubts)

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
        patch = make_patch(calibration, apply=apply)
        return results.of_calibration(calibration, patch.diff, applied=apply)

    def diff(self, old: "File | Project", start: Time, end: Time) -> Result:
        """Lists the incidents that this project gains, loses and moves against another.

        Args:
            old: The other project, or its folder or file.
            start, end: The span that both replay.
        """
        before = load_project((old if isinstance(old, Project) else Project(old))._file)
        after = load_project(self._file)
        hours = _ARGUMENTS.span(start, end, after.settings.timezone)
        return results.of_comparison(after, compared(before, after, hours), hours)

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
        return results.of_sweep(project, sweep, str(goal), doubts)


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
