"""Processors' notes, which are English with times in UTC, in the reader's language and zone.

A processor knows nothing of languages. So a note is matched, phrase by phrase, against the
English keys of i18n/ja/notes.yaml, and a phrase that matches none, such as a plug-in's, is kept.
"""

import re
from functools import cache

from zencho.core.wording import Clock
from zencho.reports.i18n.language import FOLDER, Language, read_translations
from zencho.reports.records import microseconds

_UTC = re.compile(r"(\d{4}-\d\d-\d\d)[ T](\d\d:\d\d)(?: UTC|:\d\dZ)")
_BETWEEN_PHRASES = re.compile(r"; |\.(?: |$)")
_DURATION = re.compile(r"([\d.,]+) ?(min|h|d|y|hours?|days?)")
_UNITS = {"min": "分", "y": "年間"} | dict.fromkeys(("h", "hour", "hours"), "時間")
_UNITS |= dict.fromkeys(("d", "day", "days"), "日間")


def translate_note(note: str, language: Language, clock: Clock) -> str:
    local = _UTC.sub(lambda time: clock.minute(microseconds(f"{time[1]}T{time[2]}")), note)
    if language.code == "en":
        return local
    phrases = filter(None, _BETWEEN_PHRASES.split(local))
    return "".join(f"{_phrase(one, language.code)}。" for one in phrases)


def _phrase(english: str, code: str) -> str:
    if duration := _DURATION.fullmatch(english):
        return duration[1] + _UNITS[duration[2]]
    for pattern, translation in _patterns(code):
        if match := pattern.fullmatch(english):
            parts = {name: _phrase(part, code) for name, part in match.groupdict().items()}
            return translation.format(**parts)
    return english


@cache
def _patterns(code: str) -> list[tuple[re.Pattern[str], str]]:
    return [
        (re.compile(re.sub(r"\\{(\w+)\\}", _group, re.escape(english))), translation)
        for english, translation in read_translations(FOLDER / code / "notes.yaml").items()
    ]


def _group(placeholder: re.Match[str]) -> str:
    """A gain is one word, which is what parts it from the duration before it."""
    return f"(?P<{placeholder[1]}>{'[^ ]+' if placeholder[1] == 'gain' else '.+?'})"
