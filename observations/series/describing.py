"""What a file is, and what it tells of its channels: for `zencho init` and `zencho convert`."""

import re
from dataclasses import replace
from pathlib import Path

from zencho.core.errors import ZenchoError
from zencho.observations.channels import Kind
from zencho.observations.series.formats.tabular import NAMES
from zencho.observations.series.reading import read_samples, special_format, text_head
from zencho.observations.series.samples import Description
from zencho.observations.series.source import SeriesOptions
from zencho.observations.series.units import kinds_in
from zencho.observations.tables.files import open_table
from zencho.observations.tables.layout import BLANKS, split_line
from zencho.observations.tables.positions import POSITION_NAMES
from zencho.observations.tables.times import time_columns
from zencho.observations.waveforms.win import is_win

_OF_EVENTS = {**POSITION_NAMES, "magnitude": ("mag", "マグニチュード")}
_DATED = re.compile(r"^\W*(\w{3,9}\W+){0,2}\d|^令和|^平成")
_PAGE_WITH_A_TABLE = re.compile(r"^[^|\s].*\n\s*\|.*\n\|( *:?-+:? *\|)+ *$", re.MULTILINE)
"""Markdown: a line of text, then a table's headings and the rule under them."""
_WORDS: dict[Kind, str] = {
    "areal_strain": "areal|面積歪",
    "volume_strain": "volum|dilat|体積歪",
    "strain": "strain|歪",
    "tilt": "tilt|傾斜",
    "radon": r"radon|\brn\b|ラドン",
    "water_level": r"water ?level|\bwell\b|水位",
    "pressure": "pressure|baro|気圧",
    "rain": r"\brain|precip|降水|雨量",
    "temperature": r"\btemp|気温|水温",
    "geomagnetic": "geomag|地磁気",
    "distance": "distance|baseline",
}


def is_series(path: Path) -> bool:
    """Whether it is a series format, or a table that has times and is no list of events."""
    if is_win(path):
        return True
    try:
        head = text_head(path)
    except ZenchoError:
        from zencho.observations.series.formats.archives import is_tar

        return is_tar(path) and _yields_channels(path)
    if special_format(head):
        return True
    if _PAGE_WITH_A_TABLE.search(head):
        return False
    try:
        table = open_table(path, None, {**NAMES, **_OF_EVENTS})
        if table.find("channel") and table.find("value"):
            return True
        if any(table.headed(alias) for n, more in _OF_EVENTS.items() for alias in (n, *more)):
            return False
        if len(table.columns) < 2 or not any(column.heading for column in table.columns):
            return False
        if not (times := time_columns(table)):
            return _yields_channels(path)
        # Prose can hold the word "time" too, but has no digits below it.
        lines = head.split("\n")[table.layout.lines_above :]
        below = [line for line in lines if line.strip().strip(table.layout.delimiter)]
        if not below:
            return table.layout.delimiter != BLANKS
        lead = min(column.index for column in times.values())
        cells = (split_line(line, table.layout.delimiter)[lead:][:1] for line in below[:20])
        return 2 * sum(bool(_DATED.search("".join(cell))) for cell in cells) >= len(below[:20])
    except ZenchoError:
        return False


def describe_series(path: Path, options: SeriesOptions | None = None) -> list[Description]:
    """Lists a file's channels in its order. A kind that it omits is guessed from the heading."""
    channels: dict[str, Description] = {}
    for samples in read_samples(path, options):
        for channel in samples.channels:
            channels.setdefault(channel.id, channel)
    return [channel if channel.kind else _from_name(channel) for channel in channels.values()]


def _yields_channels(path: Path) -> bool:
    try:
        return any(samples.channels for samples in read_samples(path))
    except ZenchoError:
        return False


def _from_name(channel: Description) -> Description:
    """Guesses kind and unit from a name like `Tilt (microradians)` or `pressure_bar`."""
    words = re.sub(r"[\W_]+", " ", channel.id.casefold())
    named = next((kind for kind, word in _WORDS.items() if re.search(word, words)), None)
    unit, (_, underscore, suffix) = channel.unit, channel.id.rpartition("_")
    if not unit and underscore and named in kinds_in(suffix) and not suffix.isdecimal():
        unit = suffix if named not in ("strain", "areal_strain") or len(suffix) > 2 else None
    fitting = kinds_in(unit) if unit else []
    if fitting and named not in fitting:
        named = fitting[0] if len(fitting) == 1 else None
    return replace(channel, kind=named, unit=unit)
