"""Notes as sentences with values, so that a page can give them in its reader's language and zone.

    Sentence("{channel} has no sample since {time}", channel="KOM.n", time=Instant(time_us))

The template is a literal. Its Japanese stands in reports/i18n/ja/, and a test fails without it.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import UTC, timedelta
from typing import Self

from zencho.core.hours import format_duration
from zencho.core.wording import Clock


@dataclass(frozen=True)
class Instant:
    """A time within a sentence. It is shown to the minute, in the reader's zone."""

    time_us: int


class Sentence(str):
    """English text, with times in UTC, that keeps the template and the values it was made from.

    A value is an `Instant`, a `timedelta`, another sentence, or anything that `str.format` takes.
    """

    template: str
    values: dict[str, object]

    def __new__(cls, template: str, /, **values: object) -> Self:
        shown = {name: _in_english(value) for name, value in values.items()}
        sentence = super().__new__(cls, template.format(**shown))
        sentence.template, sentence.values = template, values
        return sentence

    def __getnewargs_ex__(self) -> tuple[tuple[str], dict[str, object]]:
        return (self.template,), self.values

    def reworded(self, translate: Callable[[str], str], show: Callable[[object], object]) -> str:
        """Returns the translation of the template, filled with each value as `show` gives it."""
        return translate(self.template).format(**{k: show(v) for k, v in self.values.items()})


class Paragraph(str):
    """Several notes in a row. English puts `separator` between them, and Japanese a full stop."""

    notes: tuple[str, ...]
    separator: str

    def __new__(cls, notes: Iterable[str], separator: str = " ") -> Self:
        kept = tuple(filter(None, notes))
        paragraph = super().__new__(cls, separator.join(kept))
        paragraph.notes, paragraph.separator = kept, separator
        return paragraph

    def __getnewargs__(self) -> tuple[tuple[str, ...], str]:  # type: ignore[override]
        return self.notes, self.separator


def _in_english(value: object) -> object:
    if isinstance(value, Instant):
        return Clock(UTC).minute(value.time_us)
    return format_duration(value) if isinstance(value, timedelta) else value
