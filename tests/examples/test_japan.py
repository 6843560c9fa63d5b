"""What the READMEs of the catalogue examples say, on the real data."""

from pathlib import Path

import pandas as pd
import pytest

from support.commands import zencho

EXAMPLES = Path(__file__).parents[2] / "examples"
SPAN = "--from", "2023-07-01", "--to", "2024-06-30"
FIRST, END = pd.Timestamp("2023-07-01T00:00+09:00"), pd.Timestamp("2024-07-01T00:00+09:00")
NOTO_MAIN_SHOCK = pd.Timestamp("2024-01-01T16:10+09:00")


@pytest.fixture(scope="module", autouse=True)
def _real_data(data):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("ZENCHO_DATA", str(data))
        yield


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("japan")
    zencho(EXAMPLES / "japan", "replay", *SPAN, "--out", folder, "--no-reports")
    return folder


@pytest.fixture(scope="module")
def levels(out):
    return pd.read_csv(out / "levels.csv", parse_dates=["time"])


@pytest.mark.parametrize(
    ("region", "opened"),
    [("noto", "2024-01-01T17:00"), ("boso", "2024-02-28T21:00"), ("bungo", "2024-04-18T00:00")],
)
def test_each_known_sequence_opens_an_incident(levels, region, opened):
    """The sequences are known. The hours are a snapshot of our own result."""
    openings = levels[(levels.region == region) & (levels["from"] == "normal")]
    assert pd.Timestamp(f"{opened}+09:00") in list(openings.time)


def test_every_region_but_noto_is_normal_for_95_per_cent_of_the_time(levels):
    """A snapshot of our own result."""
    until = levels.groupby("region").time.shift(-1).fillna(END)
    raised = (until - levels.time)[levels.to != "normal"].groupby(levels.region).sum()
    assert list(raised.index[raised > 0.05 * (END - FIRST)]) == ["noto"]


def test_nothing_fired_in_noto_in_the_three_months_before_its_main_shock(out):
    """A snapshot of our own result."""
    firings = pd.read_csv(out / "firings.csv", parse_dates=["start", "end"])
    before = firings[(firings.region == "noto") & (firings.start < NOTO_MAIN_SHOCK)]
    assert before.end.max() == pd.Timestamp("2023-09-30T11:00+09:00")


def test_explain_names_the_swarm_in_boso():
    """A snapshot of our own result."""
    at = "--at", "2024-03-01T05:00", "--from", "2024-02-20"
    data = zencho(EXAMPLES / "japan", "explain", "boso", *at, "--json").json
    assert data["level"] == "watch"
    assert {"swarm", "burst"} <= {rule["id"] for rule in data["rules"] if rule["firing"]}


def test_ridgecrest_was_at_watch_before_the_m7_but_normal_before_the_m6():
    """The two shocks are known. The lead times are a snapshot of our own result."""
    span = "--from", "2019-01-01", "--to", "2019-12-31"
    data = zencho(EXAMPLES / "ridgecrest", "score", *span, "--magnitude", 5, "--json").json
    assert [target["name"][:4] for target in data["target_list"]] == ["M6.4", "M7.1"]
    for level in data["levels"][:2]:
        assert level["lead_hours"] == [None, pytest.approx(33.3, abs=0.1)]


def test_the_izu_islands_swarm_of_2000_opens_an_incident_within_a_day(tmp_path):
    span = "--from", "2000-06-20", "--to", "2000-06-27"
    data = zencho(
        EXAMPLES / "japan-2000", "replay", *span, "--out", tmp_path, "--no-reports", "--json"
    ).json
    (first, *_) = [
        incident for incident in data["incidents"] if incident["region"] == "N34_E139_0-20km"
    ]
    assert "2000-06-26T09" <= first["opened"] <= "2000-06-27T09"
