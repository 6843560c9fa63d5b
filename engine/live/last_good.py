"""The last project that a live run accepted, for restarts and decisions while an edit is broken.

It holds the project file and the rule files. Regions, channels and plug-ins in files of their own
are read as they are now.
"""

import json
import shutil
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from zencho.core.documents import Node
from zencho.core.durable import write_durably
from zencho.core.errors import Place, ZenchoError
from zencho.engine.definition.project import Project, build_project, load_project, project_file
from zencho.engine.store.store import STATE_FOLDER

KEPT_PROJECT = "last-good.json"


def keep_project(project: Project) -> None:
    path = project.folder / STATE_FOLDER / KEPT_PROJECT
    data = json.dumps({"project": project.document.data, "rules": project.rule_text}).encode()
    with suppress(OSError):  # A full disk is told of by the cycle.
        if not path.exists() or path.read_bytes() != data:
            write_durably(path, data)
            shutil.copymode(project.document.place.path, path)


def running_project(folder: Path) -> tuple[Project, str]:
    """The project as it is written, or else the last good one and why the edit is refused."""
    path = project_file(folder)
    try:
        return load_project(path), ""
    except ZenchoError as error:
        with suppress(OSError, ValueError, ZenchoError):
            kept = json.loads((path.parent / STATE_FOLDER / KEPT_PROJECT).read_bytes())
            document = Node.of(kept["project"], Place(path))
            return with_rules(document, path.parent, kept["rules"], Place(path)), refusal(error)
        raise


def refusal(error: BaseException) -> str:
    return f"The edit is refused, and the last good project keeps running.\n{error}"


def with_rules(document: Node, folder: Path, rule_text: str, place: Place) -> Project:
    """The project of this document, with an earlier `rule_text` in place of its own rules."""
    rules = json.loads(rule_text)
    packs = rules.pop("packs")
    own = {key: node for key, node in document.value.items() if key != "include"}
    project = build_project(replace(document, value=own | Node.of(rules, place).value), folder)
    return replace(project, entries=replace(project.entries, packs=packs))
