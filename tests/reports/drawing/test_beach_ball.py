import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

from zencho.reports.drawing.beach_ball import COMPRESSION, draw_beach_ball


def colours(places, *arguments):
    canvas = FigureCanvasAgg(Figure(figsize=(3, 3)))
    axes = canvas.figure.add_subplot()
    draw_beach_ball(axes, *arguments)
    canvas.draw()
    pixels = np.asarray(canvas.buffer_rgba())[::-1]
    return [to_hex(pixels[int(y), int(x)] / 255) for x, y in axes.transData.transform(places)]


@pytest.mark.parametrize(
    ("plane", "shaded", "white"),
    [
        ((0, 45, 90), (0, 0.4), (0.8, 0.2)),
        ((0, 45, -90), (0.8, 0.2), (0, 0.4)),
        ((0, 90, 0), (0.3, 0.3), (-0.3, 0.3)),
    ],
    ids=["thrust", "normal", "left-lateral"],
)
def test_compressions_are_shaded(plane, shaded, white):
    assert colours([shaded, white], plane) == [COMPRESSION, "#ffffff"]


def test_an_upward_ray_is_drawn_at_its_opposite_point():
    reach = np.sqrt(2) * np.sin(np.radians(15))
    painted = colours([(0, -reach), (0, reach)], (0, 45, 90), [0], [150], [1])
    assert painted == ["#000000", COMPRESSION]
