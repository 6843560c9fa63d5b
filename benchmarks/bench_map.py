"""The map on the JMA catalogue: 63 regions, 15 months and 327,215 events.

How soon the page is usable, from disk and from the server; how long a step of the slider takes at
the busiest time; and how long the hourly run takes with 20 readers, beside the same with none.
"""

import random
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import contextmanager
from pathlib import Path
from statistics import median

import httpx
from measuring import NO_DATA, command, figure, real, timed

from support.maps import chromium, chromium_path
from zencho.core.hours import Hours, format_hour
from zencho.engine.definition.project import load_project
from zencho.reports.map.export import write_map
from zencho.reports.map.packing import blocks
from zencho.workflows.findings import replayed

HOURS = Hours(466_752, 477_660)  # 2023-04-01T00Z to 2024-06-28T12Z
BUSIEST = "2024-01-25T00:00Z"  # The month after the Noto earthquake
READERS, CYCLES = 20, 3
NO_DELAY = 1.1
"""What passes for no delay: runs differ among themselves by about a tenth."""

USABLE = """() => new Promise((done, fail) => {
  setTimeout(() => fail(new Error("the levels never showed")), 60000);
  const look = () => document.querySelector("#list .row")
    && zencho.pieceAt("tracks", zencho.shownHour())
    ? requestAnimationFrame(() => done(performance.now())) : setTimeout(look, 20);
  look();
})"""
STEPS = """async () => {
  const [slider, times] = [document.getElementById("slider"), []];
  for (let step = 0; step < 60; step++) {
    const start = performance.now();
    slider.stepUp();
    slider.dispatchEvent(new Event("input"));
    await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
    times.push(performance.now() - start);
  }
  return times.sort((a, b) => a - b);
}"""


def loaded_s(page):
    page.wait_for_selector("body[aria-busy=false]", timeout=120_000)
    return page.evaluate("performance.now()") / 1000


def opening(browser, url):
    """Seconds until the levels show, and until everything does."""
    with browser.new_page() as page:
        page.goto(url, wait_until="commit")
        return page.evaluate(USABLE) / 1000, loaded_s(page)


def stepping(browser, url):
    """The median and the 95th percentile, from the input to after the frame, in ms."""
    with browser.new_page(viewport={"width": 1600, "height": 900}) as page:
        page.goto(url)
        loaded_s(page)
        times = page.evaluate(STEPS)
    return median(times), times[round(0.95 * len(times))]


def run(folder, until):
    span = "--from", format_hour(HOURS.first), "--until", format_hour(until)
    return command(folder, "run", *span).seconds


@contextmanager
def serving(folder):
    words = [sys.executable, "-m", "zencho", "serve", "--port", "0"]
    with subprocess.Popen(words, cwd=folder, stdout=subprocess.PIPE, text=True) as server:
        try:
            yield server.stdout.readline().split()[-1].partition("#")[0]
        finally:
            server.terminate()


@contextmanager
def reading(url):
    """Each reader asks for the status and for some other time or region, once a second."""
    stop, statuses = threading.Event(), []

    def read(chance):
        while not stop.wait(chance.uniform(0, 2)):
            kind = chance.choice(["tracks", "events", f"values_{chance.randrange(63)}"])
            for path in ("api/status", f"map/data/{kind}_{chance.choice(blocks(HOURS))}.json"):
                statuses.append(client.get(url + path).status_code)

    with httpx.Client(trust_env=False, timeout=300) as client:
        threads = [threading.Thread(target=read, args=(random.Random(n),)) for n in range(READERS)]
        for thread in threads:
            thread.start()
        try:
            time.sleep(1)
            yield
        finally:
            stop.set()
            for thread in threads:
                thread.join()
    if set(statuses) != {200}:
        sys.exit(f"the readers got the statuses {set(statuses)}")


def on_disk(browser, folder):
    findings = replayed(load_project(folder), HOURS)
    _, seconds = timed(lambda: write_map(findings, folder / "out"), runs=1)
    megabytes = sum(path.stat().st_size for path in (folder / "out").rglob("*")) / 1e6
    figure("Write the map, CPU", seconds, "s", beside=f"{megabytes:.0f} MB")
    url = (folder / "out" / "index.html").as_uri()
    usable, whole = min(opening(browser, url) for _ in range(3))
    figure("Map usable, from disk", usable, "s", most=2, beside=f"complete in {whole:.2f} s")
    heaviest = "&trail=720&region=hakone&section=136,38,142,35&at=138.5,36,7"
    for name, view in (("as it opens", ""), ("with 30 days, a panel and a section", heaviest)):
        usual, slow = stepping(browser, f"{url}#t={BUSIEST}{view}")
        beside = f"median {usual:.0f} ms"
        figure(f"Slider step {name}, 95th percentile", slow, "ms", most=100, beside=beside)


def live(browser, folder):
    run(folder, HOURS.last)
    with serving(folder) as url:
        for reader in ("first", "next"):
            usable, whole = opening(browser, url)
            beside = f"complete in {whole:.2f} s"
            figure(f"Map usable, served to the {reader} reader", usable, "s", most=2, beside=beside)
        alone, among = [], []
        for cycle in range(CYCLES):
            alone.append(run(folder, HOURS.last + 2 * cycle + 1))
            with reading(url):
                among.append(run(folder, HOURS.last + 2 * cycle + 2))
    quiet, busy = median(alone), median(among)
    what, beside = f"Hourly run with {READERS} readers", f"{busy:.2f} s against {quiet:.2f} s"
    figure(what, busy / quiet, "× as long", most=NO_DELAY, beside=beside)


def main():
    catalog = real("catalogs/jma_2023_2024/hypocentres.csv.gz")
    if chromium_path() is None:
        print("Skipped: there is no Chromium on the PATH.", file=sys.stderr)
        sys.exit(NO_DATA)
    project = "timezone: Asia/Tokyo\nregions: builtin:kanto-tokai\ninclude: builtin:seismicity@1\n"
    with tempfile.TemporaryDirectory() as name, chromium() as browser:
        folder = Path(name)
        (folder / "zencho.yaml").write_text(f"{project}catalog: '{catalog}'\n")
        on_disk(browser, folder)
        live(browser, folder)


if __name__ == "__main__":
    main()
