"""Each file in mistakes/ has one mistake. Its first line says where, and what must be said."""

import json
import shutil
from pathlib import Path

import jsonschema
import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

from support.commands import zencho
from support.projects import write_project
from zencho.core.documents import parse_document, read_document
from zencho.core.errors import ZenchoError
from zencho.engine.language.checker import Declared, Vocabulary, check
from zencho.engine.language.parser import parse
from zencho.engine.language.syntax import ExpressionError
from zencho.processors.interface import Field

ROOT = Path(__file__).parents[3]
MISTAKES = sorted(Path(__file__).with_name("mistakes").glob("*.yaml"))
PARAMETERS = {
    "quakes": {"processor": "activity"},
    "b": {"processor": "b_value"},
    "tilt": {"processor": "sta_lta", "kind": "tilt"},
}


@pytest.fixture
def project(tmp_path):
    header = "channel,station,kind,unit,latitude,longitude,azimuth\n"
    (tmp_path / "channels.csv").write_text(header + "KOM.n,KOM,tilt,urad,0.5,0.2,0\n")
    return lambda **keys: write_project(
        tmp_path, channels="channels.csv", parameters=PARAMETERS, **keys
    )


@pytest.mark.slow
@pytest.mark.parametrize("path", MISTAKES, ids=lambda path: path.stem)
def test_a_mistake_is_told_once_at_its_line_and_column_with_its_mend(path, project):
    folder = project(include="rules.yaml")
    shutil.copy(path, folder / "rules.yaml")
    where, message = path.read_text(encoding="utf-8").splitlines()[0][2:].split(" ", 1)
    (error,) = zencho(folder, "check", "--json", code=1).json["errors"]
    assert f"{error['file']}:{error['line']}:{error['column']}" == f"rules.yaml:{where}"
    assert message in error["message"]


def test_an_error_shows_its_line_with_a_caret(project):
    folder = project(include="swarm.yaml")
    (folder / "swarm.yaml").write_text("rules:\n  - id: low\n    when: b.vaule < 0.8\n")
    assert zencho(folder, "check", code=1).err.splitlines()[:3] == [
        'swarm.yaml:3:13: rule low: b has no field "vaule". Did you mean "value"?',
        "    when: b.vaule < 0.8",
        "            ^^^^^",
    ]


def test_every_mistake_is_told_at_once(project):
    rules = [{"id": "a", "when": "b.vaule < 1 and quaks.count > 2", "keep": 5}]
    levels = [{"level": "up", "when": "index.none > 1"}]
    folder = project(rules=rules, escalation=levels, timezone="Asia/Tokio", catalogue="x.csv")
    messages = " ".join(
        error["message"] for error in zencho(folder, "check", "--json", code=1).json["errors"]
    )
    assert all(
        word in messages for word in ("vaule", "quaks", "keep", "none", "Asia/Tokyo", "catalogue")
    )


def test_a_missing_data_file_is_an_error_at_its_line(project):
    assert "zencho.yaml:" in zencho(project(catalog=["evnts.csv"]), "check", code=1).err


@pytest.mark.parametrize(
    ("rule", "level", "warning"),
    [
        ({"when": "b.value > 5 and b.value < 3"}, "rule.a", "rule a can never fire"),
        ({"when": "quakes.count < 0"}, "rule.a", "rule a can never fire"),
        ({"when": "percentile(b.value, 9d) > 100"}, "rule.a", "rule a can never fire"),
        ({"when": "b.n > 1", "unless": "b.n > 1"}, "rule.a", "rule a can never fire"),
        ({"when": "stations(tilt.ratio > 4) >= 2"}, "rule.a", "rule a can never fire"),
        ({"when": "stations(tilt.ratio > 4) >= 1"}, "rule.a", "no station or cell to read in east"),
        ({"when": "b.value < 1", "weight": 2}, "index.i > 2", "level up cannot be reached"),
        ({"when": "b.value < 1"}, "index.i >= 0", "level up can never be cleared"),
        ({"when": "b.value < 1", "regions": "west"}, "rule.a", "no rule applies to east"),
        ({"when": "change(quakes.max_magnitude, 1d) > 2"}, "rule.a", "infinite or unknown"),
    ],
)
def test_what_cannot_be_meant_is_a_warning(project, rule, level, warning):
    folder = project(
        rules=[{"id": "a", "index": "i", **rule}], escalation=[{"level": "up", "when": level}]
    )
    assert warning in zencho(folder, "check").err


def test_rules_that_can_fire_get_no_such_warning(project):
    conditions = ["b.value >= 1 and b.value <= 1", "2 * b.value - quakes.count > 9", "not b.n > 1"]
    rules = [{"id": f"r{n}", "when": when, "index": "i"} for n, when in enumerate(conditions)]
    warnings = zencho(
        project(rules=rules, escalation=[{"level": "up", "when": "index.i >= 3"}]), "check"
    ).err
    assert "never" not in warnings
    assert "reached" not in warnings
    assert "applies" not in warnings


@pytest.mark.parametrize(("order", "hidden"), [((1, 2), False), ((2, 1), True)])
def test_a_ladder_listed_highest_first_is_warned_of(project, order, hidden):
    rules = [{"id": "a", "when": "b.value < 1", "index": "i", "weight": 2}]
    ladder = [{"level": f"at{n}", "when": f"index.i >= {n}"} for n in order]
    warnings = zencho(project(rules=rules, escalation=ladder), "check").err
    assert ("is hidden by" in warnings) == hidden


def test_a_window_that_would_miss_events_between_the_hours_is_warned_of(tmp_path):
    write_project(tmp_path, parameters={"q": {"processor": "activity", "window": "30min"}})
    assert "some events fall in no window" in zencho(tmp_path, "check").err


@pytest.mark.parametrize(
    ("keys", "meant"),
    [
        ({"rules": [{"id": "swarn", "for": "6h"}]}, "swarm"),
        ({"parameters": {"quake": {"mc": 2}}}, "quakes"),
    ],
)
def test_a_misspelt_override_names_the_packs_entry(tmp_path, keys, meant):
    write_project(tmp_path, include="builtin:seismicity@1", **keys)
    (error,) = zencho(tmp_path, "check", "--json", code=1).json["errors"]
    assert f'to change. Did you mean "{meant}"?' in error["message"]


def test_yaml_keeps_what_people_meant():
    text = "a: [1e-8, no, 0123, 12:30, 1.10, 2024-01-01, 5, 0.5, true, ~]"
    kept = ["1e-8", "no", "0123", "12:30", "1.10", "2024-01-01", 5, 0.5, True, None]
    assert parse_document(text, "x").data == {"a": kept}


@pytest.mark.parametrize(
    "text",
    [
        "[" * 200 + "]" * 200,
        "a0: &a0 [x, x]\n" + "".join(f"a{n}: &a{n} [*a{n - 1}, *a{n - 1}]\n" for n in range(1, 40)),
    ],
    ids=["nesting", "aliases"],
)
def test_yaml_that_would_explode_is_refused(text):
    with pytest.raises(ZenchoError, match=r"limit|fewer"):
        parse_document(text, "x")


WORDS = (
    'b . value [ ] " west ( ) , held mean stations rule index and or not < >= - ** / 1 2h 1e9 ٣ ²'
)


@pytest.mark.slow
@given(st.text() | st.lists(st.sampled_from([*WORDS.split(), " "]), max_size=12).map("".join))
def test_any_text_either_parses_or_is_refused_at_a_place_in_it(text):
    vocabulary = Vocabulary({"b": Declared("region", {"value": Field("")}, ("west",))}, ())
    try:
        errors = check(parse(text), "condition", vocabulary)
    except ExpressionError as error:
        errors = [error]
    assert all(0 <= error.span[0] <= len(text) for error in errors)


@pytest.mark.parametrize(
    "text", ["(" * 900 + "1", "not " * 900 + "true", "1 + " * 900 + "1", "1 " * 9000]
)
def test_an_expression_past_the_limits_is_refused(text):
    with pytest.raises(ExpressionError, match="Split it"):
        parse(text)


def test_full_width_and_typographic_characters_are_read():
    assert parse("ｂ．ｖａｌｕｅ ≦ ０．８　and b[“west”].n ≥ 5") == parse(
        'b.value <= 0.8 and b["west"].n >= 5'
    )


@pytest.mark.slow
def test_the_schema_takes_every_shipped_file_and_refuses_a_misspelt_key(tmp_path):
    validator = jsonschema.Draft7Validator(json.loads(zencho(tmp_path, "check", "--schema").out))
    for path in [*ROOT.glob("rules/*.yaml"), *ROOT.glob("examples/*/zencho.yaml")]:
        validator.validate(read_document(path).data)
    assert not validator.is_valid(yaml.safe_load("rules: [{id: a, wen: x}]"))
    assert not validator.is_valid(
        yaml.safe_load("parameters: {q: {processor: activity, windw: 1h}}")
    )
