"""A project folder, read and checked."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import UTC, tzinfo
from functools import cached_property
from pathlib import Path
from typing import Any, NoReturn

from zencho.core.documents import Node, read_document
from zencho.core.errors import Place, Problem, ZenchoError, suggest
from zencho.core.options import parse_zone
from zencho.engine.definition import setup as setups
from zencho.engine.definition.compiler import compile_rules, is_disabled
from zencho.engine.definition.includes import Entries, gather, items
from zencho.engine.definition.mistakes import Mistakes
from zencho.engine.definition.network import Network
from zencho.engine.definition.parameters import Parameter, read_parameter, with_variants
from zencho.engine.definition.rulebase import RuleBase
from zencho.engine.definition.schema import LOCATED, ProjectFile
from zencho.engine.definition.setup import Setup
from zencho.engine.definition.survey import survey
from zencho.engine.language.checker import Declared
from zencho.engine.language.syntax import Reference
from zencho.observations.channels import ChannelTable
from zencho.observations.feeds.feed import FeedContext, SourceFeed
from zencho.observations.feeds.registry import CatalogEntry, make_feeds
from zencho.observations.rows import KINDS, Kind
from zencho.observations.sources import find_files
from zencho.processors.corrections.check import check_corrections
from zencho.processors.inputs import Inputs
from zencho.processors.registry import Registry
from zencho.regions.load import load_regions
from zencho.regions.region_set import RegionSet

PROJECT_FILE = "zencho.yaml"


@dataclass(frozen=True, eq=False)
class Project:
    folder: Path
    document: Node
    settings: ProjectFile
    entries: Entries
    registry: Registry
    regions: RegionSet
    channels: ChannelTable
    network: Network
    parameters: Mapping[str, Parameter]
    rulebase: RuleBase
    stored_setup: Setup | None = None
    """Set in the project of a stored hour, whose sources are only names in the archive."""

    @property
    def name(self) -> str:
        return self.settings.name or self.folder.name

    @property
    def display_zone(self) -> tzinfo:
        return self.settings.display_timezone or self.settings.timezone

    @cached_property
    def rule_text(self) -> str:
        """The rule base as it stands after includes and overrides, in JSON."""
        merged = {
            "packs": self.entries.packs,
            "corrections": [node.data for node in items(self.document, "corrections")],
            "parameters": {name: p.node.data for name, p in self.parameters.items()},
            "indices": self.rulebase.indices,
            "rules": [rule.node.data for rule in self.rulebase.rules.values()],
            "escalation": [level.node.data for level in self.rulebase.levels],
        }
        return json.dumps(merged, ensure_ascii=False, sort_keys=True)

    @cached_property
    def version(self) -> str:
        """Changes with the rule base, but not with its comments or its layout."""
        return hashlib.sha256(self.rule_text.encode()).hexdigest()[:12]

    @cached_property
    def feeds(self) -> dict[Kind, dict[str, SourceFeed]]:
        """The feeds of events and of samples, by the names that the archive knows them by."""
        settings = self.settings
        context = FeedContext(self.folder, settings.timezone, self.channels)
        return {
            "events": make_feeds("events", settings.catalog, context),
            "samples": make_feeds("samples", settings.series, context),
        }

    def sources(self, kind: Kind) -> Mapping[str, Any]:
        """Returns the entries under `catalog:` or `series:`, by the names of their feeds."""
        if self.stored_setup:
            return self.stored_setup.sources[kind]
        return {name: feed.source for name, feed in self.feeds[kind].items()}

    @cached_property
    def setup_text(self) -> str:
        """All that an assessment rests on besides the rule base and the data, in JSON."""
        keys = {key: node.data for key, node in self.document.value.items() if key in setups.KEYS}
        sources = {kind: self.sources(kind) for kind in KINDS}
        return Setup(self.regions, self.channels, sources, keys).to_json()

    @cached_property
    def setup_version(self) -> str:
        return hashlib.sha256(self.setup_text.encode()).hexdigest()[:12]

    @cached_property
    def grounds(self) -> dict[str, object]:
        """By rule: all that its values rest on besides the data, to compare two projects by."""
        setup, rule_base = json.loads(self.setup_text), json.loads(self.rule_text)
        setup["regions"] = [region | {"name": "", "name_ja": ""} for region in setup["regions"]]
        grounds: dict[str, object] = {}
        for rule in self.rulebase.rules.values():
            read = (node.parameter for node in rule.parts() if isinstance(node, Reference))
            parameters = [rule_base["parameters"][name] for name in read]
            grounds[rule.id] = rule.roots, parameters, rule_base["corrections"], setup
        return grounds

    def parameter(self, name: str) -> Parameter:
        if name not in self.parameters:
            raise ZenchoError(f'there is no parameter "{name}". {suggest(name, self.parameters)}')
        return self.parameters[name]

    def region_id(self, name: str) -> str:
        if name not in self.regions:
            raise ZenchoError(f'there is no region "{name}". {suggest(name, self.regions.ids)}')
        return name


def project_file(folder: Path) -> Path:
    path = folder.absolute() if folder.is_file() else folder.absolute() / PROJECT_FILE
    if not path.is_file():
        raise ZenchoError(
            f"there is no {PROJECT_FILE} in {folder.absolute()}. Name the project's folder with "
            '--project, or start one with "zencho init".'
        )
    return path


def load_project(folder: Path) -> Project:
    """Reads everything but the observations, and raises one error with every mistake."""
    path = project_file(folder)
    return build_project(read_document(path), path.parent)


def rebuilt_project(
    document: Node, folder: Path, rule_text: str, place: Place, setup: Setup | None = None
) -> Project:
    """Builds a document's project with an earlier `rule_text` and `setup` in place of its own.

    `place` names those in messages.
    """
    earlier = json.loads(rule_text) | dict(setup.keys if setup else {})
    packs, replaced = earlier.pop("packs"), ("include", *(setups.KEYS if setup else ()))
    kept = {key: node for key, node in document.value.items() if key not in replaced}
    document = replace(document, value=kept | Node.of(earlier, place).value)
    project = build_project(document, folder, setup)
    return replace(project, entries=replace(project.entries, packs=packs))


def build_project(document: Node, folder: Path, setup: Setup | None = None) -> Project:
    """Checks a project file that has been read. A stored `setup` stands in for what it names."""
    mistakes = Mistakes()
    context: dict[str, object] = {"folder": folder, "zone": _zone(document)}
    settings = _with_located(_settings(document, context, mistakes), folder)
    entries = gather(document, folder, mistakes)
    context["rule_files"] = entries.files
    regions = channels = inputs = network = None
    if setup:
        regions, channels = setup.regions, setup.channels
        catalog, series = (tuple(setup.sources[kind].values()) for kind in KINDS)
        settings = settings.model_copy(update={"catalog": catalog, "series": series})
    else:
        with mistakes.collect():
            if "regions" in document.value:
                regions = load_regions(document.find("regions"), folder)
        with mistakes.collect(document.find("channels").place):
            channels = _channels(settings, document, mistakes)
    registry = _registry(settings, document, mistakes)
    if regions and channels is not None:
        inputs = Inputs(regions, _unread, (), channels.channels, _unread, folder=folder)

    parameters: dict[str, Parameter] = {}
    declared: dict[str, Declared | None] = {}
    for name, node in entries.parameters.items():
        if not is_disabled(node):
            declared[name] = None
            with mistakes.collect(node.place):
                parameters[name] = read_parameter(name, node, registry, inputs, context)
                processor, subjects = parameters[name].processor, parameters[name].subjects
                declared[name] = Declared(
                    processor.subject, processor.fields, subjects if inputs else None
                )
    if inputs:
        network = survey(inputs, parameters, mistakes)
        for name, parameter in parameters.items():
            with mistakes.collect():
                parameters[name] = with_variants(parameter, network, context)
    rulebase = compile_rules(entries, declared, network, mistakes)
    mistakes.raise_any()
    assert regions
    assert network
    assert channels is not None
    return Project(
        folder,
        document,
        settings,
        entries,
        registry,
        regions,
        channels,
        network,
        parameters,
        rulebase,
        setup,
    )


def project_registry(folder: Path) -> Registry:
    """Returns the processors at hand in a folder, even if it has no sound project."""
    if not (folder / PROJECT_FILE).is_file():
        return Registry()
    document, mistakes = read_document(folder / PROJECT_FILE), Mistakes()
    registry = _registry(
        _settings(document, {"folder": folder.absolute()}, Mistakes()), document, mistakes
    )
    mistakes.raise_any()
    return registry


def _registry(settings: ProjectFile, document: Node, mistakes: Mistakes) -> Registry:
    registry = Registry()
    for pattern, node in zip(settings.plugins, items(document, "plugins"), strict=False):
        with mistakes.collect(node.place):
            for path in find_files(pattern):
                registry.add_file(path)
    return registry


def _zone(document: Node) -> tzinfo:
    given = items(document, "timezone")
    try:
        return parse_zone(str(given[0].value)) if given else UTC
    except ValueError:
        return UTC  # Reading the settings says what is wrong with it.


def _settings(document: Node, context: Mapping[str, object], mistakes: Mistakes) -> ProjectFile:
    """Validates the keys. After a mistake it keeps the sound ones, to check the rest by."""
    if not isinstance(document.value, dict):
        raise ZenchoError(Problem('this must hold keys, such as "regions:".', document.place))
    given = {key: node for key, node in document.value.items() if node.value is not None}
    with mistakes.collect():
        return replace(document, value=given).validate(ProjectFile, context)
    sound = {"regions": Node("", document.place)}
    for key in given.keys() & {"channels", "plugins", "timezone"}:
        with Mistakes().collect():
            replace(document, value=sound | {key: given[key]}).validate(ProjectFile, context)
            sound[key] = given[key]
    return replace(document, value=sound).validate(ProjectFile, context)


def _with_located(settings: ProjectFile, folder: Path) -> ProjectFile:
    """What is found in the waveforms is the last catalogue, and so gives way to every other."""
    if not settings.waveforms:
        return settings
    located = CatalogEntry(path=folder / LOCATED / "*.csv")
    return settings.model_copy(update={"catalog": (*settings.catalog, located)})


def _channels(settings: ProjectFile, document: Node, mistakes: Mistakes) -> ChannelTable:
    if settings.channels is None and settings.series:
        message = 'series need a channel table. Add "channels: channels.csv".'
        raise ZenchoError(Problem(message, document.find("series").key_place))
    table = ChannelTable()
    if settings.channels:
        from zencho.observations.series.channel_table import read_channels

        table = read_channels(settings.channels, settings.timezone)
    for entry, key, message in check_corrections(settings.corrections, table.channels):
        mistakes.add(message, document.find("corrections", entry, *key).place)
    return table


def _unread() -> NoReturn:
    raise ValueError("subjects() and positions() may not read observations")
