"""A small project to run live, and a clock that a test moves."""

import json
import os
import sqlite3
from contextlib import closing
from datetime import UTC
from types import SimpleNamespace

import numpy as np

from support.commands import zencho
from zencho.core.errors import unheard
from zencho.core.hours import HOUR_US, SECOND_US, format_hour
from zencho.core.options import parse_instant
from zencho.engine.assessing.observing import archived_inputs
from zencho.engine.live.following import running_project
from zencho.watch.log import Log
from zencho.watch.loop import Time, Watch

START = parse_instant("2024-03-01", UTC) // HOUR_US
EVENT_HEADER = "time,latitude,longitude,depth,magnitude\n"
SAMPLE_HEADER = "time,channel,value\n"
CHANNELS = """channel,station,kind,unit,latitude,longitude,azimuth
A,SA,tilt,urad,35.2,139.1,0
B,SB,tilt,urad,35.3,139.2,0
"""
REGIONS = """name: Test
regions:
  - {id: box, polygon: [[139, 35], [140, 35], [140, 36], [139, 36]], depth: [0, 50]}
"""
QUAKES = """catalog: [{path: events/*.csv, silent_after: never}]
parameters:
  quakes: {processor: activity, mc: 1.0, window: 6h, background: 2d}
rules:
  - {id: swarm, title: Many earthquakes, when: quakes.count >= 3, index: hours}
escalation:
  - {level: advisory, when: index.hours >= 1, hold: 2h}
"""
TILT = """channels: channels.csv
series: [{path: tilt/*.csv}]
parameters:
  tilt: {processor: series, kind: tilt}
rules:
  - {id: high, when: stations(tilt.value > 100) >= 1, for: 3h, index: hours, stale_after: 5h}
escalation:
  - {level: advisory, when: index.hours >= 1, hold: 2h}
"""


def at(hour, minutes=0):
    """The time so long after START, as a file or the command line has it."""
    return f"{np.datetime64(START + hour, 'h') + np.timedelta64(round(minutes * 60), 's')}Z"


def events(*times, magnitude=2.0):
    """Lines for events at these hours, or (hour, minute) pairs."""
    pairs = [time if isinstance(time, tuple) else (time, -30) for time in times]
    return "".join(f"{at(*pair)},35.5,139.5,10.0,{magnitude}\n" for pair in pairs)


def samples(hours, channels="AB", value=None):
    """Lines with a sample an hour, which never repeats by chance."""
    value = value or (lambda hour: 0)
    return "".join(
        f"{at(hour)},{name},{value(hour) + hour % 17 / 100:.2f}\n"
        for hour in hours
        for name in channels
    )


def write(path, text, mode="w"):
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open(mode, encoding="utf-8", newline="") as file:
        file.write(text)
    return path


def append(path, text):
    return write(path, text, "a")


def make_project(folder, body, channels=CHANNELS):
    write(folder / "zencho.yaml", REGIONS + body)
    write(folder / "channels.csv", channels)
    return folder


def run(folder, until, first=0, code=0):
    start = [] if (folder / ".zencho/heartbeat.json").exists() else ["--from", at(first)]
    return zencho(folder, "run", *start, "--until", at(until), code=code)


def stored_levels(folder):
    return zencho(folder, "export", "levels").out.replace("\r\n", "\n")


def replayed_levels(folder, last, *more, first=0):
    out = folder / "out"
    zencho(
        folder, "replay", "--from", at(first), "--to", at(last), "--out", out, "--no-reports", *more
    )
    return (out / "levels.csv").read_text(encoding="utf-8")


def changes(folder):
    """The stored changes of level, as (hours after START, level)."""
    return [
        (hour - START, level)
        for hour, level in query(folder, "SELECT hour, after FROM level_changes")
    ]


def query(folder, sql):
    with closing(sqlite3.connect(folder / ".zencho/store.sqlite")) as connection:
        return connection.execute(sql).fetchall()


def alarms(folder):
    return set(query(folder, "SELECT kind, subject FROM health_alarms WHERE ended_us IS NULL"))


def notices(folder):
    return [name for (name,) in query(folder, "SELECT id FROM notices")]


class Station:
    """A watch whose time a test sets."""

    def __init__(self, folder, hour, minutes=5, first=0):
        self.folder, self.lines = folder, []
        self.now_us = self.steady_us = (START + hour) * HOUR_US + minutes * 60 * SECOND_US
        time = Time(lambda: self.now_us, lambda: self.steady_us, lambda seconds: False)
        log = Log(lambda line: self.lines.append(json.loads(line)), time.now_us, as_json=True)
        project, refused = running_project(folder)
        self.watch = Watch(project, START + first, time, log, refused)
        self.watch.step()

    def go_to(self, hour, minutes=5):
        passed_us = (START + hour) * HOUR_US + round(minutes * 60) * SECOND_US - self.now_us
        self.now_us += passed_us
        self.steady_us += passed_us
        self.watch.step()

    def touch(self, path):
        os.utime(path, ns=(self.now_us * 1000,) * 2)

    def logged(self, event):
        return [line for line in self.lines if line["event"] == event]

    @property
    def heartbeat(self):
        return json.loads((self.folder / ".zencho/heartbeat.json").read_text())

    def has_stored(self, hour):
        return self.heartbeat["last_hour"] == format_hour(START + hour)


def archived(project, archive, cache, hour=0, **more):
    """The inputs that a run would have from this archive and cache."""
    holdings = SimpleNamespace(archive=archive, cache=cache)
    return archived_inputs(project, holdings, (), hour, unheard, **more)
