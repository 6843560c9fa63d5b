"""One station's positions through time."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from zencho.core.arrays import BoolArray, FloatArray, IntArray
from zencho.core.errors import Place, Problem, ZenchoError
from zencho.observations.series.flags import Flag
from zencho.observations.series.formats import positions
from zencho.observations.series.geodesy import local_axes
from zencho.observations.series.samples import Samples

if TYPE_CHECKING:
    from pyproj import Transformer

_ONE_STATION_M = 200
_GEODETIC, _EARTH_CENTRED = "EPSG:4979", "EPSG:4978"


@dataclass(frozen=True, eq=False)
class PositionTrack:
    station: str
    time_us: IntArray
    moved_m: FloatArray
    """East, north and up of some point, a row an epoch. NaN for what was not measured."""
    latitude: float = np.nan
    longitude: float = np.nan
    zero_m: FloatArray | None = None
    """The point that `moved_m` is measured from, earth-centred, if the file gives it."""
    frame: str = ""
    """Tracks that differ in it are never joined."""
    fixed: tuple[float, float] = (np.nan, np.nan)
    """Longitude and latitude of the station that it is relative to."""
    rough: BoolArray | None = None
    """Epochs solved from code alone, which are good to a metre and not to a centimetre."""

    @classmethod
    def from_earth_centred(
        cls, station: str, time_us: IntArray, xyz_m: FloatArray, frame: str
    ) -> "PositionTrack":
        """Makes a track of the displacements from the first complete epoch."""
        zero = xyz_m[np.isfinite(xyz_m).all(axis=1).argmax()]
        latitude, longitude, _ = geodetic(zero)
        moved = (xyz_m - zero) @ local_axes(latitude, longitude).T
        return cls(station, time_us, moved, latitude, longitude, zero, frame)

    def __len__(self) -> int:
        return len(self.time_us)

    def __getitem__(self, rows: slice | BoolArray | IntArray) -> "PositionTrack":
        rough = None if self.rough is None else self.rough[rows]
        return replace(self, time_us=self.time_us[rows], moved_m=self.moved_m[rows], rough=rough)

    def between(self, first_us: int, last_us: int) -> "PositionTrack":
        """Returns the epochs in this span, both ends included. They must be in order."""
        start, stop = np.searchsorted(self.time_us, [first_us, last_us + 1])
        return self[start:stop]

    def samples(self) -> Samples:
        """Returns the track as the series STATION.e, STATION.n and STATION.u, in mm."""
        assert self.zero_m is not None
        place, moved_mm = geodetic(self.zero_m), 1000 * self.moved_m
        zero = self.frame, self.zero_m, local_axes(self.latitude, self.longitude)
        samples = positions.displacements(self.station, place, self.time_us, moved_mm, zero)
        if self.rough is None:
            return samples
        rough = np.isin(samples.time_us, self.time_us[self.rough])
        return replace(samples, flags=np.uint8(Flag.MAINTENANCE) * rough)


def join(parts: Sequence[tuple[PositionTrack, Place]]) -> PositionTrack:
    """Joins one station's tracks in order of time. Of two values for an epoch, the last stands."""
    first, first_place = parts[0]
    moved = []
    for track, place in parts:
        shift = np.zeros(3)
        if track.zero_m is not None and first.zero_m is not None:
            shift = local_axes(first.latitude, first.longitude) @ (track.zero_m - first.zero_m)
        if track.frame != first.frame or np.linalg.norm(shift) > _ONE_STATION_M:
            how = f"{np.linalg.norm(shift):,.0f} m from where {first_place} has it"
            if track.frame != first.frame:
                how = f"as {track.frame}, and {first_place} as {first.frame}"
            message = (
                f"this file gives station {first.station} {how}. Joined, they would make a false "
                "step. Keep one of them, or rename one if they are two stations."
            )
            raise ZenchoError(Problem(message, place))
        moved.append(track.moved_m + shift)
    values = np.concatenate(moved)
    times, rows = np.unique(np.concatenate([t.time_us for t, _ in parts]), return_inverse=True)
    joined = np.full((len(times), 3), np.nan)
    for axis, known in enumerate(np.isfinite(values).T):
        joined[rows[known], axis] = values[known, axis]
    measured = np.isfinite(joined).any(axis=1)
    return replace(first, time_us=times, moved_m=joined, rough=None)[measured]


def earth_centred(latitude_longitude_height: FloatArray) -> FloatArray:
    """Converts degrees and height in metres to X, Y and Z in metres, along the last axis."""
    forward = _transformer(_GEODETIC, _EARTH_CENTRED)
    return np.stack(forward.transform(*latitude_longitude_height.T.tolist()), axis=-1)


def geodetic(xyz_m: FloatArray) -> tuple[float, float, float]:
    """Converts X, Y and Z to latitude and longitude in degrees, and ellipsoidal height in m."""
    x, y, z = xyz_m.tolist()
    latitude, longitude, height = _transformer(_EARTH_CENTRED, _GEODETIC).transform(x, y, z)
    return latitude, longitude, height


@cache
def _transformer(source: str, target: str) -> "Transformer":
    from pyproj import Transformer

    return Transformer.from_crs(source, target)
