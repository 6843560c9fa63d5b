"""What the methods of a project give back. Every time in a table is in UTC."""

import io
import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property, partial
from operator import attrgetter
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from rich.console import Console

from zencho.core.arrays import FloatArray
from zencho.core.hours import Hours
from zencho.core.wording import Clock, counted
from zencho.engine.authoring.comparison import Match
from zencho.engine.authoring.scoring.calibration import Calibration
from zencho.engine.authoring.scoring.score import Scorecard
from zencho.engine.authoring.sweeping.sweep import Sweep
from zencho.engine.definition.project import Project
from zencho.engine.explanation.verdict import Verdict
from zencho.engine.results.findings import Findings
from zencho.engine.results.firings import find_firings
from zencho.engine.results.tracks import Track
from zencho.reports.explanation import explanation_data, explanation_text
from zencho.reports.workbench import plots
from zencho.reports.workbench.calibration import calibration_data, calibration_text
from zencho.reports.workbench.comparison import comparison_data, comparison_text
from zencho.reports.workbench.score import score_data, score_table, scored_data, sections
from zencho.reports.workbench.sweep import sweep_data, sweep_text
from zencho.workflows.replaying import write_replay

_TEXT_WIDTH = 120
_COUNTS = ("hits", "misses", "false_alarms", "false_alarms_a_year", "alarm_fraction")
_SCORE_COLUMNS = (*_COUNTS, "gain", "gain_low", "gain_high")


class Result:
    """What a command gives: print it for the command's text, or use `data`, `table` and `plot`."""

    def __init__(
        self, text: str, data: Mapping[str, object], table: pd.DataFrame, draw: Callable[[], Figure]
    ) -> None:
        self._text, self._draw = text, draw
        self.data: dict[str, Any] = json.loads(json.dumps(data))
        """All that the command prints with `--json`."""
        self.table = table
        """The main figures, with times in UTC. docs/python.md lists the columns."""

    def __repr__(self) -> str:
        return self._text

    def plot(self) -> Figure:
        """Draws a new matplotlib figure. A notebook shows it, and `savefig` keeps it."""
        return self._draw()


class Replay:
    """The assessment of a span of the past. Times in its tables are in UTC."""

    def __init__(self, findings: Findings) -> None:
        self._findings = findings

    def __repr__(self) -> str:
        findings = self._findings
        regions = counted(len(findings.project.regions), "region")
        incidents = counted(len(findings.incidents), "incident")
        return f"{counted(len(findings.hours), 'hour')} of {regions}: {incidents}."

    @cached_property
    def incidents(self) -> pd.DataFrame:
        """A row for each incident. `closed` is NaT while it is open; `level` is its highest."""
        rows = []
        for incident in self._findings.incidents:
            level = incident.peak(self._findings.project.rulebase).after
            rows.append((incident.id, incident.region, incident.opened, incident.closed, level))
        return _table(rows, ("id", "region", "opened", "closed", "level"), ("opened", "closed"))

    @cached_property
    def levels(self) -> pd.DataFrame:
        """A row for each change of level: `time`, `region`, `from`, `to` and `proposed`."""
        cells = attrgetter("hour", "region", "before", "after", "proposed")
        rows = map(cells, self._findings.history.changes)
        return _table(rows, ("time", "region", "from", "to", "proposed"), ("time",))

    @cached_property
    def firings(self) -> pd.DataFrame:
        """A row for each unbroken firing of a rule. `start` and `end` are both included."""
        cells = attrgetter("rule", "region", "hours.first", "hours.last")
        rows = map(cells, find_firings(self._findings))
        return _table(rows, ("rule", "region", "start", "end"), ("start", "end"))

    @cached_property
    def indices(self) -> pd.DataFrame:
        """A row for each hour and region, with each index and its coverage, from 0 to 1."""
        findings, regions = self._findings, self._findings.project.regions.ids
        fields = {
            name + suffix: findings.history.read(kind.of(name), regions, findings.hours).dense
            for name in findings.project.rulebase.indices
            for kind, suffix in ((Track.INDEX, ""), (Track.COVERAGE, "_coverage"))
        }
        return hourly_table(findings.hours, "region", regions, fields)

    def plot(self, region: str) -> Figure:
        """Draws the level, indices and rules against time, for the region with this id."""
        return plots.region_history(self._findings, self._findings.project.region_id(region))

    def write(self, folder: str | PathLike[str], *, reports: bool = True) -> None:
        """Writes the files of `zencho replay --out`.

        Args:
            folder: Where to write. It is made if need be.
            reports: Whether to write the incident reports and the map, besides the tables.
        """
        write_replay(self._findings, Path(folder), reports=reports)


def of_verdict(project: Project, verdict: Verdict) -> Result:
    name, clock = project.regions[verdict.region].name, Clock(project.display_zone)
    cells = attrgetter("status", "rule.entry.index", "rule.entry.weight", "grade", "since")
    rows = ((rule, *cells(rule_verdict)) for rule, rule_verdict in verdict.rules.items())
    return Result(
        explanation_text(verdict, name, clock),
        explanation_data(verdict),
        _table(rows, ("rule", "status", "index", "weight", "grade", "since"), ("since",)),
        partial(plots.contributions, verdict, clock),
    )


def of_score(project: Project, card: Scorecard, goal: str, doubts: list[str]) -> Result:
    text = io.StringIO()
    console = Console(file=text, width=_TEXT_WIDTH, force_jupyter=False, color_system=None)
    console.print(score_table(project, card, goal))
    rows = (
        (kind, name, *_score_row(scored_data(scored, card.targets)))
        for kind, part in sections(card).items()
        for name, scored in part.items()
    )
    return Result(
        text.getvalue().rstrip(),
        score_data(project, card, doubts),
        _table(rows, ("kind", "name", *_SCORE_COLUMNS)),
        partial(plots.molchan, card),
    )


def of_calibration(calibration: Calibration, patch: str, *, applied: bool) -> Result:
    rows = []
    for threshold in calibration.thresholds:
        choice, mark = threshold.choice, threshold.choice.mark
        rates = threshold.fitted.false_alarms_a_year, threshold.checked.false_alarms_a_year
        rows.append((choice.rule.id, str(mark.quantity), mark.number.value, choice.value, *rates))
    return Result(
        f"{calibration_text(calibration)}\n\n{patch}".rstrip(),
        calibration_data(calibration, patch, applied=applied),
        _table(rows, ("rule", "threshold", "old", "new", "fitted_a_year", "checked_a_year")),
        partial(plots.calibration, calibration),
    )


def of_comparison(project: Project, matches: Sequence[Match], hours: Hours) -> Result:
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
        comparison_text(matches, Clock(project.display_zone)),
        comparison_data(matches),
        _table(rows, columns, ("opened", "closed", "peaked")),
        partial(plots.differences, changed, hours, project.display_zone),
    )


def of_sweep(project: Project, sweep: Sweep, goal: str, doubts: list[str]) -> Result:
    data: dict[str, Any] = sweep_data(project, sweep, doubts)
    rows = ((*setting["values"].values(), *_score_row(setting)) for setting in data["settings"])
    return Result(
        sweep_text(project, sweep, goal),
        data,
        _table(rows, (*(axis.name for axis in sweep.axes), *_SCORE_COLUMNS)),
        partial(plots.settings, sweep),
    )


def _table(
    rows: Iterable[Sequence[object]], columns: Sequence[str], times: Sequence[str] = ()
) -> pd.DataFrame:
    """Makes a table. The columns named in `times` hold hours since 1970, or None for no time."""
    frame = pd.DataFrame([*rows], columns=[*columns])
    for name in times:
        seconds = frame[name].astype(float) * 3600
        frame[name] = pd.to_datetime(seconds, unit="s", utc=True).dt.as_unit("us")
    return frame


def hourly_table(
    hours: Hours, key: str, subjects: tuple[str, ...], fields: Mapping[str, FloatArray]
) -> pd.DataFrame:
    """A row for each hour and subject, from arrays of hours × subjects."""
    keys = {
        "time": pd.to_datetime(hours.times_us.repeat(len(subjects)).view("M8[us]"), utc=True),
        key: np.tile(np.array(subjects, dtype=object), len(hours)),
    }
    values = {name: array.ravel() for name, array in fields.items()}
    return pd.concat([pd.DataFrame(keys), pd.DataFrame(values)], axis=1)


def _score_row(data: Mapping[str, object]) -> list[object]:
    """The cells under `_SCORE_COLUMNS`, from a score as `--json` prints it."""
    interval = data["gain_interval"]
    counts = [data[name] for name in _COUNTS]
    gains = (data["gain"], *interval) if isinstance(interval, Sequence) else (np.nan,) * 3
    return [*counts, *gains]
