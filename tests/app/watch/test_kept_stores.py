import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from support.commands import zencho
from support.live import (
    EVENT_HEADER,
    append,
    at,
    changes,
    events,
    make_project,
    query,
    replayed_levels,
    stored_levels,
    write,
)
from support.notifying import Web
from zencho.engine.definition.project import load_project
from zencho.engine.store.store import FORMAT_VERSION, archive_path, writable_store
from zencho.observations.archive import parts
from zencho.observations.archive.archive import open_archive
from zencho.watch import jobs


def restored(folder, version):
    shutil.copytree(Path(__file__).parents[2] / f"fixtures/kept_store_{version}", folder)
    (folder / "state").rename(folder / ".zencho")
    return folder


@pytest.mark.slow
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
    for folder in (make_project(tmp_path, ""), restored(tmp_path / "project", 1)):
        with writable_store(load_project(folder), create=True) as store:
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


def formats(folder):
    found = []
    for name in ("store.sqlite", "archive/index.sqlite"):
        with closing(sqlite3.connect(folder / ".zencho" / name)) as connection:
            found += connection.execute("PRAGMA user_version").fetchone()
    return found


def explanation(folder, hour):
    return zencho(folder, "explain", "box", "--at", at(hour), "--json").json


def test_reading_leaves_an_old_state_to_the_release_that_may_still_run_on_it(tmp_path):
    folder = restored(tmp_path / "project", 1)
    for words in (["report"], ["bulletin"], ["check", "--data"], ["backup", "copy"], ["status"]):
        zencho(folder, *words, code=(0, 1) if words == ["status"] else 0)
    assert explanation(folder, 21)["level"] == "watch"
    replayed_levels(folder, 40)
    assert formats(folder) == [1, 1]


def test_migrated_hours_keep_the_regions_of_the_migration_and_say_so(tmp_path, monkeypatch):
    monkeypatch.delitem(jobs.AFTER, "reports")
    folder = restored(tmp_path / "project", 1)
    before = explanation(folder, 21)
    assert "kept no regions or channel table" in before["remarks"][0]
    zencho(folder, "run", "--until", at(41))
    assert formats(folder) == [2, 2]
    assert len(query(folder, "SELECT DISTINCT rule_base FROM assessments")) == 1
    assert explanation(folder, 41)["remarks"] == []
    project = folder / "zencho.yaml"
    project.write_text(project.read_text().replace("139,", "139.9,"))
    after = explanation(folder, 21)
    assert (after["rules"], after["remarks"][1:]) == (before["rules"], before["remarks"])


def test_a_file_that_format_1_has_read_is_not_taken_in_twice(tmp_path):
    folder = restored(tmp_path / "project", 1)

    def count():
        summary = zencho(folder, "check", "--data").out
        return int(summary.partition("events ")[2].partition(",")[0])

    lines = events(-99, 18, 19, 20, 38, 39, 40) + events((40, 10), magnitude=6.0)
    before, path = count(), write(folder / "events/a.csv", EVENT_HEADER + lines)
    assert count() == before
    append(path, events(41))
    assert count() == before + 1


def test_the_files_and_services_of_format_1_become_parts_with_their_bookmarks(tmp_path):
    script = Path(parts.__file__).with_name("migrations") / "1-index.sql"
    problem = json.dumps(["bad", 2, 1, "x", 1])
    with closing(sqlite3.connect(tmp_path / "index.sqlite")) as index:
        index.executescript(f"""{script.read_text()}
            PRAGMA user_version = 1;
            INSERT INTO files VALUES (1, 1, 'a', 'old', 's', '7', 'o', 9, 'd', 10, 20, 5, NULL),
                (2, 1, 'a', 'a', '', '8', 'o', 0, '', NULL, NULL, NULL, '{problem}'),
                (3, 2, 'replies', 'replies', '', '', '', 0, '', 1, NULL, NULL, NULL);
            INSERT INTO feeds VALUES (2, 1, 2, 3, 1, 0, 0, NULL), (3, 1, 1, 3, 0, 2, 9, 'down');
        """)
    with open_archive(tmp_path) as archive:
        files = parts.Parts(archive, 1).having("options", "o")
        filled, failing = (parts.Parts(archive, source).get("replies") for source in (2, 3))
        assert parts.Parts(archive, 2).id("replies") == 3
    assert [
        (name, file["path"], file["last_us"], file["problems"]) for name, file in files.items()
    ] == [
        ("a", "old", 20, []),
        ("a#2", "a", None, [json.loads(problem)]),
    ]
    assert (filled["until_us"], filled["filled"]) == (2, 1)
    assert (failing["failures"], failing["problem"]) == (2, "down")


def test_a_backup_keeps_the_old_format_so_that_it_is_a_way_back(tmp_path):
    folder = restored(tmp_path / "project", 1)
    zencho(folder, "backup", tmp_path / "copy")
    shutil.rmtree(folder / ".zencho")
    (tmp_path / "copy").rename(folder / ".zencho")
    assert formats(folder) == [1, 1]
    assert replayed_levels(folder, 40, "--as-known") == (folder / "levels.csv").read_text()
