"""The manual's examples are real."""

import re
import shlex
import shutil
from pathlib import Path

import click
import jsonschema
import pytest
import yaml

from support.commands import zencho
from zencho import cli
from zencho.core.documents import parse_document
from zencho.core.errors import ZenchoError
from zencho.engine.authoring.rule_tests import run_project_tests
from zencho.engine.definition.json_schema import project_schema
from zencho.engine.definition.project import build_project
from zencho.engine.definition.schema import ProjectFile

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), *sorted(ROOT.glob("examples/*/*.md"))]
RULE_KEYS = ("include", "parameters", "indices", "rules", "escalation", "tests")
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


def blocks(page, *languages):
    found = re.findall(r"^```(\w*)\n(.*?)^```", page.read_text(encoding="utf-8"), re.S | re.M)
    return [text for language, text in found if language in languages]


def project_blocks(page):
    found = [parse_document(text, page).data for text in blocks(page, "yaml")]
    return [
        block
        for block in found
        if isinstance(block, dict) and block.keys() & ProjectFile.model_fields
    ]


@pytest.fixture(scope="module")
def validator():
    return jsonschema.Draft7Validator(project_schema())


@pytest.mark.slow
@each_page
def test_project_files_have_only_keys_that_exist(page, validator):
    assert [
        error.message for block in project_blocks(page) for error in validator.iter_errors(block)
    ] == []


@pytest.mark.slow
@each_page
def test_rules_check_and_their_tests_pass(page, tmp_path):
    """A block may build on those above it. It may name files, places and channels of its own."""
    absent = re.compile(
        r"no (such|station|channel|region|rule file|file)|cannot be read|channel table"
    )
    earlier, problems = [], []
    for number, block in enumerate(project_blocks(page)):
        rules = {key: block[key] for key in RULE_KEYS if key in block}
        attempts = []
        for base in [[], *([file] for file in reversed(earlier)), ["builtin:combined@1"]]:
            include = [*base, *listed(rules.get("include"))]
            text = yaml.safe_dump(rules | {"include": include, "regions": "builtin:kanto-tokai"})
            try:
                suite = run_project_tests(build_project(parse_document(text, page), tmp_path))
                attempts.append([str(case.differences) for case in suite.failed])
            except ZenchoError as error:
                attempts.append(
                    [
                        problem.message
                        for problem in error.problems
                        if not absent.search(problem.message)
                    ]
                )
            if not attempts[-1]:
                break
        problems += min(attempts, key=len)
        earlier.append(f"{number}.yaml")
        (tmp_path / earlier[-1]).write_text(
            yaml.safe_dump({k: v for k, v in rules.items() if k != "tests"})
        )
    assert problems == []


def listed(value):
    return [value] if isinstance(value, str) else value or []


@each_page
def test_commands_and_their_options_exist(page):
    for text in blocks(page, "sh", "bash", "console", "shell"):
        for line in re.findall(r"^(?:\$ )?(?:\S*/)?zencho (.*)", text.replace("\\\n", " "), re.M):
            command, words = cli.zencho, shlex.split(re.split(r" [>|#]| &&", line)[0])
            while isinstance(command, click.Group) and not words[0].startswith("-"):
                command = command.get_command(None, words.pop(0))
                assert command, line
            if not {"--help", "--version"} & set(words):
                command.make_parser(click.Context(command)).parse_args(words)


@each_page
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http|#)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_readme_lists_every_page():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    assert [page.name for page in ROOT.glob("docs/*.md") if f"docs/{page.name}" not in readme] == []


def test_the_page_of_commands_has_them_all():
    text = (ROOT / "docs/commands.md").read_text(encoding="utf-8")
    assert [name for name in cli.COMMANDS if f"`{name}" not in text] == []


def test_the_page_of_the_project_file_has_every_key():
    text = (ROOT / "docs/project.md").read_text(encoding="utf-8")
    assert [key for key in ProjectFile.model_fields if f"`{key}`" not in text] == []


@pytest.mark.slow
def test_the_processor_reference_is_what_the_processors_say(tmp_path):
    made = zencho(tmp_path, "processors", "--markdown").out
    assert (ROOT / "docs/processors.md").read_text(encoding="utf-8") == made, "run: make docs"


@pytest.mark.slow
def test_the_readmes_steps_for_your_own_data_work(tmp_path):
    zencho(tmp_path, "simulate", "made", "--no-stations")
    shutil.copy(tmp_path / "made/data/events.csv", tmp_path)
    (steps,) = [text for text in blocks(ROOT / "README.md", "sh") if "zencho init" in text]
    folder = tmp_path
    for program, *words in (shlex.split(line, comments=True) for line in steps.splitlines()):
        if program == "cd":
            folder /= words[0]
        elif program == "zencho" and "--watch" not in words and "serve" not in words:
            zencho(folder, *words)
    assert list(folder.glob("out/incidents/*Z.html"))
