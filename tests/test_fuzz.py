"""Whatever is wrong with a file that people write, only our own errors come out.

Catalogues, WIN and expressions are fuzzed beside their other tests.
"""

import gzip

import numpy as np
import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from support.commands import zencho
from support.damage import EDITS, ODD_VALUES, damaged_text, paths_in, with_value
from support.projects import swarm_project

pytestmark = pytest.mark.slow

SQUARE = [[0, 0], [1, 0], [1, 1], [0, 1]]
PROJECT = {
    "name": "Fuzz",
    "timezone": "UTC",
    "display_timezone": "+09:00",
    "language": "en",
    "regions": [
        {"id": "west", "polygon": SQUARE, "depth": [0, 30], "tags": ["land"], "reach_km": 20},
        {"id": "hull", "vertices": [[1, 0, 0], [2, 0, 0], [1, 1, 0], [1, 0, 30]]},
        {"id": "slab", "polygon": SQUARE, "surface": "plate.csv", "offset": [5, 5]},
        {"grid": {"box": [2, 4, 0, 1], "step": 1, "depth": [0, 9]}},
        "more.geojson",
    ],
    "catalog": [{"path": "events.csv", "silent_after": "6h", "latency": "1h", "encoding": "utf-8"}],
    "channels": "channels.csv",
    "series": [{"path": "series.csv", "timezone": "UTC", "missing": [-999]}],
    "corrections": [
        {"kind": "tilt", "remove": ["pressure"], "fit": {"from": "2024-01-01", "to": "2024-01-04"}}
    ],
    "include": ["more.yaml"],
    "parameters": {
        "quakes": {"processor": "activity", "mc": 1, "window": "2h", "background": "2d"},
        "b": {"processor": "b_value", "events": 20, "bin": 0.1, "by_region": {"land": {"mc": 1}}},
        "tilt": {"processor": "sta_lta", "sta": "2h", "lta": "2d", "threshold": 4, "max_step": 9},
        "band": {"processor": "band", "kind": "tilt", "window": "2d"},
    },
    "indices": ["days"],
    "rules": [
        {
            "id": "swarm",
            "title": "A swarm",
            "when": "quakes.count >= 10 or stations(tilt.ratio > 4 or band.z > 5) >= 1",
            "unless": "b.value > 3",
            "for": "1h",
            "keep": "2h",
            "stale_after": "1d",
            "index": "days",
            "weight": 2,
            "grade": "ramp(quakes.count, 5, 12)",
            "regions": ["land"],
        }
    ],
    "escalation": [{"level": "advisory", "when": "index.days >= 1", "hold": "3h", "confirm": True}],
}
HOURS = np.arange("2024-01-01T01", "2024-01-06T01", dtype="datetime64[h]")
NOISE = np.random.default_rng(0).normal(size=(len(HOURS), 2)).round(2)
FILES = {
    "plate.csv": "longitude,latitude,depth_km\n-1,-1,20\n2,-1,25\n2,2,30\n-1,2,22\n",
    "more.geojson": '{"type": "FeatureCollection", "features": [{"type": "Feature", "properties": '
    '{"id": "far", "depth": [0, 9]}, "geometry": {"type": "Polygon", "coordinates": '
    "[[[5, 0], [6, 0], [6, 1], [5, 0]]]}}]}",
    "more.yaml": "rules:\n  - id: calm\n    when: held(quakes.count < 1, 6h)\n    index: days\n",
    "channels.csv": "channel,station,kind,unit,latitude,longitude,azimuth,gain,start\n"
    "A,A,tilt,urad,0.5,0.5,90,1,2020-01-01\nP,A,pressure,hPa,0.5,0.5,,,\n",
    "series.csv": "time,A,P\n"
    + "".join(f"{time}:00Z,{a},{1000 + p}\n" for time, (a, p) in zip(HOURS, NOISE, strict=True)),
}
SERIES_FILES = [
    "series/jma_volume_strain_2023_03/202303t4.txt",
    "series/jma_hourly_weather_2023_03/tokyo_hourly.csv",
    "series/jma_download_format_sample/sakata_split_date_columns.csv",
    "series/jma_volume_strain_2023_03/strain.csv",
    "series/iron_radon_ismar/Radon_Time_Serie_of_ISMAR.csv",
    "gnss/format_samples/POTS.tenv3.gz",
    "gnss/format_samples/QUEM.pos.gz",
    "gnss/format_samples/rtklib_static_llh_gpst.pos.gz",
]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return swarm_project(tmp_path_factory.mktemp("fuzz"))


def replay(folder, project=PROJECT, **texts):
    for name, text in {**FILES, "zencho.yaml": yaml.safe_dump(project), **texts}.items():
        (folder / name).write_text(text, encoding="utf-8")
    span = "--from", "2024-01-05", "--to", "2024-01-05"
    outcome = zencho(folder, "replay", *span, "--out", "out", "--no-reports", code=(0, 1))
    assert "cannot be computed" not in outcome.err
    return outcome


def test_the_project_is_right_until_it_is_damaged(folder):
    assert "24 hours of 6 regions" in replay(folder).out


@settings(max_examples=150)
@given(st.sampled_from(list(paths_in(PROJECT))), ODD_VALUES)
def test_any_value_of_the_project_file(folder, path, value):
    outcome = replay(folder, with_value(PROJECT, path, value))
    assert outcome.out or outcome.err


@settings(max_examples=60)
@given(st.sampled_from(sorted(FILES)), EDITS)
def test_any_file_of_a_project(folder, name, edits):
    outcome = replay(folder, **{name: damaged_text(FILES[name], edits)})
    assert outcome.out or outcome.err


@settings(max_examples=150)
@given(st.sampled_from(SERIES_FILES), EDITS)
def test_the_top_of_any_real_series_file(data, folder, name, edits):
    whole = (data / name).read_bytes()
    lines = (gzip.decompress(whole) if name.endswith(".gz") else whole).splitlines(keepends=True)
    text = damaged_text(b"".join(lines[:45]).decode("latin-1"), edits)
    (folder / "damaged").write_bytes(text.encode("latin-1", errors="replace"))
    outcome = zencho(folder, "convert", "damaged", code=(0, 1))
    assert outcome.out or outcome.err
