"""Small maps and depth sections for reports, drawn like the strips of `charts`."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from zencho.core.arrays import FloatArray
from zencho.regions.coordinates import western_end, wrap_longitude
from zencho.reports.drawing.charts import dots_path, round_numbers
from zencho.reports.drawing.coastline import land

SIDE = 300


@dataclass
class Sketch:
    """A square, which the template charts.html draws. A shape's style is a class of page.css."""

    title: str
    left: float
    right: float
    top: float
    bottom: float
    across: list[tuple[int, str]] = field(default_factory=list)
    down: list[tuple[int, str]] = field(default_factory=list)
    shapes: list[tuple[str, str]] = field(default_factory=list)
    stations: list[tuple[int, int, str, str]] = field(default_factory=list)
    """Where each is, its style, and its label."""

    def x(self, values: FloatArray | float) -> FloatArray:
        return np.asarray((np.asarray(values) - self.left) / (self.right - self.left) * SIDE)

    def y(self, values: FloatArray | float) -> FloatArray:
        return np.asarray((np.asarray(values) - self.top) / (self.bottom - self.top) * SIDE)

    def rings(self, rings: Iterable[FloatArray], style: str) -> None:
        paths = []
        for ring in rings:
            line = shapely.linestrings(self.x(ring[:, 0]), self.y(ring[:, 1]))
            points = shapely.get_coordinates(shapely.simplify(line, 0.4)).round(1).tolist()
            if len(points) > 2 or style != "land":
                paths.append("M" + " ".join(f"{x:g} {y:g}" for x, y in points))
        self.shapes.append((style, "".join(paths)))

    def quakes(self, x: FloatArray, y: FloatArray, magnitude: FloatArray, style: str) -> None:
        """Draws earthquakes, with one size of dot for each whole magnitude."""
        sizes = np.clip(np.floor(np.nan_to_num(magnitude)), 1, 7).astype(int)
        for size in np.unique(sizes):
            path = dots_path(self.x(x[sizes == size]), self.y(y[sizes == size]))
            self.shapes += [(f"dots rim m{size}", path)] if size >= 5 else []
            self.shapes.append((f"dots {style} m{size}", path))


class Map(Sketch):
    @classmethod
    def around(cls, points: FloatArray, title: str) -> "Map":
        """Makes a map, square on the ground, that holds these rows of longitude and latitude."""
        longitude = wrap_longitude(points[:, 0], western_end(points[:, 0]) - 1e-6)
        x = (longitude.min() + longitude.max()) / 2
        y = (points[:, 1].min() + points[:, 1].max()) / 2
        squeeze = max(np.cos(np.radians(y)), 0.05)
        half = 0.6 * max(np.ptp(longitude) * squeeze, np.ptp(points[:, 1]))
        wide = min(half / squeeze, 180)
        new = cls(title, x - wide, x + wide, min(y + half, 90), max(y - half, -90))
        for degrees in round_numbers(new.left, new.right, 4):
            new.across.append((int(new.x(degrees)), _degrees(float(wrap_longitude(degrees)), "WE")))
        for degrees in round_numbers(new.bottom, new.top, 5):
            new.down.append((int(new.y(degrees)), _degrees(degrees, "SN")))
        new.shapes.append(("sea", f"M0 0H{SIDE}V{SIDE}H0z"))
        new.rings(land(new.left, new.bottom, new.right, new.top), "land")
        return new

    def east(self, longitude: FloatArray | float) -> FloatArray:
        """Returns longitudes as this map numbers them, which may be past 180."""
        return wrap_longitude(longitude, (self.left + self.right) / 2 - 180)

    def outline(self, footprint: BaseGeometry, style: str) -> None:
        middle = footprint.centroid.x
        turn = float(self.east(middle)) - middle
        self.rings([ring + np.array([turn, 0]) for ring in outlines(footprint)], style)


def corners(footprint: BaseGeometry) -> FloatArray:
    """Returns an outline's points at most 10° apart, so a wide region goes the right way round."""
    return shapely.get_coordinates(shapely.segmentize(footprint, 10))


def outlines(shape: BaseGeometry) -> list[FloatArray]:
    return [shapely.get_coordinates(ring) for ring in shapely.get_rings(shapely.get_parts(shape))]


def _degrees(value: float, sides: str) -> str:
    return f"{abs(value):g}°{'' if abs(value) in (0, 180) else sides[int(value > 0)]}"
