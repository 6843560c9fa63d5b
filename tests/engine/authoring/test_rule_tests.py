import pytest

from support.commands import zencho
from support.projects import swarm_project


def run(tmp_path, given, expect, code):
    text = f"tests:\n  - name: A case\n    given: {given}\n    expect: {expect}\n"
    (swarm_project(tmp_path) / "zencho.tests.yaml").write_text(text)
    return zencho(tmp_path, "test", code=code)


def test_a_case_that_holds_passes(tmp_path):
    expect = "[{hour: 1, quiet: swarm}, {firing: swarm, level: advisory, indices: {days: 1}}]"
    assert "1 passed and 0 failed" in run(tmp_path, "{quakes.count: [0, 20 for 2h]}", expect, 0).out


def test_a_case_that_fails_shows_what_happened_hour_by_hour(tmp_path):
    output = run(
        tmp_path, "{quakes.count: [0, 20, unknown, 0]}", "{firing: swarm, level: normal}", 1
    ).out
    assert "zencho.tests.yaml:4:13: at hour 4, swarm should fire, but it is quiet." in output
    assert "the level should be normal, but it is advisory." in output
    assert ".#!.  swarm" in output


def test_rules_that_no_case_fires_are_listed(tmp_path):
    assert "No test fires: swarm" in run(tmp_path, "{quakes.count: 0}", "{quiet: swarm}", 0).out


@pytest.mark.parametrize(
    ("given", "expect", "message"),
    [
        ("{quakes.cuont: 0}", "{quiet: swarm}", 'Did you mean "count"?'),
        ("{quakes.count: 0}", "{quiet: swam}", 'Did you mean "swarm"?'),
        ("{quakes.count: [many]}", "{quiet: swarm}", "write a number"),
        ("{quakes.count: 0}", "{hour: 1}", "expects nothing"),
        ("{quakes.count: 20}", "{firing: []}", "expects nothing"),
        ("{quakes: {count: 0}}", "{quiet: swarm}", "Choose from: quakes.count"),
    ],
)
def test_a_mistake_in_a_case_cannot_pass_for_a_quiet_rule(tmp_path, given, expect, message):
    assert message in run(tmp_path, given, expect, 1).err


def test_a_rule_that_is_given_no_value_does_not_pass_for_quiet(tmp_path):
    output = run(tmp_path, "{quakes.z: 0}", "{quiet: swarm}", 1).out
    assert "swarm should be quiet, but it is unknown. It reads quakes.count." in output
    assert "1 passed" in run(tmp_path, "{quakes.z: 0}", "{quiet: swarm, unknown: swarm}", 0).out
