"""What a column's heading means: its name, whatever the case and padding, and its unit."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

Aliases = Mapping[str, Sequence[str]]
"""For each thing that a table may hold, the other headings that people give it, best first."""

_UNITS = "km|m|cm|mm|metres|meters|deg|degrees?|°[NSEW]?|hpa|s|sec|ms|utc|gmt|jst|local"
_BRACKETED = re.compile(r"(.+?)\s*[(\[]([^()\[\]]*)[)\]]")
_SUFFIXED = re.compile(rf"(.+?)(?:,? in |[\s_/,.-]+|(?<=[^\0-\x7f]))({_UNITS})", re.IGNORECASE)
_ONLY_A_UNIT = re.compile(
    rf"[(\[].*[)\]]|{_UNITS}|-*|[ymdhs]{{2,4}}([-/:. T]+[ymdhs]+)+|[uμn]rad|(micro|nano)\w+|°C|nT",
    re.IGNORECASE,
)
_LONGEST = 200


@dataclass(frozen=True)
class Column:
    """One column of a table."""

    index: int
    """From 0."""
    heading: str
    """As written, less padding. Empty if the table has no header."""
    name: str
    """What it holds: the name that it was found by, or else its heading less a bracketed unit."""
    unit: str = ""
    """From `units:`, or else from the header. Empty if neither gives one."""


def plain(text: str) -> str:
    """Strips padding, and turns full-width letters and digits into ordinary ones."""
    return text.strip() if text.isascii() else unicodedata.normalize("NFKC", text).strip()


@lru_cache(maxsize=2**14)
def key(text: str) -> str:
    """Reduces a name to what its spellings share: `Event ID` and `#event_id` give `eventid`."""
    return re.sub(r"[\W_]+", "", plain(text).casefold())


@lru_cache(maxsize=2**14)
def possible_keys(heading: str) -> Mapping[str, str]:
    """Maps each key that a heading may stand for to the unit that the heading then gives."""
    text = plain(heading)[:_LONGEST]
    match = _BRACKETED.fullmatch(text) or _SUFFIXED.fullmatch(text)
    if not match:
        return {key(text): ""}
    names, unit = [text, match[1]], match[2].strip()
    if (twice := _SUFFIXED.fullmatch(match[1])) and twice[2] == unit:  # east_m over a row of units
        names.append(twice[1])
    return dict.fromkeys(map(key, names), unit)


@lru_cache(maxsize=2**14)
def column(index: int, heading: str) -> Column:
    text = plain(heading)
    if match := _BRACKETED.fullmatch(text[:_LONGEST]):
        return Column(index, heading.strip(), match[1], match[2].strip())
    return Column(index, heading.strip(), text)


def is_unit_row(cells: Sequence[str]) -> bool:
    return all(_ONLY_A_UNIT.fullmatch(plain(cell)) for cell in cells)
