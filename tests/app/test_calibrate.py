import numpy as np
import pytest

from support.commands import zencho
from support.scoring import EAST, LADDER, WEST, write_project

SPAN = "--from", "2024-01-01", "--to", "2024-12-30", "--split", "2024-07-01T12:00"  # two halves
CALIBRATE = "calibrate", *SPAN, "--magnitude", 5
MARK = "calibrate: {threshold: quakes.count, false_alarms_a_year: 3}"
RULE = f"""\
# Ours.
rules:
  - id: busy
    when: quakes.count >= 3  # a guess
    index: days
    {MARK}
"""
AT = "--at", "2024-10-27T02:00"  # two hours into the last burst


def burst(hour, count, longitude=WEST):
    return [(hour - (n + 1) / 60, longitude, 2) for n in range(count)]


def events():
    """False alarms of 2 to 10 events in the first half year, and bursts of 12 before targets."""
    false = [event for count in range(2, 11) for event in burst(400 * count + 70, count, EAST)]
    hours = range(800, 7201, 800)
    return [
        *false,
        *(event for hour in hours for event in burst(hour, 12)),
        *((hour + 3.5, WEST, 5) for hour in hours),
        (2000.5, EAST, 5),
    ]


@pytest.fixture
def folder(tmp_path):
    return write_project(tmp_path, events(), RULE + LADDER)


def test_the_threshold_is_the_loosest_that_meets_the_budget(folder):
    before = (folder / "zencho.yaml").read_text()
    data = zencho(folder, *CALIBRATE, "--json").json
    (threshold,) = data["thresholds"]
    # 2 regions × half a year × 3 allow the bursts of 8, 9 and 10.
    assert (threshold["new"], threshold["fitted"]["false_alarms"]) == (8, 3)
    assert (threshold["checked"]["hits"], threshold["checked"]["false_alarms"]) == (4, 0)
    assert "+    when: quakes.count >= 8  # a guess\n" in data["patch"]
    assert (folder / "zencho.yaml").read_text() == before


def test_nothing_after_the_split_bears_on_the_patch(folder):
    patch = zencho(folder, *CALIBRATE, "--json").json["patch"]
    later = [event for hour in range(4400, 8000, 50) for event in burst(hour, 15, EAST)]
    write_project(folder, [*events(), *later, (4381.5, EAST, 7)], RULE + LADDER)
    data = zencho(folder, *CALIBRATE, "--json").json
    assert data["patch"] == patch
    assert data["thresholds"][0]["checked"]["false_alarms"] > 50


def test_on_poisson_noise_the_budget_holds_in_the_span_it_was_not_fitted_on(tmp_path):
    rng = np.random.default_rng(4)
    noise = [(hour, rng.choice([WEST, EAST]), 2) for hour in rng.uniform(-300, 8800, 18_000)]
    rule = "rules: [{id: z, when: quakes.z > 9, calibrate: {threshold: quakes.z, %s}}]\n"
    write_project(tmp_path, noise, rule % "false_alarms_a_year: 50")
    (threshold,) = zencho(tmp_path, "calibrate", *SPAN, "--json").json["thresholds"]
    assert 40 <= threshold["fitted"]["false_alarms_a_year"] <= 50
    assert 30 <= threshold["checked"]["false_alarms_a_year"] <= 70


@pytest.mark.parametrize(
    ("when", "patched"),
    [
        ('"3 <= quakes.count"', '"8 <= quakes.count"'),
        ("-quakes.count + 0 <= 0 and quakes.count > 3", "and quakes.count > 7"),
        (">\n      quakes.count + 3 >= 3 and\n      quakes.count >= 3", "      quakes.count >= 8"),
    ],
)
def test_only_the_number_changes_however_the_condition_is_written(tmp_path, when, patched):
    write_project(tmp_path, events(), f"rules:\n  - id: busy\n    when: {when}\n    {MARK}\n")
    before = (tmp_path / "zencho.yaml").read_text()
    zencho(tmp_path, *CALIBRATE, "--apply")
    after = (tmp_path / "zencho.yaml").read_text()
    assert patched in after
    assert sum(a != b for a, b in zip(before, after, strict=True)) == 1


def test_a_rule_file_keeps_its_line_ends_and_a_second_run_changes_nothing(tmp_path):
    write_project(tmp_path, events(), f"include: [mine.yaml]\n{LADDER}# The end.")
    (tmp_path / "mine.yaml").write_bytes(RULE.replace("\n", "\r\n").encode("utf-8-sig"))
    zencho(tmp_path, *CALIBRATE, "--apply")
    wanted = RULE.replace(">= 3", ">= 8").replace("\n", "\r\n").encode("utf-8-sig")
    assert (tmp_path / "mine.yaml").read_bytes() == wanted
    with (tmp_path / "zencho.yaml").open("a") as file:
        file.write("\n# What it is called.\nname: Later\n")
    assert "nothing to change" in zencho(tmp_path, *CALIBRATE).out


@pytest.mark.parametrize("entry", ["{id: swarm, %s}", "id: swarm  # too deaf\n    %s"])
def test_a_packs_threshold_becomes_an_override(tmp_path, entry):
    rules = f"include: [builtin:seismicity@1]\nrules:\n  - {entry % MARK}\n"
    write_project(tmp_path, events(), rules)
    data = zencho(tmp_path, *CALIBRATE, "--apply", "--json").json
    assert 'when: "quakes.count >= 8 and quakes.z >= 4"' in (tmp_path / "zencho.yaml").read_text()
    assert data["rule_base"] in zencho(tmp_path, "check").out


def test_a_misspelt_mark_is_refused_at_its_place(tmp_path):
    write_project(
        tmp_path, events(), RULE.replace("threshold: quakes.count", "threshold: quakes.n")
    )
    error = zencho(tmp_path, *CALIBRATE, code=1).err
    assert "zencho.yaml:13:28: rule busy:" in error
    assert 'Did you mean "quakes.count"?' in error


def test_a_budget_that_cannot_be_met_leaves_the_rule_as_it_was(tmp_path):
    write_project(tmp_path, events(), RULE.replace("year: 3", "year: 0.1"))
    data = zencho(tmp_path, "calibrate", *SPAN, "--json").json
    assert data["patch"] == ""
    assert "cannot fire within its budget" in data["thresholds"][0]["note"]


def test_the_probability_shows_only_while_it_is_calibrated_for_these_rules(folder):
    def explained(*flags):
        return zencho(folder, "explain", "west", *AT, "--json", *flags).json["probability"]

    assert explained() is None
    assert "requency" not in zencho(folder, "explain", "west", *AT).out
    zencho(folder, *CALIBRATE, "--within", "1h", "--apply")
    probability = explained()
    assert (
        probability["base_rate"]
        < probability["interval"][0]
        < probability["value"]
        < probability["interval"][1]
    )
    assert not probability["in_fit"]
    assert "Measured frequency" in zencho(folder, "explain", "west", *AT).out

    assert "Frequency" in zencho(folder, "run", "--from", "2024-10-26", "--until", AT[1]).out
    assert (
        zencho(folder, "run", "--until", AT[1], "--json").json["regions"][0]["probability"]
        == probability
    )
    (report,) = folder.glob(".zencho/reports/incidents/west-*.html")
    assert "base rate" in report.read_text()

    path = folder / "zencho.yaml"
    path.write_text(path.read_text().replace(">= 8", ">= 9"))
    assert explained("--from", "2024-10-26") is None
    assert explained() == probability, "the stored hour keeps the rules that it had"


def test_an_hour_stored_under_older_rules_has_no_probability(folder):
    zencho(folder, "run", "--until", AT[1])
    zencho(folder, *CALIBRATE, "--apply")
    regions = zencho(folder, "run", "--until", AT[1], "--json").json["regions"]
    assert [region["probability"] for region in regions] == [None, None]
