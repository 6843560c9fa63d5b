"""The rule author's waits: a large rule base beside NumPy by hand, and a sweep."""

import json
from pathlib import Path

import numpy as np
from measuring import ROOT, command, figure, real, timed

from zencho.core.documents import parse_document
from zencho.core.hours import Hours
from zencho.engine.assessing.assessment import assess
from zencho.engine.assessing.rule_state import State, has
from zencho.engine.authoring.sweeping.sweep import ParameterTable, Tables
from zencho.engine.definition.project import build_project
from zencho.engine.results.history import History
from zencho.engine.results.tracks import Track

RULES, REGIONS, HOURS = 100, 60, Hours(0, 10 * 365 * 24 - 1)
PIECE_HOURS = 700_000 // REGIONS
FIELDS, INDICES = ("count", "ratio", "z", "expected"), ("hours", "days", "weeks", "months")
BEFORE = 200
JAPAN = ROOT / "examples" / "japan"
GRID = [
    "swarm.quakes.count=5 to 50 by 5",
    "swarm.quakes.z=1 to 10 by 1",
    "large_shock.threshold=3.75 to 6 by 0.25",
]


def make_fields(random):
    """Standard normal values that wander over about a day, with an outage in each region."""
    from scipy.signal import lfilter

    shape, memory = (REGIONS, len(HOURS) + BEFORE), np.exp(-1 / 24)
    fields, outages = {}, np.linspace(1000, len(HOURS) - 1000, REGIONS).astype(int)
    for name in FIELDS:
        values = lfilter([np.sqrt(1 - memory**2)], [1, -memory], random.standard_normal(shape))
        values[:, :BEFORE] = 0
        for row, start in enumerate(outages):
            # Calm before and after, so that unknown changes no firing and the two can be compared.
            values[row, start - 40 : start + 140] = 0
            values[row, start : start + 100] = np.nan
        fields[name] = np.ascontiguousarray(values.T)
    return fields


def make_rules(random):
    return [
        {
            "fields": random.permutation(FIELDS)[:3].tolist(),
            "limits": random.uniform([2, 0, 1], [3, 1, 2]).round(2).tolist(),
            "for": int(random.choice([1, 2, 6])),
            "keep": int(random.choice([0, 6, 24])),
            "weight": int(random.choice([1, 2])),
            "index": INDICES[number % len(INDICES)],
        }
        for number in range(RULES)
    ]


def make_project(rules):
    def entry(number, rule):
        (a, b, c), (x, y, z) = rule["fields"], rule["limits"]
        return {
            "id": f"r{number}",
            "when": f"p.{a} > {x} and p.{b} > {y}",
            "unless": f"p.{c} > {z}",
            **{key: f"{rule[key]}h" for key in ("for", "keep")},
            **{key: rule[key] for key in ("weight", "index")},
        }

    keys = {
        "regions": [
            {"id": f"r{n}", "polygon": [[n, 0], [n + 1, 0], [n, 1]], "depth": [0, 9]}
            for n in range(REGIONS)
        ],
        "parameters": {"p": {"processor": "activity"}},
        "rules": [entry(*pair) for pair in enumerate(rules)],
    }
    return build_project(parse_document(json.dumps(keys), "zencho.yaml"), Path())


def with_zencho(project, fields):
    """In pieces of hours, as a replay goes."""
    ids, history = project.regions.ids, History()
    tables = Tables({"p": ParameterTable("region", ids, HOURS.back(BEFORE), fields)})
    for piece in HOURS.back(project.rulebase.warm_up).split(PIECE_HOURS):
        assess(project.rulebase, project.network, tables, history, piece, HOURS.first)
    return history


def by_hand(rules, fields):
    """Two-valued masks, with windows by doubling, and their weighted sums."""

    def window(mask, size, combine):
        covered = 1
        while covered < size:
            step = min(covered, size - covered)
            mask, covered = combine(mask[step:], mask[:-step]), covered + step
        return mask

    masks, indices = [], {name: np.zeros((len(HOURS), REGIONS), np.int16) for name in INDICES}
    for rule in rules:
        (a, b, c), (x, y, z) = (fields[name] for name in rule["fields"]), rule["limits"]
        met = window((a > x) & (b > y) & ~(c > z), rule["for"], np.logical_and)
        firing = window(met, rule["keep"] + 1, np.logical_or)[-len(HOURS) :]
        indices[rule["index"]] += firing * np.int16(rule["weight"])
        masks.append(int(np.count_nonzero(firing)))
    return masks, indices


def bench_rules():
    random = np.random.default_rng(0)
    fields, rules = make_fields(random), make_rules(random)
    project = make_project(rules)
    history, ours = timed(lambda: with_zencho(project, fields))
    (hours_fired, indices), theirs = timed(lambda: by_hand(rules, fields))
    ids = project.regions.ids
    for name, values in indices.items():
        sums = history.read(Track.INDEX.of(name), ids, HOURS).dense
        assert np.array_equal(np.nan_to_num(sums), values), name
    for rule, count in zip(project.rulebase.rules, hours_fired, strict=True):
        states = history.read(Track.RULE.of(rule), ids, HOURS)
        assert (states.last - states.hour + 1)[has(states.value, State.FIRING)].sum() == count
    what = f"{RULES} rules, {REGIONS} regions, ten years: time over NumPy by hand"
    figure(what, ours / theirs, "×", most=3, beside=f"{ours:.1f} s against {theirs:.1f} s")


def bench_sweep():
    real("catalogs/jma_2023_2024")
    span = "--from", "2023-07-01", "--to", "2024-06-30", "--magnitude", "4.5", "--json"
    score, sweep = command(JAPAN, "score", *span), command(JAPAN, "sweep", *GRID, *span)
    what = f"A sweep of {len(json.loads(sweep.out)['settings']):,} settings over a year"
    figure(what, sweep.seconds, "s", most=60, beside=f"one `score` {score.seconds:.1f} s")


if __name__ == "__main__":
    bench_rules()
    bench_sweep()
