"""What `zencho status` says: the stored picture, the health of the watch, and what is waiting."""

from rich.console import Group
from rich.text import Text

from zencho.core.hours import format_hour
from zencho.core.wording import lasting
from zencho.engine.definition.project import Project
from zencho.engine.live.status import Status
from zencho.reports.messages.decision_data import decision_data
from zencho.reports.operator_table import health_table, operator_table, standing_data


def status_page(project: Project, status: Status) -> Group:
    lines = [Text(problem, "bold red") for problem in status.problems]
    if not status.is_live:
        age = f"This is the last stored hour, {lasting(max(status.hours_old, 0))} ago."
        lines.append(Text(f'{age} Nothing is following the clock: "zencho run --watch" does.'))
    elif not status.problems:
        lines.append(Text("The watch is up to date, and no health alarm stands."))
    asked = {
        "confirm": "{target} is proposed in {region}: zencho confirm {region}",
        "ack": "Nobody has acknowledged {target} in {region}: zencho ack {region}",
    }
    waiting = [asked[q.command].format(**vars(q)) for q in status.questions if q.command in asked]
    waiting += [
        f"From the next hour: {decision.kind} {decision.target}, by {decision.by}."
        for decision in status.decided
        if decision.kind in ("clear", "exclude")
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
        "regions": [standing_data(standing) for standing in status.regions],
        "health": [alarm.data for alarm in status.alarms],
        "waiting": [vars(question) for question in status.questions],
        "decided": [decision_data(decision) for decision in status.decided],
    }
