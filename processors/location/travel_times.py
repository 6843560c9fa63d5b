"""First arrivals in layers: the direct ray or a head wave (Lee and Stewart 1981, chapter 4).

The Earth's curvature is allowed for by flattening: z = R ln(R / r) and v = v(r) R / r.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numba import njit
from numpy.typing import ArrayLike

from zencho.core.arrays import FloatArray, IntArray
from zencho.observations.waveforms.velocity_model import VelocityModel
from zencho.regions.coordinates import EARTH_RADIUS_KM

_CUTS_KM = np.r_[20:100:20, 100:800:50]
"""Flattening makes a thick layer faster with depth, so it is cut here."""


@dataclass(frozen=True, eq=False)
class Rays:
    time_s: FloatArray
    along: FloatArray
    """The change of the time with distance, in s/km."""
    down: FloatArray
    """Its change with the depth of the source."""

    @property
    def takeoff(self) -> FloatArray:
        """In degrees from straight down."""
        return np.asarray(np.degrees(np.arctan2(self.along, -self.down)))


def first_arrivals(
    model: VelocityModel,
    is_s: ArrayLike,
    distance_km: ArrayLike,
    depth_km: ArrayLike,
    elevation_km: ArrayLike = 0.0,
) -> Rays:
    """Traces the fastest rays. Arguments are broadcast. Distance is epicentral, at sea level."""
    columns = np.broadcast_arrays(
        is_s, distance_km, _flat(depth_km), _flat(np.negative(elevation_km))
    )
    wave, *places = (np.array(column, float).ravel() for column in columns)
    traced = _trace(*_layers(model), wave.astype(np.int64), *places)
    return Rays(*traced.reshape(3, *columns[0].shape))


def _flat(depth_km: ArrayLike) -> FloatArray:
    return np.asarray(-EARTH_RADIUS_KM * np.log1p(-np.asarray(depth_km) / EARTH_RADIUS_KM))


@lru_cache(maxsize=8)
def _layers(model: VelocityModel) -> tuple[FloatArray, FloatArray]:
    """The boundaries, and a row of speeds for each of P and S."""
    tops = np.union1d(model.top_km, _CUTS_KM[model.top_km[0] < _CUTS_KM])
    middles = (tops + np.append(tops[1:], tops[-1])) / 2
    speeds = np.array([model.vp, model.vs])[:, np.searchsorted(model.top_km, tops, "right") - 1]
    flattened = speeds * EARTH_RADIUS_KM / (EARTH_RADIUS_KM - middles)
    return np.r_[-np.inf, _flat(tops[1:]), np.inf], np.ascontiguousarray(flattened)


@njit(cache=True)
def _thickness(edges: FloatArray, layer: int, upper: float, lower: float) -> float:
    return float(max(min(edges[layer + 1], lower) - max(edges[layer], upper), 0.0))


@njit(cache=True)
def _direct(
    edges: FloatArray, speeds: FloatArray, distance: float, upper: float, lower: float
) -> tuple[float, float]:
    """Time and ray parameter, by Newton's method on the ray's tangent in the fastest layer.

    The distance is concave in that tangent, so from zero it converges without overshooting.
    """
    first = last = 0
    while edges[first + 1] <= upper:
        first += 1
    while edges[last + 1] < lower:
        last += 1
    fastest, tangent, time = speeds[first], 0.0, 0.0
    for layer in range(first, last + 1):
        fastest = max(fastest, speeds[layer])
    for _ in range(50):
        reach = slope = 0.0
        for layer in range(first, last + 1):
            ratio = speeds[layer] / fastest
            square = 1 + (1 - ratio * ratio) * tangent * tangent
            step = _thickness(edges, layer, upper, lower) * ratio / np.sqrt(square)
            reach, slope = reach + step * tangent, slope + step / square
        if distance - reach < 1e-4:
            break
        tangent += (distance - reach) / slope
    slowness = tangent / np.sqrt(1 + tangent * tangent) / fastest
    for layer in range(first, last + 1):
        vertical = np.sqrt(max(1 / speeds[layer] ** 2 - slowness**2, 0.0))
        time += _thickness(edges, layer, upper, lower) * vertical
    return time + slowness * distance, slowness


@njit(cache=True)
def _head(
    edges: FloatArray, speeds: FloatArray, under: int, distance: float, upper: float, lower: float
) -> float:
    """The time of the wave along the top of a layer, or infinity if there is none here."""
    time, reach = distance / speeds[under], 0.0
    for layer in range(under - 1, -1, -1):
        path = _thickness(edges, layer, upper, np.inf) + _thickness(edges, layer, lower, np.inf)
        if path > 0:
            if speeds[layer] >= speeds[under]:
                return np.inf
            vertical = np.sqrt(1 / speeds[layer] ** 2 - 1 / speeds[under] ** 2)
            time, reach = time + path * vertical, reach + path / (vertical * speeds[under])
            if reach > distance:
                return np.inf
    return float(time)


@njit(cache=True)
def _trace(
    edges: FloatArray,
    both: FloatArray,
    wave: IntArray,
    distance: FloatArray,
    source: FloatArray,
    receiver: FloatArray,
) -> FloatArray:
    traced = np.empty((3, len(wave)))
    for ray in range(len(wave)):
        speeds, upper = both[wave[ray]], min(source[ray], receiver[ray])
        lower = max(source[ray], receiver[ray], upper + 1e-6)
        time, slowness = _direct(edges, speeds, distance[ray], upper, lower)
        sign, source_layer = 1 if source[ray] > receiver[ray] else -1, 0
        for under in range(1, len(speeds)):
            if edges[under] < source[ray]:
                source_layer = under
            elif edges[under] > lower + distance[ray]:
                break
            elif edges[under] >= lower:
                head = _head(edges, speeds, under, distance[ray], upper, lower)
                if head < time:
                    time, slowness, sign = head, 1 / speeds[under], -1
        traced[0, ray], traced[1, ray] = time, slowness
        traced[2, ray] = sign * np.sqrt(max(1 / speeds[source_layer] ** 2 - slowness**2, 0.0))
    return traced
