"""What one file, or one reply of a feed, held."""

from dataclasses import dataclass
from pathlib import Path

from zencho.core.arrays import IntArray
from zencho.core.errors import Problem
from zencho.observations.catalog import Catalog

NEVER_UPDATED = -(2**63)
"""The same as `NO_TIME`, which an empty cell of a table gives."""


@dataclass(frozen=True, eq=False)
class EventBatch:
    """Events in order of time, with one row for each id.

    A withdrawn event stays, as type `not_existing`, so that it can replace its old self in an
    earlier batch. It alone may lack a position.
    """

    path: Path | str
    """What to call it in a message."""
    catalog: Catalog
    updated_us: IntArray
    """When each event was last revised, or `NEVER_UPDATED` if the file does not say."""
    notes: tuple[Problem, ...] = ()
    """Warnings."""
    used_default_zone: bool = False
    """Whether some times carried no zone, and neither the format nor the options gave one."""


def events(count: int, singular: str, plural: str) -> str:
    """The start of a note: "1 event has", "2 events have"."""
    return f"1 event {singular}" if count == 1 else f"{count:,} events {plural}"
