"""What a processor is. A plug-in and a built-in one are written the same way."""

from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar, Literal

from zencho.core.arrays import FloatArray
from zencho.core.hours import Hours
from zencho.core.options import Options
from zencho.observations.catalog import Catalog
from zencho.processors.inputs import Inputs

Subject = Literal["region", "channel", "cell"]
OF_THE_CHANNEL = "the channel's"
"""As a field's unit: whichever its channel's kind has."""


@dataclass(frozen=True)
class Field:
    """One of the values that a processor gives, such as `b.error`."""

    meaning: str
    unit: str = ""
    condition: bool = False
    """True and false, held as 1 and 0, rather than a number."""


@dataclass(frozen=True)
class Basis:
    """What one subject's values at one hour rest on, or why they are unknown."""

    note: str = ""
    events: Catalog | None = None


class Processor(Options):
    """Turns observations into a parameter. Its attributes are its options in the project file.

    It may also have a report section, a watch job and surfaces for the map: see `offers.Offers`.
    """

    name: ClassVar[str]
    """What follows `processor:`."""
    subject: ClassVar[Subject] = "region"
    fields: ClassVar[Mapping[str, Field]]
    counts_events: ClassVar[bool] = False
    """Whether its values rest on counting the catalogue's earthquakes."""

    def subjects(self, inputs: Inputs) -> tuple[str, ...]:
        """The ids that it gives values for. `check` calls this, so it reads no observations."""
        if self.subject == "channel":
            return tuple(channel.id for channel in inputs.channels)
        return tuple(region.id for region in inputs.regions)

    def positions(self, inputs: Inputs) -> FloatArray:
        """For cells: longitude, latitude and depth in km of each of `subjects`, a row each."""
        raise NotImplementedError(f"{self.name} gives values for cells, so it needs positions()")

    @abstractmethod
    def compute(
        self, inputs: Inputs, subjects: tuple[str, ...], hours: Hours
    ) -> Mapping[str, FloatArray]:
        """Each field as an array of hours × subjects, with NaN for unknown.

        The value at hour t may use only what is timed at or before t. It must not depend on which
        other hours or subjects are asked for: that is what makes replay equal live.
        """

    def basis(self, inputs: Inputs, subject: str, hour: int) -> Basis:
        """What `explain` and the reports say stands behind these values."""
        return Basis()
