import getpass

import pytest

from support.notifying import ADVISORY, QUIET, START, WATCH, Site
from zencho.core.hours import HOUR_US, Hours
from zencho.engine.assessing import assessor
from zencho.engine.assessing.observing import read_inputs
from zencho.engine.live.decisions import (
    Signature,
    confirm,
    incident_decisions,
    present_standings,
)
from zencho.engine.results.incidents import find_incidents
from zencho.engine.results.stored import Recall, stored_findings
from zencho.engine.store.decisions import Decisions
from zencho.observations.channels import DUSK_US


@pytest.fixture
def site(tmp_path):
    return Site(tmp_path)


def east(site):
    with site.opened() as (project, store):
        found = present_standings(stored_findings(store, Recall(project)))
    return next(standing for standing in found if standing.region == "east")


def confirm_during_the_next_cycle(site, monkeypatch):
    assess = assessor.assess

    def interrupted(*arguments):
        monkeypatch.setattr(assessor, "assess", assess)
        with site.opened() as (project, store):
            confirm(project, store, "east", Signature("Sato", "", 0))
        assess(*arguments)

    monkeypatch.setattr(assessor, "assess", interrupted)


def assert_replay_gives_the_stored_history(site):
    with site.opened() as (project, store):
        interventions = Decisions(store).interventions()
        hours = Hours(START, store.hours.last)
        again = assessor.replay(
            project, read_inputs(project, print), hours, print, None, interventions
        )
        assert again.changes == store.changes()


def test_a_decision_is_kept_with_who_when_and_why(site):
    site.run(ADVISORY)
    made = site("ack", "east", "--reason", "見ています'; --", "--json").json
    assert (made["by"], made["why"]) == (getpass.getuser(), "見ています'; --")
    assert made["incident"] == "east-20240101T00Z"
    assert site("ack", made["incident"], "--by", "Sato", "--json").json["by"] == "Sato"


def test_a_confirmation_shows_at_once_and_is_stored_with_the_next_hour(site):
    site.run(WATCH)
    assert east(site).proposed
    assert site("confirm", "east", "--json").json["applies_from"] == "2024-01-01T01:00:00Z"
    assert (east(site).level, east(site).proposed) == ("watch", False)
    assert "no level is proposed" in site("confirm", "east", "--reject", code=1).err
    site.run(WATCH)
    assert site.levels == [("watch", True), ("watch", False)]
    assert_replay_gives_the_stored_history(site)


def test_a_rejected_level_is_proposed_again_only_after_its_release(site):
    site.run(WATCH)
    site("confirm", "east", "--reject")
    assert east(site).level == "advisory"
    site.run(WATCH, WATCH, ADVISORY, WATCH)
    assert site.levels == [("watch", True), ("advisory", False), ("watch", True)]


def test_a_decision_made_during_a_cycle_applies_after_it(site, monkeypatch):
    site.run(WATCH)
    confirm_during_the_next_cycle(site, monkeypatch)
    site.run(WATCH, WATCH)
    assert not east(site).proposed
    site.run(WATCH)
    assert site("export", "levels").rows[-1]["time"] == "2024-01-01T03:00:00Z"
    assert_replay_gives_the_stored_history(site)


def test_it_does_not_confirm_a_later_proposal_that_nobody_has_seen(site, monkeypatch):
    site.run(WATCH)
    confirm_during_the_next_cycle(site, monkeypatch)
    site.run(QUIET, WATCH)
    site.run(WATCH)
    assert east(site).proposed
    assert_replay_gives_the_stored_history(site)


def test_only_a_stale_rule_can_be_cleared(site):
    site.edit(escalation=[{"level": "advisory", "when": "index.hours >= 1"}])
    site.run(ADVISORY)
    assert "has data" in site("clear", "east", "high", code=1).err
    assert "not firing" in site("clear", "east", "higher", code=1).err
    site.run(*[None] * 30)
    assert east(site).overdue == ("high",)
    site("clear", "east", "high")
    assert east(site).overdue == ()
    site.run(None)
    assert east(site).firing == ()
    assert site.levels[-1] == ("normal", False)


def test_an_exclusion_masks_later_assessments_until_it_is_given_an_end(site):
    site.run(QUIET)
    site("exclude", "E.w", "--from", "2024-01-01T00:30")
    site.run(ADVISORY, ADVISORY)
    assert site.levels == []
    site("exclude", "E.w", "--from", "2024-01-01T00:30", "--to", "2024-01-01T02:00")
    site.run(ADVISORY)
    assert site.levels == [("advisory", False)]
    with site.opened() as (_, store):
        made = Decisions(store)
        ends = [[end_us for *_, end_us in made.masks(START + hour)] for hour in (0, 2, 3)]
    assert ends == [[], [DUSK_US], [(START + 2) * HOUR_US]]


def test_an_incident_has_its_own_decisions(site):
    site.run(WATCH)
    site("confirm", "east")
    site("exclude", "W.w", "--from", "2024-01-01")
    site.run(QUIET, QUIET, ADVISORY)
    site("ack", "east-20240101T00Z")
    site("exclude", "E.w", "--from", "2024-01-01T03:00")
    with site.opened() as (project, store):
        made = Decisions(store)
        kinds = [
            [decision.kind for decision in incident_decisions(project, made.all, incident)]
            for incident in find_incidents(store.changes())
        ]
        assert made.acknowledged("east", START + 3) is None
    assert kinds == [["confirm", "ack"], ["exclude"]]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "mend"),
    [
        ("ack eas", 'Did you mean "east"?'),
        ("ack west", "nothing to acknowledge"),
        ("confirm west", "it is at normal"),
        ("confirm east --by=", "Give a name"),
        ("clear east hihg", 'Did you mean "high"?'),
        ("exclude E.x --from 2024-01-01", 'Did you mean "E.w"?'),
        ("exclude E.w --from 2024-01-02 --to 2024-01-01", "ends before it starts"),
    ],
)
def test_a_mistaken_decision_is_refused_and_not_kept(site, arguments, mend):
    site.run(WATCH)
    assert mend in site(*arguments.split(), code=1).err
    with site.opened() as (_, store):
        assert Decisions(store).all == []
