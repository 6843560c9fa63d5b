"""Runs a project's rules, or a pack's, on made-up values, to see that they do what is meant."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from zencho.core.arrays import FloatArray
from zencho.core.documents import Node, parse_document, read_document
from zencho.core.errors import Problem, ZenchoError
from zencho.core.hours import Hours, hour_count, parse_duration
from zencho.core.options import Names, OneOrMany, Options
from zencho.engine.assessing.assessment import assess
from zencho.engine.assessing.rule_state import State, has
from zencho.engine.definition.includes import TESTS_SUFFIX, find_pack, in_pack, items
from zencho.engine.definition.mistakes import Mistakes
from zencho.engine.definition.network import Network
from zencho.engine.definition.project import Project, build_project
from zencho.engine.definition.schema import Entries
from zencho.engine.language.checker import Declared, Vocabulary, check
from zencho.engine.language.parser import parse
from zencho.engine.language.syntax import ExpressionError, Reference
from zencho.engine.results.history import NORMAL, History
from zencho.engine.results.incidents import change_at
from zencho.engine.results.tracks import Track
from zencho.processors.interface import Subject

LONGEST_TEST_HOURS = 200_000
_HERE, _ONLY = "here", "only"
_STATES = {".": "is quiet", "#": "fires", "?": "is unknown", "!": "is stale"}
_WORDS = {"none": "nan", "unknown": "nan", "true": "1", "false": "0"}


class Expectation(Options):
    """What must be so at one hour."""

    hour: int | None = Field(None, ge=1)
    """Counted from 1. Default: the last hour of the values."""
    firing: Names = ()
    """Rules that fire, though others may too."""
    quiet: Names = ()
    """Rules that do not fire, and that have the data to say so unless `unknown` lists them too."""
    unknown: Names = ()
    """Rules that lack the data to decide."""
    level: str | None = None
    """The region's level."""
    proposed: bool | None = None
    """Whether that level waits for a person."""
    indices: dict[str, float] = Field(default_factory=dict)
    """The values of indices, by name."""


class Case(Options):
    """Given these values over these hours, expect these rules and levels."""

    name: str
    """What is true if it passes."""
    region: str | None = None
    """The region's id, or a tag that it has, for rules that are limited to some regions."""
    given: dict[str, Any]
    """For each field, its values hour by hour: `quakes.count: [0, 25 for 3h, unknown]`."""
    expect: Annotated[tuple[Expectation, ...], OneOrMany] = Field(min_length=1)
    """What must be so, and when."""


@dataclass(frozen=True)
class CaseResult:
    name: str
    differences: tuple[Problem, ...]
    fired: frozenset[str]
    """The rules that it expects to fire at some hour."""
    timeline: Mapping[str, str]
    """A letter an hour for each rule that it names: # fires, . quiet, ? unknown, ! stale."""


class TestFile(Options):
    """A file whose name ends in .tests.yaml."""

    tests: Entries
    """The cases."""


@dataclass(frozen=True)
class Suite:
    results: tuple[CaseResult, ...]
    rules: tuple[str, ...]
    """The rules that these tests should cover: the user's own, or the pack's."""

    @property
    def failed(self) -> list[CaseResult]:
        return [result for result in self.results if result.differences]

    @property
    def never_fired(self) -> list[str]:
        fired = {rule for result in self.results for rule in result.fired}
        return [rule for rule in self.rules if rule not in fired]


def run_project_tests(project: Project, files: list[Path] | None = None) -> Suite:
    """Runs the cases in `files`. Default: those among the rules, and in test files beside them."""
    cases = [] if files else list(project.entries.tests)
    folders = dict.fromkeys([project.folder, *(path.parent for path in project.entries.files)])
    beside = (path for folder in folders for path in sorted(folder.glob(f"*{TESTS_SUFFIX}")))
    for path in files or beside:
        cases += _cases(path)
    rules = project.rulebase.rules.values()
    return _run(project, cases, [rule.id for rule in rules if not in_pack(rule.node.place)])


def run_pack_tests(reference: str) -> Suite:
    """Runs a pack's tests on the pack alone, since a project's overrides would fail them."""
    name, path = find_pack(reference)
    region = "{id: here, polygon: [[0, 0], [1, 0], [1, 1]], depth: [0, 9]}"
    text = f"include: {name}\nregions: [{region}]"
    project = build_project(parse_document(text, name), path.parent)
    rules = project.rulebase.rules.values()
    packed = [rule.id for rule in rules if rule.node.place.path == name]
    return _run(project, _cases(path.with_suffix(TESTS_SUFFIX)), packed)


def _cases(path: Path) -> list[Node]:
    document = read_document(path)
    document.validate(TestFile)
    return items(document, "tests")


def _run(project: Project, cases: list[Node], rules: list[str]) -> Suite:
    mistakes, results = Mistakes(), []
    for case in cases:
        with mistakes.collect(case.place):
            results.append(_run_case(project, case))
    mistakes.raise_any()
    return Suite(tuple(results), tuple(rules))


def _run_case(project: Project, node: Node) -> CaseResult:
    """Assesses the values that a test case gives, and compares with what it expects."""
    case = node.validate(Case, about="test")
    world = _World(project, case.region or _HERE, node.find("given"))
    hours = Hours(1, max(world.length, *(wanted.hour or 1 for wanted in case.expect)))
    if len(hours) > LONGEST_TEST_HOURS:
        raise ZenchoError(Problem(f"a test is at most {LONGEST_TEST_HOURS:,} hours.", node.place))
    history, rulebase = History(), project.rulebase
    assess(rulebase, world.network(), world, history, hours.back(rulebase.warm_up), hours.first)
    differences = [
        Problem(f"at hour {wanted.hour or hours.last}, {difference}", where.place)
        for wanted, where in zip(case.expect, items(node, "expect"), strict=True)
        for difference in _differences(project, history, world.region, wanted, where)
    ]
    fired = frozenset(name for wanted in case.expect for name in wanted.firing)
    others = (name for wanted in case.expect for name in (*wanted.quiet, *wanted.unknown))
    named = sorted(fired.union(others))
    timeline = {name: _letters(history, name, world.region, hours) for name in named}
    return CaseResult(case.name, tuple(differences), fired, timeline)


def _letters(history: History, rule: str, region: str, hours: Hours) -> str:
    """Writes a rule's states, with one of the letters of `_STATES` for each hour."""
    states = history.read(Track.RULE.of(rule), (region,), hours).dense[:, 0]
    codes = has(states, State.FIRING) + 2 * has(states, State.UNKNOWN)
    return "".join(np.take([*_STATES], codes))


def _differences(
    project: Project, history: History, region: str, wanted: Expectation, node: Node
) -> Iterator[str]:
    assert history.hours
    hour, rulebase = wanted.hour or history.hours.last, project.rulebase
    _check_names(project, wanted, node)
    for names, allowed, should in (
        (wanted.firing, "#!", "fire"),
        (wanted.quiet, ".?", "be quiet"),
        (wanted.unknown, "?!", "be unknown"),
    ):
        for name in names:
            letter = _letters(history, name, region, Hours(hour, hour))
            # For want of a value, a rule would be quiet whatever its thresholds.
            blind = letter == "?" and should == "be quiet" and name not in wanted.unknown
            if letter not in allowed or blind:
                parts = rulebase.rules[name].parts()
                fields = {str(part) for part in parts if isinstance(part, Reference)}
                reads = f" It reads {', '.join(sorted(fields))}." * bool(letter == "?" and fields)
                mend = ' Give values, or expect it under "unknown".' * blind
                yield f"{name} should {should}, but it {_STATES[letter]}.{reads}{mend}"
    change = change_at(history.changes, region, hour)
    level, proposed = (change.after, change.proposed) if change else (NORMAL, False)
    if wanted.level not in (None, level):
        yield f"the level should be {wanted.level}, but it is {level}."
    if wanted.proposed not in (None, proposed):
        yield f"the level should {'' if wanted.proposed else 'not '}be proposed."
    for name, value in wanted.indices.items():
        actual = history.at(Track.INDEX.of(name), (region,), hour)[0]
        if not abs(actual - value) < 1e-6:
            shown = "unknown" if np.isnan(actual) else f"{actual:g}"
            yield f"index.{name} should be {value:g}, but it is {shown}."


def _check_names(project: Project, wanted: Expectation, node: Node) -> None:
    rulebase, mistakes = project.rulebase, Mistakes()
    rules, levels = list(rulebase.rules), [NORMAL, *(level.name for level in rulebase.levels)]
    if not wanted.model_dump(exclude={"hour"}, exclude_defaults=True):
        mistakes.add('this expects nothing. Add "firing", "quiet" or "level".', node.place)
    for key, kind, names, known in (
        *((key, "rule", getattr(wanted, key), rules) for key in ("firing", "quiet", "unknown")),
        ("level", "level", [wanted.level] if wanted.level else [], levels),
        ("indices", "index", wanted.indices, rulebase.indices),
    ):
        for name in names:
            mistakes.check_name(kind, name, known, node.find(key).place)
    mistakes.raise_any()


class _World:
    """One region with the channels, cells and neighbours that a case names, and their values.

    The first value also holds before hour 1, and the last holds on. What is not given is unknown.
    """

    def __init__(self, project: Project, region: str, given: Node) -> None:
        self.project, self.region = project, region
        self.given: dict[tuple[str, str, str], FloatArray] = {}
        declared = {
            name: Declared(parameter.processor.subject, parameter.processor.fields, None)
            for name, parameter in project.parameters.items()
        }
        mistakes = Mistakes()
        for key, node in given.value.items():
            with mistakes.collect(node.key_place):
                field = _field(key, Vocabulary(declared, ()))
                subject = region if self.subject(field.parameter) == "region" else _ONLY
                self.given[field.parameter, field.field, field.subject or subject] = _values(node)
        mistakes.raise_any()
        self.length = max(map(len, self.given.values()), default=1)

    def subject(self, name: str) -> Subject:
        return self.project.parameters[name].processor.subject

    def subjects(self, name: str) -> tuple[str, ...]:
        return tuple(dict.fromkeys(subject for owner, _, subject in self.given if owner == name))

    def values(self, name: str, field: str, subjects: tuple[str, ...], hours: Hours) -> FloatArray:
        values = np.full((len(hours), len(subjects)), np.nan)
        for column, subject in enumerate(subjects):
            if (given := self.given.get((name, field, subject))) is not None:
                values[:, column] = given.take(hours.numbers - 1, mode="clip")
        return values

    def network(self) -> Network:
        named: dict[Subject, list[str]] = {"region": [self.region], "channel": [], "cell": []}
        for name, _, subject in self.given:
            named[self.subject(name)].append(subject)
        regions, real = tuple(dict.fromkeys(named["region"])), self.project.network
        here = np.array(regions) == self.region
        holders = {kind: dict.fromkeys(ids, here) for kind, ids in named.items()}
        holders["region"][self.region] = ~here
        channels = named["channel"]
        stations = {name: real.station_of.get(name, name.split(".")[0]) for name in channels}
        tags = {region: real.tags.get(region, ()) for region in regions}
        return Network(regions, tags, holders, stations)


def _field(text: str, vocabulary: Vocabulary) -> Reference:
    try:
        tree = parse(text)
    except ExpressionError as error:
        raise ZenchoError(error.message) from None
    if not isinstance(tree, Reference):
        raise ZenchoError('name a field here, as in quakes.count or tilt["KOM.n"].ratio.')
    # With a subject, a channel's field needs no reducer.
    named = replace(tree, subject=tree.subject or _ONLY) if tree.field else tree
    if errors := check(named, "any", vocabulary):
        raise ZenchoError(errors[0].message)
    return tree


def _values(node: Node) -> FloatArray:
    values: list[float] = []
    for item in node.value if isinstance(node.value, list) and node.value else [node]:
        text, *length = re.split(r"\s+for\s+", str(item.value).lower(), maxsplit=1)
        try:
            hours = hour_count(parse_duration(length[0])) if length else 1
            values += [float(_WORDS.get(text, text))] * min(max(hours, 1), LONGEST_TEST_HOURS + 1)
        except ValueError:
            message = 'write a number, true, false or unknown, and after it perhaps "for 6h".'
            raise ZenchoError(Problem(message, item.place)) from None
        if len(values) > LONGEST_TEST_HOURS:
            break
    return np.array(values)
