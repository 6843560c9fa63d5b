"""Compiles merged entries into a rule base, with every mistake at its line."""

from collections.abc import Mapping
from dataclasses import replace
from graphlib import CycleError

from zencho.core.documents import Node
from zencho.core.errors import suggest
from zencho.engine.definition.includes import Entries, items
from zencho.engine.definition.mistakes import Mistakes
from zencho.engine.definition.network import Network
from zencho.engine.definition.parameters import select_regions
from zencho.engine.definition.rulebase import Level, Rule, RuleBase
from zencho.engine.definition.schema import LevelEntry, RuleEntry
from zencho.engine.language.checker import Declared, Vocabulary, check
from zencho.engine.language.functions import Kind
from zencho.engine.language.parser import parse
from zencho.engine.language.syntax import Always, Constant, Expression, ExpressionError
from zencho.engine.results.history import NORMAL

_RULE_KEYS: dict[str, Kind] = {"when": "condition", "unless": "condition", "grade": "number"}
_LEVEL_KEYS: dict[str, Kind] = {"when": "condition", "release": "condition"}


def is_disabled(node: Node) -> bool:
    switch = node.value.get("enabled") if isinstance(node.value, dict) else None
    return switch is not None and str(switch.value).lower() in ("false", "no", "off", "0")


def compile_rules(
    entries: Entries,
    parameters: Mapping[str, Declared | None],
    network: Network | None,
    mistakes: Mistakes,
) -> RuleBase:
    """Parses and checks the rules and levels, and adds what is wrong to `mistakes`.

    A parameter, or the `network`, is None where it has mistakes of its own.
    """
    nodes = {name: node for name, node in entries.rules.items() if not is_disabled(node)}
    disabled = {*entries.rules, *entries.parameters} - {*nodes, *parameters}
    named = [str(index.value) for node in nodes.values() for index in items(node, "index")]
    indices = tuple(entries.indices or dict.fromkeys(named))
    for name in {"time", "region", *(f"{index}_coverage" for index in indices)} & {*indices}:
        message = f'an index named "{name}" would clash with that column of the results. Rename it.'
        mistakes.add(message, entries.indices[name].place if entries.indices else None)
    vocabulary = Vocabulary(parameters, nodes, None, disabled)
    rules, levels = {}, []
    for name, node in entries.rules.items():
        with mistakes.collect():
            if name in nodes:
                _check_names(name, node, indices, network, mistakes)
                rules[name] = _rule(name, node, vocabulary, mistakes)
            elif "when" not in node.value:
                hint = suggest(name, nodes)
                mistakes.add(f'there is no rule "{name}" to disable. {hint}', node.find("id").place)
    for name, node in entries.levels.items():
        with mistakes.collect():
            levels.append(_level(name, node, replace(vocabulary, indices=indices), mistakes))
    rulebase = RuleBase(rules, indices, tuple(levels))
    try:
        _ = rulebase.in_order
    except CycleError as error:
        cycle = error.args[1][::-1]
        message = f"rules read each other in a cycle: {' → '.join(cycle)}. Remove one link."
        mistakes.add(message, nodes[cycle[0]].find("when").place)
    return rulebase


def _rule(name: str, node: Node, vocabulary: Vocabulary, mistakes: Mistakes) -> Rule:
    trees = _expressions(node, _RULE_KEYS, vocabulary, mistakes, f"rule {name}")
    if isinstance(grade := trees.get("grade"), Constant) and not 0 <= grade.value <= 1:
        message = f"rule {name}: a grade runs from 0 to 1. For more, raise the weight."
        mistakes.add(message, node.find("grade").place)
    entry = node.validate(RuleEntry, about=f"rule {name}")
    return Rule(entry, trees["when"], trees.get("unless"), grade, node)


def _level(name: str, node: Node, vocabulary: Vocabulary, mistakes: Mistakes) -> Level:
    if name.lower() == NORMAL:
        message = f'"{NORMAL}" already lies below every level. Give this one another name.'
        mistakes.add(message, node.find("level").place)
    trees = _expressions(node, _LEVEL_KEYS, vocabulary, mistakes, f"level {name}")
    entry = node.validate(LevelEntry, about=f"level {name}")
    return Level(entry, trees["when"], trees.get("release"), node)


def _check_names(
    name: str, node: Node, indices: tuple[str, ...], network: Network | None, mistakes: Mistakes
) -> None:
    for index in items(node, "index"):
        if str(index.value) not in indices:
            hint = suggest(str(index.value), indices)
            message = f'rule {name}: there is no index "{index.value}" under "indices". {hint}'
            mistakes.add(message, index.place)
    if network:
        for region in items(node, "regions"):
            with mistakes.collect():
                select_regions(network, str(region.value), region.place)


def _expressions(
    node: Node, keys: Mapping[str, Kind], vocabulary: Vocabulary, mistakes: Mistakes, about: str
) -> dict[str, Expression]:
    """Parses each key that holds text. One that does not parse gets a harmless stand-in."""
    trees: dict[str, Expression] = {}
    for key, kind in keys.items():
        text = node.value.get(key)
        if text is None or not isinstance(text.value, str | int | float):
            continue
        try:
            trees[key] = parse(str(text.value))
            errors = check(trees[key], kind, vocabulary)
        except ExpressionError as error:
            trees[key], errors = Always(False), [error]
        for fault in errors:
            mistakes.add(f"{about}: {fault.message}", text.place_of(*fault.span))
    return trees
