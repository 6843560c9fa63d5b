import ast
import pickle
from datetime import UTC, datetime, timedelta
from pathlib import Path
from string import Formatter
from zoneinfo import ZoneInfo

import jinja2
import pytest
import yaml
from markupsafe import Markup

from zencho.core.sentences import Paragraph, Sentence
from zencho.core.wording import Clock
from zencho.reports.i18n.language import FOLDER, Language, read_translations, translations
from zencho.reports.pages import render

ROOT = Path(__file__).parents[2]
SOURCES = [
    path
    for folder in ("observations", "processors", "engine", "reports", "app")
    for kind in ("py", "html", "j2")
    for path in sorted((ROOT / folder).rglob(f"*.{kind}"))
]


def python_calls(text):
    for call in ast.walk(ast.parse(text)):
        if isinstance(call, ast.Call):
            literals = [
                argument.value if isinstance(argument, ast.Constant) else None
                for argument in call.args
            ]
            yield ast.unparse(call.func).removeprefix("self."), literals


def template_calls(text):
    for call in jinja2.Environment().parse(text).find_all(jinja2.nodes.Call):
        name = getattr(call.node, "name", None) or f"_.{getattr(call.node, 'attr', '')}"
        yield name, [getattr(argument, "value", None) for argument in call.args]


def sentences(text, suffix):
    for name, literals in (python_calls if suffix == ".py" else template_calls)(text):
        if name in ("_", "Sentence"):
            yield literals[0] or "(not a literal: use _.word)"
        elif name == "_.counted" and literals[1]:
            yield f"{{count}} {literals[1]}s"


def placeholders(text):
    return {name for _, name, _, _ in Formatter().parse(text) if name}


@pytest.mark.slow
def test_every_sentence_has_its_japanese():
    missing = [
        f"{path.relative_to(ROOT)}: {sentence}"
        for path in SOURCES
        for sentence in sentences(path.read_text(encoding="utf-8"), path.suffix)
        if sentence not in translations("ja")
    ]
    assert not missing, "\n".join(missing)


@pytest.mark.parametrize(
    ("text", "suffix"),
    [
        ('x = _("New {a}.", a=_.counted(2, "cat"))', ".py"),
        ('{% if x %}{{ _("New {a}.", a=_.counted(2, "cat")) }}{% endif %}', ".html"),
    ],
)
def test_sentences_are_found_in_code_and_in_templates(text, suffix):
    assert set(sentences(text, suffix)) == {"New {a}.", "{count} cats"}


def test_a_translation_has_the_placeholders_of_its_english():
    pairs = translations("ja").items()
    assert not [english for english, other in pairs if placeholders(english) != placeholders(other)]


def test_no_two_files_translate_a_sentence_differently():
    for path in (FOLDER / "ja").glob("*.yaml"):
        words = read_translations(path)
        assert words == {english: translations("ja")[english] for english in words}, path.name


def test_a_users_text_stays_text_beside_markup():
    text = Language("ja")("{a} {b}", a="<i>{b}", b=Markup("<b>x</b>"))
    assert text == Markup("&lt;i&gt;{b} <b>x</b>")


def test_counts_and_levels_follow_the_language():
    english, japanese = Language(), Language("ja")
    assert [english.lasting(1), english.lasting(96)] == ["1 hour", "4 days"]
    assert [japanese.lasting(1), japanese.lasting(96)] == ["1時間", "4日間"]
    assert [japanese.level("watch"), japanese.level("red")] == ["警戒", "red"]


def test_a_page_says_which_language_it_is_in():
    assert '<html lang="en">' in render("base.html")
    page = render("base.html", language="ja")
    assert '<html lang="ja">' in page
    assert "予知するものではありません" in page


@pytest.mark.parametrize("pack", sorted((ROOT / "rules").glob("*@?.yaml")), ids=lambda p: p.stem)
def test_every_shipped_rule_has_its_title_and_false_alarms_in_japanese(pack):
    for rule in yaml.safe_load(pack.read_text(encoding="utf-8"))["rules"]:
        assert ("title" in rule) == ("title_ja" in rule), rule["id"]
        assert len(rule.get("false_alarms", ())) == len(rule.get("false_alarms_ja", ())), rule["id"]


def test_a_note_is_given_in_the_readers_zone_and_language():
    since, clock = datetime(2024, 1, 13, 15, 49, tzinfo=UTC), Clock(ZoneInfo("Asia/Tokyo"))
    ours = Sentence("{channel} has no samples yet.", channel="{A}")
    plugins = Sentence(
        "calm for {span} to {time}", ja="{time} まで{span}静穏", span=timedelta(hours=6), time=since
    )
    note = pickle.loads(pickle.dumps(Paragraph([ours, plugins, "plain text"], " | ")))
    assert note == "{A} has no samples yet. | calm for 6h to 2024-01-13 15:49 UTC | plain text"
    assert Language().note(note, clock) == note.replace("13 15:49 UTC", "14 00:49 JST")
    assert Language("ja").note(note, clock) == (
        "{A} のデータがまだない。2024-01-14 00:49 JST まで6時間静穏。plain text。"
    )
