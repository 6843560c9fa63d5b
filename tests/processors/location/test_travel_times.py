import numpy as np
import pytest

from zencho.observations.waveforms.velocity_model import VelocityModel
from zencho.processors.location.travel_times import first_arrivals


def layers(*rows):
    return VelocityModel(*np.array(rows, float).T)


CRUST = layers((0, 5.8, 3.36), (20, 6.5, 3.75), (35, 8.04, 4.47), (77.5, 8.05, 4.49))
"""The top of iasp91."""


@pytest.mark.slow
@pytest.mark.parametrize("depth_km", [3, 15, 28, 60])
def test_times_and_take_off_angles_are_those_of_taup_in_a_sphere(depth_km):
    from obspy.taup import TauPyModel

    earth = TauPyModel("iasp91")
    for km in (10, 90, 400):
        for is_s, phases in enumerate((["p", "P"], ["s", "S"])):
            theirs = earth.get_travel_times(depth_km, km / 111.195, phases)[0]
            ours = first_arrivals(CRUST, is_s, km, depth_km)
            assert ours.time_s == pytest.approx(theirs.time, rel=0.003)
            assert ours.takeoff == pytest.approx(theirs.takeoff_angle, abs=3 + km / 100)


def test_in_a_half_space_a_ray_is_straight_up_to_a_mountain_and_down_to_a_borehole():
    rays = first_arrivals(
        layers((0, 6, 3)), [0, 1, 0, 0], [4, 4, 4, 0], [2, 2, 0, 0], [1, 1, -3, 0]
    )
    assert rays.time_s == pytest.approx([5 / 6, 5 / 3, 5 / 6, 0], abs=0.004)
    assert rays.takeoff[:3] == pytest.approx([126.87, 126.87, 53.13], abs=0.1)


def test_a_slow_layer_carries_no_head_wave():
    rays = first_arrivals(layers((0, 6, 3), (5, 4, 2)), 0, 80, 1)
    assert rays.time_s == pytest.approx(80 / 6, rel=0.002)


def test_the_slopes_are_those_of_the_times():
    km, depth_km = np.meshgrid([5.0, 60, 250], [4.0, 25, 50])
    rays = first_arrivals(CRUST, 0, km, depth_km)
    further, deeper = (first_arrivals(CRUST, 0, km + a, depth_km + b) for a, b in np.eye(2) / 100)
    assert (further.time_s - rays.time_s) * 100 == pytest.approx(rays.along, abs=0.002)
    assert (deeper.time_s - rays.time_s) * 100 == pytest.approx(rays.down, abs=0.002)
