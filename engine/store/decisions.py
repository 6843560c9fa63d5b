"""What people have decided, as the store keeps it.

A decision bears on the assessment from the first hour that had not been stored when it was made.
A cycle takes one `Decisions` before it starts, uses it throughout, and calls its `settle` in each
transaction that stores hours. A decision made meanwhile then moves on to the next hour.
"""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

from zencho.core.hours import Hours
from zencho.engine.assessing.assessment import Intervention
from zencho.engine.assessing.statechart import Latch
from zencho.engine.results.tracks import Track
from zencho.engine.store.store import Store, open_store, store_path
from zencho.observations.channels import DUSK_US
from zencho.observations.series.assembly import Mask

Kind = Literal["ack", "confirm", "reject", "clear", "exclude"]
BEFORE_ANY_HOUR = -(2**31)
ANSWERS = {"confirm": Latch.SET, "reject": Latch.REJECTED}
"""What each answer to a proposal makes of its level."""


@dataclass(frozen=True)
class Decision:
    number: int
    kind: Kind
    region: str | None
    """None for an exclusion."""
    target: str
    """The incident, the level, the rule or the channel."""
    by: str
    why: str
    made_us: int
    assessed: int
    """The last stored hour when it was made."""
    hour: int
    """The first hour that it bears on."""
    start_us: int | None
    """An exclusion's samples from `start_us` to `end_us`, both included, do not count."""
    end_us: int | None
    lapsed: bool
    """Its proposal ended in a cycle that was already running, so it never applied."""


class Decisions:
    """The decisions that the store holds at this moment. Without a store there are none."""

    def __init__(self, store: Store | None) -> None:
        rows = store.connection.execute("SELECT * FROM decisions ORDER BY number") if store else ()
        self.all = [replace(Decision(*row), lapsed=bool(row[-1])) for row in rows]

    def interventions(self) -> list[Intervention]:
        return [
            Intervention(made.kind, made.target, made.region, made.hour)
            for made in self.all
            if made.kind != "ack" and made.kind != "exclude" and made.region and not made.lapsed
        ]

    def masks(self, as_of_hour: int | None = None) -> list[Mask]:
        """Returns the exclusions in force at that hour, or now.

        One replaces an earlier one with the same channel and start.
        """
        ends_us = {
            (made.target, made.start_us): DUSK_US if made.end_us is None else made.end_us
            for made in self.all
            if made.start_us is not None and (as_of_hour is None or made.hour <= as_of_hour)
        }
        return [(channel, start_us, end_us) for (channel, start_us), end_us in ends_us.items()]

    def pending(self, hour: int) -> list[Decision]:
        """Returns the decisions that were made by this hour, but bear only on later ones."""
        return [made for made in self.all if made.assessed <= hour < made.hour and not made.lapsed]

    def acknowledged(self, region: str, hour: int) -> Decision | None:
        """Returns the first sign that a person has seen what the region did at this hour."""
        seen = (made for made in self.all if made.kind in ("ack", *ANSWERS))
        return next(
            (made for made in seen if made.region == region and made.assessed >= hour), None
        )

    def settle(self, store: Store, hours: Hours) -> None:
        """Postpones until after `hours` the decisions that were made while those were assessed.

        Call it in the transaction that stores those hours, after `save` and before `announce`.
        """
        for made in Decisions(store).all[len(self.all) :]:
            if made.hour > hours.last or made.lapsed:
                continue
            lapsed = False
            if made.kind in ANSWERS and made.region:
                # It must not fall on a later proposal, which nobody has seen.
                latches = store.read(Track.LEVEL.of(made.target), (made.region,), hours).value
                lapsed = bool((latches == Latch.CLEAR).any())
            store.connection.execute(
                "UPDATE decisions SET hour = ?, lapsed = ? WHERE number = ?",
                (hours.last + 1, lapsed, made.number),
            )


def save_decision(store: Store, decision: Decision) -> Decision:
    """Stores a decision under the next number, and returns it with that."""
    query = "INSERT INTO decisions VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)"
    number = store.connection.execute(query, [*vars(decision).values()][1:]).lastrowid
    return replace(decision, number=number or 0)


def stored_masks(folder: Path) -> list[Mask]:
    """Returns the exclusions that are in force in a project, which need not have a store."""
    if not store_path(folder).exists():
        return []
    with open_store(folder) as store:
        return Decisions(store).masks()
