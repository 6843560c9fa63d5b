"""Each rule, level and parameter in every form that a grid gives it."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from zencho.core.documents import Node
from zencho.core.errors import Problem, ZenchoError
from zencho.engine.authoring.sweeping.dials import Owner
from zencho.engine.authoring.sweeping.grid import Axis
from zencho.engine.definition.mistakes import Mistakes
from zencho.engine.definition.parameters import Parameter, read_parameter, with_variants
from zencho.engine.definition.project import Project
from zencho.engine.definition.rulebase import Level, Rule, RuleBase
from zencho.engine.definition.schema import LevelEntry, RuleEntry
from zencho.engine.language.parser import parse
from zencho.processors.inputs import Inputs

Setting = tuple[int, ...]
"""Which value it takes on each axis. The empty one is the project as it stands."""


@dataclass(frozen=True, eq=False)
class Variants:
    """Settings that agree on a rule, a level or a parameter get the very same one."""

    base: RuleBase
    owners: tuple[Owner, ...]
    """Of each axis."""
    rules: Mapping[tuple[str, Setting], Rule]
    levels: Mapping[tuple[str, Setting], Level]
    parameters: Mapping[tuple[str, Setting], int]
    """Its place among the distinct parameters."""

    def rulebase(self, setting: Setting) -> RuleBase:
        rules = {name: self.rules[self._key(("rule", name), setting)] for name in self.base.rules}
        levels = (self.levels[self._key(("level", one.name), setting)] for one in self.base.levels)
        return RuleBase(rules, self.base.indices, tuple(levels))

    def parameter(self, name: str, setting: Setting) -> int:
        return self.parameters[self._key(("parameter", name), setting)]

    def _key(self, owner: Owner, setting: Setting) -> tuple[str, Setting]:
        own = (place for place, one in zip(setting, self.owners, strict=False) if one == owner)
        return owner[1], tuple(own)


def make_variants(
    project: Project, inputs: Inputs, axes: Sequence[Axis]
) -> tuple[Variants, list[Parameter]]:
    """With the distinct parameters. Raises one error for all the values that do not fit."""
    mistakes, base = Mistakes(), project.rulebase
    rules = {(name, Setting()): rule for name, rule in base.rules.items()}
    levels = {(level.name, Setting()): level for level in base.levels}
    distinct = {_identity(one): one for one in project.parameters.values()}
    identities = {(name, Setting()): _identity(one) for name, one in project.parameters.items()}
    for kind, name in dict.fromkeys(axis.dial.owner for axis in axes):
        own = [axis for axis in axes if axis.dial.owner == (kind, name)]
        with mistakes.collect():
            if kind == "rule":
                rule = base.rules[name]
                rules |= {(name, at): _rule(rule, node) for at, node in _edited(rule.node, own)}
            elif kind == "level":
                level = levels[name, ()]
                levels |= {(name, at): _level(level, node) for at, node in _edited(level.node, own)}
            else:
                for at, node in _edited(project.parameters[name].node, own):
                    parameter = _parameter(project, inputs, name, node, own)
                    identities[name, at] = _identity(parameter)
                    distinct.setdefault(identities[name, at], parameter)
    mistakes.raise_any()
    places = {identity: place for place, identity in enumerate(distinct)}
    parameters = {key: places[identity] for key, identity in identities.items()}
    owners = tuple(axis.dial.owner for axis in axes)
    return Variants(base, owners, rules, levels, parameters), list(distinct.values())


def _identity(parameter: Parameter) -> str:
    """Alike for 24h and 1d. Text, since a plug-in's options need not be hashable."""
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
