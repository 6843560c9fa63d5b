"""What the series processors share: their channels, their input, and why a value is unknown."""

from abc import abstractmethod
from collections.abc import Mapping
from typing import Annotated, ClassVar, Literal

import numpy as np

from zencho.core.arrays import FloatArray
from zencho.core.errors import suggest
from zencho.core.hours import Hours
from zencho.core.options import Names, OneOrMany
from zencho.core.sentences import Sentence
from zencho.observations.channels import Kind
from zencho.observations.series.hourly import STANDING_HOURS
from zencho.processors.inputs import Inputs
from zencho.processors.interface import Basis, Processor, Subject
from zencho.processors.notes import AtHour
from zencho.processors.series.batch import YEAR_HOURS, Batch

STRAIN_KINDS: tuple[Kind, ...] = ("strain", "areal_strain", "volume_strain")
GROUND_KINDS: tuple[Kind, ...] = (*STRAIN_KINDS, "tilt", "water_level", "displacement", "distance")
CHANNELS_AT_ONCE = 64
"""With a year at once, this bounds the memory whatever the size of the network."""

Input = Literal["raw", "corrected"]
INPUT_WORDS = {"raw": Sentence("raw"), "corrected": Sentence("corrected")}


class ChannelProcessor(Processor):
    """Gives values for the channels of some kinds, or for those that are listed."""

    subject: ClassVar[Subject] = "channel"
    usual_kinds: ClassVar[tuple[Kind, ...]] = GROUND_KINDS
    """The kinds that it takes when the project names neither kinds nor channels."""
    headline: ClassVar[str] = ""
    """The main field, if it is not the first. Where it is unknown, `basis` says why."""

    kind: Annotated[tuple[Kind, ...], OneOrMany] = ()
    """Takes every channel of this kind, or these kinds. By default, those that suit the method."""
    channels: Names = ()
    """Takes these channels only."""

    def subjects(self, inputs: Inputs) -> tuple[str, ...]:
        kinds = {channel.id: channel.kind for channel in inputs.channels}
        if not self.channels:
            wanted = self.kind or self.usual_kinds
            return tuple(name for name, kind in kinds.items() if kind in wanted)
        for name in self.channels:
            if name not in kinds:
                raise ValueError(f'There is no channel "{name}". {suggest(name, kinds)}')
            if self.kind and kinds[name] not in self.kind:
                raise ValueError(
                    f'"{name}" is a {kinds[name]} channel, but "kind" asks for '
                    f'{" or ".join(self.kind)}. Add {kinds[name]} to "kind", or drop the channel.'
                )
        return tuple(dict.fromkeys(self.channels))

    def compute(
        self, inputs: Inputs, subjects: tuple[str, ...], hours: Hours
    ) -> Mapping[str, FloatArray]:
        shape = len(hours), len(subjects)
        fields = {name: np.empty(shape) for name in self.fields}
        for first in range(0, len(subjects), CHANNELS_AT_ONCE):
            columns = slice(first, first + CHANNELS_AT_ONCE)
            batch = self._batch(inputs, subjects[columns])
            for year in hours.split(YEAR_HOURS):
                batch.until = year.last
                for name, values in self._compute(batch, year).items():
                    if name not in fields:
                        fields[name] = np.empty(shape)
                    fields[name][hours.rows(year), columns] = values
        return fields

    def basis(self, inputs: Inputs, subject: str, hour: int) -> Basis:
        now = Hours(hour, hour)
        values = {name: float(x[0, 0]) for name, x in self.compute(inputs, (subject,), now).items()}
        if not np.isnan(values[self.headline or next(iter(self.fields))]):
            return Basis(self._rests_on(subject, values))
        first = inputs.series.first_hour(subject)
        if first is None or first > hour:
            return Basis(Sentence("{channel} has no samples yet.", channel=subject))
        excerpt = self._batch(inputs, (subject,)).read(now.back(STANDING_HOURS))
        if np.isnan(excerpt.standing(excerpt.hourly.value)[-1, 0]):
            return Basis(
                Sentence(
                    "{channel} has no usable sample for {time}.", channel=subject, time=AtHour(hour)
                )
            )
        note = inputs.corrector.note(subject, hour) if self._is_corrected else ""
        return Basis(note or self._lacks(values))

    def _batch(self, inputs: Inputs, channels: tuple[str, ...]) -> Batch:
        return Batch(inputs, channels, repr(self), corrected=self._is_corrected)

    @property
    def _is_corrected(self) -> bool:
        return True

    @abstractmethod
    def _compute(self, batch: Batch, hours: Hours) -> Mapping[str, FloatArray]:
        """The fields, for a few channels and at most a year."""

    @abstractmethod
    def _rests_on(self, channel: str, values: Mapping[str, float]) -> str:
        """The note that says what these known values rest on."""

    @abstractmethod
    def _lacks(self, values: Mapping[str, float]) -> str:
        """The note that says why these values are unknown, although there is a sample."""


class Detector(ChannelProcessor):
    """Looks for anomalies in raw or in corrected values."""

    input: Input = "corrected"
    """`corrected` takes the values after the project's `corrections`, and `raw` those before."""

    @property
    def _is_corrected(self) -> bool:
        return self.input == "corrected"
