import numpy as np
import pytest

from zencho.observations.double_couple import (
    angles,
    kagan_angle,
    nearest_double_couple,
    tensor,
    vectors,
)

PLANES = np.random.default_rng(0).uniform([0, 1, -180], [360, 89, 180], (200, 3)).T


@pytest.mark.parametrize(
    ("first", "second", "degrees"),
    [
        ((24, 54, -18), (122, 87, -142), 11.855),
        ((271, 47, 150), (48, 58, 23), 43.433),
        ((2, 46, 81), (273, 64, 139), 64.731),
        ((208, 15, 81), (327, 41, 133), 77.848),
        ((139, 62, 19), (292, 26, 130), 90.792),
        ((26, 81, 126), (144, 80, 134), 113.696),
    ],
)
def test_kagan_angles_are_those_that_pyrocko_gives(first, second, degrees):
    assert kagan_angle(vectors(*first), vectors(*second)) == pytest.approx(degrees, abs=0.001)


def test_both_nodal_planes_are_one_mechanism():
    normal, slip = vectors(*PLANES)
    assert kagan_angle((normal, slip), vectors(*angles(slip, normal))).max() < 1e-4


def test_angles_come_back_from_their_vectors():
    np.testing.assert_allclose(angles(*vectors(*PLANES)), PLANES, atol=1e-9)


def test_geonet_planes_are_those_of_its_tensors(data):
    import pandas as pd

    table = pd.read_csv(data / "catalogs/geonet_nz/GeoNet_CMT_solutions.csv.gz").dropna()
    elements = table[["Mxx", "Mxy", "Mxz", "Mxy", "Myy", "Myz", "Mxz", "Myz", "Mzz"]].to_numpy()
    found = nearest_double_couple(elements.reshape(-1, 3, 3))
    for plane in "12":
        given = vectors(*(table[name + plane] for name in ("strike", "dip", "rake")))
        assert np.percentile(kagan_angle(found, given), 95) < 1.5


def test_a_thrust_is_in_tension_up_and_down():
    np.testing.assert_allclose(tensor(*vectors(0, 45, 90)), np.diag([0, -1, 1]), atol=1e-12)
