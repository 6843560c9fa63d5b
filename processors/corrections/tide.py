"""The harmonic tide, with nodal corrections and inference of lines that a span cannot resolve.

    tide(t) = Σ f(t) · A · cos(V(t) + u(t) − g)

V is a line's astronomical argument at Greenwich, f and u are its nodal corrections, and the
amplitude A and phase lag g are fitted. Equilibrium amplitudes are Cartwright and Tayler's (1971).
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from zencho.core.arrays import FloatArray
from zencho.core.hours import Hours
from zencho.observations.series.hourly import AGE_TICKS, AgeArray

RAYLEIGH = 0.9
"""Two lines are told apart when they drift this many cycles apart within the span."""
_SOLAR_PAIRS_HOURS = 183 * 24
"""P1 and K2 are inferred under half a year, with no such allowance."""
_BLOCK_HOURS = 720
_J2000_HOUR = 262_980
# Mean longitudes of the Moon, the Sun, the lunar perigee, the lunar node and the perihelion.
_AT_J2000_DEG = np.array([218.3165, 280.4665, 83.3532, 125.0445, 282.9373])
_DEG_PER_HOUR = np.array([481267.8812, 36000.7698, 4069.0137, -1934.1363, 1.7195]) / (36525 * 24)

_Satellites = tuple[tuple[int, int, float], ...]
"""Multiples of the perigee's and the node's longitude, and amplitude as a share of the line's."""
_AS_M2: _Satellites = ((0, 1, -0.0373),)
_AS_O1: _Satellites = ((0, 1, 0.1886), (0, 2, -0.0058))
_K1: _Satellites = ((0, -1, 0.1356), (0, 1, -0.0198), (0, -2, -0.0029))
_K2: _Satellites = ((0, -1, 0.2980), (0, 1, -0.0128), (0, -2, 0.0324))
_J1: _Satellites = ((0, -1, 0.1980), (0, 1, -0.0291))
_NO1: _Satellites = (*_J1, (-2, 0, 0.3596), (-2, 1, 0.0665))
_OO1: _Satellites = ((0, -1, 0.6398), (0, -2, 0.1342), (-2, 0, 0.1497), (-2, -1, 0.0296))
_L2: _Satellites = (*_AS_M2, (2, 0, -0.2505), (2, -1, -0.1102), (2, -2, -0.0156))


@dataclass(frozen=True)
class Line:
    name: str
    doodson: tuple[int, int, int, int, int]
    """Multiples of lunar time and of the longitudes of Moon, Sun, perigee and perihelion."""
    phase_deg: float
    equilibrium_m: float
    """Zero for a line that the weather or shallow water makes, which cannot be inferred."""
    satellites: _Satellites = ()

    @property
    def species(self) -> int:
        return self.doodson[0]

    @property
    def multiples(self) -> FloatArray:
        """Of the five mean longitudes, with lunar time written as solar time + Sun − Moon."""
        lunar, moon, sun, perigee, perihelion = self.doodson
        return np.array([moon - lunar, sun + lunar, perigee, 0.0, perihelion])

    @property
    def cycles_per_hour(self) -> float:
        return self.species / 24 + float(self.multiples @ _DEG_PER_HOUR) / 360


LINES = (
    Line("M2", (2, 0, 0, 0, 0), 0, 0.63192, _AS_M2),
    Line("K1", (1, 1, 0, 0, 0), 90, 0.36878, _K1),
    Line("S2", (2, 2, -2, 0, 0), 0, 0.29400),
    Line("O1", (1, -1, 0, 0, 0), -90, 0.26221, _AS_O1),
    Line("P1", (1, 1, -2, 0, 0), -90, 0.12203),
    Line("N2", (2, -1, 0, 1, 0), 0, 0.12099, _AS_M2),
    Line("K2", (2, 2, 0, 0, 0), 0, 0.07996, _K2),
    Line("Q1", (1, -2, 0, 1, 0), -90, 0.05020, _AS_O1),
    Line("NU2", (2, -1, 2, -1, 0), 0, 0.02298, _AS_M2),
    Line("J1", (1, 2, 0, -1, 0), 90, 0.02062, _J1),
    Line("NO1", (1, 0, 0, 1, 0), 90, 0.02062, _NO1),
    Line("MU2", (2, -2, 2, 0, 0), 0, 0.01932, _AS_M2),
    Line("L2", (2, 1, 0, -1, 0), 180, 0.01786, _L2),
    Line("T2", (2, 2, -3, 0, 1), 0, 0.01720),
    Line("2N2", (2, -2, 0, 2, 0), 0, 0.01601, _AS_M2),
    Line("OO1", (1, 3, 0, 0, 0), 90, 0.01129, _OO1),
    Line("RHO1", (1, -2, 2, -1, 0), -90, 0.00953, _AS_O1),
    Line("SIG1", (1, -3, 2, 0, 0), -90, 0.00802, _AS_O1),
    Line("M3", (3, 0, 0, 0, 0), 180, 0.00765, ((0, 1, -0.0564),)),
    Line("PI1", (1, 1, -3, 0, 1), -90, 0.00714),
    Line("2Q1", (1, -3, 0, 2, 0), -90, 0.00664, _AS_O1),
    Line("S1", (1, 1, -1, 0, 0), 180, 0.0),
    Line("M4", (4, 0, 0, 0, 0), 0, 0.0, ((0, 1, -0.0746),)),
)
"""Largest first, which is the order in which they claim a frequency."""
_FREQUENCY = np.array([line.cycles_per_hour for line in LINES])
_SPECIES = np.array([line.species for line in LINES])
_SIZE = np.array([line.equilibrium_m for line in LINES])
TURN_BACK = np.exp(-2j * np.pi * np.outer(np.arange(AGE_TICKS + 1) / AGE_TICKS, _FREQUENCY))
"""Ages × lines: the factor that takes a line's wave back by that age."""


def tidal_waves(hours: Hours, age: AgeArray | None = None) -> FloatArray:
    """Hours × (2 · lines): f·cos(V + u) and f·sin(V + u) of each line in turn.

    They are those of `age` before each hour, when its samples were taken. The tide moves by up to
    half its amplitude in an hour, so at the edge of an outage the hour's end or middle will not do.
    """
    first, last = hours.first // _BLOCK_HOURS, hours.last // _BLOCK_HOURS
    blocks = [_block(number) for number in range(first, last + 1)]
    waves = blocks[0] if first == last else np.concatenate(blocks)
    waves = waves[hours.first - first * _BLOCK_HOURS :][: len(hours)]
    if age is None or not age.any():
        return waves
    # In real numbers, since NumPy rounds a complex product otherwise in a long array.
    cos, sin, turned = TURN_BACK.real[age], TURN_BACK.imag[age], np.empty(waves.shape)
    turned[:, ::2] = waves[:, ::2] * cos - waves[:, 1::2] * sin
    turned[:, 1::2] = waves[:, ::2] * sin + waves[:, 1::2] * cos
    return turned


@lru_cache(maxsize=160)
def _block(number: int) -> FloatArray:
    hour = np.arange(number * _BLOCK_HOURS, (number + 1) * _BLOCK_HOURS)
    longitudes = np.radians(_AT_J2000_DEG + np.outer(hour - _J2000_HOUR, _DEG_PER_HOUR))
    perigee, node = longitudes[:, 2], longitudes[:, 3]
    solar_time = 2 * np.pi * (hour % 24) / 24
    waves = np.empty((_BLOCK_HOURS, len(LINES)), np.complex128)
    for column, line in enumerate(LINES):
        argument = line.species * solar_time + longitudes @ line.multiples
        nodal = 1 + sum(r * np.exp(1j * (p * perigee + n * node)) for p, n, r in line.satellites)
        waves[:, column] = nodal * np.exp(1j * (argument + np.radians(line.phase_deg)))
    waves.flags.writeable = False
    return waves.view(np.float64)


@lru_cache
def resolved_lines(span_hours: float, step_hours: int) -> list[int]:
    """The rows of `LINES` that samples of this step can tell apart within the span.

    Slow samples fold the lines onto others: read daily, M2 and O1 both take about two weeks, and
    S2 stands still. Lines of two species that fold together are both left out, since neither can
    be inferred from the other.
    """
    folded = np.abs(_FREQUENCY - np.round(_FREQUENCY * step_hours) / step_hours)
    least = RAYLEIGH / span_hours
    kept: list[int] = []
    for row, line in enumerate(LINES):
        close = np.abs(folded - folded[row]) < least
        rivals = close & (line.species != _SPECIES) & (line.equilibrium_m / 3 < _SIZE)
        clear = least <= folded[row] <= (1 / step_hours - least) / 2
        waits = line.name in ("P1", "K2") and span_hours < _SOLAR_PAIRS_HOURS
        if clear and not (waits or close[kept].any() or rivals.any()):
            kept.append(row)
    return kept


def inference(resolved: list[int]) -> FloatArray:
    """(2 · lines) × (2 · resolved): turns the fitted cosines and sines into those of every line.

    A line that is not resolved answers its forcing as the nearest resolved line of its species
    does: with the same phase lag, and an amplitude in the ratio of their equilibrium amplitudes.
    """
    shares = np.zeros((len(LINES), len(resolved)))
    for row, line in enumerate(LINES):
        if row in resolved:
            shares[row, resolved.index(row)] = 1.0
            continue
        # A small neighbour's noise would be magnified, so a line follows only a larger one.
        kin = [k for k in resolved if _SPECIES[k] == line.species and _SIZE[k] > _SIZE[row]]
        if kin:
            nearest = kin[np.abs(_FREQUENCY[kin] - _FREQUENCY[row]).argmin()]
            shares[row, resolved.index(nearest)] = _SIZE[row] / _SIZE[nearest]
    return np.kron(shares, np.eye(2)).astype(np.float64)
