"""The log of a watch: a line for each thing that happens, as text or as JSON."""

import json
from collections.abc import Callable
from contextlib import suppress

from zencho.core.errors import Problem
from zencho.core.hours import DAY_US, format_hour, format_instant
from zencho.core.wording import counted
from zencho.watch.cycle import CycleResult
from zencho.watch.notices import no_longer


class Log:
    def __init__(
        self, write: Callable[[str], None], now_us: Callable[[], int], as_json: bool
    ) -> None:
        self._write, self._now_us, self._as_json = write, now_us, as_json
        self._heard: dict[str, int] = {}

    def event(self, event: str, message: str, level: str = "info", **more: object) -> None:
        time = format_instant(self._now_us())
        fields = {"time": time, "level": level, "event": event, "message": message, **more}
        with suppress(OSError):  # A log that cannot be written is no cause to stop watching.
            self._write(
                json.dumps(fields, ensure_ascii=False)
                if self._as_json
                else f"{time} {'alarm' if event == 'alarm' else level}: {message}"
            )

    def warn(self, problem: Problem) -> None:
        """A warning that keeps coming is written once a day."""
        day, text = self._now_us() // DAY_US, str(problem)
        if self._heard.get(text) != day:
            self._heard = {line: at for line, at in self._heard.items() if at == day} | {text: day}
            self.event("warning", text, "warning")

    def outcome(self, outcome: CycleResult, rule_base: str) -> None:
        if hours := outcome.assessed:
            first, last = format_hour(hours.first), format_hour(hours.last)
            message = f"Assessed {counted(len(hours), 'hour')}, up to {last}."
            self.event("assessed", message, first=first, last=last, rule_base=rule_base)
        for change in outcome.changes:
            time, proposed = format_hour(change.hour), " (proposed)" * change.proposed
            message = f"{change.region}: {change.before} to {change.after}{proposed} at {time}."
            if change.before == change.after and not change.proposed:
                message = f"{change.region}: {change.after} stands as confirmed from {time}."
            levels = {"from": change.before, "to": change.after, "proposed": change.proposed}
            self.event("level", message, "info", region=change.region, hour=time, **levels)
        for title in outcome.extra:
            self.event("extra_assessment", title)
        for alarm in outcome.begun:
            self.event("alarm", alarm.message, "warning", kind=alarm.kind, subject=alarm.subject)
        for alarm in outcome.ended:
            self.event("alarm_over", no_longer(alarm), kind=alarm.kind, subject=alarm.subject)
        if sent := outcome.delivery.sent:
            self.event("sent", f"Sent {counted(sent, 'message')}.", count=sent)
