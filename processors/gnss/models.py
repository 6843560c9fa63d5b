"""A fitted rectangle, as people and programs are given it."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from zencho.core.arrays import FloatArray
from zencho.processors.gnss.likelihood import Prior, covariance
from zencho.processors.gnss.misfit import (
    DIP,
    EAST,
    NORTH,
    RAKE,
    SIZES,
    STRIKE,
    TOP,
    WIDTH,
    Misfit,
    map_sites,
)
from zencho.processors.gnss.source import Mechanism, Source
from zencho.processors.slow_slip.faults import Faults, magnitude
from zencho.regions.coordinates import KM_PER_DEGREE, from_local, wrap_longitude

RIGIDITY_GPA = 30.0
NAMES = ("search", "usual_1", "usual_2", "mechanism_1", "mechanism_2")
"""Models 1 to 5."""


@dataclass(frozen=True, eq=False)
class Model:
    name: str
    latitude: float
    longitude: float
    depth_km: float
    """This, the latitude and the longitude are those of the rectangle's centre."""
    top_km: float
    length_km: float
    width_km: float
    strike: float
    dip: float
    rake: float
    slip_m: float
    mw: float
    residual_reduction: float
    """1 − Σ residual² ÷ Σ offset², unweighted."""
    errors: Mapping[str, float]
    """One standard deviation of each of the above, from `latitude` to `mw`."""
    predicted_m: FloatArray

    @property
    def number(self) -> int:
        return NAMES.index(self.name) + 1

    @property
    def outline(self) -> FloatArray:
        """Longitude and latitude of the corners, the top edge first."""
        keys = (
            "longitude",
            "latitude",
            "depth_km",
            "strike",
            "dip",
            "rake",
            "length_km",
            "width_km",
        )
        corners: FloatArray = Faults.of(**{key: getattr(self, key) for key in keys}).outlines()[0]
        return corners


def describe(name: str, point: FloatArray, prior: Prior, misfit: Misfit, source: Source) -> Model:
    """Turns a fitted row of parameters into a model on the globe, with its errors."""
    longitude, latitude = from_local(
        point[[EAST]], point[[NORTH]], source.longitude, source.latitude
    )
    true_north = map_sites(longitude, latitude, source)[0, 2]
    plane = Mechanism(point[STRIKE] - true_north, point[DIP], point[RAKE]).normalised()
    length, width, slip = np.exp(point[SIZES])
    dip = np.radians(point[DIP])

    axis = np.eye(len(point))
    tilt = np.sin(dip) * axis[WIDTH] + np.radians(np.cos(dip)) * axis[DIP]
    values_and_slopes = {
        "latitude": (latitude[0], axis[NORTH] / KM_PER_DEGREE),
        "longitude": (
            wrap_longitude(longitude[0]),
            axis[EAST] / (KM_PER_DEGREE * np.cos(np.radians(latitude[0]))),
        ),
        "depth_km": (point[TOP] + width / 2 * np.sin(dip), axis[TOP] + width / 2 * tilt),
        "top_km": (point[TOP], axis[TOP]),
        "length_km": (length, length * axis[SIZES[0]]),
        "width_km": (width, width * axis[SIZES[1]]),
        "strike": (plane.strike, axis[STRIKE]),
        "dip": (plane.dip, axis[DIP]),
        "rake": (plane.rake, axis[RAKE]),
        "slip_m": (slip, slip * axis[SIZES[2]]),
        "mw": (
            magnitude(RIGIDITY_GPA * 1e15 * length * width * slip),
            axis[SIZES].sum(axis=0) / (1.5 * np.log(10)),
        ),
    }
    spread = covariance(misfit, point, prior)
    predicted = misfit.predicted_m(point[None])[0]
    left = np.square(predicted - misfit.observed_m)[misfit.weight > 0].sum()
    return Model(
        name,
        **{key: float(value) for key, (value, _) in values_and_slopes.items()},
        residual_reduction=float(1 - left / np.square(misfit.observed_m).sum()),
        errors={key: float(np.sqrt(g @ spread @ g)) for key, (_, g) in values_and_slopes.items()},
        predicted_m=predicted,
    )
