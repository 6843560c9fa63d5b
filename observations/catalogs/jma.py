"""JMA's 96-column hypocentre records, in JST, with any lines of station intensities among them."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from zencho.core.arrays import FloatArray
from zencho.core.errors import Place, Problem, ZenchoError
from zencho.observations.catalogs.batch import EventBatch
from zencho.observations.catalogs.tabular import JST, events_of
from zencho.observations.sources import TableOptions
from zencho.observations.tables import arrow
from zencho.observations.tables.files import text_blocks

Records = NDArray[np.uint8]
"""A row of bytes for each event."""

_NUMBERS_WIDTH = 61
_START = re.compile(r"^[JUIABD]\d{6}[\d ]{14}[-\d ]{19}", re.MULTILINE)
_RECORD = re.compile(
    r"[JUIABD]\d{6}[\d ]{10}.{4}(?: *-? *\d*)(?<=^.{24})[\d ]{4}.{4}(?: *-? *\d*)(?<=^.{36})"
    r"[\d ]{4}.{4}(?: *-?[\d ]*)(?<=^.{49}).{3}[-\dA-C ][\d ].{7}",
    re.ASCII,
)
_STATION = re.compile(r"\d{7}[ *]")
_SCALES = dict.fromkeys("JDdVv", "Mj") | {"W": "Mw", "B": "mb", "S": "Ms"}
_TYPES = {"3": "anthropogenic_event", "4": "volcanic_eruption", "5": "low_frequency_earthquake"}

_STATUSES = {b"A": "automatic", b"a": "automatic"} | dict.fromkeys(b"K k S s".split(), "reviewed")


def is_jma(head: str) -> bool:
    return bool(_START.search(head))


def read_jma(path: Path, options: TableOptions) -> EventBatch:
    by_number = dict(_event_lines(path, options.encoding))
    lines = by_number.values()
    joined = "".join(line[:_NUMBERS_WIDTH] for line in lines).encode("ascii", "replace")
    records = np.frombuffer(joined, np.uint8).reshape(-1, _NUMBERS_WIDTH)
    columns = {
        "time": _times(records),
        "latitude": arrow.from_numbers(_angle(records, 22, 24)),
        "longitude": arrow.from_numbers(_angle(records, 33, 36)),
        "depth": arrow.from_numbers(_number(records, 45, 49) / 100),
        "magnitude": arrow.from_numbers(_magnitudes(records)),
        "magnitude_type": arrow.from_texts([_SCALES.get(line[54], "") for line in lines]),
        "type": arrow.from_texts([_TYPES.get(line[60], "") for line in lines]),
        "place": arrow.from_texts([_place(line) for line in lines]),
        "status": arrow.from_texts([_status(line) for line in lines]),
    }
    return events_of(path, options, columns, list(by_number), JST)


def _event_lines(path: Path, encoding: str | None) -> Iterator[tuple[int, str]]:
    blocks = text_blocks(path, encoding)
    lines = (line for block in blocks for line in block.decode().removesuffix("\n").split("\n"))
    for number, line in enumerate(lines, 1):
        if not line.strip() or line.startswith("#") or _STATION.match(line):
            continue
        # An editor may have trimmed the blanks at the end, but a depth is always there.
        if len(line) < 47 or not _RECORD.match(padded := line.ljust(_NUMBERS_WIDTH)):
            message = "this is not one of JMA's 96-column records. Mend or remove the line."
            raise ZenchoError(Problem(message, Place(path, number, text=line[:200])))
        yield number, padded


def _number(records: Records, first: int, last: int) -> FloatArray:
    """Reads columns `first` to `last`, from 1, as a number. A blank digit is a zero."""
    field = records[:, first - 1 : last]
    digits = np.where((field >= ord("0")) & (field <= ord("9")), field - ord("0"), 0)
    number = digits @ 10.0 ** np.arange(last - first, -1, -1)
    sign = np.where((field == ord("-")).any(axis=1), -1, 1)
    return np.where((field == ord(" ")).all(axis=1), np.nan, sign * number)


def _angle(records: Records, first: int, last: int) -> FloatArray:
    degrees = _number(records, first, last)
    minutes = np.nan_to_num(_number(records, last + 1, last + 4)) / 100
    return np.copysign(np.abs(degrees) + minutes / 60, degrees)


def _magnitudes(records: Records) -> FloatArray:
    """Decodes magnitudes, in which -1 is −0.1, A0 is −1.0, B0 is −2.0 and C0 is −3.0."""
    tenths, letter = _number(records, 53, 54), records[:, 52].astype(np.int64)
    return np.where(letter >= ord("A"), -(10 * (letter - ord("A") + 1) + tenths), tenths) / 10


def _times(records: Records) -> arrow.Cells:
    digits = np.where(records[:, 1:17] == ord(" "), ord("0"), records[:, 1:17]).astype(np.uint8)
    digits[(digits[:, 6:8] == ord("0")).all(axis=1), 7] = ord("1")  # Known only to the month.
    stamps = np.insert(digits, [8, 14], [ord("T"), ord(".")], axis=1)
    return arrow.from_letters(np.arange(len(stamps) + 1) * stamps.shape[1], stamps.tobytes())


def _status(line: str) -> str:
    """Reads the review status from column 96, counted in bytes of Shift-JIS."""
    return _STATUSES.get(line.encode("cp932", "replace")[95:96], "")


def _place(line: str) -> str:
    """Reads the place's name: 24 bytes of Shift-JIS, or 22 in the files of intensities."""
    name = line[68:].encode("cp932", "replace")[: 22 if line[0] in "ABD" else 24]
    return name.decode("cp932", "ignore")
