"""The keys that `zencho calibrate` reads from a rule, and writes into the project file."""

from typing import Self

from pydantic import Field, NonNegativeInt, model_validator

from zencho.core.hours import HOUR_US, Hours
from zencho.core.options import Duration, EndUs, Names, Options, StartUs


class Budget(Options):
    """Marks a threshold of a rule's `when` for `zencho calibrate` to set."""

    threshold: str
    """What the threshold is compared with, as `when` writes it: `quakes.z` for `quakes.z >= 4`."""
    false_alarms_a_year: float = Field(default=1, gt=0)
    """How many the rule may raise in a region, on average over its regions."""


class GainRow(Options):
    """What followed an index from `index` up to that of the next row."""

    index: float
    """The row's lowest value. The first row also takes any below it."""
    hits: float = Field(ge=0)
    """The targets that followed. Each counts by the share of its `within` spent in this row."""
    expected: float = Field(gt=0)
    """The same, had each target come at a random hour."""


class ProbabilityTable(Options):
    """From index to probability, as `zencho calibrate` measured it."""

    rule_base: str
    """The version of the rules that it holds for."""
    target: str
    """What was counted, in words."""
    within: Duration
    """How soon it had to follow."""
    first_us: StartUs = Field(alias="from")
    """The first hour in which it was counted."""
    last_us: EndUs = Field(alias="to")
    """The last such hour."""
    indices: Names = Field(min_length=1)
    """The table reads the sum of these."""
    targets: int = Field(gt=0)
    """How many there were."""
    rows: tuple[GainRow, ...] = Field(min_length=1)
    """From the lowest index to the highest."""
    regions: dict[str, NonNegativeInt]
    """How many of the targets each region held."""

    @property
    def hours(self) -> Hours:
        return Hours(self.first_us // HOUR_US, self.last_us // HOUR_US)

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        edges = [row.index for row in self.rows]
        too_many = any(row.hits > self.targets for row in self.rows)
        if not self.hours or edges != sorted(edges) or too_many or not any(self.regions.values()):
            raise ValueError('Its figures disagree. Remove it, and run "zencho calibrate" again.')
        return self
