"""Sets a rule's marked threshold to its budget of false alarms."""

import math
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from zencho.core.arrays import FloatArray
from zencho.core.documents import Node
from zencho.core.errors import Problem, Warn, ZenchoError, suggest
from zencho.engine.assessing.assessor import replay
from zencho.engine.authoring.scoring.score import HOURS_A_YEAR, Score, rule_alarm, score_alarm
from zencho.engine.authoring.scoring.targets import Targets
from zencho.engine.definition.project import Project
from zencho.engine.definition.rulebase import Rule, RuleBase
from zencho.engine.language.parser import parse
from zencho.engine.language.syntax import Constant, Expression, ExpressionError, Operation
from zencho.engine.results.findings import Findings
from zencho.engine.results.history import History
from zencho.processors.inputs import Inputs

MOST_IN_ALARM = 0.1
"""An endless alarm is one false alarm, and would meet any budget."""
_TRIALS = 120
_VALUES_A_PIECE = 1_000_000
_MOST_VALUES = 4_000_000


@dataclass(frozen=True)
class Mark:
    """A comparison of `quantity` with `number`, which is to be set."""

    quantity: Expression
    number: Constant
    sign: int
    """1 if a higher number is stricter, and −1 if a lower one is."""


@dataclass(frozen=True, eq=False)
class Load:
    """A rule's alarms in its own regions, as rates over the hours in which it was known."""

    score: Score
    false_alarms_a_year: float
    """In a region, on average. NaN if it was never known."""
    busiest_a_year: float
    alarm_fraction: float


@dataclass(frozen=True, eq=False)
class Choice:
    """The value that was chosen for a marked threshold."""

    rule: Rule
    """The rule with its old threshold."""
    mark: Mark
    value: float
    note: str = ""
    """Why the budget did not decide the value."""

    @property
    def changed(self) -> bool:
        return self.value != self.mark.number.value

    @property
    def new_rule(self) -> Rule:
        rule, (start, end) = self.rule, self.mark.number.span
        text = f"{rule.entry.when[:start]}{Constant(self.value)}{rule.entry.when[end:]}"
        node = replace(rule.node, value=rule.node.value | {"when": Node(text, rule.node.place)})
        entry = rule.entry.model_copy(update={"when": text})
        return replace(rule, entry=entry, when=parse(text), node=node)


def find_mark(rule: Rule) -> Mark:
    """Finds the comparison in a rule's `when` that its `calibrate` names, or raises an error."""
    assert rule.entry.calibrate
    marks = [mark for part in rule.when.walk() if (mark := as_mark(part))]
    written = rule.entry.calibrate.threshold
    try:
        wanted = str(parse(written))
    except ExpressionError:
        wanted = written
    matching = [mark for mark in marks if str(mark.quantity) == wanted]
    if len(matching) == 1:
        return matching[0]
    if matching:
        message = f'"when" compares {wanted} with {len(matching)} numbers. Split the rule in two.'
    else:
        hint = suggest(wanted, [str(mark.quantity) for mark in marks])
        message = f'"when" does not set {wanted} above or below a number. {hint}'
    place = rule.node.find("calibrate", "threshold").place
    raise ZenchoError(Problem(f"rule {rule.id}: {message}", place))


def load_of(project: Project, history: History, rule: Rule, targets: Targets) -> Load:
    alarm = rule_alarm(history, rule.id, targets.regions, targets.hours)
    score = score_alarm(alarm, targets)
    known_hours = np.bincount(alarm.column, (alarm.last - alarm.hour + 1) * ~np.isnan(alarm.value))
    known_hours *= np.isin(targets.regions, project.network.select(rule.entry.regions))
    total, busiest = float(known_hours.sum()) or math.nan, score.false_by_region.argmax()
    return Load(
        score,
        score.false_alarms * HOURS_A_YEAR / total,
        float(score.false_by_region[busiest] * HOURS_A_YEAR / max(1, known_hours[busiest])),
        score.alarm_fraction * len(targets.regions) * len(targets.hours) / total,
    )


def set_threshold(
    project: Project, inputs: Inputs, rule: Rule, targets: Targets, warn: Warn
) -> Choice:
    """Chooses the loosest threshold that keeps within the rule's budget of false alarms.

    It must be stricter than the threshold with the most false alarms. Past that one they grow fewer
    again, but only because they run together.
    """
    assert rule.entry.calibrate
    mark, budget = find_mark(rule), rule.entry.calibrate.false_alarms_a_year
    read = project.rulebase.read_by(rule.parts())

    def tried(rules: list[Rule]) -> History:
        rulebase = RuleBase({other.id: other for other in (*read, *rules)}, (), ())
        return replay(replace(project, rulebase=rulebase), inputs, targets.hours, warn)

    def kept(note: str) -> Choice:
        return Choice(rule, mark, mark.number.value, note)

    values = _candidates(_values(Findings(project, inputs, tried([])), rule, mark), mark.sign)
    if not values:
        return kept(f"{mark.quantity} is unknown in this span, or never changes")
    trials = []
    for value in values:
        trial = Choice(rule, mark, value).new_rule
        entry = trial.entry.model_copy(update={"id": f"{rule.id} at {value}"})
        trials.append(replace(trial, entry=entry))
    history = tried(trials)
    loads = [load_of(project, history, trial, targets) for trial in trials]
    rates = np.array([load.false_alarms_a_year for load in loads])
    in_alarm = np.array([load.alarm_fraction for load in loads])
    brief = (in_alarm > 0) & (in_alarm <= MOST_IN_ALARM)
    if (rates[brief] > budget).any():
        brief[np.where(brief, rates, 0).argmax() :] = False
        note = ""
    elif (in_alarm > MOST_IN_ALARM).any():
        note = f"any looser, it would be in alarm for over {MOST_IN_ALARM:.0%} of the time"
    else:
        return kept("it stays within its budget whatever this threshold is")
    if not len(allowed := np.flatnonzero(brief & (rates <= budget))):
        return kept("it cannot fire within its budget. Take a longer span, or allow more")
    return Choice(rule, mark, values[allowed[-1]], note)


def as_mark(part: Expression) -> Mark | None:
    """The mark, if this compares something with a number by <, <=, > or >=."""
    if not (isinstance(part, Operation) and part.operator in ("<", "<=", ">", ">=")):
        return None
    (left, right), sign = part.operands, 1 if ">" in part.operator else -1
    if isinstance(right, Constant):
        return Mark(left, right, sign)
    return Mark(right, left, -sign) if isinstance(left, Constant) else None


def _values(findings: Findings, rule: Rule, mark: Mark) -> FloatArray:
    """The values that the quantity took in the span, thinned if they are too many to hold."""
    hours, pieces = findings.hours, []
    members = findings.evaluator(hours).subjects_of(mark.quantity)
    subjects = members[1] if members else tuple(findings.project.network.select(rule.entry.regions))
    stride = 1 + len(hours) * len(subjects) // _MOST_VALUES
    for piece in hours.split(1 + _VALUES_A_PIECE // (len(subjects) or 1)):
        number = findings.evaluator(piece, mark.quantity).number(mark.quantity, subjects, piece)
        values = number.low[::stride][number.known[::stride]]
        pieces.append(values[np.isfinite(values)])
    return np.concatenate(pieces)


def _candidates(values: FloatArray, sign: int) -> list[float]:
    """Thresholds among the values, strictest first and closest together in that tail."""
    if not len(values):
        return []
    ranks = np.geomspace(1, len(values), _TRIALS).astype(int) - 1
    ordered = np.sort(-sign * values)
    # Whole numbers come in long runs, and the value after each run is a threshold too.
    after = ordered.searchsorted(ordered[ranks], "right").clip(max=len(values) - 1)
    sparse = len(np.unique(ordered[ranks])) < _TRIALS / 2
    steps = -np.unique(ordered[np.append(ranks, after) if sparse else ranks])
    return [sign * _plainest(low, high) + 0.0 for high, low in pairwise(steps.tolist())]


def _plainest(low: float, high: float) -> float:
    """The number above `low` and up to `high` that has the fewest digits."""
    for digits in range(1, 15):
        for near in ((low + high) / 2, high):
            if low < (number := float(f"{near:.{digits}g}")) <= high:
                return number
    return high
