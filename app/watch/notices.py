"""What people are told beside changes of level: health, stale rules and large earthquakes."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import replace

from zencho.core.hours import Hours, format_hour, format_instant
from zencho.core.wording import Clock, listed, number
from zencho.engine.assessing.rule_state import State, has
from zencho.engine.definition.project import Project
from zencho.engine.results.standings import Standing
from zencho.engine.results.tracks import Track
from zencho.engine.store.health_alarms import HealthAlarm
from zencho.engine.store.store import Store
from zencho.engine.store.watch import LargeEarthquake
from zencho.notifications.announcing import Notice

_TITLES = {
    "late": "Late",
    "silent": "Silent",
    "stuck": "Stuck",
    "unusable": "No usable samples",
    "coverage": "Coverage lost",
    "bad_file": "File set aside",
    "source": "Source out of reach",
    "processor": "Processor failed",
    "job": "Job failed",
    "route": "Messages are not getting through",
    "project": "Edit refused",
    "clock": "Clock in doubt",
    "cycle": "Assessment stopped",
}
_MOST_NAMED, _MOST_DESCRIBED = 3, 20


def no_longer(alarm: HealthAlarm) -> str:
    return f"No longer so: {alarm.message.splitlines()[0]}"


def of_alarms(
    begun: Sequence[HealthAlarm], ended: Sequence[HealthAlarm], now_us: int
) -> Iterator[Notice]:
    """Yields a notice for each kind, so that a network that goes down is not hundreds."""
    worse = {alarm.subject for alarm in begun}
    mended = [alarm for alarm in ended if alarm.subject not in worse]
    for alarms, over in ((begun, False), (mended, True)):
        for kind in dict.fromkeys(alarm.kind for alarm in alarms):
            alike = [alarm for alarm in alarms if alarm.kind == kind]
            names = [alarm.subject for alarm in alike]
            more = [f"{len(alike) - _MOST_NAMED} more"] * (len(alike) > _MOST_NAMED)
            title = _TITLES[kind]
            if names != [kind]:
                title += f": {listed(names[:_MOST_NAMED] + more)}"
            lines = [no_longer(alarm) if over else alarm.message for alarm in alike]
            rest = ['"zencho status" lists all that stand.'] * (len(alike) > _MOST_DESCRIBED)
            digest = hashlib.sha256("\n".join(names).encode()).hexdigest()[:8]
            yield Notice(
                f"health.{kind}{'.over' * over}.{format_instant(now_us)}.{digest}",
                "health",
                f"Over. {title}" if over else title,
                "\n".join(lines[:_MOST_DESCRIBED] + rest),
            )


def of_stale_rules(
    project: Project, store: Store, standings: Sequence[Standing], hour: int
) -> Iterator[Notice]:
    """Yields a notice of each overdue rule. Its id has the hour at which the data stopped."""
    assert store.hours
    for standing in standings:
        for rule in standing.overdue:
            region, past = standing.region, Hours(store.hours.first, hour)
            states = store.read(Track.RULE.of(rule), (region,), past)
            since = int(states.having(has(states.value, State.UNKNOWN)).hour[-1])
            yield Notice(
                f"stale.{region}.{rule}.{format_hour(since)}",
                "stale",
                f"{rule} in {region} is firing without data",
                f"It has had none since {Clock(project.display_zone).hour(since)}, and goes on "
                f'firing until data or a person ends that. Mend the feed, or use "zencho clear '
                f'{region} {rule}".',
                region,
            )


def after_earthquake(
    project: Project,
    event: LargeEarthquake,
    stored: Sequence[Standing],
    provisional: Sequence[Standing],
) -> list[Notice]:
    """Words an extra assessment. A level that needs confirming gets a second notice."""
    before, after = (
        next(s for s in regions if s.region == event.region) for regions in (stored, provisional)
    )
    rules, rank = project.rulebase.rules, project.rulebase.rank
    rises = rank(after.level) > rank(before.level)
    firing = [rules[name].title for name in after.firing]
    lines = [
        f"At {Clock(project.display_zone).instant(event.origin_us)}, "
        f"depth {number(event.depth_km, 'km')}.",
        f"Firing now: {'; '.join(firing)}." if firing else "No rule is firing on the data so far.",
    ]
    if rises and not after.proposed:
        lines.append(f"The level would rise to {after.level}.")
    elif after.blind:
        lines.append("No rule has data, so this is no all-clear.")
    lines.append("This is an extra assessment. Levels change only at the full hour.")
    size = f"M{event.magnitude:.1f}"
    notice = Notice(
        f"earthquake.{event.region}.{format_instant(event.origin_us)}.{size}",
        "earthquake",
        f"{size} earthquake in {project.regions[event.region].name or event.region}",
        "\n".join(lines),
        event.region,
    )
    if not (rises and after.proposed):
        return [notice]
    body = f"On the data so far, {after.level} will be proposed at the full hour."
    proposal = replace(notice, id=f"{notice.id}.proposed", body=body)
    return [notice, replace(proposal, level=after.level, proposed=True)]
