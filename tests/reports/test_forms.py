import lxml.html
import pytest
from hypothesis import given
from hypothesis import strategies as st
from markdown_it import MarkdownIt

from support.commands import zencho
from support.incidents import HOSTILE, ONSET, quake_project, tilt_project, time
from zencho.reports.forms import markdown_text

MARKDOWN = MarkdownIt("commonmark").enable(["table", "strikethrough"])
PIECES = [*"\\`*_[]()<>|#~!&-+=. \n1a震", "&lt;", "<b>", "---", "1. ", "![a](b)"]


@given(st.lists(st.sampled_from(PIECES), min_size=1, max_size=8).map("".join).filter(str.strip))
def test_any_text_comes_through_markdown_as_itself(text):
    page = lxml.html.fromstring(MARKDOWN.render(str(markdown_text(text))))
    assert (page.tag, len(page), page.text) == ("p", 0, " ".join(text.split()))


@pytest.mark.parametrize("command", [["report"], ["bulletin", "--period", "weekly"]])
def test_a_hostile_name_stays_text_in_markdown(tmp_path, command):
    text = zencho(quake_project(tmp_path, name=HOSTILE), *command).out
    page = lxml.html.fromstring(MARKDOWN.render(text))
    assert HOSTILE in page.text_content()
    assert page.xpath("//table")
    assert not page.xpath("//img | //script | //a | //em")


@pytest.mark.parametrize(
    ("name", "expected"),
    [("own.txt", "<b>*"), ("own.html.j2", "&lt;b&gt;*"), ("own.md", r"&lt;b>\*")],
)
def test_a_users_template_is_escaped_as_its_name_says(tmp_path, name, expected):
    folder = quake_project(tmp_path, name="<b>*", timezone="Asia/Tokyo")
    (folder / name).write_text("\ufeff**{{ region.name }}** {{ opened | local }}\r\n")
    out = zencho(folder, "report", "--template", name).out
    assert out == f"**{expected}** 2024-01-11 10:00 JST\n"


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("{{ regoin.name }}", "regoin"),
        ("{% for %}", "Expected an expression"),
        ("{{ id.__class__.__mro__ }}", "unsafe"),
        ('{% include "zencho.yaml" %}', "cannot read another file"),
        ("{{ 1 / 0 }}", "division by zero"),
    ],
)
def test_a_mistake_in_a_template_is_named_with_its_line(tmp_path, line, words):
    (quake_project(tmp_path) / "own.txt").write_text(f"Title\n{line}\n")
    message = zencho(tmp_path, "report", "--template", "own.txt", code=1).err
    assert "own.txt:2: " in message
    assert words in message


@pytest.mark.parametrize(
    "arguments",
    [["--out", "a.pdf"], ["--json", "--format", "html"], ["--template", "a.md", "--out", "a.md"]],
)
def test_options_that_disagree_are_refused_before_anything_is_written(tmp_path, arguments):
    zencho(tmp_path, "bulletin", *arguments, code=2)
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
@pytest.mark.parametrize("command", ["report", "bulletin"])
def test_an_exclusion_and_its_reason_are_told_in_every_form(tmp_path, command):
    folder = tilt_project(tmp_path)
    zencho(folder, "run", "--from", time(ONSET - 2), "--until", time(ONSET))
    zencho(folder, "exclude", "A.n", "--from", time(ONSET), "--by", "Sato", "--why", HOSTILE)
    markdown = MARKDOWN.render(zencho(folder, command).out)
    for text in (markdown, zencho(folder, command, "--format", "html").out):
        cells = [cell.text_content() for cell in lxml.html.fromstring(text).xpath("//td")]
        assert {HOSTILE, "Sato", "A.n was excluded from 2024-01-11 00:00 UTC on."} <= set(cells)
