"""The engine's arrays against the manual, read an hour at a time; and the principles."""

import itertools
import sqlite3
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support import worlds
from support.naive import Naive
from support.worlds import LENGTH, REGIONS, World
from zencho.core.hours import Hours
from zencho.engine.assessing.assessment import Intervention
from zencho.engine.assessing.rule_state import State, has
from zencho.engine.language.evaluator import Evaluator, hours_needed
from zencho.engine.language.parser import parse
from zencho.engine.results.history import History
from zencho.engine.store.store import Store

pytestmark = pytest.mark.slow

ALL = Hours(0, LENGTH - 1)
SEEDS = st.integers(0, 10_000)


def evaluated(world, tree):
    evaluator = Evaluator(world, None, world.network, History(), ALL, hours_needed([(tree, 0)]))
    return evaluator.value(tree, REGIONS, ALL)


def tracks(history, rulebase, hours=ALL):
    names = [f"{kind}:{rule}" for rule in rulebase.rules for kind in ("rule", "grade")]
    names += [f"{kind}:{index}" for index in rulebase.indices for kind in ("index", "coverage")]
    return np.array([history.read(name, REGIONS, hours).dense for name in names])


@settings(max_examples=150)
@given(worlds.CONDITIONS, SEEDS)
def test_conditions_agree_with_the_naive_evaluator(text, seed):
    world, tree = World.random(seed), parse(text)
    truth, naive = evaluated(world, tree), Naive(world)
    actual = np.where(truth.known, truth.sure, None).tolist()
    assert actual == [
        [naive.value(tree, region, hour) for region in REGIONS] for hour in range(LENGTH)
    ]


@settings(max_examples=150)
@given(worlds.NUMBERS, SEEDS)
def test_numbers_agree_with_the_naive_evaluator(text, seed):
    world, tree = World.random(seed), parse(text)
    number, naive = evaluated(world, tree), Naive(world)
    wanted = [
        [naive.value(tree, region, hour) or [np.nan] for region in REGIONS]
        for hour in range(LENGTH)
    ]
    for actual, end in ((number.low, min), (number.high, max)):
        np.testing.assert_allclose(actual, [[*map(end, row)] for row in wanted], atol=1e-9)


@given(worlds.CONDITIONS | worlds.NUMBERS)
def test_an_expression_prints_as_text_that_means_the_same(text):
    assert parse(str(parse(text))) == parse(text)


@settings(max_examples=120)
@given(worlds.rule_bases(), SEEDS)
def test_rules_indices_and_levels_agree_with_a_plain_state_machine(rulebase, seed):
    world = World.random(seed)
    history, naive = world.assess(rulebase), Naive(world, rulebase.rules.values(), rulebase.levels)
    for name in rulebase.rules:
        states = history.read(f"rule:{name}", REGIONS, ALL).dense
        for flag in (State.FIRING, State.UNKNOWN, State.DOUBTFUL):
            key = flag.name.lower()
            wanted = [
                [naive.state(name, region, hour)[key] for region in REGIONS]
                for hour in range(LENGTH)
            ]
            assert has(states, flag).tolist() == wanted, (name, key)
    index = np.nan_to_num(history.read("index:i", REGIONS, ALL).dense)
    tree = parse("index.i")
    assert index.tolist() == [[naive.value(tree, r, h)[0] for r in REGIONS] for h in range(LENGTH)]
    for region in REGIONS:
        actual = [(c.hour, c.before, c.after) for c in history.changes if c.region == region]
        assert actual == list(naive.changes(region, ALL))


@given(worlds.rule_bases(worlds.SIMPLE), SEEDS, st.lists(st.integers(0, LENGTH - 1), max_size=12))
def test_clearing_agrees_with_a_plain_state_machine(rulebase, seed, hours):
    world, decisions = (
        World.random(seed),
        [Intervention("clear", "r0", "west", hour) for hour in hours],
    )
    naive = Naive(
        world, rulebase.rules.values(), rulebase.levels, [("r0", "west", h) for h in hours]
    )
    states = (
        world.assess(rulebase, ALL.split(7), decisions).read("rule:r0", ("west",), ALL).dense[:, 0]
    )
    for flag in (State.FIRING, State.DOUBTFUL):
        wanted = [naive.state("r0", "west", hour)[flag.name.lower()] for hour in range(LENGTH)]
        assert has(states, flag).tolist() == wanted


@given(worlds.rule_bases(), SEEDS, st.sets(st.integers(1, LENGTH - 1), max_size=8))
def test_a_run_restarted_from_its_store_equals_one_replay(rulebase, seed, stops):
    world, store = (
        World.random(seed),
        Store(sqlite3.connect(":memory:", isolation_level=None), Path()),
    )
    project = SimpleNamespace(version="version", rule_text="", setup_version="", setup_text="")
    for first, after in itertools.pairwise([0, *sorted(stops), LENGTH]):
        history = world.assess(rulebase, [Hours(first, after - 1)], history=History(store))
        with store.transaction():
            store.save(history, project, 0, 0)
    whole = world.assess(rulebase)
    assert store.changes() == whole.changes
    np.testing.assert_array_equal(tracks(History(store), rulebase), tracks(whole, rulebase))


@given(worlds.rule_bases(), SEEDS, st.integers(0, LENGTH - 2))
def test_what_comes_after_an_hour_changes_nothing_up_to_it(rulebase, seed, cut):
    world, other, past = World.random(seed), World.random(seed + 1), Hours(0, cut)
    for name, table in other.tables.items():
        table[: cut + 1] = world.tables[name][: cut + 1]
    first, second = world.assess(rulebase), other.assess(rulebase)
    np.testing.assert_array_equal(tracks(first, rulebase, past), tracks(second, rulebase, past))
    assert [c for c in first.changes if c.hour <= cut] == [
        c for c in second.changes if c.hour <= cut
    ]


INSTANT = worlds.SIMPLE | st.sampled_from(["stations(tilt.v > 2) >= 1", "highest(tilt.v) > 2"])


@pytest.mark.parametrize("hold", ["1h", "6h"])
@given(st.lists(INSTANT, min_size=1, max_size=3), SEEDS, st.integers(1, LENGTH - 1))
def test_silence_neither_raises_nor_clears_an_alarm(hold, conditions, seed, cut):
    rules = [
        {"id": f"r{n}", "when": c, "index": "i", "keep": "2h"} for n, c in enumerate(conditions)
    ]
    rulebase = worlds.rulebase(rules, [{"level": "high", "when": "index.i >= 1", "hold": hold}])
    world = World.random(seed)
    for table in world.tables.values():
        table[cut:] = np.nan
    assert [change for change in world.assess(rulebase).changes if change.hour >= cut] == []
