"""Matplotlib figures as SVG to set inside a page, and the look that they share."""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import tzinfo
from typing import Any

import matplotlib as mpl
import numpy as np
from markupsafe import Markup
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from zencho.core.arrays import FloatArray, IntArray
from zencho.core.hours import DAY_US

# Okabe and Ito's colours, which stay apart for colour-blind readers.
COLORS = ["#0072b2", "#009e73", "#cc79a7", "#56b4e9", "#e69f00", "#000000"]
ALARM, FIRING, GREY = "#d55e00", "#fde7c8", "#767676"
WIDTH_INCHES = 9.0

_STYLE: dict[Any, Any] = {
    # Text stays text, for the browser to draw: so Japanese needs no font here, and "$" is no TeX.
    "svg.fonttype": "none",
    "text.parse_math": False,
    "svg.hashsalt": "zencho",
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.titley": 1.0,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.prop_cycle": f"cycler(color={COLORS})",
    "axes.formatter.useoffset": False,
    "legend.frameon": False,
    "legend.fontsize": 8,
    "lines.linewidth": 1.2,
}


@contextmanager
def drawing(height_inches: float, width_inches: float = WIDTH_INCHES) -> Iterator[Figure]:
    """Gives a figure in the shared style. Draw it and call `inline_svg` within the block."""
    with mpl.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield Figure(figsize=(width_inches, height_inches))


def inline_svg(figure: Figure, description: str) -> Markup:
    """Returns the figure as SVG of the page's width. Screen readers get `description`."""
    out = io.StringIO()
    figure.savefig(out, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    svg = out.getvalue()
    opening = re.search(r'<svg [^>]*(viewBox="[^"]*")[^>]*>', svg)
    assert opening
    body = re.sub(r"<style.*?</style>", "", svg[opening.end() :], count=1, flags=re.DOTALL)
    tag = Markup('<svg class="figure" role="img" aria-label="{}" {}>')
    return tag.format(description, Markup(opening[1])) + Markup(body)


def days(time_us: IntArray | int) -> FloatArray:
    """Returns instants as the days since 1970 that a time axis takes."""
    return np.asarray(np.divide(time_us, DAY_US))


def time_axis(axes: Axes, zone: tzinfo) -> None:
    """Puts dates along the bottom, in the zone of display."""
    locator = dates.AutoDateLocator(zone, minticks=4, maxticks=9)  # type: ignore[no-untyped-call]
    formats = ["%Y", "%Y-%m", "%m-%d", "%H:%M", "%H:%M", "%S.%f"]
    zeros = ["%Y", "%Y-%m", "%m-%d", "%m-%d", "%H:%M", "%H:%M"]
    offsets = ["%Z", "%Z", "%Y, %Z", "%Y, %Z", "%Y-%m-%d, %Z", "%Y-%m-%d %H:%M, %Z"]
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(
        dates.ConciseDateFormatter(locator, zone, formats, offsets, zeros)  # type: ignore[no-untyped-call]
    )
