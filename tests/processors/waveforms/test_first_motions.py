import numpy as np
import pytest

from support.source_properties import hash_solutions, northridge_motions
from zencho.observations.double_couple import kagan_angle, vectors
from zencho.processors.waveforms.first_motions import fit_first_motions, rays


def away(mechanism, plane):
    return kagan_angle(vectors(mechanism.strike, mechanism.dip, mechanism.rake), vectors(*plane))


def motions(plane, count, widest=360, seed=0):
    rng = np.random.default_rng(seed)
    azimuth, takeoff = (
        rng.uniform(0, widest, count),
        np.degrees(np.arccos(rng.uniform(0, 1, count))),
    )
    normal, slip = vectors(*plane)
    return azimuth, takeoff, (rays(azimuth, takeoff) @ normal) * (rays(azimuth, takeoff) @ slip)


def test_northridge_agrees_with_hash(data):
    theirs = hash_solutions(data)
    ours = {name: fit_first_motions(*motions) for name, motions in northridge_motions(data).items()}
    assert {name: fit.n for name, fit in ours.items()} == {k: v[3] for k, v in theirs.items()}
    angles = [away(ours[name], row[0]) for name, row in theirs.items() if row[1] in "AB"]
    assert len(angles) == 23
    assert np.median(angles) < 6
    assert max(angles) < 25
    assert 0.75 < np.median([ours[k].uncertainty / row[2] for k, row in theirs.items()]) < 1.25


@pytest.mark.slow
@pytest.mark.parametrize("plane", [(30, 90, 0), (200, 40, 90), (100, 60, -70), (0, 5, 90)])
def test_a_tenth_of_wrong_motions_does_not_move_the_mechanism(plane):
    azimuth, takeoff, motion = motions(plane, 100)
    motion[:10] *= -1
    fit = fit_first_motions(azimuth, takeoff, motion)
    assert away(fit, plane) < 15
    assert away(fit, fit.other_plane) < 0.001
    assert fit.quality in "AB"


def test_stations_on_one_side_give_the_lowest_quality():
    assert fit_first_motions(*motions((200, 40, 90), 60, widest=120)).quality == "D"


@pytest.mark.slow
def test_random_motions_seldom_pass_for_a_good_mechanism():
    rng = np.random.default_rng(1)
    azimuth, takeoff, _ = motions((0, 90, 0), 30)
    fits = [fit_first_motions(azimuth, takeoff, rng.choice([-1, 1], 30)) for _ in range(20)]
    assert sum(fit.quality in "AB" for fit in fits) <= 1


def test_seven_read_motions_give_no_mechanism():
    azimuth, takeoff, motion = motions((0, 90, 0), 9)
    motion[0], takeoff[1] = 0, np.nan
    assert fit_first_motions(azimuth, takeoff, motion) is None


def test_the_order_of_the_stations_is_no_matter():
    columns = np.array(motions((100, 60, -70), 20))
    assert fit_first_motions(*columns) == fit_first_motions(*columns[:, ::-1])
