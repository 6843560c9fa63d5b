"""The agencies' words and codes for kinds of event, as QuakeML's names with underscores."""

import re

from zencho.observations.catalog import EARTHQUAKE, NOT_EXISTING
from zencho.observations.tables.headings import plain
from zencho.observations.tables.numbers import NOTHING

_SYNONYMS = {
    EARTHQUAKE: (
        "eq earthquakes quake natural tectonic natural_earthquake tectonic_earthquake "
        "known_earthquake suspected_earthquake felt_earthquake damaging_earthquake "
        "ke se fe de le re local regional foreshock mainshock main_shock aftershock "
        "vt volcano_tectonic volcanic_tectonic not_reported not_set unknown uk "
        "地震 自然地震 通常地震 普通地震 前震 本震 余震"
    ),
    NOT_EXISTING: "deleted delete rejected duplicate fake cancelled canceled 削除 取消",
    "quarry_blast": "qb quarry blast 発破",
    "explosion": "ex",
    "nuclear_explosion": "nt kn sn",
    "anthropogenic_event": "artificial 人工地震",
    "low_frequency_earthquake": "lf lfe low_frequency 低周波地震 深部低周波地震",
    "volcanic_eruption": "eruption 噴火",
}
_TYPES = {word: name for name, words in _SYNONYMS.items() for word in words.split()}
_STATUS_SYNONYMS = {
    "quick": "quick rapid preliminary 速報 速報値",
    "automatic": "automatic auto 自動 自動震源",
    "reviewed": "reviewed manual confirmed final best 確定 確定値 精査済 手動",
}
_STATUSES = {word: name for name, words in _STATUS_SYNONYMS.items() for word in words.split()}
_MAGNITUDE_TYPE = re.compile(r"m(w\w{0,4}|[lbs]\w{0,4}|[dcjhuv]|jma)?", re.IGNORECASE)


def event_type(text: str) -> str:
    """Returns QuakeML's name for a kind of event. A blank means an earthquake."""
    text = plain(text).lower()
    word = re.sub(r"[\W_]+", "_", text).strip("_")
    return EARTHQUAKE if not word or text in NOTHING else _TYPES.get(word, word)


def review_status(text: str) -> str:
    """Returns `quick`, `automatic` or `reviewed` for an agency's word, or "" if it is unknown."""
    return _STATUSES.get(plain(text).lower(), "")


def are_magnitude_types(texts: list[str]) -> bool:
    """Whether a column that is headed just "type" holds ML, Mw and the like."""
    return any(texts) and all(_MAGNITUDE_TYPE.fullmatch(text) for text in texts if text)
