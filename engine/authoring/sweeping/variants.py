"""Each rule, level and parameter in every form that a grid gives it."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from zencho.core.documents import Node
from zencho.core.errors import Problem, ZenchoError
from zencho.engine.authoring.sweeping.grid import Axis, Owner
from zencho.engine.definition.mistakes import Mistakes
from zencho.engine.definition.parameters import Parameter, read_parameter, with_variants
from zencho.engine.definition.project import Project
from zencho.engine.definition.rulebase import Level, Rule, RuleBase
from zencho.engine.definition.schema import LevelEntry, RuleEntry
from zencho.engine.language.parser import parse
from zencho.processors.inputs import Inputs

Setting = tuple[int, ...]
"""The place of a value on each axis. The empty setting is the project as it stands."""


@dataclass(frozen=True, eq=False)
class Variants:
    """The rules, levels and parameters of each setting. Settings that agree on one share it."""

    base: RuleBase
    owners: tuple[Owner, ...]
    """The owner of each axis."""
    rules: Mapping[tuple[str, Setting], Rule]
    levels: Mapping[tuple[str, Setting], Level]
    parameters: Mapping[tuple[str, Setting], int]
    """Each parameter's place among the distinct parameters."""

    def rulebase(self, setting: Setting) -> RuleBase:
        rules = {name: self.rules[self._key("rule", name, setting)] for name in self.base.rules}
        keys = (self._key("level", level.name, setting) for level in self.base.levels)
        return RuleBase(rules, self.base.indices, tuple(self.levels[key] for key in keys))

    def parameter(self, name: str, setting: Setting) -> int:
        return self.parameters[self._key("parameter", name, setting)]

    def _key(self, kind: str, name: str, setting: Setting) -> tuple[str, Setting]:
        pairs = zip(setting, self.owners, strict=False)
        return name, tuple(place for place, owner in pairs if owner == (kind, name))


def make_variants(
    project: Project, inputs: Inputs, axes: Sequence[Axis]
) -> tuple[Variants, list[Parameter]]:
    """Returns the variants and the distinct parameters. Raises one error for all bad values."""
    mistakes, base = Mistakes(), project.rulebase
    rules = {(name, Setting()): rule for name, rule in base.rules.items()}
    levels = {(level.name, Setting()): level for level in base.levels}
    distinct = {_identity(parameter): parameter for parameter in project.parameters.values()}
    identities = {(parameter.name, Setting()): key for key, parameter in distinct.items()}
    for kind, name in dict.fromkeys(axis.dial.owner for axis in axes):
        varied = [axis for axis in axes if axis.dial.owner == (kind, name)]
        with mistakes.collect():
            if kind == "rule":
                for at, node in _edited(base.rules[name].node, varied):
                    rules[name, at] = _rule(base.rules[name], node)
            elif kind == "level":
                for at, node in _edited(levels[name, ()].node, varied):
                    levels[name, at] = _level(levels[name, ()], node)
            else:
                for at, node in _edited(project.parameters[name].node, varied):
                    parameter = _parameter(project, inputs, name, node, varied)
                    identities[name, at] = _identity(parameter)
                    distinct.setdefault(identities[name, at], parameter)
    mistakes.raise_any()
    places = {identity: place for place, identity in enumerate(distinct)}
    parameters = {key: places[identity] for key, identity in identities.items()}
    owners = tuple(axis.dial.owner for axis in axes)
    return Variants(base, owners, rules, levels, parameters), list(distinct.values())


def _identity(parameter: Parameter) -> str:
    """A key that is alike for 24h and 1d. It is text, as a plug-in's options may not hash."""
    return repr((parameter.name, parameter.processor, parameter.variants))


def _edited(node: Node, axes: Sequence[Axis]) -> Iterator[tuple[Setting, Node]]:
    for places in itertools.product(*(range(len(axis.values)) for axis in axes)):
        keys: dict[str, Node] = dict(node.value)
        chosen = [(axis.dial, axis.values[place]) for axis, place in zip(axes, places, strict=True)]
        # From the right, so that a longer number does not move those still to be replaced.
        for dial, value in sorted(chosen, key=lambda pair: pair[0].span or (0, 0), reverse=True):
            if dial.span:
                text, (start, end) = keys[dial.key].value, dial.span
                value = replace(value, value=f"{text[:start]}({value.value}){text[end:]}")
            keys[dial.key] = value
        yield places, replace(node, value=keys)


def _rule(rule: Rule, node: Node) -> Rule:
    entry = node.validate(RuleEntry, about=f"rule {rule.id}")
    unless = parse(entry.unless) if entry.unless else None
    return replace(rule, entry=entry, when=parse(entry.when), unless=unless)


def _level(level: Level, node: Node) -> Level:
    entry = node.validate(LevelEntry, about=f"level {level.name}")
    release = parse(entry.release) if entry.release else None
    return replace(level, entry=entry, when=parse(entry.when), own_release=release)


def _parameter(
    project: Project, inputs: Inputs, name: str, node: Node, axes: Sequence[Axis]
) -> Parameter:
    file, zone = project.document.place.path, project.settings.timezone
    context = {"folder": project.folder, "file": file, "zone": zone}
    parameter = read_parameter(name, node, project.registry, inputs, context)
    base, subject = project.parameters[name], parameter.processor.subject
    if parameter.subjects != base.subjects or (
        subject == "cell"
        and (parameter.processor.positions(inputs) != base.processor.positions(inputs)).any()
    ):
        message = f"this changes which {subject}s {name} has, which a sweep cannot vary."
        place = axes[0].values[0].place
        raise ZenchoError(Problem(f'{message} Compare two projects with "zencho diff".', place))
    return with_variants(parameter, project.network, context)
