"""Small cases whose answers can be read off the manual."""

import pytest

from support.worlds import World, rulebase
from zencho.engine.assessing.assessment import Intervention
from zencho.engine.assessing.rule_state import State, has
from zencho.engine.results.incidents import find_incidents

_ = None


def letters(history, rule="r", region="west"):
    states = history.read(f"rule:{rule}", (region,), history.hours).dense[:, 0]
    return "".join(".#?!"[n] for n in has(states, State.FIRING) + 2 * has(states, State.UNKNOWN))


def fired(world, interventions=(), **rule):
    return letters(world.assess(rulebase([{"id": "r", **rule}]), interventions=interventions))


def levels(history, region="west"):
    return [(c.hour, c.after + "?" * c.proposed) for c in history.changes if c.region == region]


def track(history, name):
    return history.read(name, ("west",), history.hours).dense[:, 0].tolist()


@pytest.mark.parametrize(
    ("when", "expected"),
    [
        ("x.v > 0 and y.v > 0", "#.?...?.?"),
        ("x.v > 0 or y.v > 0", "####.?#??"),
        ("not x.v > 0", "...###???"),
        ("known(x.v)", "######..."),
        ("x.v / y.v > 0", "#??.?????"),
        ("-1 < x.v - 1 < 1", "###...???"),
        ("-2 ** 2 == -4 and 2 ** 3 ** 2 == 512 and 8 / 2 / 2 == 2", "#########"),
    ],
)
def test_logic_has_three_values(when, expected):
    cases = [(x, y) for x in (1, 0, _) for y in (1, 0, _)]
    assert "".join(fired(World.of(x=[x], y=[y]), when=when) for x, y in cases) == expected


def test_a_rule_waits_for_for_and_lasts_for_keep():
    world = World.of(x=[0, 1, 1, 0, 1, 1, 1, 0, 0, 0])
    assert fired(world, when="x.v > 0", keep="2h", **{"for": "3h"}) == "......###."


def test_keep_does_not_run_out_in_silence():
    assert fired(World.of(x=[1, 0, _, _, _, 0]), when="x.v > 0", keep="2h") == "##!!!."


def test_a_dead_rain_gauge_does_not_veto_and_the_rule_says_so():
    rules = rulebase([{"id": "r", "when": "x.v > 0", "unless": "highest(rain.v) > 5"}])
    history = World.of(x=[1, 1, 1], rain=[0, 9, _]).assess(rules)
    assert letters(history) == "#.#"
    assert [int(state) & State.UNCHECKED > 0 for state in track(history, "rule:r")] == [0, 0, 1]


def test_a_station_that_died_while_true_leaves_in_doubt_only_what_turns_on_it():
    world = World.of(tilt=[[5, 0, 5, 0], [5, 0, _, 0], [0, 0, _, 0], [0, 0, 0, 0]])
    assert fired(world, when="stations(tilt.v > 4) >= 1") == "##!."
    assert fired(world, when="stations(tilt.v > 4) >= 2") == "#!.."


def test_a_station_counts_once_however_many_of_its_channels_do():
    world = World.of(tilt=[[5, 5, 0, 0]])
    assert fired(world, when="stations(tilt.v > 4) == 1 and channels(tilt.v > 4) == 2") == "#"


def test_the_death_of_the_highest_channel_is_no_all_clear():
    assert fired(World.of(tilt=[[9, 0, 0, 0], [_, 0, 0, 0]]), when="highest(tilt.v) > 4") == "#!"


def test_or_joins_parameters_of_different_channels():
    world = World.of(tilt=[0, 0, 9], rain=[0, 9, 9])
    assert fired(world, when="stations(tilt.v > 4 or rain.v > 4) == 1") == ".#."


def test_clearing_ends_a_stale_rule_and_the_doubt_about_its_dead_station():
    world = World.of(tilt=[[9, 0, 0, 0], *[[_, 0, 0, 0]] * 4])
    decisions = [Intervention("clear", "r", "west", 3)]
    assert fired(world, decisions, when="stations(tilt.v > 4) >= 1") == "#!!.."


def test_a_rule_limited_to_a_tag_is_quiet_elsewhere_and_takes_no_coverage_there():
    rules = [{"id": "r", "when": "x.v > 0", "regions": "land", "index": "i"}]
    rules += [{"id": "s", "when": "y.v > 0", "index": "i", "weight": 3}]
    history = World.of(x=[1], y=[_]).assess(rulebase(rules))
    assert [letters(history, region=region) for region in ("west", "island")] == ["#", "."]
    assert history.at("coverage:i", ("west", "island"), 0).tolist() == [0.25, 0]


def test_an_index_keeps_the_last_grade_and_is_unknown_rather_than_zero():
    rule = {
        "id": "r",
        "when": "x.v > 0",
        "grade": "x.v / 4",
        "weight": 2,
        "keep": "1h",
        "index": "i",
    }
    index = track(World.of(x=[1, 8, 2, 0, 0, _]).assess(rulebase([rule])), "index:i")
    assert str(index) == "[0.5, 2.0, 1.0, 1.0, 0.0, nan]"


def test_weights_that_add_up_to_a_threshold_reach_it():
    rules = [
        {"id": f"r{n}", "when": "true", "index": "i", "weight": w}
        for n, w in enumerate((0.7, 0.2, 0.1))
    ]
    history = World.of(x=[0]).assess(rulebase(rules, [{"level": "up", "when": "index.i >= 1"}]))
    assert levels(history) == [(0, "up")]


def test_a_value_that_hovers_at_the_threshold_raises_once_and_clears_once():
    ladder = rulebase([], [{"level": "up", "when": "x.v > 3", "release": "x.v < 2"}])
    history = World.of(x=[3.1, 2.9, 3.1, 2.9, 1.9]).assess(ladder)
    assert levels(history) == [(0, "up"), (4, "normal")]


def test_losing_the_data_gives_no_all_clear_and_no_second_raise():
    rules = [{"id": "r", "when": "x.v > 3", "index": "i"}]
    ladder = rulebase(rules, [{"level": "up", "when": "index.i >= 1"}])
    assert levels(World.of(x=[9, _, _, _, 9]).assess(ladder)) == [(0, "up")]


def test_a_sensor_that_died_long_ago_does_not_hold_a_level():
    rules = [{"id": name, "when": f"{name}.v > 3", "index": "i"} for name in "xy"]
    ladder = rulebase(rules, [{"level": "up", "when": "index.i >= 1", "hold": "2h"}])
    history = World.of(x=[0, 0, 9, 0, 0], y=[0, _, _, _, _]).assess(ladder)
    assert levels(history) == [(2, "up"), (4, "normal")]


LADDER = [
    {"level": "low", "when": "x.v >= 1"},
    {"level": "high", "when": "x.v >= 2", "confirm": True},
]


@pytest.mark.parametrize(
    ("decision", "expected"),
    [
        (None, [(0, "high?"), (4, "low"), (5, "high?"), (6, "normal")]),
        ("confirm", [(0, "high?"), (2, "high"), (4, "low"), (5, "high?"), (6, "normal")]),
        ("reject", [(0, "high?"), (2, "low"), (5, "high?"), (6, "normal")]),
    ],
)
def test_a_proposed_level_waits_for_a_person_each_time_it_is_set(decision, expected):
    decisions = [Intervention(decision, "high", "west", 2)] if decision else []
    history = World.of(x=[2, 2, 2, 2, 1, 2, 0]).assess(
        rulebase([], LADDER), interventions=decisions
    )
    assert levels(history) == expected


def test_an_incident_runs_from_leaving_normal_to_returning():
    history = World.of(x=[0, 1, 2, 0, 1]).assess(rulebase([], LADDER))
    incidents = [
        incident for incident in find_incidents(history.changes) if incident.region == "west"
    ]
    assert [(incident.id, incident.opened, incident.closed) for incident in incidents] == [
        ("west-19700101T01Z", 1, 3),
        ("west-19700101T04Z", 4, None),
    ]


@pytest.mark.parametrize("order", [1, -1])
def test_two_like_rules_over_the_same_values_are_decided_apart(order):
    rules = [
        {"id": "r", "when": "x.v > 10 and y.v > x.v"},
        {"id": "s", "when": "x.v > 50 and y.v < x.v"},
    ]
    history = World.of(x=[100], y=[200]).assess(rulebase(rules[::order]))
    assert (letters(history, "r"), letters(history, "s")) == ("#", ".")


def test_exponents_without_a_dot_or_a_sign_are_numbers():
    assert fired(World.of(x=[2e-8]), when="x.v > 1e-8 and x.v < 1.0e8") == "#"
