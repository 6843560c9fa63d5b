"""Notes as sentences with values, so that a page can give them in its reader's language and zone.

    Sentence("{channel} has no sample since {time}", channel="KOM.n", time=Instant(time_us))

The template is a literal. Its Japanese stands in reports/i18n/ja/, and a test fails without it.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Self

from zencho.core.hours import format_duration, to_us
from zencho.core.wording import Clock


@dataclass(frozen=True)
class Instant:
    """A time within a sentence. It is shown to the minute, in the reader's zone."""

    time_us: int


class Sentence(str):
    """English text, with times in UTC, that keeps the template and the values it was made from.

    A value is an `Instant` or a `datetime` with its zone, a `timedelta`, another sentence, or
    anything that `str.format` takes. A plug-in gives its Japanese template as `ja`.
    """

    template: str
    ja: str
    values: dict[str, object]

    def __new__(cls, template: str, /, **values: object) -> Self:
        japanese = str(values.pop("ja", ""))
        values |= {k: Instant(to_us(v)) for k, v in values.items() if isinstance(v, datetime)}
        shown = {name: _in_english(value) for name, value in values.items()}
        sentence = super().__new__(cls, template.format(**shown))
        sentence.template, sentence.ja, sentence.values = template, japanese, values
        return sentence

    def __getnewargs_ex__(self) -> tuple[tuple[str], dict[str, object]]:
        return (self.template,), {"ja": self.ja, **self.values}


class Paragraph(str):
    """Several notes in a row. `separator` is for English; Japanese has its own comma and stop."""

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
