import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from support.commands import zencho
from support.live import at, changes, query, replayed_levels, stored_levels
from support.notifying import Web
from zencho.engine.store.store import FORMAT_VERSION, archive_path, open_store
from zencho.observations.archive.archive import open_archive
from zencho.watch import jobs


def restored(folder, version):
    shutil.copytree(Path(__file__).parents[2] / f"fixtures/kept_store_{version}", folder)
    (folder / "state").rename(folder / ".zencho")
    return folder


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_the_state_of_each_released_format_is_read_and_carried_on(tmp_path, monkeypatch, version):
    monkeypatch.delitem(jobs.AFTER, "reports")
    folder = restored(tmp_path / "project", version)
    kept = (folder / "levels.csv").read_text(encoding="utf-8")
    assert stored_levels(folder) == kept
    assert replayed_levels(folder, 40, "--as-known") == kept
    assert "watch" in zencho(folder, "export", "cap").out
    owed = [name for (name,) in query(folder, "SELECT id FROM outbox")]
    with Web() as web:
        monkeypatch.setenv("NO_PROXY", "127.0.0.1")
        monkeypatch.setenv("KEPT_STORE_URL", f"json://{web.host}")
        zencho(folder, "run", "--until", at(50))
    assert changes(folder)[-2:] == [(40, "advisory"), (46, "normal")]
    assert len(owed) > 5
    assert all(any(name in post["message"] for post in web.posts) for name in owed)


def test_an_old_store_is_brought_to_the_very_tables_of_a_new_one(tmp_path):
    """It fails if a released migration is edited, where a new one should have been added."""
    tables = []
    for folder in (tmp_path, restored(tmp_path / "project", 1)):
        with open_store(folder, create=True) as store:
            tables.append(set(store.connection.execute("SELECT name, sql FROM sqlite_schema")))
    assert tables[0] == tables[1]


def test_an_old_archive_has_the_very_tables_of_a_new_one(tmp_path):
    tables = []
    for folder in (tmp_path, restored(tmp_path / "project", 1)):
        with open_archive(archive_path(folder)) as archive:
            tables.append(set(archive.index.execute("SELECT name, sql FROM sqlite_schema")))
    assert tables[0] == tables[1]


@pytest.mark.parametrize("name", ["store.sqlite", "archive/index.sqlite"])
def test_state_from_a_newer_version_is_refused(tmp_path, name):
    folder = restored(tmp_path / "project", 1)
    with closing(sqlite3.connect(folder / ".zencho" / name)) as connection:
        connection.execute("PRAGMA user_version = 999")
    assert "newer Zencho" in zencho(folder, "run", code=1).err
