"""A small project with something of everything, a server on it, and a browser to look with."""

import os
import shutil
import socket
import threading
from contextlib import contextmanager

import httpx
import numpy as np
import pytest
import uvicorn

from support.commands import zencho
from support.projects import REGIONS, swarm_project
from zencho.core.hours import HOUR_US, format_hour
from zencho.engine.live.heartbeat import Heartbeat, write_heartbeat
from zencho.server.application import application
from zencho.server.guard import Access

NASTY = '</script><img src=x onerror="window.ran=1">'
TOKEN = "a-token-for-the-tests"
SWARM = int(np.datetime64("2024-01-05T11", "h").astype(int))
"""The first of the two hours in which the west has a swarm."""
CHANNELS = """channel,station,kind,unit,latitude,longitude,azimuth
T.n,TILT,tilt,urad,0.7,0.7,0
R,GAUGE,rain,mm,0.2,0.2,
"""


def map_project(folder, **keys):
    """The west has a swarm, which proposes a watch. The far region never has any data.

    The tiltmeter steps at the swarm, and stops a day later. It rains 2 mm in every hour.
    """
    far = {"id": "far", "polygon": [[3, 0], [4, 0], [4, 1], [3, 1]], "depth": [70, 100]}
    swarm = {"id": "swarm", "title": f"A swarm {NASTY}", "title_ja": "群発地震", "index": "days"}
    swarm |= {"when": "quakes.count >= 10", "regions": ["west", "east"]}
    step = {"id": "step", "when": "stations(tilt.level >= 1) >= 1", "regions": ["far"]}
    settings = {
        "name": f"Test {NASTY}",
        "timezone": "Asia/Tokyo",
        "regions": [REGIONS[0] | {"name": f"West {NASTY}"}, REGIONS[1], far],
        "channels": "channels.csv",
        "series": [{"path": "series.csv", "stuck_after": "never"}],
        "parameters": {
            "quakes": {"processor": "activity", "mc": 1, "window": "2h", "background": "2d"},
            "tilt": {"processor": "difference", "kind": "tilt", "input": "raw", "lag": "1h"}
            | {"trend": 0, "thresholds": 5},
        },
        "rules": [swarm, step],
        "escalation": [
            {"level": "advisory", "when": "index.days >= 1", "hold": "6h"},
            {"level": "watch", "when": "index.days >= 1", "hold": "3h", "confirm": True},
        ],
    }
    swarm_project(folder, **settings | keys)
    hours = range(SWARM - 100, SWARM + 120)
    lines = [f"{format_hour(h)},T.n,{1e6 + h % 3 / 10 + 6 * (h >= SWARM)}" for h in hours[:125]]
    lines += [f"{format_hour(h)},R,2" for h in hours]
    (folder / "series.csv").write_text("\n".join(["time,channel,value", *lines]) + "\n")
    (folder / "channels.csv").write_text(CHANNELS)
    return folder


def replay(folder, *more):
    span = "--from", format_hour(SWARM - 48), "--to", format_hour(SWARM + 100)
    zencho(folder, "replay", *span, "--out", "out", *more)
    return folder / "out"


class Site:
    """A server of our own on loopback, and an engine and a clock that the test moves."""

    def __init__(self, folder):
        self.folder, self.now_us = folder, 0
        self.url = self.client = self.stop = None

    def run_until(self, hour):
        zencho(self.folder, "run", "--from", format_hour(SWARM - 48), "--until", format_hour(hour))
        self.beat(hour)

    def beat(self, hour, problem=""):
        self.now_us = hour * HOUR_US + HOUR_US // 10
        write_heartbeat(self.folder, Heartbeat(self.now_us, hour, not problem, 60, problem))

    def decide(self, **body):
        headers = {"Authorization": f"Bearer {TOKEN}"}
        return self.client.post("/api/decisions", json={"by": "Sato"} | body, headers=headers)

    @contextmanager
    def serving(self, **access):
        served = application(self.folder, Access(TOKEN, **access), lambda: self.now_us)
        server = uvicorn.Server(uvicorn.Config(served, log_level="error", ws="none"))
        with socket.create_server(("127.0.0.1", 0)) as listener:
            self.url = f"http://127.0.0.1:{listener.getsockname()[1]}"
            thread = threading.Thread(target=server.run, args=([listener],))
            thread.start()

            def stop():
                server.should_exit = True
                thread.join()

            self.stop = stop
            try:
                with httpx.Client(base_url=self.url, trust_env=False, timeout=60) as self.client:
                    yield self
            finally:
                stop()


def chromium_path():
    names = ("chromium", "chromium-browser", "google-chrome")
    return next(filter(None, map(shutil.which, names)), None)


@contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    if chromium_path() is None:
        give_up = pytest.fail if os.environ.get("ZENCHO_NEEDS_BROWSER") else pytest.skip
        give_up('no Chromium on the PATH. On Debian, "apt-get install chromium" installs it.')
    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=chromium_path()) as browser,
    ):
        yield browser


@contextmanager
def watched_page(browser, url, *, may_log=None, **options):
    """It fails on any error in the console, and on any request for something of another origin."""
    context = browser.new_context(**{"viewport": {"width": 1300, "height": 850}} | options)
    page, wrong = context.new_page(), []
    page.set_default_timeout(30_000)
    origins = (
        "data:",
        "file://" if url.startswith("file:") else "/".join(url.split("/")[:3]) + "/",
    )

    def logged(message):
        if message.type == "error" and not (may_log and may_log in message.text):
            wrong.append(message.text)

    page.on("console", logged)
    page.on("pageerror", lambda error: wrong.append(error.stack))
    page.on("request", lambda asked: asked.url.startswith(origins) or wrong.append(asked.url))
    try:
        page.goto(url)
        yield page
        assert page.evaluate("window.ran") is None
    finally:
        context.close()
    assert wrong == []


def settled(page):
    """Waits until all that the view asks for has been loaded and drawn."""
    page.wait_for_selector("body[aria-busy]", state="attached")
    page.evaluate(
        """async () => {
          do for (let i = 0; i < 3; i++) await new Promise(requestAnimationFrame);
          while (document.body.ariaBusy === "true");
        }"""
    )
    return page
