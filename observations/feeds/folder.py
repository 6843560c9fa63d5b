"""The feed of `path:`: files that grow, are corrected, renamed, rotated and deleted.

Each file is a part, named after the path that it first had.
"""

import os
import time
from collections.abc import Generator, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO, ClassVar

from zencho.core.compression import LARGEST_FILE_BYTES, check_size
from zencho.core.errors import Place, Problem, ZenchoError
from zencho.observations.channels import DUSK_US
from zencho.observations.feeds.contents import EventFiles, SampleFiles
from zencho.observations.feeds.feed import Bookmarks, Change, SourceFeed, Unread, Visit
from zencho.observations.feeds.rereading import KnownFile, Rereading, packed, unpacked
from zencho.observations.feeds.snapshots import FileSnapshot, file_status, look
from zencho.observations.rows import Rows

News = Change[Rows] | Unread
_COARSEST_CLOCK_NS = 2 * 10**9
"""A file this young could change again and keep its times, on some file systems."""


def short_name(path: Path, project: Path) -> str:
    """Returns the path relative to the project where it can be, so that a project may be moved."""
    name = str(path).removeprefix(f"{project}{os.sep}")
    return name.encode(errors="backslashreplace").decode()


class FolderFeed(SourceFeed):
    key: ClassVar[str] = "path"
    serves: ClassVar[str] = "files"

    @property
    def name(self) -> str:
        return short_name(self.source.path, self.context.folder)

    def continues(self, bookmarks: Bookmarks) -> bool:
        """A source whose pattern was edited is recognised by its files."""
        with suppress(ZenchoError):
            return any(bookmarks.having("path", name) for name in self._paths())
        return False

    def changes(self, bookmarks: Bookmarks, visit: Visit) -> Iterator[News]:
        has_given = bookmarks.has_rows
        try:
            paths = self._paths()
        except ZenchoError as error:
            # Once it has been read, a file may be rotated away. If no other comes, silence tells.
            if not has_given:
                yield Unread("", self.name, error.problems, "source")
            return
        if not (paths or has_given):
            yield Change("", notes=[Problem("no file matches this.", Place(self.source.path))])
        yield from _Scan(self, bookmarks, visit).news(paths, follow_renames=has_given)

    def _paths(self) -> dict[str, Path]:
        return {short_name(path, self.context.folder): path for path in self.source.files()}


class _Scan:
    """One visit to the files of a source."""

    def __init__(self, feed: FolderFeed, bookmarks: Bookmarks, visit: Visit) -> None:
        reader = EventFiles if feed.kind == "events" else SampleFiles
        self.contents = reader(feed.source, feed.context)
        self.folder, self.visit, self.bookmarks = feed.context.folder, visit, bookmarks

    def news(self, paths: Mapping[str, Path], *, follow_renames: bool) -> Iterator[News]:
        changed = {}
        for name, path in paths.items():
            part, known = self._file_at(name)
            with suppress(FileNotFoundError):  # It was rotated away just now.
                if (known.status, known.options) != (
                    file_status(path.stat()),
                    self.contents.options,
                ):
                    changed[name] = path
                elif known.problems:
                    problems = unpacked(known.problems, path)
                    yield Unread(part, name, problems, "bad_file", is_known=True)
                elif known.notes and self.visit.repeats_notes:
                    yield Change(part, notes=unpacked(known.notes, path))
        for name, path in changed.items() if follow_renames else ():
            with suppress(OSError):  # Reading it will say what is wrong.
                yield from self._follow_rename(name, path)
        with TemporaryDirectory(prefix="zencho-") as scratch:
            for name, path in changed.items():
                yield from self._take(name, path, Path(scratch, path.name))
                Path(scratch, path.name).unlink(missing_ok=True)

    def _file_at(self, name: str) -> tuple[str, KnownFile]:
        """Returns the part that was last at this path with its bookmark, or else a new one."""
        for part, bookmark in self.bookmarks.having("path", name).items():
            return part, KnownFile(**bookmark)
        names = (f"{name}#{number}" if number > 1 else name for number in count(1))
        return next(part for part in names if self.bookmarks.get(part) is None), KnownFile(name)

    def _follow_rename(self, name: str, path: Path) -> Iterator[News]:
        """A file is an old one renamed if it begins as that did, and that is no longer in place."""
        inode, (displaced, before) = str(path.stat().st_ino), self._file_at(name)
        if before.inode == inode:
            return
        for key, value in (("inode", inode), ("digest", _look(path, KnownFile(name)).digest)):
            for part, bookmark in self.bookmarks.having(key, value).items():
                if (known := KnownFile(**bookmark)).path == name:
                    return
                old = self.folder / known.path if known.path else None
                in_place = old and old.is_file() and _look(old, known).grew
                if not in_place and _look(path, known).grew:
                    if before.inode:
                        yield Change(displaced, bookmark=vars(before) | {"path": None})
                    yield Change(
                        part, bookmark=vars(replace(known, path=name, status="", digest=""))
                    )
                    return

    def _take(self, name: str, path: Path, copy: Path) -> Iterator[News]:
        part, known = self._file_at(name)
        try:
            check_size(path, size := path.stat().st_size, size, LARGEST_FILE_BYTES)
            file = path.open("rb")
        except FileNotFoundError:
            return
        except ZenchoError as error:
            yield Unread(part, name, error.problems, "bad_file")
            return
        except OSError as error:
            problem = Problem(f"cannot be read: {str(error.strerror).lower()}.", Place(path))
            yield Unread(part, name, [problem], "bad_file")
            return
        with file:
            status = os.fstat(file.fileno())
            unsure = time.time_ns() - status.st_ctime_ns < _COARSEST_CLOCK_NS
            new, snapshot = yield from self._read(part, known, file, status, (path, copy))
        if not new.problems:
            unsure |= not 0 < new.size == status.st_size
        new = replace(new, status="" if unsure else file_status(status), inode=str(status.st_ino))
        if new.problems:
            problems = unpacked(new.problems, path)
            yield Unread(part, name, problems, "bad_file", vars(new), bool(known.problems))
            return
        notes = unpacked(new.notes, path)
        if not self.visit.repeats_notes and new.notes == known.notes:
            notes = []
        if snapshot.unfinished:
            message = "its last line has no end, so it is left until it is whole."
            notes.append(Problem(message, Place(path)))
        elif not status.st_size and self.visit.repeats_notes:
            notes.append(Problem("the file is empty.", Place(path)))
        yield Change(part, bookmark=vars(new), notes=notes)

    def _read(
        self,
        part: str,
        known: KnownFile,
        file: IO[bytes],
        status: os.stat_result,
        paths: tuple[Path, Path],
    ) -> Generator[News, None, tuple[KnownFile, FileSnapshot]]:
        """Yields the file's rows, and returns its bookmark. `paths` are its own, and a copy's."""
        idle_us = self.visit.now_us - status.st_mtime_ns // 1000 if self.visit.patient else DUSK_US
        before = known.size, known.digest
        snapshot = look(file, status.st_size, before, idle_us)
        in_place = snapshot.size == status.st_size
        while True:
            rereading = Rereading(part, known, self.contents, file, snapshot, *paths, in_place)
            try:
                new = yield from rereading.changes()
            except (ZenchoError, FileNotFoundError) as error:
                # New options are still to be applied to whatever the archive has of it.
                options = self.contents.options if known.first_us is None else known.options
                problems = getattr(error, "problems", None) or [Problem(str(error))]
                new = replace(known, options=options, problems=packed(problems, *paths[::-1]))
            if in_place and _has_changed(paths[0], status):
                in_place = False
            elif not new.problems:
                return new, snapshot
            else:
                # The fault may lie in a last line that looks whole, but is still being written.
                shorter = look(file, status.st_size, before, idle_us, wary=True)
                if shorter.size >= snapshot.size:
                    return new, snapshot
                snapshot, in_place = shorter, False
            yield Unread(part, part, [], None)  # What has come of it so far is void.


def _look(path: Path, known: KnownFile) -> FileSnapshot:
    with path.open("rb") as file:
        return look(file, os.fstat(file.fileno()).st_size, (known.size, known.digest), DUSK_US)


def _has_changed(path: Path, status: os.stat_result) -> bool:
    try:
        return file_status(path.stat()) != file_status(status)
    except OSError:
        return True
