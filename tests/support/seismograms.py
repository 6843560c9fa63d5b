"""A made-up network in a half-space, with straight rays: nothing of the locator's is used."""

from dataclasses import dataclass
from datetime import UTC

import numpy as np
from pyproj import Geod

from zencho.core.options import parse_instant

VP, VS = 6.0, 3.5
COUNTS_PER_M_S = 1e9
START_US = parse_instant("2024-03-01T00:00", UTC)
CENTRE = 139.5, 35.5
_EARTH = Geod(ellps="WGS84")


def place(east_km, north_km):
    """Longitude and latitude."""
    turn = np.degrees(np.arctan2(east_km, north_km))
    return _EARTH.fwd(*CENTRE, turn, 1000 * np.hypot(east_km, north_km))[:2]


def km_from(event, latitude, longitude):
    return _EARTH.inv(event["longitude"], event["latitude"], longitude, latitude)[2] / 1000


def seconds(text, since_us=START_US):
    return (parse_instant(text, UTC) - since_us) / 1e6


@dataclass(frozen=True)
class Quake:
    """A thrust that strikes north, with a Brune pulse. It is `at_s` after the start."""

    at_s: float
    east_km: float = 2.0
    north_km: float = -3.0
    depth_km: float = 9.0
    mw: float = 2.5

    def miss_km(self, event):
        return km_from(event, *place(self.east_km, self.north_km)[::-1])


class Network:
    def __init__(self, count=8, radius_km=25.0, rate_hz=100.0, noise=20.0, seed=0):
        steps = np.arange(count)
        self.places = radius_km * np.sqrt((steps + 0.5) / count) * np.exp(2.4j * steps)
        self.codes = [f"S{number:02}" for number in steps]
        self.rate_hz, self.noise, self.seed = rate_hz, noise, seed

    def describe(self, folder):
        """Writes stations.xml, stations.csv and model.csv."""
        from obspy.core import inventory as xml

        gain = xml.InstrumentSensitivity(COUNTS_PER_M_S, 5, "M/S", "COUNTS")
        sites, lines = [], ["station,latitude,longitude,elevation_m"]
        for code, at in zip(self.codes, self.places, strict=True):
            where = (*place(at.real, at.imag)[::-1], 0)
            response = xml.Response(instrument_sensitivity=gain)
            channels = [
                xml.Channel(f"HH{axis}", "", *where, 0, response=response) for axis in "ZNE"
            ]
            sites.append(xml.Station(code, *where, channels=channels))
            lines.append(",".join(map(str, (code, *where))))
        xml.Inventory([xml.Network("XX", sites)]).write(str(folder / "stations.xml"), "STATIONXML")
        (folder / "stations.csv").write_text("\n".join(lines) + "\n")
        (folder / "model.csv").write_text(f"top_km,vp,vs\n0,{VP},{VS}\n")

    def record(self, quakes, length_s, start_s=0):
        """Counts by station, component (up, north, east) and sample."""
        rng = np.random.default_rng([self.seed, abs(round(start_s))])
        shape = len(self.codes), 3, round(length_s * self.rate_hz)
        counts = 5000 + self.noise * rng.standard_normal(shape, np.float32)
        for quake in (quake for quake in quakes if start_s - 200 < quake.at_s < start_s + length_s):
            first = int((quake.at_s - start_s) * self.rate_hz)
            late_s = quake.at_s - start_s - first / self.rate_hz
            for number, samples in enumerate(counts):
                shaking = self._shaking(quake, number, late_s)[:, max(-first, 0) :]
                part = samples[:, max(first, 0) :][:, : shaking.shape[1]]
                part += shaking[:, : part.shape[1]]
        return counts

    def _shaking(self, quake, number, late_s):
        rng = np.random.default_rng([self.seed, number, round(quake.at_s * 100)])
        away = self.places[number] - complex(quake.east_km, quake.north_km)
        ray = np.array([quake.depth_km, away.imag, away.real])
        km = np.linalg.norm(ray)
        ray /= km
        moment = 10 ** (1.5 * quake.mw + 9.1)
        corner_hz = 0.3724 * 1000 * VS * (16 / 7 * 3e6 / moment) ** (1 / 3)
        pull = ray * [1, 0, -1]
        patterns = {VP: ray * (ray @ pull), VS: pull - ray * (ray @ pull)}
        times = np.arange(round(200 * self.rate_hz)) / self.rate_hz - late_s
        motion = np.zeros((3, len(times)))
        for speed, pattern in patterns.items():
            level = 2 * moment / (4 * np.pi * 2700 * (1000 * speed) ** 3 * 1000 * km)
            since = np.maximum(times - km / speed, 0)
            turn = 2 * np.pi * corner_hz
            pulse = level * turn**2 * since * np.exp(-turn * since)
            velocity = np.diff(pulse, prepend=0) * self.rate_hz
            scattered = (since > 0.05) * np.exp(-since / (2 + km / 10)) * np.abs(velocity).max()
            motion += pattern[:, None] * velocity + 0.03 * scattered * rng.normal(size=motion.shape)
        return COUNTS_PER_M_S * motion

    def stream(self, counts, start_s=0):
        """NaN is a gap."""
        import obspy

        start = obspy.UTCDateTime(ns=1000 * START_US) + start_s
        head = {"network": "XX", "sampling_rate": self.rate_hz, "starttime": start}
        traces = obspy.Stream()
        for code, components in zip(self.codes, counts, strict=True):
            for letter, samples in zip("ZNE", components, strict=True):
                whole = np.nan_to_num(samples).round().clip(-(2**28), 2**28 - 1).astype(np.int32)
                data = np.ma.array(whole, mask=np.isnan(samples))
                trace = obspy.Trace(data, head | {"station": code, "channel": f"HH{letter}"})
                traces += trace.split()
        return traces

    def write(self, path, counts, start_s=0):
        path.parent.mkdir(parents=True, exist_ok=True)
        self.stream(counts, start_s).write(str(path), "MSEED", reclen=512)
        return path
