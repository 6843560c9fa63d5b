"""Simulated GNSS networks. Offsets come from the full Okada solution, not from the fit's own."""

import numpy as np

from zencho.core.hours import SECOND_US, to_datetime
from zencho.observations.channels import Channel
from zencho.observations.positions.offsets import Offsets
from zencho.observations.positions.track import PositionTrack
from zencho.processors.gnss.source import Shock
from zencho.processors.slow_slip.faults import Faults, magnitude
from zencho.processors.slow_slip.response import Response
from zencho.regions.coordinates import distance_km, from_local

ORIGIN_US = 1_717_236_000 * SECOND_US + 20 * 60 * SECOND_US  # 2024-06-01T10:20:00Z
SOURCE = Shock(39.0, 140.9, 8.0, 7.0)
THRUST = Faults.of(
    longitude=140.93,
    latitude=39.03,
    depth_km=7,
    strike=200,
    dip=40,
    rake=85,
    length_km=36,
    width_km=16,
    slip_m=2.5,
)
NOISE_M = np.array([0.004, 0.004, 0.01])


def mw_of(faults):
    return float(magnitude(faults.moment(30).sum()))


def network(count=40, reach_km=70, seed=0, around=SOURCE):
    east, north = np.random.default_rng(seed).uniform(-reach_km, reach_km, (2, count))
    return from_local(east, north, around.longitude, around.latitude)


def displacements_m(faults, longitude, latitude):
    channels = [
        Channel(f"{n}.{azimuth}{dip}", str(n), "displacement", lat, lon, azimuth=azimuth, dip=dip)
        for n, (lon, lat) in enumerate(zip(longitude, latitude, strict=True))
        for azimuth, dip in ((90, 0), (0, 0), (0, -90))
    ]
    return Response(channels)(faults).sum(axis=0).reshape(-1, 3) / 1000


def offsets_of(faults=THRUST, places=None, seed=0):
    longitude, latitude = places or network(seed=seed)
    count = len(longitude)
    moved = np.random.default_rng(seed + 1).normal(0, NOISE_M, (count, 3))
    if faults:
        moved += displacements_m(faults, longitude, latitude)
    names = np.array([f"{n:04d}" for n in range(count)], object)
    errors, fixed = np.tile(NOISE_M, (count, 1)), np.full((count, 2), np.nan)
    return Offsets(names, longitude, latitude, moved, errors, fixed, np.zeros((count, 3)))


def tracks_of(faults=THRUST, places=None, origin_us=ORIGIN_US, seconds=(-140, 300)):
    """Each station moves in two seconds, as the S wave reaches it."""
    offsets, random = offsets_of(faults, places or network(24, 50)), np.random.default_rng(7)
    time = np.arange(*seconds)
    away_km = distance_km(SOURCE.longitude, SOURCE.latitude, offsets.longitude, offsets.latitude)
    return [
        PositionTrack(
            offsets.station[row],
            origin_us + time * SECOND_US,
            np.outer(np.clip((time - away_km[row] / 3.5) / 2, 0, 1), offsets.offset_m[row])
            + random.normal(0, NOISE_M, (len(time), 3)),
            float(offsets.latitude[row]),
            float(offsets.longitude[row]),
        )
        for row in range(len(offsets))
    ]


def write_offsets(path, offsets):
    rows = zip(
        offsets.station, offsets.latitude, offsets.longitude, *offsets.offset_m.T, strict=True
    )
    lines = ["station,latitude,longitude,east_m,north_m,up_m"]
    path.write_text("\n".join(lines + [",".join(map(str, row)) for row in rows]) + "\n")
    return path


def write_tracks(path, tracks, until_us=2**62):
    lines = ["time,station,latitude,longitude,east_m,north_m,up_m"]
    for track in tracks:
        part = track.between(0, until_us)
        lines += [
            f"{to_datetime(time):%Y-%m-%dT%H:%M:%SZ},{track.station},{track.latitude:.6f},"
            f"{track.longitude:.6f},{east:.4f},{north:.4f},{up:.4f}"
            for time, (east, north, up) in zip(part.time_us, part.moved_m.tolist(), strict=True)
        ]
    path.parent.mkdir(exist_ok=True)
    path.write_text("\n".join(lines) + "\n")
    return path
