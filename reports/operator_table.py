"""Where the regions stand, for an operator to take in at a glance."""

from collections.abc import Sequence

from rich import box
from rich.console import Group
from rich.table import Table
from rich.text import Text

from zencho.core.hours import format_hour
from zencho.core.wording import Clock, counted, listed, number
from zencho.engine.definition.project import Project
from zencho.engine.results.history import NORMAL
from zencho.engine.results.standings import Standing
from zencho.engine.store.health_alarms import HealthAlarm
from zencho.reports.probability import probability_brief, probability_data, probability_legend

_STYLES = ["", "bold black on yellow", "bold black on orange1", "bold white on red"]
_HEADINGS = ("Region", "Level", "Since", "Indices", "Known", "Firing")
_MOST_ROWS = 15
_MOST_NAMED = 8


def operator_table(project: Project, hour: int, standings: Sequence[Standing]) -> Group:
    """Returns a headline and a table of regions. If they are many, calm ones are left out."""
    clock = Clock(project.display_zone)
    raised = [standing for standing in standings if standing.level != NORMAL]
    normal = [standing for standing in standings if standing.level == NORMAL]
    blind = [standing.region for standing in normal if standing.blind]
    calm = len(normal) - len(blind)
    counts = {"above normal": len(raised), "normal": calm, "without data": len(blind)}
    summary = ", ".join(f"{count} {state}" for state, count in counts.items() if count)
    regions = counted(len(standings), "region")
    headline = f"{project.name} at {clock.hour(hour)}: {regions}, {summary}"
    table = Table(*_HEADINGS, box=box.SIMPLE_HEAD, pad_edge=False)
    if measured := next(filter(None, (standing.probability for standing in standings)), None):
        table.add_column("Frequency")
    for column in table.columns:
        column.overflow = "fold"
    many = len(standings) > _MOST_ROWS
    for standing in standings:
        if not many or standing.level != NORMAL or standing.firing:
            table.add_row(*_cells(project, standing, clock))
    notes = [
        f"{rule} in {standing.region} is firing with no data since before its stale_after. "
        f'Mend the feed, or end it with "zencho clear {standing.region} {rule}".'
        for standing in standings
        for rule in standing.overdue
    ]
    notes += [probability_legend(measured)] if measured and table.rows else []
    if blind:
        more = [f"{len(blind) - _MOST_NAMED} more"] * (len(blind) > _MOST_NAMED)
        notes.append(f"No data, so no all-clear, for {listed(blind[:_MOST_NAMED] + more)}.")
    if raised:
        notes.append(f"For the reasons: zencho explain {raised[0].region}")
    return Group(Text(headline, "bold"), *[table] * bool(table.rows), *map(Text, notes))


def _cells(project: Project, standing: Standing, clock: Clock) -> list[Text]:
    rank = project.rulebase.rank(standing.level)
    level = standing.level.upper() if rank else "no data" if standing.blind else NORMAL
    marks = {"stale": standing.stale, "veto unchecked": standing.unchecked}
    rules = [
        rule + "".join(f" ({mark})" for mark, marked in marks.items() if rule in marked)
        for rule in standing.firing
    ]
    indices = [f"{name} {number(value)}" for name, value in standing.indices.items() if value]
    return [
        Text(standing.region),
        Text(level + " (proposed)" * standing.proposed, _STYLES[min(rank, len(_STYLES) - 1)]),
        Text(clock.hour(standing.since)[5:16] if rank and standing.since is not None else ""),
        Text("\n".join(indices)),
        Text("" if standing.coverage is None else f"{standing.coverage:.0%}"),
        Text("\n".join(rules)),
        *([Text(probability_brief(standing.probability))] if standing.probability else []),
    ]


def standing_data(standing: Standing) -> dict[str, object]:
    since = None if standing.since is None else format_hour(standing.since)
    return vars(standing) | {"since": since, "probability": probability_data(standing.probability)}


def health_table(alarms: Sequence[HealthAlarm], *, brief: bool = False) -> Group:
    """Returns a line for each standing health alarm, or if `brief` for the first few."""
    shown = alarms[:_MOST_NAMED] if brief else alarms
    lines = [Text(f"Health, {alarm.kind.replace('_', ' ')}: {alarm.message}") for alarm in shown]
    if rest := len(alarms) - len(shown):
        lines.append(Text(f"For {counted(rest, 'more health alarm')}: zencho status"))
    return Group(*lines)
