import numpy as np
import pytest

from support.dislocations import deform, triangles
from zencho.processors.slow_slip.okada import okada

KINDS = ["strike_slip", "dip_slip", "opening"]
MIXED = {"strike_slip": 0.7, "dip_slip": -1.1, "opening": 0.4}


@pytest.mark.parametrize(
    ("kind", "published"),
    [
        ("strike_slip", [-8.689e-3, -4.298e-3, -2.747e-3]),
        ("dip_slip", [-4.682e-3, -3.527e-2, -3.564e-2]),
        ("opening", [-2.660e-4, 1.056e-2, 3.214e-3]),
    ],
)
def test_displacement_is_that_of_table_2_of_1985(kind, published):
    # The table measures from a lower corner, and we from the centre.
    sin, cos = np.sin(np.radians(70)), np.cos(np.radians(70))
    displacement, _ = okada(
        2 - 1.5, 3 - cos, 0, depth=4 - sin, dip=70, length=3, width=2, **{kind: 1}
    )
    assert [float(f"{value:.3e}") for value in displacement] == published


@pytest.mark.slow
@pytest.mark.parametrize("kind", range(3))
def test_displacement_and_strain_agree_with_cutde_at_the_surface_and_at_depth(kind):
    random = np.random.default_rng(kind)
    for dip in [90, *random.uniform(1, 89, 20)]:
        length, width, poisson = *random.uniform(2, 40, 2), random.uniform(0.15, 0.35)
        depth = width / 2 + random.uniform(0.5, 30)
        points = random.uniform([-60, -60, -50], [60, 60, 0], (20, 3))
        points[:8, 2] = 0
        shape = {"depth": depth, "dip": dip, "length": length, "width": width}
        displacement, gradient = okada(*points.T, **shape, poisson=poisson, **{KINDS[kind]: 1})
        displacement, strain = deform(
            points, triangles(strike=90, **shape), np.eye(3)[kind], poisson
        )
        assert displacement == pytest.approx(displacement, abs=1e-7)
        assert (gradient + gradient.mT) / 2 == pytest.approx(strain, abs=1e-8)


@pytest.mark.parametrize("dip", [0, 25, 90])
def test_the_gradient_is_the_slope_of_the_displacement(dip):
    shape = {"depth": 9, "dip": dip, "length": 12, "width": 7, **MIXED}
    points = np.random.default_rng(1).uniform([-20, -20, -20], [20, 20, -0.1], (50, 3))
    ahead, behind = (
        okada(*np.moveaxis(points[:, None] + step * np.eye(3), -1, 0), **shape)[0]
        for step in (1e-4, -1e-4)
    )
    assert okada(*points.T, **shape)[1] == pytest.approx((ahead - behind).mT / 2e-4, abs=1e-8)


def test_the_ground_surface_bears_no_traction():
    x, y = np.random.default_rng(2).uniform(-30, 30, (2, 50))
    _, gradient = okada(x, y, 0, depth=8, dip=35, length=12, width=7, **MIXED)
    stress = (
        gradient + gradient.mT + np.trace(gradient, axis1=1, axis2=2)[:, None, None] * np.eye(3)
    )
    assert np.abs(stress[:, 2]).max() < 1e-12 < np.abs(stress[:, 0]).max()


@pytest.mark.parametrize("dip", [0, 40, 90])
@pytest.mark.parametrize(
    ("along", "up"), [(-9, 2), (9, 2), (-9, -2), (3, -7), (-3, -7), (3, 5), (0, 6), (-9, 0)]
)
def test_the_field_is_smooth_across_the_extensions_of_the_edges(dip, along, up):
    shape = {"depth": 10, "dip": dip, "length": 6, "width": 4, **MIXED}
    point = np.array([along, up * np.cos(np.radians(dip)), up * np.sin(np.radians(dip)) - 10])
    on = okada(*point, **shape)
    for distance in (1e-9, 1e-6, 1e-5):
        beside = okada(*(point + distance * np.array([0.6, -0.5, 0.7])), **shape)
        assert on[0] == pytest.approx(beside[0], abs=1e-5)
        assert on[1] == pytest.approx(beside[1], abs=1e-5)


@pytest.mark.parametrize("x", [-8, 8])
def test_the_field_is_smooth_beyond_the_ends_of_a_surface_trace(x):
    shape = {"depth": 2, "dip": 90, "length": 6, "width": 4, **MIXED}
    for on, beside in zip(okada(x, 0, 0, **shape), okada(x, 1e-4, 0, **shape), strict=True):
        assert on == pytest.approx(beside, abs=1e-4)


@pytest.mark.parametrize("short", [1e-2, 1e-3, 1e-4, 1e-6])
def test_a_nearly_vertical_fault_is_nearly_a_vertical_one(short):
    shape = {"depth": 6, "length": 6, "width": 4, **MIXED}
    nearly, exactly = okada(4, 3, -1, dip=90 - short, **shape), okada(4, 3, -1, dip=90, **shape)
    assert nearly[0] == pytest.approx(exactly[0], abs=2e-5)
    assert nearly[1] == pytest.approx(exactly[1], abs=2e-5)


def test_the_two_walls_part_by_the_slip():
    walls, _ = okada(1, [-1e-5, 1e-5], -6, depth=6, dip=90, length=6, width=4, **MIXED)
    assert walls[0] - walls[1] == pytest.approx([0.7, -0.4, -1.1], abs=1e-4)


@pytest.mark.parametrize(("x", "z", "depth"), [(3, -6, 6), (0, -4, 6), (9, 1, 6), (9, 0, 1)])
def test_an_edge_the_air_and_a_fault_in_the_air_give_unknown(x, z, depth):
    assert np.isnan(okada(x, 0, z, depth=depth, dip=90, length=6, width=4, **MIXED)[0]).all()
