"""An earthquake catalogue, as columns."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from zencho.core.arrays import BoolArray, FloatArray, IntArray, TextArray

EARTHQUAKE = "earthquake"
NOT_EXISTING = "not_existing"
"""The type of an event that its agency has withdrawn."""
PROPERTIES = {
    "mechanism": ("strike", "dip", "rake"),
    "spectrum": ("corner_hz", "stress_drop"),
    "coda": ("coda",),
}
"""The columns of each property that few catalogues have. One source may lend them to another."""

_BLANKS: dict[str, NDArray[Any]] = {
    **dict.fromkeys([*PROPERTIES["mechanism"], *PROPERTIES["spectrum"]], np.array(np.nan)),
    "coda": np.array("", object),
    **{f"{name}_delay_us": np.array(0, np.int64) for name in PROPERTIES},
}


@lru_cache(maxsize=256)
def _blank(name: str, length: int = 0) -> NDArray[Any]:
    """Returns a read-only stand-in for an absent column: one value, repeated without memory."""
    return np.broadcast_to(_BLANKS[name], length)


@dataclass(frozen=True, eq=False)
class Catalog:
    """Events in order of `time_us`. A missing number is NaN, and missing text is empty."""

    time_us: IntArray
    """When the event starts to count: its origin time plus its source's latency."""
    origin_us: IntArray
    latitude: FloatArray
    longitude: FloatArray
    """From −180 to 180."""
    depth_km: FloatArray
    """Negative above sea level."""
    magnitude: FloatArray
    magnitude_type: TextArray
    type: TextArray
    """`earthquake` unless the file says otherwise; lower case, as in `quarry_blast`."""
    id: TextArray
    place: TextArray
    source: IntArray
    """Which entry under `catalog:` it came from."""
    status: TextArray = field(default_factory=lambda: np.empty(0, object))
    """`quick`, `automatic` or `reviewed`. Empty where its source does not say, or if left out."""
    strike: FloatArray = field(default_factory=lambda: _blank("strike"))
    """Of either nodal plane, in degrees from 0 to 360. An event has all three angles, or none."""
    dip: FloatArray = field(default_factory=lambda: _blank("dip"))
    rake: FloatArray = field(default_factory=lambda: _blank("rake"))
    """From −180 to 180; 90 is a thrust."""
    corner_hz: FloatArray = field(default_factory=lambda: _blank("corner_hz"))
    stress_drop: FloatArray = field(default_factory=lambda: _blank("stress_drop"))
    """In MPa."""
    coda: TextArray = field(default_factory=lambda: _blank("coda"))
    """Coda Q⁻¹ by station and band, for `parse_coda`."""
    mechanism_delay_us: IntArray = field(default_factory=lambda: _blank("mechanism_delay_us"))
    """How long after `time_us` the mechanism starts to count, if a slower source lent it."""
    spectrum_delay_us: IntArray = field(default_factory=lambda: _blank("spectrum_delay_us"))
    coda_delay_us: IntArray = field(default_factory=lambda: _blank("coda_delay_us"))

    def __post_init__(self) -> None:
        if not len(self.status):
            object.__setattr__(self, "status", np.full(len(self), "", object))
        for name in _BLANKS:
            if not len(getattr(self, name)):
                object.__setattr__(self, name, _blank(name, len(self)))

    def has(self, name: str) -> BoolArray:
        """Which events have the property `name`, a key of `PROPERTIES`."""
        held = np.zeros(len(self), np.bool_)
        for column in (getattr(self, part) for part in PROPERTIES[name] if not self._lacks(part)):
            held |= column != "" if column.dtype == object else ~np.isnan(column)
        return held

    @staticmethod
    def empty() -> "Catalog":
        whole, real, text = (np.empty(0, kind) for kind in (np.int64, np.float64, object))
        return Catalog(whole, whole, real, real, real, real, text, text, text, text, whole)

    @staticmethod
    def concat(parts: Sequence["Catalog"]) -> "Catalog":
        """Joins catalogues end to end, without sorting. Follow it with `in_order`."""
        if len(parts) < 2:
            return parts[0] if parts else Catalog.empty()
        names = [name for name in _NAMES if not all(part._lacks(name) for part in parts)]
        return Catalog(**{name: np.concatenate([vars(p)[name] for p in parts]) for name in names})

    def in_order(self) -> "Catalog":
        """Sorts by `time_us`. Events at one instant keep their order."""
        if np.all(self.time_us[1:] >= self.time_us[:-1]):
            return self
        return self[np.argsort(self.time_us, kind="stable")]

    def __len__(self) -> int:
        return len(self.time_us)

    def __getitem__(self, rows: slice | BoolArray | IntArray) -> "Catalog":
        names = (name for name in _NAMES if not self._lacks(name))
        return Catalog(**{name: getattr(self, name)[rows] for name in names})

    def _lacks(self, name: str) -> bool:
        return name in _BLANKS and getattr(self, name).base is _BLANKS[name]


_NAMES = [column.name for column in fields(Catalog)]
