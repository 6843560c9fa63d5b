"""Reads a file that has changed, and says what that does to the rows that it gave before.

A file that has grown is read from where it was left. One that was rewritten is compared with what
the archive has of it. Rows that are gone from the span that it still covers are withdrawn. The
others stay, since a file that is rotated or cut short has not taken them back.
"""

from collections.abc import Generator, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import IO, Any

from zencho.core.arrays import BoolArray
from zencho.core.errors import Place, Problem, ZenchoError
from zencho.observations.channels import DAWN_US
from zencho.observations.feeds.contents import EventFiles, SampleFiles
from zencho.observations.feeds.feed import Change, Restatement
from zencho.observations.feeds.snapshots import FileSnapshot, copy_parts, head_size
from zencho.observations.rows import Rows, shared

_THIS_FILE = "{file}"


@dataclass(frozen=True)
class KnownFile:
    """A file's bookmark."""

    path: str | None
    """Where it last was, unless another file has taken that place."""
    status: str = ""
    """Its size and times when it was last looked at, or nothing if it must be looked at again."""
    inode: str = ""
    options: str = ""
    """A digest of the options that it was read with."""
    size: int = 0
    """How many bytes have been read. `digest` is of those."""
    digest: str = ""
    first_us: int | None = None
    last_us: int | None = None
    spare_us: int | None = None
    """Up to this time, the archive may have rows that the file has lost."""
    problems: Sequence[Any] = field(default_factory=list)
    """Why it is set aside, and `notes` its warnings, as `packed` gives them."""
    notes: Sequence[Any] = field(default_factory=list)


def packed(problems: Sequence[Problem], *names: Path) -> list[Any]:
    """Turns problems into JSON that holds wherever their file, which has these names, is moved."""
    rows = []
    for problem in dict.fromkeys(problems):
        place = problem.place or Place(_THIS_FILE)
        name = next((str(name) for name in names if str(place.path).startswith(str(name))), None)
        where = str(place.path).replace(name, _THIS_FILE, 1) if name else str(place.path)
        rows.append([problem.message, place.line, place.column, place.text, place.width, where])
    return rows


def unpacked(rows: Sequence[Any], path: Path) -> list[Problem]:
    """Undoes `packed` for the file at `path`. Archives of format 1 have no `where`."""
    return [
        Problem(message, Place(Path(where.replace(_THIS_FILE, str(path), 1)), *spot))
        for message, *spot, where in (row + [_THIS_FILE] * (6 - len(row)) for row in rows)
    ]


@dataclass
class Rereading:
    part: str
    known: KnownFile
    contents: EventFiles | SampleFiles
    file: IO[bytes]
    snapshot: FileSnapshot
    path: Path
    copy: Path
    """A path to work on. Readers open a file several times, so it has to hold still."""
    in_place: bool
    """Whether to read the whole at `path`. The caller must then see that it has not changed."""
    notes: list[Problem] = field(default_factory=list)

    def changes(self) -> Generator[Change[Rows], None, KnownFile]:
        """Yields the rows, and returns the new bookmark. Raises ZenchoError for a bad file."""
        known, snapshot = replace(self.known, problems=[]), self.snapshot
        same_options = known.options == self.contents.options
        if not snapshot.size or (same_options and snapshot.digest == known.digest):
            return known
        known = replace(
            known, options=self.contents.options, size=snapshot.size, digest=snapshot.digest
        )
        if known.first_us is None or known.last_us is None:
            ends: list[int] = []
            for rows in self._whole():  # A batch at a time, since it may hold years.
                yield Change(self.part, rows)
                ends += rows.span_us if rows else ()
            known = replace(
                known, first_us=min(ends, default=None), last_us=max(ends, default=None)
            )
        elif same_options and snapshot.appended and (added := self._new_lines()):
            yield self._grown(added)
            first_us, last_us = added.span_us
            return replace(
                known, first_us=min(known.first_us, first_us), last_us=max(known.last_us, last_us)
            )
        else:
            spare_us = max(known.last_us, DAWN_US if known.spare_us is None else known.spare_us)
            known_us, known = (known.first_us, known.last_us), replace(known, spare_us=spare_us)
            if content := _joined(self._whole()):
                first_us, last_us = content.span_us
                span_us = min(first_us, known_us[0]), max(last_us, known_us[1])
                yield self._restating(content, span_us)
                known = replace(known, first_us=first_us, last_us=last_us)
        return replace(known, notes=packed(self.notes, self.copy, self.path))

    def _grown(self, added: Rows) -> Change[Rows]:
        first_us, last_us = added.span_us
        if self.known.spare_us is None or first_us > self.known.spare_us:
            return Change(self.part, added)
        # It may have been cut short, and be growing back.
        whole = _joined(self._whole())
        assert whole
        listed = whole.where((whole["time"] >= first_us) & (whole["time"] <= last_us))
        return self._restating(listed, added.span_us)

    def _new_lines(self) -> Rows | None:
        """Reads the file's first lines with its new ones, and returns the rows that those add.

        None means that it must be read whole: that may settle a doubt of date order, and gives a
        fault its true line number.
        """
        size, head = self.known.size, head_size(self.file, self.known.size)
        known_notes, notes = unpacked(self.known.notes, self.copy), list[Problem]()
        with suppress(ZenchoError):
            if not self.contents.lines_stand_alone(self._copied((0, head))):
                head = size
            before = _joined(self._read(self._copied((0, head)), known_notes))
            after = _joined(self._read(self._copied((0, head), (size, self.snapshot.size)), notes))
            if before and after and set(notes) <= set(known_notes):
                still_there, old = shared(before, after)
                return after.where(~old) if still_there.all() else None
        return None

    def _restating(self, content: Rows, span_us: tuple[int, int]) -> Change[Rows]:
        return Change(
            self.part, content, restates=Restatement(span_us, partial(self._withdraws, content))
        )

    def _withdraws(self, content: Rows, lost: Rows, added: Rows) -> BoolArray:
        known, withdrawn = self.known, self.contents.covered(lost, content, added)
        was_there = (lost["time"] >= known.first_us) & (lost["time"] <= known.last_us)
        if self.snapshot.grew and known.options != self.contents.options:
            # The file has lost nothing, so rows can be gone only through the new options.
            withdrawn |= was_there & self.contents.readable(lost)
        elif 0 < len(added) < len(content):
            # It was corrected, not cut short, and rotation never takes the newest rows.
            withdrawn |= was_there & (lost["time"] > content.span_us[1])
        return withdrawn

    def _whole(self) -> Iterator[Rows]:
        path = self.path if self.in_place else self._copied((0, self.snapshot.size))
        return self._read(path, self.notes)

    def _copied(self, *byte_ranges: tuple[int, int]) -> Path:
        return copy_parts(self.file, self.copy, *byte_ranges)

    def _read(self, path: Path, notes: list[Problem]) -> Iterator[Rows]:
        """Whatever a reader raises is the fault of its file, unless it is one of the machine."""
        try:
            yield from self.contents.read(path, notes)
        except (ZenchoError, OSError, MemoryError):
            raise
        except Exception as error:
            message = f"cannot be read ({error!r}). Please report it, with the file."
            raise ZenchoError(message) from error


def _joined(batches: Iterator[Rows]) -> Rows | None:
    pieces = list(batches)
    return Rows.concat(pieces) if pieces else None
