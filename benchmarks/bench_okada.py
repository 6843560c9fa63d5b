"""Source-receiver pairs a second, displacement and strain together, beside peers on one core."""

import os
from importlib.util import find_spec

os.environ["OMP_NUM_THREADS"] = "1"

import cutde.halfspace
import numpy as np
from measuring import figure, timed

from zencho.processors.slow_slip.okada import okada

PAIRS = 50_000
DEPTH, DIP, LENGTH, WIDTH, SLIP = 20.0, 30.0, 20.0, 10.0, (0.5, 0.8, 0.0)


def ours(points):
    shape = {"depth": DEPTH, "dip": DIP, "length": LENGTH, "width": WIDTH}
    return okada(*points.T, **shape, strike_slip=SLIP[0], dip_slip=SLIP[1])[0]


def by_cutde(points):
    up = np.array([0, np.cos(np.radians(DIP)), np.sin(np.radians(DIP))]) * WIDTH / 2
    signs = [(-1, -1), (1, -1), (1, 1), (-1, 1)]
    corners = np.array([[i * LENGTH / 2, 0, -DEPTH] + j * up for i, j in signs])
    faces, slips = corners[[[0, 1, 2], [0, 2, 3]]], np.array([SLIP, SLIP])
    cutde.halfspace.strain_free(points, faces, slips, 0.25)
    return cutde.halfspace.disp_free(points, faces, slips, 0.25)


def by_okada_wrapper(points):
    from okada_wrapper import dc3dwrapper

    spans = [-LENGTH / 2, LENGTH / 2], [-WIDTH / 2, WIDTH / 2]
    return np.array([dc3dwrapper(2 / 3, point, DEPTH, DIP, *spans, SLIP)[1] for point in points])


def rate(method, points):
    np.testing.assert_allclose(method(points[:100]), ours(points[:100]), atol=1e-5)
    return len(points) / timed(lambda: method(points))[1]


def main():
    points = np.random.default_rng(0).uniform([-80, -80, -1], [80, 80, 0], (PAIRS, 3))
    our_rate = rate(ours, points)
    for name, method, target in [("cutde", by_cutde, 5), ("okada_wrapper", by_okada_wrapper, 2)]:
        if find_spec(name):  # okada_wrapper needs a Fortran compiler, so nothing installs it
            their_rate = rate(method, points)
            beside = f"{our_rate:,.0f} pairs a second against {their_rate:,.0f}"
            ratio = our_rate / their_rate
            figure(f"Okada: speed over {name}", ratio, "×", least=target, beside=beside)


if __name__ == "__main__":
    main()
