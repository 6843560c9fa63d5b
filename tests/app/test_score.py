import pytest

from support.commands import zencho
from support.scoring import EAST, LADDER, WEST, write_project

SPAN = "--from", "2024-01-01", "--to", "2024-04-09"  # 2,400 hours
RULES = (
    """\
rules:
  - {id: shock, when: quakes.max_magnitude >= 5}
  - {id: always, when: quakes.count >= 0}
  - {id: several, when: quakes.count >= 3, index: days}
"""
    + LADDER
)


def scored(folder, events, *more, source=""):
    write_project(folder, events, RULES, source)
    data = zencho(folder, "score", *SPAN, *(more or ("--magnitude", 5)), "--json").json
    return data | {rule["rule"]: rule for rule in data["rules"]}


def several(hour, longitude=WEST):
    return [(hour - minutes / 60, longitude, 2) for minutes in (10, 20, 30)]


def test_the_levels_have_the_documented_keys_and_the_figures_worked_by_hand(tmp_path):
    events = [*several(100), (102.5, WEST, 5), *several(500), (900.5, EAST, 6)]
    data = scored(tmp_path, events)
    (level,) = data["levels"]
    assert data["targets"] == 2
    assert [level[key] for key in ("level", "hits", "misses", "false_alarms")] == [
        *("advisory", 1, 1, 1)
    ]
    assert level["alarm_fraction"] == pytest.approx(12 / 4800)
    assert level["gain"] == pytest.approx(1 / (12 / 2400))
    assert level["gain_interval"][0] < level["gain"] < level["gain_interval"][1]
    assert level["lead_hours"] == [2.5, None]
    assert data["indices"][0]["gain"] == level["gain"]
    assert data["always"]["gain"] == 1


@pytest.mark.parametrize("hour", [100, 100.0003, 100.5])
def test_a_rule_that_fires_on_the_main_shock_itself_scores_no_hit(tmp_path, hour):
    data = scored(tmp_path, [(hour, WEST, 6)])
    assert (data["shock"]["hits"], data["shock"]["false_alarms"]) == (0, 1)
    assert data["clustering"]["hits"] == 0


def test_latency_delays_the_alarm_and_not_the_target(tmp_path):
    events = [*several(100), (101.5, WEST, 5)]
    assert scored(tmp_path, events)["several"]["hits"] == 1
    late = scored(tmp_path, events, source=", latency: 3h")
    assert late["several"]["hits"] == 0
    assert late["target_list"][0]["time"] == "2024-01-05T05:30:00Z"


@pytest.mark.parametrize(
    ("earlier", "targets"),
    [
        ((50, WEST, 5.0), 1),  # an equal one takes its place
        ((-100, WEST, 6.0), 0),  # before --from
        ((50, WEST + 1, 6.0), 0),  # outside the regions, 96 km away
        ((50, WEST + 1.1, 6.0), 1),  # 105 km away
        ((-621, WEST, 6.0), 1),  # over 30 days before
        ((-100, WEST, 6.0, "explosion"), 1),
        ((150, WEST, 6.0), 2),  # a foreshock is a main shock until then
    ],
)
def test_an_equal_or_larger_earthquake_just_before_makes_an_aftershock(tmp_path, earlier, targets):
    assert scored(tmp_path, [earlier, (100, WEST, 5.0)])["targets"] == targets


@pytest.mark.parametrize(("hour", "targets"), [(0, 0), (0.1, 1), (2399.9, 1), (2400.1, 0)])
def test_a_target_counts_if_its_last_hour_before_is_scored(tmp_path, hour, targets):
    assert scored(tmp_path, [(hour, WEST, 5)])["targets"] == targets


def test_plain_clustering_is_an_m4_in_the_region_in_the_last_four_days(tmp_path):
    events = [(100, WEST, 4), (195.5, WEST, 5), (1100, EAST, 4), (1196.5, EAST, 5)]
    clustering = scored(tmp_path, events)["clustering"]
    assert clustering["lead_hours"] == [95.5, None]
    assert clustering["alarm_fraction"] == pytest.approx(4 * 96 / 4800)


def test_with_no_target_it_warns_and_still_writes_its_page(tmp_path):
    write_project(tmp_path, several(100), RULES)
    done = zencho(tmp_path, "score", *SPAN, "--magnitude", 5, "--out", "out")
    assert "mean little" in done.err
    assert "0 of 0" in done.out
    assert "mean little" in (tmp_path / "out/score.html").read_text()


def test_a_span_beyond_the_observations_is_warned_of(tmp_path):
    write_project(tmp_path, several(100), RULES)
    done = zencho(tmp_path, "score", "--from", "2024-01-01", "--to", "2025-12-31", "--magnitude", 5)
    assert "flatter" in done.err


def test_an_episode_is_hit_by_an_alarm_before_its_end(tmp_path):
    (tmp_path / "known.csv").write_text(
        "name,start,end,region\n<b>slip,2024-01-03,2024-01-05,west\n"
        "puff,2024-01-04,,west\nboth,2024-03-01,,west east\n"
    )
    data = scored(tmp_path, several(100), "--targets", "known.csv", "--out", "out")
    assert data["several"]["lead_hours"] == [-52, None, None]
    assert data["several"]["expected_hits"] == pytest.approx((72 + 6 + 6 + 6) / 2400)
    page = (tmp_path / "out/score.html").read_text()
    assert page.count("<svg") == 2
    assert "&lt;b&gt;slip" in page


def test_a_date_as_an_end_takes_its_day_though_other_rows_have_a_clock(tmp_path):
    (tmp_path / "known.csv").write_text(
        "start,ends,region\n2024-01-03,2024-01-05,west\n2024-02-01,2024-02-02T10:00,west\n"
    )
    data = scored(tmp_path, several(100), "--targets", "known.csv")
    assert data["several"]["lead_hours"] == [-52, None]


def test_episodes_may_be_placed_by_position_and_one_outside_is_told_of(tmp_path):
    write_project(tmp_path, several(100), RULES)
    (tmp_path / "known.csv").write_text("time,lat,lon\n2024-01-05T06:00,30.5,130.5\n2024-02-01,0,0")
    done = zencho(tmp_path, "score", *SPAN, "--targets", "known.csv", "--json")
    assert (done.json["targets"], done.json["levels"][0]["hits"]) == (1, 1)
    assert "known.csv:3: warning: no region holds" in done.err


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time,region\n2024-01-05,wset\n", 'known.csv:2:12: there is no region "wset". Did you'),
        ("time\n2024-01-05\n", "say where each episode was"),
        ("time,end,region\n2024-01-05,2024-01-02,west\n", "is before the episode's start"),
        ("time,end,region\n2024-01-05,2024-01-04,west\n", "is before the episode's start"),
        ("time,region\n2024-01-05,\n", "is missing"),
    ],
)
def test_a_bad_table_of_episodes_is_refused_at_its_line(tmp_path, text, message):
    write_project(tmp_path, [], RULES)
    (tmp_path / "known.csv").write_text(text)
    assert message in zencho(tmp_path, "score", *SPAN, "--targets", "known.csv", code=1).err


def test_clustering_is_not_said_to_be_beaten_where_it_never_raised_an_alarm(tmp_path):
    write_project(tmp_path, [event for hour in (96, 480, 960) for event in several(hour)], RULES)
    rows = [f"{day}T02:00,west" for day in ("2024-01-05", "2024-01-21", "2024-02-10")]
    (tmp_path / "known.csv").write_text("\n".join(["time,region", *rows]))
    lines = zencho(tmp_path, "score", *SPAN, "--targets", "known.csv").out.splitlines()
    assert "above chance" in next(line for line in lines if "rule several" in line)
