"""How things stand now: the last stored hour, the health of the watch, and what is waiting."""

from dataclasses import dataclass

from zencho.core.hours import HOUR_US
from zencho.core.wording import Clock, counted, lasting
from zencho.engine.definition.project import Project
from zencho.engine.live.data_health import DATA_KINDS
from zencho.engine.live.decisions import present_standings
from zencho.engine.live.heartbeat import Heartbeat, read_heartbeat
from zencho.engine.results.history import NORMAL
from zencho.engine.results.standings import Standing
from zencho.engine.results.stored import StoredFindings
from zencho.engine.store.bulletins import last_bulletin
from zencho.engine.store.decisions import Decision
from zencho.engine.store.health_alarms import HealthAlarm, standing_alarms
from zencho.engine.store.outbox import backlogs


@dataclass(frozen=True)
class Question:
    """Something that waits for a person."""

    command: str
    """The command that answers it: `confirm`, `clear` or `ack`."""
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


def read_status(findings: StoredFindings, now_us: int, refused: str = "") -> Status:
    """`refused` says why this is the last good project, and not the one that is written."""
    project, store, decisions = findings.project, findings.store, findings.decisions
    hour, regions, questions = findings.hours.last, present_standings(findings), []
    for standing in regions:
        if standing.proposed:
            questions.append(Question("confirm", standing.region, standing.level))
        elif standing.level != NORMAL:
            # A confirmation or a lowering is a change too, but only a raise needs an answer.
            bulletin = last_bulletin(store, standing.region)
            if not decisions.acknowledged(standing.region, bulletin.raised if bulletin else hour):
                questions.append(Question("ack", standing.region, standing.level))
        questions += [Question("clear", standing.region, rule) for rule in standing.overdue]
    beat, alarms = read_heartbeat(project.folder), standing_alarms(store)
    age = now_us // HOUR_US - hour
    problems = _problems(project, beat, alarms, age, now_us)
    problems += [f"Messages to {b.route} are waiting: {b.failure}." for b in backlogs(store)]
    if refused and not any(alarm.kind == "project" for alarm in alarms):
        problems.append(refused)
    problems = list(dict.fromkeys(problems))
    return Status(hour, age, regions, beat, alarms, questions, decisions.pending(hour), problems)


def _problems(
    project: Project, beat: Heartbeat | None, alarms: list[HealthAlarm], age: int, now_us: int
) -> list[str]:
    """Says why the watch needs mending. Gaps in data count only where it follows the clock."""
    problems, is_live = [], bool(beat and beat.interval_s)
    if beat and not beat.ok:
        problems.append(beat.problem)
    if beat and beat.is_stale(now_us):
        time = Clock(project.display_zone).instant(beat.time_us)
        problems.append(f"Nothing has run since {time}. Start the watch again.")
    elif is_live and age > project.settings.watch.allowed_lag_hours:
        problems.append(f"The last stored hour is {lasting(age)} old.")
    if count := sum(is_live or alarm.kind not in DATA_KINDS for alarm in alarms):
        problems.append(f"{counted(count, 'health alarm')} {'stands' if count == 1 else 'stand'}.")
    return problems
