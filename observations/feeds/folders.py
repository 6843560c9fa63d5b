"""Brings into the archive what is new in the files of one source."""

import os
import time
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import IO

from zencho.core.errors import Place, Problem, ZenchoError
from zencho.observations.archive import files
from zencho.observations.archive.archive import Archive, StorageError
from zencho.observations.archive.files import KnownFile
from zencho.observations.channels import DUSK_US
from zencho.observations.feeds.contents import EventFiles, SampleFiles
from zencho.observations.feeds.revising import revise
from zencho.observations.feeds.snapshots import Snapshot, look

_COARSEST_CLOCK_NS = 2 * 10**9
"""A file this young could change again and keep its times, on some file systems."""


@dataclass
class Scan:
    notes: list[Problem] = field(default_factory=list)
    set_aside: dict[str, Problem] = field(default_factory=dict)
    """The files that cannot be read, by path."""
    newly_bad: list[str] = field(default_factory=list)


def short_name(path: Path, project: Path) -> str:
    """Relative where it can be, so that a project may be moved."""
    name = str(path).removeprefix(f"{project}{os.sep}")
    return name.encode(errors="backslashreplace").decode()


@dataclass
class Folder:
    archive: Archive
    source: int
    contents: EventFiles | SampleFiles
    project: Path
    scratch: Path
    now_us: int

    def scan(self, paths: list[Path]) -> Scan:
        """Call it within an arrival."""
        scan, changed = Scan(), {}
        for path in paths:
            name = short_name(path, self.project)
            known = files.files_with(self.archive, self.source, "path", name)
            with suppress(FileNotFoundError):  # It was rotated away just now.
                seen = _status(path.stat()), self.contents.options
                if not known or (known[0].status, known[0].options) != seen:
                    changed[name] = path
                elif known[0].problem:
                    scan.set_aside[name] = files.stored_problem(known[0].problem, str(path))
        if files.has_content(self.archive, self.source):
            for name, path in changed.items():
                with suppress(OSError):  # Reading it will say what is wrong.
                    self._follow_rename(name, path)
        for name, path in changed.items():
            self._take(files.file_at(self.archive, self.source, name), path, scan)
        return scan

    def _follow_rename(self, name: str, path: Path) -> None:
        """A file is an old one renamed if it begins as that did, and that is no longer in place."""
        status = path.stat()
        same_inode = files.files_with(self.archive, self.source, "inode", str(status.st_ino))
        if any(known.path == name for known in same_inode):
            return
        digest = self._look(path, None).digest
        for known in same_inode + files.files_with(self.archive, self.source, "digest", digest):
            if known.path == name:
                return
            old = self.project / known.path if known.path else None
            in_place = old and old.is_file() and self._look(old, known).grew
            if not in_place and self._look(path, known).grew:
                files.save_file(self.archive, replace(known, path=name, status="", digest=""))
                return

    def _look(self, path: Path, known: KnownFile | None) -> Snapshot:
        with path.open("rb") as file:
            before = (known.size, known.digest) if known else (0, "")
            return look(file, os.fstat(file.fileno()).st_size, before, DUSK_US)

    def _take(self, known: KnownFile, path: Path, scan: Scan) -> None:
        assert known.path
        try:
            file = path.open("rb")
        except FileNotFoundError:
            return
        except OSError as error:
            message = f"cannot be read: {str(error.strerror).lower()}."
            scan.set_aside[known.path] = Problem(message, Place(path))
            scan.newly_bad.append(known.path)
            return
        with file:
            status = os.fstat(file.fileno())
            unsure = time.time_ns() - status.st_ctime_ns < _COARSEST_CLOCK_NS
            try:
                new, notes = self._read(file, status, known, self.scratch / path.name)
            except StorageError:
                raise
            except ZenchoError as error:
                problem = scan.set_aside[known.path] = _at(error.problems[0], self.scratch, path)
                scan.newly_bad += [known.path] * (known.problem is None)
                # New options are still to be applied to whatever the archive has of it.
                options = self.contents.options if known.first_us is None else known.options
                new = replace(known, options=options, problem=files.problem_text(problem))
            else:
                unsure |= 0 < new.size < status.st_size or not new.size
                scan.notes += [_at(note, self.scratch, path) for note in notes]
            (self.scratch / path.name).unlink(missing_ok=True)
        seen = "" if unsure else _status(status)
        files.save_file(self.archive, replace(new, status=seen, inode=str(status.st_ino)))

    def _read(
        self, file: IO[bytes], status: os.stat_result, known: KnownFile, copy: Path
    ) -> tuple[KnownFile, list[Problem]]:
        before, idle_us = (known.size, known.digest), self.now_us - status.st_mtime_ns // 1000
        snapshot = look(file, status.st_size, before, idle_us)
        try:
            new, notes = revise(self.archive, self.contents, known, file, snapshot, copy)
        except ZenchoError:
            # The fault may lie in a last line that looks whole, but is still being written.
            shorter = look(file, status.st_size, before, idle_us, wary=True)
            if shorter.size >= snapshot.size:
                raise
            snapshot = shorter
            new, notes = revise(self.archive, self.contents, known, file, snapshot, copy)
        if snapshot.unfinished:
            notes.append(Problem("its last line has no end, so it is left until it is whole."))
        return new, notes


def _status(status: os.stat_result) -> str:
    return f"{status.st_size} {status.st_mtime_ns} {status.st_ctime_ns} {status.st_ino}"


def _at(problem: Problem, scratch: Path, path: Path) -> Problem:
    """Names the file itself, not the copy that was read."""
    place = problem.place or Place(path)
    named = str(place.path).replace(str(scratch), str(path.parent))
    return Problem(problem.message, replace(place, path=named))
