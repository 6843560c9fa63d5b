"""The names of a history's tracks. They are stored, so they never change."""

from enum import Enum


class Track(Enum):
    """A kind of value that is recorded for each hour and subject."""

    RULE = "rule"
    """A rule's `State` bits."""
    GRADE = "grade"
    """A graded rule's grade."""
    INDEX = "index"
    COVERAGE = "coverage"
    """The share of an index's weight that is known."""
    LEVEL = "level"
    """A level's `Latch`."""
    SILENT = "silent"
    """The value that a member of a reducer had when it fell silent."""

    def of(self, name: object) -> str:
        """Returns the track of one rule, index, level or expression, such as `rule:swarm`."""
        return f"{self.value}:{name}"
