"""The map under the slow-slip figures: land, fault cells and stations."""

from collections.abc import Sequence
from itertools import product
from pathlib import Path
from textwrap import fill

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator
from matplotlib.transforms import Bbox

from zencho.core.arrays import FloatArray
from zencho.regions.coordinates import western_end, wrap_longitude
from zencho.reports.drawing.coastline import land

_BOX = {"facecolor": "white", "alpha": 0.7, "pad": 0.5, "edgecolor": "none"}
NAME_STYLE = {"fontsize": 7, "bbox": _BOX, "clip_on": True, "va": "center"}


class PlateMap:
    """Fills `axes` with the ground around some points of longitude and latitude, true to shape."""

    def __init__(self, axes: Axes, points: FloatArray) -> None:
        self.axes, self._west = axes, western_end(points[:, 0]) - 30
        self._names: list[Bbox] = []
        points = self.placed(points)
        low, high = points.min(axis=0), points.max(axis=0)
        squeeze = max(np.cos(np.radians((low[1] + high[1]) / 2)), 0.05)
        degrees_per_inch = np.array([1 / squeeze, 1])
        shape = np.array(axes.bbox.size) * degrees_per_inch
        half = shape * max(0.54 * ((high - low) / shape).max(), 0.25 / shape[1])
        (west, south), (east, north) = (low + high) / 2 - half, (low + high) / 2 + half
        shores = land(west, south, east, north)
        axes.add_collection(PolyCollection(shores, facecolors="#f4f1ea", edgecolors="none"))
        coast = PolyCollection(shores, facecolors="none", edgecolors="#59636e", linewidths=0.5)
        axes.add_collection(coast).set_zorder(3)
        axes.set(xlim=(west, east), ylim=(south, north), facecolor="#e8f1f7")
        for axis, sides in ((axes.xaxis, "WE"), (axes.yaxis, "SN")):
            axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
            axis.set_major_formatter(FuncFormatter(lambda x, _, s=sides: _label(x, s)))

    def placed(self, points: FloatArray) -> FloatArray:
        """Returns the points with longitudes numbered as on the map, which may cross 180°."""
        return np.stack([wrap_longitude(points[..., 0], self._west), points[..., 1]], axis=-1)

    def cells(self, outlines: FloatArray, values: FloatArray, **style: object) -> PolyCollection:
        patches = PolyCollection(list(self.placed(outlines)), array=values, linewidths=0)
        patches.set(zorder=2, **style)
        self.axes.add_collection(patches, autolim=False)
        return patches

    def stations(self, names: Sequence[str], points: FloatArray, color: str, label: str) -> None:
        """Marks the stations, and writes the `names`, which may be empty or stop short."""
        points = self.placed(points.reshape(-1, 2))
        if len(points):
            self.axes.plot(*points.T, "^", color=color, mec="white", ms=6, zorder=5, label=label)
        for name, (x, y) in zip(names, points, strict=False):
            if name:
                self._name(name, x, y)

    def _name(self, name: str, x: float, y: float) -> None:
        """Writes a name where it covers no other, with a line back if that is far."""
        text = self.axes.annotate(name, (x, y), (0, 0), textcoords="offset points")
        text.set(zorder=6, **NAME_STYLE)
        for up, right in product((6, -6, 15, -15, 24, -24), (4, -4)):
            text.set(position=(right, up), ha="left" if right > 0 else "right")
            if not (taken := text.get_window_extent().padded(1)).count_overlaps(self._names):
                break
        self._names.append(taken)
        if abs(up) > 6:
            line = {"arrowstyle": "-", "linewidth": 0.5, "shrinkA": 0}
            self.axes.annotate(
                "", (x, y), (right, up), textcoords="offset points", arrowprops=line, zorder=5
            )


def save_alone(figure: Figure, heading: str, path: Path) -> None:
    """Saves a figure under a heading, which says what its page would have said."""
    lines = "\n".join(fill(line, 110) for line in heading.splitlines())
    figure.text(0.02, 1.01, lines, va="bottom", fontsize=9)
    figure.savefig(path, dpi=150, bbox_inches="tight", pad_inches=0.25)


def _label(degrees: float, sides: str) -> str:
    value = float(wrap_longitude(degrees))
    return f"{abs(value):g}°{sides[value >= 0]}"
