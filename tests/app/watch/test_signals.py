import json
import subprocess
import sys
import time

import pytest

from support.commands import zencho
from support.killing import kill_runs
from support.live import EVENT_HEADER, QUAKES, make_project, write
from zencho.core.hours import format_instant

pytestmark = pytest.mark.slow


def test_runs_that_are_killed_end_as_an_unbroken_one_and_lose_no_notification(tmp_path):
    trial = kill_runs(tmp_path, kills=4)
    assert trial.changes
    assert (trial.same_history, trial.lost) == (True, 0)


def test_a_watch_keeps_others_out_and_stops_cleanly_on_sigterm(tmp_path):
    line = f"{format_instant(time.time_ns() // 1000 - 10**12)},35.5,139.5,10,2\n"
    write(make_project(tmp_path, QUAKES) / "events/a.csv", EVENT_HEADER + line)
    command = [sys.executable, "-m", "zencho", "run", "--watch", "--json"]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, text=True) as watch:
        try:
            assert any(json.loads(line)["event"] == "assessed" for line in watch.stdout)
            assert "already running" in zencho(tmp_path, "run", code=1).err
        finally:
            watch.terminate()
        assert json.loads(watch.stdout.readlines()[-1])["event"] == "stopped"
    assert watch.returncode == 0
    assert "stopped" in zencho(tmp_path, "status", code=1).out
