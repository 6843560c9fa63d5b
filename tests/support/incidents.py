"""Small projects with one planted incident, for reports and bulletins."""

import numpy as np
import yaml

START = np.datetime64("2024-01-01T00:00:00")
HOURS = 14 * 24
ONSET = 10 * 24
"""2024-01-11T00:00Z."""
HOSTILE = "</script><img onerror=alert(1) src=x> *a* [b](c) | `d` _e_"
LADDER = [
    {"level": "advisory", "when": "index.hours >= 1"},
    {"level": "warning", "when": "index.hours >= 2", "confirm": True},
]


def time(hour):
    return f"{START + np.timedelta64(round(hour * 3600), 's')}Z"


def box(region, west, **more):
    corners = [[west, 35], [west + 1, 35], [west + 1, 36], [west, 36]]
    return {"id": region, "polygon": corners, "depth": [0, 30]} | more


def save(folder, **settings):
    (folder / "zencho.yaml").write_text(yaml.safe_dump({"escalation": LADDER} | settings))
    return folder


def swarm():
    """Hour, magnitude and degrees east of the region's middle: 30 events within three hours."""
    return [(ONSET + 0.05 + step / 10, 2 + step % 6 / 10, 0) for step in range(30)]


def quake_project(folder, events=None, west=139, name="Bay", weight=1, **more):
    """A rule on 10 events in 6 h. A distant event every hour keeps the catalogue alive."""
    rows = [(hour + 0.5, 1, -5) for hour in range(HOURS)] + (events or swarm())
    lines = [
        f"{time(hour)},35.5,{(west + 0.5 + east + 180) % 360 - 180:.3f},10,{size:.1f}"
        for hour, size, east in sorted(rows)
    ]
    header = "time,latitude,longitude,depth_km,magnitude"
    (folder / "events.csv").write_text("\n".join([header, *lines]))
    rule = {"id": "busy", "title": "Busy", "title_ja": "活発", "when": "quakes.count >= 10"}
    settings = {
        "regions": [box("bay", west, name=name), box("next", west + 1, name="Next door")],
        "catalog": "events.csv",
        "parameters": {"quakes": {"processor": "activity", "mc": 1, "window": "6h"}},
        "rules": [rule | {"index": "hours", "weight": weight, "regions": ["bay"]}],
    }
    return save(folder, **settings | more)


def tilt_project(folder, moving=("A",), rain_mm=0, flagged=False, lost=(), when=None):
    """Two tiltmeters and a gauge. Those `moving` read 9 at the onset, for one hour."""
    table = ["channel,station,kind,unit,latitude,longitude", "R.rain,R,rain,mm,35.5,139.5"]
    table += [f"{name}.n,{name},tilt,urad,35.5,139.{n}" for n, name in enumerate("AB", 3)]
    rows = ["time,channel,value,flag"]
    for hour in range(HOURS):
        if ("R", hour) not in lost:
            rows.append(f"{time(hour)},R.rain,{rain_mm * (hour == ONSET - 5)},")
        for name in (station for station in "AB" if (station, hour) not in lost):
            value = 9 if name in moving and hour == ONSET else hour % 7 / 10
            flag = "1" if flagged and hour == ONSET - 3 else ""
            rows.append(f"{time(hour)},{name}.n,{value},{flag}")
    (folder / "channels.csv").write_text("\n".join(table))
    (folder / "series.csv").write_text("\n".join(rows))
    return save(
        folder,
        regions=[box("bay", 139)],
        channels="channels.csv",
        series="series.csv",
        parameters={"tilt": {"processor": "series", "kind": "tilt"}},
        rules=[{"id": "tilted", "when": when or "stations(tilt.value > 5) >= 1", "index": "hours"}],
    )
