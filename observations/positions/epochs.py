"""What the text formats with a line an epoch share: their numbers, times and station names."""

import re
from pathlib import Path

import numpy as np

from zencho.core.arrays import BoolArray, FloatArray, IntArray
from zencho.core.errors import Place, Problem, ZenchoError
from zencho.core.hours import DAY_US, SECOND_US
from zencho.observations.tables.instants import clock_us, days_since_1970

_SEPARATORS = str.maketrans("/:,;|\"'", " " * 7)
_EXTENSIONS = re.compile(r"(?i)(\.(pos|csv|tsv|txt|dat|parquet|xlsx|gz|xz|bz2|zip))+$")
_DATE = re.compile(
    r"(^|[-_. ])(19[89]|20\d)\d([-_.]?[01]\d[-_.]?[0-3]\d|[-_.]?[0-3]\d\d(?!\d)).*|\.\d\d$"
)
_RADIUS_M = (6.3e6, 6.4e6)


class Epochs:
    """The first `count` numbers of some lines of a file, a row a line."""

    def __init__(self, path: Path, lines: list[tuple[int, str]], count: int, expected: str) -> None:
        self.path, self.lines = path, lines
        spaced = "\n".join(line for _, line in lines).translate(_SEPARATORS).split("\n")
        try:
            self.numbers = np.loadtxt(spaced, usecols=range(count), ndmin=2, comments=None)
        except ValueError:
            self.numbers = np.array([_leading(line, count) for line in spaced])
        self.refuse(np.asarray(~(np.abs(self.numbers) < 1e9).all(axis=1)), f"is not {expected}")

    def refuse(self, bad: BoolArray, complaint: str) -> None:
        if bad.any():
            number, text = self.lines[int(bad.argmax())]
            place = Place(self.path, number, text=text[:200])
            raise ZenchoError(Problem(f"this line {complaint}. Mend or delete it.", place))

    def calendar_us(self) -> IntArray:
        """Returns the times, reading the first six numbers as year to second."""
        year, month, day, hour, minute = self.numbers[:, :5].astype(np.int64).T
        days, real = days_since_1970(year, month, day)
        second_us = np.round(self.numbers[:, 5] * SECOND_US).astype(np.int64)
        clock, credible = clock_us(hour, minute, second_us)
        self.refuse(~(real & credible & (year >= 1980)), "has no time such as 2016/04/15 16:25:06")
        return days * DAY_US + clock

    def on_earth(self, xyz_m: FloatArray) -> FloatArray:
        """Returns the positions, after refusing any that is not near the Earth's surface."""
        radius = np.linalg.norm(xyz_m, axis=1)
        self.refuse(~((radius > _RADIUS_M[0]) & (radius < _RADIUS_M[1])), "is no place on Earth")
        return xyz_m


def data_lines(text: str, comments: tuple[str, ...], start: int = 1) -> list[tuple[int, str]]:
    """Numbers the lines of data from `start`, less a last one that is still being written."""
    lines = [
        (number, line)
        for number, line in enumerate(text.split("\n"), start)
        if (opening := line.lstrip(' \t,;"')) and not opening.startswith(comments)
    ]
    unfinished = len(lines) > 1 and text.endswith(lines[-1][1])
    if unfinished and len(lines[-1][1].strip()) < len(lines[-2][1].strip()):
        lines.pop()
    return lines


def station_of(path: Path) -> str:
    """Names a station by its file: 0701.pos, 0701_20160415_16.pos.gz or 0701/2016-04-15.pos."""
    stem = _EXTENSIONS.sub("", path.name)
    return _DATE.sub("", stem) or path.absolute().parent.name


def _leading(line: str, count: int) -> list[float]:
    try:
        numbers = [float(word) for word in line.split()[:count]]
    except ValueError:
        numbers = []
    return numbers if len(numbers) == count else [np.nan] * count
