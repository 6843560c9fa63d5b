"""The sign of life that a run leaves for monitors, the map and a standby site."""

import json
from dataclasses import dataclass
from datetime import UTC
from pathlib import Path

from zencho.core.durable import write_durably
from zencho.core.hours import HOUR_US, SECOND_US, format_hour, format_instant
from zencho.core.options import parse_instant
from zencho.engine.store.store import STATE_FOLDER

_GRACE_S = 300


@dataclass(frozen=True)
class Heartbeat:
    time_us: int
    last_hour: int | None
    """The last hour that is stored."""
    ok: bool
    """Whether the last cycle did its work. Health alarms do not change it."""
    interval_s: int | None
    """How soon the next beat is due. None after a run that did not follow the clock."""
    problem: str = ""
    """Why it is not `ok`."""

    def is_stale(self, now_us: int) -> bool:
        """Whether the next beat is overdue, by five minutes and by half its interval."""
        if self.interval_s is None:
            return False
        allowed_s = self.interval_s + max(_GRACE_S, self.interval_s // 2)
        return now_us - self.time_us > allowed_s * SECOND_US

    @property
    def data(self) -> dict[str, object]:
        return {
            "time": format_instant(self.time_us),
            "last_hour": None if self.last_hour is None else format_hour(self.last_hour),
            "ok": self.ok,
            "interval_s": self.interval_s,
            "problem": self.problem or None,
        }


def heartbeat_path(folder: Path) -> Path:
    return folder / STATE_FOLDER / "heartbeat.json"


def write_heartbeat(folder: Path, heartbeat: Heartbeat) -> None:
    write_durably(heartbeat_path(folder), json.dumps(heartbeat.data, indent=2).encode() + b"\n")


def parse_heartbeat(text: str | bytes) -> Heartbeat | None:
    """None if this is not a heartbeat."""
    try:
        data = json.loads(text)
        last, interval = data["last_hour"], data["interval_s"]
        return Heartbeat(
            parse_instant(data["time"], UTC),
            None if last is None else parse_instant(last, UTC) // HOUR_US,
            data["ok"] is True,
            None if interval is None else int(interval),
            data.get("problem") or "",
        )
    except (ValueError, LookupError, TypeError, AttributeError):
        return None


def read_heartbeat(folder: Path) -> Heartbeat | None:
    try:
        return parse_heartbeat(heartbeat_path(folder).read_bytes())
    except OSError:
        return None
