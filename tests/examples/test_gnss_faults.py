"""Kumamoto and Tohoku, against the targets in docs/gnss-fault.md."""

from pathlib import Path

import numpy as np
import pytest

from support.commands import zencho
from zencho.core.hours import SECOND_US
from zencho.engine.assessing.observing import read_inputs
from zencho.engine.definition.project import load_project
from zencho.observations.positions.offsets import read_offsets
from zencho.processors.gnss.from_series import measure_offsets
from zencho.regions.coordinates import distance_km
from zencho.reports.sources.fault import fault_data

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture
def example(data, monkeypatch):
    pytest.importorskip("obspy")
    monkeypatch.setenv("ZENCHO_DATA", str(data))

    def load(name):
        project = load_project(EXAMPLES / name)
        processor = project.parameter("fault").processor
        (trigger,) = processor.triggers(read_inputs(project, print).catalog, 0, pytest.fail)
        return processor, trigger, processor.files(pytest.fail).read([trigger.window.span])

    return load


def beyond(km, tracks, source):
    here = source.longitude, source.latitude
    return [track for track in tracks if distance_km(*here, track.longitude, track.latitude) > km]


def check_kumamoto(result, names):
    assert "1088" in result["rejected"]
    assert len(result["rejected"]) <= 2
    models = {model["name"]: model for model in result["models"]}
    for model in (models[name] for name in (*names, result["preferred"])):
        assert 6.85 <= model["mw"] <= 7.1
        assert abs(model["strike"] - 228) <= 12
        assert model["residual_reduction"] > 0.93


def test_kumamoto_from_its_offsets_without_a_mechanism(data, tmp_path):
    given = "--hypocenter", "32.78,130.73,10", "--magnitude", "7.0", "--json"
    result = zencho(tmp_path, "fault", data / "gnss/hr_kumamoto_2016/offsets.csv", *given).json
    check_kumamoto(result, ["search", "usual_1"])


def test_kumamoto_from_its_series(data, example):
    processor, trigger, tracks = example("kumamoto")
    check_kumamoto(fault_data(processor.estimate(trigger, tracks)), ["search", "mechanism_1"])
    far = processor.estimate(trigger, beyond(150, tracks, trigger.source))
    assert fault_data(far)["result"] == "no offset detected"

    table = read_offsets(data / "gnss/hr_kumamoto_2016/offsets.csv")[0]
    listed = [track for track in tracks if track.station in table.station]
    ours = measure_offsets(listed, trigger.window, trigger.source)[0]
    assert ours.offset_m == pytest.approx(
        table[np.isin(table.station, ours.station)].offset_m, abs=0.002
    )


def test_tohoku_from_its_offsets(data, tmp_path):
    """The magnitude is known. Which model is preferred is a snapshot of our own result."""
    given = "--hypocenter", "38.297,142.373,29", "--magnitude", "8.1", "--json"
    result = zencho(tmp_path, "fault", data / "gnss/hr_tohoku_2011/offsets.csv", *given).json
    assert all(8.7 <= model["mw"] <= 9.1 for model in result["models"])
    assert (result["rejected"], result["preferred"]) == ([], "usual_1")


@pytest.mark.slow
def test_tohoku_from_its_series_and_its_early_warning(example):
    processor, trigger, tracks = example("tohoku")
    assert (len(tracks), sum(np.isfinite(track.latitude) for track in tracks)) == (1211, 1197)
    (oshika,) = (track for track in tracks if track.station == "0550")
    before, after = (
        np.median(oshika.between(*(trigger.origin_us + SECOND_US * s for s in span)).moved_m, 0)
        for span in ((-60, 0), (200, 260))
    )
    assert after - before == pytest.approx([4.996, -1.515, -1.127], abs=0.003)

    far = processor.estimate(trigger, beyond(500, tracks, trigger.source))
    assert fault_data(far)["result"] == "no offset detected"
    result = fault_data(processor.estimate(trigger, tracks))
    assert len(result["models"]) == 3
    assert all(model["mw"] >= 8.7 for model in result["models"])
    false, stopped = {"0173", "0175", "0588"}, {"0178", "0200", "0541", "0936", "0938"}
    assert false | stopped <= set(result["rejected"])
    assert not {"0550", "0918", "0171"} & set(result["rejected"])
