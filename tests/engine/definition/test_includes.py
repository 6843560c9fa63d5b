import pytest

from support.commands import zencho
from support.projects import swarm_project, write_project
from zencho.core.documents import read_document
from zencho.core.errors import ZenchoError
from zencho.engine.authoring.rule_tests import Case, run_pack_tests
from zencho.engine.definition.includes import TESTS_SUFFIX, find_pack, pack_versions
from zencho.engine.definition.project import load_project

PACK = "builtin:seismicity@1"
PACKS = [f"builtin:{name}@{n}" for name, versions in pack_versions().items() for n in versions]


def test_the_project_overrides_a_pack_key_by_key(tmp_path):
    pack = load_project(write_project(tmp_path, include=[PACK]))
    rules = [{"id": "swarm", "for": "6h"}, {"id": "quiescence", "enabled": False}]
    overridden = load_project(
        write_project(tmp_path, include=PACK, rules=rules, parameters={"quakes": {"mc": 2}})
    )
    swarm, quakes = overridden.rulebase.rules["swarm"], overridden.parameters["quakes"].processor
    assert (swarm.for_hours, swarm.when) == (6, pack.rulebase.rules["swarm"].when)
    assert (quakes.mc, quakes.background) == (2, pack.parameters["quakes"].processor.background)
    assert set(pack.rulebase.rules) - set(overridden.rulebase.rules) == {"quiescence"}
    assert overridden.version != pack.version


def test_its_own_ladder_replaces_an_included_one(tmp_path):
    folder = write_project(
        tmp_path, include=PACK, escalation=[{"level": "red", "when": "rule.swarm"}]
    )
    assert [level.name for level in load_project(folder).rulebase.levels] == ["red"]


def test_a_rule_file_overrides_a_pack_wherever_it_is_listed(tmp_path):
    (tmp_path / "mine.yaml").write_text("rules: [{id: swarm, weight: 9}]")
    folder = write_project(tmp_path, include=["*.yaml", "builtin:seismicity"])
    assert load_project(folder).rulebase.rules["swarm"].entry.weight == 9


def test_two_rule_files_may_not_use_one_id(tmp_path):
    for name in "ab":
        (tmp_path / f"{name}.yaml").write_text(f"rules: [{{id: r, title: {name}, when: true}}]")
    with pytest.raises(ZenchoError, match=r"b\.yaml:1.*already defined at .*a\.yaml:1"):
        load_project(write_project(tmp_path, include=["a.yaml", "b.yaml"]))


def test_the_version_ignores_comments_and_layout(tmp_path):
    version = load_project(write_project(tmp_path, include=PACK)).version
    with (tmp_path / "zencho.yaml").open("a") as file:
        file.write("\n# A note.\n")
    assert load_project(tmp_path).version == version


def test_options_differ_by_tag_and_an_id_wins(tmp_path):
    def counts(by_region):
        quakes = {"processor": "activity", "mc": 1, "window": "2h", "by_region": by_region}
        hour = "2024-01-05T11:00"
        folder = swarm_project(tmp_path, parameters={"quakes": quakes})
        return [
            row["count"]
            for row in zencho(folder, "values", "quakes", "--from", hour, "--to", hour).rows
        ]

    assert counts({}) == ["14", "2"]
    assert counts({"land": {"mc": 2}}) == ["12", "2"]
    assert counts({"west": {"mc": 3}, "land": {"mc": 2}}) == ["2", "2"]


@pytest.mark.slow
@pytest.mark.parametrize("pack", PACKS)
def test_every_shipped_rule_has_a_firing_and_a_quiet_test_that_pass(pack):
    suite = run_pack_tests(pack)
    assert suite.rules
    assert [result.differences for result in suite.failed] == []
    assert suite.never_fired == []
    tests = read_document(find_pack(pack)[1].with_suffix(TESTS_SUFFIX)).find("tests").value
    expected = [wanted for test in tests for wanted in test.validate(Case).expect]
    assert set(suite.rules) <= {rule for wanted in expected for rule in wanted.quiet}


def test_all_packs_fit_in_one_project_and_each_rule_has_its_source_and_false_alarms(tmp_path):
    rules = load_project(write_project(tmp_path, include=PACKS)).rulebase.rules.values()
    assert [
        rule.id
        for rule in rules
        if not (rule.entry.title and rule.entry.source and rule.entry.false_alarms)
    ] == []
