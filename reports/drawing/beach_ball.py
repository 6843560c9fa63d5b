"""A focal mechanism as a beach ball: the lower hemisphere, equal in area, with north at the top."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle
from numpy.typing import ArrayLike

from zencho.core.arrays import FloatArray
from zencho.observations.double_couple import vectors
from zencho.processors.waveforms.first_motions import rays

COMPRESSION = "#9cc7e0"


def projected(directions: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Projects rays to east and north in the unit circle. An upward ray goes to its opposite."""
    north, east, down = np.moveaxis(directions * np.where(directions[..., 2:] < 0, -1, 1), -1, 0)
    return east / np.sqrt(1 + down), north / np.sqrt(1 + down)


def draw_beach_ball(
    axes: Axes,
    plane: tuple[float, float, float],
    azimuth: ArrayLike = (),
    takeoff: ArrayLike = (),
    motion: ArrayLike = (),
) -> None:
    """Draws a mechanism, with compressions shaded and upward first motions filled.

    `plane` is strike, dip and rake. All angles are in degrees, and `takeoff` is from straight down.
    """
    normal, slip = vectors(*plane)
    sphere = rays(*np.meshgrid(np.linspace(0, 360, 121), np.linspace(0, 90, 31)))
    east, north = projected(sphere)
    amplitude = (sphere @ normal) * (sphere @ slip)
    axes.contourf(east, north, amplitude, [0, 1], colors=[COMPRESSION])
    for pole in (normal, slip):
        axes.contour(east, north, sphere @ pole, [0], colors="black", linewidths=0.8)
    axes.add_patch(Circle((0, 0), 1, fill=False, linewidth=1.0))
    for label, axis in (("T", normal + slip), ("P", normal - slip)):
        x, y = projected(axis / np.sqrt(2))
        axes.text(float(x), float(y), label, ha="center", va="center", weight="bold", zorder=4)
    east, north = projected(rays(azimuth, takeoff))
    for sign, fill in ((1, "black"), (-1, "white")):
        x, y = east[np.sign(motion) == sign], north[np.sign(motion) == sign]
        axes.scatter(x, y, 18, fill, edgecolors="black", linewidths=0.7, zorder=3)
    axes.plot([0, 0], [1, 1.07], color="black", linewidth=1.0)
    axes.set(xlim=(-1.1, 1.1), ylim=(-1.1, 1.1), aspect="equal")
    axes.set_axis_off()
