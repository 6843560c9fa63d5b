"""The second of two sites holds its messages for as long as the first shows that it is sound."""

import json
from dataclasses import replace
from http.client import HTTPException
from urllib.request import urlopen

from zencho.core.errors import ZenchoError
from zencho.core.hours import HOUR_US, SECOND_US, format_instant, to_us
from zencho.core.wording import Clock
from zencho.engine.definition.notify_options import Standby
from zencho.engine.definition.project import Project
from zencho.engine.live.heartbeat import Heartbeat, parse_heartbeat
from zencho.engine.store import outbox
from zencho.engine.store.store import Store
from zencho.engine.store.watch import primary_heartbeat, save_primary_heartbeat
from zencho.notifications.announcing import Notice, announce_notice
from zencho.notifications.transport import filled
from zencho.reports.messages.text import language_of

_TIME_LIMIT_S = 5
_MOST_BYTES = 65_536
_TIME_TO_SEND_US = 120 * SECOND_US
_CLOCK_ERROR_US = 300 * SECOND_US


def fetch_heartbeat(project: Project, standby: Standby) -> Heartbeat | None:
    try:
        address = filled(standby.heartbeat)
        if address.startswith(("http://", "https://")):
            with urlopen(address, timeout=_TIME_LIMIT_S) as reply:
                return parse_heartbeat(reply.read(_MOST_BYTES))
        return parse_heartbeat((project.folder / address).read_bytes())
    except (OSError, ValueError, HTTPException, ZenchoError):
        return None


def is_sound(beat: Heartbeat, standby: Standby, now_us: int) -> bool:
    # A beat from the future would never grow stale.
    if not beat.ok or beat.time_us > now_us + _CLOCK_ERROR_US:
        return False
    if standby.stale_after:
        return now_us - beat.time_us <= to_us(standby.stale_after)
    return not replace(beat, interval_s=beat.interval_s or 3600).is_stale(now_us)


def stands_by(project: Project, store: Store, now_us: int) -> bool:
    """Whether the primary is sound, so that this site keeps quiet. Announces a takeover once."""
    standby = project.settings.notify.standby
    if standby is None:
        return False
    beat = fetch_heartbeat(project, standby)
    if beat and is_sound(beat, standby, now_us):
        with store.transaction():
            save_primary_heartbeat(store, json.dumps(beat.data))
            # A letter is given up only when the primary has lived long enough to send its own.
            if beat.last_hour is not None:
                made_by_us = beat.time_us - _TIME_TO_SEND_US
                outbox.leave_to_primary(store, made_by_us, beat.last_hour * HOUR_US, now_us)
        return True
    last = parse_heartbeat(primary_heartbeat(store) or "")
    if last and is_sound(last, standby, now_us):
        return True
    _ = language_of(project)
    body = [_("The primary site has no sound heartbeat. This site sends until it has one again.")]
    if last:
        time = Clock(project.display_zone).instant(last.time_us)
        body.append(_("Its last was at {time}.", time=time))
    notice = Notice(
        f"takeover.{format_instant(last.time_us) if last else 'start'}",
        "health",
        _("The standby site has taken over"),
        _.joined(body),
    )
    announce_notice(project, store, notice, now_us)
    return False
