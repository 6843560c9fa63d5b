"""Which pressure, geomagnetic, temperature and rain channels a channel is corrected with."""

from collections.abc import Sequence
from math import asin, cos, radians, sin, sqrt

import numpy as np

from zencho.core.arrays import FloatArray, IntArray
from zencho.observations.channels import Channel

BACKUP_REACH_KM = 100.0
"""Weather from further away is a poor stand-in, so such a backup has to be named."""
BACKUP_COUNT = 2
_EARTH_RADIUS_KM = 6371.0

Chain = tuple[str, ...]
"""The channels that measure one quantity: the usual one, then its backups."""


def distance_km(start: Channel, end: Channel) -> float:
    north, east = radians(end.latitude - start.latitude), radians(end.longitude - start.longitude)
    shrink = cos(radians(start.latitude)) * cos(radians(end.latitude))
    half_chord = sqrt(sin(north / 2) ** 2 + shrink * sin(east / 2) ** 2)
    return 2 * _EARTH_RADIUS_KM * asin(min(1.0, half_chord))


def choose_references(
    channel: Channel, candidates: Sequence[Channel], named: Sequence[str]
) -> tuple[Chain, ...]:
    """One chain from `candidates`, which are of one kind; for geomagnetic, one a component."""
    others = {other.id: other for other in candidates if other.id != channel.id}
    if named:
        ranked = spare = [others[name] for name in dict.fromkeys(named) if name in others]
    else:
        away = {name: distance_km(channel, other) for name, other in others.items()}
        ranked = sorted(
            others.values(), key=lambda other: (other.station != channel.station, away[other.id])
        )
        spare = [other for other in ranked if away[other.id] <= BACKUP_REACH_KM]
    if not ranked:
        return ()
    usual, vector = ranked[:1], ranked[0].kind == "geomagnetic"
    if vector:
        usual = [other for other in ranked if other.station == ranked[0].station]
    spare = [other for other in spare if other not in usual]
    chains = []
    for first in usual:
        backups = [other.id for other in spare if not vector or _parallel(first, other, usual)]
        chains.append((first.id, *(backups if named else backups[:BACKUP_COUNT])))
    return tuple(chains)


def _parallel(component: Channel, other: Channel, components: Sequence[Channel]) -> bool:
    """Whether `other` points the way of this component, and of this one alone."""
    alike = [axis for axis in components if (axis.azimuth, axis.dip) == (other.azimuth, other.dip)]
    return alike == [component]


def sensors_of(chains: Sequence[Chain]) -> tuple[list[str], IntArray]:
    """The channels in these chains, and each chain as a row of places in that list.

    A short chain is filled out with its last sensor, which changes nothing. None may be empty.
    """
    places: dict[str, int] = {}
    width = max(map(len, chains), default=1)
    filled = (chain + chain[-1:] * (width - len(chain)) for chain in chains)
    members = [[places.setdefault(name, len(places)) for name in chain] for chain in filled]
    return list(places), np.array(members, np.int64).reshape(-1, width)


def first_known(values: FloatArray, members: IntArray) -> FloatArray:
    """Hours × chains, from the hours × sensors of `sensors_of`: the first value that is known."""
    chosen = values.take(members[:, 0], axis=1)
    for backups in members.T[1:]:
        if (gaps := np.isnan(chosen)).any():
            chosen = np.where(gaps, values.take(backups, axis=1), chosen)
    return chosen
