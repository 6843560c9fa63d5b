"""Strips of values against time, small maps and depth sections, which charts.html makes SVG.

A strip stretches to any width while its text does not. That keeps a report readable on a phone,
and Matplotlib's SVG cannot do it. The shapes are drawn on a grid of whole numbers, so a strip's
size is bounded however much data it shows.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta, tzinfo

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from zencho.core.arrays import FloatArray, IntArray
from zencho.core.hours import HOUR_US, Hours, to_datetime, to_us
from zencho.core.wording import number
from zencho.regions.coordinates import western_end, wrap_longitude
from zencho.reports.drawing.coastline import land

WIDE, HIGH = 1200, 200
_MOST_TIMES = 6
_LABEL_PIXELS = 12
SIDE = 300


@dataclass(frozen=True)
class TimeAxis:
    hours: Hours
    zone: tzinfo
    marks: tuple[int, ...] = ()
    """Hours that get a line through every strip."""

    def x(self, time_us: IntArray | int) -> FloatArray:
        share = (np.asarray(time_us) / HOUR_US - self.hours.first) / max(len(self.hours) - 1, 1)
        return np.asarray(share * WIDE)

    @property
    def marked(self) -> list[int]:
        return [round(float(self.x(hour * HOUR_US))) for hour in self.marks]

    @property
    def ticks(self) -> list[tuple[int, str]]:
        """The place and label of round times, few enough for a phone."""
        start, end = (to_datetime(us).astimezone(self.zone) for us in self.hours.times_us[[0, -1]])
        times, form = _round_times(start, end)
        return [(round(float(self.x(to_us(time)))), f"{time:{form}}") for time in times]


def _round_times(start: datetime, end: datetime) -> tuple[list[datetime], str]:
    midnight = start.replace(hour=0, minute=0)
    for hours in (1, 3, 6, 24, 48, 72, 168, 336, 504):
        if (end - start) / (step := timedelta(hours=hours)) < _MOST_TIMES:
            times = [midnight + step * count for count in range(_MOST_TIMES + 25)]
            form = "%H:%M" if hours < 24 else "%m-%d"
            return [time for time in times if start <= time <= end], form
    months = range(start.year * 12 + start.month, end.year * 12 + end.month)
    every = -(-len(months) // _MOST_TIMES)
    return [midnight.replace(month // 12, month % 12 + 1, 1) for month in months[::every]], "%Y-%m"


def round_numbers(low: float, high: float, most: int) -> list[float]:
    """Returns ticks that are 1, 2 or 5 times a power of ten apart, in at most `most` steps."""
    steps = np.array([1, 2, 5, 10]) * 10 ** np.floor(np.log10((high - low) / most))
    step = next(step for step in steps if (high - low) / step <= most)
    ticks = step * np.arange(np.ceil(low / step), high / step + 1e-9)
    return [float(f"{tick + 0.0:.12g}") for tick in ticks]


@dataclass(frozen=True)
class Scale:
    low: float
    high: float
    ticks: Sequence[tuple[float, str]]
    """The most wanted first: one that would collide with an earlier one is left out."""
    warp: Callable[[FloatArray], FloatArray] = np.asarray

    @classmethod
    def of(cls, values: FloatArray, thresholds: Sequence[float] = ()) -> "Scale":
        """Fits a scale, logarithmic where a linear one would press a threshold against the axis."""
        every = np.append(values[np.isfinite(values)], thresholds)
        low, high = (float(every.min()), float(every.max())) if len(every) else (0.0, 1.0)
        least = min((abs(threshold) for threshold in thresholds if threshold), default=np.inf)
        warp: Callable[[FloatArray], FloatArray] = np.asarray
        if least < 0.1 and low >= 0 and high <= 1:
            low, high = max(low, least * 1e-12), 1.0
            ticks = [1.0, 10 ** np.ceil(np.log10(low))]
            warp = lambda x: np.log10(np.maximum(x, low))  # noqa: E731
        elif max(high, -low) > 30 * least:
            powers = 10 ** np.arange(np.floor(np.log10(max(high, -low))), np.log10(least), -1)
            ticks = [0.0, *powers, *-powers]
            warp = lambda x: np.arcsinh(3 * x / least)  # noqa: E731
        else:
            low, high = (low, high) if high > low else (low - 1, high + 1)
            ticks = round_numbers(low, high, 4)
        shown = [tick for tick in (*thresholds, *ticks) if low <= tick <= high]
        return cls(low, high, [(tick, number(float(tick))) for tick in shown], warp)

    def y(self, values: FloatArray | float) -> FloatArray:
        low, high = self.warp(np.array([self.low, self.high]))
        height = 0.9 * (self.warp(np.asarray(values)) - low) / (high - low)
        return np.asarray(HIGH * (0.95 - height))


@dataclass
class Strip:
    """One plot against time, which charts.html draws. A shape's `style` is a CSS class."""

    axis: TimeAxis
    title: str
    scale: Scale = field(default_factory=lambda: Scale(0, 1, ()))
    pixels: int = 64
    subtitle: str = ""
    shapes: list[tuple[str, str]] = field(default_factory=list)
    legend: list[tuple[str, str]] = field(default_factory=list)

    @property
    def labels(self) -> list[tuple[int, str]]:
        placed: list[tuple[int, str]] = []
        for value, text in self.scale.ticks:
            y = round(float(self.scale.y(value)))
            if all(abs(y - other) * self.pixels / HIGH >= _LABEL_PIXELS for other, _ in placed):
                placed.append((y, text))
        return placed

    def line(self, values: FloatArray, style: str, label: str = "", *, step_hours: int = 1) -> None:
        """Draws hourly values as a line, broken where they are unknown for longer than the step."""
        rows = np.flatnonzero(np.isfinite(values))
        runs = np.split(rows, np.flatnonzero(np.diff(rows) > 1.5 * step_hours) + 1)
        x, y = self.axis.x(self.axis.hours.times_us), self.scale.y(values)
        self.shapes.append((style, "".join(_polyline(x[run], y[run]) for run in runs if len(run))))
        self.legend += [(style, label)] if label else []

    def area(self, values: FloatArray, style: str) -> None:
        """Fills from zero to each value, which stands until the next hour."""
        y = np.rint(self.scale.y(np.nan_to_num(values))).astype(int)
        x = np.rint(self.axis.x(self.axis.hours.times_us)).astype(int)
        floor = round(float(self.scale.y(0.0)))
        rows = np.flatnonzero(np.diff(y, prepend=floor))
        steps = "".join(f"H{min(x[row], WIDE - 4)}V{y[row]}" for row in rows)
        self.shapes.append((style, f"M0 {floor}{steps}H{WIDE}V{floor}z"))

    def bands(self, spans: Iterable[Hours], style: str) -> None:
        edges = (self.axis.x(np.array([span.first, span.last + 1]) * HOUR_US) for span in spans)
        boxes = (np.clip(np.rint(edge), 0, WIDE).astype(int) for edge in edges if edge[1] > 0)
        # One that starts at the last hour is the latest news, so it is given some width too.
        starts = ((min(a, WIDE - 4), b) for a, b in boxes)
        path = "".join(f"M{a} 0H{max(b, a + 2)}V{HIGH}H{a}z" for a, b in starts)
        self.shapes.append((style, path))

    def dots(self, time_us: IntArray, values: FloatArray, style: str) -> None:
        # Dots are wider than the grid's step, so half of its places are enough.
        x = 2 * np.rint(self.axis.x(time_us) / 2)
        self.shapes.append((style, _dots_path(x, self.scale.y(values))))


def _dots_path(x: FloatArray, y: FloatArray) -> str:
    """Returns a path with a stroke of no length at each place, which round caps make a dot."""
    known = np.isfinite(x) & np.isfinite(y)
    places = np.unique(np.rint(x[known]) + 1j * np.rint(y[known]))
    moves = np.diff(places, prepend=0)
    return "".join(f"m{move.real:.0f} {move.imag:.0f}h0" for move in moves.tolist())


def _polyline(x: FloatArray, y: FloatArray) -> str:
    """Returns a path through the highest and the lowest point in each column of the grid."""
    x, y = np.rint(x), np.rint(y)
    order = np.lexsort((y, x))
    edges = np.flatnonzero(np.diff(x[order]))
    kept = np.unique(order[np.concatenate([[0, len(x) - 1], edges, edges + 1])])
    x, y = x[kept], y[kept]
    turns = np.ones(len(x), np.bool_)
    turns[1:-1] = (y[1:-1] != y[:-2]) | (y[1:-1] != y[2:])
    moves = zip(np.diff(x[turns]).tolist(), np.diff(y[turns]).tolist(), strict=True)
    return f"M{x[0]:.0f} {y[0]:.0f}l0 0" + "".join(f" {a:.0f} {b:.0f}" for a, b in moves)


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
            path = _dots_path(self.x(x[sizes == size]), self.y(y[sizes == size]))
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
