"""What a feed is: given where it left off, it says what has changed and what it could not read.

A feed keeps no state and never touches the archive. It divides its source into named parts, such
as files, and has a bookmark for each, which is stored with the part's rows or not at all.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import tzinfo
from pathlib import Path
from typing import Any, ClassVar, Generic, Literal, Protocol, TypeVar

from zencho.core.arrays import BoolArray
from zencho.core.errors import Problem
from zencho.core.options import Options
from zencho.observations.channels import ChannelTable
from zencho.observations.rows import KINDS, Kind, Rows

Bookmark = Mapping[str, Any]
"""Whatever a feed needs to go on with a part, as JSON."""
Content = TypeVar("Content")
Kept = TypeVar("Kept")


class Bookmarks(Protocol):
    """Those that the archive has of one source. Each that a feed yields is there at once."""

    @property
    def has_rows(self) -> bool:
        """Whether any part has ever given a row."""

    def get(self, part: str) -> Bookmark | None: ...

    def having(self, key: str, value: str) -> Mapping[str, Bookmark]:
        """Finds those that have this value under this key, by their parts' names."""


@dataclass(frozen=True)
class Restatement:
    """Says that a change lists again what the archive may have, rather than only new rows."""

    span_us: tuple[int, int]
    """The archived rows of the part within this span are compared with those listed."""
    withdraws: Callable[[Rows, Rows], BoolArray]
    """Given the archived rows that are not listed, and the new rows: which are withdrawn."""


@dataclass(frozen=True)
class Change(Generic[Content]):
    """What is new or changed in one part."""

    part: str
    content: Content | None = None
    bookmark: Bookmark | None = None
    """Without one, more of this part follows, and its content counts only once one has come."""
    restates: Restatement | None = None
    notes: Sequence[Problem] = ()
    """Warnings."""


@dataclass(frozen=True)
class Unread:
    """What could not be read. It voids any changes that still waited for their bookmark.

    If a change with a bookmark then comes for the part, the second try has succeeded.
    """

    part: str
    name: str
    """What people call it: the file's path, or the service's address."""
    problems: Sequence[Problem]
    alarm: Literal["bad_file", "source"] | None
    """The kind of health alarm that it raises, or None if it may well pass by itself."""
    bookmark: Bookmark | None = None
    is_known: bool = False
    """Whether an earlier visit has reported it."""


@dataclass(frozen=True)
class Visit:
    """When, and in what manner, a feed is asked for its changes."""

    now_us: int
    pause_s: float = 0
    """A service that has answered within this time is not asked again."""
    patient: bool = True
    """Whether files may be in the middle of being written, so that half a line is waited for."""
    repeats_notes: bool = False
    """Whether the warnings of parts that have not changed are wanted again."""


class Feed(ABC, Generic[Content, Kept]):
    @abstractmethod
    def changes(self, bookmarks: Kept, visit: Visit) -> Iterator[Change[Content] | Unread]:
        """Yields what is new or changed since the bookmarks, and what could not be read."""


@dataclass(frozen=True)
class FeedContext:
    """What the feeds need to know of their project."""

    folder: Path
    zone: tzinfo
    """The zone of times that carry none."""
    channels: ChannelTable


@dataclass(frozen=True, eq=False)
class SourceFeed(Feed[Rows, Bookmarks]):
    """The feed of an entry under `catalog:` or `series:`. feeds/registry.py lists the kinds."""

    key: ClassVar[str]
    """The key of an entry that names its place, and so chooses this kind of feed."""
    keys: ClassVar[type[Options]] = Options
    """The keys that it adds to an entry, each with a default."""
    serves: ClassVar[str]
    """What its place is, for messages: "files" or "a service"."""
    kinds: ClassVar[Sequence[Kind]] = KINDS

    kind: Kind
    source: Any
    """The entry: a `CatalogSource` or a `SeriesSource`, with `keys`."""
    context: FeedContext

    @property
    def name(self) -> str:
        """What the archive and health alarms know the source by."""
        return str(getattr(self.source, self.key))

    def has_given(self, bookmarks: Bookmarks) -> bool:
        """Whether enough has ever been read for hours to be assessed while the rest cannot be."""
        return bookmarks.has_rows

    def continues(self, bookmarks: Bookmarks) -> bool:
        """Whether these bookmarks, of a source that is no longer listed, are this one's."""
        return False
