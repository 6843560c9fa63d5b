"""A channel: one quantity that one station records."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from zencho.core.errors import Problem

Kind = Literal[
    "strain",
    "areal_strain",
    "volume_strain",
    "tilt",
    "radon",
    "water_level",
    "displacement",
    "distance",
    "pressure",
    "rain",
    "temperature",
    "geomagnetic",
    "seismometer",
]

UNITS: Mapping[Kind, str] = {
    "strain": "nanostrain",
    "areal_strain": "nanostrain",
    "volume_strain": "nanostrain",
    "tilt": "µrad",
    "radon": "as given",
    "water_level": "mm",
    "displacement": "mm",
    "distance": "mm",
    "pressure": "hPa",
    "rain": "mm",
    "temperature": "°C",
    "geomagnetic": "nT",
    "seismometer": "",
}
"""The one unit in which rules and options see each kind."""

DAWN_US, DUSK_US = -(2**62), 2**62
"""The start and the end of an epoch that has none."""


@dataclass(frozen=True)
class Channel:
    id: str
    station: str
    kind: Kind
    latitude: float
    longitude: float
    depth_m: float = 0.0
    azimuth: float | None = None
    """Degrees clockwise from north."""
    dip: float = 0.0
    """Degrees down from the horizontal, so −90 is up."""
    to_station: str | None = None
    """A baseline's other end."""

    @property
    def unit(self) -> str:
        """The unit of its hourly values, whatever the unit of its files."""
        return UNITS[self.kind]

    @property
    def has_series(self) -> bool:
        """Whether it has hourly values. A seismometer's readings come with events instead."""
        return self.kind != "seismometer"


@dataclass(frozen=True)
class Epoch:
    """The time that one sensor served a channel, both ends included."""

    unit: str
    """The unit in which its samples are recorded."""
    gain: float = 1.0
    """Observed ÷ true."""
    start_us: int = DAWN_US
    end_us: int = DUSK_US


@dataclass(frozen=True)
class ChannelTable:
    channels: tuple[Channel, ...] = ()
    epochs: Mapping[str, tuple[Epoch, ...]] = field(default_factory=dict)
    """By channel id, in order of time. A channel with none is recorded in its kind's unit."""
    warnings: tuple[Problem, ...] = ()

    def epochs_of(self, channel: Channel) -> tuple[Epoch, ...]:
        return self.epochs.get(channel.id) or (Epoch(channel.unit),)
