import pytest

from support.commands import zencho
from support.projects import REGIONS, SWARM_RULES, swarm_project

SPAN = "--from", "2024-01-04", "--to", "2024-01-09"
REPLAY = "replay", *SPAN, "--out", "out", "--no-reports"
PLUGIN = """
import numpy as np
from zencho import Field, Processor

class Mine(Processor):
    name = "mine"
    fields = {"value": Field("Anything")}

    def compute(self, inputs, subjects, hours):
        events, now = inputs.events("west"), hours.times_us
        seen = events.time_us.searchsorted(now, "right")
        largest = np.maximum.accumulate(events.magnitude)
        tilt = inputs.series.hourly(["T"], hours.back(900)).value
        return {"value": np.ones((len(hours), len(subjects))) * np.reshape(VALUE, (-1, 1))}
"""


def with_plugin(folder, value):
    parameters = SWARM_RULES["parameters"] | {"mine": {"processor": "mine"}}
    keys = {"channels": "channels.csv", "series": "tilt.csv", "plugins": "mine.py"}
    swarm_project(folder, parameters=parameters, **keys)
    (folder / "mine.py").write_text(PLUGIN.replace("VALUE", value))
    header = "channel,station,kind,unit,latitude,longitude,azimuth\n"
    (folder / "channels.csv").write_text(header + "T,T,tilt,urad,0.5,0.2,0\n")
    rows = [f"2024-01-{1 + n // 24:02}T{n % 24:02}:00Z,{n / 100}\n" for n in range(240)]
    (folder / "tilt.csv").write_text("time,T\n" + "".join(rows))
    return folder


@pytest.mark.parametrize(
    ("value", "leaks"),
    [
        ("largest[seen - 1]", False),
        ("tilt[900:]", False),
        ("seen / len(events)", True),
        ("largest[events.time_us.searchsorted(now + 3_600_000_000) - 1]", True),
        ("tilt[900:] - np.nanmean(tilt)", True),
    ],
)
def test_a_plugin_that_reads_later_observations_is_found_out(tmp_path, value, leaks):
    with_plugin(tmp_path, value)
    said = zencho(tmp_path, "score", *SPAN, "--magnitude", 3, "--json").json["warnings"]
    assert any("mine.value at 2024-01-" in text for text in said) == leaks
    assert ("cannot be trusted" in zencho(tmp_path, "check", "--data").err) == leaks


def test_a_plugin_cannot_end_a_command_as_if_it_were_done(tmp_path):
    with_plugin(tmp_path, "__import__('sys').exit()")
    assert "mine.py:14: " in zencho(tmp_path, "values", "mine", *SPAN, code=1).err


def test_what_a_plugin_prints_stays_out_of_the_results(tmp_path):
    done = zencho(with_plugin(tmp_path, "print('here') or 1"), "values", "mine", *SPAN)
    assert ("here" in done.out, "here" in done.err) == (False, True)


def test_a_plugin_that_returns_nothing_is_told_what_to_return(tmp_path):
    source = with_plugin(tmp_path, "1") / "mine.py"
    source.write_text(source.read_text().replace("return ", ""))
    assert 'return {"value": values}' in zencho(tmp_path, "values", "mine", *SPAN, code=1).err


@pytest.mark.parametrize("command", [("check", "--data"), REPLAY, ("run",)])
def test_regions_that_miss_every_event_do_not_pass_for_calm(tmp_path, command):
    assert "look quiet" not in zencho(swarm_project(tmp_path / "right"), *command).err
    swarm_project(tmp_path, regions=[REGIONS[0] | {"depth": [50, 90]}])
    assert "no region holds any of the 492 events" in zencho(tmp_path, *command).err


def test_a_catalogue_without_magnitudes_does_not_pass_for_calm(tmp_path):
    events = swarm_project(tmp_path) / "events.csv"
    events.write_text("\n".join(row.rsplit(",", 1)[0] for row in events.read_text().splitlines()))
    assert "none counts" in zencho(tmp_path, *REPLAY).err


def test_a_replay_tells_of_rule_files_that_it_did_not_find(tmp_path):
    swarm_project(tmp_path, include="*.yml")
    assert 'no rule file matches "*.yml"' in zencho(tmp_path, *REPLAY).err
