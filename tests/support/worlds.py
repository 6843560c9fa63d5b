"""Parameters as plain tables, for testing rules without processors."""

import numpy as np
import yaml
from hypothesis import strategies as st

from zencho.core.documents import parse_document
from zencho.core.hours import Hours
from zencho.engine.assessing.assessment import assess
from zencho.engine.definition.compiler import compile_rules
from zencho.engine.definition.includes import gather
from zencho.engine.definition.mistakes import Mistakes
from zencho.engine.definition.network import Network
from zencho.engine.language.checker import Declared
from zencho.engine.results.history import History
from zencho.processors.interface import Field

REGIONS = ("west", "east", "island")
CHANNELS = ("A.n", "A.e", "B.n", "C.n")
CELLS = ("c1", "c2")
SUBJECTS = {
    "x": ("region", REGIONS),
    "y": ("region", REGIONS),
    "tilt": ("channel", CHANNELS),
    "rain": ("channel", ("R.rain",)),
    "slip": ("cell", CELLS),
}
LENGTH = 48


class World:
    """Three regions, of which the island has no neighbour, station or cell. Each field is `v`."""

    def __init__(self, tables):
        self.tables = {name: np.asarray(table, dtype=float) for name, table in tables.items()}
        self.channels = {"west": CHANNELS[:3], "east": CHANNELS[2:], "island": ()}
        self.cells = {"west": CELLS, "east": CELLS[1:], "island": ()}
        self.neighbors = {"west": ["east"], "east": ["west"], "island": []}

    @classmethod
    def random(cls, seed):
        """Small whole numbers that stand for a while, so that ties and runs are common."""
        rng, tables = np.random.default_rng(seed), {}
        for name, (_, subjects) in SUBJECTS.items():
            runs = np.cumsum(rng.random((LENGTH, len(subjects))) < 0.4, axis=0)
            values = rng.choice([0, 1, 2, 3, 4, np.nan], (LENGTH + 1, len(subjects)))
            tables[name] = np.take_along_axis(values, runs, axis=0)
        return cls(tables)

    @classmethod
    def of(cls, **rows):
        """For each parameter, a row an hour; a bare number is every subject's."""
        return cls(
            {
                name: [
                    np.broadcast_to(np.array(row, float), len(SUBJECTS[name][1])) for row in values
                ]
                for name, values in rows.items()
            }
        )

    @property
    def network(self):
        def holders(held, ids):
            return {name: np.array([name in held[region] for region in REGIONS]) for name in ids}

        channels = holders(self.channels, CHANNELS) | {"R.rain": np.array([True, False, False])}
        kinds = {
            "region": holders(self.neighbors, REGIONS),
            "channel": channels,
            "cell": holders(self.cells, CELLS),
        }
        tags = {"west": ("land",), "east": ("land",), "island": ()}
        return Network(
            REGIONS, tags, kinds, {channel: channel.split(".")[0] for channel in channels}
        )

    def at(self, name, subject, hour):
        table = self.tables.get(name, ())
        return table[hour][self.subjects(name).index(subject)] if 0 <= hour < len(table) else np.nan

    def subject(self, name):
        return SUBJECTS[name][0]

    def subjects(self, name):
        return SUBJECTS[name][1]

    def values(self, name, field, subjects, hours):
        table = [[self.at(name, subject, hour) for subject in subjects] for hour in hours.numbers]
        return np.reshape(table, (len(hours), len(subjects)))

    def assess(self, rulebase, pieces=None, interventions=(), history=None):
        history = history or History()
        for piece in pieces or [Hours(0, max(map(len, self.tables.values())) - 1)]:
            assess(rulebase, self.network, self, history, piece, 0, interventions)
        return history


def rulebase(rules=(), escalation=()):
    text = yaml.safe_dump({"indices": ["i", "j"], "rules": [*rules], "escalation": [*escalation]})
    mistakes = Mistakes()
    declared = {
        name: Declared(kind, {"v": Field("")}, ids) for name, (kind, ids) in SUBJECTS.items()
    }
    entries = gather(parse_document(text, "rules.yaml"), None, mistakes)
    compiled = compile_rules(entries, declared, World({}).network, mistakes)
    mistakes.raise_any()
    return compiled


def written(pattern, *parts):
    return st.tuples(*parts).map(lambda chosen: pattern.format(*chosen))


def one_of(words):
    return st.sampled_from(words.split())


DURATIONS = one_of("1h 90min 3h 5h 10h")
COMPARE = one_of("< <= > >= == !=")
LIMITS = one_of("0 1 2 3 2.5")


def numbers(leaves):
    """Only operations that are exact on small numbers, so that ties fall the same way."""
    return st.recursive(
        one_of(leaves),
        lambda inner: (
            written("({} {} {})", inner, one_of("+ - *"), inner | LIMITS)
            | written("{}({}, {})", one_of("ago change max min sum"), inner, DURATIONS)
            | written("{}({})", one_of("abs -"), inner)
        ),
        max_leaves=3,
    )


def conditions(leaves):
    return st.recursive(
        leaves,
        lambda inner: (
            written("({} {} {})", inner, one_of("and or"), inner)
            | written("(not {})", inner)
            | written("{}({}, {})", one_of("held within ago"), inner, DURATIONS)
            | written("then({}, {}, {})", inner, inner, DURATIONS)
        ),
        max_leaves=3,
    )


def compared(values):
    return written("{} {} {}", values, COMPARE, LIMITS)


REGION_NUMBERS = numbers('x.v y.v x["east"].v tilt["B.n"].v') | written("(x.v + {})", LIMITS)
PLAIN = compared(written("(0 * x.v + {})", REGION_NUMBERS))
COUNTS = (
    written("{}({})", one_of("stations channels"), conditions(compared(numbers("tilt.v"))))
    | written("cells({})", compared(numbers("slip.v")))
    | written("neighbors({})", PLAIN)
)
# An extreme in doubt may be anything between its bounds, which == cannot list.
EXTREMES = written("{}({})", one_of("highest lowest"), numbers("tilt.v"))
NUMBERS = (
    REGION_NUMBERS
    | COUNTS
    | EXTREMES
    | written("{}({}, {})", one_of("mean zscore percentile"), REGION_NUMBERS, DURATIONS)
    | written("{}({}, {})", one_of("mean max min sum ago change"), COUNTS, DURATIONS)
    | written("{} / {}", REGION_NUMBERS | COUNTS, REGION_NUMBERS | COUNTS)
    | written("log10({})", REGION_NUMBERS | COUNTS)
    | written("ramp({}, {})", REGION_NUMBERS | COUNTS, st.sampled_from(["1, 3", "4, 0"]))
)
CONDITIONS = conditions(
    PLAIN
    | written("{} {} {}", COUNTS, COMPARE, one_of("0 1 2"))
    | written("{} {} {}", EXTREMES, one_of("< <= > >="), LIMITS)
    | written("known({})", REGION_NUMBERS)
)
SIMPLE = written("{}.v {} {}", one_of("x y"), one_of("< >="), one_of("1 2 3"))


@st.composite
def rule_bases(draw, when=SIMPLE | CONDITIONS):
    rules = []
    for number in range(draw(st.integers(1, 3))):
        chained = written(f"{{}}(rule.r{number - 1}, {{}})", one_of("held within"), DURATIONS)
        optional = {
            "unless": SIMPLE,
            "for": DURATIONS,
            "keep": DURATIONS,
            "weight": st.sampled_from([0.5, 2]),
            "grade": st.sampled_from(["y.v / 4", "ramp(highest(tilt.v), 0, 4)"]),
        }
        required = {"when": when | chained if number else when, "index": one_of("i j")}
        rules.append(
            {"id": f"r{number}", **draw(st.fixed_dictionaries(required, optional=optional))}
        )
    raised = written(
        "{} >= {}", st.sampled_from(["index.i", "index.i + index.j"]), one_of("0.5 1 2")
    )
    level = st.fixed_dictionaries(
        {"when": raised | SIMPLE | st.just("rule.r0")},
        optional={"release": SIMPLE | st.just("index.i < 0.5"), "hold": DURATIONS},
    )
    levels = draw(st.lists(level, min_size=1, max_size=3))
    return rulebase(rules, [{"level": f"l{rank}", **level} for rank, level in enumerate(levels)])
