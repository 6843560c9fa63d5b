"""What `zencho status` says: the stored picture, the health of the watch, and what is waiting."""

from dataclasses import dataclass

from rich.console import Group
from rich.text import Text

from zencho.core.errors import ZenchoError
from zencho.core.hours import HOUR_US, format_hour, format_instant
from zencho.core.wording import Clock, counted, lasting
from zencho.engine.definition.project import Project
from zencho.engine.live.data_health import DATA_KINDS
from zencho.engine.live.decisions import Decision, Decisions, overlay
from zencho.engine.live.heartbeat import Heartbeat, read_heartbeat
from zencho.engine.results.history import NORMAL, History
from zencho.engine.results.standings import Standing, standings
from zencho.engine.store.health_alarms import HealthAlarm, standing_alarms
from zencho.engine.store.outbox import backlogs
from zencho.engine.store.store import Store
from zencho.reports.messages.bulletins import last_bulletin
from zencho.reports.messages.decision_data import decision_data
from zencho.reports.operator_table import health_table, operator_table, standing_data

_MOST_HOURS_BEHIND = 2


@dataclass(frozen=True)
class Question:
    """Something that waits for a person."""

    command: str
    """That which answers it: `confirm`, `clear` or `ack`."""
    region: str
    target: str
    """The level or the rule."""


@dataclass(frozen=True)
class Status:
    hour: int
    hours_old: int
    regions: list[Standing]
    heartbeat: Heartbeat | None
    alarms: list[HealthAlarm]
    questions: list[Question]
    decided: list[Decision]
    """What people have decided since the last stored hour."""
    problems: list[str]
    """Why the watch needs mending. Empty if it does not."""

    @property
    def is_live(self) -> bool:
        return bool(self.heartbeat and self.heartbeat.interval_s)


def read_status(project: Project, store: Store, now_us: int, refused: str = "") -> Status:
    """`refused` says why this is the last good project, and not the one that is written."""
    store.connection.execute("BEGIN")  # One moment of a store that is being written.
    if not store.hours:
        raise ZenchoError('no hour has been assessed yet. Use "zencho run" first.')
    hour, history, decisions = store.hours.last, History(store), Decisions(store)
    regions = overlay(project, store, standings(project, history, hour))
    questions = []
    for one in regions:
        if one.proposed:
            questions.append(Question("confirm", one.region, one.level))
        elif one.level != NORMAL:
            # A confirmation or a lowering is a change too, but only a raise needs an answer.
            told = last_bulletin(store, one.region)
            if not decisions.acknowledged(one.region, told.raised if told else hour):
                questions.append(Question("ack", one.region, one.level))
        questions += [Question("clear", one.region, rule) for rule in one.overdue]
    beat, alarms, age = (
        read_heartbeat(project.folder),
        standing_alarms(store),
        now_us // HOUR_US - hour,
    )
    problems = _problems(project, beat, alarms, age, now_us)
    problems += [f"Messages to {one.route} are waiting: {one.failure}." for one in backlogs(store)]
    if refused and not any(one.kind == "project" for one in alarms):
        problems.append(refused)
    problems = list(dict.fromkeys(problems))
    return Status(hour, age, regions, beat, alarms, questions, decisions.pending(hour), problems)


def _problems(
    project: Project, beat: Heartbeat | None, alarms: list[HealthAlarm], age: int, now_us: int
) -> list[str]:
    """Gaps in the data are a fault only of a project that follows the clock."""
    problems, is_live = [], bool(beat and beat.interval_s)
    if beat and not beat.ok:
        problems.append(beat.problem)
    if beat and beat.is_stale(now_us):
        time = Clock(project.display_zone).instant(beat.time_us)
        problems.append(f"Nothing has run since {time}. Start the watch again.")
    elif is_live and age > _MOST_HOURS_BEHIND:
        problems.append(f"The last stored hour is {lasting(age)} old.")
    if count := sum(is_live or one.kind not in DATA_KINDS for one in alarms):
        problems.append(f"{counted(count, 'health alarm')} {'stands' if count == 1 else 'stand'}.")
    return problems


def status_page(project: Project, status: Status) -> Group:
    lines = [Text(problem, "bold red") for problem in status.problems]
    if not status.is_live:
        lines.append(
            Text(
                f"This is the last stored hour, {lasting(max(status.hours_old, 0))} ago. "
                'Nothing is following the clock: "zencho run --watch" does.'
            )
        )
    elif not status.problems:
        lines.append(Text("The watch is up to date, and no health alarm stands."))
    asked = {
        "confirm": "{target} is proposed in {region}: zencho confirm {region}",
        "ack": "Nobody has acknowledged {target} in {region}: zencho ack {region}",
    }
    waiting = [
        asked[one.command].format(**vars(one)) for one in status.questions if one.command in asked
    ]
    waiting += [
        f"From the next hour: {one.kind} {one.target}, by {one.by}."
        for one in status.decided
        if one.kind in ("clear", "exclude")
    ]
    table = operator_table(project, status.hour, status.regions)
    return Group(*lines, table, *map(Text, waiting), health_table(status.alarms))


def status_data(status: Status) -> dict[str, object]:
    return {
        "ok": not status.problems,
        "problems": status.problems,
        "time": format_hour(status.hour),
        "live": status.is_live,
        "heartbeat": status.heartbeat and status.heartbeat.data,
        "regions": [standing_data(one) for one in status.regions],
        "health": [
            {"kind": one.kind, "subject": one.subject, "message": one.message}
            | {"since": format_instant(one.since_us)}
            for one in status.alarms
        ],
        "waiting": [vars(one) for one in status.questions],
        "decided": [decision_data(one) for one in status.decided],
    }
