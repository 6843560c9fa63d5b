"""A consistent copy of a project's state, made while a run goes on writing it."""

import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

from zencho.core.errors import Place, Problem, ZenchoError
from zencho.core.hours import Hours
from zencho.engine.live.following import KEPT_PROJECT
from zencho.engine.store.store import STATE_FOLDER, archive_path, open_store, store_path
from zencho.observations.archive.archive import copy_archive
from zencho.observations.archive.databases import copy_database

_LEFT_OUT = shutil.ignore_patterns(
    "*.sqlite*", "archive", "*.lock", "heartbeat.json", KEPT_PROJECT, ".*"
)
"""The databases, which are copied separately, and files that mean nothing in a backup."""


def back_up(folder: Path, target: Path) -> Hours | None:
    """Copies the state to `target`, which appears only when it is whole. Returns its hours.

    The copy keeps the state's format, so that the release which wrote it can still read it.
    """
    if target.exists() and not (target.is_dir() and not any(target.iterdir())):
        message = "this exists already, and a backup replaces nothing. Name a new folder."
        raise ZenchoError(Problem(message, Place(target)))
    if target.resolve().is_relative_to((folder / STATE_FOLDER).resolve()):
        raise ZenchoError(f"a backup cannot lie within {STATE_FOLDER}. Name a folder outside it.")
    with open_store(folder) as store:
        target = target.resolve()
        target.parent.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(prefix=f".{target.name}-", dir=target.parent) as beside:
            copy = Path(beside)
            shutil.copytree(folder / STATE_FOLDER, copy / STATE_FOLDER, ignore=_LEFT_OUT)
            # The store comes first, so that the archive has every arrival that it names.
            hours = store.hours
            copy_database(store_path(folder), store_path(copy))
            copy_archive(archive_path(folder), archive_path(copy))
            (copy / STATE_FOLDER).replace(target)
    return hours
