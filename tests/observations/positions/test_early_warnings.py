import json
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import pytest

from zencho.core.hours import SECOND_US, to_us
from zencho.observations.positions.early_warnings import EarlyWarning, final_warnings

ORIGIN_US = to_us(datetime(2024, 6, 1, 10, tzinfo=UTC))
FINAL = EarlyWarning("e", ORIGIN_US + 50 * SECOND_US, ORIGIN_US, 39, 141, 10, 7)
OURS = {
    "id": "e",
    "time": "2024-06-01T10:00:00Z",
    "issued": "2024-06-01T10:00:50Z",
    "latitude": 39,
    "longitude": 141,
    "depth_km": 10,
    "magnitude": 7,
    "final": True,
}
RELAYED = {
    "EventID": "e",
    "OriginTime": "2024/06/01 19:00:00",
    "AnnouncedTime": "2024/06/01 19:00:50",
    "Latitude": "39",
    "Longitude": "141",
    "Depth": "10km",
    "Magunitude": 7,
    "isFinal": True,
}
QUAKEML = """<q:quakeml xmlns:q="http://quakeml.org/xmlns/quakeml/1.2"
 xmlns="http://quakeml.org/xmlns/bed/1.2"><eventParameters><event publicID="e">
<origin publicID="o"><time><value>2024-06-01T10:00:00Z</value></time>
<latitude><value>39</value></latitude><longitude><value>141</value></longitude>
<depth><value>10000</value></depth><evaluationStatus>{}</evaluationStatus>
<creationInfo><creationTime>2024-06-01T10:00:50Z</creationTime></creationInfo></origin>
<magnitude><mag><value>7</value></mag></magnitude></event></eventParameters></q:quakeml>"""


def read(folder, *messages):
    for number, message in enumerate(messages):
        text = message if isinstance(message, str) else json.dumps(message)
        (folder / f"{number}.txt").write_text(text)
    problems = []
    return final_warnings(folder, ZoneInfo("Asia/Tokyo"), problems.append), problems


@pytest.mark.parametrize("final", [OURS, RELAYED, QUAKEML.format("final")])
def test_only_the_final_message_counts(tmp_path, final):
    early = OURS | {"magnitude": 5, "final": False, "issued": "2024-06-01T10:00:05Z"}
    assert read(tmp_path, early, QUAKEML.format("preliminary"), final) == ([FINAL], [])


@pytest.mark.parametrize(
    "messages",
    [
        [QUAKEML.format("preliminary")],
        [OURS | {"drill": True}],
        [OURS, {"id": "e", "cancelled": True}],
        [OURS, QUAKEML.format("rejected")],
    ],
)
def test_drills_and_cancelled_or_unfinished_warnings_trigger_nothing(tmp_path, messages):
    assert read(tmp_path, *messages) == ([], [])


@pytest.mark.parametrize(
    "bad", ['{"id": ', "<a", "[1]", OURS | {"latitude": 139}, OURS | {"final": None}]
)
def test_a_bad_message_is_named_and_hides_no_other(tmp_path, bad):
    found, (problem,) = read(tmp_path, bad, OURS)
    assert found == [FINAL]
    assert problem.place.path.name == "0.txt"
