"""Kills runs at random moments, beside a twin project that is left in peace."""

import multiprocessing
import os
import random
import time
from dataclasses import dataclass
from multiprocessing import forkserver
from pathlib import Path
from unittest.mock import patch

from support.live import (
    EVENT_HEADER,
    SAMPLE_HEADER,
    append,
    at,
    events,
    make_project,
    query,
    samples,
    write,
)
from support.notifying import Web

HOURS_A_RUN = 3
PROJECT = """catalog: [{path: events.csv, silent_after: never}]
channels: channels.csv
series: [tilt/*.csv]
parameters:
  quakes: {processor: activity, mc: 1.0, window: 3h, background: 2d}
  tilt: {processor: series, kind: tilt}
rules:
  - {id: swarm, when: quakes.count >= 3, keep: 2h, index: hours}
  - {id: high, when: stations(tilt.value > 100) >= 1, for: 2h, index: hours}
escalation:
  - {level: advisory, when: index.hours >= 1, hold: 2h}
  - {level: watch, when: index.hours >= 2}
notify: {routes: [{name: duty, url: "json://HOST", kinds: level}]}
"""


@dataclass(frozen=True)
class Trial:
    runs: int
    changes: int
    same_history: bool
    lost: int
    repeated: int
    """Messages that a server took just before the kill, and so got again with the same id."""


def _run(folder, until, ready):
    from zencho import cli
    from zencho.watch import jobs

    del jobs.AFTER["reports"]  # Or most kills would fall in the drawing of figures.
    os.environ["NO_PROXY"] = "127.0.0.1"
    for descriptor in (1, 2):
        os.dup2(os.open(os.devnull, os.O_WRONLY), descriptor)
    ready.send(None)
    cli.zencho(["--project", str(folder), "run", "--from", at(0), "--until", at(until)])


def _timed_run(context, folder, until, kill_after_s=None):
    """How long it took, or None if it was killed."""
    heard, ready = context.Pipe(duplex=False)
    process = context.Process(target=_run, args=(folder, until, ready))
    process.start()
    ready.close()
    heard.recv()
    start = time.monotonic()
    process.join(kill_after_s)
    process.kill()
    process.join()
    assert process.exitcode in (0, -9)
    return None if process.exitcode else time.monotonic() - start


def kill_runs(root, kills, seed=0):
    context, chance = multiprocessing.get_context("forkserver"), random.Random(seed)
    context.set_forkserver_preload(["support.warmed"])
    with patch.dict(os.environ, PYTHONPATH=str(Path(__file__).parents[1])):
        forkserver.ensure_running()
    with Web() as web:
        twins = [
            make_project(root / name, PROJECT.replace("HOST", f"{web.host}/{name}"))
            for name in ("calm", "killed")
        ]
        for folder in twins:
            write(folder / "events.csv", EVENT_HEADER + events(-99))
        calm, killed = twins
        runs = done = 0
        while done < kills or runs < 4:
            hours = range(runs * HOURS_A_RUN, (runs + 1) * HOURS_A_RUN)
            quakes = events(*[hour for hour in hours for _ in range(chance.choice([0, 0, 0, 3]))])
            tilt = samples(hours, value=lambda hour: 200 * (hour % 11 < 4))
            for folder in twins:
                append(folder / "events.csv", quakes)
                path = folder / f"tilt/{runs // 8}.csv"
                append(path, SAMPLE_HEADER * (not path.exists()) + tilt)
            seconds = _timed_run(context, calm, hours[-1])
            done += _timed_run(context, killed, hours[-1], chance.uniform(0, seconds)) is None
            runs += 1
        _timed_run(context, killed, hours[-1])
        ids = [name for (name,) in query(calm, "SELECT id FROM outbox")]
        deliveries = [sum(name in post["message"] for post in web.to("killed")) for name in ids]
    tables = "SELECT * FROM spans ORDER BY 1, 2, 3", "SELECT * FROM level_changes"
    same = all(query(calm, table) == query(killed, table) for table in tables)
    return Trial(runs, len(ids), same, deliveries.count(0), sum(count > 1 for count in deliveries))
