import numpy as np
import pytest

from zencho.core.hours import HOUR_US, Hours
from zencho.engine.authoring.scoring.score import score_alarm
from zencho.engine.authoring.scoring.targets import Targets
from zencho.engine.authoring.sweeping.luck import SHIFTS, held_out, judge, luck_of, merit, ranked
from zencho.engine.results.history import Steps

HOURS, REGIONS = Hours(0, 3999), ("here",)


def targets_after(hours):
    inside = np.ones((len(hours), 1), dtype=bool)
    return Targets.among(HOURS, REGIONS, (hours + 1) * HOUR_US, inside, [""] * len(hours))


def random_alarms(rng, count):
    return (rng.random((count, len(HOURS) // 10, 1)) < 0.15).repeat(10, axis=1)


def trials_of(alarms, targets):
    return [judge(Steps.of(HOURS, REGIONS, alarm), targets) for alarm in alarms]


def test_each_shift_is_the_best_score_against_shifted_targets():
    rng = np.random.default_rng(0)
    hours, alarms = rng.choice(len(HOURS), 20), random_alarms(rng, 5)
    luck = luck_of(trials_of(alarms, targets_after(hours)))
    for number in (0, 1, 77, SHIFTS - 1):
        shifted = targets_after((hours + number * len(HOURS) // SHIFTS) % len(HOURS))
        best = max(
            merit(score_alarm(Steps.of(HOURS, REGIONS, alarm), shifted).gain) for alarm in alarms
        )
        assert luck.best[number] == pytest.approx(best)


@pytest.mark.slow
def test_the_best_of_many_random_alarms_looks_skilful_and_is_reported_as_luck():
    rng = np.random.default_rng(1)
    naive, honest, chosen, later = [], [], [], []
    for _ in range(25):
        trials = trials_of(random_alarms(rng, 40), targets_after(rng.choice(len(HOURS), 30)))
        naive.append(trials[ranked([trial.score for trial in trials])[0]].score.gain.p_value)
        honest.append(luck_of(trials).p_value)
        for half in held_out(trials, HOURS):
            chosen.append(half.chosen.gain.value)
            later.append(half.scored.gain.value)
    assert np.mean(np.array(naive) <= 0.05) > 0.5
    assert np.mean(np.array(honest) <= 0.05) <= 0.12
    assert 0.35 < np.mean(honest) < 0.65
    assert np.mean(chosen) > 2
    assert np.mean(later) == pytest.approx(1, abs=0.25)


def test_one_skilful_alarm_among_random_ones_is_found_and_is_not_luck():
    rng = np.random.default_rng(2)
    hours, alarms = rng.choice(len(HOURS), 30), random_alarms(rng, 40)
    alarms[17, hours[:20]] = True
    trials = trials_of(alarms, targets_after(hours))
    assert ranked([trial.score for trial in trials])[0] == 17
    assert luck_of(trials).p_value == 1 / SHIFTS
    assert [half.place for half in held_out(trials, HOURS)] == [17, 17]
