"""An entry under `corrections:`, and what the entries together ask for each channel."""

from collections.abc import Sequence
from datetime import timedelta
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from zencho.core.options import Duration, EndUs, Names, OneOrMany, Options, StartUs
from zencho.core.sentences import Sentence
from zencho.observations.channels import Channel, Kind

ReferenceKind = Literal["pressure", "geomagnetic", "temperature", "rain"]
Term = Literal["tide", "pressure", "geomagnetic", "temperature", "rain", "steps"]
REFERENCE_KINDS: tuple[ReferenceKind, ...] = ("pressure", "geomagnetic", "temperature", "rain")
KIND_WORDS = {
    "pressure": Sentence("pressure"),
    "geomagnetic": Sentence("geomagnetic"),
    "temperature": Sentence("temperature"),
    "rain": Sentence("rain"),
}
DEFAULT_FIT = timedelta(days=60)
SHORTEST_FIT = timedelta(days=3)


class FitSpan(Options):
    """The span that the corrections are fitted on."""

    start_us: StartUs | None = Field(None, alias="from")
    """Its start. By default, the channel's first hour."""
    end_us: EndUs | None = Field(None, alias="to")
    """Its end, until which corrected parameters are unknown. By default, 60 days on."""

    @model_validator(mode="after")
    def _long_enough(self) -> Self:
        if self.start_us is None or self.end_us is None:
            return self
        if timedelta(microseconds=self.end_us + 1 - self.start_us) < SHORTEST_FIT:
            raise ValueError('"to" must be at least 3d after "from". Two months are good.')
        return self


class References(Options):
    """The channels to correct with: first the usual one, then its backups.

    Where none is named, it is the nearest, backed up by the next two that lie within 100 km.
    """

    pressure: Names = ()
    """Barometers."""
    geomagnetic: Names = ()
    """Magnetometers. All the components named at the first station are used together."""
    temperature: Names = ()
    """Thermometers."""
    rain: Names = ()
    """Rain gauges."""


class StepOptions(Options):
    """What `steps` takes for an offset or a spike."""

    threshold: float = Field(10.0, ge=4)
    """A jump is a change from one sample to the next of this many times the recent scatter."""
    min_size: float = Field(0.0, ge=0)
    """Smaller jumps are left alone. In the channel's unit: nanostrain, µrad, mm."""


class Correction(Options):
    """What to remove from some channels. A later entry overrides an earlier one, key by key."""

    kind: Annotated[tuple[Kind, ...], OneOrMany] = ()
    """Applies to every channel of this kind, or these kinds."""
    channels: Names = ()
    """Applies to these channels only."""
    remove: Annotated[tuple[Term, ...], OneOrMany] = ()
    """Any of tide, pressure, geomagnetic, temperature, rain and steps. [] removes nothing."""
    fit: FitSpan = Field(default_factory=lambda: FitSpan.model_validate({}))
    """The span to fit on. By default, the channel's first 60 days."""
    refit: Duration | None = None
    """Fit again this often, on the past."""
    references: References = Field(default_factory=References)
    """The pressure, geomagnetic, temperature and rain channels to use, with their backups."""
    rain_model: Literal["tank", "autoregressive"] = "tank"
    """Three tanks in series, or an autoregressive model with rain as its input."""
    steps: StepOptions = Field(default_factory=lambda: StepOptions.model_validate({}))
    """What counts as an offset or a spike."""

    @model_validator(mode="after")
    def _is_usable(self) -> Self:
        if not self.kind and not self.channels:
            raise ValueError('Say what to correct, with "kind" or "channels".')
        if self.refit is not None and self.refit < timedelta(days=1):
            raise ValueError('"refit" must be 1d or longer.')
        return self

    def covers(self, channel: Channel) -> bool:
        return (not self.kind or channel.kind in self.kind) and (
            not self.channels or channel.id in self.channels
        )


def correction_for(channel: Channel, corrections: Sequence[Correction]) -> Correction | None:
    """The entries that cover the channel, merged in order. None if there are none."""
    merged = None
    for entry in corrections:
        if entry.covers(channel):
            merged = entry if merged is None else _overridden(merged, entry)
    return merged


def _overridden(earlier: Correction, later: Correction) -> Correction:
    changes = _given(later)
    # A span is replaced whole: half of one and half of another need not make a span.
    for block in {"references", "steps"} & changes.keys():
        changes[block] = getattr(earlier, block).model_copy(update=_given(getattr(later, block)))
    return earlier.model_copy(update=changes)


def _given(options: Options) -> dict[str, object]:
    return {key: getattr(options, key) for key in options.model_fields_set}
