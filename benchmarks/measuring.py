"""What the benchmarks share: where the data is, how work is timed, and how a figure is reported."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[1]
DATA = Path(os.environ.get("ZENCHO_DATA", ROOT.parent / "shared" / "data")).resolve()
RELEASED = os.environ.get("ZENCHO_RELEASED")
"""The Python of a released version of Zencho to time beside this one, if any."""
NO_DATA = 77
"""The exit code of a benchmark that was skipped."""

bytes(30 * 2**20)  # As the command does, so that memory is reused: for peers too.

# The tests' simulators serve here too, as the package `support`.
sys.path.insert(0, str(ROOT / "tests"))


def real(relative):
    """A path among the real observations. Without it, the benchmark ends as skipped."""
    if not (DATA / relative).exists():
        print(f"Skipped: {relative} is not under ZENCHO_DATA.", file=sys.stderr)
        sys.exit(NO_DATA)
    return DATA / relative


def figure(what, value, unit="", *, most=None, least=None, beside=""):
    """Prints one row of the table. `beside` is the peer's own figure, or what else explains it."""
    target = ""
    if most is not None:
        target = f"≤ {most:,} {unit}".strip() + ("" if value <= most else ", **missed**")
    if least is not None:
        target = f"≥ {least:,} {unit}".strip() + ("" if value >= least else ", **missed**")
    shown = f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
    print(f"| {what} | {f'{shown} {unit}'.strip()} | {target} | {beside} |", flush=True)


def timed(work, runs=3):
    """The result, and the least CPU seconds of some runs."""
    seconds = []
    for _ in range(runs):
        start = time.process_time()
        result = work()
        seconds.append(time.process_time() - start)
    return result, min(seconds)


class Cost(NamedTuple):
    seconds: float
    """On the clock, start-up included."""
    cpu_seconds: float
    megabytes: float
    out: str
    err: str


def command(folder, *arguments, runs=1, python=sys.executable):
    """The cost of a whole `zencho` process: the quickest of some runs.

    With `python=RELEASED` it is the released version that runs.
    """
    return min(_once(folder, arguments, python) for _ in range(runs))


def environment(python):
    """The variables for a child process. Another Python must not find our source by its path."""
    ours = python == sys.executable
    return {name: value for name, value in os.environ.items() if ours or name != "PYTHONPATH"}


def _once(folder, arguments, python):
    words = [python, "-m", "zencho", *map(str, arguments)]
    with tempfile.TemporaryFile("w+") as out, tempfile.TemporaryFile("w+") as err:
        start = time.perf_counter()
        process = subprocess.Popen(
            words, cwd=folder, env=environment(python), stdout=out, stderr=err
        )
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        out.seek(0)
        err.seek(0)
        if status:
            sys.exit(f"zencho {arguments[0]} failed:\n{err.read()}")
        megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
        return Cost(seconds, usage.ru_utime + usage.ru_stime, megabytes, out.read(), err.read())
