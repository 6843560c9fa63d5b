import shutil
from pathlib import Path

import pandas as pd
import pytest

from support.commands import zencho
from support.projects import SWARM_RULES, swarm_project

EXAMPLE = Path(__file__).parents[2] / "examples" / "plugin"
SPAN = "--from", "2024-01-04", "--to", "2024-01-06"
CELLS = """
import numpy as np
from zencho import Field, Processor

class Cells(Processor):
    name = "two_cells"
    subject = "cell"
    fields = {"on": Field("Whether it is on", condition=True)}

    def subjects(self, inputs):
        return ("shallow", "deep")

    def positions(self, inputs):
        return np.array([[0.5, 0.5, 10], [0.5, 0.5, 99]])

    def compute(self, inputs, subjects, hours):
        return {"on": np.ones((len(hours), len(subjects)), bool)}
"""


def with_plugin(folder, source, **keys):
    parameters = SWARM_RULES["parameters"] | {"mine": {"processor": "two_cells"}}
    (
        swarm_project(folder, plugins=["mine.py"], parameters=parameters, **keys) / "mine.py"
    ).write_text(source)
    return folder


def test_the_worked_example_gives_the_median_depth_and_nothing_in_silence(tmp_path):
    folder = shutil.copytree(
        EXAMPLE, tmp_path / "plugin", ignore=shutil.ignore_patterns("simulated")
    )
    zencho(folder, "simulate", "simulated", "--no-stations")
    hour = "2025-06-01T00:00:00Z"
    (row,) = zencho(folder, "values", "depth", "--from", hour, "--to", hour).rows
    events = pd.read_csv(folder / "simulated/data/events.csv")
    inside = "138.85 <= longitude < 139.4 and 35.1 <= latitude < 35.4 and depth_km < 20"
    assert (
        float(row["value"]) == events.query(f"time <= @hour and {inside}").depth_km[-50:].median()
    )
    assert (
        zencho(folder, "values", "depth", "--from", "2026-02-01", "--to", "2026-02-01").rows[0][
            "value"
        ]
        == ""
    )
    assert "50 of the 50 earthquakes" in zencho(folder, "explain", "hakone", "--at", hour).out
    assert "events = 30: How many of the latest" in zencho(folder, "processors", "median_depth").out


def test_a_region_has_the_cells_whose_centre_it_holds(tmp_path):
    folder = with_plugin(
        tmp_path, CELLS, rules=[{"id": "one", "when": "cells(mine.on) == 1"}], escalation=[]
    )
    zencho(folder, "replay", *SPAN, "--out", "out", "--no-reports")
    assert pd.read_csv(folder / "out/firings.csv").region.tolist() == ["west"]
    assert zencho(folder, "values", "mine", *SPAN).rows[1] == {
        "time": "2024-01-04T00:00:00Z",
        "subject": "deep",
        "on": "1",
    }


def test_a_plugin_that_raises_makes_only_its_own_parameter_unknown(tmp_path):
    rules = [*SWARM_RULES["rules"], {"id": "one", "when": "cells(mine.on) == 1"}]
    folder = with_plugin(tmp_path, CELLS.replace('{"on": np', '1 / 0 or {"on": np'), rules=rules)
    warnings = zencho(folder, "replay", *SPAN, "--out", "out", "--no-reports").err
    assert (
        'mine.py:17: warning: the parameter "mine" cannot be computed: ZeroDivisionError'
        in warnings
    )
    assert pd.read_csv(folder / "out/firings.csv").rule.tolist() == ["swarm"]
    assert "ZeroDivisionError" in zencho(folder, "values", "mine", *SPAN, code=1).err


def test_checking_the_data_warns_of_a_plugin_that_raises(tmp_path):
    assert "computed" not in zencho(with_plugin(tmp_path, CELLS), "check", "--data").err
    (tmp_path / "mine.py").write_text(CELLS.replace('{"on": np', '1 / 0 or {"on": np'))
    warning = 'mine.py:17: warning: the parameter "mine" cannot be computed: ZeroDivisionError'
    assert zencho(tmp_path, "check", "--data").err.count(warning) == 1


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("import numpy", "import nompy", "mine.py:2: the plug-in fails as it loads"),
        ("(Processor):", "(Processor)", "mine.py:5:23: this is not valid Python"),
        ("def compute", "def work", "needs a method compute"),
        ("len(subjects))", "9)", "hours × subjects"),
    ],
)
def test_a_mistake_in_a_plugin_is_named_at_its_line(tmp_path, old, new, message):
    assert (
        message
        in zencho(
            with_plugin(tmp_path, CELLS.replace(old, new)), "values", "mine", *SPAN, code=1
        ).err
    )


def test_an_installed_package_offers_a_processor_by_entry_point(tmp_path, monkeypatch):
    site = tmp_path / "site"
    (site / "cellpack-1.dist-info").mkdir(parents=True)
    (site / "cellpack.py").write_text(CELLS)
    (site / "cellpack-1.dist-info/METADATA").write_text("Name: cellpack\nVersion: 1\n")
    (site / "cellpack-1.dist-info/entry_points.txt").write_text(
        "[zencho.processors]\ntwo_cells = cellpack:Cells\n"
    )
    monkeypatch.syspath_prepend(site)
    folder = swarm_project(
        tmp_path, parameters={"mine": {"processor": "two_cells"}}, rules=[], escalation=[]
    )
    assert zencho(folder, "values", "mine", *SPAN).rows[0]["on"] == "1"
