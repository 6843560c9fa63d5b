"""The source-properties pack, from files to reports."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from support.commands import zencho
from zencho.observations.catalogs.properties import QUAKEML_NAMESPACE

PROJECT = """
regions:
  - {id: near, polygon: [[139, 35], [139.4, 35], [139.4, 35.4], [139, 35.4]], depth: [0, 30]}
  - {id: far, polygon: [[141, 35], [141.4, 35], [141.4, 35.4], [141, 35.4]], depth: [0, 30]}
catalog: [events.csv]
channels: channels.csv
include: [builtin:source-properties@1]
"""
CHANNELS = """channel,station,kind,unit,latitude,longitude
A.coda,A,seismometer,,35.1,139.1
B.coda,B,seismometer,,35.5,139.3
"""
FIRST, LAST = "2024-01-01", "2024-01-14T00:00"


@pytest.fixture
def project(tmp_path):
    """An event every three hours. From the 81st, 1/Q is half as high again at both stations."""
    rng, raised = np.random.default_rng(0), np.repeat([1, 1.5], [80, 30])
    events = {"time": pd.date_range(FIRST, periods=110, freq="3h"), "lat": 35.2, "lon": 139.2}
    events |= {f"coda {name} 4-8": 0.002 * raised * rng.lognormal(0, 0.15, 110) for name in "AB"}
    pd.DataFrame(events | {"depth": 10, "mag": 2}).to_csv(tmp_path / "events.csv", index=False)
    (tmp_path / "channels.csv").write_text(CHANNELS)
    (tmp_path / "zencho.yaml").write_text(PROJECT)
    return tmp_path


@pytest.mark.slow
def test_coda_raises_the_region_that_reaches_its_stations_alike_live_and_in_replay(project):
    zencho(project, "replay", "--from", FIRST, "--to", LAST, "--out", "out")
    levels = pd.read_csv(project / "out/levels.csv")
    assert levels[["region", "to"]].to_numpy().tolist() == [["near", "advisory"]]
    assert "2024-01-11" < levels.time[0] < "2024-01-14"
    zencho(project, "run", "--from", FIRST, "--until", "2024-01-10")
    zencho(project, "run", "--until", LAST)
    stored = zencho(project, "export", "levels").out
    assert stored.splitlines() == (project / "out/levels.csv").read_text().splitlines()
    assert "no sample" not in json.dumps(zencho(project, "status", "--json").json)


def test_quakeml_that_obspy_wrote_fires_a_rule_of_each_kind_after_the_change(project):
    qml = pytest.importorskip("obspy.core.event")
    rng, events = np.random.default_rng(0), []
    for number, time in enumerate(pd.date_range(FIRST, periods=110, freq="3h")):
        rake, drop, q = (90, 1, 0.002) if number < 80 else (0, 4, 0.003)
        planes = qml.NodalPlanes(qml.NodalPlane(rng.normal(40, 8), 60, rake))
        event = qml.Event(
            origins=[qml.Origin(time=time.isoformat(), latitude=35.2, longitude=139.2, depth=1e4)],
            magnitudes=[qml.Magnitude(mag=2)],
            focal_mechanisms=[qml.FocalMechanism(nodal_planes=planes)],
        )
        ours = {
            "stress_drop": drop * rng.lognormal(0, 0.5),
            "coda_inverse_q": f"A 4-8 {q * rng.lognormal(0, 0.15)}",
        }
        event.extra = {k: {"value": v, "namespace": QUAKEML_NAMESPACE} for k, v in ours.items()}
        events.append(event)
    qml.Catalog(events).write(project / "events.xml", "QUAKEML")
    (project / "zencho.yaml").write_text(PROJECT.replace("events.csv", "events.xml"))
    zencho(project, "replay", "--from", FIRST, "--to", LAST, "--out", "out", "--no-reports")
    firings = pd.read_csv(project / "out/firings.csv")
    assert set(firings.rule) == {"mechanisms_turned", "stress_drop_rise", "coda_rise"}
    assert firings.start.min() > "2024-01-11"


def test_a_person_can_exclude_a_seismometer(project):
    zencho(project, "run", "--from", FIRST, "--until", "2024-01-10")
    zencho(project, "exclude", "B.coda", "--from", "2024-01-10", "--by", "me", "--why", "loose")
    zencho(project, "run", "--until", LAST)
    assert zencho(project, "export", "levels").rows == []


def test_in_new_zealand_only_the_thrusts_off_christchurch_are_a_turn(data, tmp_path, monkeypatch):
    """A snapshot of our own result."""
    monkeypatch.setenv("ZENCHO_DATA", str(data))
    span = "--from", "2004-01-01", "--to", "2026-06-30"
    example = Path(__file__).parents[2] / "examples/new-zealand"
    zencho(example, "replay", *span, "--out", tmp_path, "--no-reports")
    firings = pd.read_csv(tmp_path / "firings.csv")
    assert set(firings.region) == {"canterbury"}
    assert (firings.start.min()[:10], firings.end.max()[:10]) == ("2011-12-24", "2012-01-27")
