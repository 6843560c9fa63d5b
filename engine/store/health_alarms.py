"""Alarms about the watch itself and its data, which are of another kind than a region's level."""

from collections.abc import Mapping
from dataclasses import astuple, dataclass

from zencho.core.hours import format_instant
from zencho.engine.store.store import Store


@dataclass(frozen=True)
class HealthAlarm:
    kind: str
    """What is wrong, such as `silent`, `stuck` or `bad_file`."""
    subject: str
    """The channel, source, file, parameter or region that it is wrong with."""
    message: str
    since_us: int

    @property
    def data(self) -> dict[str, str]:
        """Its form in JSON."""
        since = format_instant(self.since_us)
        return {"kind": self.kind, "subject": self.subject, "message": self.message, "since": since}


def standing_alarms(store: Store) -> list[HealthAlarm]:
    """Returns the alarms that have not ended, oldest first."""
    rows = store.connection.execute(
        "SELECT kind, subject, message, since_us FROM health_alarms WHERE ended_us IS NULL"
        " ORDER BY since_us, kind, subject"
    )
    return [HealthAlarm(*row) for row in rows]


def update_alarms(
    store: Store, found: Mapping[str, Mapping[str, str]], now_us: int
) -> tuple[list[HealthAlarm], list[HealthAlarm]]:
    """Stores the alarms that begin and those that end, and returns both. Call it in a transaction.

    `found` has the message of each subject, for each kind that has been checked.
    """
    execute = store.connection.execute
    standing = {(a.kind, a.subject): a for a in standing_alarms(store) if a.kind in found}
    its_row = "WHERE kind = ? AND subject = ? AND ended_us IS NULL"
    begun = []
    for kind, messages in found.items():
        for subject, message in messages.items():
            if (alarm := standing.pop((kind, subject), None)) is None:
                begun.append(HealthAlarm(kind, subject, message, now_us))
                execute("INSERT INTO health_alarms VALUES (?, ?, ?, ?, NULL)", astuple(begun[-1]))
            elif alarm.message != message:
                execute(f"UPDATE health_alarms SET message = ? {its_row}", (message, kind, subject))
    for kind, subject in standing:
        execute(f"UPDATE health_alarms SET ended_us = ? {its_row}", (now_us, kind, subject))
    return begun, list(standing.values())
