"""Empties the outbox. A message goes at least once: a crash just after sending repeats it."""

from collections.abc import Sequence, Set
from dataclasses import dataclass, replace

from filelock import FileLock, Timeout

from zencho.core.hours import SECOND_US, to_us
from zencho.engine.definition.notify_checks import notify_errors
from zencho.engine.definition.notify_options import Route
from zencho.engine.definition.project import Project
from zencho.engine.store import outbox
from zencho.engine.store.bulletins import mark_filed, read_bulletins, unfiled_numbers
from zencho.engine.store.decisions import Decisions
from zencho.engine.store.outbox import Letter
from zencho.engine.store.store import STATE_FOLDER, Store
from zencho.notifications import transport
from zencho.notifications.announcing import Notice, announce_answers
from zencho.notifications.standby import fetch_heartbeat, is_sound, stands_by
from zencho.reports.cap import alerts, write_alerts
from zencho.reports.messages.composing import Message, bundle
from zencho.reports.messages.text import language_of, one_line

# So that an hourly repeat does not miss an hourly run by a few seconds.
_SLACK_US = 30 * SECOND_US


@dataclass(frozen=True)
class Delivery:
    sent: int
    """Messages that a server took. One may tell of many things."""
    stuck: int
    """Letters that failed and will be tried again, counted once for each route."""
    problems: tuple[str, ...] = ()
    """What went wrong, fit for a log."""
    standing_by: bool = False


def deliver(project: Project, store: Store, now_us: int) -> Delivery:
    """Tries to send all that has not gone. Call it outside any transaction."""
    lock = FileLock(project.folder / STATE_FOLDER / "outbox.lock")
    try:
        with lock.acquire(timeout=transport.TIME_LIMIT_S + 10):
            with store.transaction():
                if stored := store.hours:
                    announce_answers(project, store, stored.last, now_us)
            problems = [*_file_cap(project, store), *_drop_orphans(project, store, now_us)]
            problems += [f"{error.place}: {error.message}" for error in notify_errors(project)]
            if stands_by(project, store, now_us):
                return Delivery(0, 0, tuple(problems), standing_by=True)
            delivery = _send_waiting(project, store, now_us)
            return replace(delivery, problems=(*delivery.problems, *problems))
    except Timeout:
        stuck = sum(backlog.count for backlog in outbox.backlogs(store))
        return Delivery(0, stuck, ("Another Zencho is sending this project's messages.",))


def send_tests(project: Project, routes: Sequence[Route]) -> dict[str, str | None]:
    """Sends a test on each route, past the outbox. Returns why each failed, or None."""
    parcels = {}
    for route in routes:
        _ = language_of(project, route)
        title = _("[{project}] Test message", project=project.name)
        body = _("This is a test of the route {route}. It reports nothing.", route=route.name)
        parcels[route.name] = route.url, [Message(one_line(title), body)]
    return {route: failures[0] for route, failures in transport.send_all(parcels).items()}


def send_unstored(project: Project, notice: Notice, reached: Set[str], now_us: int) -> set[str]:
    """Sends past an outbox that cannot be written. Returns the routes newly `reached`."""
    standby = project.settings.notify.standby
    if standby and (beat := fetch_heartbeat(project, standby)) and is_sound(beat, standby, now_us):
        return set()
    letter = Letter(notice.id, notice.kind, None, notice.title, notice.body, now_us)
    parcels = {
        route.name: (route.url, [bundle(project, [letter], language_of(project, route))])
        for route in project.settings.notify.routes
        if notice.kind in route.kinds and route.name not in reached
    }
    return {route for route, (failure,) in transport.send_all(parcels).items() if not failure}


def _file_cap(project: Project, store: Store) -> list[str]:
    """Writes to the project's CAP folder each message that is not there yet. Returns any fault."""
    if (folder := project.settings.cap.folder) and (numbers := unfiled_numbers(store)):
        bulletins = list(read_bulletins(store))
        filed = len(list(alerts(bulletins[: numbers[0] - 1])))
        try:
            write_alerts(project, store, list(alerts(bulletins[: numbers[-1]]))[filed:], folder)
        except OSError as error:
            return [f"CAP files cannot be written: {error.strerror}."]
        mark_filed(store, numbers)
    return []


def _drop_orphans(project: Project, store: Store, now_us: int) -> list[str]:
    names, problems = {route.name for route in project.settings.notify.routes}, []
    for name, letters in outbox.waiting(store).items():
        if name not in names:
            with store.transaction():
                outbox.close(store, name, letters, "dropped", now_us)
            problems.append(f"The route {name} is gone. Its messages dropped: {len(letters)}.")
    return problems


def _send_waiting(project: Project, store: Store, now_us: int) -> Delivery:
    waiting, groups, parcels = outbox.waiting(store), {}, {}
    for route in project.settings.notify.routes:
        by_kind: dict[str, list[Letter]] = {"level": _reminders(project, store, route, now_us)}
        for letter in waiting.get(route.name, []):
            by_kind.setdefault(letter.kind, []).append(letter)
        if bundles := [letters for letters in by_kind.values() if letters]:
            language = language_of(project, route)
            messages = [bundle(project, letters, language) for letters in bundles]
            groups[route.name], parcels[route.name] = bundles, (route.url, messages)
    if not parcels:
        return Delivery(0, 0)
    outcomes, sent, stuck, problems = transport.send_all(parcels), 0, 0, {}
    with store.transaction():
        for name, failures in outcomes.items():
            for letters, failure in zip(groups[name], failures, strict=True):
                if failure:
                    outbox.note_failure(store, name, letters, failure)
                    stuck += len(letters)
                    problems[name] = f"Messages to {name} are waiting: {failure}."
                else:
                    outbox.close(store, name, letters, "sent", now_us)
                    sent += 1
    return Delivery(sent, stuck, tuple(problems.values()))


def _reminders(project: Project, store: Store, route: Route, now_us: int) -> list[Letter]:
    """Finds the letters that are due again. Each keeps its id, and is due until it has gone."""
    if route.repeat is None:
        return []
    decisions, _, due = Decisions(store), language_of(project, route), []
    for region in project.network.select(route.regions):
        letter, sent_us = outbox.last_level_letter(store, route.name, region) or (None, None)
        if letter is None or letter.raised is None or sent_us is None:
            continue
        # After the clock has been set back, the last message lies in the future.
        overdue = abs(now_us - sent_us) >= max(to_us(route.repeat) - _SLACK_US, _SLACK_US)
        if overdue and not decisions.acknowledged(region, letter.raised):
            due.append(replace(letter, title=_("Not acknowledged: {title}", title=letter.title)))
    return due
