"""What the methods of a project give back. Every time in a table is in UTC."""

import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from operator import attrgetter
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from zencho.core.arrays import FloatArray
from zencho.core.hours import Hours
from zencho.core.wording import counted
from zencho.engine.results.findings import Findings
from zencho.engine.results.firings import find_firings
from zencho.engine.results.tracks import Track
from zencho.reports.workbench import plots
from zencho.workflows.replaying import write_replay

_COUNTS = ("hits", "misses", "false_alarms", "false_alarms_a_year", "alarm_fraction")
SCORE_COLUMNS = (*_COUNTS, "gain", "gain_low", "gain_high")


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
        return table(rows, ("id", "region", "opened", "closed", "level"), ("opened", "closed"))

    @cached_property
    def levels(self) -> pd.DataFrame:
        """A row for each change of level: `time`, `region`, `from`, `to` and `proposed`."""
        cells = attrgetter("hour", "region", "before", "after", "proposed")
        rows = map(cells, self._findings.history.changes)
        return table(rows, ("time", "region", "from", "to", "proposed"), ("time",))

    @cached_property
    def firings(self) -> pd.DataFrame:
        """A row for each unbroken firing of a rule. `start` and `end` are both included."""
        cells = attrgetter("rule", "region", "hours.first", "hours.last")
        rows = map(cells, find_firings(self._findings))
        return table(rows, ("rule", "region", "start", "end"), ("start", "end"))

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


def table(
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


def score_row(data: Mapping[str, object]) -> list[object]:
    """The cells under `SCORE_COLUMNS`, from a score as `--json` prints it."""
    interval = data["gain_interval"]
    counts = [data[name] for name in _COUNTS]
    gains = (data["gain"], *interval) if isinstance(interval, Sequence) else (np.nan,) * 3
    return [*counts, *gains]
