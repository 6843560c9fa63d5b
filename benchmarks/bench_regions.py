"""A million points in 60 polyhedra, beside SciPy's Delaunay.find_simplex in the same run."""

import json
from pathlib import Path

import numpy as np
from measuring import figure, timed
from scipy.spatial import Delaunay

from zencho.core.documents import parse_document
from zencho.regions.load import load_regions

POINTS, POLYHEDRA, VERTICES = 1_000_000, 60, 12
LOW, HIGH = [136.6, 33.7, 0], [141.9, 37.2, 100]
HALF_SIZE = np.array([0.5, 0.4, 20])


def with_zencho(solids, points):
    entries = [{"id": i, "vertices": solid.tolist()} for i, solid in enumerate(solids)]
    regions = load_regions(parse_document(json.dumps(entries), "regions"), Path())
    return list(regions.members(*points.T).values())


def with_scipy(solids, points):
    return [np.flatnonzero(Delaunay(solid).find_simplex(points) >= 0) for solid in solids]


def main():
    random = np.random.default_rng(0)
    centres = random.uniform(LOW + HALF_SIZE, HIGH - HALF_SIZE, (POLYHEDRA, 1, 3))
    solids = (centres + HALF_SIZE * random.uniform(-1, 1, (POLYHEDRA, VERTICES, 3))).round(3)
    points = random.uniform(LOW, HIGH, (POINTS, 3)).round(4)
    points[:, 2] = points[:, 2].round(3)
    ours, our_seconds = timed(lambda: with_zencho(solids, points))
    theirs, their_seconds = timed(lambda: with_scipy(solids, points))
    assert not any(len(np.setxor1d(a, b)) for a, b in zip(ours, theirs, strict=True))
    beside = f"SciPy's find_simplex {their_seconds:.1f} s"
    figure(f"A million points in {POLYHEDRA} polyhedra", our_seconds, "s", beside=beside)


if __name__ == "__main__":
    main()
