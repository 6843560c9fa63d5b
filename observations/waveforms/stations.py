"""Seismic stations and their channels: where they are, which way they point, how they respond."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Literal, TypeVar

import numpy as np
from numpy.typing import NDArray

from zencho.core.arrays import FloatArray
from zencho.observations.channels import DAWN_US, DUSK_US
from zencho.observations.tables.headings import plain
from zencho.observations.waveforms.waveform import Span

Response = Callable[[FloatArray], NDArray[np.complex128]]
"""Counts for 1 m/s of ground velocity, at frequencies in Hz. NaN if it proves faulty."""
Component = Literal["Z", "N", "E"]
ALWAYS: Span = (DAWN_US, DUSK_US)

_LABEL = re.compile(r"(\w{0,2}?)[._]([^._]+)(?:[._].*)?")
_LETTERS: dict[str, Component] = {
    **dict.fromkeys(("Z", "U", "UD", "3"), "Z"),
    **dict.fromkeys(("N", "NS", "Y", "1", "R"), "N"),
    **dict.fromkeys(("E", "EW", "X", "2", "T"), "E"),
}
_COMPONENT = re.compile(r"(.*?)(UD|NS|EW|[ZUNEXY])(.*)")
_SEISMOMETERS, _ACCELEROMETERS = "HLP", "NG"


@dataclass(frozen=True)
class Station:
    code: str
    latitude: float
    longitude: float
    elevation_m: float = 0.0
    network: str = ""
    p_correction_s: float = 0.0
    """Added to the time that was read."""
    s_correction_s: float = 0.0
    span_us: Span = ALWAYS


@dataclass(frozen=True)
class SeismicChannel:
    station: Station
    name: str
    """As NETWORK.STATION.LOCATION.CHANNEL."""
    sensor: str
    """What the components of one instrument share."""
    component: Component
    """N and E stand for any two horizontals."""
    is_accelerometer: bool = False
    sign: int = 1
    """−1 if a count above zero is down."""
    response: Response | None = None
    span_us: Span = ALWAYS


@dataclass
class Stations:
    stations: list[Station] = field(default_factory=list)
    channels: dict[str, list[SeismicChannel]] = field(default_factory=dict)
    """The epochs of each channel that a file describes, by the channel's name in the waveforms."""
    others: set[str] = field(default_factory=set)
    """The WIN channels that are no seismometers."""

    def station(self, label: str, time_us: int) -> Station | None:
        """Finds a station by CODE, NETWORK.CODE or NETWORK_CODE_LOCATION. None if in doubt."""
        current = _current(self.stations, time_us)
        network, code = split_label(label)
        fitting = [site for site in current if site.code == label] or [
            site
            for site in current
            if plain(split_label(site.code)[1]).upper() == plain(code).upper()
            and (not network or site.network in ("", network))
        ]
        return fitting[0] if len({site.code for site in fitting}) == 1 else None

    def channel(self, name: str, time_us: int) -> SeismicChannel | None:
        """Finds a waveform's channel at this time, or infers it from its name. None if unknown."""
        if described := _current(self.channels.get(name, ()), time_us):
            return described[0]
        if name.count(".") != 3:
            return None
        network, code, location, letters = name.split(".")
        if not location:  # As SAC files often leave it.
            alike = (
                epoch
                for other, epochs in self.channels.items()
                if other.split(".")[1::2] == [code, letters]
                and network in ("", other.split(".")[0])
                for epoch in epochs
            )
            if len(described := _current(alike, time_us)) == 1:
                return replace(described[0], name=name)
        station = self.station(f"{network}.{code}", time_us)
        return seed_channel(station, name) if station else None

    def is_seismic(self, name: str) -> bool:
        """Whether this channel may be a seismometer's, so that its loss needs a warning."""
        return name not in self.others and ("." not in name or bool(seed_channel(_NOWHERE, name)))


_NOWHERE = Station("", 0, 0)
_Epoch = TypeVar("_Epoch", Station, SeismicChannel)


@lru_cache(maxsize=4096)
def split_label(label: str) -> tuple[str, str]:
    """Splits a label into its network, which may be empty, and its station."""
    match = _LABEL.fullmatch(label)
    return (match[1], match[2]) if match else ("", label)


def seed_channel(station: Station, name: str) -> SeismicChannel | None:
    """Describes a channel by the letters of its SEED name. None if it is no seismometer."""
    letters = name.rpartition(".")[2].upper()
    is_seed = len(letters) == 3
    component = _LETTERS.get(letters[-1] if is_seed else letters or "Z")
    if not component or (is_seed and letters[1] not in _SEISMOMETERS + _ACCELEROMETERS):
        return None
    sensor = name[:-1] if is_seed else name.rpartition(".")[0]
    is_accelerometer = is_seed and letters[1] in _ACCELEROMETERS
    return SeismicChannel(station, name, sensor, component, is_accelerometer)


def win_component(text: str) -> tuple[str, Component] | None:
    """Splits a WIN component such as U, wN or EB into its sensor and its direction."""
    match = _COMPONENT.fullmatch(text) or _COMPONENT.fullmatch(text.upper())
    return (match[1] + match[3], _LETTERS[match[2]]) if match else None


def _current(epochs: Iterable[_Epoch], time_us: int) -> list[_Epoch]:
    return [epoch for epoch in epochs if epoch.span_us[0] <= time_us < epoch.span_us[1]]
