"""The project and its store, as the server's threads read them while another process writes."""

import hashlib
import json
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import NoReturn

from zencho.core.errors import ZenchoError
from zencho.core.hours import Hours
from zencho.engine.definition.project import Project, project_file
from zencho.engine.live.as_known import inputs_known_at
from zencho.engine.live.decisions import Decisions
from zencho.engine.live.last_good import running_project
from zencho.engine.results.findings import Findings
from zencho.engine.results.history import History
from zencho.engine.store.store import STATE_FOLDER, Store, open_store
from zencho.processors.inputs import Inputs
from zencho.reports.map.layers import layer_files
from zencho.reports.map.outline import project_outline

_KEPT_INPUTS = 2


@dataclass(frozen=True)
class Reading:
    """One consistent look. The store stays as it was until the reading ends."""

    project: Project
    store: Store
    hours: Hours
    edition: str
    """Changes with the project, upon which the page loads anew."""
    revision: str
    """Changes with the edition, each stored hour and each layer."""
    problem: str
    """Why the project's files cannot be read again, so that an older edition is in use."""

    @property
    def unobserved(self) -> Findings:
        """For what rests on the store alone."""
        return _unobserved(self.project, History(self.store))


class Source:
    def __init__(self, folder: Path) -> None:
        self._file = project_file(folder)
        self.folder = self._file.parent
        self.reports = self.folder / STATE_FOLDER / "reports"
        self._lock = threading.Lock()
        self._stamp: object = None
        self._loaded: tuple[Project, str] | None = None
        self._problem = ""
        self._inputs: dict[object, Inputs] = {}

    @contextmanager
    def reading(self) -> Iterator[Reading]:
        with open_store(self.folder) as store:
            store.connection.execute("BEGIN")  # In WAL mode a reader never holds up the writer.
            hours = store.hours
            if hours is None:
                raise ZenchoError('no hour has been assessed yet. Use "zencho run" first.')
            project, edition = self._project(store, hours)
            layers = [(path.name, _changed_ns(path)) for path in layer_files(self.folder)]
            revision = _digest([edition, hours.first, hours.last, layers])
            yield Reading(project, store, hours, edition, revision, self._problem)

    def observed(self, reading: Reading, hour: int | None = None) -> Findings:
        """With the observations that this hour, or the last, had. One caller at a time."""
        hour = reading.hours.last if hour is None else hour
        store = reading.store
        known = store.assessments(Hours(hour, hour))[0].mark, *Decisions(store).exclusions(hour)
        key = reading.edition, reading.hours.last, known
        inputs = self._inputs.pop(key, None) or inputs_known_at(reading.project, store, hour)
        self._inputs = dict([*self._inputs.items(), (key, inputs)][-_KEPT_INPUTS:])
        return Findings(reading.project, inputs, History(store))

    def _project(self, store: Store, hours: Hours) -> tuple[Project, str]:
        """Read again when zencho.yaml changes, and each hour for the files that it names."""
        with self._lock:
            stamp = _changed_ns(self._file), hours.last
            if self._loaded is None or stamp != self._stamp:
                try:
                    project, refused = running_project(self._file)
                    outline = project_outline(_unobserved(project, History(store)))
                    self._loaded = project, _digest([outline, project.version])
                    self._problem = " ".join(refused.splitlines()[:2])
                except ZenchoError as error:
                    if self._loaded is None:
                        raise
                    self._problem = str(error.problems[0]).splitlines()[0]
                self._stamp = stamp
            return self._loaded


def _unobserved(project: Project, history: History) -> Findings:
    def unread() -> NoReturn:
        raise AssertionError("observations are read through Source.observed")

    settings, channels = project.settings, project.channels.channels
    parts = project.regions, unread, settings.catalog, channels, unread, settings.corrections
    return Findings(project, Inputs(*parts, folder=project.folder), history)


def _changed_ns(path: Path) -> int | None:
    try:
        return path.stat().st_mtime_ns
    except OSError:
        return None


def _digest(data: object) -> str:
    return hashlib.sha256(json.dumps(data).encode()).hexdigest()[:16]
