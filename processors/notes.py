"""A value for the processors' notes."""

from typing import Self

from zencho.core.hours import HOUR_US, format_hour
from zencho.core.sentences import Instant, Sentence


class AtHour(Sentence):
    """An hour that plain text gives as `--at` takes it, and a page in its reader's zone."""

    def __new__(cls, hour: int) -> Self:
        text = str.__new__(cls, format_hour(hour))
        vars(text).update(vars(Sentence("{time}", time=Instant(hour * HOUR_US))))
        return text

    def __reduce__(self) -> tuple[object, ...]:
        return str.__new__, (AtHour, str(self)), vars(self)
