"""Sentences in the reader's language.

Write the sentence in English, whole and as a literal, in a call of something named `_`:

    _ = Language(project.settings.language)
    _("{region} is at {level}.", region=_.region(region), level=_.level(name))

Templates are given the same `_`. The Japanese stands in any file of i18n/ja/, under the English
as its key, and a test fails when it is missing.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import timedelta
from functools import cache
from pathlib import Path
from string import ascii_lowercase

import yaml
from markupsafe import Markup, escape

from zencho.core import wording
from zencho.core.hours import format_duration
from zencho.core.sentences import Instant, Paragraph, Sentence
from zencho.engine.definition.rulebase import Rule
from zencho.regions.region import Region

FOLDER = Path(__file__).parent


@dataclass(frozen=True)
class Language:
    code: str = "en"

    def __call__(self, sentence: str, /, **values: object) -> str:
        """Translates and fills a sentence. If a value is markup, all else is escaped."""
        text = self.word(sentence)
        if any(isinstance(value, Markup) for value in values.values()):
            text = escape(text)
        return text.format(**values)

    def word(self, english: str) -> str:
        """Translates text that is known only at run time, or keeps it if it has no translation."""
        return translations(self.code).get(english, english)

    def note(self, note: str, clock: wording.Clock) -> str:
        """Words a `Sentence` or a `Paragraph`, with times by `clock`. Plain text is kept."""

        def show(value: object) -> object:
            if isinstance(value, Paragraph):
                return self.note(value, clock).removesuffix("。")
            if isinstance(value, Sentence):
                template = (self.code == "ja" and value.ja) or self.word(value.template)
                return template.format(**{key: show(part) for key, part in value.values.items()})
            if isinstance(value, Instant):
                return clock.minute(value.time_us)
            return self.duration(value) if isinstance(value, timedelta) else value

        if isinstance(note, Paragraph):
            parts = [self.note(part, clock) for part in note.notes]
            if self.code == "ja" and note.separator == ", ":  # These make one sentence.
                parts[:-1] = [f"{part.removesuffix('。')}、" for part in parts[:-1]]
            return ("" if self.code == "ja" else note.separator).join(parts)
        text = str(show(note))
        return f"{text.removesuffix('。')}。" if self.code == "ja" and text else text

    def duration(self, duration: timedelta) -> str:
        """Writes a duration as rules do, such as 6h, with its unit translated."""
        english = format_duration(duration)
        count = english.rstrip(ascii_lowercase)
        unit = english.removeprefix(count)
        return count + translations(self.code).get(f"unit {unit}", unit)

    def level(self, name: str) -> str:
        """Translates a level of the packs. Others keep the names that the user gave them."""
        return translations(self.code).get(f"level {name}", name)

    def index(self, name: str) -> str:
        return translations(self.code).get(f"index {name}", name)

    def region(self, region: Region) -> str:
        return (self.code == "ja" and region.name_ja) or region.name

    def rule(self, rule: Rule) -> str:
        return (self.code == "ja" and rule.entry.title_ja) or rule.title

    def false_alarms(self, rule: Rule) -> tuple[str, ...]:
        return (self.code == "ja" and rule.entry.false_alarms_ja) or rule.entry.false_alarms

    def counted(self, count: int, noun: str) -> str:
        """Writes a count with its noun. The translation's key is the plural: "{count} rules"."""
        form = translations(self.code).get(f"{{count}} {noun}s")
        return form.format(count=f"{count:,}") if form else wording.counted(count, noun)

    def lasting(self, hours: int) -> str:
        return self.counted(hours, "hour") if hours < 72 else self.counted(round(hours / 24), "day")

    def listed(self, names: Sequence[str]) -> str:
        return "、".join(names) if self.code == "ja" else wording.listed(names)

    def joined(self, sentences: Iterable[str]) -> str:
        """Makes a paragraph of translated sentences. Japanese has no space between them."""
        return ("" if self.code == "ja" else " ").join(filter(None, sentences))

    def number(self, value: bool | float | None, unit: str = "") -> str:
        return self.word(wording.number(value, self.word(unit)))


@cache
def translations(code: str) -> dict[str, str]:
    words: dict[str, str] = {}
    for path in sorted((FOLDER / code).glob("*.yaml")):
        words |= read_translations(path)
    return words


def read_translations(path: Path) -> dict[str, str]:
    # The base loader keeps every key as text, "yes" and "no" too.
    loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
    return dict(yaml.load(path.read_text(encoding="utf-8"), loader))
