import pytest
from hypothesis import given
from hypothesis import strategies as st

from support.commands import zencho
from support.projects import SWARM_RULES, swarm_project
from zencho.engine.authoring.comparison import Course, match_courses, read_both
from zencho.engine.definition.project import load_project

SPAN = ("--from", "2024-01-04", "--to", "2024-01-08")
INCIDENT = {
    "region": "west",
    "opened": "2024-01-05T11:00:00Z",
    "closed": "2024-01-05T15:00:00Z",
    "level": "advisory",
    "peaked": "2024-01-05T11:00:00Z",
}


@pytest.fixture
def folder(tmp_path):
    swarm_project(tmp_path / "old")
    return tmp_path


def changed(folder, rule=None, **keys):
    return swarm_project(folder / "new", rules=[SWARM_RULES["rules"][0] | (rule or {})], **keys)


def test_the_same_rules_differ_in_nothing(folder):
    data = zencho(folder, "diff", "old", "old/zencho.yaml", *SPAN, "--json").json
    assert data == {"gained": [], "lost": [], "moved": [], "same": 1}


def test_a_stricter_rule_loses_an_incident_and_going_back_gains_it(folder):
    new = changed(folder, {"when": "quakes.count >= 20"})
    assert zencho(new, "diff", "../old", *SPAN, "--json").json["lost"] == [INCIDENT]
    assert zencho(folder, "diff", "new", "old", *SPAN, "--json").json["gained"] == [INCIDENT]


def test_a_moved_incident_says_how_it_moved(folder):
    out = zencho(changed(folder, {"for": "2h", "keep": "4h"}), "diff", "../old", *SPAN).out
    assert "west: opens 1 hour later, closes 4 hours later" in out
    assert "1 incident before and 1 after: 0 gained, 0 lost, 1 moved and 0 the same." in out


def test_a_higher_peak_alone_is_a_move(folder):
    ladder = [*SWARM_RULES["escalation"], {"level": "watch", "when": "index.days >= 1"}]
    out = zencho(changed(folder, escalation=ladder), "diff", "../old", *SPAN).out
    assert "west: peaks at watch, not advisory\n" in out


def test_an_incident_that_no_longer_closes_says_so(folder):
    out = zencho(changed(folder, {"keep": "30d"}), "diff", "../old", *SPAN).out
    assert "no longer closes" in out
    assert "still open" in out


@pytest.mark.parametrize(
    ("source", "shared"),
    [
        ({"path": "../old/events.csv"}, True),
        ({"path": "../old/events.csv", "latency": "1h"}, False),
        ({"path": "events.csv"}, False),
    ],
)
def test_a_catalogue_is_shared_only_if_both_read_it_alike(folder, source, shared):
    projects = map(load_project, (folder / "old", changed(folder, catalog=[source])))
    first, second = read_both(*projects, print)
    assert (first.catalog is second.catalog) == shared


@st.composite
def courses(draw):
    made = []
    for region in ("west", "east"):
        edges = sorted(draw(st.sets(st.integers(0, 20), max_size=8)))
        pairs = zip(edges[::2], [*edges[1::2], None], strict=False)
        made += [Course(region, opened, closed, "advisory", opened) for opened, closed in pairs]
    return made


def hours_of(courses):
    return {
        (course.region, hour)
        for course in courses
        for hour in range(course.opened, course.closed or 99)
    }


@pytest.mark.slow
@given(courses(), courses())
def test_incidents_are_matched_exactly_where_they_share_an_hour(old, new):
    matches = match_courses(old, new)
    for side, given_ in (("old", old), ("new", new)):
        listed = [course for match in matches for course in getattr(match, side)]
        assert sorted(listed, key=repr) == sorted(given_, key=repr)
    spans = [hours_of(match.old + match.new) for match in matches]
    assert sum(map(len, spans)) == len(hours_of(old + new))
    for match in matches:
        if len(match.old + match.new) > 1:
            assert all(hours_of([course]) & hours_of(match.new) for course in match.old)
            assert all(hours_of([course]) & hours_of(match.old) for course in match.new)
