"""What each channel would record if a fault slipped."""

from collections.abc import Iterable, Sequence

import numpy as np

from zencho.core.arrays import FloatArray
from zencho.core.errors import ZenchoError
from zencho.observations.channels import Channel
from zencho.processors.slow_slip.faults import Faults

_EQUATOR_KM = 6378.137
_ECCENTRICITY_SQUARED = 6.69438e-3
# From metres of displacement, and metres a kilometre of its gradient.
_MM, _MICRORADIAN, _NANOSTRAIN = 1e3, 1e3, 1e6


class Response:
    """Predicts what channels record of faults, as faults × channels in nanostrain, µrad and mm.

    `network` holds the channels that say where the other end of a baseline is. Each fault lies in
    a half-space of its own, tangent to the Earth above its centre, and each sensor's azimuth is
    carried into that frame, so a network may be wide or cross 180°.
    """

    def __init__(self, channels: Sequence[Channel], network: Iterable[Channel] = ()) -> None:
        stations = {channel.station: channel for channel in (*network, *channels)}
        sites: dict[tuple[float, float, float], int] = {}
        sensing = [
            (column, sites.setdefault(_site(at), len(sites)), weights)
            for column, channel in enumerate(channels)
            for at, weights in _sensing(channel, stations)
        ]
        longitude, latitude, depth_m = np.array(list(sites)).reshape(-1, 3).T
        self._z_km = -np.maximum(depth_m, 0) / 1000
        self._position, self._east, self._north = _frame(longitude, latitude)
        self._sites = np.array([site for _, site, _ in sensing], dtype=np.int64)
        self._weights = np.array([weights for *_, weights in sensing]).reshape(-1, 12)
        self._starts = np.searchsorted([column for column, *_ in sensing], range(len(channels)))

    def __call__(self, faults: Faults) -> FloatArray:
        from zencho.processors.slow_slip.okada import okada

        origin, east, north = _frame(faults.longitude, faults.latitude)
        strike = np.radians(faults.strike)[:, None]
        along = np.sin(strike) * east + np.cos(strike) * north
        left = np.sin(strike) * north - np.cos(strike) * east
        chord = self._position - origin[:, None]
        x, y = np.einsum("fsk,fk->fs", chord, along), np.einsum("fsk,fk->fs", chord, left)
        # Projection shortens distances, and would bring the far side of the Earth near.
        stretch = (np.linalg.norm(chord, axis=-1) + 1e-9) / (np.hypot(x, y) + 1e-9)
        rake = np.radians(faults.rake)
        displacement, gradient = okada(
            x * stretch,
            y * stretch,
            self._z_km,
            depth=faults.depth_km[:, None],
            dip=faults.dip[:, None],
            length=faults.length_km[:, None],
            width=faults.width_km[:, None],
            strike_slip=(faults.slip_m * np.cos(rake))[:, None],
            dip_slip=(faults.slip_m * np.sin(rake))[:, None],
            opening=faults.opening_m[:, None],
        )
        east, north = self._east.T, self._north.T
        angle = np.arctan2(along @ north - left @ east, along @ east + left @ north)
        turn = np.zeros_like(gradient)
        turn[..., 0, 0] = turn[..., 1, 1] = np.cos(angle)
        turn[..., 1, 0] = np.sin(angle)
        turn[..., 0, 1], turn[..., 2, 2] = -turn[..., 1, 0], 1
        local = turn @ np.concatenate([displacement[..., None], gradient @ turn.mT], axis=-1)
        read = np.einsum("frk,rk->fr", local.reshape(*x.shape, 12)[:, self._sites], self._weights)
        return np.add.reduceat(read, self._starts, axis=1)


def _site(channel: Channel) -> tuple[float, float, float]:
    return channel.longitude, channel.latitude, channel.depth_m


def _frame(longitude: FloatArray, latitude: FloatArray) -> tuple[FloatArray, ...]:
    """Earth-centred position in km on WGS 84, and the unit vectors east and north there."""
    lon, lat = np.radians(longitude), np.radians(latitude)
    up = np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1)
    east = np.stack([-np.sin(lon), np.cos(lon), np.zeros_like(lon)], axis=-1)
    radius = _EQUATOR_KM / np.sqrt(1 - _ECCENTRICITY_SQUARED * up[..., 2:] ** 2)
    north = np.stack([-up[..., 2] * east[..., 1], up[..., 2] * east[..., 0], np.cos(lat)], axis=-1)
    return radius * up * [1, 1, 1 - _ECCENTRICITY_SQUARED], east, north


def _sensing(channel: Channel, stations: dict[str, Channel]) -> list[tuple[Channel, FloatArray]]:
    """Where a channel feels the ground, with its weights on [u | ∇u] in east, north and up."""
    if channel.kind == "distance":
        other = stations.get(channel.to_station or "")
        if other is None:
            raise ZenchoError(
                f'The baseline {channel.id} ends at "{channel.to_station or ""}", whose position '
                "is not known. Give that station a row in the channel table."
            )
        return [(channel, _lengthening(channel, other)), (other, _lengthening(other, channel))]
    weights = np.zeros((3, 4))
    match channel.kind:
        case "displacement":
            weights[:, 0] = _MM * _direction(channel, channel.dip)
        case "strain":
            axis = _direction(channel, channel.dip)
            weights[:, 1:] = _NANOSTRAIN * np.outer(axis, axis)
        case "areal_strain":
            weights[:, 1:] = _NANOSTRAIN * np.diag([1, 1, 0])
        case "volume_strain":
            weights[:, 1:] = _NANOSTRAIN * np.eye(3)
        case "tilt":
            weights[2, 1:] = -_MICRORADIAN * _direction(channel, 0)
        case _:
            raise ZenchoError(
                f"{channel.id} records {channel.kind}, which a fault model does not give. "
                "Use strain, tilt, displacement or distance channels."
            )
    return [(channel, weights)]


def _direction(channel: Channel, dip: float) -> FloatArray:
    if channel.azimuth is None and abs(dip) != 90:
        raise ZenchoError(
            f"{channel.id} has no azimuth, so its response to slip is not known. "
            "Give it one in the channel table."
        )
    azimuth, down = np.radians([channel.azimuth or 0.0, dip])
    return np.array([np.sin(azimuth) * np.cos(down), np.cos(azimuth) * np.cos(down), -np.sin(down)])


def _lengthening(end: Channel, other: Channel) -> FloatArray:
    """A baseline grows by as much as each end moves away from the other."""
    position, east, north = _frame(*np.array([_site(end), _site(other)]).T[:2])
    away = np.stack([east[0], north[0], np.cross(east[0], north[0])]) @ (position[0] - position[1])
    if not away.any():
        raise ZenchoError(f"The baseline from {end.station} to {other.station} has no length.")
    weights = np.zeros((3, 4))
    weights[:, 0] = _MM * away / np.linalg.norm(away)
    return weights
