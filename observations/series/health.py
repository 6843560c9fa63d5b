"""What was found in reading a channel, counted for `status` and reports, and put into words."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from zencho.core.errors import Problem

_CHANNELS_NAMED = 8


@dataclass(frozen=True)
class Health:
    """Counts over all of a channel's files."""

    samples: int = 0
    """Rows read, whatever became of them."""
    fill: int = 0
    """Samples that hold a fill value."""
    flagged: int = 0
    """Samples that their file flags, as for maintenance."""
    duplicates: int = 0
    """Rows left out because a later one repeats them."""
    conflicts: int = 0
    """Rows left out because a later one gives another value for the same instant."""
    unsorted: int = 0
    """Rows that are earlier than the row above them."""
    gaps: int = 0
    """Intervals between samples of about twice the usual step, or more."""
    gap_hours: float = 0.0
    """The time that those gaps leave uncovered."""
    stuck: int = 0
    """Samples left out because the sensor was stuck."""
    no_sensor: int = 0
    """Samples left out because they lie in no sensor epoch."""


_FINDINGS = {
    "fill": "Fill values are left out: {}.",
    "flagged": "Flagged samples are left out: {}.",
    "duplicates": "Repeated rows are counted once: {}.",
    "conflicts": "Rows give different values for one instant, and the one read last is used: {}.",
    "unsorted": "Rows were out of order, and have been sorted: {}.",
    "gaps": "There are gaps between samples: {}.",
    "stuck": (
        "Samples are left out because the sensor is stuck on one value: {}. "
        "If it is sound, give its source a longer stuck_after, or never."
    ),
    "no_sensor": (
        "Samples are left out because they lie in no sensor epoch: {}. "
        "Check start and end in the channel table."
    ),
}


def health_warnings(
    health: Mapping[str, Health], since: Mapping[str, Health] | None = None
) -> Iterator[Problem]:
    """Yields a warning for each kind of finding, naming the channels that have most of it.

    What had been counted `since`, at an earlier time, is left out.
    """
    for name, sentence in _FINDINGS.items():
        counts = {channel: getattr(found, name) for channel, found in health.items()}
        for channel, earlier in (since or {}).items():
            counts[channel] = max(0, counts[channel] - getattr(earlier, name))
        worst = sorted(filter(counts.get, counts), key=lambda channel: -counts[channel])
        parts = [f"{counts[channel]:,} in {channel}" for channel in worst[:_CHANNELS_NAMED]]
        if rest := worst[_CHANNELS_NAMED:]:
            parts.append(f"and {sum(counts[channel] for channel in rest):,} in {len(rest)} more")
        if parts:
            yield Problem(sentence.format(", ".join(parts)))
