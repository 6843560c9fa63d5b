"""Brings the archive into line with a file that has changed.

A file that has grown is read from where it was left. One that was rewritten is compared with what
the archive has of it. Rows that are gone from the span that it still covers are withdrawn. The
others stay, since a file that is rotated or cut short has not taken them back.
"""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import IO

from zencho.core.errors import Problem, ZenchoError
from zencho.observations.archive.archive import Archive, StorageError
from zencho.observations.archive.files import KnownFile
from zencho.observations.archive.rows import Rows, shared
from zencho.observations.channels import DAWN_US
from zencho.observations.feeds.contents import EventFiles, SampleFiles
from zencho.observations.feeds.snapshots import Snapshot, copy_parts, head_size


class _InDoubtError(ZenchoError):
    """The new lines of a file cannot be read without the rest."""


def revise(
    archive: Archive,
    contents: EventFiles | SampleFiles,
    known: KnownFile,
    file: IO[bytes],
    snapshot: Snapshot,
    copy: Path,
) -> tuple[KnownFile, list[Problem]]:
    """What is now known of the file, and warnings. `copy` is a path to work on."""
    same_options = known.options == contents.options
    if not snapshot.size or (same_options and snapshot.digest == known.digest):
        return replace(known, problem=None), []
    reread = snapshot.grew and not same_options
    revision, new = _Revision(archive, contents, known, file, snapshot.size, copy, reread), None
    if same_options and snapshot.appended:
        # Read whole, it may settle a doubt of date order, and a fault has its true line number.
        with suppress(_InDoubtError), _reading(archive, _InDoubtError):
            new = revision.grown()
    if new is None:
        with _reading(archive, ZenchoError):
            new = revision.first() if known.first_us is None else revision.rewritten()
    read = replace(new, options=contents.options, size=snapshot.size, digest=snapshot.digest)
    return replace(read, problem=None), revision.notes


@contextmanager
def _reading(archive: Archive, fault: type[ZenchoError]) -> Iterator[None]:
    """Whatever a reader raises is the fault of its file, and leaves the archive as it was."""
    try:
        with archive.attempt():
            yield
    except (StorageError, OSError, sqlite3.Error):
        raise
    except ZenchoError as error:
        raise fault(*error.problems) from None
    except Exception as error:
        raise fault(f"cannot be read ({error!r}). Please report it, with the file.") from error


@dataclass
class _Revision:
    archive: Archive
    contents: EventFiles | SampleFiles
    known: KnownFile
    file: IO[bytes]
    size: int
    copy: Path
    reread: bool
    """Whether the file has lost nothing, so that rows can be gone only through other options."""
    notes: list[Problem] = field(default_factory=list)

    def first(self) -> KnownFile:
        """A batch at a time, since it may hold years."""
        ends: list[int] = []
        for rows in self.contents.read(
            copy_parts(self.file, self.copy, (0, self.size)), self.notes
        ):
            self.archive.add(self.contents.kind, rows, self.known.id)
            ends += rows.span_us if rows else ()
        return replace(
            self.known, first_us=min(ends, default=None), last_us=max(ends, default=None)
        )

    def grown(self) -> KnownFile:
        known, added = self.known, self._new_rows()
        if known.first_us is None or known.last_us is None:
            raise _InDoubtError
        first_us, last_us = added.span_us
        if known.spare_us is not None and first_us <= known.spare_us:
            # It was cut short, and may be growing back.
            whole = self._rows([], (0, self.size))
            assert whole
            part = whole.where((whole["time"] >= first_us) & (whole["time"] <= last_us))
            self._reconcile(part, added.span_us)
        else:
            self.archive.add(self.contents.kind, added, known.id)
        return replace(
            known, first_us=min(known.first_us, first_us), last_us=max(known.last_us, last_us)
        )

    def rewritten(self) -> KnownFile:
        known = self.known
        assert known.first_us is not None
        assert known.last_us is not None
        spare_us = DAWN_US if known.spare_us is None else known.spare_us
        if not (content := self._rows(self.notes, (0, self.size))):
            return replace(known, spare_us=max(spare_us, known.last_us))
        first_us, last_us = content.span_us
        kept_us = self._reconcile(
            content, (min(first_us, known.first_us), max(last_us, known.last_us))
        )
        return replace(known, first_us=first_us, last_us=last_us, spare_us=max(spare_us, kept_us))

    def _new_rows(self) -> Rows:
        """Those of the file's first lines and its new ones, less those of the first alone."""
        size = self.known.size
        head = head_size(self.file, size)
        if not self.contents.lines_stand_alone(copy_parts(self.file, self.copy, (0, head))):
            head = size
        old_notes: list[Problem] = []
        notes: list[Problem] = []
        before = self._rows(old_notes, (0, head))
        after = self._rows(notes, (0, head), (size, self.size))
        if not (before and after) or not set(notes) <= set(old_notes):
            raise _InDoubtError
        still_there, old = shared(before, after, after.columns)
        added = after.where(~old)
        if not still_there.all() or not added:
            raise _InDoubtError
        return added

    def _reconcile(self, content: Rows, span_us: tuple[int, int]) -> int:
        """Returns the latest time of the rows that are kept although the file has lost them."""
        kind, known, kept_us = self.contents.kind, self.known, DAWN_US
        if held := self.archive.read(kind, span_us=span_us, file=known.id):
            still_there, old = shared(held, content, content.columns)
            gone, added = held.where(~still_there), content.where(~old)
            if gone:
                wrong = self.contents.covered(gone, content, added)
                was_there = (gone["time"] >= known.first_us) & (gone["time"] <= known.last_us)
                if self.reread:
                    wrong |= was_there & self.contents.readable(gone)
                elif added and old.any():
                    # It was corrected, not cut short, and rotation never takes the newest rows.
                    wrong |= was_there & (gone["time"] > content.span_us[1])
                self.archive.withdraw(kind, gone.where(wrong))
                kept_us = int(gone["time"][~wrong].max(initial=DAWN_US))
            content = added
        self.archive.add(kind, content, known.id)
        return kept_us

    def _rows(self, notes: list[Problem], *parts: tuple[int, int]) -> Rows | None:
        batches = list(self.contents.read(copy_parts(self.file, self.copy, *parts), notes))
        return Rows.concat(batches) if batches else None
