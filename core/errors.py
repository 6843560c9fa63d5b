"""How Zencho says that an input is wrong: where, what, and the mend."""

import difflib
import os
import unicodedata
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from pathlib import Path

_MOST_SHOWN = 200
"""Characters of a long line, on each side of the caret."""


@dataclass(frozen=True)
class Place:
    """A spot in a user's file. Lines and columns count from 1, and 0 means "not known"."""

    path: Path | str
    line: int = 0
    column: int = 0
    text: str = ""
    width: int = 1

    def at(self, offset: int, width: int) -> "Place":
        """The spot `offset` characters further along the same line."""
        return replace(self, column=self.column + offset, width=width)

    def __str__(self) -> str:
        name = str(self.path).removeprefix(f"{Path.cwd()}{os.sep}")
        return ":".join([name, *(str(number) for number in (self.line, self.column) if number)])


@dataclass(frozen=True)
class Problem:
    """One error or warning. The message names the cause and, where there is one, the mend."""

    message: str
    place: Place | None = None

    def __str__(self) -> str:
        if self.place is None:
            return self.message
        lines = [f"{self.place}: {self.message}"]
        start = max(self.place.column - 1, 0)
        text = self.place.text[: start + _MOST_SHOWN].rstrip()
        if text:
            first = max(len(text) - len(text.lstrip()), start - _MOST_SHOWN)
            lines.append(f"    {text[first:]}")
            if self.place.column:
                marked = text[start : start + self.place.width]
                lines.append(f"    {' ' * _width(text[first:start])}{'^' * (_width(marked) or 1)}")
        return "\n".join(lines)


Warn = Callable[[Problem], None]
"""Hears of each warning."""


def unheard(_warning: Problem) -> None:
    """Ignores a warning that has been given elsewhere."""


class ZenchoError(Exception):
    """Bad input. The command line prints its problems, and never a traceback."""

    def __init__(self, *problems: Problem | str) -> None:
        self.problems = tuple(Problem(p) if isinstance(p, str) else p for p in problems)
        super().__init__(*self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class FatalError(ZenchoError):
    """A fault that stops an assessment, since no one processor is to blame for it.

    Any other error within a processor only makes its parameter unknown.
    """


def suggest(word: str, known: Iterable[str]) -> str:
    """Returns a sentence that offers the nearest of the `known` names, or lists a few."""
    names = {name.casefold(): name for name in known}
    if close := difflib.get_close_matches(word.casefold(), names, n=1):
        return f'Did you mean "{names[close[0]]}"?'
    if not names:
        return "There are none."
    listed = list(names.values())
    return f"Choose from: {', '.join(listed[:20])}{', …' if len(listed) > 20 else '.'}"


def _width(text: str) -> int:
    """Terminal columns, of which a Japanese character takes two."""
    return sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in text)
