"""A project whose files are edited while it runs. An edit that has a mistake is refused.

The last project that a live run accepted is kept, for restarts and decisions meanwhile. That holds
the project file and the rule files. Regions, channels and plug-ins in files of their own are read
as they are now.
"""

import json
import shutil
from contextlib import suppress
from pathlib import Path

from zencho.core.documents import Node
from zencho.core.durable import write_durably
from zencho.core.errors import Place, ZenchoError
from zencho.core.hours import HOUR_US, SECOND_US
from zencho.engine.definition.project import Project, load_project, project_file, rebuilt_project
from zencho.engine.store.store import STATE_FOLDER
from zencho.observations.sources import find_files

KEPT_PROJECT = "last-good.json"
_RETRY_US = 10 * SECOND_US


def keep_project(project: Project) -> None:
    path = project.folder / STATE_FOLDER / KEPT_PROJECT
    data = json.dumps({"project": project.document.data, "rules": project.rule_text}).encode()
    with suppress(OSError):  # A full disk is told of by the cycle.
        if not path.exists() or path.read_bytes() != data:
            write_durably(path, data)
            shutil.copymode(project.document.place.path, path)


def running_project(folder: Path) -> tuple[Project, str]:
    """Loads the project as it is written, or else the last good one and says why."""
    path = project_file(folder)
    try:
        return load_project(path), ""
    except ZenchoError as error:
        with suppress(OSError, ValueError, ZenchoError):
            kept = json.loads((path.parent / STATE_FOLDER / KEPT_PROJECT).read_bytes())
            document = Node.of(kept["project"], Place(path))
            return rebuilt_project(document, path.parent, kept["rules"], Place(path)), refusal(
                error
            )
        raise


def refusal(error: BaseException) -> str:
    return f"The edit is refused, and the last good project keeps running.\n{error}"


class FollowedProject:
    """The watch and the server both keep their project up to date with this."""

    def __init__(self, project: Project, refused: str, now_us: int) -> None:
        self.project = project
        self.refused = refused
        """Why this is the last good project, and not the one that is written."""
        self._stamps, self._read_us = _stamps(project), now_us

    def refresh(self, now_us: int) -> bool:
        """Reads the project again if it may have changed. Returns whether an edit was accepted.

        That is when one of its files has changed, and each hour for the files that those name in
        turn. While an edit is refused it is far more often, since the mend may lie in any of them.
        """
        before, stamps = self.project, _stamps(self.project)
        period_us = _RETRY_US if self.refused else HOUR_US
        if stamps == self._stamps and now_us // period_us == self._read_us // period_us:
            return False
        edited, self._stamps, self._read_us = stamps != self._stamps, stamps, now_us
        try:
            self.project, self.refused = load_project(Path(before.document.place.path)), ""
        except (Exception, SystemExit) as error:
            self.refused = refusal(error)
            return False
        return edited or self.project.version != before.version


def _stamps(project: Project) -> list[object]:
    settings = project.settings
    paths = [Path(project.document.place.path), *project.entries.files, settings.channels]
    paths += [project.folder / settings.regions] if isinstance(settings.regions, str) else []
    for pattern in settings.plugins:
        with suppress(ZenchoError):
            paths += find_files(pattern)
    stamps: list[object] = []
    for path in filter(None, paths):
        with suppress(OSError):
            status = path.stat()
            stamps.append((path, status.st_size, status.st_mtime_ns, status.st_ctime_ns))
    return stamps
