from datetime import UTC

import pytest

from support.incidents import ONSET, START, tilt_project
from zencho.core.hours import Hours
from zencho.core.wording import Clock
from zencho.engine.definition.project import load_project
from zencho.engine.explanation.parts import Comparison, Evaluation, ExpressionPart
from zencho.engine.explanation.verdict import Explainer
from zencho.reports.i18n.language import Language
from zencho.workflows.findings import replayed

HOUR = int(START.astype("datetime64[h]").astype(int)) + ONSET
AROUND = Hours(HOUR - 2, HOUR + 2)


def replay(folder, when, **planted):
    """Returns the findings and the rule's condition. The channel A.n reads 9 at `HOUR` alone."""
    project = load_project(tilt_project(folder, when=when, **planted))
    return replayed(project, AROUND), project.rulebase.rules["tilted"].when


@pytest.mark.parametrize(
    ("when", "operator", "threshold", "direction"),
    [
        ("highest(tilt.value) >= 5", ">=", 5, 1),
        ("5 <= highest(tilt.value)", ">=", 5, 1),
        ("-5 > highest(tilt.value)", "<", -5, -1),
        ("5 != highest(tilt.value)", "!=", 5, 0),
        ("highest(tilt.value) > lowest(tilt.value)", ">", None, 1),
    ],
)
def test_a_plain_number_is_the_limit_on_either_side(tmp_path, when, operator, threshold, direction):
    project = load_project(tilt_project(tmp_path, when=when))
    comparison = Comparison.of(project.rulebase.rules["tilted"].when)
    assert str(comparison.side) == "highest(tilt.value)"
    assert (comparison.operator, comparison.threshold) == (operator, threshold)
    assert comparison.direction == direction


def test_a_part_over_a_span_has_the_values_that_each_hour_is_explained_with(tmp_path):
    findings, when = replay(tmp_path, "stations(within(tilt.value > 5, 2h)) >= 1")
    part = ExpressionPart(Evaluation(findings, AROUND), when, "bay", AROUND)
    hourly = [Explainer(findings, hour).clause(when, "bay").value for hour in AROUND.numbers]
    assert part.value.sure.tolist() == hourly == [False, False, True, True, False]
    members = part.inner[0].members
    assert members.subjects == ("A.n", "B.n")
    assert members.value.sure.T.tolist() == [hourly, [False] * 5]


def test_a_window_shows_a_reducers_members_at_the_hour_that_decides(tmp_path):
    findings, when = replay(tmp_path, "within(stations(tilt.value > 5) >= 1, 3h)")
    leaves = [
        (clause.subject, clause.hour, clause.value, clause.unit)
        for clause in Explainer(findings, HOUR + 2).clause(when, "bay").walk()
        if not clause.parts
    ]
    assert leaves == [("A.n", HOUR, 9, "µrad"), ("B.n", HOUR, ONSET % 7 / 10, "µrad")]


@pytest.mark.parametrize(
    ("when", "english", "japanese"),
    [
        (
            'within(tilt["A.n"].value > 5, 3h)',
            "true in 1 of 3 hours, unknown in 1 of 3 hours",
            "3時間中1時間で成立、3時間中1時間が不明。",
        ),
        (
            "stations(tilt.value > 5) >= 1",
            "1 of 2 channels report; A.n fell silent and may still count",
            "2チャンネル中1チャンネルが有効。A.n は途絶中で、条件を満たしている可能性がある。",
        ),
    ],
)
def test_a_clauses_note_is_in_the_readers_language(tmp_path, when, english, japanese):
    findings, node = replay(tmp_path, when, lost=[("A", ONSET + 1)])
    clauses = Explainer(findings, HOUR + 1).clause(node, "bay").walk()
    note = next(clause.note for clause in clauses if clause.note)
    assert Language().note(note, Clock(UTC)) == note == english
    assert Language("ja").note(note, Clock(UTC)) == japanese
