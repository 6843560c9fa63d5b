"""The stored findings, as the server's threads read them while another process writes."""

import hashlib
import json
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from zencho.engine.live.following import FollowedProject, running_project
from zencho.engine.results.stored import Recall, StoredFindings
from zencho.engine.store.store import STATE_FOLDER
from zencho.reports.map.layers import layer_files
from zencho.reports.map.outline import project_outline
from zencho.workflows.findings import open_stored


@dataclass(frozen=True)
class View:
    """A snapshot of the store, which does not change while it is open."""

    findings: StoredFindings
    """Only one thread at a time may read their observations."""
    reports: Path
    edition: str
    """Changes with the project, upon which the page loads anew."""
    revision: str
    """Changes with the edition, each stored hour and each layer."""
    problem: str
    """Why the project's files cannot be read again, so that an older edition is in use."""


class Source:
    def __init__(self, folder: Path, now_us: Callable[[], int]) -> None:
        self._followed = FollowedProject(*running_project(folder), now_us())
        self.folder = self._followed.project.folder
        self.reports = self.folder / STATE_FOLDER / "reports"
        self._now_us, self._lock = now_us, threading.Lock()
        self._recall = Recall(self._followed.project)
        self._editions: dict[Recall, str] = {}

    @contextmanager
    def view(self) -> Iterator[View]:
        with self._lock:
            self._followed.refresh(self._now_us())
            if self._followed.project is not self._recall.project:
                self._recall = Recall(self._followed.project)
            recall, problem = self._recall, " ".join(self._followed.refused.splitlines()[:2])
        with open_stored(recall.project, recall) as findings:
            if (edition := self._editions.get(recall)) is None:
                project = recall.project
                edition = _digest(
                    [project_outline(findings), project.version, project.setup_version]
                )
                self._editions = {recall: edition}
            layers = []
            for path in layer_files(self.folder):
                with suppress(OSError):
                    layers.append((path.name, path.stat().st_mtime_ns))
            revision = _digest([edition, findings.hours.first, findings.hours.last, layers])
            yield View(findings, self.reports, edition, revision, problem)


def _digest(data: object) -> str:
    return hashlib.sha256(json.dumps(data).encode()).hexdigest()[:16]
